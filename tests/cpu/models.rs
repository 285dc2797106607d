//! Where a KA10 differs from later models, and the corners that emulators get wrong.

use halfword_pdp10::cpu::Flags;

use crate::{halves, run, words};

const SIGN: u64 = 1 << 35;
const ONES: u64 = (1 << 36) - 1;

#[test]
fn blt_leaves_its_accumulator_alone() {
    let machine = run("MOVE 1,[2000,,3000] | BLT 1,3001 | HALT | LOC 2000 | 5 | 6 | 7");
    assert_eq!(words(&machine, 1), [halves(0o2000, 0o3000)]);
    assert_eq!(words(&machine, 0o3000), [5, 6, 0]);
    assert_eq!(machine.counters().blt_words, 2);
}

#[test]
fn blt_moves_word_by_word_upwards() {
    let after = |pointer: &str, end: &str| {
        let data = "LOC 2000 | EXP 1,2,3,4,5,6";
        words(&run(&format!("MOVE 1,[{pointer}] | BLT 1,{end} | HALT | {data}")), 0o2000)
    };
    assert_eq!(after("2000,,2001", "2005"), [1, 1, 1, 1, 1, 1]);
    assert_eq!(after("2000,,2002", "2005"), [1, 2, 1, 2, 1, 2]);
    assert_eq!(after("2002,,2000", "2003"), [3, 4, 5, 6, 5, 6]);
    assert_eq!(after("2000,,2004", "2001"), [1, 2, 3, 4, 1, 6]);
    assert_eq!(after("777777,,2000", "2002"), [0, 0, halves(0o777777, 0o2000), 4, 5, 6]);
}

#[test]
fn the_right_half_of_a_pointer_carries_into_the_left() {
    let machine = run("MOVEI 1,777777 | AOBJP 1,.+1 | MOVEI 2,777777 | PUSH 2,[0] | HALT");
    assert_eq!(words(&machine, 1), [halves(2, 0); 2]);
    assert_eq!(words(&run("MOVSI 1,5 | POP 1,2 | HALT"), 1), [halves(3, 0o777777)]);
}

#[test]
fn a_byte_pointer_carries_into_its_index_field_and_ibp_ignores_its_accumulator() {
    let machine = run("MOVEI 2,5 | MOVE 1,[004400,,777777] | IBP 2,1 | HALT");
    assert_eq!(words(&machine, 1), [halves(0o004401, 0), 5]);
}

#[test]
fn first_part_done_holds_back_one_pointer() {
    let machine = run("MOVE 1,[POINT 7,[ASCII /AB/],6] | JRSTF @[20000,,A]
        A: ILDB 2,1 | ILDB 3,1 | JRSTF @[20000,,B]
        B: LDB 4,1 | HALT");
    assert_eq!(words(&machine, 2), [0o101, 0o102, 0o102]);
    assert_eq!(machine.flags(), Flags::NONE);
}

#[test]
fn multiplication_takes_the_most_negative_accumulator_as_positive() {
    let machine = run("MOVSI 1,400000 | MULI 1,3 | HALT");
    assert_eq!(words(&machine, 1), [3, 0]);
}

#[test]
fn the_most_negative_number_cannot_be_divided_by_one() {
    let machine = run("MOVSI 1,400000 | MOVEI 2,7 | IDIVI 1,1 | HALT");
    assert_eq!(words(&machine, 1), [SIGN, 7]);
    assert_eq!(machine.flags(), Flags::OVERFLOW | Flags::NO_DIVIDE);
}

#[test]
fn a_store_to_e_wins_over_the_accumulator() {
    assert_eq!(words(&run("MOVE 1,[1,,2000] | POP 1,1 | HALT | LOC 2000 | 55"), 1), [0o55]);
    assert_eq!(words(&run("MOVEI 1,55 | MOVE 2,[HALT] | JSA 1,1"), 1), [0o55]);
}

#[test]
fn the_second_accumulator_wraps_from_17_to_0() {
    for (source, expected) in [
        ("MOVEI 17,15 | IDIVI 17,4", 1),
        ("MOVEI 17,3 | MULI 17,5", 15),
        ("MOVEI 17,1 | LSHC 17,-1", SIGN),
        ("MOVEI 17,1 | JFFO 17,.+1", 35),
        ("MOVSI 17,(1.0) | UFA 17,[1.0]", halves(0o202400, 0)),
    ] {
        assert_eq!(words(&run(&format!("{source} | HALT")), 0), [expected], "{source}");
    }
}

#[test]
fn long_shifts_do_not_wrap_as_the_hosts_do() {
    for (shift, expected) in [
        ("LSH 1,^D64", [0, ONES]),
        ("LSH 1,-^D256", [0, ONES]),
        ("ASH 1,^D65", [SIGN, ONES]),
        ("ASH 1,-^D64", [ONES, ONES]),
        ("LSHC 1,^D64", [ONES << 28 & ONES, 0]),
        ("LSHC 1,-^D128", [0, 0]),
        ("ASHC 1,^D128", [SIGN, SIGN]),
    ] {
        assert_eq!(words(&run(&format!("SETOB 1,2 | {shift} | HALT")), 1), expected, "{shift}");
    }
    assert_eq!(words(&run("MOVEI 1,1 | ROT 1,^D73 | HALT"), 1), [2]);
}

#[test]
fn a_quotient_at_the_top_of_the_range_is_an_overflow() {
    let machine = run("MOVSI 1,377600 | FDVR 1,[000400,,0] | HALT");
    assert_eq!(machine.flags(), Flags::OVERFLOW | Flags::FLOATING_OVERFLOW);
}

#[test]
fn opcodes_247_and_257_do_nothing() {
    let machine = run("MOVEI 1,5 | 247040,,1 | 257040,,1 | HALT");
    assert_eq!((words(&machine, 1), machine.counters().instructions), ([5, 0], 4));
}
