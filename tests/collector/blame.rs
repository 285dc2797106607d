//! Blame: the guilty line is in a short list, and usually first.

mod cases;
mod slips;

use halfword::collectors::STARTER;
use halfword_heap::{Heap, Profile, Recipe, generate};

use halfword_host::{Options, Rom};

use crate::support::{Sandbox, parse, repository};

const CHENEY: &str = "tests/fixtures/judging/cheney.mac";
const PAIR: &str = include_str!("../fixtures/judging/pair.heap");

fn generated(profile: Profile, pages: u32, seed: u64) -> Heap {
    parse(&generate(&Recipe::new(profile, pages, seed)))
}

fn fixture(path: &str) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

fn changed(source: &str, right: &str, wrong: &str) -> String {
    assert!(source.contains(right), "there is no `{right}`");
    source.replacen(right, wrong, 1)
}

/// The explanation, and the code of each line that is blamed.
fn blame(source: &str, heap: &Heap) -> (String, Vec<String>) {
    let rom = Rom::new(halfword::assembly::assemble("mine.mac", source).unwrap().program).unwrap();
    let mut options = Options::default();
    options.max_steps = 3_000_000;
    let report = halfword_host::boot(heap, &rom, &options).unwrap();
    let code = |pc| rom.program().source_at(pc).unwrap().2.split(';').next().unwrap().trim();
    let lines = report.blame(heap, &rom).iter().map(|suspect| code(suspect.pc).to_owned());
    (report.explain(heap, &rom).unwrap(), lines.collect())
}

#[test]
fn a_wrong_pointer_is_followed_through_its_copies_to_the_line_that_made_it() {
    let source = changed(STARTER, "ONWARD(PTR)", "ONWARD+1(PTR)");
    let (_, lines) = blame(&source, &generated(Profile::Mixed, 12, 3));
    assert_eq!(lines[0], "ANDCM T1,ONWARD+1(PTR)");
    assert!(lines.contains(&"HRRM  PTR,(ADR)".to_owned()), "{lines:?}");
}

#[test]
fn the_wrong_half_is_given_in_the_heaps_own_names() {
    let source = changed(STARTER, "HLRZ  PTR,(ADR)", "HRRZ  PTR,(ADR)");
    let (text, lines) = blame(&source, &parse(PAIR));
    assert!(text.contains("`b.kids.car` should point to `d`, now at 1011, but the left"), "{text}");
    assert!(text.contains("collected rightly with HLRZ for HRRZ"), "{text}");
    assert_eq!(lines[0], "HRRZ  PTR,(ADR)");
}

#[test]
fn a_wild_return_shows_the_popj_and_the_push_that_it_popped() {
    let source = changed(STARTER, "PACK1:", "PACK1: PUSH P,T\n");
    let (text, lines) = blame(&source, &parse(PAIR));
    assert!(text.contains("returned to 000000, which is not in the program"), "{text}");
    assert_eq!(lines[0], "PACK1: PUSH P,T");
    assert!(lines.contains(&"POPJ P,".to_owned()), "{lines:?}");
}

#[test]
fn a_store_that_never_happened_shows_the_nearest_that_did() {
    let source = changed(&fixture(CHENEY), "-1(FREE)", "-2(FREE)");
    let (text, lines) = blame(&source, &generated(Profile::Uniform, 11, 1));
    assert!(text.contains("never stored there") && text.contains("nearest store"), "{text}");
    assert_eq!(lines[0], "BLT   T,-2(FREE)");
}

#[test]
fn a_right_run_that_the_step_limit_cuts_short_blames_nothing() {
    let heap = generated(Profile::Mixed, 12, 3);
    for name in ["ecl", "wegbreit"] {
        let rom = halfword::collectors::rom(name).unwrap();
        let boot =
            |limit| halfword_host::boot(&heap, &rom, &Options::default().with_step_limit(limit));
        let steps = boot(u64::MAX / 1024).unwrap().cost.instructions;
        for limit in [0, steps / 2, steps - 1] {
            let report = boot(limit).unwrap();
            let text = report.explain(&heap, &rom).unwrap();
            let ending = format!("ends rightly after {} steps.", halfword::text::count(steps));
            assert!(text.ends_with(&ending) && text.lines().count() == 2, "{text}");
            assert_eq!(report.blame(&heap, &rom), []);
        }
    }
}

#[test]
fn a_runaway_shows_its_loop() {
    let (text, lines) = blame(&changed(STARTER, "SUBI  T2,1", "SUBI  T2,0"), &parse(PAIR));
    assert!(text.contains("going round the loop from mine.mac:109 to mine.mac:113"), "{text}");
    assert_eq!(lines[0], "SUBI  T2,0");
}

#[test]
fn an_early_halt_is_called_that_and_json_has_the_list() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", &fixture("tests/fixtures/judging/halts-early.mac"));
    sandbox.write("pair.heap", PAIR);
    let ran = sandbox.run("boot pair.heap --collector mine.mac --json");
    assert!(ran.stderr.contains("halted after sweep, before it had compacted"), "{}", ran.stderr);
    let report = ran.json();
    assert_eq!(report["blame"][0]["source"], "mine.mac:7");
    assert_eq!(report["blame"][0]["step"], report["instructions"]);
    assert_eq!(report["phases"][1]["verdict"], "match");
}

const LINK: &str = "object-heap 1\nmode LINK headed next:PTR\nspace LINK 1\nroot a\n";

#[test]
fn a_change_that_works_only_on_this_heap_is_no_remedy() {
    let heap = parse(&format!("{LINK}a: LINK 454637,,nil"));
    let (text, lines) = blame(&changed(STARTER, "MOVE  T,(ADR)", "MOVM  T,(ADR)"), &heap);
    assert_eq!(lines[0], "MOVM  T,(ADR)", "{text}");
    assert_eq!(text.matches("collected rightly").count(), 1, "{text}");
}

#[test]
fn a_copy_of_a_built_in_file_is_the_users_only_where_it_is_changed() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", &changed(STARTER, "ecl/shuffle", "shuffle"));
    let short = changed(&fixture("asm/ecl/shuffle.mac"), "BUFLOC+PAGESZ-1", "BUFLOC+PAGESZ-2");
    sandbox.write("shuffle.mac", &short);
    let heap =
        "object-heap 1\nspace INT 2\nspace STRING 1\nroot a b\na: INT 1\nb: STRING[511] 1*511";
    sandbox.write("swap.heap", heap);
    let ran = sandbox.run("boot swap.heap --collector mine.mac --json");
    let line = 1 + short.lines().position(|line| line.contains("PAGESZ-2")).unwrap();
    assert_eq!(ran.json()["blame"][0]["source"], format!("shuffle.mac:{line}"), "{}", ran.stderr);
    assert!(!ran.stderr.contains("ran on into"), "{}", ran.stderr);
}

#[test]
fn a_broken_rule_of_the_contract_is_named() {
    let heap = parse(&format!("{LINK}LINK nil\na: LINK a"));
    let (text, lines) = blame(&changed(STARTER, "$FIXUP:   PUSHJ P,FIXUP", ""), &heap);
    assert!(text.contains("halted after shuffle, and never called FIXUP"), "{text}");
    assert!(lines[..2].contains(&"HALT  .".to_owned()), "{text}");
    assert_eq!(text.matches("`PUSHJ P,FIXUP` added").count(), 1, "{text}");

    let full = parse("object-heap 1\nspace INT 1 reserve 228865");
    let (text, lines) = blame(&changed(STARTER, "   HALT .  ", "JFCL"), &full);
    assert!(text.contains("the plan did not fit") && lines[0] == "JFCL", "{text}");

    let in_place = changed(&fixture("tests/fixtures/judging/in-place.mac"), "NOFIXED,", "");
    let fixed = parse("object-heap 1\nrelpag 2\nspace DTPR 1\nroot a\na: DTPR nil,,nil at 1001");
    let (text, _) = blame(&in_place, &fixed);
    assert!(text.contains("`a` is on a fixed page"), "{text}");
}

#[test]
fn a_runaway_shows_the_outer_loop_even_if_that_is_built_in() {
    let heap = parse("object-heap 1\nspace INT\nspace DTPR 1");
    let (text, lines) = blame(&changed(STARTER, "WALK2:", "MOVEI K,0\nWALK2:"), &heap);
    assert!(text.contains("going round the loop from asm/common/spaces.mac"), "{text}");
    assert_eq!(lines[0], "MOVEI K,0", "{text}");
}

#[test]
fn a_page_that_is_dropped_from_the_qmap_is_named() {
    let source = changed(&fixture(CHENEY), "MOVEM T,QMAP(PAGE)", "SETZM QMAP(PAGE)");
    let (text, lines) = blame(&source, &parse(PAIR));
    assert!(text.contains("page 2 has an empty QMAP entry"), "{text}");
    assert_eq!(lines[0], "SETZM QMAP(PAGE)");
}

#[test]
fn the_checkers_message_from_the_command_has_the_heaps_labels() {
    let sandbox = Sandbox::new();
    let source = changed(STARTER, "MOVE  T,(ADR)", "SETCM T,(ADR)");
    sandbox.write("mine.mac", &format!("JUDGE==<SIXBIT /NONE/>\n{source}"));
    sandbox.write("one.heap", "object-heap 1\nroot seven\nseven: INT 7");
    let ran = sandbox.run("boot one.heap --collector mine.mac");
    assert!(ran.stderr.lines().next().unwrap().contains("(`seven`)"), "{}", ran.stderr);
}

#[test]
fn a_pointer_to_a_header_that_was_overwritten_is_not_called_wrong() {
    let spoiler = "TABLES: MOVE T,[1777,,2000]\nBLT T,2000\n";
    let heap = parse(&format!("{LINK}a: LINK nil"));
    let (text, lines) = blame(&changed(&fixture(CHENEY), "TABLES:", spoiler), &heap);
    assert!(text.contains("\n  `a.header` should be at 2000, but it was overwritten"), "{text}");
    assert_eq!(lines[0], "BLT T,2000", "{text}");
}

#[test]
fn an_account_of_another_word_than_the_judges_says_so() {
    let heap = parse(&format!("{LINK}a: LINK b\nb: LINK nil"));
    let source = changed(&fixture(CHENEY), "HRRM  PTR,(ADR)", "HRLM  PTR,(ADR)");
    let (text, _) = blame(&source, &heap);
    assert!(text.contains("address    000140 (a root)"), "{text}");
    assert!(text.contains("another word, 002001, is wrong too: `a.next`"), "{text}");
}
