//! Conrad's experiment: a program is run at several FREEBIE counts, and his model is fitted.
//!
//! The FREEBIE count is how much new core the allocator gives out between one collection and the
//! next. Sizes are in K words, and times are estimated KA10 seconds.

#[cfg(feature = "folders")]
mod ecl;
mod experiment;
mod failure;
mod paper;
mod plots;
mod rows;
mod runs;
mod saving;

use halfword_host::workload::Run;
use halfword_pdp10::Word;

pub use experiment::{Compact, Experiment, Policy, Variant};
pub use failure::{Explanation, Limit, Scene};
pub use paper::fit_paper;
pub use plots::{Measure, plot};
pub use rows::{Details, Fragmentation, PageFaults, Row, WholeRun, to_csv};

/// What an experiment found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// One for each run that was asked for.
    pub rows: Vec<Row>,
    /// A workload's runs in full: those of the rows, and then that of a [`Details::contrast`].
    pub trials: Vec<Trial>,
    /// The workload's answer, if every run was right.
    pub expected: Option<Expected>,
    /// Why a run is not right, if one is not.
    pub failure: Option<String>,
    /// The same, in its parts.
    pub explanation: Option<Explanation>,
}

impl Findings {
    fn new(rows: Vec<Row>, explanation: Option<Explanation>) -> Findings {
        let failure = explanation.as_ref().map(Explanation::to_string);
        Findings { rows, failure, explanation, ..Findings::default() }
    }
}

/// What ANSWER must be, and who says so.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Expected {
    /// The value.
    pub answer: Word,
    /// Who says so, with its verb: `Rust computes`.
    pub authority: &'static str,
}

/// A finished run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The name of its collector.
    pub collector: String,
    /// Its settings.
    pub variant: Variant,
    /// What happened.
    pub run: Run,
}
