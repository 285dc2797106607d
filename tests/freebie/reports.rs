//! What a report says of runs that are no result: those that fail, or never call their collector.

use halfword::collectors::STARTER;

use crate::support::{Sandbox, source};

/// It has `dud.mac`, which halts at once, and `scribbler.mac`, which stores in the workload's code.
fn with_bad_collectors() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("dud.mac", &STARTER.replace("START:", "START: HALT .\n"));
    sandbox.write("scribbler.mac", &STARTER.replace("START:", "START: SETZM 670000\n"));
    sandbox
}

/// The cells of the first line that begins with `first`.
fn line<'a>(report: &'a str, first: &str) -> Vec<&'a str> {
    let line = report.lines().find(|line| line.trim_start().starts_with(first));
    line.expect(report).split_whitespace().collect()
}

#[test]
fn a_collector_that_is_never_called_is_untested_and_not_best() {
    let sandbox = with_bad_collectors();
    let garbage = "MAIN: MOVEI N,^D4000\nMAIN1: SETZB A,B\nPUSHJ P,CONS\nSOJG N,MAIN1\nPOPJ P,";
    sandbox.write("garbage.mac", &source(garbage));
    for (flags, why) in [("16", "no run collected"), ("1 --compact fragmented", "to compact")] {
        let command = format!("freebie garbage.mac --collector dud.mac,ecl --counts {flags}");
        let report = sandbox.run(&command).stdout;
        assert!(report.contains("dud.mac was never called") && report.contains(why), "{report}");
        assert!(!report.contains("best") && !report.contains("match"), "{report}");
        let ran = sandbox.run(&format!("{command} --json"));
        assert!(ran.stderr.contains("dud.mac was never called"));
        for row in ran.json().as_array().unwrap() {
            assert!(row["collector_calls"] == 0 && row["best"] == false, "{row}");
        }
    }
    let report = sandbox.run("freebie garbage.mac --collector ecl --counts 16,2").stdout;
    assert_eq!(report.matches("never called").count(), 1);
    assert!(report.lines().any(|it| it.contains(" 2K ") && it.ends_with("best")), "{report}");
}

#[test]
fn a_collector_is_refused_even_by_a_run_that_would_not_call_it() {
    let sandbox = Sandbox::new();
    let command = "freebie trees --counts 32 --rounds 1 --collector morris-one-sweep";
    let rows = sandbox.run(&format!("{command},cheney --json")).json();
    assert!(rows[0]["verdict"] == "refused" && rows[1]["verdict"] == "match", "{rows}");
    let ran = sandbox.run(command);
    assert!(ran.code == 2 && ran.stderr.contains("only to higher addresses"), "{}", ran.stderr);

    // Its list has no headers, and is gone by the end, so only a sweep meets it.
    let body = "ROOT LIST,POINTER\nMAIN: MOVEI N,^D3000\nMAIN1: MOVEI A,0\nMOVE B,LIST
        PUSHJ P,CONS\nMOVEM A,LIST\nSOJG N,MAIN1\nSETZM LIST\nPOPJ P,";
    sandbox.write("list.mac", &source(body));
    let ran = sandbox.run("freebie list.mac --counts 1 --compact fragmented --collector lisp2");
    assert!(ran.code == 2 && ran.stderr.contains("headers"), "{}", ran.stderr);
}

#[test]
fn a_run_that_fails_has_a_reason_and_no_figures() {
    let sandbox = with_bad_collectors();
    let command = "freebie trees --counts 4 --rounds 1 --collector dud.mac,morris-one-sweep,ecl";
    let report = sandbox.run(command).stdout;
    assert_eq!(line(&report, "dud.mac")[2..11], ["-"; 9]);

    let csv = sandbox.run(&format!("{command} --csv")).stdout;
    let lines = Vec::from_iter(csv.lines());
    assert!(lines[1].ends_with("measured,,,,,,false,mismatch,dud.mac,,,,,,,,"), "{csv}");
    assert!(lines[2].ends_with("measured,,,,,,false,refused,morris-one-sweep,,,,,,,,"), "{csv}");

    let rows = sandbox.run(&format!("{command} --json")).json();
    for row in [&rows[0], &rows[1]] {
        assert!(row["measured"].is_null() && row["peak_size"].is_null(), "{row}");
        assert!(row["reason"].is_string() && row["count"] == 4, "{row}");
    }
    assert!(rows[2]["measured"]["time"].is_f64() && rows[2]["best"] == true);
}

#[test]
fn the_experiments_own_output_says_how_far_a_run_got() {
    let (sandbox, command) = (Sandbox::new(), "freebie --counts 4 --max-steps 10000");
    let report = sandbox.run(command).stdout;
    assert_eq!(line(&report, "4K")[2..], ["-", "-", "-", "-", "-", "step", "limit"]);
    let row = &sandbox.run(&format!("{command} --json")).json()[0];
    assert!(row["verdict"] == "fault" && row["instructions"] == 10_000, "{row}");
    assert_eq!(row["reason"], "fault in task: no answer within 10,000 steps");
    assert!(sandbox.run(&format!("{command} --csv")).stdout.contains("measured,0,0.0,"));
}

#[test]
fn a_plot_has_the_runs_that_did_not_fail() {
    let sandbox = with_bad_collectors();
    let command = "freebie trees --counts 4 --rounds 1 --plot p.svg --collector dud.mac";
    let ran = sandbox.run(&format!("{command},ecl"));
    assert!(ran.code == 1 && ran.stderr.contains("leaves out the 1 run"), "{}", ran.stderr);
    let plot = sandbox.read("p.svg");
    assert!(plot.contains(">ecl<") && !plot.contains("dud.mac"));
    assert!(plot.contains("Policy freebie, compacting always"));

    let ran = sandbox.run(command);
    assert!(ran.code == 1 && ran.stderr.contains("p.svg is not written"), "{}", ran.stderr);
    assert_eq!(sandbox.read("p.svg"), plot);
}

#[test]
fn a_saved_heap_never_costs_a_file() {
    let sandbox = with_bad_collectors();
    sandbox.write("work.mac", STARTER);
    let command = "freebie trees --counts 4 --rounds 1 --collector dud.mac -o";
    assert_eq!(sandbox.run(&format!("{command} work.mac")).code, 1);
    assert_eq!(sandbox.read("work.mac.~1~"), STARTER);
    assert_eq!(sandbox.run(&format!("{command} dud.mac")).code, 2);
}

#[test]
fn a_store_above_toppag_is_in_the_programs_pages() {
    let command = "freebie trees --counts 4 --rounds 1 --collector scribbler.mac";
    let ran = with_bad_collectors().run(command);
    assert!(ran.stderr.contains("page 670, one of the running program's"), "{}", ran.stderr);
}
