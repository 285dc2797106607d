//! The events of every collector, and the hints in their sources.

use std::collections::BTreeSet;

use halfword::assembly::{assemble, assemble_texts};
use halfword_heap::{Half, Heap, Profile, Recipe, generate};
use halfword_host::events::hints::Hints;
use halfword_host::events::{Figure, Kind, Narrator, Story};
use halfword_host::{Options, Rom, Verdict, WordTracker, load};

use crate::support::{parse, repository};
use crate::{ONE_SWEEP, names, rom, uniform_for};

const CYCLE: &str = "object-heap 1
    mode NODE headed left:PTR right:PTR
    root a
    x: NODE nil nil
    b: NODE c nil
    y: NODE x nil
    a: NODE b c
    c: NODE c a";

fn read(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

fn story_within(heap: &Heap, rom: &Rom, most_told: usize) -> Story {
    let options = Options::default();
    let report = halfword_host::boot(heap, rom, &options).unwrap();
    let mut tracker = WordTracker::new(heap);
    if let Verdict::Match(checked) = &report.verdict {
        tracker.expect(checked);
    }
    let hints = Hints::of(rom.program());
    assert_eq!(hints.mistakes, []);
    let mut narrator = Narrator::new(heap, &hints, rom.phases(), tracker, 0, most_told);
    load(heap, rom, &options).run_observed(report.cost.instructions, &mut narrator);
    narrator.finish()
}

fn story(heap: &Heap, rom: &Rom) -> Story {
    story_within(heap, rom, usize::MAX)
}

fn sentences(story: &Story) -> String {
    story.events.iter().map(|event| format!("{}\n", event.sentence)).collect()
}

fn assembled(text: &str) -> Rom {
    Rom::new(assemble("mine.mac", text).unwrap().program).unwrap()
}

#[test]
fn each_collector_tells_a_small_heap_in_a_few_dozen_events() {
    let mut all = String::new();
    for name in names() {
        let text = if name == ONE_SWEEP { read("examples/upward.heap") } else { CYCLE.into() };
        let story = story(&parse(&text), &rom(name));
        assert!(story.events.len() <= 36, "{name}");
        all += &format!("== {name}\n{}", sentences(&story));
    }
    insta::assert_snapshot!(all);
}

/// Heaps of one-word cells have every coincidence between an address and a pointer.
fn heaps_for(name: &str) -> Vec<Heap> {
    let sized = |size| uniform_for(name, 2, |recipe| recipe.object_words = size);
    let typical = (1..3).map(|seed| parse(&generate(&Recipe::new(Profile::Mixed, 12, seed))));
    let examples = ["tutorial", "marked", "components", "tree"];
    let examples = examples.map(|it| parse(&read(&format!("examples/{it}.heap"))));
    let heaps = [sized(1), sized(2), sized(5)].into_iter().chain(typical).chain(examples);
    heaps.filter(|heap| rom(name).accepts(heap).is_ok()).collect()
}

#[test]
fn every_store_of_a_right_collector_is_understood_and_every_changed_pointer_told_once() {
    for name in names() {
        let (rom, heaps) = (rom(name), heaps_for(name));
        assert!(heaps.len() >= 2, "{name}");
        for heap in heaps {
            let story = story(&heap, &rom);
            for event in &story.events {
                let is_puzzled = ["is changed", "again.", "overwritten", "no root leads"];
                assert!(
                    !is_puzzled.iter().any(|it| event.sentence.contains(it)),
                    "{name}: {event:?}"
                );
            }
            let moves = crate::collect(&rom, &heap, "events").moves;
            let moved: BTreeSet<_> =
                moves.iter().filter(|it| it.0 != it.1).map(|it| it.0).collect();
            let pointers = heap.live().flat_map(|(_, word, mark)| mark.pointers(word));
            let text = sentences(&story);
            let changed = pointers.filter(|target| moved.contains(target)).count();
            assert_eq!(text.matches("'s new address").count(), changed, "{name}");
            assert_eq!(text.matches(" joins ").count(), text.matches("'s chain, and").count());
        }
    }
}

#[test]
fn at_every_event_the_links_on_show_are_in_memory() {
    for name in names() {
        let (rom, heap) = (rom(name), uniform_for(name, 1, |recipe| recipe.object_words = 4));
        let (story, mut machine) = (story(&heap, &rom), load(&heap, &rom, &Options::default()));
        let mut links = 0;
        for event in &story.events {
            machine.run(event.step - machine.counters().instructions);
            for sign in story.signs.iter().filter(|sign| sign.holds_at(event.step)) {
                let (Figure::Forwarding { half, to } | Figure::Chain { half, to: Some(to) }) =
                    sign.figure
                else {
                    continue;
                };
                let word = machine.read(sign.at);
                let held = if half == Half::Left { word.left() } else { word.right() };
                assert_eq!(held, to.get(), "{name}: {sign:?} at {event:?}");
                links += 1;
            }
        }
        let has_links =
            story.events.iter().any(|it| matches!(it.kind, Kind::Forward | Kind::Thread));
        assert_eq!(links > 0, has_links, "{name}");
    }
}

#[test]
fn a_copier_has_its_two_spaces_its_old_copies_and_its_fingers() {
    let story = story(&parse(CYCLE), &rom("cheney"));
    let copied =
        story.events.iter().find(|it| it.sentence.starts_with("a.left is updated")).unwrap();
    let shown = story.signs.iter().filter(|sign| sign.holds_at(copied.step));
    let shown = shown.filter(|sign| !matches!(sign.figure, Figure::Forwarding { .. }));
    let mut shown = Vec::from_iter(shown.map(|sign| (sign.at.get(), sign.label.as_str())));
    shown.sort();
    let from_space = [(0o1000, "from-space"), (0o1003, "b"), (0o1011, "a")];
    let to_space = [(0o2000, "scan"), (0o2000, "to-space"), (0o2006, "free")];
    assert_eq!(shown, [from_space, to_space].concat());
}

#[test]
fn a_users_collector_has_events_with_no_hints_and_when_it_is_wrong() {
    let (heap, starter) = (parse(CYCLE), read("examples/starter.mac"));
    let told = sentences(&story(&heap, &assembled(&starter)));
    assert!(told.contains("a.left is updated from 1003 to 1000, b's new address.\n"), "{told}");
    assert!(told.contains("b moves from 1003 to 1000.\n"), "{told}");

    let wrong = starter.replace("        HRRM  PTR,(ADR)", "        HRRM  ADR,(ADR)");
    let told = sentences(&story(&heap, &assembled(&wrong)));
    assert!(told.contains("a.left, which led to b, is changed from 1003 to 1012."), "{told}");
    assert!(!told.contains("new address") && told.contains("But b goes to 1000.\n"), "{told}");

    let wrong =
        starter.replace("        MOVEM T,(NEW)\n", "        MOVEM T,(NEW)\n        HRROS (NEW)\n");
    let told = sentences(&story(&heap, &assembled(&wrong)));
    assert!(told.contains("a.left is updated from 1003 to 1000, b's new address.\n"), "{told}");

    let wrong = starter.replace("        HRRM  PTR,(ADR)", "        HRLM  PTR,(ADR)");
    let told = sentences(&story(&heap, &assembled(&wrong)));
    assert!(told.contains("a.left is changed from 0,,1003 to 1000,,1003.\n"), "{told}");
}

/// Cheney's copier, with one line changed, and no reference to stop it early.
fn spoilt_copier(file: &str, right: &str, wrong: &str) -> String {
    let text = read(file);
    assert!(text.contains(right));
    let main = read("asm/cheney/cheney.mac").replace("/CHENEY/", "/NONE/");
    let texts =
        [(file.into(), text.replace(right, wrong)), ("asm/cheney/cheney.mac".into(), main)].into();
    let program = assemble_texts("asm/cheney/cheney.mac", &texts).unwrap().program;
    let heap = parse("object-heap 1\nmode N headed l:PTR r:PTR\nroot a\na: N b b\nb: N nil nil");
    sentences(&story(&heap, &Rom::new(program).unwrap()))
}

#[test]
fn a_copiers_usual_bugs_are_told_as_they_are() {
    let (file, forward) = ("asm/cheney/object.mac", "HRRM  NEW,(PTR)");
    let told = spoilt_copier(file, forward, "JFCL");
    assert!(told.contains("b's old copy is copied again, from 1003 to 2006.\n"), "{told}");
    let told = spoilt_copier(file, forward, "HRRM  T1,(PTR)");
    assert!(
        told.contains("The first word of a's old place is changed from 3,,0 to 3,,2003.\n"),
        "{told}"
    );
    assert!(!told.contains("a hole of 3 words"), "{told}");
    let told = spoilt_copier("asm/cheney/copy.mac", "EACH  SCSPACE", "JFCL");
    assert!(told.contains("Page 1 is given back, with b still live on it.\n"), "{told}");
}

#[test]
fn nothing_is_told_that_did_not_happen() {
    let no_garbage =
        parse("object-heap 1\nmode N headed l:PTR r:PTR\nroot a\na: N b nil\nb: N a b");
    for name in ["lisp2", "jonkers", "haddon-waite", "compressor", "morris"] {
        assert!(!sentences(&story(&no_garbage, &rom(name))).contains("meet"), "{name}");
    }
    let sorted = sentences(&story(&parse(&read("examples/nodes.heap")), &rom("haddon-waite")));
    assert!(!sorted.contains("change places"), "{sorted}");
    let pairs = parse("object-heap 1\nroot l\nd: DTPR one d\nl: DTPR one l\nz: INT 9\none: INT 1");
    assert!(sentences(&story(&pairs, &rom("ecl"))).contains("one moves from 2001 to 2000."));
}

#[test]
fn a_hole_that_grows_word_by_word_is_one_event() {
    let rom = assembled(&read("benches/mutants/planted/pool.mac"));
    let told = sentences(&story(&parse(CYCLE), &rom));
    assert!(told.contains("x is freed: the free list gets a hole of 3 words at 1000.\n"), "{told}");
    assert_eq!(told.matches("a hole").count(), 3, "{told}");
}

#[test]
fn a_story_that_grows_too_long_is_cut() {
    let (heap, rom) = (parse(CYCLE), rom("jonkers"));
    let (whole, cut) = (story(&heap, &rom), story_within(&heap, &rom, 3));
    assert!(whole.cut_at.is_none() && cut.cut_at.is_some());
    assert!(cut.events.len() == 3 && whole.events[1].sentence == cut.events[1].sentence);
}

fn starter_with(hint: &str) -> String {
    read("examples/starter.mac")
        .replace("        MOVEM T,(NEW)\n", &format!("{hint}\n        MOVEM T,(NEW)\n"))
}

#[test]
fn a_users_hint_puts_a_finger_in_the_picture() {
    let story = story(&parse(CYCLE), &assembled(&starter_with("; @Finger next word = new+1")));
    let places = story.signs.iter().map(|sign| (sign.label.as_str(), sign.at.get()));
    assert!(places.eq((0o1001..=0o1011).map(|at| ("next word", at))));
}

#[test]
fn a_mistaken_hint_is_a_warning_at_its_line() {
    let line = read("examples/starter.mac").lines().position(|it| it == "        MOVEM T,(NEW)");
    for (hint, reason) in [
        (";@finger free NEW", "write `;@finger NAME = PLACE`"),
        (";@finger free = (NEW)", "the accumulator or the variable alone"),
        (";@finger free = NEWW", "did you mean `NEW`?"),
        (";@finger free = SMPLAN(QMAP)", "is not an accumulator"),
        (";@finger free = NEW+", "is not a symbol"),
        (";@figner free = NEW", "neither"),
        (";@entry break: {size = left}\nJFCL", "an instruction that stores"),
        (";@entry break: no field", "one or two fields"),
        (";@entry break: {size = left", "has no `}`"),
        (";@entry break: {size = middle}", "is not `{NAME = left}`"),
    ] {
        let warnings = assemble("mine.mac", &starter_with(hint)).unwrap().warnings;
        let [warning] = warnings.iter().collect::<Vec<_>>()[..] else { panic!("{hint}") };
        assert!(warning.message.contains(reason), "{hint}: {}", warning.message);
        assert_eq!(warning.place(), Some(("mine.mac", line.unwrap() + 1)));
    }
    let comment = starter_with(";@T is the word that T points to");
    assert!(assemble("mine.mac", &comment).unwrap().warnings.is_empty());
}
