//! Protection, breakpoints, observers and snapshots.

use std::ops::ControlFlow;

use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};

use crate::{START, assert_same, load, resume, words};

#[test]
fn a_protected_store_is_refused_whole_and_can_be_retried() {
    let slot = Addr::new(0o2001);
    for store in [
        "MOVEM 1,2001",
        "ADDB 1,2001",
        "AOSA 2,2001 | 0",
        "EXCH 1,2001",
        "MULB 1,2001",
        "FADRB 1,2001",
        "DFN 1,2001",
        "PUSH 3,1",
        "POP 3,2001",
        "IDPB 1,4",
        "BLT 3,2002",
        "XCT [SETOM @[2001]]",
    ] {
        let mut machine = load(&format!(
            "{store} | HALT | LOC 1 | -1 | 0 | 1,,2000 | POINT 36,2000,35 | LOC 2000 | EXP 5,6,7
             LOC 3000"
        ));
        let mut unprotected = machine.clone();
        machine.protect(slot..=slot, true);
        assert_eq!(resume(&mut machine), Stop::WriteProtected { slot, by: START }, "{store}");
        assert_same(&machine, &unprotected);

        machine.protect(slot..=slot, false);
        assert_eq!(resume(&mut machine), resume(&mut unprotected));
        assert_same(&machine, &unprotected);
    }
}

#[test]
fn protection_is_exact_and_binds_neither_the_host_nor_the_accumulators() {
    let mut machine = load("SETOM 5 | SETOM 2001 | SETOM 2002");
    machine.protect(Addr::new(0)..=Addr::new(0o777777), true);
    machine.protect(Addr::new(0o2001)..=Addr::new(0o2001), false);
    let slot = Addr::new(0o2002);
    assert_eq!(resume(&mut machine), Stop::WriteProtected { slot, by: START + 2 });
    machine.deposit(slot, Word::new(3));
    assert_eq!((machine.read(slot), machine.is_protected(slot)), (Word::new(3), true));
}

#[test]
fn a_breakpoint_stops_each_arrival_but_not_the_departure() {
    let mut machine = load("AOS 1 | AOS 2 | JRST 1000");
    assert_eq!(machine.run(6), Stop::OutOfSteps);
    machine.set_breakpoint(START + 1, true);
    for lap in 3..6 {
        assert_eq!(resume(&mut machine), Stop::Breakpoint);
        assert_eq!((machine.pc(), words(&machine, 1)), (START + 1, [lap, lap - 1]));
    }
    assert_eq!(machine.run(3), Stop::Breakpoint, "on the last step allowed");
    machine.set_breakpoint(START + 1, false);
    assert_eq!(resume(&mut machine), Stop::OutOfSteps);
}

#[test]
fn the_host_can_patch_code_that_has_run() {
    let mut machine = load("ADDI 1,1 | JRST 1000");
    machine.run(4);
    machine.deposit(START, machine.read(START).with_right(0o100));
    machine.run(2);
    assert_eq!(words(&machine, 1), [0o102]);
}

/// Writes down every event, and asks to stop after each instruction.
#[derive(Default)]
struct Diary(Vec<String>);

impl Observer for Diary {
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.0.push(format!("start {pc:o} {:o}", instruction.left() >> 9));
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.0.push(format!("execute {addr:o} {:o}", instruction.left() >> 9));
    }

    fn effective_address(&mut self, addr: Addr) {
        self.0.push(format!("e {addr:o}"));
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.0.push(format!("read {addr:o} {value:o}"));
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.0.push(format!("write {addr:o} {old:o} {new:o}"));
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        self.0.push(format!("end {:o} {}", machine.pc(), machine.counters().instructions));
        ControlFlow::Break(())
    }
}

#[test]
fn an_observer_hears_of_everything_in_order() {
    let mut machine = load(
        "XCT 1777 | BLT 3,3001 | HALT 5
         LOC 1 | 1 | 7 | 2000,,3000 | LOC 1777 | ADDB 2,@2000(1) | 10 | 2000",
    );
    let mut step = || {
        let mut diary = Diary::default();
        (machine.run_observed(10, &mut diary), diary.0.join(", "))
    };
    let add = "start 1000 256, e 1777, execute 1777 273, read 1 1, read 2001 2000, e 2000, \
               read 2000 10, read 2 7, write 2000 10 17, write 2 7 17, end 1001 1";
    assert_eq!(step(), (Stop::Observer, add.to_owned()));
    let blt = "start 1001 251, e 3001, read 3 2000003000, read 2000 17, write 3000 0 17, \
               read 2001 2000, write 3001 0 2000, end 1002 2";
    assert_eq!(step(), (Stop::Observer, blt.to_owned()));
    assert_eq!(step(), (Stop::Halt(Addr::new(5)), "start 1002 254, e 5, end 5 3".to_owned()));
}

#[test]
fn a_snapshot_brings_back_code_and_counters_but_not_breakpoints() {
    let mut machine = load("ADDI 1,1 | AOS 1000 | JRST 1000");
    machine.run(7);
    let (snapshot, mut then) = (machine.snapshot(), machine.clone());
    machine.run(99);
    machine.set_breakpoint(START + 2, true);
    machine.restore(&snapshot);
    assert_same(&machine, &then);
    assert_eq!((snapshot.instructions(), snapshot.read(Addr::new(1))), (7, Word::new(6)));

    assert_eq!(machine.run(99), Stop::Breakpoint);
    assert_eq!(machine.run(99), Stop::Breakpoint);
    then.run(4);
    assert_same(&machine, &then);
}

#[test]
fn a_snapshot_copies_only_the_pages_that_changed() {
    let mut machine = load("SETOM 5000 | SETOM 5001 | SETOM 7000");
    machine.snapshot();
    let unchanged = machine.snapshot().added_bytes();
    machine.run(3);
    assert_eq!(machine.snapshot().added_bytes() - unchanged, 2 * 512 * size_of::<Word>());
}
