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

pub use audit::{Account, Audit, Finding, Tally};
pub use check::{Comparison, check, check_original};
pub use layout::{is_comparable, suits};
pub use splice::Spliced;
pub use trial::{Trial, given_heap};
