//! `halfword freebie` as a user meets it.

use std::fs;

use halfword_reference::freebie;
use serde_json::Value;

use crate::support::{Sandbox, repository, run_in};

fn rows(arguments: &str) -> Vec<Value> {
    let ran = Sandbox::new().run(&format!("freebie --json {arguments}"));
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
    ran.json().as_array().unwrap().clone()
}

#[test]
fn the_report_has_the_table_the_model_and_the_fragmentation() {
    let ran = Sandbox::new().run("freebie --rounds 1");
    assert_eq!((ran.code, ran.stderr.as_str()), (0, ""));
    for part in
        ["32K  measured", "predicted", "best", "C1 = ", "Fragmentation at 4K", "as Rust computes"]
    {
        assert!(ran.stdout.contains(part), "{part} is not in\n{}", ran.stdout);
    }
    assert!(ran.stdout.lines().all(|line| line.chars().count() <= 80));
}

#[test]
fn the_papers_table_is_printed_beside_the_fit() {
    insta::assert_snapshot!(Sandbox::new().run("freebie --paper").stdout);
}

#[test]
fn json_has_a_row_for_each_count_and_one_is_best() {
    let rows = rows("table --rounds 1 --seed 7");
    let column =
        |key: &str| Vec::from_iter(rows.iter().map(|row| row["measured"][key].as_f64().unwrap()));
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["count"])), [32, 16, 8, 4, 2, 1]);
    assert!(
        column("collections").is_sorted() && column("collections")[5] > column("collections")[0]
    );
    let least = column("size_time").into_iter().fold(f64::MAX, f64::min);
    assert_eq!(rows.iter().filter(|row| row["best"] == true).count(), 1);
    for row in &rows {
        assert_eq!(row["verdict"], "match");
        assert_eq!(row["answer"].as_u64(), freebie::answer("table", 7, 1));
        assert!(row["predicted"]["size"].is_f64());
        assert!(row["best"] == false || row["measured"]["size_time"] == least);
    }
    assert_eq!(rows[3]["contrast"]["compactions"], 0);
}

#[test]
fn compare_runs_three_policies_three_ways() {
    let sandbox = Sandbox::new();
    let ran = sandbox
        .run("freebie table --compare --rounds 1 --min-free cells=100 --json --plot ways.svg");
    let rows: Vec<serde_json::Value> = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    let ways = rows
        .iter()
        .map(|row| format!("{} {}", row["policy"].as_str().unwrap(), row["compact_every"]));
    assert_eq!(
        Vec::from_iter(ways).join(", "),
        "freebie 1, freebie 4, freebie 0, minfree 1, minfree 4, minfree 0, \
         empty 1, empty 4, empty 0"
    );

    let svg = sandbox.read("ways.svg");
    let place = |label: &str| svg.find(&format!(">{label}</text>")).expect(label);
    assert!(place("never") < place("1 in 4") && place("1 in 4") < place("always"));
    assert!(place("freebie 4K") < place("minfree 4K") && place("minfree 4K") < place("empty"));
    let lines = svg.lines().filter(|line| line.starts_with("<polyline"));
    assert_eq!(Vec::from_iter(lines.map(|line| line.matches(',').count())), [3, 3, 3]);
}

#[test]
fn csv_and_the_plot_hold_every_row() {
    let sandbox = Sandbox::new();
    let ran = sandbox.run("freebie --paper --csv --plot paper.svg");
    let lines = Vec::from_iter(ran.stdout.lines());
    assert_eq!(lines.len(), 1 + 12 * 3);
    assert_eq!(lines[1], "case 1,freebie,1,32,measured,13,64.0,43.0,280.0,12040.0,true,");
    let svg = sandbox.read("paper.svg");
    assert!(svg.starts_with("<svg") && svg.contains("case 2 predicted"));
}

#[test]
fn a_workloads_name_stays_text_in_csv() {
    let sandbox = Sandbox::new();
    let source = fs::read_to_string(repository().join("examples/workload.mac")).unwrap();
    sandbox.write("=1+1.mac", &source);
    let ran = sandbox.run("freebie =1+1.mac --counts 32 --csv");
    assert!(
        ran.stdout.lines().nth(1).is_some_and(|row| row.starts_with("'=1+1")),
        "{}",
        ran.stdout
    );
}

#[test]
fn the_example_is_right() {
    let ran = run_in(repository(), "freebie examples/workload.mac --counts 32 --compact never");
    assert!(ran.code == 0 && ran.stdout.contains("593823, as EXPECT says"), "{}", ran.stderr);
}

#[test]
fn bad_usage_is_exit_2_and_says_why() {
    let sandbox = Sandbox::new();
    for (arguments, why) in [
        ("tabel", "there is no workload `tabel`"),
        ("missing.mac", "cannot read missing.mac"),
        ("--counts 0", "from 1 to 224"),
        ("--compact 0", "always, never, fragmented, or a number"),
        ("--paper table", "cannot be used with"),
        ("--paper --policy empty", "cannot be used with"),
        ("--policy empty --counts 4", "has no count"),
        ("--compare --counts 4,8", "at one count"),
        ("--min-free INTS=5", "needs `--policy minfree`"),
        ("--policy minfree --min-free INT=5", "it has ATOMS, REALS"),
        ("--paper --json --plot -", "cannot share standard output"),
        ("--paper --plot no/such.svg", "cannot write no/such.svg"),
        ("--ecl nowhere", "<WORKLOAD>"),
        ("--ecl nowhere a.ecl --seed 1", "cannot be used with"),
    ] {
        let ran = sandbox.run(&format!("freebie {arguments}"));
        assert!(ran.code == 2 && ran.stderr.contains(why), "{arguments}: {}", ran.stderr);
    }
}

#[test]
fn sizes_may_be_written_as_the_table_prints_them() {
    let plain = rows("table --rounds 1 --counts 8,2 --core 100");
    assert_eq!(rows("table --rounds 1 --counts 8K,2k --core 100K"), plain);
}
