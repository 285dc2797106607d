//! Says which half words of a mismatch are wrong, which are right, and what each should have been.

use halfword_heap::check::check;
use halfword_heap::{Half, Heap, HeapNames, layout};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};
use halfword_reference::Core;

use super::case::Case;
use super::replay::Replay;
use super::slice::{Role, Slice};
use crate::halves::{HALVES, half_of, is_pointer, other};
use crate::load::LOW_CORE;
use crate::read_back::read_back;
use crate::{Cause, Mismatch, Referee};

/// How far from a missing store, in words, another is still near: on its page or the next.
const NEAR: u32 = 2 * PAGE_WORDS;

/// A half word that is wrong.
#[derive(Clone, Copy)]
struct Wrong {
    at: Addr,
    half: Half,
    expected: Option<u32>,
    /// Where the live word that belongs here began.
    origin: Option<Addr>,
    /// Whether that word is here, so that only its value is wrong.
    has_arrived: bool,
}

pub struct WrongWords<'a> {
    heap: &'a Heap,
    replay: &'a Replay,
    /// The one to describe comes first.
    wrong: Vec<Wrong>,
    right: Vec<(Addr, Half)>,
    /// The word that the judges named.
    rejected: Option<Addr>,
    first_unproven_step: u64,
    /// Whether it is the result that is wrong, and not a phase on the way.
    pub are_of_result: bool,
    /// Whether every live word is where it began, though the reference moves some.
    pub nothing_has_moved: bool,
}

/// The addresses around `addr`, the nearest first.
fn around(addr: Addr) -> impl Iterator<Item = Addr> {
    (1..NEAR)
        .flat_map(move |distance| [addr - distance, addr + distance])
        .filter(|&near| near >= LOW_CORE && !(layout::PDL..layout::VARIABLES).contains(&near))
}

impl<'a> WrongWords<'a> {
    pub fn new(case: Case<'a>, mismatch: &Mismatch, replay: &'a Replay) -> WrongWords<'a> {
        let mut words = WrongWords {
            heap: case.heap,
            replay,
            wrong: Vec::new(),
            right: Vec::new(),
            rejected: mismatch.at,
            first_unproven_step: case.first_unproven_step(),
            are_of_result: true,
            nothing_has_moved: false,
        };
        match (&mismatch.cause, case.rom.reference()) {
            (Cause::Reference { .. }, Some(reference)) => {
                let mut referee = Referee::new(reference, case.scene.start.memory());
                let phases = case.report.phases.iter();
                let ends = phases.filter_map(|phase| referee.run_through(&phase.name).cloned());
                let is_unlike =
                    |core: &Core| core.differences(replay.end.memory()).next().is_some();
                let last_is_judged = case.report.phases.last().is_some_and(|last| {
                    let mut names = reference.phases().iter().map(|phase| phase.name());
                    names.any(|name| crate::rom::same_within(5, name, &last.name))
                });
                let of_phase = ends.last().filter(|core| last_is_judged && is_unlike(core));
                let result = referee.finish();
                words.are_of_result = of_phase.is_none();
                words.compare_with_reference(of_phase.as_ref().unwrap_or(result), result);
                words.put_earliest_first();
                words.wrong.sort_by_key(|wrong| Some(wrong.at) != mismatch.at);
            }
            _ => words.compare_with_tracker(),
        }
        words
    }

    fn compare_with_reference(&mut self, expected: &Core, result: &Core) {
        let (heap, memory, watch) = (self.heap, self.replay.end.memory(), &self.replay.watch);
        let result: Vec<Word> =
            Addr::new(0).span(MEMORY_WORDS as u32).map(|addr| result.word(addr)).collect();
        let checked = read_back(&result, &heap.spaces).ok().and_then(|it| check(heap, &it).ok());
        let moves = checked.map_or_else(Vec::new, |checked| checked.moves);
        let (mut homes, mut origins) = (vec![None; MEMORY_WORDS], vec![None; MEMORY_WORDS]);
        for &(old, new) in &moves {
            (homes[old.index()], origins[new.index()]) = (Some(new), Some(old));
        }
        self.nothing_has_moved = self.replay.is_whole
            && moves.iter().any(|(old, new)| old != new)
            && moves.iter().all(|&(old, _)| memory[old.index()] == heap.word(old));

        // The words that the reference judges are those in which it differs from its own negative.
        let negative = |addr| Word::new(!expected.word(addr).bits());
        let negative: Vec<Word> = Addr::new(0).span(MEMORY_WORDS as u32).map(negative).collect();
        for at in expected.differences(&negative) {
            let (word, occupant) = (expected.word(at), watch.tracker.origin(at));
            let belongs = |origin: &Addr| {
                let (mark, old) = (heap.mark(*origin), heap.word(*origin));
                let moved = mark.map_pointers(old, |to| homes[to.index()].unwrap_or(to));
                mark.is_live() && (word == moved || word == old)
            };
            for half in HALVES {
                if half_of(word, half) == half_of(memory[at.index()], half) {
                    self.right.push((at, half));
                    continue;
                }
                let origin = [occupant, origins[at.index()]].into_iter().flatten().find(belongs);
                let has_arrived = origin.is_some() && origin == occupant;
                let expected = Some(half_of(word, half));
                self.wrong.push(Wrong { at, half, expected, origin, has_arrived });
            }
        }
        // Half of a word that is in the wrong place is right only by chance.
        let mut is_misplaced = vec![false; MEMORY_WORDS];
        for wrong in self.wrong.iter().filter(|it| !it.has_arrived && it.at < layout::ROM) {
            is_misplaced[wrong.at.index()] = true;
        }
        self.right.retain(|(at, _)| !is_misplaced[at.index()]);
    }

    /// With no reference, a pointer is right if it leads to where its target was seen to go.
    fn compare_with_tracker(&mut self) {
        let (heap, memory) = (self.heap, self.replay.end.memory());
        let after = read_back(memory, &heap.spaces).ok();
        let mut is_kept = vec![after.is_none(); MEMORY_WORDS];
        if let Some(after) = &after {
            is_kept[..Addr::of_page(heap.relpag).index()].fill(true);
            for &page in after.pages.iter().flatten() {
                is_kept[Addr::of_page(page).index()..][..PAGE_WORDS as usize].fill(true);
            }
            for &(first, size) in after.free_blocks.iter().flatten() {
                is_kept[first.index()..][..size as usize].fill(false);
            }
        }
        if self.replay.is_whole {
            self.follow_live_words(&is_kept);
            self.put_earliest_first();
        }
        if after.is_some() && !self.wrong.is_empty() {
            return;
        }
        let spaces = 0..heap.spaces.len() as u32;
        let tables = spaces.flat_map(|space| [layout::SMHEAD + space, layout::SMCODE + space]);
        let is_stored = |at: &Addr| *at >= layout::ROM || self.replay.watch.stored(*at).is_some();
        let words: Vec<Addr> = match self.rejected.filter(is_stored) {
            Some(at) if after.is_none() || at >= layout::NSPACE => vec![at],
            at => at.into_iter().chain(tables).collect(),
        };
        let unknown =
            |at, half| Wrong { at, half, expected: None, origin: None, has_arrived: false };
        let halves = words.into_iter().flat_map(|at| HALVES.map(|half| unknown(at, half)));
        self.wrong.splice(0..0, halves);
    }

    fn follow_live_words(&mut self, is_kept: &[bool]) {
        let (heap, memory, watch) = (self.heap, self.replay.end.memory(), &self.replay.watch);
        let home = |origin| watch.tracker.place(origin).filter(|at| is_kept[at.index()]);
        let owners = heap.page_owners();
        let mut is_target = vec![false; MEMORY_WORDS];
        for (_, word, mark) in heap.live() {
            mark.pointers(word).for_each(|target| is_target[target.index()] = true);
        }
        // A word that no pointer leads to must stay beside the one before it.
        let is_joined = |old: Addr| {
            let owner = |addr: Addr| owners[addr.page() as usize];
            !is_target[old.index()] && owner(old) == owner(old - 1)
        };
        let due = |old: Addr| {
            let by_previous = || Some(home(old - 1).filter(|_| is_joined(old))? + 1);
            let by_next = || Some(home(old + 1).filter(|_| is_joined(old + 1))? - 1);
            home(old).or_else(by_previous).or_else(by_next)
        };
        for (old, word, mark) in heap.live() {
            let Some(at) = due(old) else { continue };
            for half in HALVES {
                let target = Addr::new(half_of(word, half));
                let may_move = is_pointer(mark, half) && owners[target.page() as usize].is_some();
                let expected = if may_move { due(target) } else { Some(target) }.map(Addr::get);
                let has_arrived = home(old).is_some();
                if expected != Some(half_of(memory[at.index()], half)) {
                    self.wrong.push(Wrong { at, half, expected, origin: Some(old), has_arrived });
                } else if has_arrived {
                    self.right.push((at, half));
                }
            }
        }
    }

    /// Later ones may only be the consequences of earlier ones.
    fn put_earliest_first(&mut self) {
        let watch = &self.replay.watch;
        self.wrong.sort_by_key(|wrong| {
            let step = match wrong.origin {
                Some(origin) if wrong.has_arrived => {
                    watch.changed(origin, wrong.half).or(watch.arrived(origin))
                }
                Some(origin) => watch.arrived(origin).or(watch.arrived(origin - 1)),
                None => watch.stored(wrong.at),
            };
            (wrong.expected.is_none(), step.unwrap_or(u64::MAX))
        });
    }

    /// Tells `slice` of them all. Gives a sentence on the first.
    pub fn accuse(&self, slice: &mut Slice) -> Option<String> {
        self.right.iter().for_each(|&(at, half)| slice.trust(at, half));
        let (first, watch) = (self.wrong.first()?, &self.replay.watch);
        for wrong in &self.wrong {
            slice.suspect(wrong.at, wrong.half, wrong.has_arrived, wrong.at == first.at);
        }
        let missing = self.nearest_store(first);
        match missing {
            Some(Some(step)) => slice.accuse(step, Role::NearestStore),
            Some(None) => slice.accuse(self.replay.final_step, Role::Ended),
            None => {}
        }
        // A store that should have mended the word may belong after its last use.
        let reader = watch.last_read(first.at).filter(|&step| Some(step) > watch.stored(first.at));
        if let Some(step) = reader.filter(|_| first.has_arrived || first.at >= layout::ROM) {
            slice.accuse(step, Role::LastRead);
        }
        let account = self.describe(first, missing.is_some())?;
        Some(match self.rejected.is_some_and(|at| at != first.at) {
            true => format!("another word, {}, is wrong too: {account}", first.at),
            false => account,
        })
    }

    /// If the store that `wrong` needed never happened, the step of the nearest that did, if any.
    fn nearest_store(&self, wrong: &Wrong) -> Option<Option<u64>> {
        let (watch, found) = (&self.replay.watch, self.replay.end.read(wrong.at));
        let is_recent = |step: &u64| *step >= self.first_unproven_step;
        let stored = |addr| watch.stored(addr).filter(is_recent);
        match wrong.origin.filter(|_| self.replay.is_whole) {
            Some(origin) if wrong.has_arrived => {
                let changed = |origin, half| watch.changed(origin, half).filter(is_recent);
                let is_as_it_was =
                    half_of(found, wrong.half) == half_of(self.heap.word(origin), wrong.half);
                (is_as_it_was && changed(origin, wrong.half).is_none()).then(|| {
                    let halves = [wrong.half, other(wrong.half)];
                    let mut words = std::iter::once(origin).chain(around(origin));
                    words.find_map(|word| halves.into_iter().find_map(|half| changed(word, half)))
                })
            }
            Some(origin) if watch.arrived(origin).is_none() && origin != wrong.at => {
                let is_filled = watch.tracker.origin(wrong.at).is_some_and(|it| it != wrong.at);
                (!is_filled).then(|| around(origin).find_map(|word| watch.arrived(word)))
            }
            _ => stored(wrong.at).is_none().then(|| around(wrong.at).find_map(stored)),
        }
    }

    fn describe(&self, wrong: &Wrong, is_missing: bool) -> Option<String> {
        let Wrong { at, half, .. } = *wrong;
        let found = half_of(self.replay.end.read(at), half);
        let Some(origin) = wrong.origin else {
            let halves = self.wrong.iter().filter(|other| other.at == at).count();
            return match wrong.expected {
                _ if is_missing => Some(format!("the store in {at} never happened")),
                Some(_) if halves == 2 => Some("both halves are wrong".to_owned()),
                Some(expected) => {
                    Some(format!("the {} half should be {expected:o}, not {found:o}", side(half)))
                }
                None => None,
            };
        };
        let names = HeapNames::of(self.heap);
        let or_address = |name: Option<String>, addr: Addr| {
            name.map_or_else(|| format!("the word from {:o}", addr.get()), |it| format!("`{it}`"))
        };
        let rule = |addr: Addr, it: &str| {
            let is_owned = self.heap.page_owners()[addr.page() as usize].is_some();
            let is_fixed = is_owned && addr.page() < self.heap.relpag;
            is_fixed.then(|| format!("\n  {it} is on a fixed page, below RELPAG, and may not move"))
        };
        if !wrong.has_arrived {
            let fate = match self.replay.watch.tracker.place(origin) {
                _ if is_missing => "it was never stored there".to_owned(),
                Some(place) if place == origin => "it has not moved".to_owned(),
                Some(place) => format!("it went to {:o}", place.get()),
                None => "it was overwritten".to_owned(),
            };
            let word = or_address(names.word(origin).map(|word| word.to_string()), origin);
            let rule = rule(origin, &word).unwrap_or_default();
            return Some(format!("{word} should be at {:o}, but {fate}{rule}", at.get()));
        }
        let old = Addr::new(half_of(self.heap.word(origin), half));
        let target = or_address(names.target(old, None), old);
        let duty = match wrong.expected {
            _ if !is_pointer(self.heap.mark(origin), half) => {
                format!("should keep {:o}", old.get())
            }
            _ if old.get() == 0 => "should still be NIL".to_owned(),
            Some(home) if home == old.get() => format!("should still point to {target}"),
            Some(home) => format!("should point to {target}, now at {home:o}"),
            None => match self.replay.watch.tracker.place(old) {
                Some(at) => format!("should point to {target}, left behind at {:o}", at.get()),
                None => format!("should point to {target}, which was overwritten"),
            },
        };
        let fact = if is_missing { "was never changed from" } else { "holds" };
        let field = or_address(names.word(origin).map(|word| word.half(half)), origin);
        let rule = rule(old, &target).filter(|_| is_pointer(self.heap.mark(origin), half));
        let (side, at, rule) = (side(half), at.get(), rule.unwrap_or_default());
        // If its target is lost, the pointer itself may be right.
        let but = if wrong.expected.is_some() { ", but" } else { ";" };
        Some(format!("{field} {duty}{but} the {side} half of {at:o} {fact} {found:o}{rule}"))
    }
}

fn side(half: Half) -> &'static str {
    if half == Half::Left { "left" } else { "right" }
}
