use std::fs;
use std::path::{Path, PathBuf};

use halfword_pdp10::Word;
use halfword_tops10::{Folders, Pause};
use tempfile::TempDir;

use crate::Guest;

/// A work folder and a library, in a parent that the guest must not reach.
pub struct Disk {
    root: TempDir,
    pub work: PathBuf,
    pub library: PathBuf,
}

impl Disk {
    pub fn new() -> Disk {
        let root = TempDir::new().unwrap();
        let [work, library] = ["work", "library"].map(|name| root.path().join(name));
        fs::create_dir(&work).and_then(|()| fs::create_dir(&library)).unwrap();
        Disk { root, work, library }
    }

    pub fn guest(&self, body: &str) -> Guest {
        Guest::new(body, Folders::new(&self.work).with_library(&self.library))
    }

    /// Makes `calls` on channel 1, and gives the last one's error code if it fails.
    fn refusal(&self, calls: &[(&str, &str, &str)]) -> Option<u32> {
        let call = |(call, name, extension): &(&str, &str, &str)| {
            format!(
                "MOVE 1,[SIXBIT |{name}|]\nMOVE 2,[SIXBIT |{extension}|]\nSETZB 3,4\n\
                 SETZ 5,\n{call} 1,1\nSETO 5,\n"
            )
        };
        let calls: String = calls.iter().map(call).collect();
        let guest =
            self.guest(&format!("INIT 1,17\nSIXBIT /DSK/\n0\nHALT .\n{calls}EXIT")).finish();
        (guest.word(5) != Word::ZERO).then(|| guest.word(2).right())
    }
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<String> = entries.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

/// Copies `device:FROM.TXT` to `TO.TXT` a character at a time, and then does `ending`.
pub fn copier(device: &str, ending: &str) -> String {
    format!(
        "       RESET
                OPEN 1,[EXP 0,SIXBIT /{device}/,IBUF]
                 HALT .
                OPEN 2,[EXP 0,SIXBIT /DSK/,<OBUF,,0>]
                 HALT .
                LOOKUP 1,FROM
                 HALT .
                ENTER 2,TO
                 HALT .
                INBUF 1,3
        GET:    SOSGE IBUF+2
                 JRST [ IN 1,
                         JRST GET
                        STATZ 1,740000
                         HALT .
                        JRST DONE]
                ILDB 1,IBUF+1
                JUMPE 1,GET
                SOSG OBUF+2
                 OUTPUT 2,
                IDPB 1,OBUF+1
                JRST GET
        DONE:   {ending}
        FROM:   EXP SIXBIT /FROM/,SIXBIT /TXT/,0,0
        TO:     EXP SIXBIT /TO/,SIXBIT /TXT/,0,0
        IBUF:   BLOCK 3
        OBUF:   BLOCK 3"
    )
}

#[test]
fn text_is_copied_through_buffer_rings_and_gains_carriage_returns() {
    let disk = Disk::new();
    let text: String = (0..700).map(|number| format!("line {number}\n")).collect();
    fs::write(disk.work.join("from.txt"), &text).unwrap();
    let guest = disk.guest(&copier("DSK", "EXIT")).finish();

    let copy = fs::read_to_string(disk.work.join("TO.TXT")).unwrap();
    assert_eq!(copy, text.replace('\n', "\r\n"));
    let length = guest.machine.read(guest.address("FROM") + 3);
    assert_eq!(length.signed() >> 18, -(copy.len().div_ceil(5) as i64));
}

#[test]
fn dsk_prefers_the_work_folder_and_other_devices_the_librarys_last_generation() {
    let disk = Disk::new();
    for (folder, name) in
        [(&disk.work, "From.Txt"), (&disk.library, "from.txt.9"), (&disk.library, "from.txt.10")]
    {
        fs::write(folder.join(name), name).unwrap();
    }
    for (device, chosen) in [("DSK", "From.Txt"), ("SYS", "from.txt.10")] {
        disk.guest(&copier(device, "EXIT")).finish();
        assert_eq!(fs::read_to_string(disk.work.join("TO.TXT")).unwrap(), chosen);
    }
}

#[test]
fn a_file_that_is_not_closed_leaves_the_old_one_alone() {
    let disk = Disk::new();
    fs::write(disk.work.join("from.txt"), "new".repeat(1000)).unwrap();
    fs::write(disk.work.join("to.txt"), "old").unwrap();
    for ending in ["HALT .", "RESET\nEXIT", "CLOSE 2,40\nEXIT", "EXIT 1,", "INCHWL 1"] {
        disk.guest(&copier("DSK", ending)).run();
        assert_eq!(fs::read_to_string(disk.work.join("to.txt")).unwrap(), "old", "{ending}");
    }
    let mut guest = disk.guest(&copier("DSK", "INCHWL 1\nRELEAS 2,\nEXIT"));
    assert_eq!(guest.run(), Pause::NeedsInput);
    assert_eq!(guest.monitor.unclosed_files(), ["TO.TXT"]);
    guest.monitor.type_in("\n");
    guest.finish();
    assert_eq!(fs::read_to_string(disk.work.join("to.txt")).unwrap(), "new".repeat(1000));
    assert_eq!(names_in(&disk.work), ["from.txt", "to.txt"]);
}

#[test]
fn a_file_past_the_size_limit_is_not_saved() {
    let disk = Disk::new();
    let mut guest = disk.guest(
        "INIT 1,17\nSIXBIT /DSK/\n0\nHALT .\nENTER 1,[EXP SIXBIT /BIG/,0,0,0]\nHALT .\n\
         OUTPUT 1,LIST\nUSETO 1,700000\nOUT 1,LIST\nHALT .\nEXIT\nLIST: IOWD 1,START\n0",
    );
    assert!(guest.run().to_string().ends_with("BIG: it is over the limit of 4M words"));
    assert!(names_in(&disk.work).is_empty());
}

#[test]
fn dump_mode_keeps_all_36_bits_and_positions_by_block() {
    let disk = Disk::new();
    let guest = disk.guest(
        "       INIT 1,16
                SIXBIT /DSK/
                0
                 HALT .
                ENTER 1,NAME
                 HALT .
                OUTPUT 1,[IOWD 1,[1]
                          IOWD 2,[EXP -1,525252525253]
                          0]
                CLOSE 1,
                LOOKUP 1,NAME
                 HALT .
                USETI 1,2
                SETO 4,
                IN 1,[EXP <IOWD 3,2>,0]
                 IN 1,[EXP <IOWD 1,5>,0]
                  HALT .
                GETSTS 1,6
                EXIT
        NAME:   EXP SIXBIT /WORDS/,SIXBIT /BIN/,0,0",
    );
    let guest = guest.finish();
    let words = [2, 3, 4, 6].map(|addr| guest.word(addr).bits());
    assert_eq!(words, [0o777777_777777, 0o525252_525253, 0, 0o020016]);
}

#[test]
fn files_are_renamed_and_deleted_only_in_the_work_folder() {
    let disk = Disk::new();
    for path in [disk.work.join("a.x"), disk.work.join("b.x"), disk.library.join("c.x")] {
        fs::write(path, "text").unwrap();
    }
    assert_eq!(disk.refusal(&[("RENAME", "D", "X")]), Some(5));
    assert_eq!(disk.refusal(&[("LOOKUP", "D", "X")]), Some(0));
    assert_eq!(disk.refusal(&[("LOOKUP", "A", "X"), ("RENAME", "B", "X")]), Some(4));
    assert_eq!(disk.refusal(&[("LOOKUP", "C", "X"), ("RENAME", "D", "X")]), Some(2));
    assert_eq!(disk.refusal(&[("LOOKUP", "C", "X"), ("RENAME", "", "")]), Some(2));
    assert_eq!(disk.refusal(&[("LOOKUP", "A", "X"), ("RENAME", "D", "Y")]), None);
    assert_eq!(disk.refusal(&[("LOOKUP", "B", "X"), ("RENAME", "", "")]), None);
    assert_eq!(disk.refusal(&[("ENTER", "C", "X")]), None);
    assert_eq!(names_in(&disk.work), ["C.X", "D.Y"]);
    assert_eq!(fs::read_to_string(disk.library.join("c.x")).unwrap(), "text");
}

#[test]
fn no_name_leaves_the_folders() {
    let disk = Disk::new();
    fs::write(disk.root.path().join("X"), "outside").unwrap();
    fs::write(disk.work.join("A"), "inside").unwrap();
    for (name, extension) in
        [("../X", ""), (".", "/X"), ("", "./X"), ("..", ""), ("..\\X", ""), ("C:X", "")]
    {
        assert_eq!(disk.refusal(&[("LOOKUP", name, extension)]), Some(0));
        assert_eq!(disk.refusal(&[("ENTER", name, extension)]), Some(0));
        if !name.is_empty() {
            assert_eq!(disk.refusal(&[("LOOKUP", "A", ""), ("RENAME", name, extension)]), Some(0));
        }
    }
    assert_eq!(names_in(disk.root.path()), ["X", "library", "work"]);
    assert_eq!(names_in(&disk.work), ["A"]);
}

#[cfg(unix)]
#[test]
fn no_symbolic_link_leads_out_of_the_folders() {
    let disk = Disk::new();
    let outside = disk.root.path().join("X");
    fs::write(&outside, "outside").unwrap();
    std::os::unix::fs::symlink(&outside, disk.work.join("LINK")).unwrap();
    assert_eq!(disk.refusal(&[("LOOKUP", "LINK", "")]), Some(2));
    assert_eq!(disk.refusal(&[("ENTER", "LINK", "")]), None);
    assert_eq!(fs::read_to_string(outside).unwrap(), "outside");
}

#[test]
fn text_of_today_is_read_as_a_pdp10_would_have_written_it() {
    let text = "caf\u{e9}\nthe end\n";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let today: [Vec<u8>; 8] = [
        text.into(),
        format!("\u{FEFF}{text}").replace('\n', "\r\n").into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16("caf?\r\nthe end\r\n", u16::to_le_bytes),
        b"caf?\rthe end\r".into(),
        b"caf?\nthe end\n\0\0".into(),
    ];
    let disk = Disk::new();
    let copy = |bytes: &[u8]| {
        fs::write(disk.work.join("from.txt"), bytes).unwrap();
        disk.guest(&copier("DSK", "EXIT")).finish();
        fs::read_to_string(disk.work.join("TO.TXT")).unwrap()
    };
    for bytes in today {
        assert_eq!(copy(&bytes), "caf?\r\nthe end\r\n", "{bytes:?}");
    }
    assert_eq!(copy(b"over\r____\r\n\n"), "over\r____\r\n\n");
    assert_eq!(copy(b"0010\xB0\tone\r\n"), "00100\tone\r\n");
}

#[test]
fn lookup_describes_the_file_in_either_form() {
    let disk = Disk::new();
    fs::write(disk.work.join("a.x"), [1; 1000]).unwrap();
    let guest = disk.guest(
        "INIT 1,17\nSIXBIT /DSK/\n0\nHALT .\nLOOKUP 1,SHORT\nHALT .\nLOOKUP 1,LONG\nHALT .\nEXIT\n\
         SHORT: EXP SIXBIT /A/,SIXBIT /X/,0,0\nLONG: EXP 200006,0,SIXBIT /A/,SIXBIT /X/,0,0,-1,-1",
    );
    let guest = guest.finish();
    let at = |name, index| guest.machine.read(guest.address(name) + index).bits();
    let short = [1, 2, 3].map(|index| at("SHORT", index));
    assert_eq!(short, [0o700000_007210, 0o057000_007210, 0o777470_000000]);
    let long = [1, 4, 5, 6, 7].map(|index| at("LONG", index));
    assert_eq!(long, [0o000010_000010, short[1], 200, 0, 0o777777_777777]);
}

#[test]
fn the_status_tells_of_the_end_and_of_calls_out_of_order() {
    let disk = Disk::new();
    fs::write(disk.work.join("a"), [1; 1000]).unwrap();
    let (lookup, enter) = ("LOOKUP 1,NAME\nHALT .", "ENTER 1,NAME\nHALT .");
    for (calls, status) in [
        (format!("{lookup}\nUSETI 1,2"), 0),
        (format!("{lookup}\nUSETI 1,3"), 0o020000),
        (format!("{lookup}\nUSETI 1,-1"), 0o020000),
        (format!("{lookup}\nUSETI 1,3\nUSETI 1,1"), 0),
        (format!("{lookup}\nINPUT 1,[EXP <IOWD 400,1000>,0]"), 0),
        (format!("{lookup}\nINPUT 1,[EXP <IOWD 401,1000>,0]"), 0o020000),
        (format!("{lookup}\nUSETO 1,1"), 0o400000),
        (format!("{enter}\nUSETI 1,1"), 0o400000),
        (format!("{enter}\nINPUT 1,[EXP <IOWD 1,1000>,0]"), 0o400000),
        (format!("{enter}\nUSETO 1,0\nOUTPUT 1,[EXP <IOWD 1,1000>,0]"), 0o040000),
        (format!("SETSTS 1,760017\n{lookup}"), 0),
        ("SETSTS 1,010017".to_owned(), 0),
    ] {
        let body = format!(
            "INIT 1,17\nSIXBIT /DSK/\n0\nHALT .\n{calls}\nGETSTS 1,2\nEXIT 1,\nNAME: EXP SIXBIT /A/,0,0,0"
        );
        assert_eq!(disk.guest(&body).finish().word(2).bits(), status | 0o17, "{calls}");
    }
}

#[test]
fn the_mode_of_a_transfer_counts_and_not_that_of_lookup_or_enter() {
    let disk = Disk::new();
    fs::write(disk.work.join("a"), "1\n2\n").unwrap();
    disk.guest(
        "INIT 1,0\nSIXBIT /DSK/\n0\nHALT .\nLOOKUP 1,[EXP SIXBIT /A/,0,0,0]\nHALT .\n\
         SETSTS 1,17\nINPUT 1,LIST\nCLOSE 1,\nSETSTS 1,0\nENTER 1,[EXP SIXBIT /B/,0,0,0]\nHALT .\n\
         SETSTS 1,17\nOUTPUT 1,LIST\nEXIT\nLIST: EXP <IOWD 2,1000>,0",
    )
    .finish();
    assert_eq!(fs::read(disk.work.join("B")).unwrap(), b"1\n2\n\0\0\0\0\0\0");
}

#[test]
fn a_directory_is_a_file_of_the_names_that_can_be_looked_up() {
    let disk = Disk::new();
    for name in ["b.txt.1", "b.txt.2", "a", "c..3", "too-long.x", "d.text", "\u{e9}.x", ".git"] {
        fs::write(disk.work.join(name), "").unwrap();
    }
    let guest = disk.guest(
        "INIT 1,17\nSIXBIT /DSK/\n0\nHALT .\nLOOKUP 1,[EXP <10,,10>,SIXBIT /UFD/,0,<1,,1>]\nHALT .\n\
         INPUT 1,[EXP <IOWD 7,1000>,0]\nRENAME 1,[EXP 0,0,0,0]\nEXIT\nHALT .",
    );
    let guest = guest.finish();
    let names: Vec<String> =
        (0o1000..0o1007).map(|at| guest.word(at).sixbit().trim().into()).collect();
    assert_eq!(names, ["A", "", "B", "TXT", "C", "", ""]);
}
