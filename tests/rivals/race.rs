//! `halfword race`, as a user runs it.

use halfword::collectors::classic_names;
use serde_json::Value;

use crate::support::Sandbox;

fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a str> {
    rows.as_array().unwrap().iter().map(|row| row[key].as_str().unwrap()).collect()
}

#[test]
fn race_alone_ends_in_matches() {
    let ran = Sandbox::new().run("race");
    assert_eq!((ran.code, ran.stdout.matches("  match\n").count()), (0, classic_names().count()));
    assert!(ran.stdout.contains("7,680 live words"), "roots are left out, as in `boot`");
    let all = Sandbox::new().run("race --all --upward");
    assert_eq!((all.code, all.stdout.matches("  match\n").count()), (0, crate::names().count()));
    let ran = Sandbox::new().run("race --all --pages 2");
    assert_eq!(
        (ran.code, ran.stdout.matches("  match\n").count()),
        (0, crate::names().count() - 1)
    );
    assert!(ran.stdout.contains("morris-one-sweep refuses: the CELL at "), "{}", ran.stdout);
}

#[test]
fn json_and_csv_agree_with_each_other_and_with_boot() {
    let sandbox = Sandbox::new();
    sandbox.run("gen --profile uniform --pages 3 -o a.heap");
    let rows = sandbox.run("race a.heap --json").json();
    assert_eq!(column(&rows, "collector"), Vec::from_iter(classic_names()));
    let csv = sandbox.run("race --pages 3 --csv").stdout;
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let keys = reader.headers().unwrap().clone();
    let records: Vec<_> = reader.records().map(Result::unwrap).collect();
    assert_eq!(records.len(), classic_names().count());

    for ((row, record), name) in rows.as_array().unwrap().iter().zip(records).zip(classic_names()) {
        for (key, cell) in keys.iter().zip(&record) {
            assert_eq!(row[key].to_string().trim_matches('"').replace("null", ""), cell);
        }
        let boot = sandbox.run(&format!("boot a.heap --collector {name} --json")).json();
        for key in keys.iter().filter(|&key| boot.get(key).is_some()) {
            assert_eq!(row[key], boot[key], "{name}'s {key}");
        }
    }
}

#[test]
fn a_refusal_is_explained_and_is_no_failure() {
    let sandbox = Sandbox::new();
    sandbox.run("gen --pages 9 -o mixed.heap");
    let ran = sandbox.run("race mixed.heap --json");
    let (taken, refused) = ("match", "refused");
    let expected = [taken, taken, taken, refused, refused, refused, refused, taken];
    assert_eq!((ran.code, column(&ran.json(), "verdict")), (0, expected.to_vec()));
    assert!(ran.json()[3]["instructions"].is_null());
    assert!(sandbox.run("race mixed.heap").stdout.contains("lisp2 refuses: the "));
}

#[test]
fn a_run_past_the_step_limit_is_reported_as_that() {
    let ran = Sandbox::new().run("race --collector ecl --collector wegbreit --max-steps 1000000");
    assert_eq!(ran.code, 1);
    assert!(ran.stdout.contains("  match\n") && ran.stdout.contains("  step limit\n"));
    assert!(ran.stderr.contains("wegbreit: fault in relocate: no HALT within 1,000,000 steps"));
}

#[test]
fn a_sweep_has_a_row_and_a_point_for_each_run() {
    let sandbox = Sandbox::new();
    let rows = sandbox.run("race --pages 2 --sweep live --values 90,10,50 --json").json();
    assert_eq!(column(&rows, "verdict"), vec!["match"; 3 * classic_names().count()]);
    let alone = sandbox.run("race --pages 2 --live 50 --json").json();
    let row = &rows[classic_names().count() + 1];
    assert_eq!((&row["parameter"], &row["value"]), (&"live".into(), &50.into()));
    assert_eq!(row["instructions"], alone[1]["instructions"]);

    let svg = sandbox.read("race-live.svg");
    let lines = svg.lines().filter(|line| line.starts_with("<polyline"));
    assert_eq!(
        lines.map(|line| line.matches(',').count()).collect::<Vec<_>>(),
        vec![3; classic_names().count()]
    );
}

#[test]
fn a_users_collector_is_judged_and_its_name_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.write("=a&b.mac", "LOC 700000\nGO: HALT .\nEND GO\n");
    let ran = sandbox.run("race --pages 1 --collector =a&b.mac --sweep size --csv -o p.svg");
    assert_eq!(ran.code, 1);
    assert!(ran.stdout.contains("size,2,'=a&b.mac,mismatch,"), "{}", ran.stdout);
    assert!(sandbox.read("p.svg").contains(">=a&#38;b.mac<"));
}

#[test]
fn bad_usage_says_what_is_wrong() {
    let sandbox = Sandbox::new();
    sandbox.run("gen --pages 1 -o a.heap");
    for (arguments, complaint) in [
        ("--sweep live --values 101", "live goes from 0 to 100, not 101"),
        ("--sweep grain --values 3", "3 is no power of two"),
        ("a.heap --sweep live", "only `grain` can vary"),
        ("a.heap --live 5", "cannot be used with"),
        ("--sweep live -o - --json", "cannot share standard output"),
        ("-o p.svg", "--sweep"),
        ("--collector jonker", "did you mean `jonkers`?"),
    ] {
        let ran = sandbox.run(&format!("race {arguments}"));
        assert!(ran.code == 2 && ran.stderr.contains(complaint), "{arguments}: {}", ran.stderr);
    }
}

#[test]
fn collectors_may_be_listed_with_commas() {
    let rows = Sandbox::new().run("race --pages 1 --collector morris,ecl --json").json();
    assert_eq!(column(&rows, "collector"), ["morris", "ecl"]);
}

#[test]
fn far_pointers_are_always_counted_and_page_faults_when_asked() {
    let sandbox = Sandbox::new();
    // `far` stays on the second page, and is addressed from both halves of `near`.
    let heap = "object-heap 1\nroot near\nspace DTPR 1-2\nnear: DTPR far far\n\
                far: DTPR far nil at 2000\n";
    sandbox.write("a.heap", heap);
    let race = |flags: &str| {
        sandbox.run(&format!("race a.heap --collector mark-sweep,ecl --json{flags}")).json()
    };
    let rows = race("");
    assert_eq!([&rows[0]["far_pointers_after"], &rows[1]["far_pointers_after"]], [2, 0]);
    assert!(rows[0].get("page_faults").is_none());
    let faults = |pages| race(&format!(" --resident {pages}"))[1]["page_faults"].as_u64().unwrap();
    assert!(faults(1) > faults(4) && faults(4) > faults(512));
}
