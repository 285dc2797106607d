//! The gate through which every command writes.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::Command;

use crate::support::{Sandbox, repository};

const HALFWORD: &str = env!("CARGO_BIN_EXE_halfword");
const SOURCE: &str = "TABLE:\n     1\nSTART: HALT . ;Mine\nEND START\n";
const OBJECTS: &str = "object-heap 1 ; mine\nroot a\na: INT 1\n";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("mine.mac", SOURCE);
    sandbox.write("mine.heap", OBJECTS);
    sandbox
}

fn files_in(sandbox: &Sandbox) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(sandbox.path("")).unwrap().map(|entry| entry.unwrap().path());
    entries.map(|path| (path.display().to_string(), fs::read(path).unwrap_or_default())).collect()
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, arguments: &str, cause: &str) {
    let before = files_in(sandbox);
    let ran = sandbox.run(arguments);
    assert_eq!((ran.code, &*ran.stdout), (2, ""), "{arguments}");
    assert!(ran.stderr.contains(cause), "{arguments}: {}", ran.stderr);
    assert!(files_in(sandbox) == before, "{arguments}");
}

#[track_caller]
fn succeed(sandbox: &Sandbox, arguments: &str) {
    let ran = sandbox.run(arguments);
    assert_eq!(ran.code, 0, "{arguments}: {}", ran.stderr);
}

/// Each flag or argument in the help that the gate answers for, as `COMMAND FLAG`.
fn writing_flags(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run("-h").stdout;
    let commands = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let mut flags = Vec::new();
    for command in commands.map_while(|line| line.split_whitespace().next()) {
        let help = sandbox.run(&format!("{command} -h")).stdout;
        let valued = help.lines().filter(|line| line.starts_with("  ") && line.contains(" <"));
        for line in valued.filter(|line| line.trim_start().starts_with(['-', '<'])) {
            let mut words = line.split_whitespace().take_while(|word| !word.starts_with('<'));
            let flag = [Some(command), words.find(|word| word.starts_with("--"))];
            let flag = flag.into_iter().flatten().collect::<Vec<_>>().join(" ");
            if sandbox.run(&format!("{flag} mine.mac/x")).stderr.contains("cannot write") {
                flags.push(flag);
            }
        }
    }
    flags
}

#[test]
fn every_flag_that_writes_is_guarded() {
    let sandbox = sandbox();
    sandbox.write("notes.txt", "My notes\n");
    sandbox.write("locked", "");
    fs::set_permissions(sandbox.path("locked"), Permissions::from_mode(0o444)).unwrap();
    let disguises = ["a.heap", "a.svg", "a.html", "a.rom", "a.lst"];
    disguises.iter().for_each(|name| sandbox.write(name, SOURCE));
    let flags = writing_flags(&sandbox);
    for known in ["new", "asm --listing", "race --output", "freebie --plot", "ecl --capture"] {
        assert!(flags.iter().any(|flag| flag == known), "{known} is not in {flags:?}");
    }
    for flag in &flags {
        for file in ["mine.mac", "notes.txt", "locked"].iter().chain(&disguises) {
            assert_refused(&sandbox, &format!("{flag} {file}"), "cannot write");
        }
        if !flag.ends_with("--capture") {
            assert_refused(&sandbox, &format!("{flag} locked"), "Permission denied");
            assert_refused(&sandbox, &format!("{flag} none/x"), "there is no folder none");
            assert_refused(&sandbox, &format!("{flag} ."), "it is a folder");
        }
    }
}

#[test]
fn nothing_but_the_gate_writes_a_file() {
    fn search(path: &Path) {
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| search(&entry.unwrap().path()));
        } else if !path.ends_with("destination.rs") {
            let text = fs::read_to_string(path).unwrap();
            for call in ["fs::write", "fs::rename", "File::create", "File::options", "OpenOptions"]
            {
                assert!(!text.contains(call), "{} has {call}", path.display());
            }
        }
    }
    search(&repository().join("crates/cli/src"));
}

#[test]
fn a_command_may_write_over_its_own_output_or_an_empty_file() {
    let sandbox = sandbox();
    for (index, command) in [
        "asm mine.mac --listing",
        "asm mine.mac -o",
        "asm mine.mac --packing ascii -o",
        "disasm mine.mac -o",
        "disasm --word 47000000012 --word 777777777777 --word 1000002 -o",
        "disasm mine.mac --word 254000000141 -o",
        "gen --pages 1 -o",
        "gen --pages 1 --marked -o",
        "boot mine.heap -o",
        "replay mine.heap -o",
        "freebie --paper --plot",
    ]
    .iter()
    .enumerate()
    {
        sandbox.write(&index.to_string(), "");
        (0..2).for_each(|_| succeed(&sandbox, &format!("{command} {index}")));
        succeed(&sandbox, &format!("{command} /dev/null"));
    }
    (0..2).for_each(|_| succeed(&sandbox, "disasm mine.mac -o again.mac"));
    assert_refused(&sandbox, "gen -o 0", "it is a listing, not a heap");
}

#[test]
fn a_name_does_not_make_a_foreign_file_ours() {
    let sandbox = sandbox();
    let boot_script = "set cpu its\nattach rp0 disk.dsk\nboot rp0\n";
    for (command, name, content) in [
        ("asm mine.mac -o", "a.exe", "\x7FELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"),
        ("asm mine.mac -o", "b.exe", "MZ\u{90}\0\x03\0\0\0\x04\0"),
        ("asm mine.mac -o", "a.rom", "NES\x1A\x02\x01\0\0"),
        ("asm mine.mac -o", "a.sav", "level 3, with 2 lives\n"),
        ("export mine.heap -o", "a.sim", boot_script),
        ("asm mine.mac --listing", "a.lst", "; mine\nA=1\n"),
        ("asm mine.mac --listing", "b.lst", "Shopping:\n     1 loaf\n     2 eggs\n"),
        ("replay mine.heap -o", "index.html", "<!doctype html>\n<title>Halfword</title>\n"),
        ("freebie --paper --plot", "logo.svg", "<svg xmlns=\"http://www.w3.org/2000/svg\"/>\n"),
        ("disasm --word 0 -o", "notes", "MOVE the desk\n"),
        ("disasm --word 0 -o", "part.mac", "EXIT\n"),
        ("gen -o", "README.md", "An example:\n\nobject-heap 1\n"),
        ("boot mine.heap -o", "typo.heap", "object heap 1\na: INT 1\n"),
        ("boot mine.heap -o", "form.heap", "marked-heap 1\na: INT 1\n"),
        ("gen --marked -o", "mine.heap", OBJECTS),
        ("test -o", "mine.heap", OBJECTS),
        ("test -o", "marked.heap", "marked-heap 1\nrelpag 1\n"),
        ("test -o", "kept.heap", "object-heap 1 ; halfword test\nINT 1 ; my note\n"),
    ] {
        sandbox.write(name, content);
        assert_refused(&sandbox, &format!("{command} {name}"), "remove it, or choose another name");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn neither_of_two_outputs_is_replaced_unless_both_are_written() {
    let sandbox = sandbox();
    sandbox.write("old", "");
    assert_refused(&sandbox, "asm mine.mac -o old --listing /dev/full", "cannot write /dev/full");
    assert_refused(&sandbox, "asm mine.mac -o /dev/full --listing old", "cannot write /dev/full");
}

#[test]
fn a_guest_cannot_change_an_input_of_its_run() {
    let sandbox = sandbox();
    let replace = "ENTER 1,FILE";
    let delete = "LOOKUP 1,FILE\nEXIT\nRENAME 1,[EXP 0,0,0,0]\nSKIPA\nEXIT\nOUTSTR REFUSED\nEXIT";
    sandbox.write("part.mac", "REFUSED: ASCIZ /refused/\n");
    sandbox.write("cmd.mac", "continue\n");
    for (command, calls) in [("run", replace), ("run", delete), ("debug", replace)] {
        for (name, is_input) in [("SELF", true), ("PART", true), ("CMD", true), ("MINE", false)] {
            let source = format!(
                "GO: OPEN 1,[EXP 17,SIXBIT /DSK/,0]\nHALT .\n{calls}\nOUTSTR REFUSED\nEXIT\n\
                 FILE: EXP SIXBIT /{name}/,SIXBIT /MAC/,0,0\n.INSERT part.mac\nEND GO\n"
            );
            sandbox.write("self.mac", &source);
            sandbox.write("mine.mac", SOURCE);
            let before = files_in(&sandbox);
            let mut halfword = Command::new(HALFWORD);
            halfword.args([command, "self.mac"]).current_dir(sandbox.path(""));
            let ran =
                halfword.stdin(File::open(sandbox.path("cmd.mac")).unwrap()).output().unwrap();
            let was_refused = String::from_utf8_lossy(&ran.stdout).contains("refused");
            let is_kept = files_in(&sandbox) == before;
            assert_eq!((was_refused, is_kept), (is_input, is_input), "{command} {name} {calls}");
        }
    }
}

#[test]
fn only_a_marked_heap_is_collected_in_place() {
    let sandbox = sandbox();
    assert_refused(&sandbox, "boot mine.heap -o mine.heap", "it is an object heap");
    succeed(&sandbox, "boot mine.heap -o after.heap");
    succeed(&sandbox, "boot after.heap -o after.heap");
    succeed(&sandbox, "reference after.heap -o after.heap");
}

#[test]
fn an_input_is_known_by_any_name() {
    let sandbox = sandbox();
    succeed(&sandbox, "asm mine.mac -o a.rom");
    fs::hard_link(sandbox.path("a.rom"), sandbox.path("hard.rom")).unwrap();
    symlink("a.rom", sandbox.path("soft.rom")).unwrap();
    for name in ["./a.rom", "hard.rom", "soft.rom"] {
        assert_refused(&sandbox, &format!("export --collector a.rom -o {name}"), "of the inputs");
    }
    sandbox.write("part.lst", "");
    sandbox.write("whole.mac", ".INSERT part.lst\n");
    assert_refused(&sandbox, "asm whole.mac --listing part.lst", "of the inputs");

    succeed(&sandbox, "boot mine.heap -o after.heap");
    let mut command = Command::new(HALFWORD);
    command.args(["boot", "-", "-o"]).arg(sandbox.path("after.heap"));
    let ran = command.stdin(File::open(sandbox.path("after.heap")).unwrap()).output().unwrap();
    assert!(String::from_utf8_lossy(&ran.stderr).contains("it is the standard input"));
}

#[test]
fn two_outputs_need_two_places() {
    let sandbox = sandbox();
    symlink("new", sandbox.path("link")).unwrap();
    for places in ["new --listing ./new", "new --listing link", "- --listing /dev/stdout"] {
        assert_refused(&sandbox, &format!("asm mine.mac -o {places}"), "another output");
    }
    succeed(&sandbox, "asm mine.mac -o link");
    assert!(sandbox.path("link").is_symlink() && sandbox.read("new").starts_with("halfword-rom"));
}

/// The limit on a file's size sends its signal in the very middle of a write.
#[test]
fn a_signal_during_a_write_leaves_nothing() {
    let sandbox = sandbox();
    let before = files_in(&sandbox);
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        "ulimit -c 0; ulimit -f 1; exec \"$0\" gen --pages 2 -o mine.heap",
        HALFWORD,
    ]);
    assert!(shell.current_dir(sandbox.path("")).status().unwrap().signal().is_some());
    assert!(files_in(&sandbox) == before);
}

/// As `nohup` ignores SIGHUP. The write then fails, and the command lives to say so.
#[test]
fn a_signal_that_is_ignored_stays_so_during_a_write() {
    let sandbox = sandbox();
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" gen --pages 2 -o mine.heap";
    let mut shell = Command::new("sh");
    let ran = shell.args(["-c", script, HALFWORD]).current_dir(sandbox.path("")).output().unwrap();
    assert_eq!(ran.status.code(), Some(2));
}

#[test]
fn no_control_character_of_an_input_is_printed() {
    let sandbox = sandbox();
    let controls = "\x1B[35m\x1B]0;x\x07\u{9B}";
    sandbox.write("bad.mac", &format!("START: JRST NONE ;{controls}\nEND START\n"));
    sandbox.write("loop.mac", &format!("START: JRST @. ;{controls}\nEND START\n"));
    sandbox.write("bad.heap", &format!("object-heap 1\n{controls}\n"));
    sandbox.write(&format!("{controls}.heap"), OBJECTS);
    succeed(&sandbox, "asm loop.mac -o loop.rom");
    for arguments in [
        "asm bad.mac --listing -",
        "asm loop.mac --listing -",
        "run loop.rom",
        "show bad.heap",
        &format!("show {controls}.heap"),
        &format!("gen -o {controls}/x"),
        &format!("--{controls}"),
    ] {
        let mut command = Command::new(HALFWORD);
        command.args(arguments.split(' ')).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR");
        let ran = command.current_dir(sandbox.path("")).output().unwrap();
        let printed = String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap();
        assert!(printed.contains("<U+009B>"), "{arguments}: {printed}");
        assert!(!printed.contains(['\x1B', '\x07', '\u{9B}']), "{arguments}: {printed:?}");
    }
}
