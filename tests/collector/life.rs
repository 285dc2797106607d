//! Junk, a heap's whole life, and the search that a collector's own code steers.

use std::ops::ControlFlow::Continue;

use halfword::heap::{Region, initial_memory, layout};
use halfword::host::{Lack, last_collection, load};
use halfword::lab::test::{Findings, Settings, Stage, heaps_until_failure, test};
use halfword::pdp10::{Addr, Word};
use halfword::reference::Need;
use halfword::{Options, Rom, Verdict, assembly, boot, collectors};

use crate::support::{Sandbox, ecl, parse, repository};

const PAIR: &str = "mode N headed p:PTR k:INT\nroot a\nN nil 1\na: N b 2\nb: N a 3\n";

fn bug(name: &str) -> String {
    std::fs::read_to_string(repository().join(format!("tests/fixtures/bugs/{name}.mac"))).unwrap()
}

fn rom(source: &str) -> Rom {
    Rom::new(assembly::assemble("mine.mac", source).unwrap().program).unwrap()
}

fn tested(rom: &Rom, heaps: u64) -> Findings {
    let mut settings = Settings::default();
    settings.heaps = heaps;
    test(rom, &settings, &|_| Continue(()))
}

/// The starter, which counts its collections in a word that it loads, and goes wrong in the third.
fn third_time_unlucky() -> String {
    let count = "START:  AOS   T,724000\nCAIN  T,3\nSETZM 140\n";
    let source = collectors::STARTER.replacen("START:", count, 1);
    source.replacen("        END", "LOC 724000\n0\nEND", 1)
}

#[test]
fn junk_fills_just_the_regions_that_are_named() {
    let memory = |lines: &str| initial_memory(&parse(&format!("object-heap 2\n{lines}\n{PAIR}")));
    let (clean, dirty, bitmap) = (memory(""), memory("junk"), memory("junk bitmap"));
    let differs = |one: &[Word], other: &[Word]| {
        Vec::from_iter((0..one.len()).filter(|&at| one[at] != other[at]))
    };
    assert_eq!(differs(&clean, &bitmap), Vec::from_iter(layout::LOMAP.index()..1 << 18));
    let undefined = (0o1011..layout::ROM.index()).chain(layout::MAXPAG.index()..1 << 18);
    assert_eq!(differs(&clean, &dirty), Vec::from_iter(undefined));
    assert_ne!(dirty, memory("junk\nseed 1"));
}

#[test]
fn the_lines_of_a_life_are_checked() {
    let error = |text: &str| halfword::heap::parse("a", text).unwrap_err().to_string();
    assert!(error("object-heap 2\njunk bitmat").contains("unknown region `bitmat`"));
    assert!(error("object-heap 2\ncollections 0").contains("from 1 to 100"));
    assert!(error("marked-heap 2\nseed 1\nseed 2").contains("given twice"));
    for text in ["object-heap 1\njunk", "marked-heap 2\nrelpag 1\ncollections 2"] {
        assert!(error(text).contains("out of place"), "{}", error(text));
    }
    // In version 1 these are names like any other.
    assert_eq!(parse("object-heap 1\nJUNK 1\nmode JUNK struct a:INT").garbage_words(), Some(1));
}

#[test]
fn every_built_in_collector_survives_a_long_life_among_junk() {
    let text = format!("object-heap 2\njunk\ncollections 30\n{PAIR}");
    let object = parse(&text);
    for heap in [parse(&object.to_marked_text()), object] {
        for name in collectors::names() {
            let Ok(report) = boot(&heap, &collectors::rom(name).unwrap(), &Options::default())
            else {
                continue;
            };
            assert_eq!(report.verdict.name(), "match", "{name}");
            assert_eq!(report.heap(&heap).life.earlier(), 29, "{name}");
        }
    }
}

#[test]
fn a_later_collection_meets_what_the_earlier_left() {
    let (heap, options) =
        (parse(&format!("object-heap 2\ncollections 5\n{PAIR}")), Options::default());
    let rom = rom(&third_time_unlucky());
    let last = last_collection(&heap, &rom, &options).unwrap();
    assert_eq!(last.life.earlier(), 2);
    assert_eq!(load(&last, &rom, &options).read(Addr::new(0o724000)), Word::new(2));
    let report = boot(&heap, &rom, &options).unwrap();
    assert!(report.explain(&heap, &rom).unwrap().contains("This is collection 3"));
    assert!(matches!(boot(&heap, &ecl(), &options).unwrap().verdict, Verdict::Match(_)));
}

#[test]
fn a_failure_in_a_later_collection_shrinks_and_replays() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", &third_time_unlucky());
    let ran = sandbox.run("test --collector mine.mac --heaps 300 -o small.heap");
    assert!(ran.stdout.contains("NEEDS ONCE"), "{}", ran.stdout);
    let saved = parse(&sandbox.read("small.heap"));
    assert!(
        saved.life.collections == 3 && saved.life.junk.is_empty() && saved.objects().len() <= 2
    );

    let booted = sandbox.run("boot small.heap --collector mine.mac");
    assert!(
        booted.code == 1 && booted.stdout.contains("at collection 3 of 3"),
        "{}",
        booted.stdout
    );
    assert_eq!(sandbox.run("boot small.heap").code, 0);
    let replayed = sandbox.run("replay small.heap --collector mine.mac -o page.html");
    assert!(replayed.stderr.contains("This is collection 3"), "{}", replayed.stderr);
    sandbox.write("script", "diverge\n");
    let debugged = sandbox.run("debug small.heap --collector mine.mac --script script");
    assert!(debugged.stdout.contains("SETZM 140"), "{}{}", debugged.stdout, debugged.stderr);
}

#[test]
fn the_smallest_heap_names_the_memory_that_was_trusted() {
    for (name, region) in [("no-clear", Region::Bitmap), ("stale-counter", Region::Variables)] {
        let failure = tested(&rom(&bug(name)), 100).failure.expect(name);
        assert_eq!(Vec::from_iter(failure.heap.life.junk), [region]);
        assert!(failure.excluded_by.ends_with(&[Need::Clean, Need::Once]), "{name}");
    }
}

#[test]
fn hipage_must_cover_the_heap_unless_there_is_only_one_collection() {
    let source = bug("old-hipage");
    let failure = tested(&rom(&source), 100).failure.unwrap();
    let Verdict::Mismatch(mismatch) = &failure.report.verdict else { panic!() };
    assert_eq!((mismatch.at, &failure.excluded_by[..]), (Some(layout::HIPAGE), &[Need::Once][..]));
    assert!(tested(&rom(&source.replacen("NEEDS ", "NEEDS ONCE,", 1)), 300).failure.is_none());
}

#[test]
fn bugs_that_need_an_extreme_heap_are_found() {
    for name in ["deep-stack", "size-cache", "unflag-late"] {
        assert!(heaps_until_failure(&rom(&bug(name)), &Settings::default()).is_some(), "{name}");
    }
}

#[test]
fn a_pass_says_what_it_did_not_try() {
    let extra = "START:  SKIPGE NSPACE\nJRST  NEVER\nXCT   [SETZ T,]\nMOVE  T,[400000,,0]\nJUMPL T,.+2\nNEVER: HALT .\n";
    let rom = rom(&collectors::STARTER.replacen("START:", extra, 1));
    let findings = tested(&rom, 1200);
    assert!(findings.counts.judged_in(Stage::Guided) > 100);
    let start = rom.program().start.unwrap();
    let untried = Vec::from_iter(findings.untried.iter().map(|it| (it.pc - start, it.lack)));
    let expected =
        [(0, Lack::AlwaysHeld), (1, Lack::NeverRan), (4, Lack::AlwaysHeld), (5, Lack::NeverRan)];
    assert_eq!(untried, expected);
}

#[test]
fn a_right_marker_of_a_users_passes() {
    assert_eq!(tested(&rom(&bug("right-reversal")), 1500).verdict(), "match");
}

#[test]
fn a_run_whose_state_repeats_is_stopped_at_once() {
    let rom = rom(&collectors::STARTER.replacen("START:", "START: SETCM T,T\nJRST START\n", 1));
    let report = boot(&halfword::heaps::built_in(), &rom, &Options::default()).unwrap();
    let Verdict::Fault(fault) = &report.verdict else { panic!() };
    assert!(fault.period == Some(4) && report.cost.instructions < 2_000_000, "{fault:?}");
}
