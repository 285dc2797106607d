//! `halfword ecl`. The tests on the real ECL read its folder from `ECL_DIR`.

#[path = "../benches/speed/examples.rs"]
mod examples;
#[path = "ecl/splice.rs"]
mod splice;
#[path = "ecl/stand_in.rs"]
mod stand_in;

use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::cargo::cargo_bin_cmd;
use halfword_heap::Mark;
use halfword_pdp10::cpu::Stop;
use halfword_pdp10::files::{self, Packing};
use halfword_pdp10::{Addr, Word};
use halfword_tops10::ecl::{Ecl, Image, Recorder, Statistics};
use halfword_tops10::{Pause, System};
use tempfile::TempDir;

const SPACES: &str = include_str!("fixtures/ecl/spaces.ecl");
const DEEP: &str = include_str!("../examples/ecl/bugs/mark.ecl");

struct Session {
    code: Option<i32>,
    printed: String,
    notes: String,
    work: TempDir,
}

fn ecl(folder: &Path, args: &[&str], typed: impl Into<Vec<u8>>) -> Session {
    let work = TempDir::new().unwrap();
    let mut command = cargo_bin_cmd!("halfword");
    command.current_dir(&work).arg("ecl").arg(folder).args(args).write_stdin(typed);
    let output = command.output().unwrap();
    let [printed, notes] =
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    Session { code: output.status.code(), printed, notes, work }
}

/// A folder whose `ecl.exe` asks what system it is on, as ECL does, and then runs `body`.
fn impostor(body: &str) -> TempDir {
    let source = format!("START: SETO 2,\n104000,,16\nSKIPE 2\nHALT .\n{body}\nEND START");
    let program = halfword_macro10::assemble_text(&source).unwrap().program;
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("ECL.EXE.2"), files::write_exe(&program, Packing::Ascii)).unwrap();
    fs::write(folder.path().join("ECL.EXE.1"), "an older generation").unwrap();
    folder
}

fn real_ecl() -> PathBuf {
    let folder = std::env::var_os("ECL_DIR").expect("ECL_DIR names the folder with ecl.exe");
    fs::canonicalize(folder).unwrap()
}

#[test]
fn a_folder_without_ecl_says_where_to_get_it() {
    let empty = TempDir::new().unwrap();
    for folder in [Path::new("nowhere"), empty.path()] {
        let session = ecl(folder, &[], "");
        assert_eq!(session.code, Some(2));
        assert!(session.notes.contains("github.com/PDP-10/harvard-ecl"), "{}", session.notes);
    }
}

#[test]
fn another_image_boots_but_is_not_checked_captured_or_changed() {
    let folder = impostor("ECHO: INCHWL 1\nOUTCHR 1\nJRST ECHO");
    let session = ecl(folder.path(), &[], "one\ntwo");
    assert_eq!((session.code, &*session.printed, &*session.notes), (Some(0), "one\r\ntwo", ""));
    for args in [&["--check"][..], &["--capture", "heaps"], &["--splice"], &["--show-path-bug"]] {
        let session = ecl(folder.path(), args, "");
        assert_eq!(session.code, Some(2));
        assert!(session.notes.contains(Image::KNOWN_SHA256), "{}", session.notes);
        assert_eq!(session.work.path().read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_halt_an_unknown_call_and_the_step_limit_are_exit_1() {
    for (body, message) in [
        ("HALT .", "halted with the PC at 000144"),
        ("104000,,170", "unknown monitor call JSYS 170 at PC 000144"),
        ("JRST .", "reached the step limit of 99"),
    ] {
        let session = ecl(impostor(body).path(), &["--max-steps", "99"], "");
        assert_eq!(session.code, Some(1));
        assert!(session.notes.contains(message), "{}", session.notes);
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_captures_boot_to_what_the_original_returned() {
    let session = ecl(&real_ecl(), &["--check", "--capture", "heaps"], SPACES);
    assert_eq!(session.code, Some(0), "{}", session.notes);
    assert!(session.printed.contains("->42"), "{}", session.printed);
    let mut all_text = String::new();
    for number in 1..=session.notes.matches(": match;").count() {
        let before = session.work.path().join(format!("heaps/{number:03}.heap"));
        let ours = session.work.path().join("ours.heap");
        cargo_bin_cmd!("halfword").arg("boot").arg(&before).arg("-o").arg(&ours).assert().success();
        assert!(fs::read(ours).unwrap() == fs::read(before.with_extension("after.heap")).unwrap());
        all_text += &fs::read_to_string(before).unwrap();
    }
    assert!(all_text.contains("reserve NSTACK -") && all_text.contains("reserve IOBUF"));
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_the_mark_bug_shows_only_when_asked_for() {
    let mended = ecl(&real_ecl(), &["--check"], DEEP);
    assert!(mended.code == Some(0) && mended.printed.contains("->18003000"), "{}", mended.printed);
    let broken = ecl(&real_ecl(), &["--check", "--show-mark-bug", "--max-steps", "99000000"], DEEP);
    assert_eq!(broken.code, Some(1));
    assert!(broken.notes.contains("ECL's mark phase left a bad heap"), "{}", broken.notes);
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_the_editor_the_error_file_and_the_clock_work() {
    let typed = "F <- EXPR(N:INT; INT) BEGIN N + 1 END;\nLOADB \"ECL:ED\";\nED F;\n\
                 BKIN * 7\x1B\x1BEX\x1B\x1BF(6)\x1BLOAD \"NOSUCH\";\nRECLAIM();\nGCTIME() GT 1000\x1B";
    let printed = ecl(&real_ecl(), &[], typed).printed;
    for expected in ["\n42\r", "FILE NOT AVAILABLE", "\nTRUE\r"] {
        assert!(printed.contains(expected), "{printed}");
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_one_wrong_bit_or_one_lost_word_is_a_difference() {
    let work = TempDir::new().unwrap();
    let (mut ecl, mut machine) = Ecl::boot(&Image::open(real_ecl()).unwrap(), work.path());
    let mut recorder = Recorder::new(&mut machine);
    ecl.monitor().type_in("RECLAIM(0, NIL, FALSE, 1);\n");
    let compaction = loop {
        let pause = ecl.run(&mut machine, u64::MAX, None, &mut |_, _| {});
        assert_eq!(pause, Pause::Machine(Stop::Breakpoint));
        if let Some(compaction) = recorder.notice(&machine) {
            break compaction;
        }
    };
    let right = halfword_reference::ECL.collect(&compaction.before()).unwrap();
    assert_eq!(compaction.differences(&right), []);
    let movable = right.live().filter(|(addr, ..)| addr.page() >= right.relpag);
    for (addr, word, mark) in movable.step_by(2500) {
        let mut wrong = right.clone();
        wrong.set(addr, Word::new(word.bits() ^ 1 << 35), mark);
        let differing: Vec<Addr> =
            compaction.differences(&wrong).iter().map(|found| found.addr).collect();
        assert_eq!(differing, [addr]);
        wrong.set(addr, word, Mark::Free);
        assert_ne!(compaction.differences(&wrong), []);
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_fewer_free_pages_mean_more_collections() {
    let image = Image::open(real_ecl()).unwrap();
    let [few, many] = [2, 32].map(|pages| {
        let work = TempDir::new().unwrap();
        let (mut ecl, mut machine) = Ecl::boot(&image, work.path());
        ecl.hold_free_pages(pages);
        ecl.monitor().type_in("POKE(FREEPAGES, 9);\nFOR I TO 40000 REPEAT CONS(NIL, NIL) END;\n");
        assert_eq!(ecl.run(&mut machine, u64::MAX, None, &mut |_, _| {}), Pause::NeedsInput);
        Statistics::of(&machine)
    });
    assert!(few.collections > 4 * many.collections && many.collections > 0, "{few:?} {many:?}");
    assert!(few.collector_milliseconds > many.collector_milliseconds && few.pages < many.pages);
}
