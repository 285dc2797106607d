//! The heap's own names, and instructions in plain words.

use halfword_debugger::{Debugger, Target};
use halfword_heap::{Heap, HeapNames, Profile};
use halfword_host::{Options, Verdict};
use insta::assert_snapshot;

use crate::support::*;

fn example(name: &str) -> Heap {
    halfword_heap::parse(name, &read(&format!("examples/{name}.heap"))).unwrap()
}

fn tree() -> Debugger {
    collecting(example("tree"), rom("ecl"))
}

/// An answer that holds no step's number, which would change with the collector.
fn first_line(debugger: &mut Debugger, commands: &str) -> String {
    debugger.ask(commands).lines().next().unwrap().to_owned()
}

#[test]
fn objects_are_shown_by_their_names() {
    let mut debugger = tree();
    let mut said = debugger.transcript(
        "objects\nroots\nobject c\nobject s\nobject 1500\nx c.left\nx s[1]\nx c.left-1 2
        print [c.left]\nx c.lft\nx s[2]\nx cc",
    );
    debugger.ask("phase slide");
    said += &debugger.transcript("objects live\nobject a");
    debugger.ask("goto end");
    said += &debugger.transcript("objects NODE\nx C.Left\nobject x");
    said += &collecting(example("components"), rom("ecl")).transcript("objects\nroots");
    assert_snapshot!(said);
}

#[test]
fn a_name_may_have_a_dash_and_set_changes_only_the_half_named() {
    let text = "object-heap 1\nroot my-list\nmy-list: DTPR t nil\nt: DTPR nil nil";
    let mut debugger = collecting(halfword_heap::parse("heap", text).unwrap(), rom("ecl"));
    assert!(debugger.ask("print my-list+1").contains("= t, which holds"));
    assert!(debugger.ask("print t-my-list").starts_with("000000,,000001"));
    assert!(debugger.ask("print T").starts_with("accumulator 1"));
    assert!(debugger.ask("set my-list.cdr t\nx my-list").contains("001001,,001001"));
    assert_eq!(tree().complete("x [c.l"), (3, vec!["c.left".to_owned()]));
}

#[test]
fn a_watchpoint_follows_an_object_both_ways_and_after_an_edit() {
    let mut debugger = tree();
    let relocated = "Watchpoint 1: 001022 (c.left) is written, 000000,,001024 -> 000000,,001014";
    let moved = "Watchpoint 1: c moves from 001020 to 001010";
    assert_eq!(first_line(&mut debugger, "watch c\ncontinue"), relocated);
    assert_eq!(first_line(&mut debugger, "continue"), moved);
    assert!(debugger.ask("continue").contains("halted"));
    assert_eq!(first_line(&mut debugger, "reverse-continue"), moved);
    assert_eq!(first_line(&mut debugger, "reverse-continue"), relocated);
    let without_b = "goto start\nset a.left 0\ncontinue\ncontinue";
    assert_eq!(first_line(&mut debugger, without_b), "Watchpoint 1: c moves from 001020 to 001004");
}

#[test]
fn a_watched_field_ends_where_each_collector_leaves_it() {
    let heap = generated(Profile::Uniform, 1, 3);
    let (names, last) = (HeapNames::of(&heap), heap.live().last().unwrap().0);
    let field = names.word(last).unwrap();
    for collector in ["ecl", "lisp2", "jonkers", "two-finger"] {
        let report = halfword_host::boot(&heap, &rom(collector), &Options::default()).unwrap();
        let Verdict::Match(checked) = report.verdict else { panic!("{collector}") };
        let (_, new) = checked.moves.iter().find(|(old, _)| *old == last).unwrap();
        let mut debugger = collecting(heap.clone(), rom(collector));
        let hit = first_line(&mut debugger, &format!("watch {field}\ngoto end\nreverse-continue"));
        assert!(*new != last && hit.contains(&new.to_string()), "{collector}: {hit}");
    }
}

#[test]
fn explain_uses_the_heaps_names_and_help_knows_instructions() {
    let mut debugger = tree();
    let said = debugger.ask("phase relocate\nwatch read c.left\ncontinue\nback\nexplain");
    let sentence = "PTR gets the right half of word 1022 (`c.left`), which is 1024 (`d`).";
    assert!(said.contains(sentence), "{said}");
    assert!(debugger.ask("goto end\nexplain").contains("it has halted"));
    let (code, in_the_shell, _) = halfword(repository(), "help hrrz", "");
    assert_eq!((code, in_the_shell), (0, debugger.ask("help HRRZ")));
    assert_snapshot!(debugger.transcript("help HRRZ\nhelp aobjn\nhelp IOWD\nhelp EXIT\nhelp HRRQ"));
}

fn typed(objects: &str) -> Debugger {
    let heap = halfword_heap::parse("heap", &format!("object-heap 1\n{objects}")).unwrap();
    collecting(heap, rom("ecl"))
}

#[track_caller]
fn assert_says(debugger: &mut Debugger, commands: &str, phrase: &str) {
    let said = debugger.ask(commands);
    assert!(said.contains(phrase), "{said}");
}

#[test]
fn a_partly_live_object_has_one_address_and_its_dead_fields_are_marked() {
    let mut debugger = typed("mode POINT struct x:INT y:INT\nroot p.y\nPOINT 0 1\np: POINT 4 5");
    assert_says(&mut debugger, "objects live", "001002  p  POINT  partly live  x dead, y 5");
    assert_says(&mut debugger, "object p", "2 words at 001002");
    assert_says(&mut debugger, "goto end\nobjects", "001000  p  POINT  partly live  x dead, y 5");
    assert_says(&mut debugger, "object p", "1 of its 2 words at 001000");
    assert_says(&mut debugger, "object p", "\n          x  dead, and reclaimed\n  001000  y");
}

#[test]
fn reloc_takes_the_pointer_in_a_field_and_set_says_that_it_is_octal() {
    let mut debugger = tree();
    assert_says(&mut debugger, "reloc c.left", "The pointer in c.left is 001024, to d.");
    assert_says(&mut debugger, "reloc c.left", "001024 - 10 = 001014");
    assert_says(&mut debugger, "reloc c.right", "is NIL");
    assert_says(&mut debugger, "reloc c.key", "001021 - 10 = 001011");
    assert_says(&mut debugger, "set c.key 42", "42 is octal for 34. For decimal, write ^D42.");
    assert!(!debugger.ask("set c.key 7\nset c.key ^D42\nset c.left 1004").contains("octal"));
}

#[test]
fn a_label_never_silently_takes_the_place_of_a_symbol() {
    let mut plain = typed("root one\none: DTPR two nil\ntwo: DTPR nil nil");
    let mut clashing = typed("root p\np: DTPR qmap nil\nqmap: DTPR nil nil");
    for command in ["until SLIDE", "x -1(p)", "x (p)", "print move 1,@1(p)", "x P", "x QMAP"] {
        assert_eq!(clashing.ask(command), plain.ask(command), "{command}");
    }
    for command in ["x p", "print [p]+1", "watch p", "why p", "break SLIDE if p > 0", "set p 0"] {
        assert_says(&mut clashing, command, "the heap's label. The accumulator is `P`.");
    }
    assert_says(&mut clashing, "x qmap+1", "the heap's label. The symbol is `QMAP`.");
    assert!(!clashing.ask("x qmap.car").contains("ambiguous"));

    let mut clashing = typed("root add\nadd: DTPR k-1 nil\nk-1: DTPR nil nil");
    let mut plain = typed("root one\none: DTPR two nil\ntwo: DTPR nil nil");
    for command in ["set 1 add 1,2", "print ADD 1,2", "x K-1"] {
        assert_eq!(clashing.ask(command), plain.ask(command), "{command}");
    }
    assert_says(&mut clashing, "x k-1", "the heap's label. The accumulator is `K`.");
}

#[test]
fn sentences_name_things_for_what_they_are_now() {
    let mut debugger = typed("root a\nlost: DTPR nil nil\na: DTPR a nil");
    assert_says(&mut debugger, "explain", "an empty stack");
    assert_says(&mut debugger, "until RELOC+2\nexplain", "(DIRLOC+");
    let hole = debugger.ask("goto start\nwatch 1000\ncontinue\nback\nexplain");
    assert!(hole.contains("ord 1000 (free space)") && !hole.contains("`lost"), "{hole}");

    let source = "LOC 1000\nSTART: MOVE 1,[5]\nMOVE 2,[5]\nHALT .\nEND START";
    let mut debugger = Debugger::new(Target::bare(assemble(source)));
    assert_says(&mut debugger, "step\nexplain", "(the constant in brackets)");
}

#[test]
fn help_knows_the_programs_names_and_the_heaps_modes() {
    let mut debugger = tree();
    assert_says(&mut debugger, "help EACH", "PUSHJ P,FORALL>");
    assert_says(&mut debugger, "help NEXTBIT", "NEXTBIT is a macro, at mark.mac:");
    assert_says(&mut debugger, "help RELALL", "RELALL is a label");
    assert_says(&mut debugger, "help dtpr", "cons cell");
    assert_says(&mut debugger, "help NODE", "NODE is a mode");
}

#[test]
fn a_name_with_two_labels_means_what_it_does_in_the_file_at_hand() {
    let stored = halfword_pdp10::files::write_rom(spoiled("START:", "DOUBLE: 0\nSTART:").program());
    let rom = halfword_host::Rom::new(halfword_pdp10::files::read_rom(&stored).unwrap());
    let mut debugger = collecting(tutorial_heap(), rom.unwrap());
    assert_says(&mut debugger, "help DOUBLE", "DOUBLE is a label for address 700000, at ecl.mac:");
    assert_says(&mut debugger, "until MARK\nhelp DOUBLE", "at mark.mac:");
    assert_says(&mut debugger, "until DOUBLE", "in mark: DOUBLE, mark.mac:");
    assert_says(&mut debugger, "until SLIDE\nprint DOUBLE", "700000");
}
