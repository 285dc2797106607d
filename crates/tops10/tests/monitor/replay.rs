//! What a debugger needs: budgets, breakpoints, observers, and effects that can be applied again.

use std::collections::BTreeMap;
use std::fs;
use std::ops::ControlFlow;

use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_tops10::{Pause, System};
use tempfile::TempDir;

use crate::Guest;
use crate::disk::copier;

#[test]
fn a_record_replays_to_the_same_state_without_the_files() {
    let work = TempDir::new().unwrap();
    fs::write(work.path().join("from.txt"), "some text\n".repeat(200)).unwrap();
    let mut guest = Guest::working_in(work.path(), &copier("DSK", "CLOSE 2,\nRUNTIM 5,\nHALT ."));
    let mut again = guest.machine.clone();
    let mut record = BTreeMap::new();
    let end = guest.monitor.run(&mut guest.machine, u64::MAX, None, &mut |machine, effect| {
        record.insert(machine.counters().instructions, effect.clone());
    });
    assert!(work.path().join("TO.TXT").exists());
    work.close().unwrap();

    let stop = loop {
        let stop = again.run(u64::MAX);
        let Some(effect) = record.get(&again.counters().instructions) else { break stop };
        effect.apply(&mut again);
    };
    let state = |machine: &Machine| (machine.pc(), machine.flags(), machine.counters());
    assert_eq!((Pause::Machine(stop), state(&again)), (end, state(&guest.machine)));
    assert!(again.memory() == guest.machine.memory());
}

#[test]
fn a_budget_of_one_step_serves_the_call_that_it_makes() {
    let mut guest = Guest::without_files("SETUWP 1,\nHALT .\nNEXT: EXIT");
    let pause = guest.monitor.run(&mut guest.machine, 1, None, &mut |_, _| {});
    assert_eq!(
        (pause, guest.machine.pc()),
        (Pause::Machine(Stop::OutOfSteps), guest.address("NEXT"))
    );
}

#[test]
fn a_breakpoint_where_a_call_returns_is_not_missed() {
    let mut guest = Guest::without_files("SETUWP 1,\nHALT .\nNEXT: EXIT");
    guest.machine.set_breakpoint(guest.address("NEXT"), true);
    assert_eq!((guest.run(), guest.run()), (Pause::Machine(Stop::Breakpoint), Pause::Exit));
}

#[test]
fn an_observer_can_stop_after_a_call() {
    struct StopAtOnce;
    impl Observer for StopAtOnce {
        fn end(&mut self, _: &Machine) -> ControlFlow<()> {
            ControlFlow::Break(())
        }
    }
    let mut guest = Guest::without_files("PJOB 1,\nEXIT");
    let pause = guest.monitor.run(&mut guest.machine, 9, Some(&mut StopAtOnce), &mut |_, _| {});
    assert_eq!((pause, guest.word(1).bits()), (Pause::Machine(Stop::Observer), 1));
}
