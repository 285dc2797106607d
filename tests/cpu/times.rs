//! The estimated times, against the table in docs/machine.md.

use crate::{Idle, load};

#[test]
fn instructions_take_their_documented_times() {
    let table: &[(&[&str], u64)] = &[
        (&["MOVEI 1,5", "JRST 5", "JSP 1,5"], 1410),
        (&["MOVE 1,100", "HRRZ 1,100", "HLRZ 1,100"], 2310),
        (&["MOVE 1,2"], 2310 - 360),
        (&["MOVE 1,1(2)"], 2310 + 280 - 360),
        (&["MOVE 1,100(2)"], 2310 + 280),
        (&["MOVE 1,@[Z @[Z 100(2)]]"], 2310 + 2 * 1030 + 280),
        (&["XCT [MOVE 1,100]"], 1410 + 2310),
        (&["MOVEM 1,100", "HRRZM 1,100", "MOVEM 1,2"], 2050),
        (&["SETZM 100"], 1910),
        (&["HRRM 1,100", "HRLM 1,100", "IORM 1,100", "EXCH 1,100"], 2800),
        (&["ADDI 1,5", "CAIE 1,5", "JUMPN 1,5", "AOJA 1,5", "AOBJN 1,5"], 1730),
        (&["ADD 1,100", "CAML 1,100"], 2630),
        (&["SKIPE 100"], 2490),
        (&["AOS 100"], 2840),
        (&["ADDM 1,100"], 2980),
        (&["ANDI 1,5"], 1550),
        (&["AND 1,100"], 2450),
        (&["TRNE 1,5", "TLO 1,5", "HRLI 1,5"], 1900),
        (&["TDZ 1,100"], 2800),
        (&["PUSHJ 3,5"], 2580),
        (&["POPJ 3,"], 3060),
        (&["PUSH 3,100"], 3480),
        (&["POP 3,100"], 3560),
        (&["JSR 100"], 2260),
        (&["LSH 1,7", "LSH 1,-7"], 1600 + 7 * 150),
        (&["LSHC 1,7"], 1820 + 7 * 150),
        (&["JFFO 2,5"], 2080 + (35 % 18) * 190),
        (&["BLT 3,2011"], 1160 + 10 * 2280),
        (&["IBP [POINT 6,100]"], 2770),
        (&["LDB 1,[POINT 6,100,11]"], 4020 + 30 * 180),
        (&["DPB 1,[POINT 6,100,11]"], 5080 + 30 * 180),
        (&["ILDB 1,[POINT 6,100,5]"], 4340 + 30 * 180),
        (&["IDPB 1,[POINT 6,100,5]"], 5400 + 30 * 180),
        (&["IMUL 1,100"], 9700),
        (&["IDIV 1,[5]"], 16000),
    ];
    for &(instructions, nanoseconds) in table {
        for instruction in instructions {
            let mut fast = load(&format!("{instruction} | LOC 2 | 1 | 5,,2000 | LOC 1001"));
            let mut observed = fast.clone();
            fast.run(1);
            observed.run_observed(1, &mut Idle);
            assert_eq!(fast.counters().ka10_nanoseconds, nanoseconds, "{instruction}");
            assert_eq!(observed.counters(), fast.counters(), "{instruction}");
        }
    }
}
