//! Tries one small change after another, to find those that put the collection right.

use std::collections::HashMap;

use halfword_pdp10::Addr;

use super::case::Case;
use super::controls::Controls;
use super::edits::{self, Edit};
use super::flow::{Opcode, PUSHJ};
use super::insertions::Guesser;
use super::replay::Replay;
use super::rerun::Rerun;
use crate::Suspect;

/// Enough to show that there is a choice, and to leave room in the list for other evidence.
const MOST_REMEDIES: usize = 3;

pub struct Trials<'a> {
    pub case: Case<'a>,
    pub replay: &'a Replay,
    pub controls: &'a Controls<'a>,
    pub rerun: Rerun<'a>,
    /// Whether the result is wrong, and not only a phase on the way.
    pub is_result_wrong: bool,
}

impl Trials<'_> {
    /// The changes to the `suspects` that put this heap right and do best on the others, with the
    /// number of those that they leave wrong.
    pub fn remedies(&mut self, suspects: &[Suspect], guesser: &Guesser) -> (Vec<Edit>, usize) {
        let (case, watch) = (self.case, &self.replay.watch);
        // A change may not leave out a phase, or a routine that the collector called.
        let phases = case.rom.phases().iter().filter(|_| case.scene.exit.is_none());
        let mut work = watch.routines.clone();
        work.extend(phases.map(|phase| phase.entry));

        let (mut found, mut fewest, mut last_turn) = (Vec::<Edit>::new(), usize::MAX, usize::MAX);
        for (turn, edit) in self.queue(suspects, guesser) {
            let mended = found.iter().filter(|known| known.insertion().is_none()).count();
            let is_enough = fewest == 0 && mended == MOST_REMEDIES;
            if case.steps_left.get() == 0 || turn > last_turn || is_enough {
                break;
            }
            // To mend a line is better than to add one that makes up for it.
            let is_new = |edit: &Edit| edit.insertion().is_some();
            let is_repeat = found.iter().any(|it| it.is_like(&edit) && is_new(it) <= is_new(&edit));
            if is_repeat && fewest == 0 {
                continue;
            }
            let words = edit.words(case.rom.program());
            let visits = words.iter().filter_map(|&(at, _)| watch.visits(at));
            let step = visits.chain(watch.visits(edit.pc)).map(|it| it.first).min().unwrap_or(0);
            // The labels of the phases stay behind when lines move.
            let is_phase =
                |it: &(Addr, _)| case.rom.phases().iter().any(|phase| phase.entry == it.0);
            let moves_code = edit.passes().is_some() || edit.insertion().is_some();
            let is_right = match moves_code && words.iter().any(is_phase) {
                // A wrong phase would seem cured only because it is no longer judged.
                true if !self.is_result_wrong => false,
                true if edit.passes().is_some() => self.rerun.ends_rightly_with(&words, step),
                _ => self.rerun.is_right_with(&words, step),
            };
            let failures = is_right.then(|| self.controls.failures_with(&words, fewest)).flatten();
            let is_better = |&it: &usize| it < fewest || it == fewest && !is_repeat;
            let Some(failures) = failures.filter(is_better) else { continue };
            // The instructions beside a new one run elsewhere, to make room.
            let mut work = work.clone();
            work.retain(|&at| edit.insertion().is_none() || words.iter().all(|it| it.0 != at));
            if self.controls.misses_any(work, &words) {
                continue;
            }
            if failures < fewest {
                (fewest, found) = (failures, Vec::new());
            }
            found.retain(|known| !known.is_like(&edit));
            found.push(edit);
            if failures == 0 {
                // Its rivals get as many turns again, and so do the other changes to its line.
                let rank = suspects.iter().take_while(|it| it.pc != edit.pc).count() + 1;
                last_turn = last_turn.min(2 * turn.max(rank));
            }
        }
        // A new instruction is one guess among many, so it comes last.
        found.sort_by_key(|edit| edit.insertion().is_some());
        found.truncate(MOST_REMEDIES);
        (found, fewest)
    }

    /// The `n`th change of any kind to the `m`th suspect has turn `m * n`. So no kind is favoured,
    /// and a suspect's share of the trials falls with its rank.
    fn queue(&self, suspects: &[Suspect], guesser: &Guesser) -> Vec<(usize, Edit)> {
        let (program, mut queue) = (self.case.rom.program(), Vec::new());
        let mut add = |rank: usize, kind: Vec<Edit>| {
            queue.extend((1..).zip(kind).map(|(nth, edit)| (rank * nth, edit)));
        };
        let ranks: HashMap<Addr, usize> = suspects.iter().map(|it| it.pc).zip(1..).collect();
        let (unproven, mut calls) = (self.case.first_unproven_step(), 1..);
        for (rank, &Suspect { pc, .. }) in (1..).zip(suspects) {
            edits::of(program, pc).into_iter().for_each(|kind| add(rank, kind));
            // A gap is as suspect as the worse of the instructions on its sides.
            let gap = ranks.get(&(pc + 1)).map_or(rank, |&next| next.min(rank));
            edits::after(guesser, pc).into_iter().for_each(|kind| add(gap, kind));
            edits::at_label(guesser, pc).into_iter().for_each(|kind| add(rank, kind));
            // A call that is made only once is a phase, whether or not it has a label.
            let is_once = self
                .replay
                .watch
                .visits(pc)
                .is_some_and(|visits| visits.first == visits.last && visits.first >= unproven);
            if is_once && Opcode::of(self.replay.end.read(pc)).0 == PUSHJ {
                add(calls.next().unwrap_or(rank), edits::reorderings(program, pc));
            }
        }
        queue.sort_by_key(|&(turn, _)| turn);
        queue
    }

    /// The latest store by one of the `suspects` without which the result is right, as when it
    /// undoes another store. No change to the line need cure that, if it is in the wrong place.
    /// Most of the budget is kept for the remedies.
    pub fn spoiler(&mut self, suspects: &[Suspect]) -> Option<Suspect> {
        let (case, least) = (self.case, self.case.steps_left.get() / 8 * 7);
        let stores = self.replay.watch.early_stores.iter().rev().take_while(|store| {
            self.is_result_wrong
                && store.step >= case.first_unproven_step()
                && case.steps_left.get() > least
        });
        let mut stores = stores.filter(|store| suspects.iter().any(|it| it.pc == store.pc));
        let store = stores.find(|&&store| self.rerun.ends_rightly_without(store))?;
        Some(case.suspect(store.pc, store.step, "made a store without which the result is right"))
    }
}
