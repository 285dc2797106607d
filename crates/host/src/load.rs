//! Puts a heap and a ROM into a machine, or into a program for another emulator.

use halfword_heap::layout::{self, DEFAULT_GRAIN};
use halfword_heap::{Heap, Paged, initial_pages};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS, Program, Word};

use crate::Rom;

/// The first address that is not an accumulator.
pub(crate) const LOW_CORE: Addr = Addr::new(0o20);

/// How a collection is run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most instructions that the guest may take. The default grows with a heap that needs
    /// more: see [`Options::step_limit`].
    pub max_steps: u64,
    /// The fewest words that a directory entry should span. It is rounded up to a power of two,
    /// and is at most a page.
    pub grain: u32,
    /// Whether `max_steps` holds for any heap, even if it has the default's value.
    is_limit_given: bool,
}

const USUAL_STEPS: u64 = 1_000_000_000;
/// Wegbreit's compactor takes fewer instructions than this for each pointer and hole.
const STEPS_TO_PASS_A_HOLE: u64 = 4;
/// Over twenty times what the starter, the plainest collector, takes for each word of the heap.
const AMPLE_STEPS_A_WORD: u64 = 1200;

impl Default for Options {
    fn default() -> Options {
        Options { max_steps: USUAL_STEPS, grain: DEFAULT_GRAIN, is_limit_given: false }
    }
}

impl Options {
    /// These options, with a limit of just `max_steps` on any heap.
    pub fn with_step_limit(self, max_steps: u64) -> Options {
        Options { max_steps, is_limit_given: true, ..self }
    }

    /// The most instructions that a collection of `heap` may take.
    ///
    /// A right collector may search every hole for every pointer, and the default allows for that.
    pub fn step_limit(&self, heap: &Heap) -> u64 {
        if self.is_limit_given || self.max_steps != USUAL_STEPS {
            return self.max_steps;
        }
        USUAL_STEPS.max(steps_to_search(heap))
    }

    /// These options, with a low limit raised until only a runaway is likely to reach it on `heap`.
    pub fn with_ample_limit(self, heap: &Heap) -> Options {
        let (limit, search) = (self.step_limit(heap), steps_to_search(heap));
        let words = (heap.page_count() as u64 + 1) * u64::from(PAGE_WORDS);
        let ample = limit.saturating_mul(2).saturating_add(AMPLE_STEPS_A_WORD * words + search);
        self.with_step_limit(ample.min(USUAL_STEPS.max(search)).max(limit))
    }
}

/// Enough to search every hole for every pointer.
fn steps_to_search(heap: &Heap) -> u64 {
    // Each hole but a page's first follows a live word.
    let (mut pointers, mut holes) = (0, heap.page_count() as u64);
    for (addr, word, mark) in heap.live() {
        pointers += mark.pointers(word).count() as u64;
        holes += u64::from(!heap.mark(addr + 1).is_live());
    }
    STEPS_TO_PASS_A_HOLE * pointers * holes
}

/// A machine that is about to make the first collection of `heap`. Only the heap, the roots and the workspace can be
/// written.
pub fn load(heap: &Heap, rom: &Rom, options: &Options) -> Machine {
    let mut machine = with_rom(rom);
    for (page, words) in image(heap, options).pages() {
        machine.deposit_block(Addr::of_page(page), words);
    }
    workspace(rom, heap).for_each(|(addr, word)| machine.deposit(addr, word));
    protect_between_roots(&mut machine, heap);
    machine
}

/// As [`load`], with a breakpoint at each phase.
pub(crate) fn load_with_phases(heap: &Heap, rom: &Rom, options: &Options) -> Machine {
    let mut machine = load(heap, rom, options);
    break_at_phases(&mut machine, rom);
    machine
}

pub(crate) fn break_at_phases(machine: &mut Machine, rom: &Rom) {
    rom.phases().iter().for_each(|phase| machine.set_breakpoint(phase.entry, true));
}

/// The ROM and the uncollected heap as one program, for any PDP-10 whose memory starts as zero.
pub fn export(heap: &Heap, rom: &Rom, options: &Options) -> Program {
    let mut program = rom.program().clone();
    program.words.split_off(&layout::QMAP);
    program.words.extend(words_of(&image(heap, options)).chain(workspace(rom, heap)));
    program
}

/// A machine that has the ROM, and no heap yet.
pub(crate) fn with_rom(rom: &Rom) -> Machine {
    let mut machine = Machine::new();
    machine.load(rom.program());
    machine.protect(layout::ROM..=layout::QMAP - 1, true);
    machine
}

/// The heap and its tables, which lie apart from the ROM.
pub(crate) fn image(heap: &Heap, options: &Options) -> Paged<Word> {
    with_grain(initial_pages(heap), options)
}

pub(crate) fn with_grain(mut image: Paged<Word>, options: &Options) -> Paged<Word> {
    image[layout::GRAIN] = Word::new(options.grain.min(PAGE_WORDS).into());
    image
}

/// The program's own words in the workspace. They are loaded once, before the first collection.
pub(crate) fn workspace<'a>(
    rom: &'a Rom,
    heap: &Heap,
) -> impl Iterator<Item = (Addr, Word)> + use<'a> {
    let is_first = heap.life.earlier() == 0;
    let words = rom.program().words.range(layout::QMAP..).filter(move |_| is_first);
    words.map(|(&addr, &word)| (addr, word))
}

/// On the fixed pages that no space owns, only the roots can be written.
pub(crate) fn protect_between_roots(machine: &mut Machine, heap: &Heap) {
    let owners = heap.page_owners();
    for page in (0..heap.relpag).filter(|&page| owners[page as usize].is_none()) {
        machine.protect(Addr::of_page(page).max(LOW_CORE)..=Addr::of_page(page + 1) - 1, true);
    }
    for (addr, ..) in heap.live().take_while(|(addr, ..)| addr.page() < heap.relpag) {
        machine.protect(addr..=addr, false);
    }
}

/// The words that are not zero.
fn words_of(image: &Paged<Word>) -> impl Iterator<Item = (Addr, Word)> {
    let on_page = |(page, words)| Addr::of_page(page).span(PAGE_WORDS).zip(words);
    let words = image.pages().flat_map(on_page);
    words.map(|(addr, &word): (Addr, &Word)| (addr, word)).filter(|&(_, word)| word != Word::ZERO)
}
