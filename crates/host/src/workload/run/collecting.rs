//! One collection of a run: it is judged, and then measured.

use halfword_heap::Heap;
use halfword_heap::check::Checked;
use halfword_heap::layout::{self, LAST_HEAP_PAGE};
use halfword_pdp10::cpu::{Snapshot, Stop};
use halfword_pdp10::{Addr, PAGE_WORDS};
use halfword_reference::{Need, Refusal};

use super::Supervisor;
use crate::measure::{extra_pages, far_pointers};
use crate::workload::apart::{Apart, unused_words};
use crate::workload::{Collection, Ending, Trigger};
use crate::{Report, Verdict};

impl Supervisor<'_> {
    /// The machine has reached `$MARK`, or the call of a ROM. It is left at GCDONE.
    pub(super) fn collect(&mut self) -> Result<Collection, Ending> {
        let (workload, names) = (self.workload, &self.workload.names);
        // A compaction that the sweep has called for is part of the same collection.
        let goes_on = self.settings.compact_if_split && self.tally.pause > 0;
        if !goes_on && self.tally.collections.len() >= self.settings.max_collections {
            return Err(Ending::OutOfCollections);
        }
        let (began, faults_before) = (self.machine.counters(), self.faults());
        let (pages_before, in_use) = (self.number(layout::HIPAGE) + 1, self.pages_in_use());
        let apart = workload.apart.as_ref().filter(|apart| apart.calrom == self.machine.pc());
        if let Some(apart) = apart {
            self.run_to(apart.start)?;
        }
        let heap = workload.heap(&self.machine).map_err(Ending::Unsound)?;
        if let Some(apart) = apart {
            self.admit(apart, &heap)?;
            self.tally.collector_began = Some(self.machine.counters().instructions);
        } else {
            self.sample(&heap)?;
        }
        self.tally.collector_calls += u64::from(apart.is_some() || self.number(names.squeeze) != 0);

        let start = (apart.is_some() || self.pager.is_some()).then(|| self.machine.snapshot());
        let report = workload.judge_in_place(&mut self.machine, &heap, self.settings.max_steps);
        let (steps, checked) = (report.cost.instructions, self.passed(report, &heap)?);
        let mut to_space = 0;
        if let Some(start) = &start {
            if let Some((apart, checked)) = apart.zip(checked.as_deref())
                && unused_words(&heap).any(|addr| self.machine.read(addr) != start.read(addr))
            {
                self.replay(start, |it| {
                    to_space = extra_pages(&mut it.machine, &heap, &apart.rom, checked)
                });
            }
            if self.pager.is_some() {
                let end = start.instructions() + steps;
                self.replay(start, |it| {
                    while it.run(end - it.machine.counters().instructions) == Stop::Breakpoint {}
                });
            }
        }
        self.tally.in_use.note(began.ka10_nanoseconds, in_use + to_space);
        if let Some(apart) = apart {
            self.tally.collector_began = None;
            self.machine.set_pc(apart.halted);
            self.run_to(names.gcdone)?;
        }
        self.note_size();

        let (free_blocks, sparse_pages) = self.fragments(&heap);
        let moves = checked.iter().flat_map(|checked| &checked.moves);
        let mut collection = Collection {
            trigger: match self.number(names.why) {
                0 => Trigger::Miss,
                1 => Trigger::Port,
                _ => Trigger::Break,
            },
            compacted: checked.is_some() && self.number(names.squeeze) != 0,
            cost: self.machine.counters() - began,
            relpag: heap.relpag,
            pages_before,
            pages_after: self.tally.size.latest(),
            free_blocks,
            sparse_pages,
            began: began.ka10_nanoseconds,
            words_moved: moves.filter(|(old, new)| old != new).count() as u64,
            far_pointers: far_pointers(checked.as_ref().map_or(&heap, |checked| &checked.heap)),
        };
        self.tally.collector_faults += self.faults() - faults_before;
        let tally = &mut self.tally;
        tally.may_grow = true;
        tally.pause += collection.cost.ka10_nanoseconds;
        tally.longest_pause = tally.longest_pause.max(tally.pause);
        if let Some(checked) = checked.filter(|_| collection.trigger == Trigger::Miss) {
            tally.last_heap = Some(checked.heap);
        }
        if let Some(sweep) = tally.collections.pop_if(|_| goes_on) {
            collection.cost += sweep.cost;
            (collection.began, collection.pages_before) = (sweep.began, sweep.pages_before);
        }
        tally.collections.push(collection);
        Ok(collection)
    }

    fn faults(&self) -> u64 {
        self.pager.as_ref().map_or(0, |pager| pager.faults)
    }

    /// Runs the allocator's own code as far as `label`, which has a breakpoint.
    fn run_to(&mut self, label: Addr) -> Result<(), Ending> {
        while self.machine.pc() != label {
            match self.run(self.steps_left()) {
                Stop::Breakpoint => {}
                stop => return Err(self.ending(stop)),
            }
        }
        Ok(())
    }

    /// Lets `watch` run the collection that has just been judged again, from its `start`.
    fn replay(&mut self, start: &Snapshot, watch: impl FnOnce(&mut Self)) {
        self.machine.restore(start);
        // The task's guards are up again, and a ROM need not keep to them.
        self.machine.trap_pushdown_overflow(false);
        self.machine.protect(layout::TOPPAG..=layout::GRAIN, false);
        watch(self);
        self.workload.guard_task(&mut self.machine);
    }

    /// Ends the run unless the ROM takes `heap`.
    fn admit(&self, apart: &Apart, heap: &Heap) -> Result<(), Ending> {
        let is_first = self.tally.collector_calls == 0;
        let Err(refusal) = apart.accepts(&self.machine, heap, is_first) else { return Ok(()) };
        let mut in_more_core = heap.clone();
        in_more_core.last_page = LAST_HEAP_PAGE;
        if refusal.need() == Some(Need::Room)
            || apart.accepts(&self.machine, &in_more_core, is_first).is_ok()
        {
            return Err(Ending::NoRoomToCollect(refusal));
        }
        Err(self.refused(refusal, heap))
    }

    /// Holds a heap that the ROM is not given to its needs too, so that a refusal does not depend
    /// on whether the run happens to call it.
    pub(super) fn sample(&self, heap: &Heap) -> Result<(), Ending> {
        let refusal = self.workload.apart.as_ref().and_then(|apart| apart.lasting_refusal(heap));
        refusal.map_or(Ok(()), |refusal| Err(self.refused(refusal, heap)))
    }

    fn refused(&self, refusal: Refusal, heap: &Heap) -> Ending {
        let names = &self.workload.names;
        let room = PAGE_WORDS.saturating_sub(names.nxtrt.get());
        if refusal.need() == Some(Need::NoFixed)
            && heap.relpag == self.number(names.lowpag)
            && room > 0
        {
            let obstacle =
                format!("the stack goes beyond page 0, which has room for a STKSIZ of {room:o}");
            return Ending::Refused(Refusal::new(obstacle, Need::NoFixed.rule()));
        }
        Ending::Refused(refusal)
    }

    /// What the graph checker found, unless the plan did not fit.
    fn passed(&self, report: Report, heap: &Heap) -> Result<Option<Box<Checked>>, Ending> {
        let is_roms = self.tally.collector_began.is_some() && self.steps_left() > 0;
        match report.verdict {
            Verdict::Match(checked) => Ok(Some(checked)),
            Verdict::DoesNotFit { .. } => Ok(None),
            Verdict::Fault(fault) if !is_roms => Err(Ending::Fault(fault)),
            _ => Err(Ending::Rejected(Box::new(report), Box::new(heap.clone()))),
        }
    }

    /// The blocks on the free lists, and the pages that they would fill beyond the reserves.
    fn fragments(&self, heap: &Heap) -> (u32, u32) {
        let (mut free_blocks, mut sparse_pages) = (0, 0);
        for (index, space) in (0..).zip(&heap.spaces) {
            let link = |&block: &Addr| Some(Addr::new(self.number(block)));
            let blocks = std::iter::successors(link(&(layout::SMHEAD + index)), link);
            free_blocks += blocks.take_while(|&block| block != layout::END_OF_LIST).count() as u32;
            let spare = self.number(layout::SMFREE + index).saturating_sub(space.reserve as u32);
            sparse_pages += spare / PAGE_WORDS;
        }
        (free_blocks, sparse_pages)
    }
}
