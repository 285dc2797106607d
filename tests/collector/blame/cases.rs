//! Realistic bugs, each of which blame must put in the right place.

use crate::support::{Ran, Sandbox};

use super::fixture;

const NODE: &str = "mode NODE headed left:PTR right:PTR\nspace NODE 1\nroot a\na: NODE nil nil";
const LINKS: &str = "object-heap 1\nmode LINK headed next:PTR\nroot b\na: LINK nil\n";

/// Runs a `command` that fails, with `heap` as `a.heap`, on the fixture `collector` as `c.mac`.
fn run(command: &str, collector: &str, heap: &str) -> Ran {
    let sandbox = Sandbox::new();
    sandbox.write("c.mac", &fixture(&format!("tests/fixtures/{collector}.mac")));
    sandbox.write("a.heap", heap);
    let ran = sandbox.run(&format!("{command} --collector c.mac"));
    assert_eq!(ran.code, 1, "{}", ran.stderr);
    ran
}

/// What `boot` says in words, and the numbers of the lines that it lists.
fn blame(collector: &str, heap: &str) -> (String, Vec<u32>) {
    let ran = run("boot a.heap --json", collector, heap);
    let line = |it: &serde_json::Value| it["source"].as_str()?.strip_prefix("c.mac:")?.parse().ok();
    let lines = ran.json()["blame"].as_array().unwrap().iter().filter_map(line).collect();
    (ran.stderr, lines)
}

fn stored(name: &str) -> String {
    fixture(&format!("tests/fixtures/blame/{name}.heap"))
}

fn fragmented(pages: u32) -> String {
    halfword_heap::generate(&halfword_heap::Recipe::new(super::Profile::Fragmented, pages, 1))
}

/// A list that is `length` deep.
fn chain(length: usize) -> String {
    let links = (0..length).map(|at| format!("l{}: LINK l{at}\n", at + 1));
    let head = format!("object-heap 1\nmode LINK headed next:PTR\nroot l{length}\nl0: LINK nil\n");
    head + &String::from_iter(links)
}

#[test]
fn the_loop_that_is_named_is_the_one_at_the_limit() {
    let (text, lines) = blame("blame/late-loop", &fragmented(30));
    assert!(text.contains("the loop from c.mac:27 to c.mac:32") && lines[0] == 32, "{text}");
    let (text, lines) = blame("blame/slow-spin", &stored("slow-spin"));
    assert!(text.contains("the loop at c.mac:20") && lines[0] == 20, "{text}");
    let cut = run("boot a.heap --max-steps 1000", "blame/slow-spin", &stored("slow-spin"));
    assert!(cut.stderr.contains("the loop at c.mac:15"), "{}", cut.stderr);
}

#[test]
fn no_blame_gives_the_verdict_alone() {
    let ran = run("boot a.heap --no-blame --json", "blame/spin", &fragmented(440));
    assert!(ran.stderr.contains("state repeats") && ran.stderr.lines().count() == 1);
    assert_eq!(ran.json()["blame"], serde_json::json!([]));
    let ran = run("test --heaps 200 --no-blame --json -o b.heap", "blame/run-left", "");
    assert_eq!(ran.json()["blame"], serde_json::json!([]));
    assert!(ran.json()["diagnosis"].as_str().unwrap().starts_with("mismatch after release"));
}

#[test]
fn blame_only_adds_to_the_verdict() {
    let boot = |flag| run(&format!("boot a.heap {flag}"), "blame/unswept", &stored("unswept"));
    let (bare, full) = (boot("--no-blame").stderr, boot("--blame-effort 2").stderr);
    assert!(full.starts_with(&bare) && full.len() > bare.len(), "{bare}{full}");
}

#[test]
fn an_early_halt_keeps_the_checkers_reason() {
    let ran = run("boot a.heap --json", "blame/unswept", &stored("unswept"));
    let json = ran.json();
    for text in [&ran.stderr, json["diagnosis"].as_str().unwrap()] {
        assert!(text.contains(json["mismatch"]["cause"].as_str().unwrap()), "{text}");
        assert!(text.contains("halted after flip, before copy had begun"), "{text}");
    }
}

#[test]
fn a_stack_that_overflows_is_named_at_its_push() {
    let ran = run("test --heaps 2000 -o b.heap", "blame/recurse", "");
    let (account, list) = ran.stdout.split_once("  1. At step").unwrap();
    assert!(account.contains("P ran past its 128 words"), "{}", ran.stdout);
    assert!(list.lines().nth(2).unwrap().contains("PUSH"), "{}", ran.stdout);
    let (text, lines) = blame("bugs/deep-stack", &chain(6000));
    assert!(text.contains("PARENT ran past its 7680 words") && lines[0] == 103, "{text}");
}

#[test]
fn no_remedy_skips_the_collection() {
    let (text, lines) = blame("blame/run-left", &format!("{LINKS}b: LINK a"));
    assert!(lines[0] == 131 && text.contains("`HLLZS (NEW)` added after this"), "{text}");
    assert!(!text.contains("FLIP"), "{text}");
    let (text, lines) = blame("bugs/old-hipage", &format!("object-heap 2\ncollections 2\n{NODE}"));
    assert!(lines[0] == 167 && !text.contains("FLIP"), "{text}");
}

#[test]
fn phases_in_the_wrong_order_are_called_that() {
    let (text, lines) = blame("blame/swapped-phases", &format!("{LINKS}b: LINK b"));
    assert!(text.contains("PACK runs before UPDATE") && lines[..2] == [28, 29], "{text}");
}

#[test]
fn junk_and_leftovers_are_named_with_their_reader() {
    for (life, what) in [("junk", "junk"), ("collections 2", "what was left from before")] {
        let (text, lines) = blame("bugs/stale-counter", &format!("object-heap 2\n{life}\n{NODE}"));
        assert!(text.contains(&format!("SOFAR held {what}")) && lines[0] == 72, "{text}");
    }
    let (text, lines) = blame("bugs/no-clear", "object-heap 2\njunk bitmap\nspace INT");
    assert!(text.contains("nothing cleared it") && lines.contains(&66), "{text}");
}

#[test]
fn a_branch_that_passing_heaps_do_not_take_is_listed() {
    let (text, lines) = blame("bugs/size-cache", &stored("size-cache"));
    assert!(lines.contains(&308), "{text}");
}

#[test]
fn a_store_that_undoes_another_is_listed() {
    let (text, lines) = blame("bugs/unflag-late", &stored("unflag-late"));
    assert!(lines.contains(&108), "{text}");
}

#[test]
fn the_instruction_that_an_xct_runs_is_blamed() {
    let source = halfword::collectors::STARTER
        .replacen("        HRRZ  PTR,(ADR)", "        XCT   FETCH", 1)
        .replacen("        LIT", "FETCH:  HLRZ  PTR,(ADR)\n        LIT", 1);
    let sandbox = Sandbox::new();
    sandbox.write("c.mac", &source);
    sandbox
        .write("a.heap", LINKS.replace("a: LINK nil", "LINK nil\na: LINK nil\nb: LINK a").as_str());
    let said = sandbox.run("boot a.heap --collector c.mac").stderr;
    assert!(said.contains("| FETCH:  HLRZ  PTR,(ADR)"), "{said}");
}

#[test]
fn a_table_that_runs_into_the_next_region_is_named_at_its_store() {
    let (text, lines) = blame("bugs/run-table", &fragmented(150));
    let account = "a table ran out of SCRATCH, and overwrote words of the bitmap";
    assert!(text.contains(account) && lines[0] == 37, "{text}");
}

#[test]
fn a_table_may_lie_across_two_regions() {
    let source = super::changed(super::STARTER, "DEST=SCRATCH", "DEST=SCRATCH-24");
    let source = super::changed(&source, "ONWARD(PTR)", "ONWARD+1(PTR)");
    let (text, lines) = super::blame(&source, &super::generated(super::Profile::Mixed, 12, 3));
    assert!(!text.contains("ran out of") && lines[0].contains("ONWARD+1"), "{text}");
}

#[test]
fn no_remedy_works_by_hiding_a_phase_from_the_judges() {
    let source = super::changed(super::STARTER, "EACH  TRIM", "");
    let heap =
        "object-heap 1\nspace INT 2\nspace DTPR 1 3\nroot a\na: DTPR b nil at 3005\nb: INT 7";
    let (text, _) = super::blame(&source, &super::parse(heap));
    assert!(text.starts_with("mismatch after shuffle"), "{text}");
    assert!(text.lines().all(|it| !it.contains("rightly") || it.contains("TRIM")), "{text}");
}
