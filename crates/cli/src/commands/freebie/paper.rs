//! `--paper`: the model, fitted to the table of section 2.3.

use halfword_reference::freebie::{Case, PAPER};

use super::rows::{self, Row};
use super::{Findings, text};
use crate::output::STRONG;

pub fn fit() -> Findings {
    let mut findings = Findings { rows: Vec::new(), text: String::new(), failure: None };
    for (number, case) in (1..).zip(&PAPER) {
        let rows = fit_case(&format!("case {number}"), case);
        findings.text += &format!("{STRONG}Case {number}{STRONG:#}: {}\n\n", case.title);
        findings.text += &format!("{}\n{}\n", text::sweep_table(&rows), text::model(&rows));
        findings.rows.extend(rows);
    }
    let worst = findings.rows.iter().map(largest_gap).fold(0.0, f64::max);
    findings.text += &format!(
        "Sizes are in K words and times in seconds; the paper gives both to two figures.\n\
         No prediction is further than {:.1}% from the paper's own.\n",
        worst * 100.0
    );
    findings
}

fn fit_case(name: &str, case: &Case) -> Vec<Row> {
    let runs = case.trials().into_iter().zip(case.rows);
    let mut rows = Vec::from_iter(runs.map(|(trial, (.., printed))| {
        let row = Row::as_in_paper(name, trial.count as u32, trial.forced, trial.figures);
        Row { paper_predicted: Some(printed), ..row }
    }));
    rows::predict(&mut rows, case.constant_size);
    rows::mark_best(&mut rows);
    rows
}

/// How far our prediction is from the paper's, as a fraction, in the cell where it is furthest.
fn largest_gap(row: &Row) -> f64 {
    let pairs = row.predicted.zip(row.paper_predicted).map(|(ours, its)| {
        let collections = (ours.collections as f64, its.collections as f64);
        [collections, (ours.gc_time, its.gc_time), (ours.size, its.size), (ours.time, its.time)]
    });
    pairs.into_iter().flatten().map(|(ours, its)| (ours / its - 1.0).abs()).fold(0.0, f64::max)
}
