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

pub use experiment::{Compact, Experiment, Policy, Variant};
pub use paper::fit_paper;
pub use plots::{Measure, plot};
pub use rows::{Details, Fragmentation, Row, to_csv};
pub use runs::{Expected, Trial};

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
}
