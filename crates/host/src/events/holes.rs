//! How garbage is freed: by holes that join a free list, and by pages that are given back.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};
use halfword_heap::Heap;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_text::counted;

use super::Kind;
use super::board::Spot;
use super::cast::{Thing, octal};
use super::narrator::Narrator;

#[derive(Default)]
pub struct Holes {
    /// By page, whether the QMAP gives it to a space.
    is_owned: Vec<bool>,
    /// The pages that lost their space while they had live words, and the step of each loss.
    abandoned: BTreeMap<u32, u64>,
    /// The garbage that has been freed or overwritten.
    gone: HashSet<Thing>,
    /// Each address that a free list has led to, and the size that has been told of its hole.
    listed: HashMap<Addr, u32>,
    /// Where the running instruction has changed a free list.
    changed: Option<Addr>,
    /// The step and the address of the latest hole, and the garbage that it freed.
    latest: Option<(u64, Addr, Vec<Thing>)>,
}

impl Holes {
    pub fn new(heap: &Heap) -> Holes {
        let is_owned = heap.page_owners().iter().map(Option::is_some).collect();
        Holes { is_owned, ..Holes::default() }
    }

    pub fn is_owned(&self, page: u32) -> bool {
        self.is_owned[page as usize]
    }

    /// A space's free list now begins at `first`.
    pub fn begin_list(&mut self, first: Addr) {
        self.listed.entry(first).or_default();
        self.changed = Some(first);
    }

    /// Whether a store at `addr` changes a free list.
    pub fn notice_store(&mut self, addr: Addr) -> bool {
        self.changed = Some(addr).filter(|addr| self.listed.contains_key(addr));
        self.changed.is_some()
    }
}

impl Narrator<'_> {
    /// A live word has come to `addr`, or `addr` has been freed. What was there is forgotten, and
    /// is given if it was garbage that had not been told of.
    pub(super) fn wipe(&mut self, addr: Addr) -> Option<Thing> {
        self.board.clear(addr, self.step);
        self.holes.listed.remove(&addr);
        self.forget_old_copy(addr);
        let thing = self.cast.thing_at(addr).filter(|thing| thing.addr == addr)?;
        (self.cast.live_words(thing) == 0 && self.holes.gone.insert(thing)).then_some(thing)
    }

    /// A word is a hole only once a list leads to it, so one store may add many.
    pub(super) fn tell_holes(&mut self, machine: &Machine) {
        let Some(mut addr) = self.holes.changed.take() else { return };
        self.tell_held_store();
        let (mut added, mut garbage) = (Vec::new(), Vec::new());
        loop {
            let word = machine.read(addr);
            let (size, link) = (word.left(), Addr::new(word.right()));
            let told = self.holes.listed.get(&addr).copied().filter(|&it| it <= size).unwrap_or(0);
            let more = (addr + told).span(size - told);
            let is_free =
                |at: Addr| self.holes.is_owned(at.page()) && self.tracker.origin(at).is_none();
            if size == 0 || link.get() < addr.get() + size || !more.clone().all(is_free) {
                break;
            }
            if size > told {
                garbage.extend(self.withdraw_smaller_hole(addr, told));
                garbage.extend(more.filter_map(|addr| self.wipe(addr)));
                self.holes.listed.insert(addr, size);
                added.push((addr, size));
            }
            if self.holes.listed.get(&link).is_some_and(|&told| told > 0) {
                break;
            }
            self.holes.listed.insert(link, 0);
            addr = link;
        }
        let Some(&(first, size)) = added.first() else { return };
        let holes = match added.len() {
            1 => format!("a hole of {} at {}", counted(size.into(), "word"), octal(first)),
            many => format!("{}, the first at {}", counted(many as u64, "hole"), octal(first)),
        };
        let sentence = match garbage.len() {
            0 => format!("The free list gets {holes}."),
            1 => format!("{} is freed: the free list gets {holes}.", self.cast.list(&garbage)),
            _ => format!("{} are freed: the free list gets {holes}.", self.cast.list(&garbage)),
        };
        self.tell(self.step, Kind::Free, first, sentence).size = size;
        self.holes.latest = (added.len() == 1).then_some((self.step, first, garbage));
    }

    /// A sweep may grow a hole word by word. Its first word may have been told as a change, too.
    fn withdraw_smaller_hole(&mut self, addr: Addr, told: u32) -> Vec<Thing> {
        self.withdraw_change_of_old_copy(addr);
        let smaller = self.holes.latest.take().filter(|&(_, at, _)| at == addr && told > 0);
        smaller.filter(|&(step, ..)| self.withdraw(step).is_some()).map_or(Vec::new(), |it| it.2)
    }

    pub(super) fn store_in_qmap(&mut self, page: u32, entry: Word) {
        let (is_owned, first) = (entry.right() != 0, Addr::of_page(page));
        if std::mem::replace(&mut self.holes.is_owned[page as usize], is_owned) == is_owned {
            return;
        }
        self.tell_held_store();
        self.board.take(&Spot::Page(page), self.step);
        if is_owned {
            self.holes.abandoned.remove(&page);
        } else if !self.live_things_on(page).is_empty() {
            self.holes.abandoned.insert(page, self.step);
        } else {
            let garbage = Vec::from_iter(first.span(PAGE_WORDS).filter_map(|addr| self.wipe(addr)));
            let sentence = match &garbage[..] {
                [] => format!("Page {page:o} has no live word, and is given back."),
                all => format!("Page {page:o} is given back, which frees {}.", self.cast.list(all)),
            };
            self.tell(self.step, Kind::Free, first, sentence).size = PAGE_WORDS;
        }
    }

    /// A collector may clear the QMAP before it writes the new one, so this waits for the end.
    pub(super) fn tell_abandoned_pages(&mut self) {
        for (page, step) in std::mem::take(&mut self.holes.abandoned) {
            let names = self.cast.list(&self.live_things_on(page));
            if !names.is_empty() {
                let sentence =
                    format!("Page {page:o} is given back, with {names} still live on it.");
                self.tell(step, Kind::Free, Addr::of_page(page), sentence).size = PAGE_WORDS;
            }
        }
    }

    fn live_things_on(&self, page: u32) -> Vec<Thing> {
        let origins = Addr::of_page(page).span(PAGE_WORDS).filter_map(|at| self.tracker.origin(at));
        let mut things = Vec::from_iter(origins.filter_map(|origin| self.cast.thing_at(origin)));
        things.dedup();
        things
    }
}
