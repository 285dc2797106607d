//! What a collector costs, as read from the trace of its memory references.
//!
//! [`measure`] knows nothing of any algorithm. It is told only which words begin live, and that
//! the phases `mark` and `sweep` are the marker's. `docs/collectors.md` has the definitions.

mod passes;

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::{Observer, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use self::passes::Passes;
use crate::report::is_marker_phase;
use crate::{Options, Rom, RomPhase, WordTracker, load};

const ACCUMULATORS: u32 = 0o20;
/// The first word above the QMAP, the spaces' tables and the host's cells.
const WORKSPACE: Addr = Addr::new(0o721600);

/// What the trace of one collection shows. All but the first are the compactor's alone.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// The marker's reads and writes of data in core: no accumulator, and no instruction fetch.
    pub marker_references: u64,
    /// The compactor's.
    pub compactor_references: u64,
    /// The times that a live word was copied to another place in the heap.
    pub words_moved: u64,
    /// The times that it read its way up or down the live words of the largest space.
    pub passes: u64,
    /// The words that it wrote outside the heap, the interface's tables and the marker's bitmap.
    pub extra_words: u64,
    /// The live words in which it overwrote data for a time, as with a forwarding field.
    pub borrowed_words: u64,
}

/// Runs `rom` on `heap` and watches it. It judges nothing: that is for [`boot`](crate::boot).
///
/// The error is why the run stopped, if that was not a HALT.
pub fn measure(heap: &Heap, rom: &Rom, options: &Options) -> Result<Costs, Stop> {
    let mut machine = load(heap, rom, options);
    let mut ended = machine.clone();
    ended.run(options.max_steps);
    for phase in rom.phases() {
        machine.set_breakpoint(phase.entry, true);
    }
    let is_marking = |phase: &RomPhase| is_marker_phase(&phase.name);
    let mut meter = Meter::new(heap, rom.phases().first().is_some_and(is_marking));
    meter.tracker.expect_ending(heap, ended.memory());
    loop {
        let steps_left = options.max_steps - machine.counters().instructions;
        let stop = machine.run_observed(steps_left, &mut meter);
        meter.passes.end_phase();
        match stop {
            Stop::Halt(_) => return Ok(meter.costs(machine.memory())),
            Stop::Breakpoint => {
                let phase = rom.phases().iter().rfind(|phase| phase.entry == machine.pc());
                meter.marking = phase.is_some_and(is_marking);
            }
            _ => return Err(stop),
        }
    }
}

struct Meter<'a> {
    heap: &'a Heap,
    marking: bool,
    /// The marker's references, then the compactor's.
    references: [u64; 2],
    written: Vec<bool>,
    tracker: WordTracker,
    words_moved: u64,
    /// By origin.
    borrowed: Vec<bool>,
    passes: Passes,
}

impl<'a> Meter<'a> {
    fn new(heap: &'a Heap, marking: bool) -> Meter<'a> {
        Meter {
            heap,
            marking,
            references: [0; 2],
            written: vec![false; MEMORY_WORDS],
            tracker: WordTracker::new(heap),
            words_moved: 0,
            borrowed: vec![false; MEMORY_WORDS],
            passes: Passes::new(heap),
        }
    }

    fn count(&mut self, addr: Addr) {
        self.references[usize::from(!self.marking)] += u64::from(addr.get() >= ACCUMULATORS);
    }

    /// The compactor has stored `word` in `addr`, a word of the heap that may move.
    fn note_store(&mut self, addr: Addr, word: Word) {
        let Some(origin) = self.tracker.origin(addr) else { return };
        self.words_moved += u64::from(!self.tracker.latest_moves().is_empty());
        let data_of = |word| self.heap.mark(origin).map_pointers(word, |_| Addr::new(0));
        self.borrowed[origin.index()] |= data_of(word) != data_of(self.heap.word(origin));
    }

    fn costs(&self, memory: &[Word]) -> Costs {
        let heap = self.heap;
        let owners = heap.page_owners();
        let is_extra = |addr: &Addr| match addr.page() {
            page @ ..=layout::LAST_HEAP_PAGE => {
                let is_used_after = memory[(layout::QMAP + page).index()] != Word::ZERO;
                page >= heap.relpag && owners[page as usize].is_none() && !is_used_after
            }
            _ => (WORKSPACE..layout::LOMAP).contains(addr),
        };
        let written = Addr::new(0).span(layout::LOMAP.get()).filter(|at| self.written[at.index()]);
        Costs {
            marker_references: self.references[0],
            compactor_references: self.references[1],
            words_moved: self.words_moved,
            passes: self.passes.count(),
            extra_words: written.filter(is_extra).count() as u64,
            borrowed_words: self.borrowed.iter().filter(|&&borrowed| borrowed).count() as u64,
        }
    }
}

impl Observer for Meter<'_> {
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.passes.begin(pc);
        self.tracker.start(pc, instruction);
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.tracker.execute(addr, instruction);
    }

    fn effective_address(&mut self, addr: Addr) {
        self.tracker.effective_address(addr);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.count(addr);
        self.tracker.read(addr, value);
        if !self.marking && self.tracker.origin(addr).is_some() {
            self.passes.read(addr);
        }
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.count(addr);
        self.tracker.write(addr, old, new);
        if !self.marking {
            self.written[addr.index()] = true;
            if (Addr::of_page(self.heap.relpag)..layout::ROM).contains(&addr) {
                self.note_store(addr, new);
            }
        }
    }
}
