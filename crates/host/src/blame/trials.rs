//! Runs the collection with one small change after another, to find those that put it right.
//!
//! The changed program is only evidence. No verdict or result ever comes from it.

use std::cell::LazyCell;
use std::collections::HashMap;

use halfword_heap::check::check;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_reference::Core;

use super::controls::{Controls, Standing};
use super::edits::Edit;
use super::insertions::Guesser;
use super::replay::Replay;
use super::slice::Lead;
use super::{Case, edits};
use crate::judges::judge;
use crate::read_back::read_back;
use crate::{Referee, Verdict};

/// The steps for all the trials together: enough for this many runs, within these bounds.
const RUNS: u64 = 20;
const LEAST_STEPS: u64 = 500_000_000;
const MOST_STEPS: u64 = 1_500_000_000;
/// What it costs to set up a trial, and to check a heap, in steps that take as long.
const SETTING_UP: u64 = 40_000;
const CHECKING: u64 = 50_000;
/// Every instruction that ran has at least this score, as the slice can miss a cause.
const LEAST_SCORE: f32 = 0.15;
/// Once one change has worked, those less likely than this share of it are not tried.
const RIVALS: f32 = 0.4;
/// A new instruction is one guess among many, so changes to those that are there come first.
const GUESS: f32 = 0.35;
const MOST_LEADS: usize = 400;
const MOST_REMEDIES: usize = 3;
/// The search ends when so many changes have worked on this heap but not on others.
const MOST_ACCIDENTS: usize = 40;

/// The leads that a small change puts right, the likeliest first, each with that change in words.
pub fn remedies(case: Case, replay: &Replay, leads: &[Lead]) -> Vec<(Lead, String)> {
    let program = case.rom.program();
    let mut queue = Vec::new();
    let unproven = case.first_unproven_step(replay.first_step());
    let guesser = Guesser::new(program, leads.iter().map(|lead| lead.pc));
    let scores: HashMap<Addr, f32> = leads.iter().map(|lead| (lead.pc, lead.score)).collect();
    for lead in leads.iter().take(MOST_LEADS) {
        let least = if lead.last_step >= unproven { LEAST_SCORE } else { LEAST_SCORE / 10.0 };
        let edits = edits::of(program, lead.pc).into_iter();
        queue.extend(edits.map(|edit| ((lead.score + least) * edit.likelihood, lead, edit)));
        // A gap is as suspect as the worse of the instructions on its sides.
        let gap = scores.get(&(lead.pc + 1)).map_or(lead.score, |next| next.max(lead.score));
        let edits = edits::beside(&guesser, lead.pc).into_iter();
        queue.extend(edits.map(|edit| ((gap + least) * edit.likelihood * GUESS, lead, edit)));
    }
    queue.sort_by(|one, other| other.0.total_cmp(&one.0));

    let mut trials = Trials::new(case, replay);
    let controls = LazyCell::new(|| Controls::new(case));
    let (mut found, mut least_odds) = (Vec::<(Lead, Edit)>::new(), 0.0);
    let (mut best, mut accidents) = (Standing::Unproven, 0);
    for (odds, lead, edit) in queue {
        let is_enough = best == Standing::Sound && found.len() == MOST_REMEDIES;
        if trials.steps_left == 0 || odds < least_odds || is_enough || accidents == MOST_ACCIDENTS {
            break;
        }
        let is_known = found.iter().any(|(known, _)| known.pc == lead.pc);
        let words = edit.words(program);
        if is_known && best == Standing::Sound || !trials.is_right_with(&words, lead.first_step) {
            continue;
        }
        let (standing, steps) = controls.standing(&words);
        trials.spend(40 * CHECKING + 2 * steps);
        if standing == Standing::Sound {
            least_odds = f32::max(least_odds, odds * RIVALS);
        } else {
            accidents += 1;
        }
        if standing > best {
            (best, found) = (standing, Vec::new());
        }
        // One missing instruction may fit in several places.
        let is_repeat = |(known, how): &(Lead, Edit)| {
            known.pc == lead.pc || edit.insertion().is_some_and(|it| how.insertion() == Some(it))
        };
        if standing == best && found.len() < MOST_REMEDIES && !found.iter().any(is_repeat) {
            found.push((*lead, edit));
        }
    }
    found.into_iter().map(|(lead, edit)| (lead, edit.describe(program))).collect()
}

struct Trials<'a> {
    case: Case<'a>,
    replay: &'a Replay,
    /// It has no breakpoint at the phases.
    machine: Machine,
    /// The reference's result, if the run must end with that.
    result: Option<Core>,
    /// The word in which the last trial's result was wrong, which is likely to be wrong again.
    last_wrong: Option<Addr>,
    /// The step by which a trial must have ended.
    last_step: u64,
    steps_left: u64,
}

impl<'a> Trials<'a> {
    fn new(case: Case<'a>, replay: &'a Replay) -> Trials<'a> {
        let mut machine = replay.start.clone();
        for phase in case.rom.phases().iter().filter(|phase| Some(phase.entry) != case.exit) {
            machine.set_breakpoint(phase.entry, false);
        }
        let reference = case.rom.reference().filter(|_| case.exit.is_none());
        let result = reference.map(|it| Referee::new(it, replay.start.memory()).finish().clone());
        let steps = replay.last_step() - replay.first_step();
        let allowed = match case.report.verdict {
            Verdict::Mismatch(_) if replay.has_halted => 2 * steps + case.ample_steps() / 4,
            Verdict::Mismatch(_) => 2 * steps + case.ample_steps() / 2,
            _ => steps.min(case.ample_steps()) + case.ample_steps(),
        };
        Trials {
            case,
            replay,
            machine,
            result,
            last_wrong: None,
            last_step: replay.first_step() + allowed,
            steps_left: allowed.saturating_mul(RUNS).clamp(LEAST_STEPS, MOST_STEPS),
        }
    }

    fn spend(&mut self, steps: u64) {
        self.steps_left = self.steps_left.saturating_sub(steps);
    }

    /// Whether the collection is right with these `words`, which have no effect before `step`.
    fn is_right_with(&mut self, words: &[(Addr, Word)], step: u64) -> bool {
        self.machine.restore(self.replay.checkpoint_before(step));
        words.iter().for_each(|&(addr, word)| self.machine.deposit(addr, word));
        self.spend(SETTING_UP);
        if !self.runs_to_its_end() || !self.has_right_result() {
            return false;
        }
        let (Case { heap, rom, exit, .. }, mut machine) = (self.case, self.replay.start.clone());
        words.iter().for_each(|&(addr, word)| machine.deposit(addr, word));
        let report = judge(&mut machine, heap, rom, exit, self.last_step);
        self.spend(40 * CHECKING + 10 * report.cost.instructions);
        match report.verdict {
            Verdict::Match(_) => true,
            Verdict::DoesNotFit { .. } => rom.reference().is_some(),
            Verdict::Mismatch(_) | Verdict::Fault(_) => false,
        }
    }

    fn runs_to_its_end(&mut self) -> bool {
        let cost =
            |machine: &Machine| machine.counters().instructions + machine.counters().blt_words / 4;
        let began = cost(&self.machine);
        let most = self.last_step + self.machine.counters().blt_words / 4;
        // The slices are short because one BLT may move all of memory.
        let has_ended = loop {
            match self.machine.run(512) {
                Stop::Halt(_) => break self.case.exit.is_none(),
                Stop::Breakpoint if Some(self.machine.pc()) == self.case.exit => break true,
                Stop::OutOfSteps | Stop::Breakpoint if cost(&self.machine) < most => {}
                _ => break false,
            }
        };
        self.spend(cost(&self.machine) - began);
        has_ended
    }

    /// A quick look, which spares most trials the judges.
    fn has_right_result(&mut self) -> bool {
        let (heap, memory) = (self.case.heap, self.machine.memory());
        if let Some(result) = &self.result {
            if self.last_wrong.is_none_or(|at| memory[at.index()] == result.word(at)) {
                self.last_wrong = result.differences(memory).next();
            }
            return self.last_wrong.is_none();
        }
        let Ok(after) = read_back(memory, &heap.spaces) else { return false };
        let is_right = check(heap, &after).is_ok();
        self.spend(CHECKING + self.case.ample_steps() / 8);
        is_right
    }
}
