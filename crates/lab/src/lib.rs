//! Experiments on garbage collectors. Each returns data, and prints nothing.
//!
//! ```
//! use halfword_lab::freebie;
//!
//! let cases = freebie::fit_paper();
//! assert!(cases.iter().flatten().all(|row| row.gap_from_paper() < 0.06));
//! ```

mod csv_text;
pub mod ecl;
pub mod freebie;
pub mod heaps;
mod parallel;
mod plot;
pub mod race;
pub mod report;
mod ruling;
pub mod test;
pub mod vectors;

pub use parallel::{Progress, Watcher};
pub use ruling::Ruling;

/// Why an experiment cannot begin: its settings or its input make no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// Returns an [`Error`] with this message unless the condition holds.
macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err($crate::Error(format!($($message)*)));
        }
    };
}
pub(crate) use require;
