//! Puts the lines that ran in order of suspicion. Each kind of evidence has its own order, and
//! they take turns, so that none needs a weight.

use halfword_heap::layout;
use halfword_reference::Need;

use super::case::Case;
use super::code::name_of_word;
use super::slice::Lead;
use super::watch::Watch;
use crate::load::LOW_CORE;
use crate::stock::Stock;
use crate::{Lack, Suspect, Untried};

/// The `leads` that did what most passing heaps did not, the rarest first. For each such heap,
/// `untried` has what was not done there.
pub fn unusual(
    case: Case,
    watch: &Watch,
    leads: &[Lead],
    untried: &[Vec<Untried>],
) -> Vec<Suspect> {
    let rarest = |&Lead { pc, .. }: &Lead| {
        let visits = watch.visits(pc)?;
        let deeds = [
            (Lack::NeverRan, visits.first, "ran"),
            (Lack::NeverHeld, visits.ways[1], "found its condition true"),
            (Lack::AlwaysHeld, visits.ways[0], "found its condition false"),
        ];
        let deeds = deeds.into_iter().filter(|deed| deed.1 >= case.first_unproven_step());
        let count = |(lack, step, deed)| {
            let is_lack = |it: &Untried| it.pc == pc && [lack, Lack::NeverRan].contains(&it.lack);
            (untried.iter().filter(|heap| !heap.iter().any(is_lack)).count(), pc, step, deed)
        };
        deeds.map(count).min_by_key(|deed| deed.0)
    };
    let mut deeds = Vec::from_iter(leads.iter().filter_map(rarest));
    deeds.retain(|deed| 2 * deed.0 < untried.len());
    // Of equals the earliest comes first, since the others may only follow from it.
    deeds.sort_by_key(|&(times, _, step, _)| (times, step));
    let suspect = |(times, pc, step, deed)| {
        let heaps = format!("only {times} of {} heaps", untried.len());
        let heaps = if times == 0 { "no heap" } else { &heaps };
        case.suspect(pc, step, format!("{deed}, as on {heaps} that passed"))
    };
    deeds.into_iter().map(suspect).collect()
}

/// The `leads` that read working storage which nothing had set, or an accumulator as an earlier
/// phase left it.
pub fn unset(case: Case, watch: &Watch, leads: &[Lead]) -> Vec<Suspect> {
    let trusts_zeros = case.rom.needs().contains(&Need::Clean);
    let mut reads = watch.unset_reads.clone();
    reads.retain(|(at, read)| {
        let is_working = *at < LOW_CORE || *at >= layout::ROM && !trusts_zeros;
        is_working && read.step >= case.first_unproven_step()
    });
    let suspect = |lead: &Lead| {
        let &(at, read) = reads.iter().find(|(_, read)| read.pc == lead.pc)?;
        let name = name_of_word(case.rom.program(), case.heap, read.pc, at);
        Some(case.suspect(read.pc, read.step, format!("read {name}, which was not set for it")))
    };
    leads.iter().filter(|lead| lead.is_suspect).filter_map(suspect).collect()
}

/// The `leads` whose results nothing reads, as when the next instruction has been left out.
pub fn unused(case: Case, stock: &Stock, leads: &[Lead]) -> Vec<Suspect> {
    let suspect = |it: &Lead| case.suspect(it.pc, it.step, "made a value that is never used");
    // A built-in line is meant to be as it is.
    leads.iter().filter(|lead| lead.is_unused && !stock.has(lead.pc)).map(suspect).collect()
}

/// The first of each list, then the second of each, and so on.
pub fn in_turn(lists: &[Vec<Suspect>]) -> impl Iterator<Item = Suspect> {
    let longest = lists.iter().map(Vec::len).max().unwrap_or(0);
    (0..longest).flat_map(move |rank| lists.iter().filter_map(move |list| list.get(rank).cloned()))
}
