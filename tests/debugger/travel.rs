//! Every way to a step gives the same machine, and every search finds what plain stepping finds.

use std::sync::atomic::Ordering;
use std::time::Duration;

use halfword_debugger::{Debugger, Target};
use halfword_heap::Profile;
use halfword_host::Options;
use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::{Addr, Word};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::*;

/// Keeps changing a table, an instruction of its own and a page, for ever.
const CHURN: &str = "
P=17
        LOC 1000
START:  MOVE P,[IOWD 20,STACK]
LOOP:   IMULI 1,^D12345
        ADDI 1,7
        LDB 2,[POINT 10,1,20]
STORE:  ADDM 1,TABLE(2)
        HRRM 2,PATCH
PATCH:  ADDI 3,0
        TRNN 2,1770
         PUSHJ P,COPY
        JRST LOOP
COPY:   MOVE 4,[XWD TABLE,OTHER]
        BLT 4,OTHER+777
        AOS COPIES
        POPJ P,
        LIT
COPIES: 0
STACK:  BLOCK 20
TABLE:  BLOCK 2000
OTHER:  BLOCK 1000
        END START";

fn churn() -> (Debugger, Machine) {
    let (program, mut machine) = (assemble(CHURN), Machine::new());
    machine.load(&program);
    (Debugger::new(Target::bare(program)), machine)
}

fn after(start: &Machine, steps: u64) -> Machine {
    let mut machine = start.clone();
    machine.run(steps);
    machine
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1974), failure_persistence: None, ..Config::default() }
}

/// Each step's PC, and the steps that read and that wrote one range.
struct Log {
    range: std::ops::RangeInclusive<Addr>,
    pcs: Vec<Addr>,
    reads: Vec<u64>,
    writes: Vec<u64>,
}

impl Observer for Log {
    fn start(&mut self, pc: Addr, _: Word) {
        self.pcs.push(pc);
    }

    fn read(&mut self, addr: Addr, _: Word) {
        self.reads.extend(self.range.contains(&addr).then_some(self.pcs.len() as u64));
    }

    fn write(&mut self, addr: Addr, _: Word, _: Word) {
        self.writes.extend(self.range.contains(&addr).then_some(self.pcs.len() as u64));
    }
}

proptest! {
    #![proptest_config(seeded(5))]

    #[test]
    fn running_stepping_and_replaying_agree(
        goals in prop::collection::vec(0..7_000_000_u64, 3),
        singles in 1..20_u64,
    ) {
        let (mut debugger, start) = churn();
        for goal in goals {
            let expected = after(&start, goal + singles);
            debugger.ask(&format!("goto {goal}"));
            debugger.ask(&"step\n".repeat(singles as usize));
            prop_assert!(same_state(debugger.machine(), &expected));
            debugger.ask(&format!("back {}\nstep {}", goal / 2 + 1, goal / 2 + 1));
            prop_assert!(same_state(debugger.machine(), &expected));
        }
    }

    #[test]
    fn a_collection_is_the_same_by_every_road(seed in 0..1000_u64, share in 0.0..1.0_f64) {
        let (heap, rom) = (generated(Profile::Mixed, 8, seed), rom("ecl"));
        let start = halfword_host::load(&heap, &rom, &Options::default());
        let (whole, mut debugger) = (after(&start, u64::MAX), collecting(heap, rom));
        debugger.ask("continue");
        prop_assert!(same_state(debugger.machine(), &whole));
        let step = (share * debugger.step() as f64) as u64;
        debugger.ask(&format!("reverse-phase\ngoto {step}\nfollow 1000\nprofile\ndiverge\nwhy 3"));
        prop_assert!(same_state(debugger.machine(), &after(&start, step)));
    }

    #[test]
    fn edits_become_part_of_the_run(at in 0..3_000_000_u64, gap in 1..3_000_000_u64) {
        let (mut debugger, mut expected) = churn();
        debugger.ask(&format!("goto 6500000\nset 1 1\ngoto {at}\nset 1 42\nstep {gap}\nset 3 -5"));
        for (steps, addr, value) in [(at, 1, 0o42), (gap, 3, -5)] {
            expected.run(steps);
            expected.deposit(Addr::new(addr), Word::from_signed(value));
        }
        expected.run(7_000_000 - at - gap);
        debugger.ask("goto 7000000\ngoto 0\nstep 7000000");
        prop_assert!(same_state(debugger.machine(), &expected));
    }

    #[test]
    fn watchpoints_find_every_access_both_ways(offset in 0..0o1000_u32, is_read: bool) {
        const STEPS: u64 = 2_300_000;
        let (mut debugger, mut machine) = churn();
        let first = Addr::new(assemble(CHURN).symbol("TABLE").unwrap().right() + 0o1000 + offset);
        let mut log = Log { range: first..=first + 1, pcs: vec![], reads: vec![], writes: vec![] };
        machine.run_observed(STEPS, &mut log);
        let (kind, steps) = if is_read { ("read", log.reads) } else { ("write", log.writes) };
        debugger.ask(&format!("watch {kind} {first} 2"));
        for &step in &steps[..3] {
            debugger.ask("continue");
            prop_assert_eq!(debugger.step(), step);
        }
        // The hundredth from the end lies beyond a checkpoint.
        debugger.ask(&format!("delete\ngoto {STEPS}\nwatch {kind} {first} 2 count 100"));
        for &step in steps.iter().rev().skip(99).take(3) {
            debugger.ask("reverse-continue");
            prop_assert_eq!(debugger.step(), step - 1);
            prop_assert_eq!(debugger.machine().pc(), log.pcs[step as usize - 1]);
        }
    }
}

#[test]
fn a_conditional_breakpoint_stops_at_the_same_steps_both_ways() {
    let (mut debugger, _) = churn();
    debugger.ask("break COPY if right COPIES >= 1000 and 2 == 3");
    let mut stops = Vec::new();
    for _ in 0..5 {
        debugger.ask("continue");
        assert_eq!(debugger.machine().read(Addr::new(2)), Word::new(3));
        stops.push(debugger.step());
    }
    for &step in stops.iter().rev().skip(1).chain(&[0]) {
        debugger.ask("reverse-continue");
        assert_eq!(debugger.step(), step);
    }
}

#[test]
fn a_backward_count_may_pass_more_hits_than_are_kept_at_once() {
    let mut debugger = Debugger::new(Target::bare(assemble("LOC 1000\nS: AOS 500\nJRST S\nEND S")));
    debugger.ask("goto 400001\nbreak S count 150000\nreverse-continue");
    assert_eq!(debugger.step(), 400_002 - 2 * 150_000);
    debugger.ask("delete\ngoto 400001\nwatch 500 count 150000\nreverse-continue");
    assert_eq!(debugger.step(), 400_002 - 2 * 150_000);
}

#[test]
fn a_run_too_long_for_all_its_checkpoints_is_still_exact() {
    let source = "LOC 1000\nS: AOS 2000\nMOVE 2,[XWD 2000,2001]\nBLT 2,377777\nAOJA 1,S\nEND S";
    let mut debugger = Debugger::new(Target::bare(assemble(source)));
    debugger.ask("goto 20000");
    for rounds in [4_001, 3, 2_999] {
        debugger.ask(&format!("goto {}", 4 * rounds));
        assert_eq!(debugger.machine().read(Addr::new(0o377777)), Word::new(rounds));
    }
}

#[test]
fn next_and_finish_keep_their_depth_in_a_recursion_longer_than_is_replayed() {
    let source = "
P=17
        LOC 1000
START:  MOVE P,[IOWD 100,2000]
        MOVEI 1,^D17
        PUSHJ P,TREE
        HALT .
TREE:   SOJL 1,LEAF
FIRST:  PUSHJ P,TREE
SECOND: PUSHJ P,TREE
LEAF:   ADDI 1,1
        POPJ P,
        END START";
    let mut debugger = Debugger::new(Target::bare(assemble(source)));
    debugger.ask("until FIRST\nnext");
    let (second, depth) = (debugger.step(), debugger.machine().read(Addr::new(0o17)));
    assert!(second > 400_000);
    assert_eq!((debugger.machine().pc(), depth.right()), (Addr::new(0o1006), 0o2000));
    debugger.ask("reverse-next");
    assert_eq!(debugger.step(), 4);
    debugger.ask(&format!("goto {second}\nstep\nreverse-finish"));
    assert_eq!(debugger.step(), second);
    debugger.ask("finish");
    assert_eq!(debugger.machine().pc(), Addr::new(0o1003));
    debugger.ask(&format!("goto {second}\nreverse-finish"));
    assert_eq!(debugger.step(), 2);
}

#[test]
fn a_long_call_is_left_at_the_very_step_that_ends_it() {
    // One returns, one drops its return address and calls again, and one keeps no stack.
    let spin = "MOVEI 1,^D50000\nSOJG 1,.";
    for (call, leaving, steps) in [
        ("PUSHJ 17,", "POPJ 17,", 50_004),
        ("PUSHJ 17,", "POP 17,2\nJFCL\nPUSHJ 17,.+1\nJRST .", 50_004),
        ("JSP 16,", "JRST (16)", 50_004),
    ] {
        let source = format!(
            "LOC 1000\nS: MOVE 17,[IOWD 9,500]\n{call}R\nJRST .\nR: {spin}\n{leaving}\nEND S"
        );
        let program = halfword_macro10::assemble_text(&source).unwrap().program;
        let mut debugger =
            halfword_debugger::Debugger::new(halfword_debugger::Target::bare(program));
        for commands in ["next 2", "goto 9\nfinish"] {
            debugger.ask(commands);
            assert_eq!(debugger.step(), steps, "{leaving}: {commands}");
        }
    }
}

#[test]
fn reverse_next_undoes_next() {
    let mut debugger = collecting(generated(Profile::Mixed, 8, 1), rom("ecl"));
    for (place, count) in [("RELALL", 900), ("FOLLOW", 3000)] {
        debugger.ask(&format!("goto 0\nuntil {place}"));
        let step = debugger.step();
        debugger.ask(&format!("next {count}"));
        assert!(debugger.step() > step + count, "{place}");
        debugger.ask(&format!("reverse-next {count}"));
        assert_eq!(debugger.step(), step, "{place}");
    }
}

#[test]
fn an_interrupt_leaves_a_run_that_goes_on() {
    let mut debugger = Debugger::new(Target::bare(assemble(CHURN)).max_steps(u64::MAX));
    let flag = debugger.interrupt_flag();
    let (done, wait) = std::sync::mpsc::channel::<()>();
    let interrupter = std::thread::spawn(move || {
        while wait.recv_timeout(Duration::from_millis(20)).is_err() {
            flag.store(true, Ordering::Relaxed);
        }
    });
    let answer = debugger.ask("continue");
    done.send(()).unwrap();
    interrupter.join().unwrap();
    assert!(answer.contains("Interrupted."), "{answer}");
    let step = debugger.step();
    debugger.ask("step 5");
    assert!(same_state(debugger.machine(), &after(&churn().1, step + 5)));
}
