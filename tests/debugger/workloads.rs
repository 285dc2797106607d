//! Programs that allocate, and collect many times.

use halfword_debugger::{Debugger, Target};
use halfword_host::workload::Settings;
use halfword_pdp10::Addr;

use crate::support::*;

fn workload() -> Debugger {
    Debugger::new(small_workload().max_steps(1_500_000))
}

#[test]
fn a_requested_break_is_taken_at_a_clean_point_and_replays() {
    let mut debugger = workload();
    let answer = debugger.ask("goto 5000\nrequest-break");
    assert!(answer.contains("The break is taken") && answer.contains("BROKEN"), "{answer}");
    let (step, taken) = (debugger.step(), debugger.machine().clone());
    debugger.ask("goto end\ngoto 0\nuntil BROKEN");
    assert!(same_state(debugger.machine(), &taken));
    assert!(debugger.ask("phase").contains("in mark"));
    assert!(debugger.step() < step + 1000);
    assert!(debugger.ask("diverge").starts_with("Nothing diverges"));
}

#[test]
fn each_collection_has_its_own_phases_and_structures() {
    let mut debugger = workload();
    assert!(debugger.ask("where").contains("in task"));
    let mut starts = Vec::new();
    for _ in 0..2 {
        assert!(debugger.ask("phase slide\ndirectory").contains("entries at"));
        let step = debugger.step();
        debugger.ask("phase mark");
        assert!(debugger.step() < step && starts.iter().all(|&start| start < debugger.step()));
        starts.push(debugger.step());
        assert_eq!(debugger.ask("directory"), "There is no directory yet.\n");
        let lists = debugger.ask("phase task\nfreelist");
        assert!(!lists.contains("factor") && !lists.contains("overwritten"), "{lists}");
    }
}

#[test]
fn diverge_blames_the_task_for_a_heap_that_is_unsound() {
    let mut debugger = workload();
    debugger.ask("phase mark\nback\nset ROOT0 0,,677000\ngoto 0");
    let answer = debugger.ask("diverge");
    assert!(answer.contains("unsound") && answer.contains("677000"), "{answer}");
    assert!(
        debugger.machine().memory().iter().any(|word| word.right() == Addr::new(0o677000).get())
    );
}

#[test]
fn a_workload_goes_into_its_collector_and_back_in_both_directions() {
    let cheney = halfword::collectors::rom("cheney").unwrap();
    let workload = halfword::workloads::with_collector("trees", cheney).unwrap();
    let mut settings = Settings::default();
    (settings.rounds, settings.break_every) = (Some(2), Some(30_000));
    let run = workload.run(&settings, &mut |_| {});
    let mut debugger = Debugger::new(Target::workload(workload, &settings));
    assert!(debugger.ask("phase scan").contains("cheney.mac"));
    let scanning = debugger.machine().clone();
    assert!(debugger.ask("phase task").contains("GCDONE"));
    assert!(debugger.ask("goto end").contains("halted"));
    assert_eq!(debugger.machine().counters(), run.cost);
    debugger.ask(&format!("goto {}", scanning.counters().instructions));
    assert!(same_state(debugger.machine(), &scanning));
    let all = format!("in {} collection", run.collections.len());
    assert!(debugger.ask("diverge").contains(&all));
}
