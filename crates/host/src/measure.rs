//! What a collector costs, as read from the trace of its memory references.
//!
//! [`measure`] knows nothing of any algorithm. It is told only which words begin live, and that
//! the phases `mark` and `sweep` are the marker's. `docs/collectors.md` has the definitions.

mod passes;
mod tenants;

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::{Observer, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use self::passes::Passes;
use self::tenants::Tenants;
use crate::report::is_marker_phase;
use crate::{Options, Rom, RomPhase, load};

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
    for phase in rom.phases() {
        machine.set_breakpoint(phase.entry, true);
    }
    let is_marking = |phase: &RomPhase| is_marker_phase(&phase.name);
    let mut meter = Meter::new(heap, rom.phases().first().is_some_and(is_marking));
    loop {
        let steps_left = options.max_steps - machine.counters().instructions;
        let stop = machine.run_observed(steps_left, &mut meter);
        meter.passes.end_phase();
        match stop {
            Stop::Halt(_) => return Ok(meter.costs(heap, machine.memory())),
            Stop::Breakpoint => {
                let phase = rom.phases().iter().rfind(|phase| phase.entry == machine.pc());
                meter.marking = phase.is_some_and(is_marking);
            }
            _ => return Err(stop),
        }
    }
}

struct Meter {
    marking: bool,
    /// The marker's references, then the compactor's.
    references: [u64; 2],
    written: Vec<bool>,
    tenants: Tenants,
    passes: Passes,
}

impl Meter {
    fn new(heap: &Heap, marking: bool) -> Meter {
        Meter {
            marking,
            references: [0; 2],
            written: vec![false; MEMORY_WORDS],
            tenants: Tenants::new(heap),
            passes: Passes::new(heap),
        }
    }

    fn count(&mut self, addr: Addr) {
        self.references[usize::from(!self.marking)] += u64::from(addr.get() >= ACCUMULATORS);
    }

    fn costs(&self, heap: &Heap, memory: &[Word]) -> Costs {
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
            words_moved: self.tenants.moves(),
            passes: self.passes.count(),
            extra_words: written.filter(is_extra).count() as u64,
            borrowed_words: self.tenants.borrowed(),
        }
    }
}

impl Observer for Meter {
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.passes.begin(pc);
        self.tenants.begin(instruction);
    }

    fn execute(&mut self, _: Addr, instruction: Word) {
        self.tenants.begin(instruction);
    }

    fn effective_address(&mut self, _: Addr) {
        self.tenants.forget_reads();
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.count(addr);
        if !self.marking && self.tenants.read(addr, value) {
            self.passes.read(addr);
        }
    }

    fn write(&mut self, addr: Addr, _: Word, new: Word) {
        self.count(addr);
        if !self.marking {
            self.written[addr.index()] = true;
            self.tenants.write(addr, new);
        }
    }
}
