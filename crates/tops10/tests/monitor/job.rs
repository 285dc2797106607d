use halfword_pdp10::Word;
use halfword_pdp10::cpu::Stop;
use halfword_tops10::{Clock, Mode, Pause};

use crate::Guest;

#[test]
fn a_job_starts_in_user_mode_with_its_job_data() {
    let guest = Guest::without_files("JSP 1,.+1\nEXIT\nLAST: 0").finish();
    assert_eq!(guest.word(1).left(), 0o010000);
    assert_eq!(guest.word(0o44), Word::new(0o1777));
    assert_eq!(guest.word(0o120), Word::from_halves(0o143, 0o140));
    assert_eq!(guest.word(0o121), Word::new(0o143));
}

#[test]
fn only_a_program_that_looks_like_a_job_is_one() {
    let mode = |body| Mode::of(&Guest::without_files(body).program);
    assert_eq!(mode("HALT ."), Mode::Executive);
    assert_eq!(mode("EXIT 1,"), Mode::User);
    assert_eq!(mode("HALT .\nLOC 120\n141,,START"), Mode::User);

    let rom_over_heap = halfword_pdp10::files::read_sim("d 1000 047000000000\ngo 700000").unwrap();
    assert_eq!(Mode::of(&rom_over_heap), Mode::Executive);
}

#[test]
fn core_grows_zeroed_shrinks_and_stops_at_the_high_segment() {
    let guest = Guest::without_files(
        "       MOVEI 1,4000
                CORE 1,
                 HALT .
                MOVE 2,44
                SETOM 4000
                MOVEI 1,1777
                CORE 1,
                 HALT .
                MOVE 3,44
                MOVEI 1,377777
                CORE 1,
                 HALT .
                MOVEI 1,400000
                CORE 1,
                 EXIT
                HALT .
                LOC 400000
                1",
    )
    .finish();
    assert_eq!(
        [2, 3, 0o44, 0o4000].map(|addr| guest.word(addr).bits()),
        [0o5777, 0o1777, 0o377777, 0]
    );
}

#[test]
fn the_clock_reads_estimated_time_or_zero() {
    let body = "MOVEI 1,^D100000\nSOJG 1,.\nRUNTIM 2,\nCALL 3,[SIXBIT /MSTIME/]\nEXIT";
    let guest = Guest::without_files(body).finish();
    assert!((160..190).contains(&guest.word(2).bits()), "100,000 jumps of 1.73 microseconds");
    assert_eq!(guest.word(3), guest.word(2));

    let mut guest = Guest::without_files(body);
    guest.monitor.set_clock(Clock::Zero);
    assert_eq!(guest.finish().word(2), Word::ZERO);
}

#[test]
fn the_pushdown_trap_is_taken_once_for_each_enabling() {
    let mut guest = Guest::without_files(
        "       MOVEI 1,TRAP
                MOVEM 1,125
                MOVEI 1,200000
                APRENB 1,
                MOVE P,[IOWD 1,STACK]
                PUSHJ P,NEXT
        NEXT:   MOVE P,[IOWD 1,STACK]
        SECOND: PUSH P,1
                EXIT
        TRAP:   OUTCHR [\"T\"]
                JRSTF @127
        STACK:  0",
    );
    assert_eq!(guest.run(), Pause::Machine(Stop::PushdownOverflow { at: guest.address("SECOND") }));
    assert_eq!(guest.text(), "T");
    assert_eq!(guest.word(0o126), Word::new(0o200000));
    assert_eq!(guest.word(0o127).right(), guest.address("NEXT").get());
}

#[test]
fn a_call_that_cannot_be_served_gives_its_name_and_pc() {
    for (body, message) in [
        ("GETSEG 1,", "unknown monitor call GETSEG (CALLI 40) at PC 000140"),
        ("CALLI 7777", "unknown monitor call CALLI 7777 at PC 000140"),
        ("TTCALL 17,", "unknown monitor call TTCALL 17 at PC 000140"),
        ("CALL [SIXBIT /NOSUCH/]", "unknown monitor call CALL [SIXBIT /NOSUCH/] at PC 000140"),
        ("JFCL\nXCT [104000,,170]", "unknown monitor call JSYS 170 at PC 000141"),
        ("UGETF 1,0", "unknown monitor call UGETF at PC 000140"),
        ("IN 3,", "IN at PC 000140 failed: channel 3 is not open"),
        ("0", "illegal instruction 000000,,000000 at 000140"),
    ] {
        assert_eq!(Guest::without_files(body).run().to_string(), message);
    }
}

#[test]
fn buffers_go_at_the_first_free_address_only_if_the_program_knows_where_that_is() {
    let buffer = |before: &str, after: &str| {
        let body = format!(
            "RESET\n{before}\nINIT 1,0\nSIXBIT /DSK/\nIBUF\nHALT .\nINBUF 1,2\nEXIT\n\
             IBUF: BLOCK 3\n{after}"
        );
        let guest = Guest::without_files(&body).finish();
        [guest.machine.read(guest.address("IBUF")), guest.word(0o121), guest.word(0o44)]
            .map(Word::right)
    };
    assert_eq!(buffer("", "LOC 120\n1700,,START"), [0o1701, 0o2306, 0o3777]);
    assert_eq!(buffer("MOVEI 1,500\nMOVEM 1,121", ""), [0o501, 0o1106, 0o1777]);
    assert_eq!(buffer("", "")[0], 0o777373);
}
