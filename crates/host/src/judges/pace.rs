//! Runs the guest until it stops, meets its limit, or is seen to go round for ever.

use halfword_pdp10::cpu::{Counters, Machine, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, StepLimit};

use crate::coverage::Counter;

/// A run is first looked at for a repeated state after this many steps, and then as they double.
const FIRST_LOOK: u64 = 1 << 20;
/// A look may cost this share of the steps so far.
const SHARE_OF_A_LOOK: u64 = 32;
/// What a stop at a breakpoint costs, in steps.
const STOP_COST: u64 = 20;

pub(crate) struct Pace<'a, 'c> {
    limit: StepLimit,
    /// The limits count from here.
    origin: Counters,
    most_blt_words: u64,
    exit: Option<Addr>,
    began: u64,
    next_look: u64,
    counter: Option<&'a mut Counter<'c>>,
    /// The steps after which the machine's state comes again, once that has been seen.
    pub period: Option<u64>,
}

impl<'a, 'c> Pace<'a, 'c> {
    /// For a run that ends at `exit` or a HALT, by the time that the machine has done `last_step`.
    pub fn until(machine: &Machine, exit: Option<Addr>, last_step: u64) -> Pace<'a, 'c> {
        Pace {
            limit: StepLimit::new(last_step),
            origin: Counters::default(),
            most_blt_words: u64::MAX,
            exit,
            began: machine.counters().instructions,
            next_look: FIRST_LOOK,
            counter: None,
            period: None,
        }
    }

    /// For one of many runs on a machine. Its BLTs may move eight words for each of its `steps`,
    /// and at least 20 million.
    pub fn hurried(
        machine: &Machine,
        steps: u64,
        counter: Option<&'a mut Counter<'c>>,
    ) -> Pace<'a, 'c> {
        let most_blt_words = steps.saturating_mul(8).max(20_000_000);
        Pace {
            origin: machine.counters(),
            most_blt_words,
            counter,
            ..Pace::until(machine, None, steps)
        }
    }

    pub fn exit(&self) -> Option<Addr> {
        self.exit
    }

    /// As [`Machine::run`]. A run that will never end is out of steps at once.
    pub fn run(&mut self, machine: &mut Machine) -> Stop {
        loop {
            let done = machine.counters().instructions - self.began;
            if done == self.next_look {
                self.next_look *= 2;
                self.period = period(machine, self.exit, done / SHARE_OF_A_LOOK);
            }
            let spent = machine.counters() - self.origin;
            let blts =
                self.most_blt_words.saturating_sub(spent.blt_words).div_ceil(MEMORY_WORDS as u64);
            let steps = self.limit.allowance(spent).min(blts).min(self.next_look - done);
            if steps == 0 || self.period.is_some() {
                return Stop::OutOfSteps;
            }
            let stop = match &mut self.counter {
                Some(counter) => counter.run(machine, steps),
                None => machine.run(steps),
            };
            if stop != Stop::OutOfSteps {
                return stop;
            }
        }
    }
}

/// The steps after which `machine` will be just as it is now, if that shows within a `budget`.
fn period(machine: &Machine, exit: Option<Addr>, budget: u64) -> Option<u64> {
    let (mut ahead, mut stops) = (machine.clone(), 0);
    ahead.set_breakpoint(machine.pc(), true);
    loop {
        let spent = ahead.counters() - machine.counters();
        let left =
            budget.checked_sub(spent.instructions + spent.blt_words / 4 + stops * STOP_COST)?;
        // The slices are short because one BLT may move all of memory.
        match ahead.run(left.clamp(1, 1024)) {
            Stop::Breakpoint if Some(ahead.pc()) != exit => stops += 1,
            Stop::OutOfSteps => continue,
            _ => return None,
        }
        // The accumulators come first in memory, and mostly differ.
        let is_same = |words: usize| ahead.memory()[..words] == machine.memory()[..words];
        if (ahead.pc(), ahead.flags()) == (machine.pc(), machine.flags()) && is_same(0o20) {
            if is_same(MEMORY_WORDS) {
                return Some((ahead.counters() - machine.counters()).instructions);
            }
            stops += 1000;
        }
    }
}
