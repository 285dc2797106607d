//! Runs the collection again with some change, and says whether it is then right.
//!
//! A changed run is only evidence. No verdict or result ever comes from it.

use halfword_heap::layout;
use halfword_pdp10::cpu::{Machine, Snapshot, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_reference::Core;

use super::case::Case;
use super::replay::Replay;
use crate::judges::{HostCells, Pace, check_result, judge_quickly};
use crate::{Referee, Store, Verdict};

/// Putting memory back takes about as long as this many steps, and loading it for the judges this.
const RESTORING: u64 = 50_000;
pub const JUDGING: u64 = 1_000_000;

pub struct Rerun<'a> {
    case: Case<'a>,
    replay: &'a Replay,
    machine: Machine,
    start: Snapshot,
    /// The reference's result, if the run must end with that.
    result: Option<Core>,
    /// The word in which the last result was wrong, which is likely to be wrong again.
    last_wrong: Option<Addr>,
    /// The step by which a run must have ended.
    last_step: u64,
}

impl<'a> Rerun<'a> {
    pub fn new(case: Case<'a>, replay: &'a Replay) -> Rerun<'a> {
        let mut machine = case.unstopped();
        let reference = case.rom.reference().filter(|_| case.scene.exit.is_none());
        let result = reference.map(|it| Referee::new(it, machine.memory()).finish().clone());
        // The wrong run may have left out some of the work, unless it was a runaway.
        let steps = replay.final_step - case.first_step();
        let is_cut_short = steps < case.report.cost.instructions;
        let more = case.ample_steps() / 2 + if is_cut_short { 0 } else { steps };
        let (start, last_step) = (machine.snapshot(), replay.final_step + more);
        Rerun { case, replay, machine, start, result, last_wrong: None, last_step }
    }

    /// Whether every phase is right with these `words`, which have no effect before `step`.
    pub fn is_right_with(&mut self, words: &[(Addr, Word)], step: u64) -> bool {
        let Case { heap, rom, scene, .. } = self.case;
        self.ends_rightly_with(words, step)
            && rom.reference().is_none_or(|reference| {
                let mut machine = scene.start.clone();
                words.iter().for_each(|&(addr, word)| machine.deposit(addr, word));
                let referee = Referee::new(reference, machine.memory());
                let pace = Pace::until(&machine, scene.exit, self.last_step);
                let verdict = judge_quickly(&mut machine, heap, rom, Some(referee), pace);
                self.case.spend(JUDGING + 2 * (self.last_step - self.case.first_step()));
                matches!(verdict, Verdict::Match(_) | Verdict::DoesNotFit { .. })
            })
    }

    /// The same, for the result alone.
    pub fn ends_rightly_with(&mut self, words: &[(Addr, Word)], step: u64) -> bool {
        self.go_before(step);
        words.iter().for_each(|&(addr, word)| self.machine.deposit(addr, word));
        self.ends_rightly()
    }

    /// Whether the result is right if this one step is left out.
    pub fn ends_rightly_without(&mut self, Store { step, pc }: Store) -> bool {
        self.go_before(step);
        let steps = step - 1 - self.machine.counters().instructions;
        self.machine.run(steps);
        self.case.spend(steps);
        self.machine.set_pc(pc + 1);
        self.ends_rightly()
    }

    fn go_before(&mut self, step: u64) {
        self.machine.restore(self.replay.checkpoint_before(step).unwrap_or(&self.start));
        self.case.spend(RESTORING);
    }

    fn ends_rightly(&mut self) -> bool {
        let Case { heap, rom, scene, .. } = self.case;
        let steps = self.last_step - self.machine.counters().instructions;
        match self.case.run(&mut self.machine, steps) {
            Stop::Halt(_) if scene.exit.is_none() => {}
            Stop::Breakpoint if Some(self.machine.pc()) == scene.exit => {}
            _ => return false,
        }
        let memory = self.machine.memory();
        if let Some(result) = &self.result {
            if self.last_wrong.is_none_or(|at| memory[at.index()] == result.word(at)) {
                self.last_wrong = result.differences(memory).next();
            }
            if self.last_wrong.is_some() {
                return false;
            }
        }
        self.case.spend(RESTORING + self.case.ample_steps() / 8);
        let (given, is_judged) =
            (HostCells::of(|it| scene.start.read(it)), rom.reference().is_some());
        match check_result(heap, memory, given, is_judged) {
            Ok(Verdict::Match(_)) => true,
            // To give up is no cure, unless the collector did so before.
            Ok(_) => is_judged || scene.end.read(layout::LACKS) != Word::ZERO,
            Err(_) => false,
        }
    }
}
