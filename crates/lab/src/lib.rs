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
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// Which setting an [`Error`] is about, so that a front can name it in its own terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Spaces are given a minimum, but no run has the policy `minfree`.
    MinimumUnused,
    /// A minimum is given for a space that has no free list.
    UnknownSpace,
    /// Rounds are given for a workload that has none.
    RoundsUnused,
    /// Counts are given for the policy `empty`.
    CountsUnused,
    /// A comparison of policies is given several counts.
    SeveralCounts,
    /// The ecl.exe is not the one whose addresses are known.
    UnknownEcl,
    /// A sweep is given a value that its parameter cannot take.
    BadValue,
    /// A sweep that makes its own heaps is given one.
    HeapUnused,
    /// Anything else.
    Other,
    /// A workload is given a collector, but is never to compact.
    CollectorUnused,
}

impl Error {
    pub(crate) fn other(message: impl ToString) -> Error {
        Error { kind: ErrorKind::Other, message: message.to_string() }
    }

    /// Which setting it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Returns an [`Error`] of this kind and with this message, unless the condition holds.
macro_rules! require {
    ($condition:expr, $kind:ident, $($message:tt)*) => {
        if !$condition {
            return Err($crate::Error { kind: $crate::ErrorKind::$kind, message: format!($($message)*) });
        }
    };
}
pub(crate) use require;
