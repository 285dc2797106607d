//! The collection that the present step belongs to: its phases, and its moves.

use std::rc::Rc;

use halfword_heap::{Heap, Mark, layout};
use halfword_lab::ecl::given_heap;
use halfword_pdp10::Addr;

use crate::Debugger;
use crate::error::Result;
use crate::moves::{Moves, mark_in_bitmap};
use crate::target::{Source, Subject, TASK};

/// A collection that takes longer than this has run away, and the rest of it is not looked at.
pub const MAX_COLLECTION_STEPS: u64 = 100_000_000;

/// How far ahead the end of a collection is sought at a time.
const EXPLORED_AT_ONCE: u64 = 2_000_000;

/// The phases that replace each hole's size by a factor.
const FACTOR_PHASES: [&str; 2] = ["directory", "factors"];

impl Debugger {
    /// Whether a ROM is collecting. The real ECL's own compactor does not count.
    pub(crate) fn is_collecting(&self) -> bool {
        self.is_in_collection() && !self.has_ecl_tables()
    }

    pub(crate) fn is_in_collection(&self) -> bool {
        self.subject.is_some() && self.task_entries().next().is_none()
            || self.phase_at(self.now()).is_some_and(|phase| phase.name != TASK)
    }

    /// The steps at which a workload begins its task or goes back to it.
    fn task_entries(&self) -> impl Iterator<Item = u64> {
        let has_task = self.subject.as_ref().is_some_and(Subject::has_task);
        let entries = if has_task { self.timeline.phase_entries() } else { &[] };
        entries
            .iter()
            .filter(|entry| self.phases()[entry.phase].name == TASK)
            .map(|entry| entry.step)
    }

    /// The step at which the collection began. Between collections, it is this step.
    pub(crate) fn collection_start(&self) -> u64 {
        let now = self.now();
        let Some(task) = self.task_entries().take_while(|&step| step <= now).last() else {
            return 0;
        };
        let mut later = self.timeline.phases_until(now).iter().map(|entry| entry.step);
        later.find(|&step| step > task).unwrap_or(now)
    }

    /// The step at which the collection ends. The run is recorded that far.
    pub(crate) fn collection_end(&mut self) -> Result<u64> {
        let (now, start) = (self.now(), self.collection_start());
        let limit =
            if self.is_in_collection() { now.max(start + MAX_COLLECTION_STEPS) } else { now };
        loop {
            let frontier = self.timeline.frontier();
            let is_known = frontier >= limit || self.timeline.end().is_some();
            let resumed = self.task_entries().find(|&step| step > start);
            match resumed.or(is_known.then_some(frontier)) {
                Some(end) => return Ok(end.min(limit)),
                None => self.timeline.explore(limit.min(frontier + EXPLORED_AT_ONCE))?,
            }
        }
    }

    /// When the phase `name` of this collection began, and when it ended, as far as that has
    /// happened by `step`.
    pub(crate) fn phase_steps(&self, name: &str, step: u64) -> Option<(u64, Option<u64>)> {
        let start = self.collection_start();
        let entries = self.timeline.phases_until(step).iter();
        let mut entries = entries.skip_while(|entry| entry.step < start);
        let began = entries.find(|entry| self.phases()[entry.phase].name == name)?.step;
        let ends_run = self.timeline.has_halted() && step == self.timeline.frontier();
        Some((began, entries.next().map(|entry| entry.step).or(ends_run.then_some(step))))
    }

    pub(crate) fn has_phase(&self, name: &str) -> bool {
        self.phases().iter().any(|phase| phase.name == name)
    }

    /// The name of the phase that stores factors in the holes, if the collector has one.
    pub(crate) fn factor_phase(&self) -> Option<&'static str> {
        FACTOR_PHASES.into_iter().find(|name| self.has_phase(name))
    }

    /// Every move of the collection.
    pub(crate) fn moves(&mut self) -> Result<Rc<Moves>> {
        let start = self.collection_start();
        if let Some(moves) = self.moves.as_ref().filter(|moves| moves.steps.0 == start) {
            return Ok(Rc::clone(moves));
        }
        let end = self.collection_end()?;
        let heap = self.heap_at(start)?;
        let marks = self.final_marks(end, heap.as_deref());
        let moves = Moves::watch(&mut self.timeline, start, end, marks, heap)?;
        Ok(Rc::clone(self.moves.insert(Rc::new(moves))))
    }

    /// The heap of the collection that begins at `start`. A workload's may not be sound.
    fn heap_at(&mut self, start: u64) -> Result<Option<Rc<Heap>>> {
        self.collector()?;
        Ok(self.subject.as_ref().and_then(|subject| match &subject.source {
            Source::Heap(heap, _) => Some(Rc::clone(heap)),
            Source::Workload(workload) => self.timeline.excursion(|timeline| {
                timeline.goto(start);
                workload.heap(timeline.machine()).ok().map(Rc::new)
            }),
            Source::Spliced(_) => self.timeline.excursion(|timeline| {
                timeline.goto(start);
                Some(Rc::new(given_heap(timeline.machine())))
            }),
            Source::Ecl => None,
        }))
    }

    /// The guest's bitmap as marking leaves it, or the heap's own marks if it makes none.
    fn final_marks(&mut self, end: u64, heap: Option<&Heap>) -> Vec<Mark> {
        let heap_words = || Addr::new(0).span(layout::ROM.get());
        if let Some((_, Some(marked))) = self.phase_steps("mark", end) {
            let memory = self.timeline.snapshot_at(marked);
            let last_page = memory.read(layout::HIPAGE).bits();
            let mark = |addr: Addr| match u64::from(addr.page()) <= last_page {
                true => mark_in_bitmap(|at| memory.read(at), addr),
                false => Mark::Free,
            };
            let marks: Vec<Mark> = heap_words().map(mark).collect();
            if marks.iter().any(|mark| mark.is_live()) {
                return marks;
            }
        }
        heap.map_or_else(Vec::new, |heap| heap_words().map(|addr| heap.mark(addr)).collect())
    }
}
