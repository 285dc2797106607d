use halfword_pdp10::Word;

use crate::Guest;
use crate::disk::{Disk, names_in};

#[test]
fn a_device_is_known_by_its_name_or_its_channel() {
    for (name, characteristics) in [
        ("NOSUCH", 0),
        ("MTA0", 0),
        ("DSK", 0o201047_154403),
        ("SYS", 0o201047_154403),
        ("ECL", 0o201047_154403),
        ("TTY", 0o030053_000427),
        ("NUL", 0o757777_154403),
    ] {
        let guest = Guest::without_files(&format!(
            "MOVE 1,[SIXBIT /{name}/]\nDEVCHR 1,\nINIT 7,0\nSIXBIT /{name}/\n0\nSETO 2,\n\
             MOVEI 3,7\nCALLI 3,200004\nEXIT"
        ));
        let guest = guest.finish();
        let in_use = if characteristics == 0 { 0 } else { characteristics | 0o200000 };
        assert_eq!([guest.word(1).bits(), guest.word(3).bits()], [characteristics, in_use]);
        assert_eq!(guest.word(2) == Word::ZERO, characteristics != 0, "{name}");
    }
}

#[test]
fn devtyp_gives_a_type_or_zero() {
    for (name, kind) in [("DSK", 0o400043_000000), ("TTY", 0o000053_000003), ("NOSUCH", 0)] {
        let body = format!("MOVE 1,[SIXBIT /{name}/]\nDEVTYP 1,\nHALT .\nEXIT");
        assert_eq!(Guest::without_files(&body).finish().word(1).bits(), kind);
    }
}

#[test]
fn nul_swallows_output_with_or_without_a_name_and_has_no_input() {
    let disk = Disk::new();
    disk.guest(
        "       OPEN 1,[EXP 17,SIXBIT /NUL/,0]
                 HALT .
                OUT 1,LIST
                 ENTER 1,[EXP SIXBIT /JUNK/,0,0,0]
                  HALT .
                OUT 1,LIST
                 IN 1,LIST
                  HALT .
                STATZ 1,740000
                 HALT .
                EXIT
        LIST:   EXP <IOWD 1,1000>,0",
    )
    .finish();
    assert!(names_in(&disk.work).is_empty());
}

#[test]
fn each_device_has_buffers_of_its_own_size_and_each_mode_its_bytes() {
    for (device, mode, words, bytes) in
        [("TTY", 0, 0o23, 80), ("TTY", 0o10, 0o23, 16), ("TTY", 2, 0o23, 64), ("LPT", 0, 0o34, 125)]
    {
        let guest = Guest::without_files(&format!(
            "       MOVEI 1,1000
                    MOVEM 1,121
                    OPEN 1,SPEC
                     HALT .
                    OUTPUT 1,
                    MOVE 2,OBUF+2
                    MOVEI 1,\"A\"
                    IDPB 1,OBUF+1
                    IDPB 1,OBUF+1
                    MOVEI 3,SPEC
                    DEVSIZ 3,
                     HALT .
                    EXIT
            SPEC:   EXP {mode:o},SIXBIT /{device}/,<OBUF,,0>
            OBUF:   BLOCK 3"
        ));
        let guest = guest.finish();
        let found = [0o121, 2, 3].map(|addr| guest.word(addr).right());
        assert_eq!((found, guest.text()), ([0o1000 + 2 * words, bytes, words], "AA"), "{device}");
    }
}
