//! Counts passes over the heap.
//!
//! A *scan* is one instruction's reads of the largest space's live words, or its moves of them,
//! within one phase, for as long as they go steadily up or steadily down from cell to cell. Within a
//! cell the order does not matter, and a scan may go down the *blocks*, or runs of live words, but
//! up within each. The instructions of a loop scan together, and a job may be done in pieces. So a
//! scan begins a new *pass* only if it is its phase's first, or comes after the others and goes
//! over their pages.

use std::cmp::Ordering;
use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};
use halfword_heap::layout::{self, BITS_PER_MAP_WORD};
use halfword_heap::{Heap, Paged, Space};
use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::load::LOW_CORE;

const FEWEST_WORDS: u32 = 8;
/// Probes at random come in order this many times running about once in two million.
const CELLS_BEYOND_CHANCE: u32 = 10;

/// What the instruction at an address did with a live word.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Access {
    Read(Addr),
    Arrival(Addr),
}

/// Where the cell and the block of a live word begin.
#[derive(Clone, Copy)]
struct Place {
    cell: Addr,
    block: Addr,
}

struct Scan {
    steps: RangeInclusive<u64>,
    /// The first cell that its last step touched. A BLT always goes up, but its starts may go down.
    place: Place,
    last_word: Addr,
    direction: Ordering,
    has_fallen_in_a_block: bool,
    pages: Vec<u32>,
    cells: u32,
    words: u32,
}

impl Scan {
    fn new(step: u64, at: Addr, place: Place) -> Scan {
        let (steps, pages) = (step..=step, vec![at.page()]);
        Scan {
            steps,
            place,
            last_word: at,
            direction: Ordering::Equal,
            has_fallen_in_a_block: false,
            pages,
            cells: 1,
            words: 1,
        }
    }

    /// Takes in an access, unless that would turn the scan round.
    fn extend(&mut self, step: u64, at: Addr, place: Place) -> bool {
        if step != *self.steps.end() {
            let heading = place.cell.cmp(&self.place.cell);
            let is_same_block = place.block == self.place.block;
            let goes_down_by_blocks = self.direction.is_lt() && !self.has_fallen_in_a_block;
            match heading {
                _ if at == self.last_word => return true,
                Ordering::Equal => {}
                Ordering::Greater if is_same_block && goes_down_by_blocks => {}
                _ if heading == self.direction.reverse() => return false,
                _ => (self.direction, self.cells) = (heading, self.cells + 1),
            }
            self.has_fallen_in_a_block |= is_same_block && heading.is_lt();
            (self.place, self.steps) = (place, *self.steps.start()..=step);
        }
        (self.last_word, self.words) = (at, self.words + 1);
        if !self.pages.iter().rev().any(|&page| page == at.page()) {
            self.pages.push(at.page());
        }
        true
    }

    /// Whether it went over a quarter of a space with this many `live_words`, and not by chance.
    fn counts(&self, live_words: u32) -> bool {
        let quarter = live_words.div_ceil(4);
        self.words >= FEWEST_WORDS
            && self.pages.len() as u32 >= quarter.div_ceil(PAGE_WORDS)
            && (self.cells >= CELLS_BEYOND_CHANCE || self.words >= quarter)
    }
}

pub(super) struct Passes {
    /// By origin, how far into its cell a live word of the largest space is. A cell is an object,
    /// or in a marked heap the words that one word of the bitmap covers.
    offsets: Paged<Option<u32>>,
    /// By origin, how far into its block it is.
    block_offsets: Paged<u32>,
    live_words: u32,
    open: HashMap<Access, Scan>,
    /// This phase's scans that have ended, and count.
    finished: Vec<Scan>,
    passes: u64,
}

impl Passes {
    pub fn new(heap: &Heap) -> Passes {
        let movable = |space: &Space| {
            let is_movable = |addr: &Addr| addr.page() >= heap.relpag && heap.mark(*addr).is_live();
            Vec::from_iter(space.addresses().filter(is_movable))
        };
        let watched = heap.spaces.iter().map(movable).max_by_key(Vec::len).unwrap_or_default();
        let mut offsets = Paged::default();
        for &addr in &watched {
            offsets[addr] = Some(addr.get() % BITS_PER_MAP_WORD);
        }
        for object in heap.objects() {
            for (offset, addr) in (0..).zip(object.addr.span(object.size)) {
                if offsets[addr].is_some() {
                    offsets[addr] = Some(offset);
                }
            }
        }
        let mut block_offsets = Paged::default();
        for block in watched.chunk_by(|&addr, &next| next == addr + 1) {
            (0..).zip(block).for_each(|(offset, &addr)| block_offsets[addr] = offset);
        }
        let live_words = watched.len() as u32;
        Passes {
            offsets,
            block_offsets,
            live_words,
            open: HashMap::default(),
            finished: Vec::new(),
            passes: 0,
        }
    }

    /// At this `step`, the live word that began at `origin` was read or placed at `addr`.
    pub fn note(&mut self, step: u64, access: Access, addr: Addr, origin: Addr) {
        let offset = self.offsets[origin].filter(|_| (LOW_CORE..layout::ROM).contains(&addr));
        let Some(offset) = offset else { return };
        let place = Place { cell: addr - offset, block: addr - self.block_offsets[origin] };
        if !self.open.get_mut(&access).is_some_and(|scan| scan.extend(step, addr, place)) {
            let ended = self.open.insert(access, Scan::new(step, addr, place));
            self.finished.extend(ended.filter(|scan| scan.counts(self.live_words)));
        }
    }

    pub fn end_phase(&mut self) {
        let open = self.open.drain().map(|(_, scan)| scan);
        self.finished.extend(open.filter(|scan| scan.counts(self.live_words)));
        self.finished.sort_by_key(|scan| (*scan.steps.start(), scan.pages[0]));
        let (mut covered, mut busy_until) = (HashSet::default(), 0);
        for Scan { steps, pages, .. } in self.finished.drain(..) {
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
