//! A collection that went wrong, and the steps that may still be spent on it.

use std::cell::Cell;

use halfword_heap::Heap;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::report::Scene;
use crate::{Judgement, Report, Rom, Suspect};

#[derive(Clone, Copy)]
pub struct Case<'a> {
    pub report: &'a Report,
    pub scene: &'a Scene,
    pub heap: &'a Heap,
    pub rom: &'a Rom,
    /// The host's own work is charged too, as the steps that take as long.
    pub steps_left: &'a Cell<u64>,
}

impl Case<'_> {
    pub fn spend(&self, steps: u64) {
        self.steps_left.set(self.steps_left.get().saturating_sub(steps));
    }

    /// The most that one stage may spend, so that some is left for the others.
    pub fn share(&self) -> u64 {
        self.scene.budget / 3
    }

    /// As [`Machine::run`], within the budget. A BLT moves about four words in the time of a step.
    pub fn run(&self, machine: &mut Machine, steps: u64) -> Stop {
        let cost = |it: &Machine| it.counters().instructions + it.counters().blt_words / 4;
        let began = cost(machine);
        let (most, mut stop) = (began + steps.min(self.steps_left.get()), Stop::OutOfSteps);
        while stop == Stop::OutOfSteps && cost(machine) < most {
            // The slices are short because one BLT may move all of memory.
            stop = machine.run(256);
        }
        self.spend(cost(machine) - began);
        stop
    }

    /// A machine that is about to collect, and stops at no phase.
    pub fn unstopped(&self) -> Machine {
        let mut machine = self.scene.start.clone();
        for phase in self.rom.phases().iter().filter(|it| Some(it.entry) != self.scene.exit) {
            machine.set_breakpoint(phase.entry, false);
        }
        machine
    }

    /// The steps done before the collection.
    pub fn first_step(&self) -> u64 {
        self.scene.start.counters().instructions
    }

    /// The first step after the last phase that the reference found right.
    pub fn first_unproven_step(&self) -> u64 {
        let phases = &self.report.phases;
        let last = phases.iter().rposition(|phase| phase.judgement == Judgement::Match);
        let proven = &phases[..last.map_or(0, |index| index + 1)];
        self.first_step() + 1 + proven.iter().map(|phase| phase.cost.instructions).sum::<u64>()
    }

    /// About three times what the starter, the plainest collector, takes on this heap.
    pub fn ample_steps(&self) -> u64 {
        150 * (self.heap.page_count() as u64 + 1) * u64::from(PAGE_WORDS)
    }

    /// `FILE:LINE`, or else the address.
    pub fn source(&self, pc: Addr) -> String {
        let place = self.rom.program().source_at(pc);
        place.map_or_else(|| pc.to_string(), |(file, line, _)| format!("{file}:{line}"))
    }

    pub fn suspect(&self, pc: Addr, step: u64, reason: impl Into<String>) -> Suspect {
        let (source, quote) = (self.source(pc), self.rom.quote(pc));
        let step = step.min(self.scene.end.instructions());
        Suspect { source, step, pc, reason: reason.into(), remedy: None, quote }
    }
}
