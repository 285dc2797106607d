//! Many collections on one machine.

use std::borrow::Cow;

use halfword_heap::{Heap, Region, clean_pages};
use halfword_pdp10::cpu::{Counters, Flags, Machine};
use halfword_pdp10::{Addr, Word};
use halfword_reference::{Core, Need, Refusal};

use crate::coverage::Counter;
use crate::judges::{Pace, judge_quickly};
use crate::load::{break_at_phases, protect_between_roots, with_grain, with_rom, workspace};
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
    /// What the ROM is taken to need, beyond what it declares.
    supposed: Vec<Need>,
}

impl<'a> Rig<'a> {
    /// A machine that holds `rom`.
    pub fn new(rom: &'a Rom) -> Rig<'a> {
        Rig::supposing(rom, &[])
    }

    /// The same, as if `rom` declared `needs` too.
    #[doc(hidden)]
    pub fn supposing(rom: &'a Rom, needs: &[Need]) -> Rig<'a> {
        let mut machine = with_rom(rom);
        break_at_phases(&mut machine, rom);
        Rig { rom, machine, supposed: needs.to_vec() }
    }

    /// The verdict on the [last collection](crate::last_collection) of `heap`, and its cost.
    pub fn boot(&mut self, heap: &Heap, options: &Options) -> Result<(Verdict, Counters), Refusal> {
        self.boot_counting(heap, options, None)
    }

    /// The same, while `counter` counts all the collections.
    #[doc(hidden)]
    pub fn boot_counting(
        &mut self,
        heap: &Heap,
        options: &Options,
        mut counter: Option<&mut Counter>,
    ) -> Result<(Verdict, Counters), Refusal> {
        self.accepts(heap)?;
        counter.iter().for_each(|counter| counter.arm(&mut self.machine, true));
        let mut heap = self.as_met(heap);
        let outcome = loop {
            let (verdict, cost) = self.collect(&heap, options, counter.as_deref_mut());
            match self.successor(&heap, &verdict) {
                Some(next) => heap = Cow::Owned(next),
                None => break (verdict, cost),
            }
        };
        counter.iter().for_each(|counter| counter.arm(&mut self.machine, false));
        Ok(outcome)
    }

    /// The heap of the last collection, with the memory that it begins in.
    pub(crate) fn last_heap(mut self, heap: &Heap, options: &Options) -> Heap {
        let mut heap = self.as_met(heap).into_owned();
        while heap.life.collections > 1 {
            let (verdict, _) = self.collect(&heap, options, None);
            let Some(next) = self.successor(&heap, &verdict) else { break };
            heap = next;
            heap.life.keep_leftovers(self.machine.memory());
        }
        heap
    }

    fn accepts(&self, heap: &Heap) -> Result<(), Refusal> {
        self.rom.accepts(heap)?;
        self.supposed.iter().try_for_each(|need| need.check(heap))
    }

    /// A collector that walks from object to object needs a zero after the last.
    fn needs_zeros(&self) -> bool {
        self.rom.needs().iter().chain(&self.supposed).any(|&need| need == Need::NoGaps)
    }

    fn as_met<'h>(&self, heap: &'h Heap) -> Cow<'h, Heap> {
        let mut heap = Cow::Borrowed(heap);
        if self.needs_zeros() {
            heap.to_mut().life.junk.remove(&Region::Free);
        }
        heap
    }

    /// The heap for the next collection, if there is to be one.
    fn successor(&mut self, heap: &Heap, verdict: &Verdict) -> Option<Heap> {
        let (Verdict::Match(checked), 2..) = (verdict, heap.life.collections) else { return None };
        let next =
            Some(heap.successor(checked.heap.clone())).filter(|it| self.accepts(it).is_ok())?;
        if self.needs_zeros() {
            let free = next.undefined_words().into_iter().filter(|it| it.0 == Region::Free);
            let words = free.flat_map(|(_, range)| range).map(|index| Addr::new(index as u32));
            words.for_each(|addr| self.machine.deposit(addr, Word::ZERO));
        }
        Some(next)
    }

    fn collect(
        &mut self,
        heap: &Heap,
        options: &Options,
        counter: Option<&mut Counter>,
    ) -> (Verdict, Counters) {
        let (rom, machine) = (self.rom, &mut self.machine);
        let image = with_grain(clean_pages(heap), options);
        heap.lay_out(&image, |first, words| machine.deposit_block(first, words));
        workspace(rom, heap).for_each(|(addr, word)| machine.deposit(addr, word));
        protect_between_roots(machine, heap);
        machine.set_flags(Flags::NONE);
        machine.set_pc(rom.program().start.unwrap_or_default());

        // A reference reads no junk, and is much quicker to set up without it.
        let referee = rom.reference().map(|it| Referee::from_core(it, Core::from_pages(image)));
        let before = machine.counters();
        let pace = Pace::hurried(machine, options.step_limit(heap), counter);
        let verdict = judge_quickly(machine, heap, rom, referee, pace);
        machine.protect(Addr::new(0)..=Addr::of_page(heap.relpag) - 1, false);
        (verdict, machine.counters() - before)
    }
}
