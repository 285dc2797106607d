//! Stepping by events.

use halfword_debugger::{Debugger, Target};

use crate::support::*;

#[test]
fn going_back_by_events_meets_the_same_ones_at_the_same_steps() {
    let mut debugger = collecting(tutorial_heap(), rom("ecl"));
    let mut met = Vec::new();
    while let Some(told) = debugger.ask("event").lines().next().filter(|it| it.starts_with("event"))
    {
        met.push((told.to_owned(), debugger.step()));
    }
    assert!(met.len() > 30 && debugger.ask("event").starts_with("There are no more events."));
    for (told, step) in met.iter().rev() {
        assert!(debugger.ask("reverse-event").starts_with(told));
        assert_eq!(debugger.step(), *step);
    }
    assert!(debugger.ask("reverse-event").contains("The run begins here."));
    assert_eq!(debugger.ask("event 9").lines().filter(|it| it.starts_with("event")).count(), 9);
    debugger.ask("reverse-event 5");
    assert_eq!(debugger.step(), met[3].1);
}

#[test]
fn a_breakpoint_stops_it_and_an_edit_changes_the_story() {
    let mut debugger = collecting(tutorial_heap(), rom("ecl"));
    let answer = debugger.ask("break SWEEP\nevent 20");
    assert!(answer.contains("event 6 of") && !answer.contains("event 7"), "{answer}");
    let answer = debugger.ask("delete\nuntil RELOC\nset PTR 2002\nevent");
    assert!(answer.contains("root shopping, which led to shopping, is changed"), "{answer}");
}

#[test]
fn in_a_workload_events_go_on_from_one_collection_to_the_next() {
    let mut debugger = Debugger::new(small_workload().max_steps(1_500_000));
    let first = debugger.ask("phase mark\nphase task\nevent");
    assert!(first.contains("event 1 of") && first.contains("is marked"), "{first}");
    debugger.ask("phase task");
    let last = debugger.ask("reverse-event");
    let step = debugger.step();
    assert!(debugger.ask("event").starts_with("event 1 of"));
    assert_eq!((debugger.ask("reverse-event"), debugger.step()), (last, step));
}

#[test]
fn a_program_that_is_no_collector_has_no_events() {
    let mut debugger = Debugger::new(Target::bare(assemble("GO: HALT .\nEND GO")));
    for command in ["event", "reverse-event"] {
        assert!(debugger.execute(command).unwrap_err().to_string().contains("collect"));
    }
}
