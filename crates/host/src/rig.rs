//! Many collections on one machine.

use halfword_heap::Heap;
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::{Counters, Machine, Snapshot};
use halfword_reference::{Core, Refusal};

use crate::judges::{Shortcuts, judge_with};
use crate::load::{break_at_phases, deposit_heap, image, with_rom};
use crate::referee::Referee;
use crate::{Options, Rom, Verdict};

/// A machine that keeps its ROM, and boots one small heap after another much faster than
/// [`boot`](crate::boot) does.
///
/// The judges are the same, and every word of memory is put back between heaps. But a wrong run is
/// not replayed, so its verdict names no store. BLTs may move eight words for each step allowed,
/// and at least 20 million.
pub struct Rig<'a> {
    rom: &'a Rom,
    machine: Machine,
    /// The machine with no heap.
    empty: Snapshot,
}

impl<'a> Rig<'a> {
    /// A machine that holds `rom`.
    pub fn new(rom: &'a Rom) -> Rig<'a> {
        let mut machine = with_rom(rom);
        break_at_phases(&mut machine, rom);
        Rig { rom, empty: machine.snapshot(), machine }
    }

    /// The verdict on the collection of `heap`, and its cost.
    pub fn boot(&mut self, heap: &Heap, options: &Options) -> Result<(Verdict, Counters), Refusal> {
        self.rom.accepts(heap)?;
        let image = image(heap, options);
        deposit_heap(&mut self.machine, heap, &image);
        let referee =
            self.rom.reference().map(|it| Referee::from_core(it, Core::from_pages(image)));
        let steps = options.step_limit(heap);
        let blt_words = steps.saturating_mul(8).max(20_000_000);
        let shortcuts = Some(Shortcuts { empty: self.empty.clone(), referee, blt_words });
        let report = judge_with(&mut self.machine, heap, self.rom, None, steps, shortcuts);
        self.machine.restore(&self.empty);
        self.machine.protect(Addr::new(0)..=Addr::of_page(heap.relpag) - 1, false);
        Ok((report.verdict, report.cost))
    }
}
