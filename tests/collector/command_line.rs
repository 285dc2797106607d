//! `boot`, `reference` and `export` as a user meets them.

use crate::random_heaps::random_heap;
use crate::support::Sandbox;

const BEFORE: &str = "\
marked-heap 1
relpag 2
space ATOM 1
space DTPR 3 5
space INT
reserve INT 1
000200 000000,,005001 R
001000 000007,,000042 -
003010 001000,,000000 LR
005001 000003,,003010 R
";

const AFTER: &str = "\
marked-heap 1
relpag 2
space ATOM 1
space DTPR 2
space INT 3
000200 000000,,002001 R
001000 000007,,000042 -
002000 001000,,000000 LR
002001 000003,,002000 R
";

fn sandbox_with(heap: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("my.heap", heap);
    sandbox.write("old.heap", "marked-heap 1 ; precious");
    sandbox
}

#[test]
fn boot_alone_collects_the_built_in_heap() {
    let ran = Sandbox::new().run("boot");
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn the_machine_and_the_reference_write_the_same_heap() {
    let sandbox = sandbox_with(BEFORE);
    assert_eq!(sandbox.run("boot my.heap -o machine.heap").code, 0);
    assert_eq!(sandbox.run("reference my.heap -o rust.heap").code, 0);
    assert_eq!(sandbox.read("machine.heap"), AFTER);
    assert_eq!(sandbox.read("rust.heap"), AFTER);
    assert_eq!(sandbox.run("boot my.heap -o -").stdout, AFTER);
}

#[test]
fn the_phases_add_up_to_the_totals() {
    let report = Sandbox::new().run("boot --json").json();
    let steps = |phase: &serde_json::Value| phase["instructions"].as_u64().unwrap();
    let steps: Vec<u64> = report["phases"].as_array().unwrap().iter().map(steps).collect();
    assert_eq!(steps.len(), 8);
    assert_eq!(report["instructions"], steps.iter().sum::<u64>());
    assert_eq!(report["compactor_instructions"], steps[2..].iter().sum::<u64>());
}

#[test]
fn a_plan_that_does_not_fit_says_so_and_writes_nothing() {
    let sandbox = sandbox_with(&BEFORE.replace("reserve INT 1", "reserve INT 700000"));
    for command in ["boot", "reference"] {
        let ran = sandbox.run(&format!("{command} my.heap -o old.heap"));
        assert_eq!(ran.code, 1);
        assert!(ran.stderr.contains("the plan does not fit"), "{}", ran.stderr);
        assert_eq!(sandbox.read("old.heap"), "marked-heap 1 ; precious");
    }
}

#[test]
fn a_pointer_to_a_free_word_is_bad_input() {
    let sandbox = sandbox_with(&BEFORE.replace(",,003010", ",,003011"));
    for command in ["boot", "reference"] {
        let ran = sandbox.run(&format!("{command} my.heap -o old.heap"));
        assert_eq!(ran.code, 2);
        assert!(ran.stderr.contains("my.heap:10"), "{}", ran.stderr);
        assert_eq!(sandbox.read("old.heap"), "marked-heap 1 ; precious");
    }
}

#[test]
fn what_cannot_be_a_collector_is_bad_input() {
    let sandbox = Sandbox::new();
    let interface = ".INSERT common/interface.mac\n";
    sandbox.write("low.mac", "GO: HALT .\nEND GO\n");
    sandbox.write("endless.mac", &format!("{interface}HALT .\nEND\n"));
    sandbox
        .write("judge.mac", &format!("{interface}JUDGE==<SIXBIT /BAKER/>\nGO: HALT .\nEND GO\n"));
    let message = |collector: &str| {
        let ran = sandbox.run(&format!("boot --collector {collector}"));
        assert_eq!(ran.code, 2);
        ran.stderr
    };
    insta::assert_snapshot!(["low.mac", "endless.mac", "judge.mac", "elc"].map(message).concat());
}

#[test]
fn an_exported_program_runs_by_itself_in_as_many_steps() {
    let sandbox = sandbox_with(BEFORE);
    let steps = sandbox.run("boot my.heap --json").json()["instructions"].clone();
    for program in ["my.sav", "my.sim", "my.exe"] {
        assert_eq!(sandbox.run(&format!("export my.heap -o {program}")).code, 0);
        let report = sandbox.run(&format!("run {program} --json")).json();
        assert_eq!((&report["stop"], &report["instructions"]), (&"halt".into(), &steps));
    }
}

#[test]
fn the_starter_collector_matches_and_never_replaces_a_file() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("new mine.mac").code, 0);
    for seed in 0..8 {
        sandbox.write("my.heap", &random_heap(seed).to_marked_text());
        let ran = sandbox.run("boot my.heap --collector mine.mac");
        assert_eq!((ran.code, ran.stderr.as_str()), (0, ""), "seed {seed}");
    }
    assert_eq!(sandbox.run("boot --collector mine.mac").code, 0);

    sandbox.write("mine.mac", "a week's work");
    assert_eq!(sandbox.run("new mine.mac").code, 2);
    assert_eq!(sandbox.read("mine.mac"), "a week's work");
}

#[test]
fn every_command_has_examples_and_completes() {
    let sandbox = Sandbox::new();
    let (help, completions) =
        (sandbox.run("--help").stdout, sandbox.run("completions bash").stdout);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands: Vec<&str> = listed.map_while(|line| line.split_whitespace().next()).collect();
    assert!(commands.contains(&"boot") && commands.contains(&"cpu-test"), "{commands:?}");
    for command in commands.into_iter().filter(|command| *command != "help") {
        let help = sandbox.run(&format!("{command} --help")).stdout;
        let (_, examples) = help.split_once("Examples:").unwrap_or_else(|| panic!("{command}"));
        assert!(examples.contains(&format!("halfword {command}")), "{command}");
        assert!(completions.contains(&format!("halfword,{command})")), "{command}");
    }
}

#[test]
fn boot_tells_garbage_from_words_never_allocated() {
    let sandbox = Sandbox::new();
    sandbox.write("tree.heap", include_str!("../../examples/tree.heap"));
    let json = sandbox.run("boot tree.heap --json").json();
    let counts = ["live_words", "garbage_words", "unallocated_words"].map(|key| json[key].as_u64());
    assert_eq!(counts, [Some(16), Some(11), Some(997)]);
}

#[test]
fn boot_and_show_count_the_same_live_words() {
    let live_words = |command| Sandbox::new().run(command).json()["live_words"].as_u64().unwrap();
    assert_eq!(live_words("boot --json"), live_words("show --json"));
}
