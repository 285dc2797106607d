//! Counting instructions and time, and ending a chain of handlers, with one addition.

use crate::cpu::timing;

const STEP_BITS: u32 = 12;

/// The most instructions in one chain. It bounds the stack where calls are not made into jumps,
/// as in wasm they never are.
const MAX_STEPS: u64 =
    if cfg!(any(debug_assertions, target_family = "wasm")) { 32 } else { (1 << STEP_BITS) - 1 };

/// Ticks, with a count of instructions in the low bits. It starts below zero and runs out at zero.
///
/// No instruction is quicker than [`timing::QUICKEST`], so a limit on time is a limit on
/// instructions too. The chain mostly ends short of that limit, and the caller starts another.
#[derive(Clone, Copy)]
pub struct Meter(i64);

impl Meter {
    /// A meter that runs out after at least one instruction and at most `steps`, which is not zero.
    pub fn allowing(steps: u64) -> Meter {
        Meter(0).refund(steps.min(MAX_STEPS) * u64::from(timing::QUICKEST))
    }

    #[inline(always)]
    pub fn has_run_out(self) -> bool {
        self.0 >= 0
    }

    /// Counts a finished instruction.
    #[inline(always)]
    pub fn count(self, ticks: u64) -> Meter {
        Meter(self.advance(ticks).0 + 1)
    }

    /// Counts time for an instruction that has yet to finish.
    #[inline(always)]
    pub fn advance(self, ticks: u64) -> Meter {
        Meter(self.0 + (ticks << STEP_BITS) as i64)
    }

    #[inline(always)]
    pub fn refund(self, ticks: u64) -> Meter {
        Meter(self.0 - (ticks << STEP_BITS) as i64)
    }

    /// The instructions and the ticks counted since `start`.
    pub fn since(self, start: Meter) -> (u64, u64) {
        let counted = (self.0 - start.0) as u64;
        (counted % (1 << STEP_BITS), counted >> STEP_BITS)
    }
}
