//! A race against collectors that mark in their own way, or that do not compact.

use halfword_host::Options;
use serde_json::Value;

use crate::support::{Sandbox, repository};
use crate::{rom, uniform};

/// It has a user's copier, the same with its first phase called MARK, and `ecl` with its marker's
/// phases called otherwise.
fn sandbox() -> Sandbox {
    let read = |path: &str| std::fs::read_to_string(repository().join(path)).unwrap();
    let (sandbox, copier) = (Sandbox::new(), read("tests/fixtures/judging/cheney.mac"));
    sandbox.write("copier.mac", &copier);
    let one_phase = copier.replace("$FLIP", "$MARK").replace("$ROOTS:", "").replace("$SCAN", "GO");
    sandbox.write("called-mark.mac", &one_phase);
    let lisp2 = read("asm/lisp2/lisp2.mac").replace("$MARK", "$TRACE").replace("$SWEEP", "$HOLES");
    let own_files = ["forward", "update", "move"].map(|file| format!("INSERT {file}"));
    let built_in = |text: String, line: &String| text.replace(line, &line.replace(' ', " lisp2/"));
    sandbox.write("renamed.mac", &own_files.iter().fold(lisp2, built_in));
    sandbox
}

fn without(row: &Value, key: &str) -> Value {
    let mut row = row.clone();
    row.as_object_mut().unwrap().remove(key);
    row
}

#[test]
fn a_phases_name_changes_no_figure() {
    let list = "copier.mac,called-mark.mac,lisp2,renamed.mac";
    let rows = sandbox().run(&format!("race --pages 6 --json --collector {list}")).json();
    assert_eq!(without(&rows[0], "collector"), without(&rows[1], "collector"));
    assert_eq!(without(&rows[2], "collector"), without(&rows[3], "collector"));

    let copier = &rows[1];
    assert_eq!(copier["compactor_instructions"], copier["instructions"]);
    let [moved, extra] = ["words_moved", "extra_words"].map(|key| copier[key].as_u64().unwrap());
    assert!(moved > 1500 && extra >= moved, "its to-space is extra: {copier}");
}

#[test]
fn totals_are_ranked_and_plotted_when_markers_differ() {
    let sandbox = sandbox();
    let sweep = "race --pages 4 --sweep live --values 100 -o p.svg --collector ecl";
    assert!(sandbox.run(&format!("{sweep},lisp2")).stdout.contains("Compactor's estimated"));
    assert!(sandbox.read("p.svg").contains("Compactor"));

    let rows = sandbox.run(&format!("{sweep},copier.mac --json")).json();
    let time = |row: usize, key: &str| rows[row][key].as_u64().unwrap();
    assert!(time(0, "compactor_ka10_microseconds") < time(1, "compactor_ka10_microseconds"));
    assert_eq!([time(0, "rank"), time(1, "rank")], [2, 1]);
    assert!(sandbox.read("p.svg").contains("Total estimated KA10 ms"));
    let total = halfword::text::milliseconds(time(0, "ka10_microseconds") * 1000, 1);
    assert!(sandbox.run(&format!("{sweep},copier.mac")).stdout.contains(&total));
}

#[test]
fn one_that_does_not_compact_is_no_winner() {
    let (sandbox, race) = (Sandbox::new(), "race --pages 4 --collector mark-sweep,ecl");
    let rows = sandbox.run(&format!("{race} --json")).json();
    let left = |row: usize| ["rank", "pages_after"].map(|key| rows[row][key].as_u64());
    assert_eq!([left(0), left(1)], [[None, Some(4)], [Some(1), Some(3)]]);
    assert!(rows[0]["holes_after"].as_u64() > Some(50) && rows[1]["holes_after"] == 1);
    let table = sandbox.run(race).stdout;
    assert!(table.find("\necl ") < table.find("\nmark-sweep "), "{table}");
    assert!(table.contains("mark-sweep is not ranked"), "{table}");
}

#[test]
fn the_default_step_limit_allows_a_search_of_every_hole_for_every_pointer() {
    let (small, large) = (uniform(8, |recipe| recipe.object_words = 2), {
        uniform(440, |recipe| recipe.object_words = 2)
    });
    let usual = Options::default();
    assert_eq!(usual.step_limit(&small), usual.max_steps);
    assert_eq!(usual.clone().with_step_limit(usual.max_steps).step_limit(&large), usual.max_steps);

    // Wegbreit's time grows as the square of the heap, at most.
    let steps = halfword_host::boot(&small, &rom("wegbreit"), &usual).unwrap().cost.instructions;
    let at_most = steps * (440 / 8) * (440 / 8);
    assert!((usual.max_steps..usual.step_limit(&large)).contains(&at_most), "{at_most}");
}

#[test]
fn work_that_changes_no_live_word_is_not_thereby_marking() {
    let sandbox = Sandbox::new();
    let in_place = repository().join("tests/fixtures/judging/in-place.mac");
    sandbox.write("mine.mac", &std::fs::read_to_string(in_place).unwrap());
    let rows = sandbox.run("race --pages 2 --live 100 --json --collector mine.mac").json();
    assert!(rows[0]["compactor_instructions"].as_u64() > Some(10_000), "{rows}");
    assert!(rows[0]["compactor_instructions"].as_u64() < rows[0]["instructions"].as_u64());
    let rows = sandbox.run("race --pages 2 --live 0 --json --collector cheney").json();
    assert_eq!(rows[0]["compactor_instructions"], rows[0]["instructions"]);

    let table = sandbox.run("race --pages 4 --collector mine.mac").stdout;
    assert!(table.contains("keeps pages that it could free, and leaves 1 hole on 4"), "{table}");
}
