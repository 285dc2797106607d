//! Other heaps. Those that pass show what is special about the one that fails, and all of them
//! weed out the changes that are right on it only by accident.

use std::collections::BTreeSet;

use halfword_heap::{Heap, Profile, Recipe};
use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, Word};

use super::case::Case;
use super::rerun::JUDGING;
use crate::coverage::{Counter, Coverage};
use crate::judges::{Pace, judge_quickly};
use crate::{Options, Referee, Untried, Verdict, load};

/// The plainest heap, which any collector takes, and the smallest with every kind of object.
const RECIPES: [(Profile, u32); 2] = [(Profile::Uniform, 2), (Profile::Mixed, 12)];
/// Ten times what the starter takes on the larger.
const MOST_STEPS: u64 = 4_000_000;

/// Heaps that lack one pointer of the failing one get this part of a share, as each change that
/// works is tried on all of them. That is about ten small heaps, and no large one.
const NEIGHBOURS_PART: u64 = 12;

pub struct Controls<'a> {
    case: Case<'a>,
    /// Each heap, and if the collector gets it right, how many words it moves. A neighbour that it
    /// gets wrong is left out: it is too like the failing heap to bear a change out.
    heaps: Vec<(Heap, Option<usize>)>,
    /// For each that it gets right, what it did not do there.
    pub untried: Vec<Vec<Untried>>,
}

impl<'a> Controls<'a> {
    pub fn new(case: Case<'a>) -> Controls<'a> {
        let generated = RECIPES.map(|(profile, pages)| {
            let (mut heap, life) = (Recipe::new(profile, pages, 1).heap(), &case.heap.life);
            (heap.life.junk, heap.life.collections) = (life.junk.clone(), life.collections);
            heap.life.seed = life.seed.wrapping_add(1);
            heap
        });
        let affordable = case.share() / NEIGHBOURS_PART / (JUDGING + case.ample_steps());
        let mut all = Vec::from_iter(generated.map(|heap| (heap, false)));
        all.extend(case.heap.neighbours(affordable as usize).into_iter().map(|heap| (heap, true)));
        let (mut heaps, mut untried, none) = (Vec::new(), Vec::new(), Coverage::new(case.rom));
        // A collector within a larger program cannot be booted by itself.
        all.retain(|(heap, _)| case.scene.exit.is_none() && case.rom.accepts(heap).is_ok());
        for (heap, is_neighbour) in all {
            let (mut counter, mut coverage) = (Counter::new(&none), none.clone());
            let moved = words_moved(case, &heap, &[], Some(&mut counter));
            coverage.absorb(&counter.counts);
            untried.extend(moved.map(|_| coverage.untried()));
            heaps.extend((moved.is_some() || !is_neighbour).then_some((heap, moved)));
        }
        Controls { case, heaps, untried }
    }

    /// How many the collector gets wrong as it is.
    pub fn failures(&self) -> usize {
        self.heaps.len() - self.untried.len()
    }

    /// How many are wrong with these `words`, unless that is more than `most`, or one that was
    /// right is now wrong or has fewer words moved.
    pub fn failures_with(&self, words: &[(Addr, Word)], most: usize) -> Option<usize> {
        self.heaps.iter().try_fold(0, |failures, (heap, before)| {
            let moved = words_moved(self.case, heap, words, None);
            let failures = failures + usize::from(moved.is_none());
            (moved >= *before && failures <= most).then_some(failures)
        })
    }

    /// Whether with these `words` some of the `places` are reached on no heap.
    pub fn misses_any(&self, mut places: BTreeSet<Addr>, words: &[(Addr, Word)]) -> bool {
        let case = self.case;
        let others = self.heaps.iter().map(|it| load(&it.0, case.rom, &Options::default()));
        let steps = MOST_STEPS + case.report.cost.instructions + case.ample_steps();
        !std::iter::once(case.unstopped()).chain(others).any(|mut machine| {
            case.spend(JUDGING);
            words.iter().for_each(|&(addr, word)| machine.deposit(addr, word));
            places.iter().for_each(|&place| machine.set_breakpoint(place, true));
            loop {
                places.remove(&machine.pc());
                machine.set_breakpoint(machine.pc(), false);
                if places.is_empty()
                    || case.run(&mut machine, steps) != Stop::Breakpoint
                    || Some(machine.pc()) == case.scene.exit
                {
                    return places.is_empty();
                }
            }
        })
    }
}

/// How many live words move, if `heap` is collected rightly with these `words` in the program.
fn words_moved(
    case: Case,
    heap: &Heap,
    words: &[(Addr, Word)],
    counter: Option<&mut Counter>,
) -> Option<usize> {
    let mut machine = load(heap, case.rom, &Options::default());
    words.iter().for_each(|&(addr, word)| machine.deposit(addr, word));
    counter.iter().for_each(|counter| counter.arm(&mut machine, true));
    let referee = case.rom.reference().map(|it| Referee::new(it, machine.memory()));
    let pace = Pace::hurried(&machine, MOST_STEPS, counter);
    let verdict = judge_quickly(&mut machine, heap, case.rom, referee, pace);
    case.spend(JUDGING + machine.counters().instructions + machine.counters().blt_words / 4);
    let Verdict::Match(checked) = verdict else { return None };
    Some(checked.moves.iter().filter(|(old, new)| old != new).count())
}
