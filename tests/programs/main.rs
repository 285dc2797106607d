//! `halfword run` and `halfword disasm`, and the files that they read.

mod outside;

use std::fs;
use std::path::Path;
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;
use halfword_macro10::assemble_text;
use halfword_pdp10::disasm::{self, Symbols};
use halfword_pdp10::files::Packing;
use halfword_pdp10::{Addr, Program, Symbol, SymbolKind, Word};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use tempfile::TempDir;

const SUM: &str = "\
N=1
TOTAL=2
        LOC 1000
START:  MOVEI N,12
LOOP:   ADDI TOTAL,(N)
        SOJG N,LOOP
        MOVEM TOTAL,ANSWER
        HALT START
ANSWER: 0
        END START
";

const HELLO: &str = "START: OUTSTR [ASCIZ /Hello\n/]\nEXIT\nEND START\n";

/// A folder to run commands in.
struct Folder(TempDir);

impl Folder {
    fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        files.iter().for_each(|(name, text)| fs::write(folder.0.path().join(name), text).unwrap());
        folder
    }

    fn piping(&self, input: impl Into<Vec<u8>>, args: &str) -> Output {
        let mut command = cargo_bin_cmd!("halfword");
        command.current_dir(&self.0).args(args.split(' ')).write_stdin(input).output().unwrap()
    }

    #[track_caller]
    fn run(&self, args: &str, code: i32) -> (String, String) {
        let output = self.piping("", args);
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        assert_eq!(output.status.code(), Some(code), "{args}: {}", text(&output.stderr));
        (text(&output.stdout), text(&output.stderr))
    }

    #[track_caller]
    fn json(&self, args: &str, code: i32) -> Value {
        serde_json::from_str(&self.run(&format!("{args} --json"), code).0).unwrap()
    }
}

#[test]
fn every_format_and_packing_runs_alike_whatever_the_file_is_called() {
    let folder = Folder::with(&[("sum.mac", SUM)]);
    let expected = folder.json("run sum.mac -x 1005", 0);
    assert_eq!([&expected["stop"], &expected["pc"]], ["halt", "001000"]);
    assert_eq!(expected["instructions"], 23);
    assert_eq!(expected["words"], json!({"001005": "000000000067"}));

    let binary = ["sav", "exe"].into_iter().flat_map(|format| {
        ["data8", "core-dump", "ascii"].map(|packing| (format, format!(" --packing {packing}")))
    });
    for (format, packing) in binary.chain([("rom", String::new()), ("sim", String::new())]) {
        folder.run(&format!("asm sum.mac -o a.{format}{packing}"), 0);
        assert_eq!(folder.json(&format!("run a.{format} -x 1005{packing}"), 0), expected);
        let bytes = fs::read(folder.0.path().join(format!("a.{format}"))).unwrap();
        let piped = folder.piping(bytes, "run - -x 1005 --json");
        assert_eq!(serde_json::from_slice::<Value>(&piped.stdout).unwrap(), expected);
    }
}

#[test]
fn the_report_has_the_costs_and_the_words_asked_for() {
    let (report, _) =
        Folder::with(&[("sum.mac", SUM)]).run("run sum.mac --start LOOP+2 -x N-2,answer", 0);
    let lines: Vec<&str> = report.lines().collect();
    assert_eq!(lines[..3], ["halted with the PC at 001000", "instructions  2", "BLT words     0"]);
    assert!(lines[3].starts_with("KA10 time") && lines[3].ends_with("(estimated)"));
    assert_eq!(
        lines[4..],
        ["000001: 000000000000", "000002: 000000000000", "001005: 000000000000"]
    );
}

#[test]
fn a_program_that_prints_has_standard_output_to_itself() {
    let echo = "START: RESET\nINCHWL 1\nOUTCHR 1\nJRST START+1\nEND START";
    let folder = Folder::with(&[("hello.mac", HELLO), ("echo.mac", echo)]);
    let (printed, report) = folder.run("run hello.mac", 0);
    assert_eq!(printed, "Hello\r\n");
    assert!(report.starts_with("exited\n"));
    assert_eq!(folder.json("run hello.mac", 0)["output"], "Hello\r\n");

    let echoed = folder.piping("one\r\ntwo\n\x1B", "run echo.mac");
    assert_eq!((echoed.status.code(), &echoed.stdout[..]), (Some(0), &b"one\r\ntwo\r\n\x1B"[..]));
}

#[test]
fn a_fault_is_exit_1_and_shows_the_line() {
    for (statement, stop) in [
        ("JRST .", "step-limit"),
        ("JRST @.", "indirect-loop"),
        ("XCT .", "execute-loop"),
        ("CONO 4,0", "input-output"),
        ("0", "illegal-instruction"),
        ("120040,,2", "illegal-instruction"),
        ("104000,,170", "unknown-call"),
        ("IN 1,", "failed-call"),
    ] {
        let folder = Folder::with(&[("a.mac", &format!("GO: {statement}\nEND GO"))]);
        let report = folder.json("run a.mac --max-steps 1000", 1);
        assert_eq!([&report["stop"], &report["pc"]], [stop, "000140"]);
        let (_, error) = folder.run("run a.mac --max-steps 1000", 1);
        assert!(error.ends_with(&format!("a.mac:1: GO: {statement}\n")), "{error}");
    }
}

#[test]
fn bad_input_is_exit_2_and_says_where() {
    let files = [
        ("sum.mac", SUM),
        ("a.sim", "d 1 1\n"),
        ("b.sim", "d 1 8\n"),
        ("d", "Dear reader,\n"),
        ("c.sav", "#!/bin/sh\n"),
    ];
    let folder = Folder::with(&files);
    for (args, message) in [
        ("run a.sim", "a.sim has no start address; give one with --start"),
        ("run b.sim", "cannot load b.sim: line 1: `8` is not an octal number"),
        ("disasm c.sav", "cannot load c.sav: byte offset 0: this is not a .sav or .exe file"),
        (
            "run sum.mac -x ANSEWR",
            "--examine: the program has no symbol ANSEWR; did you mean ANSWER?",
        ),
        ("run d", "or a source with an END"),
        ("run sum.mac --work nowhere", "cannot read the folder nowhere"),
        ("disasm sum.mac --range 5-7", "the program has no word from 000005 to 000007"),
        ("asm sum.mac -o a.bin", "a program's name must end in .rom, .sav, .exe or .sim"),
    ] {
        let (_, error) = folder.run(args, 2);
        assert!(error.contains(message), "{error}");
    }
}

#[test]
fn disasm_lists_a_program_with_its_symbols() {
    let folder = Folder::with(&[("sum.mac", SUM)]);
    let listing = "\
N=1
TOTAL=2

        LOC 1000
START:  MOVEI N,12                      ;001000  201040,,000012
LOOP:   ADDI TOTAL,(N)                  ;001001  271101,,000000
        SOJG N,LOOP                     ;001002  367040,,001001
        MOVEM TOTAL,ANSWER              ;001003  202100,,001005
        HALT START                      ;001004  254200,,001000
ANSWER: 0                               ;001005  000000,,000000

        END START
";
    assert_eq!(folder.run("disasm sum.mac", 0).0, listing);
    assert!(folder.run("disasm sum.mac --plain", 0).0.contains(" SOJG 1,1001 "));
    assert_eq!(folder.run("disasm --word 254000,,1000", 0).0, "JRST 1000\n");
}

#[track_caller]
fn assert_reassembles(program: &Program) {
    let everything = Addr::new(0)..=Addr::new(0o777777);
    let listing = disasm::listing(program, &Symbols::new(program), everything);
    let again = assemble_text(&listing).unwrap_or_else(|errors| panic!("{errors}")).program;
    let wrong = program.words.iter().find(|(addr, word)| again.words.get(addr) != Some(word));
    assert_eq!(wrong, None);
    assert_eq!((again.words.len(), again.start), (program.words.len(), program.start));
}

#[test]
fn any_word_reassembles_with_or_without_symbols() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut program = Program::default();
    // Every opcode with every accumulator, under addresses that are shown in each special way.
    for (addr, nth) in Addr::new(0o140).span(5 << 13).zip(0..) {
        let rights =
            [0, rng.random_range(0..0o200), rng.random_range(0o776000..=0o777777), rng.random()];
        let mode = if rng.random() { 0 } else { rng.random_range(0..0o40) };
        program
            .words
            .insert(addr, Word::from_halves(nth << 5 | mode, rights[rng.random_range(0..4)]));
    }
    assert_reassembles(&program);

    // Names that are also operators, pseudo-ops and monitor calls, or that clash in six characters.
    let labels =
        ["END", "MOVE", "EXIT", "OUTSTR", "HALT", "LOC", "FORWARD", "FORWARDS", ".5", "1A"];
    let mut define = |name: &str, value, kind| {
        program.symbols.push(Symbol { name: name.to_owned(), value: Word::new(value), kind });
    };
    (0..).zip(labels).for_each(|(nth, name)| define(name, 0o140 + 0o700 * nth, SymbolKind::Label));
    (0..)
        .zip(["B", "E", "K", "ADD", "Z", "$"])
        .for_each(|(ac, name)| define(name, ac, SymbolKind::Value));
    (1..)
        .zip(["FAIL", "SUB", "BLOCK", "PAGE"])
        .for_each(|(uuo, name)| define(name, uuo << 27, SymbolKind::Value));
    program.start = Some(Addr::new(0o141));
    assert_reassembles(&program);
}

#[test]
#[ignore = "needs SIMH's pdp10"]
fn simh_runs_what_we_write() {
    let folder = Folder::with(&[("sum.mac", SUM), ("load.do", "load a.sav\ngo\ne 1005\nquit\n")]);
    folder.run("asm sum.mac -o a.sav", 0);
    folder.run("asm sum.mac -o a.sim", 0);
    let simh = |script| {
        let output =
            std::process::Command::new("pdp10").arg(script).current_dir(&folder.0).output();
        String::from_utf8(output.expect("pdp10 is on PATH").stdout).unwrap()
    };
    assert!(simh("load.do").contains("1005:\t000000000067"));
    assert!(simh("a.sim").contains("HALT instruction, PC: 001000"));
}

#[test]
#[ignore = "needs ../shared"]
fn shared_benchmarks_give_their_words_and_counts() {
    let bench = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/bench");
    let expected: Value =
        serde_json::from_slice(&fs::read(bench.join("expected.json")).unwrap()).unwrap();
    for (name, figures) in expected.as_object().unwrap() {
        let bytes = fs::read(bench.join(format!("{name}.sav"))).unwrap();
        let output = Folder::with(&[]).piping(bytes, "run - -x 777 --json");
        let report: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(report["instructions"], figures["instructions"], "{name}");
        assert_eq!(report["blt_words"], figures["blt_words"], "{name}");
        assert_eq!(report["words"]["000777"], figures["word777"], "{name}");
    }
}

#[test]
fn a_source_is_known_by_its_content() {
    let folder = Folder::with(&[("sum.asm", SUM), ("h", "object-heap 1\n")]);
    let expected = folder.run("run sum.asm -x ANSWER", 0).0;
    assert!(expected.ends_with("001005: 000000000067\n"), "{expected}");
    assert_eq!(folder.piping(SUM, "run - -x ANSWER").stdout, expected.as_bytes());
    assert_eq!(folder.piping(format!("{SUM}\x1A"), "run - -x ANSWER").stdout, expected.as_bytes());
    let starter = folder.run("new -", 0).0;
    assert!(folder.piping(starter, "boot --collector -").status.success());
    assert!(folder.run("run h", 2).1.contains("it is a heap, not a program"));
}

#[test]
fn a_loop_round_a_long_blt_is_stopped() {
    let source = "LOC 700000\nS: MOVE 1,[1000,,1001]\nBLT 1,677777\nJRST S\nEND S\n";
    let folder = Folder::with(&[("blt.mac", source)]);
    let steps = 2_000_000_000_u64.div_ceil(0o676777) * 3 - 1;
    let (out, errors) = folder.run("run blt.mac --max-steps 100000000", 1);
    assert!(out.contains(&format!("instructions  {steps}\n")), "{out}");
    assert!(errors.contains("BLTs have moved"), "{errors}");
    let (out, errors) = folder.run("boot --collector blt.mac", 1);
    assert!(errors.contains("BLTs have moved"), "{errors}");
    assert!(out.contains(&format!(" {} ", halfword::text::count(steps))), "{out}");
    let out = folder.piping("continue", "debug blt.mac --max-steps 100000000").stdout;
    assert!(String::from_utf8_lossy(&out).contains(&format!("at step {steps}")));
}

#[test]
fn a_low_and_a_high_segment_bring_each_other() {
    let low = "LOC 120\n200,,400010\nLOC 140\nASCIZ /both/\nEND 400010";
    let folder = Folder::with(&[("low.mac", low)]);
    let header = [0o000200_400010, 0, 0o000140_001777, 0o000012_000000, 0, 0, 0, 0];
    let high = header.into_iter().chain([0o051140_000140, 0o047000_000012]).map(Word::new);
    let path = |name| folder.0.path().join(name);
    fs::write(path("a.shr"), Packing::Ascii.pack(&Vec::from_iter(high))).unwrap();
    let (_, errors) = folder.run("run a.shr", 0);
    assert!(errors.contains("a.shr is half a program, and there is no a.low"), "{errors}");
    folder.run("asm low.mac -o a.sav", 0);
    fs::rename(path("a.sav"), path("a.low")).unwrap();
    for name in ["a.shr", "a.low"] {
        assert_eq!(folder.run(&format!("run {name}"), 0).0, "both");
    }
}

#[test]
fn calls_that_the_monitor_lacks_are_named_afterwards() {
    let folder = Folder::with(&[("a.mac", "GO: GETTAB 1,\nOUTSTR [ASCIZ /OK/]\nEXIT\nEND GO")]);
    let (printed, errors) = folder.run("run a.mac", 0);
    assert_eq!(printed, "OK");
    assert!(errors.contains("lacks these calls, so they failed: GETTAB (CALLI 41)"), "{errors}");
    assert_eq!(folder.json("run a.mac", 0)["declined_calls"], json!(["GETTAB (CALLI 41)"]));
}

#[test]
fn a_guest_reads_a_program_in_any_packing_and_a_lossy_reading_is_named() {
    let reader = "GO: OPEN 1,[EXP 17,SIXBIT /SYS/,0]\nHALT .\nLOOKUP 1,[EXP SIXBIT /A/,SIXBIT /SAV/,0,0]\n\
        HALT .\nINPUT 1,[EXP <IOWD 2,1000>,0]\nINPUT 1,[EXP <IOWD 1,1002>,0]\nEXIT\nEND GO";
    let folder = Folder::with(&[("sum.mac", SUM), ("read.mac", reader)]);
    for packing in Packing::ALL {
        folder.run(&format!("asm sum.mac -o a.sav --packing {packing}"), 0);
        let words = packing.unpack(&fs::read(folder.0.path().join("a.sav")).unwrap());
        let (report, warnings) = folder.run("run read.mac -x 1000-1001", 0);
        let expected = format!("001000: {:012o}\n001001: {:012o}\n", words[0], words[1]);
        assert!(report.ends_with(&expected) && warnings.is_empty(), "{packing}: {report}");
    }
    fs::write(folder.0.path().join("a.sav"), "caf\u{e9}\n").unwrap();
    let (_, warnings) = folder.run("run read.mac", 0);
    assert_eq!(warnings.matches("warning: A.SAV has bytes outside ASCII").count(), 1);
}

#[test]
fn the_two_halves_of_a_program_may_have_generation_numbers() {
    let folder = Folder::with(&[("low.mac", "LOC 200\n7\nEND")]);
    folder.run("asm low.mac -o low.sav --packing ascii", 0);
    fs::rename(folder.0.path().join("low.sav"), folder.0.path().join("s.low.2")).unwrap();
    let mut segment = [Word::ZERO; 9];
    (segment[0], segment[8]) = (Word::new(0o400010), Word::new(0o254200_400010));
    fs::write(folder.0.path().join("s.shr.3"), Packing::Ascii.pack(&segment)).unwrap();
    for name in ["s.shr.3", "s.low.2"] {
        let report = folder.json(&format!("run {name} -x 200 --packing ascii"), 0);
        assert_eq!([&report["pc"], &report["words"]["000200"]], ["400010", "000000000007"]);
    }
}
