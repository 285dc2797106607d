//! Tells marking from compacting by what a run's first phases do, and not by their names.
//!
//! Marking ends with the phase that calls the shared marker, or else with the last that changes the
//! bitmap, and takes in a sweep that comes next. No phase is marking once one has ended with a live
//! word changed. So a copier has no marker to leave out, nor has one that threads as it marks.

use halfword_heap::Heap;
use halfword_heap::layout::{self, BITS_PER_MAP_WORD, MAX_SPACES};
use halfword_pdp10::cpu::{Counters, Machine};
use halfword_pdp10::field;
use halfword_pdp10::opcodes::PUSHJ;
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use crate::Rom;

pub(crate) struct MarkingWatch<'a> {
    heap: &'a Heap,
    rom: &'a Rom,
    start: Counters,
    /// Where this phase began.
    entry: Addr,
    bitmap: Vec<Word>,
    free_lists: Vec<Word>,
    cost: Counters,
    is_marker_shared: bool,
    has_just_marked: bool,
    is_over: bool,
}

impl<'a> MarkingWatch<'a> {
    /// For a `machine` that is about to collect `heap`.
    pub fn new(heap: &'a Heap, rom: &'a Rom, machine: &Machine) -> MarkingWatch<'a> {
        MarkingWatch {
            heap,
            rom,
            start: machine.counters(),
            entry: machine.pc(),
            bitmap: bitmap(heap, machine.memory()),
            free_lists: free_lists(machine.memory()).to_vec(),
            cost: Counters::default(),
            is_marker_shared: false,
            has_just_marked: false,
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
        let calls_marker = self.phase_calls("MARK", "MARKSZ");
        self.is_marker_shared |= calls_marker;
        let has_marked = calls_marker || !self.is_marker_shared && marks != self.bitmap;
        let has_built_lists = free_lists(memory) != self.free_lists;
        // All that follows the shared marker, if it is one phase, is the compactor.
        let may_sweep = has_marked
            || self.has_just_marked && !(self.is_marker_shared && self.next_entry().is_none());
        let has_swept = self.phase_calls("SWEEP", "SWEPSZ") || has_built_lists && may_sweep;
        if has_marked || has_swept {
            self.cost = machine.counters() - self.start;
        }
        self.is_over = has_swept || has_built_lists;
        (self.bitmap, self.has_just_marked, self.entry) = (marks, has_marked, machine.pc());
    }

    /// The label that ends this phase's own instructions, unless it is the last.
    fn next_entry(&self) -> Option<Addr> {
        self.rom.phases().iter().map(|phase| phase.entry).filter(|&it| it > self.entry).min()
    }

    /// Whether this phase calls a shared `routine`, which is known by the symbol for its `size`.
    fn phase_calls(&self, routine: &str, size: &str) -> bool {
        let program = self.rom.program();
        let Some(routine) = program.symbol(size).and(program.symbol(routine)) else { return false };
        let end = self.next_entry().unwrap_or(self.entry + 1);
        let is_call =
            |&word: &Word| field::opcode(word) == PUSHJ && word.right() == routine.right();
        self.entry.span(end - self.entry).filter_map(|at| program.words.get(&at)).any(is_call)
    }

    /// What marking has cost so far.
    pub fn cost(&self) -> Counters {
        self.cost
    }
}

/// How many words of each plane cover `heap`.
pub(crate) fn plane_words(heap: &Heap) -> u32 {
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
