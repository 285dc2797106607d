//! When to give up on a program that runs away.

use crate::MEMORY_WORDS;
use crate::cpu::Counters;

/// A limit on a run's instructions, and on the words that its BLTs move.
///
/// A BLT is one step but may move all of memory, so a loop round one would take hours to use up its
/// steps. BLTs may move two words for each step that is allowed, and at least 2,000 million.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StepLimit {
    steps: u64,
    blt_words: u64,
}

const LEAST_BLT_WORDS: u64 = 2_000_000_000;

impl StepLimit {
    /// A limit of `steps` instructions since the machine was made.
    pub fn new(steps: u64) -> StepLimit {
        StepLimit { steps, blt_words: steps.saturating_mul(2).max(LEAST_BLT_WORDS) }
    }

    /// How many steps may run after the work `done` before this must be asked again; 0 at the
    /// limit. A run ends at the same step however it is divided.
    #[inline]
    pub fn allowance(self, done: Counters) -> u64 {
        let longest_blts =
            self.blt_words.saturating_sub(done.blt_words).div_ceil(MEMORY_WORDS as u64);
        self.steps.saturating_sub(done.instructions).min(longest_blts)
    }

    /// Whether a run that reached its limit with the work `done` was mostly moving words.
    pub fn is_due_to_blts(done: Counters) -> bool {
        done.blt_words >= LEAST_BLT_WORDS && done.blt_words > done.instructions
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step at which a loop of one long BLT and two other instructions is stopped.
    fn last_step(limit: StepLimit, slice: u64) -> u64 {
        let mut done = Counters::default();
        while let steps @ 1.. = limit.allowance(done).min(slice) {
            done.instructions += steps;
            done.blt_words = done.instructions / 3 * 250_000;
        }
        done.instructions
    }

    #[test]
    fn a_run_ends_at_the_same_step_however_it_is_divided() {
        for slice in [1, 7, 4096, u64::MAX] {
            assert_eq!(last_step(StepLimit::new(1000), slice), 1000);
            assert_eq!(last_step(StepLimit::new(100_000), slice), 24_000);
            assert_eq!(last_step(StepLimit::new(2_000_000_000), slice), 48_000);
        }
    }
}
