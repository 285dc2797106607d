//! `--splice`, and ECL's own bugs, on the real ECL.

use std::fs;
use std::path::Path;

use assert_cmd::cargo::cargo_bin_cmd;
use halfword::heap::Mark;
use halfword::lab::ecl::{Audit, Finding, Spliced, suits};
use halfword::pdp10::Word;
use halfword::pdp10::cpu::Stop;
use halfword::tops10::ecl::{Ecl, Image};
use halfword::tops10::{Clock, Pause, System};
use halfword::{Options, Verdict, collectors, heap, splice};
use tempfile::TempDir;

use crate::{SPACES, Session, ecl, examples, real_ecl};

const COMPACT: &str = "RECLAIM(0, NIL, FALSE, 1);\nPRINT(6 * 7);\n";

fn file(path: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn run(arguments: &str, typed: impl Into<Vec<u8>>) -> Session {
    let arguments = format!("--zero-clock {arguments}");
    ecl(&real_ecl(), &Vec::from_iter(arguments.split_whitespace()), typed)
}

#[track_caller]
fn assert_ends(session: &Session, code: i32, notes: &[&str]) {
    assert_eq!(session.code, Some(code), "{}", session.notes);
    assert!(notes.iter().all(|note| session.notes.contains(note)), "{}", session.notes);
}

/// The starter, with each entry of its table stored one place too high.
fn write_wrong_collector(folder: &TempDir) -> String {
    let source = collectors::STARTER.replace("MOVEM NEW,DEST(MAPWD)", "MOVEM NEW,DEST+1(MAPWD)");
    assert_ne!(source, collectors::STARTER);
    write_collector(folder, "wrong.mac", &source)
}

fn write_collector(folder: &TempDir, name: &str, source: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, source).unwrap();
    path.display().to_string()
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_the_examples_print_the_same_and_every_compaction_matches() {
    let examples = examples::run_all(&real_ecl()).unwrap();
    let sum = |figure: fn(&examples::Example) -> u64| examples.iter().map(figure).sum::<u64>();
    let (original, table) = (sum(|it| it.checked.original), examples::table(&examples));
    println!("{table}");
    assert!(table.contains(&format!("| all | 36 | {original} |")));
    assert!(10 * sum(|it| it.checked.ours) <= 7 * original);
    assert!(100 * sum(|it| it.spliced.adapter + it.spliced.sweep) <= 8 * original);
    assert!(examples.iter().all(|it| it.path.is_file() && it.instructions > it.checked.original));

    let roms = collectors::names().map(|name| (name, collectors::rom(name).unwrap()));
    let is_sliding = |name: &str| ["ecl", "wegbreit", "haddon-waite", "compressor"].contains(&name);
    for (name, rom) in roms.filter(|(name, _)| is_sliding(name)) {
        for (example, [before, after]) in examples.iter().map(|it| (&it.name, &it.heaps[1])) {
            let before = heap::parse(example, before).unwrap();
            let report = halfword::boot(&before, &rom, &Options::default()).unwrap();
            let Verdict::Match(result) = report.verdict else { panic!("{name} on {example}") };
            assert!(result.heap.to_marked_text() == *after, "{name} on {example}");
        }
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_collector_is_spliced_or_else_refused() {
    let expected = run("", SPACES).printed;
    for name in collectors::names() {
        let session = run(&format!("--splice --collector {name}"), SPACES);
        if suits(&collectors::rom(name).unwrap()).is_err() {
            assert_ends(&session, 2, &["does not suit ECL", "it needs"]);
            assert_eq!(session.printed, "");
        } else if session.code == Some(0) {
            assert_eq!(session.printed, expected, "{name}");
        } else {
            assert_eq!(name, "mark-sweep", "{}", session.notes);
            assert_ends(&session, 2, &["does not suit the heap of compaction", "reserve"]);
            assert!(!session.notes.contains("wrong"), "{}", session.notes);
        }
    }
    assert_ends(&run("--splice --collector mark-sweep", COMPACT), 0, &["1 right"]);
    for arguments in ["--check", "--check --splice"] {
        let session = run(&format!("{arguments} --collector mark-sweep"), COMPACT);
        assert_ends(&session, 2, &["in another way than Conrad's"]);
        assert_eq!(session.printed, "");
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_capture_is_the_same_with_either_compactor() {
    for (typed, files) in
        [(b"STACKS(8); STACKS(3);\n".to_vec(), 4), (file("examples/ecl/paths.ecl"), 2)]
    {
        let [original, spliced] =
            ["", "--splice"].map(|it| run(&format!("{it} --capture ."), typed.clone()));
        let names = original.work.path().read_dir().unwrap().map(|it| it.unwrap().file_name());
        let names = Vec::from_iter(names.map(|name| name.into_string().unwrap()));
        assert!(names.len() >= files, "{names:?}");
        for name in names {
            let [theirs, ours] = [&original, &spliced].map(|it| {
                let text = fs::read_to_string(it.work.path().join(&name)).unwrap();
                let mut heap = heap::parse(&name, &text).unwrap();
                // A stack that has just grown has junk in the words that it has not used.
                let stacks = Vec::from_iter(heap.spaces[1..4].iter().flat_map(|it| it.addresses()));
                for addr in stacks {
                    if heap.mark(addr) == Mark::Data {
                        heap.set(addr, Word::ZERO, Mark::Data);
                    }
                }
                heap
            });
            assert!(theirs == ours, "{name}");
        }
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_step_limit_in_a_compaction_names_its_line_and_blames_nothing() {
    let folder = TempDir::new().unwrap();
    let starter = write_collector(&folder, "mine.mac", collectors::STARTER);
    let session = run(&format!("--splice --collector {starter} --max-steps 1000000"), COMPACT);
    assert_ends(
        &session,
        1,
        &["reached the step limit of 1000000", "mine.mac:", "in compaction 1"],
    );
    assert!(!session.notes.contains("wrong"), "{}", session.notes);
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_core_runs_out_as_in_the_original() {
    for (program, notes) in [("refused", "aborted for lack of core"), ("core-limit", "match")] {
        let program = file(&format!("tests/fixtures/ecl/{program}.ecl"));
        let [original, spliced] =
            ["--check", "--check --splice"].map(|it| run(it, program.clone()));
        assert_ends(&original, 0, &[notes]);
        assert_ends(&spliced, 0, &[notes]);
        assert_eq!(spliced.printed, original.printed);
    }
    let printed = run("", "RECLAIM(95000, INT, FALSE, 1);\nPEEK(MAXSIZE) GT 220\x1B").printed;
    assert!(printed.contains("TRUE") && !printed.contains("ABORTING"), "{printed}");
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_control_c_during_a_compaction_breaks_in_after_it() {
    let image = Image::open(real_ecl()).unwrap();
    let interrupted = |is_spliced: bool, steps: u64| {
        let work = TempDir::new().unwrap();
        let (mut ecl, mut machine) = Ecl::boot(&image, work.path());
        ecl.monitor().set_clock(Clock::Zero);
        let mut audit = if is_spliced {
            let (adapter, rom) = (splice::adapter().unwrap(), collectors::rom("ecl").unwrap());
            let spliced = Spliced::new(ecl, &mut machine, &adapter, rom, &Options::default());
            Audit::of_splice(spliced.unwrap(), &mut machine, true)
        } else {
            Audit::of_original(ecl, &mut machine, Some(collectors::rom("ecl").unwrap()))
        };
        audit.monitor().type_in("BEGIN RECLAIM(0, NIL, FALSE, 1); REPEAT 1 END END;\n");
        assert_eq!(
            audit.run(&mut machine, 9_000_000, None, &mut |_, _| {}),
            Pause::Machine(Stop::Breakpoint)
        );
        audit.notice(&machine);
        assert_eq!(
            audit.run(&mut machine, steps, None, &mut |_, _| {}),
            Pause::Machine(Stop::OutOfSteps)
        );
        audit.monitor().reenter(&machine).unwrap().apply(&mut machine);
        let mut printed = Vec::new();
        while audit.run(&mut machine, 9_000_000, None, &mut |_, it| printed.extend(&it.printed))
            == Pause::Machine(Stop::Breakpoint)
        {
            audit.notice(&machine);
        }
        assert!(printed.ends_with(b"1:>"), "{}", String::from_utf8_lossy(&printed));
        printed.extend(audit.run_program(&mut machine, COMPACT, drop).0);
        assert_eq!(audit.tally().findings, [Finding::Right; 2], "after {steps} steps");
        String::from_utf8(printed).unwrap()
    };
    let expected = interrupted(false, 30_000);
    assert!(expected.contains("42"), "{expected}");
    for steps in [2, 3_000, 30_000] {
        assert_eq!(interrupted(true, steps), expected, "after {steps} steps");
    }
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_wrong_collector_stops_ecl_and_its_heap_can_be_captured() {
    let folder = TempDir::new().unwrap();
    let wrong = write_wrong_collector(&folder);
    let session = run(&format!("--splice --collector {wrong}"), COMPACT);
    assert_ends(&session, 1, &["is wrong in compaction 1", "wrong.mac:", "--capture"]);
    assert!(!session.printed.contains("42"));

    let session = run(&format!("--splice --collector {wrong} --capture heaps"), COMPACT);
    let heap = session.work.path().join("heaps/001.heap");
    cargo_bin_cmd!("halfword").arg("boot").arg(&heap).assert().code(0);
    cargo_bin_cmd!("halfword")
        .arg("boot")
        .arg(&heap)
        .args(["--collector", &wrong])
        .assert()
        .code(1);

    let source = collectors::STARTER.replace("$FIXUP:", "$FIXUP: SETZM 401000\n");
    let wild = write_collector(&folder, "wild.mac", &source);
    let session = run(&format!("--splice --collector {wild} --capture heaps"), COMPACT);
    assert_ends(&session, 1, &["ECL's code", &format!("--splice --collector {wild} --input FILE")]);
    assert!(!session.notes.contains("debug heaps"), "{}", session.notes);
    let shown = debug(&["--splice", "--collector", &wild], COMPACT.as_bytes(), "diverge\n");
    assert!(shown.contains("a store in 401000, which is in ECL's code"), "{shown}");
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_ecls_own_bugs_are_mended_or_named() {
    let bug = |name: &str| file(&format!("examples/ecl/bugs/{name}.ecl"));
    for arguments in ["--check", "--splice --check"] {
        let session = run(arguments, bug("path-corrupts"));
        assert_ends(&session, 0, &["1 of 1"]);
        assert!(session.printed.contains(&"30000 ".repeat(6)));
        assert_ends(&run(arguments, bug("path-hang")), 0, &["1 of 1"]);
        assert_ends(&run(arguments, bug("vector-of-one")), 1, &["VECTOR(1, pointer)"]);
        assert_ends(&run(arguments, bug("path-dropped")), 1, &["DELETE\\PATH"]);
    }
    let shown = run("--check --show-path-bug", bug("path-corrupts"));
    assert_ends(&shown, 1, &["DIFFERENT", "ECL's path bug"]);
    assert!(shown.printed.contains("14128"));
    let hung = run("--check --show-path-bug --max-steps 9000000", bug("path-hang"));
    assert_ends(&hung, 1, &["stopped in compaction 1", "ECL's path bug"]);
    assert!(!hung.notes.contains("never compacted"));
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_check_of_nothing_is_a_warning_or_an_error() {
    assert_ends(&run("--check", "1;"), 0, &["warning: nothing was compared"]);
    assert_ends(&run("--check --strict", "1;"), 1, &["error: nothing was compared"]);
    assert_ends(&run("--splice", "1;"), 0, &["warning: nothing was judged: ECL never compacted"]);
    assert_ends(&run("--splice --strict", COMPACT), 0, &["1 compaction, 1 right", "adapter"]);
    assert_ends(&run("--check --strict", "RECLAIM(125000, INT);"), 1, &["0 of 1", "1 aborted"]);
}

fn debug(arguments: &[&str], typed: &[u8], script: &str) -> String {
    let work = TempDir::new().unwrap();
    fs::write(work.path().join("typed.ecl"), typed).unwrap();
    let mut command = cargo_bin_cmd!("halfword");
    command.current_dir(&work).arg("debug").arg(real_ecl()).args(["--input", "typed.ecl"]);
    let output = command.args(arguments).write_stdin(script).output().unwrap();
    let [printed, notes] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert!(output.status.success(), "{printed}{notes}");
    printed
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_the_debugger_shows_either_compactors_tables() {
    let views = "qmap\nbitmap\nfreelist\nplan\ndirectory\nreloc 40000\n";
    let phases = ["task", "plan", "directory", "relocate", "slide", "shuffle", "fixup"];
    let script = phases.map(|phase| format!("phase {phase}\nstep 300\n{views}")).concat();
    let script = format!("{script}phase\n{views}goto end\n{views}diverge\n");
    let relocations = [&[][..], &["--splice"]].map(|arguments| {
        let shown = debug(arguments, COMPACT.as_bytes(), &script);
        for expected in ["  UHEAP ", " marked.", "in place of size", "RELPAG is 12", "entries at"] {
            assert!(shown.contains(expected), "{expected} in {shown}");
        }
        assert!(shown.contains("Nothing diverges in 1 compaction."), "{shown}");
        shown
            .lines()
            .find(|line| line.starts_with("040000 ") && line.contains(" = "))
            .unwrap()
            .to_owned()
    });
    assert_eq!(relocations[0], relocations[1]);
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_the_debugger_steps_into_the_splice_and_finds_what_is_wrong() {
    let script = "break SPLICE\ncontinue\nback\nstep\nphase relocate\nphase task\nreverse-phase\n";
    let shown = debug(&["--splice"], COMPACT.as_bytes(), script);
    for expected in ["GCOL+26 (406231)", "PUSHJ CP,SPLICE", "splice.mac:", "ecl.mac:", "RESUME"] {
        assert!(shown.contains(expected), "{expected} in {shown}");
    }
    let folder = TempDir::new().unwrap();
    let wrong = write_wrong_collector(&folder);
    let script = "continue\ndiverge\n";
    let shown = debug(&["--splice", "--collector", &wrong], COMPACT.as_bytes(), script);
    assert!(shown.contains("ECL may not go on") && shown.contains("wrong.mac:"), "{shown}");
    let shown =
        debug(&["--show-path-bug"], &file("examples/ecl/bugs/path-corrupts.ecl"), "diverge\n");
    assert!(shown.contains("ECL's path bug"), "{shown}");
    let shown = debug(&["--splice"], &file("examples/ecl/bugs/vector-of-one.ecl"), "diverge\n");
    assert!(shown.contains("VECTOR(1, pointer)"), "{shown}");
}

#[test]
#[ignore = "needs ECL_DIR"]
fn outside_a_variable_that_is_never_reset_spoils_the_second_compaction() {
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/bugs/stale-counter.mac");
    let session = run(&format!("--splice --collector {source}"), COMPACT.repeat(2));
    assert_ends(&session, 1, &["is wrong in compaction 2"]);
}
