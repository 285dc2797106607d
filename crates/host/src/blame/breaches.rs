//! Breaches of the ROM interface, which are causes in themselves.

use std::collections::HashMap;

use halfword_heap::layout;
use halfword_pdp10::{Addr, Word};

use super::case::Case;
use super::code::{name_near, name_of_word};
use super::flow::{JRST, Opcode, PUSHJ};
use super::replay::Replay;
use super::rerun::Rerun;
use crate::Suspect;
use crate::load::LOW_CORE;

/// A sentence, and the line that made the breach, if one did.
pub type Breach = (String, Option<Suspect>);

pub fn find(case: Case, replay: &Replay, rerun: &mut Rerun) -> Vec<Breach> {
    let excess = overflow(case, replay).or_else(|| overrun(case, replay));
    let all = [excess, junk(case, replay, rerun), ignored_plan(case, replay)];
    all.into_iter().flatten().collect()
}

fn overflow(case: Case, replay: &Replay) -> Option<Breach> {
    let (push, ac, size) = replay.watch.overflow?;
    let name = name_near(case.rom.program(), push.pc, ac);
    let account = format!("the stack overflowed: {name} ran past its {size} words");
    Some((account, Some(case.suspect(push.pc, push.step, "pushed past the end of the stack"))))
}

fn overrun(case: Case, replay: &Replay) -> Option<Breach> {
    let overrun = replay.watch.overruns.first()?;
    let (store, [from, into]) = (overrun.store, overrun.regions());
    let account = format!("a table ran out of {from}, and overwrote words of {into}");
    let reason = format!("stored past the end of {from}");
    Some((account, Some(case.suspect(store.pc, store.step, reason))))
}

/// If the run is right in clean memory, this finds a word that spoils it, by giving back the junk
/// in more or fewer of those that were read.
fn junk(case: Case, replay: &Replay, rerun: &mut Rerun) -> Option<Breach> {
    let (program, start) = (case.rom.program(), &case.scene.start);
    let clean = |at: Addr| program.words.get(&at).copied().unwrap_or(Word::ZERO);
    let is_junk = |at: &Addr| *at >= LOW_CORE && start.read(*at) != clean(*at);
    let reads = Vec::from_iter(replay.watch.unset_reads.iter().filter(|read| is_junk(&read.0)));
    let order: HashMap<Addr, usize> = reads.iter().map(|read| read.0).zip(0..).collect();
    let undefined = case.heap.undefined_words().into_iter().flat_map(|(_, range)| range);
    let junk = undefined.map(|index| Addr::new(index as u32)).filter(is_junk);
    let junk = Vec::from_iter(junk.map(|at| (at, order.get(&at).copied().unwrap_or(usize::MAX))));
    let is_dirty = case.scene.exit.is_none() && !junk.is_empty();
    let mut is_right_keeping = |kept: usize| {
        let words = junk.iter().filter(|it| it.1 >= kept).map(|&(at, _)| (at, clean(at)));
        case.spend(4 * junk.len() as u64);
        rerun.is_right_with(&Vec::from_iter(words), 0)
    };
    if !is_dirty || !is_right_keeping(0) {
        return None;
    }
    let what = if case.heap.life.earlier() > 0 { "what was left from before" } else { "junk" };
    let clean = "in clean memory the heap is collected rightly";
    let guilty = Vec::from_iter(1..=reads.len()).partition_point(|&kept| is_right_keeping(kept));
    let Some(&&(at, read)) = reads.get(guilty) else {
        return Some((format!("{what} is still there, as nothing cleared it: {clean}"), None));
    };
    let (name, value) = (name_of_word(program, case.heap, read.pc, at), start.read(at));
    let account = format!("{name} held {what}, {value}, when it was read: {clean}");
    let reason = format!("read {name}, which nothing in this collection had set");
    // A run that the budget cut short was not shown to be wrong.
    (case.steps_left.get() > 0).then(|| (account, Some(case.suspect(read.pc, read.step, reason))))
}

fn ignored_plan(case: Case, replay: &Replay) -> Option<Breach> {
    let (program, end) = (case.rom.program(), &replay.end);
    let plan = program.symbol("PLAN").filter(|_| end.read(layout::LACKS) != Word::ZERO)?;
    let is_call = |word: Word| Opcode::of(word).0 == PUSHJ && word.right() == plan.right();
    let returns = program.words.iter().filter(|(_, word)| is_call(**word)).map(|(&at, _)| at + 1);
    let mut goes_on = returns.filter(|&pc| Opcode::of(end.read(pc)).0 != JRST);
    let (pc, visits) = goes_on.find_map(|pc| Some((pc, replay.watch.visits(pc)?)))?;
    let account = "the plan did not fit, and LACKS says so, but the collector went on";
    let reason = "came next when PLAN did not skip, where a HALT belongs";
    Some((account.to_owned(), Some(case.suspect(pc, visits.first, reason))))
}
