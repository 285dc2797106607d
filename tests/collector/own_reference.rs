//! A library user's collector in Rust: alone, and as a ROM's judge.

use std::ops::ControlFlow::Continue;

use halfword::host::{Cause, Mismatch};
use halfword::lab::Ruling;
use halfword::lab::test::{Findings, Settings, test_reference};
use halfword::pdp10::{Addr, Word};
use halfword::reference::{Collector, Core, Need, Phase, Refusal, all_collectors};
use halfword::{Options, Rom, Verdict, assembly, boot, collectors, heap, heaps};

fn tested(collector: &'static Collector, heaps: u64) -> Findings {
    let mut settings = Settings::default();
    settings.heaps = heaps;
    test_reference(collector, &settings, &|_| Continue(()))
}

/// The shrunk heap's count of objects, and what is wrong on it.
fn failure(collector: &'static Collector) -> (usize, Mismatch) {
    let failure = tested(collector, 2000).failure.expect("it is wrong");
    let Verdict::Mismatch(mismatch) = failure.report.verdict else { panic!() };
    (heap::parse("smallest", &failure.text).unwrap().objects().len(), mismatch)
}

/// A collector that marks, sweeps, and then runs `$phase`.
macro_rules! sweeper {
    ($phase:expr) => {{
        static SWEEPER: Collector = Collector::new(
            "sweeper",
            |heap| Need::NoReserves.check(heap),
            &[
                Phase::MARK,
                Phase::SWEEP,
                Phase::new("mine", |core| {
                    let phase: fn(&mut Core) = $phase;
                    phase(core);
                    Ok(())
                }),
            ],
        );
        &SWEEPER
    }};
}

#[test]
fn every_built_in_reference_passes_alone() {
    for collector in all_collectors() {
        let findings = tested(collector, 100);
        assert_eq!(findings.ruling(), Ruling::Match, "{}: {findings:?}", collector.name());
    }
}

#[test]
fn a_wrong_phase_is_shown_on_a_small_heap() {
    assert_eq!(tested(sweeper!(|_| {}), 300).ruling(), Ruling::Match);
    let (objects, mismatch) = failure(sweeper!(|core| core.relocate_all(|_, _| Addr::new(0))));
    assert!(objects <= 2 && matches!(mismatch.cause, Cause::Checker(_)), "{objects} {mismatch}");
}

#[test]
fn a_panic_is_a_mismatch_that_names_its_line() {
    let (objects, mismatch) =
        failure(sweeper!(|core| assert!(core.live().count() < 2, "too many")));
    let text = mismatch.to_string();
    assert!(objects <= 2 && text.starts_with("mismatch in mine: it panicked at "), "{text}");
    assert!(text.contains("own_reference.rs:") && text.ends_with("too many"), "{text}");
}

#[test]
fn a_free_list_with_no_end_is_no_hang() {
    let (_, mismatch) = failure(sweeper!(|core| {
        for hole in core.spaces().flat_map(|space| core.holes(space)).collect::<Vec<_>>() {
            core.set(hole.at, Word::from_halves(hole.size, hole.at.get()));
        }
        core.spaces().for_each(|space| drop(core.holes(space)));
    }));
    assert!(mismatch.to_string().ends_with("has no end"), "{mismatch}");
}

#[test]
fn a_live_word_must_keep_its_mark() {
    let (_, mismatch) = failure(sweeper!(|core| core.forget(Addr::of_page(1), 512)));
    assert!(mismatch.to_string().contains("lacks its mark"), "{mismatch}");
}

#[test]
fn a_rule_of_ones_own_refuses_heaps() {
    static NONE: Collector =
        Collector::new("none", |_| Err(Refusal::new("it is a heap", "none")), &[]);
    let findings = tested(&NONE, 10);
    assert_eq!(findings.ruling(), Ruling::Refused);
    let refusal = findings.first_refusal.unwrap();
    assert_eq!((&*refusal.to_string(), refusal.need()), ("it is a heap; the rule is: none", None));
    let refusal = Need::OneSpace.check(&heaps::built_in()).unwrap_err();
    assert_eq!(refusal.need(), Some(Need::OneSpace));
}

#[test]
fn a_rom_is_compared_with_a_phase_of_its_name() {
    static OTHER: Collector = Collector::new(
        "other",
        |_| Ok(()),
        &[
            Phase::MARK,
            Phase::SWEEP,
            Phase::PLAN,
            Phase::new("tally", |core| {
                core.set(heap::layout::SCRATCH + 0o20, Word::new(7));
                Ok(())
            }),
        ],
    );
    let source = collectors::STARTER.replacen("START:", "JUDGE==<SIXBIT /OTHER/>\nSTART:", 1);
    let program = assembly::assemble("mine.mac", &source).unwrap().program;
    let rom = Rom::with_reference(program, &OTHER).unwrap();
    let report = boot(&heaps::built_in(), &rom, &Options::default()).unwrap();
    let Verdict::Mismatch(mismatch) = report.verdict else { panic!() };
    assert_eq!((&*mismatch.phase, mismatch.at), ("tally", Some(heap::layout::SCRATCH + 0o20)));
}

#[test]
fn an_invalid_heap_is_refused() {
    let rom = collectors::rom("ecl").unwrap();
    for (relpag, page) in [(0, 1), (1, 512)] {
        let heap = heap::Heap::new(relpag, vec![heap::Space::new("A", vec![page])]);
        let refusal = boot(&heap, &rom, &Options::default()).unwrap_err();
        assert!(refusal.to_string().ends_with("a valid heap"), "{refusal}");
        assert!(halfword::reference::ECL.collect(&heap).is_err());
    }
}

#[test]
fn a_heap_with_stale_marks_is_refused_and_no_collector_is_blamed() {
    let mut heap = heap::parse("a", "object-heap 1\nroot a\na: PTR b\nb: PTR nil").unwrap();
    heap.set(Addr::of_page(1), Word::ZERO, heap::Mark::Right);
    let boot =
        |heap: &heap::Heap| boot(heap, &collectors::rom("ecl").unwrap(), &Options::default());
    assert!(
        boot(&heap).unwrap_err().to_string().contains("the mark of 001001 is not what tracing")
    );
    heap.mark_from_roots();
    assert_eq!(boot(&heap).unwrap().verdict.name(), "match");
}
