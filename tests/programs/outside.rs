//! Real programs, unmodified, and DEC's assembler as a judge of ours.
//!
//! `HALFWORD_OUTSIDE` names a folder with a checkout of GitHub's `PDP-10/stacken` as `stacken`.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use assert_cmd::cargo::cargo_bin_cmd;
use halfword::collectors;
use halfword_pdp10::files::Packing;
use halfword_pdp10::{Addr, Word};

use crate::Folder;

const MACRO: &str = "dskb:1_4/macro.exe";

/// What `program` prints when `typed` is its input. It must then be waiting for more.
#[track_caller]
fn converse(folder: &Folder, program: &str, typed: &str) -> String {
    let outside = std::env::var_os("HALFWORD_OUTSIDE").expect("HALFWORD_OUTSIDE names a folder");
    let tape = fs::canonicalize(outside).unwrap().join("stacken/files/stacken-tape-backup");
    let mut command = cargo_bin_cmd!("halfword");
    command.current_dir(&folder.0).arg("run").arg(tape.join(program)).write_stdin(typed);
    let output = command.output().unwrap();
    let [printed, report] = [output.stdout, output.stderr]
        .map(|bytes| String::from_utf8(bytes).unwrap().replace('\r', ""));
    assert!(report.contains("stopped at the end of its input"), "{printed}\n{report}");
    printed
}

fn file(folder: &Folder, name: &str) -> Vec<u8> {
    fs::read(folder.0.path().join(name)).unwrap()
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_macro_lists_a_source_and_flags_its_errors() {
    let folder =
        Folder::with(&[("t.mac", "GO: MOVEI 1,5\nEXIT\nEND GO\n"), ("u.mac", "JRST NO\nEND\n")]);
    let printed = converse(&folder, MACRO, ",T.LST=T.MAC\n,=U.MAC\n");
    assert!(
        printed.contains("NO ERRORS DETECTED") && printed.contains("?1 ERROR DETECTED"),
        "{printed}"
    );
    let listing = String::from_utf8(file(&folder, "T.LST")).unwrap();
    assert!(listing.contains("201 01 0 00 000005 \tGO: MOVEI 1,5"), "{listing}");
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_pip_copies_joins_renames_and_deletes() {
    let long: String = (0..500).map(|number| format!("line {number}\r\n")).collect();
    let folder = Folder::with(&[("a.txt", &long), ("b.txt", "the end\n"), ("old.txt", "")]);
    let words: Vec<Word> = (0..300).map(|nth| Word::new(0o123456_654321 * (299 - nth))).collect();
    fs::write(folder.0.path().join("a.bin"), Packing::Ascii.pack(&words)).unwrap();
    let commands = "C.TXT=A.TXT,B.TXT\nD.TXT/R=C.TXT\nB.BIN/B=A.BIN\nDSK:/D=O??.*\nNUL:B.TXT=A.TXT\n\
                    SYS:B.TXT=A.TXT\nTTY:=B.TXT\nE.TXT=TTY:\ntyped\n\x1A";
    let printed = converse(&folder, "dskb:1_4/pip.exe", commands);
    assert!(printed.contains("protection failure") && printed.contains("*the end\n"), "{printed}");
    let text = |name| String::from_utf8(file(&folder, name)).unwrap();
    assert!(text("D.TXT") == long + "the end\r\n", "{printed}");
    assert_eq!([text("b.txt"), text("E.TXT")], ["the end\n", "typed\r\n"]);
    assert!(file(&folder, "B.BIN") == file(&folder, "a.bin"));
    assert!(["C.TXT", "old.txt"].iter().all(|name| !folder.0.path().join(name).exists()));
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_filcom_finds_the_line_that_differs() {
    let folder = Folder::with(&[("a.txt", "one\ntwo\nthree\n"), ("b.txt", "one\n2\nthree\n")]);
    let printed = converse(&folder, "dskb:1_4/filcom.exe", "TTY:=A.TXT,B.TXT\nTTY:=A.TXT,A.TXT\n");
    for wanted in ["1)1\ttwo\n", "2)1\t2\n", "%files are different", "No differences encountered"] {
        assert!(printed.contains(wanted), "{printed}");
    }
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_chess_finds_the_fools_mate() {
    let moves = "P-KB3\nP-K4\nP-KN4\nM\n";
    let printed = converse(&Folder::with(&[]), "dskb:5_30/chess.sav", moves);
    assert!(printed.contains("Q/Q1-KR5") && printed.contains("CHECKMATE"), "{printed}");
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_lisp_defines_a_function_and_collects_its_garbage() {
    let session = "(DEFPROP FIB (LAMBDA (N) (COND ((LESSP N 2) N)\n\
                   (T (PLUS (FIB (SUB1 N)) (FIB (DIFFERENCE N 2)))))) EXPR)\n\
                   (GC)\n(REVERSE (LIST (FIB 15) (QUOTE B) (QUOTE A)))\n";
    let printed = converse(&Folder::with(&[]), "dskb:5_30/eliza.sav", session);
    assert!(printed.contains("(A B 610)"), "{printed}");
}

/// The source at `path`, with each `.INSERT` replaced by its file. Long names can stay, since only
/// six characters count in either assembler.
fn flattened(path: &Path) -> String {
    let text = fs::read_to_string(path).unwrap_or_else(|why| panic!("{}: {why}", path.display()));
    let flatten = |line: &str| {
        let statement = line.split(';').next().unwrap();
        let Some(at) = statement.to_ascii_uppercase().find(".INSERT") else {
            return format!("{line}\n");
        };
        let name = statement[at + ".INSERT".len()..].trim().trim_matches('"');
        format!("{}\n{}", &statement[..at], flattened(&path.with_file_name(name)))
    };
    text.lines().map(flatten).collect()
}

/// The words and the start address in a .REL file of absolute code. A block is `type,,length`, and
/// a word of relocation bits before every 18 of its words.
fn load_rel(file: &[Word]) -> (BTreeMap<Addr, Word>, Option<Addr>) {
    const CODE: u32 = 1;
    const START: u32 = 7;
    /// Nothing, symbols, entry points, the program's breaks and its name.
    const NOT_LOADED: [u32; 5] = [0, 2, 4, 5, 6];
    let (mut words, mut start) = (BTreeMap::new(), None);
    let mut rest = file;
    while let [header, after @ ..] = rest {
        let length = header.right() as usize;
        let groups = length.div_ceil(18).max(usize::from(*header != Word::ZERO));
        let block;
        (block, rest) = after.split_at(length + groups);
        let mut data = block.chunks(19).flat_map(|group| &group[1..]).copied();
        if NOT_LOADED.contains(&header.left()) {
            continue;
        }
        assert!(block.chunks(19).all(|group| group[0] == Word::ZERO), "the code is relocatable");
        let address = Addr::new(data.next().unwrap().right());
        match header.left() {
            CODE => words.extend(address.span(length as u32 - 1).zip(data)),
            START => start = Some(address),
            other => panic!("a block of type {other:o} needs a linker"),
        }
    }
    (words, start)
}

#[test]
#[ignore = "needs PDP-10/stacken in HALFWORD_OUTSIDE"]
fn outside_macro_assembles_every_collector_to_the_words_of_its_rom() {
    let asm = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("asm");
    for name in collectors::names() {
        let folder =
            Folder::with(&[("t.mac", &flattened(&asm.join(name).join(format!("{name}.mac"))))]);
        let printed = converse(&folder, MACRO, "T.REL=T.MAC\n");
        assert!(printed.contains("NO ERRORS DETECTED"), "{name}: {printed}");
        let (words, start) = load_rel(&Packing::Ascii.unpack(&file(&folder, "T.REL")));
        let rom = collectors::rom(name).unwrap();
        let ours = rom.program();
        for addr in words.keys().chain(ours.words.keys()) {
            let line = ours.source_at(*addr);
            assert_eq!(ours.words.get(addr), words.get(addr), "{name} at {addr}, from {line:?}");
        }
        assert_eq!(ours.start, start, "{name}");
        println!("{name}: {} words", words.len());
    }
}
