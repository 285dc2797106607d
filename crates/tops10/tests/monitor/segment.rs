use std::fs;

use halfword_pdp10::files::{Packing, write_exe};
use halfword_pdp10::{Addr, Word};

use crate::Guest;
use crate::disk::Disk;

#[test]
fn core_makes_changes_and_removes_the_high_segment() {
    let guest = Guest::without_files(
        "       MOVSI 1,402000
                CORE 1,
                 HALT .
                MOVE 2,115
                SETOM 402000
                SETZB 3,4
                SETUWP 3,
                 HALT .
                SETUWP 4,
                 HALT .
                MOVE 1,[401000,,400000]
                CORE 1,
                 SKIPA 1,[1,,0]
                  HALT .
                CORE 1,
                 HALT .
                EXIT",
    )
    .finish();
    let words = [1, 2, 3, 4, 0o115, 0o402000].map(|addr| guest.word(addr).bits());
    assert_eq!(words, [256, 0o004000_403777, 1, 0, 0, 0]);
}

#[test]
fn getseg_replaces_the_high_segment_with_one_from_either_folder() {
    let disk = Disk::new();
    let mut segment = [Word::ZERO; 9];
    (segment[3], segment[8]) = (Word::from_halves(9, 0), Word::new(1));
    fs::write(disk.library.join("ots.shr"), Packing::Ascii.pack(&segment)).unwrap();
    let mut program = Guest::without_files("HALT .").program;
    fs::write(disk.work.join("low.exe"), write_exe(&program, Packing::Data8)).unwrap();
    program.words.insert(Addr::new(0o400010), Word::new(2));
    fs::write(disk.work.join("ots.exe"), write_exe(&program, Packing::Data8)).unwrap();

    let get = |device: &str, name: &str, on_error: &str| {
        disk.guest(&format!(
            "MOVEI 1,[EXP SIXBIT /{device}/,SIXBIT /{name}/,0,0,0,0]\nGETSEG 1,\n{on_error}\nEXIT\n\
             LOC 403000\n-1"
        ))
    };
    let guest = get("SYS", "OTS", "HALT .").finish();
    assert_eq!(
        [0o400010, 0o403000].map(|addr| guest.word(addr).bits()),
        [2, 0],
        "an .exe is first"
    );
    fs::remove_file(disk.work.join("ots.exe")).unwrap();
    let guest = get("DSK", "OTS", "HALT .").finish();
    assert_eq!([0o400010, 0o115].map(|addr| guest.word(addr).bits()), [1, 0o000011_401777]);

    for (device, name, code) in [("SYS", "NONE", 0), ("DSK", "LOW", 7), ("NOSUCH", "OTS", 0o12)] {
        let guest = get(device, name, "MOVEM 1,2").finish();
        assert_eq!([guest.word(2).bits(), guest.word(0o115).bits()], [code, 0o004000_403777]);
    }
    let message = get("SYS", "NONE", "HALT .").run().to_string();
    assert!(message.contains("cannot get SYS:NONE: neither folder has it"), "{message}");

    // These bytes are a high segment in core-dump packing too.
    segment[3] = Word::ZERO;
    segment[8] = Word::new(2);
    fs::write(disk.work.join("two.hgh"), Packing::Ascii.pack(&segment)).unwrap();
    assert_eq!(get("DSK", "TWO", "HALT .").finish().word(0o400010), Word::new(2));
    fs::write(disk.work.join("empty.shr"), "").unwrap();
    for (device, name, said) in [
        ("DSK", "EMPTY", "cannot get DSK:EMPTY: EMPTY.SHR: byte offset 0: the file ends"),
        (" ", "OTS", "cannot get OTS: the program names no device for it"),
    ] {
        let message = get(device, name, "HALT .").run().to_string();
        assert!(message.contains(said), "{message}");
    }
}
