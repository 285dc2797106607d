//! Chains, UUOs, modes, and code that changes or moves.

use halfword_pdp10::cpu::{Flags, Stop};
use halfword_pdp10::{Addr, Word};

use crate::{START, STEP_LIMIT, halves, load, resume, run, words};

#[test]
fn chains_a_hundred_deep_resolve() {
    let indirect = run("MOVE 1,@2000 | HALT | LOC 2000 | REPEAT ^D100,<Z @.+1> | Z .+1 | 55");
    assert_eq!(words(&indirect, 1), [0o55]);
    let executed = run("XCT 2000 | HALT | LOC 2000 | REPEAT ^D100,<XCT .+1> | MOVEI 1,55");
    assert_eq!((words(&executed, 1), executed.counters().instructions), ([0o55], 2));
}

#[test]
fn endless_chains_stop_before_their_instruction() {
    for (source, stop) in [
        ("JRST @.", Stop::IndirectLoop(START)),
        ("ILDB 1,2000 | LOC 2000 | POINT 7,@.", Stop::IndirectLoop(START)),
        ("XCT .", Stop::ExecuteLoop(START)),
        ("1000,,0 | LOC 41 | 1000,,0", Stop::ExecuteLoop(START)),
    ] {
        let mut machine = load(source);
        let pointer = words::<1>(&machine, 0o2000);
        assert_eq!(resume(&mut machine), stop, "{source}");
        assert_eq!((machine.pc(), machine.counters()), (START, Default::default()));
        assert_eq!(words(&machine, 0o2000), pointer);
    }
}

#[test]
fn a_loop_meets_the_step_limit_exactly() {
    let mut machine = load("AOJA 1,.");
    assert_eq!(machine.run(0), Stop::OutOfSteps);
    assert_eq!(resume(&mut machine), Stop::OutOfSteps);
    assert_eq!(words(&machine, 1), [STEP_LIMIT]);
}

#[test]
fn the_pc_wraps_round_memory() {
    for (last_word, expected) in [("JFCL", 2), ("CAIA", 1)] {
        let machine = run(&format!(
            "JRST 777777 | LOC 0 | AOS 2000 | AOS 2000 | HALT | LOC 777777 | {last_word} | LOC 1001"
        ));
        assert_eq!(words(&machine, 0o2000), [expected]);
    }
}

#[test]
fn code_in_the_accumulators_sees_its_own_changes() {
    let machine = run("MOVEI 2,4 | JRST 5 | LOC 5 | ADDI 1,1 | AOS 5 | SOJG 2,5 | HALT");
    assert_eq!(words(&machine, 1), [1 + 2 + 3 + 4]);
}

#[test]
fn every_kind_of_store_changes_code_that_has_run() {
    for store in [
        "MOVEM 3,X",
        "HRRM 3,X",
        "EXCH 3,X",
        "DPB 3,[POINT 18,X,35]",
        "XCT [MOVEM 3,X]",
        "MOVEM 3,@[X]",
        "MOVEI 4,X-1 | PUSH 4,3",
        "MOVE 4,[3,,X] | BLT 4,X",
        "MOVEM 3,2050 | MOVE 4,[2020,,X-30] | BLT 4,X",
    ] {
        let machine = run(&format!(
            "MOVE 3,[ADDI 1,100] | JSP 2,X | {store} | JSP 2,X | HALT
             LOC 3000 | X: ADDI 1,1 | JRST (2)"
        ));
        assert_eq!(words(&machine, 1), [0o101], "{store}");
    }
}

#[test]
fn a_local_uuo_is_stored_in_40_and_executes_41() {
    let machine = run("MOVEI 2,5 | 037142,,100 | LOC 41 | JSR 2000 | LOC 2001 | HALT");
    assert_eq!(words(&machine, 0o40), [halves(0o037140, 0o105)]);
    assert_eq!(words(&machine, 0o2000), [0o1002]);
    assert_eq!(machine.counters().instructions, 3);
}

#[test]
fn a_monitor_call_under_xct_counts_once_and_resumes() {
    let mut machine = load("MOVEI 2,5 | XCT [047042,,10] | HALT 1 | HALT 2");
    let call = Stop::MonitorCall {
        at: START + 1,
        instruction: Word::from_halves(0o047042, 0o10),
        effective_address: Addr::new(0o15),
    };
    assert_eq!(resume(&mut machine), call);
    assert_eq!((machine.pc(), machine.counters().instructions), (START + 2, 2));
    machine.set_pc(START + 3);
    assert_eq!(resume(&mut machine), Stop::Halt(Addr::new(2)));
}

#[test]
fn stops_explain_themselves() {
    for (source, text) in [
        ("0", "illegal instruction 000000,,000000 at 001000"),
        ("104000,,16", "monitor call 104000,,000016 at 001000"),
        (
            "120040,,2",
            "illegal instruction 120040,,000002 at 001000: DMOVE is a KI10 instruction, and this \
             machine is a KA10",
        ),
        ("CONO 0,5", "input/output instruction 700200,,000005 at 001000"),
        ("JRST 1,.+1 | JEN 5", "input/output instruction 254500,,000005 at 001001"),
        ("HALT 5", "halted with the PC at 000005"),
    ] {
        assert_eq!(resume(&mut load(source)).to_string(), text);
    }
}

#[test]
fn a_user_can_neither_leave_user_mode_nor_gain_privilege() {
    let after = |first: &str, second: &str| {
        run(&format!("JRSTF @[{first},,A] | A: MOVSI 1,{second} | JRSTF B(1) | B: HALT")).flags()
    };
    assert_eq!(after("0", "414000"), Flags::OVERFLOW | Flags::USER | Flags::USER_IO);
    assert_eq!(after("410000", "104000"), Flags::CARRY_1 | Flags::USER);
    assert_eq!(after("14000", "0"), Flags::USER);
}

#[test]
fn pushdown_overflow_traps_after_the_instruction_if_enabled() {
    let source = "MOVE 17,[-1,,1777] | PUSHJ 17,3000 | HALT | LOC 3000 | POPJ 17,";
    run(source);
    let mut machine = load(source);
    machine.trap_pushdown_overflow(true);
    assert_eq!(resume(&mut machine), Stop::PushdownOverflow { at: START + 1 });
    assert_eq!((machine.pc(), words(&machine, 0o2000)), (Addr::new(0o3000), [0o1002]));
    assert_eq!(resume(&mut machine), Stop::PushdownOverflow { at: Addr::new(0o3000) });
    assert_eq!((machine.pc(), machine.counters().instructions), (START + 2, 3));
}
