//! `halfword debug` with a script on its standard input.

use std::fs;

use tempfile::TempDir;

use crate::support::*;

const SUM: &str = "LOC 1000\nS: MOVEI 1,^D10\nL: ADDM 1,777\nSOJG 1,L\nHALT .\nEND S\n";

#[test]
fn a_failed_command_ends_a_script() {
    let (code, out, errors) = halfword(repository(), "debug", "echo one\n\nstpe\necho two\n");
    assert_eq!((code, &*out), (2, "one\n"));
    assert_eq!(errors, "error: <stdin>:3: there is no command `stpe`; did you mean `step`?\n");
    assert_eq!(halfword(repository(), "debug", "goto end\nstep\nquit\nstpe").0, 0);
}

#[test]
fn a_comment_may_follow_a_command() {
    let run = |script: &'static str| halfword(repository(), "debug examples/list.heap", script);
    let plain = run("step\nx 1000\necho a; b # c\n");
    assert!(plain.0 == 0 && plain.1.ends_with("a; b # c\n"), "{plain:?}");
    assert_eq!(run("step; it's one\nx 1000 # first word\necho a; b # c\n"), plain);
}

#[test]
fn a_script_may_be_saved_in_any_way() {
    let script = "; caf\u{e9}\nPHASE\tSweep\n\n\x0Cprint qmap\necho caf\u{e9}";
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let forms: [Vec<u8>; 8] = [
        format!("\u{FEFF}{script}").into(),
        script.replace('\n', "\r\n").into(),
        script.replace('\n', "\r").into(),
        format!("{script}\n\x1A\0\0").into(),
        script.chars().map(|character| character as u8).collect(),
        utf16(&format!("\u{FEFF}{script}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{script}"), u16::to_be_bytes),
        utf16(script, u16::to_le_bytes),
    ];
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("h"), read("examples/list.heap")).unwrap();
    let expected = halfword(folder.path(), "debug h", script);
    assert!(expected.1.contains("in sweep") && expected.1.ends_with("caf\u{e9}\n"), "{expected:?}");
    for form in forms {
        fs::write(folder.path().join("script"), &form).unwrap();
        assert_eq!(halfword(folder.path(), "debug h --script script", ""), expected);
        assert_eq!(halfword(folder.path(), "debug h", form), expected);
    }
}

#[test]
fn every_kind_of_program_file_opens() {
    let folder = TempDir::new().unwrap();
    let run = |arguments: &str| halfword(folder.path(), arguments, "continue\nx 777 decimal\n");
    fs::write(folder.path().join("sum.mac"), SUM).unwrap();
    let mut files = vec!["sum.mac".to_owned(), "sum.rom".to_owned(), "sum.sim".to_owned()];
    for packing in halfword_pdp10::files::Packing::ALL {
        files.extend(["sav", "exe"].map(|kind| format!("sum.{kind} --packing {}", packing.name())));
    }
    for (index, file) in files.iter().enumerate() {
        assert!(index == 0 || run(&format!("asm sum.mac -o {file}")).0 == 0);
        let (code, out, errors) = run(&format!("debug {file}"));
        assert!(code == 0 && out.ends_with("  55\n"), "{file}: {out}{errors}");
    }
}

#[test]
fn at_and_the_step_limit() {
    let (_, out, _) = halfword(repository(), "debug --at 500 --max-steps 600", "continue\n");
    assert!(out.starts_with("at step 500 in mark") && out.contains("at step 600"), "{out}");
    assert!(out.contains("the step limit (--max-steps)."), "{out}");
    let (_, out, _) = halfword(repository(), "debug --max-steps 600", "diverge\n");
    assert!(out.contains("within 600 steps; --max-steps raises the limit\n"), "{out}");
}

#[test]
fn what_cannot_be_debugged_is_bad_usage() {
    // Each system has its own words for this.
    let missing = format!(": {}", fs::read("missing.heap").unwrap_err());
    let errors = [
        "--tui",
        "missing.heap",
        "examples",
        "examples/draft-slide.mac --collector x.mac",
        "examples/list.heap --start 5",
        "examples/list.heap --input examples/list.heap",
        "- --script -",
    ]
    .map(|arguments| {
        let (code, _, errors) = halfword(repository(), &format!("debug {arguments}"), "");
        assert_eq!(code, 2, "{arguments}");
        errors.lines().next().unwrap().replace(&missing, "")
    });
    insta::assert_snapshot!(errors.join("\n"));
}

#[test]
fn standard_input_may_be_the_program_if_the_commands_are_elsewhere() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("script"), "continue\nx 777 decimal").unwrap();
    let (code, out, _) = halfword(folder.path(), "debug - --script script", SUM);
    assert!(code == 0 && out.ends_with(" 55\n"), "{out}");
    let (code, _, errors) = halfword(folder.path(), "debug -", SUM);
    assert!(code == 2 && errors.contains("--script"), "{errors}");
}

#[test]
fn habits_from_gdb_and_pasted_colours_are_answered() {
    let answer = |script: &str| halfword(repository(), "debug", script);
    assert_eq!(answer("info registers"), answer("regs"));
    assert!(answer("x/4i START").2.contains("use `x ADDR COUNT FORMAT`"));
    assert!(answer("run").2.contains("use `goto start`"));
    assert!(answer("\x1B[1mstep\x1B[0m").2.contains("<stdin>:1: this holds a terminal's colour"));
}

#[test]
fn a_debugger_may_be_moved_into_catch_unwind() {
    let target = halfword_debugger::Target::bare(halfword_pdp10::Program::default());
    assert!(std::panic::catch_unwind(|| size_of_val(&target)).is_ok());
    let mut debugger = halfword_debugger::Debugger::new(target);
    assert!(std::panic::catch_unwind(move || debugger.execute("where").is_ok()).unwrap());
}
