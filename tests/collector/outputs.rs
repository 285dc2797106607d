//! The gate through which every command writes.
#![cfg(unix)]

use std::collections::BTreeMap;
use std::fs::{self, File, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Output};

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

/// Runs a script in which `halfword` is the command.
fn shell(sandbox: &Sandbox, script: &str) -> Output {
    let script = format!("halfword() {{ \"$0\" \"$@\"; }}; set -e; ulimit -c 0; {script}");
    Command::new("sh")
        .args(["-c", &script, HALFWORD])
        .current_dir(sandbox.path(""))
        .output()
        .unwrap()
}

/// Gives what the script printed on standard error.
#[track_caller]
fn succeed_in_shell(sandbox: &Sandbox, script: &str) -> String {
    let ran = shell(sandbox, script);
    let said = String::from_utf8(ran.stderr).unwrap();
    assert!(ran.status.success(), "{script}: {said}");
    said
}

fn backups_in(sandbox: &Sandbox) -> usize {
    files_in(sandbox).keys().filter(|name| name.ends_with('~')).count()
}

/// Whether the file system can hold the attribute by which our own output is known.
fn has_attributes(sandbox: &Sandbox) -> bool {
    xattr::set(sandbox.path("mine.mac"), "user.test", b"1").is_ok()
}

/// A command for each kind of output, and another that writes other bytes.
const WRITERS: [[&str; 2]; 9] = [
    ["asm mine.mac --listing", "asm other.mac --listing"],
    ["asm mine.mac -o", "asm other.mac --packing ascii -o"],
    ["disasm mine.mac -o", "disasm --word 47000000012 -o"],
    ["gen --pages 1 -o", "gen --pages 2 -o"],
    ["gen --pages 1 --marked -o", "gen --pages 1 -o"],
    ["boot mine.heap -o", "reference -o"],
    ["export mine.heap -o", "export mine.heap --collector wegbreit -o"],
    ["replay mine.heap -o", "replay mine.heap --grain 8 -o"],
    ["freebie --paper --plot", "gen --pages 1 -o"],
];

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
    sandbox.write("locked", "");
    fs::set_permissions(sandbox.path("locked"), Permissions::from_mode(0o444)).unwrap();
    let flags = writing_flags(&sandbox);
    for known in ["new", "asm --listing", "race --output", "freebie --plot", "ecl --capture"] {
        assert!(flags.iter().any(|flag| flag == known), "{known} is not in {flags:?}");
    }
    for flag in &flags {
        assert_refused(&sandbox, &format!("{flag} locked"), "cannot write");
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
        if path.file_stem().is_some_and(|name| name == "destination") {
            return;
        }
        if path.is_dir() {
            path.read_dir().unwrap().for_each(|entry| search(&entry.unwrap().path()));
        } else {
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
fn a_rerun_leaves_no_litter_and_any_edit_is_kept() {
    for [command, other] in WRITERS {
        let sandbox = sandbox();
        sandbox.write("other.mac", "START: JRST .\nEND START\n");
        sandbox.write("out", "");
        for command in [command, command, other, command] {
            succeed(&sandbox, &format!("{command} out"));
        }
        let litter = backups_in(&sandbox);
        assert!(litter == 0 || !has_attributes(&sandbox), "{command}");

        let mut edited = fs::read(sandbox.path("out")).unwrap();
        let middle = edited.len() / 2;
        edited[middle] ^= 1;
        fs::write(sandbox.path("out"), &edited).unwrap();
        succeed(&sandbox, &format!("{command} out"));
        let backup = sandbox.path(&format!("out.~{}~", litter + 1));
        assert!(fs::read(backup).unwrap() == edited, "{command}");
        succeed(&sandbox, &format!("{command} /dev/null"));
    }
}

#[test]
fn a_generated_heap_is_known_by_its_content_alone() {
    for options in ["--pages 2 --seed 9", "--profile uniform --pages 1 --size 8 --live 5"] {
        for (edit, backups) in [("", 0), ("; mine\n", 1)] {
            let sandbox = sandbox();
            sandbox.write("a.heap", &(sandbox.run(&format!("gen {options}")).stdout + edit));
            succeed(&sandbox, "boot a.heap -o a.heap");
            assert_eq!(backups_in(&sandbox), backups, "{options}");
        }
    }
}

#[test]
fn a_typed_file_is_kept_under_the_next_number() {
    let sandbox = sandbox();
    sandbox.write("out.~9~", "older");
    let typed = [OBJECTS, SOURCE, "marked-heap 1\nrelpag 1\n", "d 001000 201040000005\nquit\n"];
    for (number, ([command, _], text)) in (10..).zip(WRITERS.iter().zip(typed.iter().cycle())) {
        sandbox.write("out", text);
        let ran = sandbox.run(&format!("{command} out"));
        let backup = format!("out.~{number}~");
        assert_eq!((ran.code, ran.stderr), (0, format!("Kept the old out as {backup}\n")));
        assert_eq!(sandbox.read(&backup), *text);
    }
}

#[test]
fn scripts_of_the_first_release_work() {
    for script in [
        "halfword gen --pages 2 -o a.heap; halfword boot a.heap -o a.heap",
        "halfword boot - -o mine.heap <mine.heap",
        ": >t; halfword gen --pages 1 -o t; halfword replay mine.heap -o t",
        "echo >a.heap; halfword boot mine.heap -o a.heap",
        "halfword boot mine.heap -o /dev/stdout --json",
        "halfword asm mine.mac -o /dev/stdout --listing /dev/stderr 2>&1",
        "ln mine.mac hard; halfword asm mine.mac --listing hard; grep -q ^TABLE mine.mac",
    ] {
        succeed_in_shell(&sandbox(), script);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_descriptor_is_written_as_the_shell_would_write_it() {
    let heap = sandbox().run("gen --pages 1").stdout;
    for (script, before, backups) in [
        ("echo log >out; gen /dev/stdout >>out", "log\n", 0),
        ("echo log >out; gen /dev/stderr 2>>out", "log\n", 0),
        ("{ echo log >&2; gen /dev/fd/2; } 2>out", "log\n", 0),
        ("echo log >out; gen /dev/fd/3 3>>out", "log\n", 0),
        ("echo typed >out; exec 3<>out; gen /dev/fd/3; test out -ef /dev/fd/3", "", 1),
        ("exec 3<>gone; rm gone; gen /dev/fd/3; gen /proc/self/fd/3; cat <&3 >out", "", 0),
    ] {
        let sandbox = sandbox();
        succeed_in_shell(&sandbox, &script.replace("gen ", "halfword gen --pages 1 -o "));
        assert!(sandbox.read("out") == format!("{before}{heap}"), "{script}");
        assert_eq!(files_in(&sandbox).len(), 3 + backups, "{script}");
    }
}

#[test]
fn the_owner_and_permissions_stay_and_a_split_link_is_reported() {
    let sandbox = sandbox();
    let out = sandbox.path("out");
    sandbox.write("out", "");
    // Only root can give a file away.
    let _ = chown(&out, Some(1234), Some(5678));
    fs::set_permissions(&out, Permissions::from_mode(0o4750)).unwrap();
    let old = out.metadata().unwrap();
    let said = succeed_in_shell(&sandbox, "ln out link; halfword gen --pages 1 -o out");
    assert_eq!(said, "warning: out is a new file: its other hard links keep the old content\n");
    let new = out.metadata().unwrap();
    assert_eq!((new.uid(), new.gid(), new.mode() & 0o7777), (old.uid(), old.gid(), 0o750));
}

#[test]
#[cfg(unix)]
fn attributes_stay() {
    let sandbox = sandbox();
    sandbox.write("out", "");
    // Not every file system has them.
    let note =
        xattr::set(sandbox.path("out"), "user.note", b"mine").ok().map(|()| b"mine".to_vec());
    assert_eq!(succeed_in_shell(&sandbox, "halfword gen --pages 1 -o out"), "");
    assert_eq!(xattr::get(sandbox.path("out"), "user.note").ok().flatten(), note);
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
fn a_typed_heap_that_is_collected_in_place_is_kept() {
    for command in ["boot", "reference"] {
        let sandbox = sandbox();
        (0..2).for_each(|_| succeed(&sandbox, &format!("{command} mine.heap -o ./mine.heap")));
        assert_eq!((sandbox.read("mine.heap.~1~"), backups_in(&sandbox)), (OBJECTS.to_owned(), 1));
        assert!(sandbox.read("mine.heap").starts_with("marked-heap"));
    }
}

#[test]
fn no_other_input_is_replaced() {
    let sandbox = sandbox();
    succeed(&sandbox, "asm mine.mac -o a.rom");
    symlink("a.rom", sandbox.path("soft.rom")).unwrap();
    for name in ["./a.rom", "soft.rom"] {
        assert_refused(&sandbox, &format!("boot --collector a.rom -o {name}"), "of the inputs");
    }
    sandbox.write("part.lst", "");
    sandbox.write("whole.mac", ".INSERT part.lst\n");
    assert_refused(&sandbox, "asm whole.mac --listing part.lst", "of the inputs");
    assert_refused(&sandbox, "replay mine.heap -o mine.heap", "of the inputs");
    assert_refused(&sandbox, "new mine.mac", "exists already");
}

#[test]
fn two_outputs_need_two_places() {
    let sandbox = sandbox();
    symlink("new", sandbox.path("link")).unwrap();
    for places in ["new --listing ./new", "new --listing link", "- --listing -"] {
        assert_refused(&sandbox, &format!("asm mine.mac -o {places}"), "another output");
    }
    succeed(&sandbox, "asm mine.mac -o link");
    assert!(sandbox.path("link").is_symlink() && sandbox.read("new").starts_with("halfword-rom"));
}

/// The limit on a file's size sends its signal in the very middle of a write.
#[test]
fn a_signal_during_a_write_leaves_nothing() {
    let sandbox = sandbox();
    let guest = "GO: OPEN 1,[EXP 17,SIXBIT /DSK/,0]\nHALT .\nENTER 1,[EXP SIXBIT /OUT/,0,0,0]\n\
                 HALT .\nOUTPUT 1,LIST\nCLOSE 1,\nEXIT\nLIST: IOWD 1000,140\n0\nBLOCK 1000\n1\nEND GO\n";
    sandbox.write("guest.mac", guest);
    let before = files_in(&sandbox);
    for arguments in ["gen --pages 2 -o mine.heap", "run guest.mac"] {
        let ran = shell(&sandbox, &format!("ulimit -f 1; exec \"$0\" {arguments}"));
        assert!(ran.status.signal().is_some(), "{arguments}");
        assert!(files_in(&sandbox) == before, "{arguments}");
    }
}

#[test]
#[ignore = "needs ECL in ECL_DIR"]
fn outside_a_signal_removes_the_folders_of_a_sweep_on_ecl() {
    let sandbox = sandbox();
    sandbox.write("endless.ecl", "REPEAT 1 END;\n");
    let script = "mkdir tmp; TMPDIR=$PWD/tmp \"$0\" freebie --ecl \"${ECL_DIR?}\" endless.ecl &
        until ls -d tmp/.tmp*/.tmp*; do kill -0 $!; sleep 0.1; done
        kill $!; wait $! || test $? = 143; rmdir tmp";
    succeed_in_shell(&sandbox, script);
}

/// As `nohup` ignores SIGHUP. The write then fails, and the command lives to say so.
#[test]
fn a_signal_that_is_ignored_stays_so_during_a_write() {
    let sandbox = sandbox();
    let before = files_in(&sandbox);
    let ran = shell(&sandbox, "trap '' XFSZ; ulimit -f 1; halfword gen --pages 2 -o mine.heap");
    assert!(files_in(&sandbox) == before);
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
