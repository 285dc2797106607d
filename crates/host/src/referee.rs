//! Runs the reference up to the guest's current phase.

use halfword_pdp10::Word;
use halfword_reference::{Collector, Core, Phase};

use crate::rom::same_within;

/// A label has six significant characters, and the first is the `$`.
const PHASE_NAME_LENGTH: usize = 5;

/// A reference collector, part of the way through a collection.
pub struct Referee {
    core: Core,
    remaining: &'static [Phase],
}

impl Referee {
    /// Starts from the guest's own `memory`.
    pub fn new(collector: &'static Collector, memory: &[Word]) -> Referee {
        Referee::from_core(collector, Core::from_memory(memory))
    }

    pub(crate) fn from_core(collector: &'static Collector, core: Core) -> Referee {
        Referee { core, remaining: collector.phases() }
    }

    /// Runs to the end of the phase `name`, if that is still to come.
    pub fn run_through(&mut self, name: &str) -> Option<&Core> {
        let is_named = |phase: &Phase| same_within(PHASE_NAME_LENGTH, phase.name(), name);
        self.run(self.remaining.iter().position(is_named)? + 1);
        Some(&self.core)
    }

    /// Runs to the end, after which only the result is judged.
    pub fn finish(&mut self) -> &Core {
        self.run(self.remaining.len());
        self.core.forget_workings();
        &self.core
    }

    fn run(&mut self, phases: usize) {
        let (now, later) = self.remaining.split_at(phases);
        let fits = now.iter().all(|phase| phase.run(&mut self.core).is_ok());
        self.remaining = if fits { later } else { &[] };
    }
}
