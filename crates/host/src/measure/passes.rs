//! Counts passes over the heap.
//!
//! A *sweep* is one instruction's reads of the live words of the largest space, within one phase,
//! for as long as they go steadily up or steadily down. It counts if it reads at least eight
//! words, on at least a quarter as many pages as that space's live words would fill. The
//! instructions of a loop sweep together, and a job may be done in pieces. So a sweep begins a new
//! *pass* only if it is its phase's first, or comes after the others and goes over their pages.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};
use std::ops::RangeInclusive;

use halfword_heap::{Heap, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS};

const FEWEST_WORDS: u32 = 8;

struct Sweep {
    steps: RangeInclusive<u64>,
    /// The first word that its last step read. A BLT always goes up, but its starts may go down.
    position: Addr,
    direction: Ordering,
    pages: Vec<u32>,
    words: u32,
}

impl Sweep {
    fn new(step: u64, at: Addr) -> Sweep {
        let (steps, pages) = (step..=step, vec![at.page()]);
        Sweep { steps, position: at, direction: Ordering::Equal, pages, words: 1 }
    }

    /// Takes in a read, unless that would turn the sweep round.
    fn extend(&mut self, step: u64, at: Addr) -> bool {
        if step != *self.steps.end() {
            match at.cmp(&self.position) {
                Ordering::Equal => return true,
                heading if heading == self.direction.reverse() => return false,
                heading => self.direction = heading,
            }
            (self.position, self.steps) = (at, *self.steps.start()..=step);
        }
        self.words += 1;
        if !self.pages.iter().rev().any(|&page| page == at.page()) {
            self.pages.push(at.page());
        }
        true
    }

    fn counts(&self, fewest_pages: u32) -> bool {
        self.words >= FEWEST_WORDS && self.pages.len() >= fewest_pages as usize
    }
}

pub(super) struct Passes {
    /// For each page, whether it is a movable page of the largest space.
    watched: Vec<bool>,
    fewest_pages: u32,
    step: u64,
    pc: Addr,
    open: HashMap<Addr, Sweep>,
    /// This phase's sweeps that have ended, and count.
    finished: Vec<Sweep>,
    passes: u64,
}

impl Passes {
    pub fn new(heap: &Heap) -> Passes {
        let live_words = |space: &Space| {
            let movable = space.addresses().filter(|addr| addr.page() >= heap.relpag);
            movable.filter(|&addr| heap.mark(addr).is_live()).count() as u32
        };
        let largest = heap.spaces.iter().max_by_key(|space| live_words(space));
        let mut watched = vec![false; MEMORY_WORDS / PAGE_WORDS as usize];
        for &page in largest.iter().flat_map(|space| &space.pages) {
            watched[page as usize] = page >= heap.relpag;
        }
        Passes {
            watched,
            fewest_pages: largest.map_or(0, live_words).div_ceil(4 * PAGE_WORDS),
            step: 0,
            pc: Addr::new(0),
            open: HashMap::new(),
            finished: Vec::new(),
            passes: 0,
        }
    }

    pub fn begin(&mut self, pc: Addr) {
        (self.step, self.pc) = (self.step + 1, pc);
    }

    /// The running instruction has read the live word at `addr`.
    pub fn read(&mut self, addr: Addr) {
        if !self.watched[addr.page() as usize] {
            return;
        }
        if !self.open.get_mut(&self.pc).is_some_and(|sweep| sweep.extend(self.step, addr)) {
            let ended = self.open.insert(self.pc, Sweep::new(self.step, addr));
            self.finished.extend(ended.filter(|sweep| sweep.counts(self.fewest_pages)));
        }
    }

    pub fn end_phase(&mut self) {
        let open = self.open.drain().map(|(_, sweep)| sweep);
        self.finished.extend(open.filter(|sweep| sweep.counts(self.fewest_pages)));
        self.finished.sort_by_key(|sweep| *sweep.steps.start());
        let (mut covered, mut busy_until) = (HashSet::new(), 0);
        for Sweep { steps, pages, .. } in self.finished.drain(..) {
            if *steps.start() > busy_until && pages.iter().any(|page| covered.contains(page)) {
                covered.clear();
            }
            self.passes += u64::from(covered.is_empty());
            covered.extend(pages);
            busy_until = busy_until.max(*steps.end());
        }
    }

    pub fn count(&self) -> u64 {
        self.passes
    }
}
