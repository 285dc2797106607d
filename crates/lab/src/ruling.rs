//! How a collector came out of a test or a race.

use halfword_host::Verdict;

/// How a collector came out of a test or a race.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ruling {
    /// Every judge agreed.
    Match,
    /// One did not.
    Mismatch,
    /// The guest did not finish the collection.
    Fault,
    /// It takes no such heap.
    Refused,
    /// It was given none.
    #[default]
    Untested,
}

impl Ruling {
    pub(crate) fn of(verdict: &Verdict) -> Ruling {
        match verdict {
            Verdict::Match(_) => Ruling::Match,
            Verdict::Mismatch(_) => Ruling::Mismatch,
            _ => Ruling::Fault,
        }
    }

    /// The ruling in one word, as JSON has it.
    pub fn name(self) -> &'static str {
        match self {
            Ruling::Match => "match",
            Ruling::Mismatch => "mismatch",
            Ruling::Fault => "fault",
            Ruling::Refused => "refused",
            Ruling::Untested => "untested",
        }
    }
}
