use halfword_tops10::Pause;

use crate::Guest;

const ECHO: &str = "INCHWL 1\nOUTCHR 1\nJRST START";

#[test]
fn hello_world() {
    let guest = Guest::without_files("OUTSTR [ASCIZ /Hello, world/]\nOUTCHR [41]\nEXIT").finish();
    assert_eq!(guest.text(), "Hello, world!");
}

#[test]
fn a_call_waits_for_input_and_counts_once() {
    let mut guest = Guest::without_files(ECHO);
    assert_eq!((guest.run(), guest.run()), (Pause::NeedsInput, Pause::NeedsInput));
    guest.monitor.type_in("a\né\r\n\x1B");
    assert_eq!(guest.run(), Pause::NeedsInput);
    assert_eq!(guest.text(), "a\r\n?\r\n\x1B");
    assert_eq!(guest.machine.counters().instructions, 7 * 3 + 1);
}

#[test]
fn polling_finds_nothing_at_first_and_waits_when_that_is_all_it_does() {
    let mut guest =
        Guest::without_files("SKPINL\nOUTCHR [\"-\"]\nINCHRS 1\nJRST .-1\nOUTCHR 1\nEXIT");
    assert_eq!(guest.run(), Pause::NeedsInput);
    guest.monitor.type_in("x");
    assert_eq!(guest.finish().text(), "-x");
}

#[test]
fn clearing_input_drops_only_the_line_being_read() {
    let mut guest = Guest::without_files("INCHWL 1\nCLRBFI\nCLRBFI\nINCHWL 1\nOUTCHR 1\nEXIT");
    guest.monitor.type_in("one\ntwo\n");
    assert_eq!(guest.finish().text(), "t");
}

#[test]
fn the_terminal_is_also_a_buffered_device() {
    let mut guest = Guest::without_files(
        "       INIT 1,1
                SIXBIT /TTY/
                OBUF,,IBUF
                 HALT .
        GET:    SOSGE IBUF+2
                 JRST [ IN 1,
                         JRST GET
                        EXIT]
                ILDB 1,IBUF+1
                JUMPE 1,GET
                SOSG OBUF+2
                 OUTPUT 1,
                IDPB 1,OBUF+1
                JRST GET
        IBUF:   BLOCK 3
        OBUF:   BLOCK 3",
    );
    guest.monitor.type_in("one\ntwo\n\x1A");
    assert_eq!(guest.finish().text(), "one\r\ntwo\r\n\x1A");
}

#[test]
fn reenter_abandons_a_wait_for_input() {
    let mut guest = Guest::without_files(
        "MOVEI 1,AGAIN\nMOVEM 1,124\nWAITS: INCHWL 1\nAGAIN: OUTCHR [\"R\"]\nEXIT",
    );
    assert_eq!(guest.monitor.reenter(&guest.machine), None);
    assert_eq!(guest.run(), Pause::NeedsInput);
    guest.monitor.reenter(&guest.machine).unwrap().apply(&mut guest.machine);
    assert_eq!(guest.word(0o130).right(), guest.address("WAITS").get());
    assert_eq!(guest.finish().text(), "R");
}
