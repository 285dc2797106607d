//! Puts a heap and a ROM into a machine, or into a program for another emulator.

use halfword_heap::layout::{self, DEFAULT_GRAIN};
use halfword_heap::{Heap, initial_memory};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS, Program, Word};

use crate::Rom;

/// The first address that is not an accumulator.
pub(crate) const LOW_CORE: Addr = Addr::new(0o20);

/// How a collection is run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most instructions that the guest may take.
    pub max_steps: u64,
    /// The fewest words that a directory entry should span. It is rounded up to a power of two,
    /// and is at most a page.
    pub grain: u32,
}

impl Default for Options {
    fn default() -> Options {
        Options { max_steps: 1_000_000_000, grain: DEFAULT_GRAIN }
    }
}

/// A machine that is about to collect `heap`. Only the heap, the roots and the workspace can be
/// written.
pub fn load(heap: &Heap, rom: &Rom, options: &Options) -> Machine {
    let mut machine = Machine::new();
    for (addr, word) in heap_words(heap, options) {
        machine.deposit(addr, word);
    }
    machine.load(rom.program());

    machine.protect(layout::ROM..=layout::QMAP - 1, true);
    let owners = heap.page_owners();
    for page in (0..heap.relpag).filter(|&page| owners[page as usize].is_none()) {
        for addr in Addr::of_page(page).span(PAGE_WORDS) {
            if addr >= LOW_CORE && !heap.mark(addr).is_live() {
                machine.protect(addr..=addr, true);
            }
        }
    }
    machine
}

/// The ROM and the uncollected heap as one program, for any PDP-10 whose memory starts as zero.
pub fn export(heap: &Heap, rom: &Rom, options: &Options) -> Program {
    let mut program = rom.program().clone();
    program.words.extend(heap_words(heap, options));
    program
}

/// The words of the heap and its tables that are not zero.
fn heap_words(heap: &Heap, options: &Options) -> impl Iterator<Item = (Addr, Word)> {
    let mut memory = initial_memory(heap);
    memory[layout::GRAIN.index()] = Word::new(options.grain.min(PAGE_WORDS).into());
    (0..).map(Addr::new).zip(memory).filter(|&(_, word)| word != Word::ZERO)
}
