//! `halfword test`, and the needs that a collector declares.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering};

use halfword::lab::test::{Findings, Settings, Stage, heaps_until_failure, test};
use halfword::reference::Need;
use halfword::{Options, Rom, Verdict, assembly, boot, collectors};
use halfword_host::Rig;

use crate::random_heaps::random_heap;
use crate::support::{Sandbox, ecl, parse};

/// It moves nothing, and takes no notice of reserves.
const SWEEPER: &str = "
        .INSERT common/interface.mac
        .INSERT common/spaces.mac
JUDGE==<SIXBIT /NONE/>
START:  MOVE  P,[IOWD PDLSIZ,PDL]
$MARK:  PUSHJ P,MARK
$SWEEP: PUSHJ P,SWEEP
        HALT  .
        LIT
        .INSERT common/mark.mac
        .INSERT common/sweep.mac
        END   START";

fn rom(source: &str) -> Rom {
    Rom::new(assembly::assemble("mine.mac", source).unwrap().program).unwrap()
}

fn edited(source: &str, old: &str, new: &str) -> String {
    assert!(source.contains(old), "{old}");
    source.replacen(old, new, 1)
}

fn needing(needs: &str) -> String {
    edited(SWEEPER, "START:", &format!(".INSERT common/needs.mac\nNEEDS {needs}\nSTART:"))
}

fn tested(rom: &Rom, heaps: u64) -> Findings {
    let mut settings = Settings::default();
    settings.heaps = heaps;
    test(rom, &settings, &|_| ControlFlow::Continue(()))
}

#[test]
fn each_need_refuses_just_the_heaps_that_lack_it() {
    let plain = "mode N headed kids:DTPR\nmode B headed item:REF\nroot a\n";
    let lacking = [
        (Need::OneSpace, "a: N\nINT 1"),
        (Need::NoReserves, "space N reserve 1\na: N"),
        (Need::NoFixed, "relpag 2\na: N"),
        (Need::Room, "space N 1 677\na: N"),
        (Need::Adjacent, "space N 1 3\na: N"),
        (Need::Typed, "space HEAP\na: N"),
        (Need::NoCode, "a: CEXPR 1"),
        (Need::NoAtoms, "a: ATOM \"A\""),
        (Need::Headers, "a: INT 1"),
        (Need::Equal, "root b\na: STRING 1\nb: STRING 1 2"),
        (Need::NoInterior, "a: B a.item"),
        (Need::NoInterior, "a: CEXPR 0,,a[0]"),
        (Need::NoRefs, "a: B a"),
        (Need::OnePointer, "a: N a nil"),
        (Need::NoGaps, "space N 1\na: N at 1001"),
        (Need::Marked, "a: N"),
        (Need::Upward, "b: N\na: N nil b"),
        (Need::Upward, "b: N\na: N b nil"),
        (Need::Upward, "a: N nil a"),
    ];
    let heap = |objects: &str| parse(&format!("object-heap 1\n{plain}{objects}"));
    let (suited, marked) = (heap("N\na: N nil b\nb: N"), parse("marked-heap 1\nrelpag 1"));
    for (need, objects) in lacking {
        let rom = rom(&needing(&need.name()));
        assert_eq!(rom.needs(), [need]);
        let refusal = rom.accepts(&heap(objects)).unwrap_err().to_string();
        assert!(refusal.ends_with(need.rule()), "{refusal}");
        assert_eq!(rom.accepts(if need == Need::Marked { &marked } else { &suited }), Ok(()));
    }
    assert!(rom(&needing("OBJECTS")).accepts(&marked).is_err());
    let names = Vec::from_iter(Need::ALL.iter().map(|need| need.name()));
    assert_eq!(rom(&needing(&names.join(","))).needs(), Need::ALL);
}

#[test]
fn a_source_may_have_symbols_of_its_own_with_those_names() {
    assert_eq!(
        rom(&edited(SWEEPER, "START:", "%NEEDS==-1\n%NEED2==-1\nNEEDS:\nSTART:")).needs(),
        []
    );
}

#[test]
fn a_rig_agrees_with_boot_whatever_it_ran_before() {
    let (rom, options) = (ecl(), Options::default());
    let mut rig = Rig::new(&rom);
    for heap in (0..12).map(random_heap) {
        let (verdict, cost) = rig.boot(&heap, &options).unwrap();
        let report = boot(&heap, &rom, &options).unwrap();
        assert_eq!((verdict.name(), cost), (report.verdict.name(), report.cost));
    }
}

#[test]
fn a_rig_keeps_no_stray_store_for_the_next_heap() {
    let rom = rom(&edited(SWEEPER, "$MARK:", "SKIPE 345670\nHALT .\nSETOM 345670\n$MARK:"));
    let (mut rig, heap) = (Rig::new(&rom), parse("object-heap 1\nroot a\na: INT 1"));
    for _ in 0..2 {
        assert_eq!(rig.boot(&heap, &Options::default()).unwrap().0.name(), "match");
    }
}

#[test]
fn a_refusal_with_room_to_spare_is_wrong_even_with_no_reference() {
    let rom = rom(&edited(SWEEPER, "HALT  .", "AOS LACKS\nHALT ."));
    let verdict = |reserve: u32| {
        let heap = parse(&format!("object-heap 1\nspace INT reserve {reserve}"));
        boot(&heap, &rom, &Options::default()).unwrap().verdict
    };
    assert!(matches!(verdict(447 * 512), Verdict::Mismatch(_)));
    assert!(matches!(verdict(447 * 512 + 1), Verdict::DoesNotFit { lacks: 1 }));
}

#[test]
fn conrads_collector_passes_a_short_test_which_samples_every_stage() {
    let findings = tested(&ecl(), 1000);
    assert_eq!((findings.verdict(), findings.counts.judged()), ("match", 1000));
    assert!(Stage::ALL.iter().all(|&stage| findings.counts.judged_in(stage) > 100));
    assert!(findings.counts.did_not_fit > 0);

    let report = Sandbox::new().run("test --heaps 20").stdout;
    assert!(
        !report.contains(" 0 b")
            && !report.contains(" 0 r")
            && report.contains("--heaps cut the search short"),
        "{report}"
    );
    let stopped = test(&ecl(), &Settings::default(), &|_| ControlFlow::Break(()));
    assert_eq!(stopped.verdict(), "untested");
}

#[test]
fn objects_that_only_fill_a_page_or_a_plan_are_shrunk_away() {
    let objects = |source: &str, heaps: u32| {
        // The search for a declaration would take long.
        let tried = AtomicU32::new(0);
        let supervisor = |_| match tried.fetch_add(1, Ordering::Relaxed) < heaps {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        };
        test(&rom(source), &Settings::default(), &supervisor).failure.unwrap().heap.objects().len()
    };
    let misses_last_word = edited(collectors::STARTER, "ADDI  ADR,PAGESZ-1", "ADDI  ADR,PAGESZ-2");
    assert!(objects(&misses_last_word, 200) <= 2);
    let fails_when_full = edited(collectors::STARTER, "   HALT .  ", "JFCL");
    assert!(objects(&fails_when_full, 800) <= 1);
}

#[test]
fn a_runaway_is_shrunk_alike_on_any_number_of_threads() {
    let rom = rom(&edited(SWEEPER, "$SWEEP:", "SKIPE 141\nJRST .\n$SWEEP:"));
    let on_threads = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let findings = pool.install(|| tested(&rom, 1000));
        (findings.verdict(), findings.counts, findings.failure.unwrap().text)
    };
    let alone = on_threads(1);
    assert_eq!(alone.0, "fault");
    assert_eq!(alone, on_threads(3));
}

#[test]
fn the_command_shrinks_a_failure_and_says_how_to_go_on() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", &edited(collectors::STARTER, "HRRM  PTR,(ADR)", "JFCL"));
    let ran = sandbox.run("test --collector mine.mac --heaps 1000 -o small.heap --json");
    let json = ran.json();
    assert_eq!((ran.code, json["verdict"].as_str()), (1, Some("mismatch")));
    assert_eq!(json["heap"], sandbox.read("small.heap"));
    assert_eq!(parse(&sandbox.read("small.heap")).objects().len(), 1);
    assert_eq!(sandbox.run("boot small.heap --collector mine.mac").code, 1);
    assert_eq!(sandbox.run("test --collector mine.mac --heaps 1000 -o small.heap").code, 1);

    sandbox.write("script", "diverge");
    let debug = json["debug"].as_str().unwrap().strip_prefix("halfword ").unwrap();
    let ran = sandbox.run(&format!("{debug} --script script"));
    assert!(ran.stdout.contains("mine.mac:"), "{}{}", ran.stdout, ran.stderr);
}

#[test]
fn an_undeclared_collector_is_told_what_to_declare() {
    let one_space_only =
        edited(&needing("NORESERVES"), "$MARK:", "MOVE T,NSPACE\nCAIE T,1\nHALT .\n$MARK:");
    let failure = tested(&rom(&one_space_only), 5000).failure.unwrap();
    assert_eq!(failure.excluded_by, [Need::OneSpace]);
}

#[test]
fn a_table_with_a_word_for_each_run_overflows_whatever_the_needs() {
    let source = include_str!("../fixtures/bugs/run-table.mac");
    for needs in ["MARKED", "ONESPACE,NORESERVES,NOFIXED,ROOM,TYPED,HEADERS"] {
        let start = format!(".INSERT common/needs.mac\nNEEDS {needs}\nSTART:");
        let rom = rom(&edited(source, "START:", &start));
        let heaps = heaps_until_failure(&rom, &Settings::default());
        // It is right on small heaps.
        assert!(heaps > Some(2000), "{needs}: {heaps:?}");
    }
}

#[test]
fn a_run_that_judged_no_heap_is_no_pass() {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", &needing("OBJECTS,MARKED"));
    let ran = sandbox.run("test --collector mine.mac --json");
    let json = ran.json();
    assert_eq!((ran.code, &json["verdict"], &json["heaps"]), (2, &"refused".into(), &0.into()));
    assert!(json["refused"].as_u64() > Some(1000));
}
