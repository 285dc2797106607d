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
        ("JFCL\nXCT [104000,,170]", "unknown monitor call JSYS 170 at PC 000141"),
        ("042000,,1", "illegal instruction 042000,,000001 at 000140"),
        ("INIT 1,17\nSIXBIT /TTY/\n0", "INIT at PC 000140 failed: the device has no data mode 17"),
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

#[test]
fn a_call_that_is_lacking_takes_its_error_return_and_is_named_once() {
    let guest = Guest::without_files(
        "MOVEI 1,5\nCALLI 1,7777\nAOS 2\nCALLI 1,200041\nAOS 2\nGETTAB 1,\nAOS 2\n\
         CALL 1,[SIXBIT /NOSUCH/]\nAOS 2\nTTCALL 17,\nAOS 2\nCALLI 1,577777\nAOS 2\nEXIT",
    );
    let guest = guest.finish();
    assert_eq!([guest.word(1), guest.word(2)], [5, 6].map(Word::new));
    let names = ["CALLI 7777", "GETTAB (CALLI 41)", "CALL [SIXBIT /NOSUCH/]"];
    assert_eq!(guest.monitor.declined_calls(), names);
}

#[test]
fn arithmetic_traps_are_taken_as_aprenb_asks() {
    let (divide, add, float) = ("IDIVI 2,0", "HRLOI 2,377777\nAOS 2", "MOVSI 2,377400\nFMPR 2,2");
    for (enabled, body, traps, cause) in [
        (0o000010, divide, 1, 0o010),
        (0o400010, divide, 2, 0o010),
        (0o400010, add, 2, 0o010),
        (0o400010, float, 2, 0o110),
        (0o400100, float, 2, 0o110),
        (0o400100, add, 0, 0),
        (0o600000, float, 0, 0),
        (0o400110, "RESET\nIDIVI 2,0", 0, 0),
    ] {
        let guest = Guest::without_files(&format!(
            "       MOVEI 1,TRAP
                    MOVEM 1,125
                    MOVEI 1,{enabled:o}
                    APRENB 1,
                    {body}
                    {body}
            DONE:   EXIT
            TRAP:   JOV [HALT .]
                    AOS 5
                    JRSTF @127"
        ));
        let guest = guest.finish();
        assert_eq!([guest.word(5).bits(), guest.word(0o126).bits()], [traps, cause], "{body}");
        if traps == 2 {
            assert_eq!(guest.word(0o127).right(), guest.address("DONE").get());
            assert!(guest.word(0o127).signed() < 0, "the saved flags have Overflow");
        }
    }
}
