//! Checks a collector against the real ECL: beside its compactor, or in place of it.
//!
//! An [`Audit`] follows a run of ECL, and gives an [`Account`] of each compaction. [`Spliced`] is
//! ECL with a ROM as its compactor.

mod audit;
mod check;
mod flaws;
mod layout;
mod splice;
mod trial;

pub use audit::{Account, Audit, Tally};
pub use check::{Comparison, check, check_original};
pub use layout::{is_comparable, suits};
pub use splice::Spliced;
pub use trial::{Trial, given_heap};

/// The verdict on one compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// Every judge that was asked agrees.
    Right,
    /// The plan did not fit in core, so nothing moved.
    Aborted,
    /// The result is not the original's.
    Different,
    /// The spliced collector is wrong.
    Wrong,
    /// The collector does not accept the heap, or its result is right but ECL cannot use it.
    Refused,
    /// ECL's marker left a heap that no collector can be given.
    BadHeap,
}
