//! Saved states along the run, few enough to fit in memory and close enough to replay from.

use halfword_pdp10::cpu::{Counters, Machine, Snapshot};

/// The work between checkpoints at first: a few milliseconds.
const FIRST_INTERVAL: u64 = 1 << 21;

/// A checkpoint is at most 2 MB. When there are this many, every other one goes.
const MAX_CHECKPOINTS: usize = 128;

/// The host's effort, in instructions. BLT moves a few words in the time of one.
pub fn work(counters: Counters) -> u64 {
    counters.instructions + counters.blt_words / 2
}

pub struct Checkpoints {
    /// Ascending. The first is at step 0.
    kept: Vec<Snapshot>,
    /// A state shortly before the last place that was gone to, which makes stepping back instant.
    nearby: Option<Snapshot>,
    interval: u64,
    due: u64,
}

impl Checkpoints {
    pub fn new(machine: &mut Machine) -> Checkpoints {
        let kept = vec![machine.snapshot()];
        Checkpoints { kept, nearby: None, interval: FIRST_INTERVAL, due: FIRST_INTERVAL }
    }

    /// The latest saved state that is not after `step`.
    pub fn before(&self, step: u64) -> &Snapshot {
        let kept = &self.kept[self.kept.partition_point(|kept| kept.instructions() <= step) - 1];
        let is_nearer =
            |nearby: &&Snapshot| (kept.instructions()..=step).contains(&nearby.instructions());
        self.nearby.as_ref().filter(is_nearer).unwrap_or(kept)
    }

    /// Saves the state if it is time to. `machine` is at the furthest step so far.
    #[inline]
    pub fn consider(&mut self, machine: &mut Machine) {
        if work(machine.counters()) >= self.due {
            self.replace_from(machine);
        }
    }

    pub fn keep_nearby(&mut self, machine: &mut Machine) {
        self.nearby = Some(machine.snapshot());
    }

    /// Makes `machine`'s state the last checkpoint.
    pub fn replace_from(&mut self, machine: &mut Machine) {
        let counters = machine.counters();
        let is_past = |kept: &Snapshot| kept.instructions() < counters.instructions;
        self.kept.retain(is_past);
        self.nearby = self.nearby.take().filter(is_past);
        if self.kept.len() >= MAX_CHECKPOINTS {
            self.kept = self.kept.iter().step_by(2).cloned().collect();
            self.interval = (work(counters) / self.kept.len() as u64).max(FIRST_INTERVAL);
        }
        self.kept.push(machine.snapshot());
        self.due = work(counters) + self.interval;
    }
}
