//! The model, fitted to the table of section 2.3.

use halfword_reference::freebie::{Case, PAPER};

use super::rows::{self, Row};

/// The rows of each case in [`PAPER`], with our predictions beside the paper's.
pub fn fit_paper() -> Vec<Vec<Row>> {
    (1..).zip(&PAPER).map(|(number, case)| fit_case(&format!("case {number}"), case)).collect()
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

impl Row {
    /// How far our prediction is from the paper's, as a fraction, in the cell where it is furthest.
    pub fn gap_from_paper(&self) -> f64 {
        let pairs = self.predicted.zip(self.paper_predicted).map(|(ours, its)| {
            let collections = (ours.collections as f64, its.collections as f64);
            [collections, (ours.gc_time, its.gc_time), (ours.size, its.size), (ours.time, its.time)]
        });
        pairs.into_iter().flatten().map(|(ours, its)| (ours / its - 1.0).abs()).fold(0.0, f64::max)
    }
}
