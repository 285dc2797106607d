//! Runs a collection again under watch, and then shows it piece by piece from its end.

use halfword_pdp10::cpu::{Machine, Snapshot, Stop};

use super::case::Case;
use super::flow::Trace;
use super::watch::{Watch, work};
use crate::Verdict;

/// Watching a step takes about as long as this many plain ones, and walking back over it this many.
pub const WATCHING: u64 = 8;
const WALKING: u64 = 32;
/// A run is cut into about this many pieces, since each needs a copy of the pages that changed.
const PIECES: u64 = 48;
/// A piece with less work than this would take longer to set up than to run.
const LEAST_PIECE: u64 = 4_000;

/// A collection that has been run again.
pub struct Replay {
    /// As the watching ended.
    pub end: Machine,
    /// Whether the run ended with a HALT.
    pub has_halted: bool,
    /// Whether it was watched from its start, without which the tracker's places mean nothing.
    pub is_whole: bool,
    pub watch: Watch,
    /// The step that ended the run. It is one beyond the machine's count if it was refused.
    pub final_step: u64,
    /// The state at the beginning of each piece.
    checkpoints: Vec<Snapshot>,
}

impl Replay {
    /// Of the first `steps` of the collection, it watches as many of the last as the budget allows.
    pub fn new(case: Case, steps: u64) -> Replay {
        let (cost, last) = (case.report.cost, case.first_step() + steps);
        let work_a_step = work(cost).max(1) as f64 / cost.instructions.max(1) as f64;
        let most_work = case.share() / WATCHING;
        let watched = steps.min((most_work as f64 / work_a_step) as u64 + 1);

        let mut end = case.scene.start.clone();
        let done = |machine: &Machine| machine.counters().instructions;
        while done(&end) < last - watched
            && end.run(last - watched - done(&end)) == Stop::Breakpoint
        {}
        let (mut watch, began) = (Watch::new(case, done(&end)), work(end.counters()));
        let piece = (((watched as f64 * work_a_step) as u64) / PIECES).max(LEAST_PIECE);
        let mut checkpoints = Vec::new();
        let has_halted = loop {
            if work(end.counters()) >= watch.pause {
                checkpoints.push(end.snapshot());
                // Pieces grow if there is more work than was expected, so that they stay few.
                let grown = piece << (checkpoints.len() as u64 / PIECES).min(16);
                watch.pause = work(end.counters()) + grown;
            }
            match end.run_observed(last - done(&end), &mut watch) {
                Stop::Breakpoint | Stop::Observer
                    if work(end.counters()) - began < 2 * most_work => {}
                stop => break matches!(stop, Stop::Halt(_)),
            }
        };
        case.spend(steps - watched + WATCHING * (work(end.counters()) - began));
        let was_refused = matches!(&case.report.verdict, Verdict::Fault(fault) if matches!(
            fault.stop,
            Stop::WriteProtected { .. } | Stop::IndirectLoop(_) | Stop::ExecuteLoop(_)
        ));
        let final_step = done(&end) + u64::from(was_refused);
        Replay { end, has_halted, is_whole: watched == steps, watch, final_step, checkpoints }
    }

    /// The latest saved state from before `step`, if the whole run was watched.
    pub fn checkpoint_before(&self, step: u64) -> Option<&Snapshot> {
        let later = self.checkpoints.partition_point(|it| it.instructions() < step);
        self.checkpoints.get(later.saturating_sub(1)).filter(|_| self.is_whole)
    }

    /// Gives `visit` each piece, the last first, as far as the budget allows.
    pub fn go_back(&self, case: Case, mut visit: impl FnMut(&Trace)) {
        let (mut machine, mut trace) = (case.scene.start.clone(), Trace::default());
        let (mut last, mut spent) = (self.final_step, 0);
        for checkpoint in self.checkpoints.iter().rev() {
            if spent > case.share() {
                break;
            }
            machine.restore(checkpoint);
            let began = work(machine.counters());
            trace.begin(checkpoint.instructions());
            while machine.run_observed(last - machine.counters().instructions, &mut trace)
                == Stop::Breakpoint
            {}
            visit(&trace);
            spent += WALKING * (work(machine.counters()) - began);
            last = checkpoint.instructions();
        }
        case.spend(spent);
    }
}
