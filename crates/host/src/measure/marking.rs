//! Tells marking from compacting by what a run's first phases do, and not by their names.
//!
//! Marking ends with the phase that builds the free lists, or else with the last one that changes
//! the bitmap. No phase is marking once one has ended with a live word changed. So a copier has no
//! marker to leave out, and nor has a collector that threads as it marks.

use halfword_heap::Heap;
use halfword_heap::layout::{self, BITS_PER_MAP_WORD, MAX_SPACES};
use halfword_pdp10::cpu::{Counters, Machine};
use halfword_pdp10::{PAGE_WORDS, Word};

pub(crate) struct MarkingWatch<'a> {
    heap: &'a Heap,
    start: Counters,
    bitmap: Vec<Word>,
    free_lists: Vec<Word>,
    cost: Counters,
    is_over: bool,
}

impl<'a> MarkingWatch<'a> {
    /// For a `machine` that is about to collect `heap`.
    pub fn new(heap: &'a Heap, machine: &Machine) -> MarkingWatch<'a> {
        MarkingWatch {
            heap,
            start: machine.counters(),
            bitmap: bitmap(heap, machine.memory()),
            free_lists: free_lists(machine.memory()).to_vec(),
            cost: Counters::default(),
            is_over: false,
        }
    }

    /// The machine has come to the end of a phase.
    pub fn end_phase(&mut self, machine: &Machine) {
        let memory = machine.memory();
        if self.is_over || self.heap.live().any(|(addr, word, _)| memory[addr.index()] != word) {
            self.is_over = true;
            return;
        }
        let marks = bitmap(self.heap, memory);
        self.is_over = free_lists(memory) != self.free_lists;
        if self.is_over || marks != self.bitmap {
            self.cost = machine.counters() - self.start;
        }
        self.bitmap = marks;
    }

    /// What marking has cost so far.
    pub fn cost(&self) -> Counters {
        self.cost
    }
}

/// How many words of each plane cover `heap`.
pub(super) fn plane_words(heap: &Heap) -> u32 {
    let last_pages = heap.spaces.iter().filter_map(|space| space.pages.last());
    last_pages.map(|page| page + 1).fold(heap.relpag, u32::max) * (PAGE_WORDS / BITS_PER_MAP_WORD)
}

fn bitmap(heap: &Heap, memory: &[Word]) -> Vec<Word> {
    let words = plane_words(heap) as usize;
    [layout::LOMAP, layout::HIMAP].map(|plane| &memory[plane.index()..][..words]).concat()
}

fn free_lists(memory: &[Word]) -> &[Word] {
    &memory[layout::SMHEAD.index()..][..MAX_SPACES]
}
