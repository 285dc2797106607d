//! Counts passes over the heap.
//!
//! A *sweep* is one instruction's reads of the live words of the largest space, within one phase,
//! for as long as they go steadily up or steadily down. It counts if it reads at least eight
//! words, on at least a quarter as many pages as that space's live words would fill. The
//! instructions of a loop sweep together, so sweeps that overlap in time make one *pass*.

use std::cmp::Ordering;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use halfword_heap::{Heap, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS};

const FEWEST_WORDS: u32 = 8;

struct Sweep {
    steps: RangeInclusive<u64>,
    /// The first word that its last step read. A BLT always goes up, but its starts may go down.
    position: Addr,
    direction: Ordering,
    span: RangeInclusive<u32>,
    pages: u32,
    words: u32,
}

impl Sweep {
    fn new(step: u64, at: Addr) -> Sweep {
        let (steps, span) = (step..=step, at.page()..=at.page());
        Sweep { steps, position: at, direction: Ordering::Equal, span, pages: 1, words: 1 }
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
        if !self.span.contains(&at.page()) {
            self.span = at.page().min(*self.span.start())..=at.page().max(*self.span.end());
            self.pages += 1;
        }
        true
    }

    fn counts(&self, fewest_pages: u32) -> bool {
        self.words >= FEWEST_WORDS && self.pages >= fewest_pages
    }
}

pub(super) struct Passes {
    /// For each page, whether it is a movable page of the largest space.
    watched: Vec<bool>,
    fewest_pages: u32,
    step: u64,
    pc: Addr,
    open: HashMap<Addr, Sweep>,
    /// When each sweep that counts began and ended.
    finished: Vec<RangeInclusive<u64>>,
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
            let counted = ended.filter(|sweep| sweep.counts(self.fewest_pages));
            self.finished.extend(counted.map(|sweep| sweep.steps));
        }
    }

    pub fn end_phase(&mut self) {
        let counted = self.open.drain().filter(|(_, sweep)| sweep.counts(self.fewest_pages));
        self.finished.extend(counted.map(|(_, sweep)| sweep.steps));
    }

    pub fn count(&self) -> u64 {
        let mut sweeps = self.finished.clone();
        sweeps.sort_unstable_by_key(|steps| *steps.start());
        let (mut passes, mut busy_until) = (0, 0);
        for steps in sweeps {
            passes += u64::from(*steps.start() > busy_until);
            busy_until = busy_until.max(*steps.end());
        }
        passes
    }
}
