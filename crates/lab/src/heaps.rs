//! Summarises a heap, and compares two.

mod differences;
mod summary;

pub use differences::{Differences, differences};
pub use summary::{Counts, SpaceSummary, Summary, summarise};
