//! A program loses no file that TOPS-10 would have kept.

use std::fs;

use crate::disk::{Disk, names_in};

const BLOCK_BYTES: usize = 640;

/// Opens channels 1 and 2 on DSK and 3 on SYS, and does `calls`, which are parted by `|`. A `?`
/// stands after the one call that may fail. Gives its error code, if it does.
fn run(disk: &Disk, calls: &str) -> Option<u32> {
    let statement = |call: &str| match call.split_once(',') {
        Some((head, block)) if block.ends_with('?') => {
            let block = block.trim_end_matches('?');
            let code = if block == "CAREFUL" { 3 } else { 1 };
            format!("{head},{block}\nHRRZ 5,{block}+{code}\n")
        }
        _ if ["LOOKUP", "ENTER", "RENAME"].iter().any(|name| call.starts_with(name)) => {
            format!("{call}\nHALT .\n")
        }
        _ => format!("{call}\n"),
    };
    let calls: String = calls.split(" | ").map(statement).collect();
    let guest = disk.guest(&format!(
        "       SETO 5,
                OPEN 1,[EXP 17,SIXBIT /DSK/,0]
                 HALT .
                OPEN 2,[EXP 17,SIXBIT /DSK/,0]
                 HALT .
                OPEN 3,[EXP 17,SIXBIT /SYS/,0]
                 HALT .
                {calls}
                EXIT
        KEEP:   EXP SIXBIT /KEEP/,0,0,0
        OTHER:  EXP SIXBIT /OTHER/,0,0,0
        BAD:    EXP SIXBIT /*/,0,0,0
        THEIRS: EXP SIXBIT /KEEP/,0,0,<27,,100>
        BELOW:  EXP SIXBIT /KEEP/,0,0,[EXP 0,0,<10,,10>,SIXBIT /SUB/,0]
        CAREFUL:EXP 400003,0,SIXBIT /KEEP/,0
        ZERO:   EXP 0,0,0,0
        NEW:    EXP <IOWD 1,[ASCII /NEW!!/]>,0
        ONE:    EXP <IOWD 200,1000>,0"
    ));
    let code = guest.finish().word(5);
    (code.signed() >= 0).then_some(code.right())
}

#[test]
fn a_file_outlives_every_call_that_tops10_refuses_or_takes_back() {
    for (calls, code) in [
        ("ENTER 1,KEEP | OUTPUT 1,NEW | RENAME 1,ZERO", None),
        ("ENTER 1,KEEP | RENAME 1,ZERO | RENAME 1,ZERO?", Some(5)),
        ("ENTER 1,KEEP | CLOSE 1,40 | RENAME 1,ZERO?", Some(5)),
        ("ENTER 1,KEEP | LOOKUP 1,KEEP? | RESET", Some(5)),
        ("LOOKUP 1,OTHER | ENTER 1,KEEP?", Some(5)),
        ("LOOKUP 1,KEEP | CLOSE 1, | ENTER 1,BAD? | RENAME 1,ZERO?", Some(5)),
        ("LOOKUP 1,KEEP | ENTER 1,KEEP", None),
        ("LOOKUP 1,KEEP | ENTER 1,KEEP | USETO 1,0 | OUTPUT 1,NEW", None),
        ("LOOKUP 1,KEEP | ENTER 1,KEEP | ENTER 2,KEEP?", Some(3)),
        ("LOOKUP 1,KEEP | ENTER 1,KEEP | LOOKUP 2,KEEP | RENAME 2,ZERO?", Some(3)),
        ("ENTER 1,CAREFUL?", Some(4)),
        ("ENTER 1,THEIRS?", Some(2)),
        ("ENTER 1,BELOW?", Some(2)),
        ("ENTER 3,KEEP?", Some(2)),
        ("LOOKUP 1,THEIRS | RENAME 1,ZERO?", Some(2)),
        ("LOOKUP 3,KEEP | RENAME 3,ZERO?", Some(2)),
        ("LOOKUP 3,KEEP | ENTER 3,KEEP?", Some(2)),
    ] {
        let disk = Disk::new();
        fs::write(disk.work.join("keep"), "precious").unwrap();
        fs::write(disk.work.join("other"), "text").unwrap();
        assert_eq!(run(&disk, calls), code, "{calls}");
        assert_eq!(fs::read_to_string(disk.work.join("keep")).unwrap(), "precious", "{calls}");
        assert_eq!(names_in(&disk.work), ["keep", "other"], "{calls}");
    }
}

#[test]
fn a_reader_of_a_superseded_file_cannot_touch_the_new_one() {
    for last in ["RENAME 1,ZERO?", "ENTER 1,KEEP? | OUTPUT 1,ONE"] {
        let disk = Disk::new();
        fs::write(disk.work.join("keep"), "old").unwrap();
        let calls = format!("LOOKUP 1,KEEP | ENTER 2,KEEP | OUTPUT 2,NEW | CLOSE 2, | {last}");
        assert_eq!(run(&disk, &calls), Some(0));
        assert_eq!(fs::read_to_string(disk.work.join("keep")).unwrap(), "NEW!!");
    }
}

#[test]
fn an_update_changes_the_block_that_was_meant_and_no_other() {
    for (calls, block) in [
        ("ENTER 1,KEEP | INPUT 1,ONE | USETO 1,-1 | OUTPUT 1,NEW", 1),
        ("ENTER 1,KEEP | USETI 1,2 | INPUT 1,ONE | USETO 1,-1 | OUTPUT 1,NEW", 2),
        ("INPUT 1,ONE | INPUT 1,ONE | ENTER 1,KEEP | USETO 1,-1 | OUTPUT 1,NEW", 2),
        ("INPUT 1,ONE | ENTER 1,KEEP | OUTPUT 1,NEW", 1),
        ("ENTER 1,KEEP | OUTPUT 1,NEW | CLOSE 1,40", 1),
        ("ENTER 1,KEEP | OUTPUT 1,NEW | RESET", 1),
        ("ENTER 1,KEEP | USETI 1,-1 | OUTPUT 1,NEW", 4),
        ("ENTER 1,KEEP | USETO 1,6 | OUTPUT 1,NEW", 6),
    ] {
        let disk = Disk::new();
        let mut expected = vec![b'.'; 3 * BLOCK_BYTES];
        fs::write(disk.work.join("keep"), &expected).unwrap();
        run(&disk, &format!("LOOKUP 1,KEEP | {calls}"));
        let first = (block - 1) * BLOCK_BYTES;
        expected.resize(expected.len().max(first + 5), 0);
        expected.iter_mut().skip(first).take(BLOCK_BYTES).for_each(|byte| *byte = 0);
        expected[first..first + 5].copy_from_slice(b"NEW!!");
        assert!(fs::read(disk.work.join("keep")).unwrap() == expected, "{calls}");
    }
}

#[test]
fn a_file_that_words_cannot_hold_is_not_updated_or_replaced_by_what_was_read() {
    for mode in ["SETSTS 1,17", "SETSTS 1,0"] {
        let disk = Disk::new();
        fs::write(disk.work.join("keep"), "caf\u{e9}\n").unwrap();
        assert_eq!(run(&disk, &format!("{mode} | LOOKUP 1,KEEP | ENTER 1,KEEP?")), Some(0o30));
    }
    let disk = Disk::new();
    fs::write(disk.work.join("keep"), "caf\u{e9}\n").unwrap();
    assert_eq!(run(&disk, "LOOKUP 1,KEEP | INPUT 1,ONE | ENTER 2,KEEP?"), Some(0o30));
    let mut guest = disk.guest(
        "OPEN 1,DISK\nHALT .\nOPEN 2,DISK\nHALT .\nENTER 2,KEEP\nHALT .\nLOOKUP 1,KEEP\nHALT .\n\
         INPUT 1,[EXP <IOWD 1,1000>,0]\nEXIT\nDISK: EXP 17,SIXBIT /DSK/,0\nKEEP: EXP SIXBIT /KEEP/,0,0,0",
    );
    assert!(guest.run().to_string().ends_with("which would be lost"));
    assert_eq!(fs::read_to_string(disk.work.join("keep")).unwrap(), "caf\u{e9}\n");
    assert_eq!(run(&disk, "LOOKUP 1,KEEP | ENTER 2,KEEP?"), None, "it was never read");
}
