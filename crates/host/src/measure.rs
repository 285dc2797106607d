//! What a collector costs, as read from the trace of its memory references.
//!
//! [`measure`] knows nothing of any algorithm, and pays no heed to what a phase is called. It is
//! told only which words begin live. `docs/race.md` has the definitions.

mod paging;
mod passes;

use std::ops::Range;

use halfword_heap::check::Checked;
use halfword_heap::{Heap, Paged, layout};
use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, StepLimit, Word};
use halfword_reference::Refusal;

pub(crate) use self::paging::Pager;
pub use self::paging::far_pointers;
use self::passes::{Access, Passes};
use crate::judges::judge;
use crate::judges::marking::{self, MarkingWatch};
use crate::load::load_with_phases;
use crate::{Options, Report, Rom, Verdict, WordTracker};

const ACCUMULATORS: u32 = 0o20;
/// The first word above the QMAP, the spaces' tables and the host's cells.
const WORKSPACE: Addr = Addr::new(0o721600);

/// What the trace of one collection shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Costs {
    /// The marker's reads and writes of data in core: no accumulator, and no instruction fetch.
    pub marker_references: u64,
    /// The compactor's.
    pub compactor_references: u64,
    /// The times that a live word was copied to another place in the heap.
    pub words_moved: u64,
    /// The times that the compactor went up or down the live words of the largest space.
    pub passes: u64,
    /// The words written outside the heap's own pages, the interface's tables, the bitmap and the
    /// shared marker's stack. A to-space is among them.
    pub extra_words: u64,
    /// The live words in which data was overwritten for a time, as with a forwarding field.
    pub borrowed_words: u64,
}

/// Runs `rom` on `heap` and watches it. It judges nothing: that is for [`boot`](crate::boot).
///
/// The error is why the run stopped, if that was not a HALT.
pub fn measure(heap: &Heap, rom: &Rom, options: &Options) -> Result<Costs, Stop> {
    let mut machine = load_with_phases(heap, rom, options);
    let limit = StepLimit::new(options.step_limit(heap));

    // A fast run first shows where marking ends, and where the words do.
    let (mut ended, mut marking) = (machine.clone(), MarkingWatch::new(heap, rom, &machine));
    while run_phase(&mut ended, limit)? == Stop::Breakpoint {
        marking.end_phase(&ended);
    }
    marking.end_phase(&ended);

    let mut meter = Meter::new(heap, rom, marking.cost().instructions);
    meter.tracker.expect_ending(heap, ended.memory());
    meter.run(&mut machine);
    Ok(meter.costs(machine.memory()))
}

/// [`boot`](crate::boot), and [`measure`] too if the verdict is a match. It is quicker than both.
pub fn boot_and_measure(
    heap: &Heap,
    rom: &Rom,
    options: &Options,
) -> Result<(Report, Option<Costs>), Refusal> {
    rom.accepts(heap)?;
    let mut machine = load_with_phases(heap, rom, options);
    let start = machine.snapshot();
    let report = judge(&mut machine, heap, rom, None, options.step_limit(heap));
    let Verdict::Match(checked) = &report.verdict else { return Ok((report, None)) };
    let mut meter = Meter::new(heap, rom, report.marker_cost.instructions);
    meter.tracker.expect(checked);
    machine.restore(&start);
    meter.run(&mut machine);
    Ok((report, Some(meter.costs(machine.memory()))))
}

/// The page faults of a collection of `heap`, if only the `resident` pages last used stay in core.
/// It judges nothing, and counts as far as the run goes.
pub fn page_faults(heap: &Heap, rom: &Rom, options: &Options, resident: u32) -> u64 {
    let mut pager = Pager::new(resident);
    crate::load(heap, rom, options).run_observed(options.step_limit(heap), &mut pager);
    pager.faults
}

/// Runs `machine` through a collection of `heap` that is known to halt with the result `checked`,
/// and counts the pages that it takes beyond the heap's own, as for a to-space.
pub(crate) fn extra_pages(machine: &mut Machine, heap: &Heap, rom: &Rom, checked: &Checked) -> u32 {
    let mut meter = Meter::new(heap, rom, u64::MAX);
    meter.tracker.expect(checked);
    meter.run(machine);
    let owners = heap.page_owners();
    let is_extra = |&page: &u32| {
        let is_written = meter.first_written[page as usize] != u64::MAX;
        is_written && owners[page as usize].is_none() && meter.is_extra_page(page, machine.memory())
    };
    (heap.relpag..=heap.last_page).filter(is_extra).count() as u32
}

/// Runs to a phase's label or to the HALT.
fn run_phase(machine: &mut Machine, limit: StepLimit) -> Result<Stop, Stop> {
    loop {
        let steps = limit.allowance(machine.counters());
        match machine.run(steps) {
            Stop::OutOfSteps if steps > 0 => {}
            stop @ (Stop::Breakpoint | Stop::Halt(_)) => return Ok(stop),
            stop => return Err(stop),
        }
    }
}

struct Meter<'a> {
    heap: &'a Heap,
    /// The instructions of the shared marker and sweep, whose own workspace is not extra.
    shared_code: [Range<Addr>; 2],
    marking_steps: u64,
    step: u64,
    pc: Addr,
    /// The marker's references, then the compactor's.
    references: [u64; 2],
    written: Paged<bool>,
    /// By page, the step that first wrote on it.
    first_written: Vec<u64>,
    /// The last step that changed a live word, and did not just move it.
    last_change: u64,
    tracker: WordTracker,
    words_moved: u64,
    /// By origin.
    borrowed: Paged<bool>,
    passes: Passes,
}

impl<'a> Meter<'a> {
    fn new(heap: &'a Heap, rom: &Rom, marking_steps: u64) -> Meter<'a> {
        let symbol = |name| rom.program().symbol(name).map_or(0, Word::right);
        let code =
            |(start, size)| Addr::new(symbol(start))..Addr::new(symbol(start) + symbol(size));
        Meter {
            heap,
            shared_code: [("MARK", "MARKSZ"), ("SWEEP", "SWEPSZ")].map(code),
            marking_steps,
            step: 0,
            pc: Addr::new(0),
            references: [0; 2],
            written: Paged::default(),
            first_written: vec![u64::MAX; MEMORY_WORDS / PAGE_WORDS as usize],
            last_change: 0,
            tracker: WordTracker::new(heap),
            words_moved: 0,
            borrowed: Paged::default(),
            passes: Passes::new(heap),
        }
    }

    /// The `machine` must halt, and have a breakpoint at each phase.
    fn run(&mut self, machine: &mut Machine) {
        while machine.run_observed(u64::MAX, self) == Stop::Breakpoint {
            self.passes.end_phase();
        }
        self.passes.end_phase();
    }

    fn is_compacting(&self) -> bool {
        self.step > self.marking_steps
    }

    fn count(&mut self, addr: Addr) {
        self.references[usize::from(self.is_compacting())] += u64::from(addr.get() >= ACCUMULATORS);
    }

    #[inline(never)]
    fn note_read(&mut self, addr: Addr, value: Word) {
        self.tracker.read(addr, value);
        if let Some(origin) = self.tracker.origin(addr).filter(|_| self.is_compacting()) {
            self.passes.note(self.step, Access::Read(self.pc), addr, origin);
        }
    }

    #[inline(never)]
    fn note_write(&mut self, addr: Addr, old: Word, new: Word) {
        self.count(addr);
        self.tracker.write(addr, old, new);
        let is_heap = addr < layout::ROM;
        let is_shared = || self.shared_code.iter().any(|code| code.contains(&self.pc));
        self.written[addr] |= is_heap || !is_shared();
        if is_heap {
            self.note_store(addr, old, new);
        }
    }

    /// A store has changed `addr`, which is below the ROM, from `old` to `new`.
    fn note_store(&mut self, addr: Addr, old: Word, new: Word) {
        let first_written = &mut self.first_written[addr.page() as usize];
        *first_written = self.step.min(*first_written);
        let Some(origin) = self.tracker.origin(addr) else { return };
        if !self.tracker.latest_moves().is_empty() {
            self.words_moved += 1;
            self.passes.note(self.step, Access::Arrival(self.pc), addr, origin);
        } else if old != new {
            self.last_change = self.step;
        }
        if addr.page() >= self.heap.relpag {
            let data_of = |word| self.heap.mark(origin).map_pointers(word, |_| Addr::new(0));
            self.borrowed[origin] |= data_of(new) != data_of(self.heap.word(origin));
        }
    }

    /// A page that no space had is extra, unless the result lies on it and came there with its
    /// pointers final. That is a page changing its number, as in a shuffle, and no to-space.
    fn is_extra_page(&self, page: u32, memory: &[Word]) -> bool {
        let is_used_after = memory[(layout::QMAP + page).index()] != Word::ZERO;
        !is_used_after || self.first_written[page as usize] <= self.last_change
    }

    fn costs(&self, memory: &[Word]) -> Costs {
        let (owners, plane_words) = (self.heap.page_owners(), marking::plane_words(self.heap));
        let is_bitmap =
            |addr| [layout::LOMAP, layout::HIMAP].iter().any(|&at| addr - at < plane_words);
        let is_extra = |&addr: &Addr| match addr.page() {
            page @ ..=layout::LAST_HEAP_PAGE => {
                let is_unowned = page >= self.heap.relpag && owners[page as usize].is_none();
                is_unowned && self.is_extra_page(page, memory)
            }
            _ => addr >= WORKSPACE && !is_bitmap(addr),
        };
        Costs {
            marker_references: self.references[0],
            compactor_references: self.references[1],
            words_moved: self.words_moved,
            passes: self.passes.count(),
            extra_words: members(&self.written).filter(is_extra).count() as u64,
            borrowed_words: members(&self.borrowed).count() as u64,
        }
    }
}

fn members(set: &Paged<bool>) -> impl Iterator<Item = Addr> {
    let words = set.pages().flat_map(|(page, are)| Addr::of_page(page).span(PAGE_WORDS).zip(are));
    words.filter_map(|(addr, &is_member)| is_member.then_some(addr))
}

impl Observer for Meter<'_> {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.step, self.pc) = (self.step + 1, pc);
        self.tracker.start(pc, instruction);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.count(addr);
        if self.tracker.heeds(addr) {
            self.note_read(addr, value);
        }
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        match addr.get() < ACCUMULATORS {
            true => self.tracker.write(addr, old, new),
            false => self.note_write(addr, old, new),
        }
    }
}
