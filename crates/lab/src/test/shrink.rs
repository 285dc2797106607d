//! Cuts a heap down for as long as the collector still fails on it.

mod edits;

use std::ops::Range;

use halfword_heap::layout::DEFAULT_GRAIN;
use halfword_heap::sketch::{Sketch, Target};
use halfword_heap::{Heap, Life, Region};
use halfword_host::Verdict;
use halfword_pdp10::PAGE_WORDS;
use halfword_reference::Need;

pub use self::edits::remove_objects;
use self::edits::{
    clear_pointers, give_mode, into_object_form, remove_page, root_targets_of, set_data, shorten,
    unused_pages,
};
use super::cases::Case;
use super::subject::{Bench, Subject};
use super::suite::{is_runaway, options, step_limit};

/// The work allowed, in guest steps. It is about a second's.
const BUDGET: u64 = 500_000_000;
/// What the host's own work on a heap is worth in steps: for any, and for each object and slot.
const COST_OF_A_TRIAL: (u64, u64) = (60_000, 100);
/// A list is not cut finer than this while no cut succeeds.
const MOST_FRUITLESS_CUTS: usize = 32;
const SEEDS_TO_TRY: u32 = 8;

/// A heap that fails, as small as it could be made.
pub struct Shrunk {
    pub sketch: Sketch,
    pub heap: Heap,
    pub grain: u32,
    /// Enough steps to show the failure.
    pub max_steps: u64,
}

/// Shrinks `failing`. `most_steps` is the most that the collector has needed for a heap so far.
pub fn shrink(subject: Subject, supposed: &[Need], failing: Case, most_steps: u64) -> Shrunk {
    shrink_but_for(&[Need::Marked], subject, supposed, failing, most_steps)
}

/// Also lets objects give way to unallocated words, so that the others keep their addresses.
pub fn shrink_with_gaps(
    subject: Subject,
    supposed: &[Need],
    failing: Case,
    most_steps: u64,
) -> Shrunk {
    shrink_but_for(&[Need::Marked, Need::NoGaps], subject, supposed, failing, most_steps)
}

/// The heap goes on meeting every need that it meets, but for those `waived`.
fn shrink_but_for(
    waived: &[Need],
    subject: Subject,
    supposed: &[Need],
    failing: Case,
    most_steps: u64,
) -> Shrunk {
    let mut bench = subject.bench(supposed);
    let mut shrunk = smallest(subject, supposed, &mut bench, failing, most_steps, waived);
    // A bench stops a loop of BLTs sooner than `boot` would.
    if let Ok((verdict, cost)) =
        bench.boot(&shrunk.heap, &options(shrunk.grain, shrunk.max_steps), None)
        && is_runaway(&verdict)
    {
        shrunk.max_steps = cost.instructions;
    }
    shrunk
}

fn smallest(
    subject: Subject,
    supposed: &[Need],
    bench: &mut Bench,
    failing: Case,
    most_steps: u64,
    waived: &[Need],
) -> Shrunk {
    let Case { sketch, grain } = failing;
    let heap = sketch.build().expect("it has been booted");
    let original = Shrunk { max_steps: step_limit(&heap), sketch, heap, grain };
    let mut boot = |it: &Shrunk| bench.boot(&it.heap, &options(it.grain, it.max_steps), None).ok();
    let Some((verdict, cost)) = boot(&original) else { return original };
    // To wait out a runaway's whole allowance at every trial would take too long.
    let steps = if is_runaway(&verdict) { most_steps } else { most_steps.max(cost.instructions) };
    let hasty = (3 * steps).max(300_000).min(original.max_steps);
    for max_steps in [hasty, original.max_steps] {
        let best = Shrunk {
            sketch: original.sketch.clone(),
            heap: original.heap.clone(),
            grain,
            max_steps,
        };
        let met = Need::ALL.iter().copied().filter(|need| need.check(&best.heap).is_ok());
        let met = met.filter(|need| !waived.contains(need)).collect();
        let counts_runaways = is_runaway(&verdict);
        let mut shrinker =
            Shrinker { bench: subject.bench(supposed), best, met, counts_runaways, spent: 0 };
        shrinker.shrink();
        let in_full = Shrunk { max_steps: step_limit(&shrinker.best.heap), ..shrinker.best };
        match boot(&in_full) {
            Some((verdict, _)) if is_runaway(&verdict) => return Shrunk { max_steps, ..in_full },
            Some((verdict, _)) if is_wrong(&verdict) => return in_full,
            _ => {}
        }
    }
    original
}

fn is_wrong(verdict: &Verdict) -> bool {
    !matches!(verdict, Verdict::Match(_) | Verdict::DoesNotFit { .. })
}

struct Shrinker<'a> {
    bench: Bench<'a>,
    best: Shrunk,
    /// The needs that the heap met at first. It must go on meeting them, or a real bug could give
    /// way to a heap that the collector was never meant for.
    met: Vec<Need>,
    counts_runaways: bool,
    spent: u64,
}

impl Shrinker<'_> {
    fn shrink(&mut self) {
        loop {
            let before = self.best.sketch.clone();
            self.default_grain();
            self.plainer_life();
            self.attempt(into_object_form);
            self.fewer_objects();
            self.fewer_pages();
            self.plainer_objects();
            self.lower_objects();
            if self.best.sketch == before {
                return;
            }
        }
    }

    fn default_grain(&mut self) {
        let grain = std::mem::replace(&mut self.best.grain, DEFAULT_GRAIN);
        if grain != DEFAULT_GRAIN
            && !self.keep_if_failing(self.best.sketch.clone(), self.best.heap.clone())
        {
            self.best.grain = grain;
        }
    }

    /// Keeps the `change` if it leaves a valid heap that still fails.
    fn attempt(&mut self, change: impl FnOnce(&mut Sketch)) -> bool {
        if self.spent > BUDGET {
            return false;
        }
        let mut sketch = self.best.sketch.clone();
        change(&mut sketch);
        sketch.drop_unused_modes();
        if sketch == self.best.sketch {
            return false;
        }
        let Some(heap) = self.build(&sketch) else { return false };
        let mut others = Vec::from_iter(self.with_lost_words_reserved(&sketch, &heap));
        // On a smaller heap the same seed makes other changes between collections.
        if sketch.life.collections > 1 && sketch.life == self.best.sketch.life {
            for step in 1..SEEDS_TO_TRY / 2 {
                let mut reseeded = sketch.clone();
                reseeded.life.seed = (sketch.life.seed + step) % SEEDS_TO_TRY;
                others.push(reseeded);
            }
        }
        self.keep_if_failing(sketch, heap)
            || others.into_iter().any(|sketch| {
                self.build(&sketch).is_some_and(|heap| self.keep_if_failing(sketch, heap))
            })
    }

    fn build(&mut self, sketch: &Sketch) -> Option<Heap> {
        let parts: usize = sketch.objects.iter().map(|object| 1 + object.slots.len()).sum();
        self.spent += COST_OF_A_TRIAL.0 + COST_OF_A_TRIAL.1 * parts as u64;
        sketch.build().ok()
    }

    /// A failure may depend on how many words a space needs, and not on whether they are live or
    /// reserved. So a space that has a reserve can take its lost words into that, and the pages
    /// that others no longer need.
    fn with_lost_words_reserved(&self, sketch: &Sketch, heap: &Heap) -> Option<Sketch> {
        let best = &self.best;
        let has_reserve = sketch.spaces.iter().any(|space| space.reserve > 0);
        if !has_reserve || sketch.spaces.len() != best.sketch.spaces.len() {
            return None;
        }
        let (had, has) = (live_words(&best.sketch, &best.heap), live_words(sketch, heap));
        let pages = |words: i64| (words as u32).next_multiple_of(PAGE_WORDS);
        let others = (0..had.len()).filter(|&index| sketch.spaces[index].reserve <= 0);
        let mut freed: u32 = others.map(|it| pages(had[it]).saturating_sub(pages(has[it]))).sum();
        let mut as_full = sketch.clone();
        for (index, space) in as_full.spaces.iter_mut().enumerate().filter(|it| it.1.reserve > 0) {
            space.reserve +=
                (had[index] - has[index]).max(0) + i64::from(std::mem::take(&mut freed));
        }
        (as_full != *sketch).then_some(as_full)
    }

    fn keep_if_failing(&mut self, sketch: Sketch, heap: Heap) -> bool {
        let options = options(self.best.grain, self.best.max_steps);
        let Ok((verdict, cost)) = self.bench.boot(&heap, &options, None) else { return false };
        self.spent += cost.instructions + cost.blt_words / 8;
        let fails = is_wrong(&verdict)
            && (self.counts_runaways || !is_runaway(&verdict))
            && self.met.iter().all(|need| need.check(&heap).is_ok());
        if fails {
            (self.best.sketch, self.best.heap) = (sketch, heap);
        }
        fails
    }

    /// Attempts `change` on all of a list, then on its halves, and so on down to single items.
    fn in_parts(
        &mut self,
        count: impl Fn(&Sketch) -> usize,
        change: impl Fn(&mut Sketch, Range<usize>),
    ) {
        let mut size = count(&self.best.sketch).next_power_of_two();
        while size > 0 {
            let (length, mut is_fruitful) = (count(&self.best.sketch), false);
            // From the end, so that a removal does not renumber the parts still to come.
            for start in (0..length).step_by(size).rev() {
                is_fruitful |= self.attempt(|it| change(it, start..(start + size).min(length)));
            }
            if !is_fruitful && length / size >= MOST_FRUITLESS_CUTS {
                return;
            }
            size /= 2;
        }
    }

    fn plainer_life(&mut self) {
        self.attempt(|it| it.life = Life::default());
        self.attempt(|it| it.life.junk.clear());
        for region in Region::ALL {
            self.attempt(|it| it.life.junk.retain(|other| other != region));
        }
        // Another seed may bring the failure sooner.
        for collections in 1..=self.best.sketch.life.collections {
            for seed in 0..SEEDS_TO_TRY {
                let life = &self.best.sketch.life;
                if (collections, seed) < (life.collections, life.seed) {
                    self.attempt(|it| (it.life.collections, it.life.seed) = (collections, seed));
                }
            }
        }
    }

    fn fewer_objects(&mut self) {
        self.in_parts(|it| it.objects.len(), remove_objects);
        self.in_parts(
            |it| it.objects.len(),
            |it, part| {
                root_targets_of(it, part.clone());
                remove_objects(it, part);
            },
        );
        self.in_parts(|it| it.roots.len(), |it, part| drop(it.roots.drain(part)));
    }

    fn fewer_pages(&mut self) {
        self.attempt(|it| it.relpag = 1);
        self.in_parts(|it| it.spaces.len(), |it, part| drop(it.spaces.drain(part)));
        for space in (0..self.best.sketch.spaces.len()).rev() {
            self.attempt(|it| it.spaces[space].reserve = 0);
            self.attempt(|it| it.spaces[space].reserve = it.spaces[space].reserve.signum());
            self.in_parts(
                |it| it.spaces[space].pages.len(),
                |it, part| drop(it.spaces[space].pages.drain(part)),
            );
            self.attempt(|it| give_mode(it, space));
            if space > 0 {
                self.attempt(|it| {
                    let merged = it.spaces.remove(space);
                    it.spaces[space - 1].pages.extend(merged.pages);
                    it.spaces[space - 1].pages.sort();
                });
            }
        }
        self.in_parts(
            |it| unused_pages(it).len(),
            |it, part| unused_pages(it)[part].iter().rev().for_each(|&page| remove_page(it, page)),
        );
        self.attempt(|it| it.relpag = (it.relpag - 1).max(1));
    }

    fn plainer_objects(&mut self) {
        let objects = |it: &Sketch| it.objects.len();
        let changes: [fn(&mut Sketch, usize, Range<usize>); 4] =
            [clear_pointers::<0>, clear_pointers::<1>, set_data::<0>, set_data::<1>];
        for change in changes {
            self.in_parts(objects, |it, part| {
                part.for_each(|object| change(it, object, 0..it.objects[object].slots.len()));
            });
        }
        self.attempt(|it| {
            for target in it.targets_mut() {
                *target = target.object().map_or(*target, |object| Target::Whole(object as u32));
            }
        });
        for object in 0..objects(&self.best.sketch).min(MOST_FRUITLESS_CUTS) {
            self.in_parts(
                |it| it.objects[object].length(&it.modes) as usize,
                |it, part| shorten(it, object, part),
            );
            for change in changes {
                self.in_parts(
                    |it| it.objects[object].slots.len(),
                    |it, part| change(it, object, part),
                );
            }
        }
    }

    /// Moves objects down, to just above the one below or to the start of a lower page.
    fn lower_objects(&mut self) {
        self.attempt(Sketch::close_gaps);
        for object in self.best.sketch.ascending().into_iter().take(MOST_FRUITLESS_CUTS) {
            let sketch = &self.best.sketch;
            let (addr, page) = (sketch.objects[object].addr, sketch.objects[object].page());
            let Some(space) = sketch.owner(page) else { continue };
            let ends = sketch.objects.iter().map(|other| other.addr + other.size(&sketch.modes));
            let floor = ends.filter(|&end| end <= addr).max().unwrap_or(0);
            let pages = sketch.spaces[space].pages.iter().map(|page| page * PAGE_WORDS);
            let first = pages.filter(|start| start + PAGE_WORDS > floor).min().unwrap_or(addr);
            let places = [first.max(floor), first.max(floor) + 1, (page * PAGE_WORDS).max(floor)];
            for place in places.into_iter().filter(|&place| place < addr) {
                if self.attempt(|it| it.objects[object].addr = place) {
                    break;
                }
            }
        }
    }
}

/// By space.
fn live_words(sketch: &Sketch, heap: &Heap) -> Vec<i64> {
    let mut words = vec![0; sketch.spaces.len()];
    heap.live().filter_map(|(addr, ..)| sketch.owner(addr.page())).for_each(|it| words[it] += 1);
    words
}
