//! A whole run of a workload, watched through breakpoints.

mod collecting;

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, StepLimit, Word};

use super::size::Size;
use super::{Collection, Ending, PageFaults, Run, Settings, Workload};
use crate::Fault;
use crate::measure::Pager;

/// The instructions from SPOIL to the end of ALLOC.
const SPOIL_STEPS: u64 = 4;

pub(super) fn run(
    workload: &Workload,
    settings: &Settings,
    progress: &mut dyn FnMut(&Collection),
) -> Run {
    let (names, mut machine) = (&workload.names, workload.load(settings));
    workload.break_in_collections(&mut machine);
    let calls = workload.apart.iter().flat_map(|apart| [apart.calrom, apart.start]);
    for addr in calls.chain([names.miss, names.resized, names.alloc, names.spoil]) {
        machine.set_breakpoint(addr, true);
    }
    let pager = settings.resident_pages.map(Pager::new);
    let mut supervisor = Supervisor { workload, settings, machine, pager, tally: Tally::default() };
    let ending = match workload.apart.as_ref().map(|apart| apart.suits(settings)) {
        Some(Err(refusal)) => Ending::Refused(refusal),
        _ => loop {
            if let Err(ending) = supervisor.advance(progress) {
                break ending;
            }
        },
    };
    supervisor.finish(ending)
}

struct Supervisor<'a> {
    workload: &'a Workload,
    settings: &'a Settings,
    machine: Machine,
    pager: Option<Pager>,
    tally: Tally,
}

/// What has been measured so far. Most of it becomes the [`Run`].
#[derive(Default)]
struct Tally {
    /// The pages up to HIPAGE.
    size: Size,
    in_use: Size,
    /// Whether the spaces may gain pages before the present allocation ends.
    may_grow: bool,
    /// The task's instructions so far, when a break was last due, and when ALLOC was entered.
    task_steps: u64,
    break_was_due: u64,
    allocating_since: Option<u64>,
    break_requests: Vec<u64>,
    allocations: u64,
    allocator_instructions: u64,
    collections: Vec<Collection>,
    /// The nanoseconds of collecting since the task last had control.
    pause: u64,
    longest_pause: u64,
    collector_faults: u64,
    collector_calls: u64,
    collector_began: Option<u64>,
    misses: u64,
    split_misses: u64,
    split_words: u64,
    last_heap: Option<Heap>,
}

impl Supervisor<'_> {
    /// Runs the task to its next event, and deals with that.
    fn advance(&mut self, progress: &mut dyn FnMut(&Collection)) -> Result<(), Ending> {
        let (names, before) = (&self.workload.names, self.machine.counters().instructions);
        let period = self.settings.break_every.unwrap_or(u64::MAX).max(1);
        let (steps_left, due) =
            (self.steps_left(), self.tally.break_was_due.saturating_add(period));
        let stop = self.run(steps_left.min(due - self.tally.task_steps));
        self.tally.task_steps += self.machine.counters().instructions - before;
        if self.tally.task_steps == due {
            self.request_break();
        }
        let calrom = self.workload.apart.as_ref().map(|apart| apart.calrom);
        match (stop, self.machine.pc()) {
            (Stop::OutOfSteps, _) if steps_left > 0 => {}
            (Stop::Breakpoint, pc) if pc == names.alloc => {
                (self.tally.allocating_since, self.tally.pause) = (Some(self.tally.task_steps), 0);
            }
            (Stop::Breakpoint, pc) if pc == names.spoil => self.note_return(),
            (Stop::Breakpoint, pc) if pc == names.resized => self.note_size(),
            (Stop::Breakpoint, pc) if pc == names.miss => self.note_miss(),
            (Stop::Breakpoint, pc) if pc == names.mark || Some(pc) == calrom => {
                progress(&self.collect()?);
            }
            (Stop::Breakpoint, _) => {}
            _ => return Err(self.ending(stop)),
        }
        Ok(())
    }

    fn steps_left(&self) -> u64 {
        StepLimit::new(self.settings.max_steps).allowance(self.machine.counters())
    }

    fn run(&mut self, steps: u64) -> Stop {
        match &mut self.pager {
            Some(pager) => self.machine.run_observed(steps, pager),
            None => self.machine.run(steps),
        }
    }

    fn number(&self, cell: Addr) -> u32 {
        self.machine.read(cell).right()
    }

    fn request_break(&mut self) {
        let (cell, request) = self.workload.break_request();
        if self.machine.read(cell) != request {
            self.machine.deposit(cell, request);
            self.tally.break_requests.push(self.machine.counters().instructions);
        }
        self.tally.break_was_due = self.tally.task_steps;
    }

    /// The allocator is going back to the task.
    fn note_return(&mut self) {
        let tally = &mut self.tally;
        if let Some(since) = tally.allocating_since.take() {
            tally.allocations += 1;
            tally.allocator_instructions += tally.task_steps - since + SPOIL_STEPS;
        }
        tally.pause = 0;
        if std::mem::take(&mut tally.may_grow) {
            self.note_size();
        }
    }

    fn pages_in_use(&self) -> u32 {
        let qmap = &self.machine.memory()[layout::QMAP.index()..layout::SMCODE.index()];
        let owned = qmap.iter().filter(|&&entry| entry != Word::ZERO).count() as u32;
        self.number(self.workload.names.lowpag) + owned
    }

    fn note_size(&mut self) {
        let now = self.machine.counters().ka10_nanoseconds;
        self.tally.size.note(now, self.number(layout::HIPAGE) + 1);
        self.tally.in_use.note(now, self.pages_in_use());
    }

    fn note_miss(&mut self) {
        let names = &self.workload.names;
        let free = self.number(layout::SMFREE + self.number(names.k));
        self.tally.misses += 1;
        if free >= self.number(names.t) {
            self.tally.split_misses += 1;
            self.tally.split_words += u64::from(free);
        }
        self.tally.may_grow = true;
        self.note_size();
    }

    fn finish(mut self, ending: Ending) -> Run {
        if self.tally.collector_began.is_none() {
            self.note_size();
        }
        let (cost, caller) = (self.machine.counters(), self.caller());
        let fixed_pages = self.number(self.workload.names.lowpag);
        let (tally, collector) = (&self.tally, self.tally.collector_faults);
        Run {
            ending,
            caller,
            cost,
            average_pages: tally.size.average(cost.ka10_nanoseconds),
            peak_pages: tally.size.peak(),
            fixed_pages,
            misses: tally.misses,
            split_misses: tally.split_misses,
            split_words: tally.split_words,
            average_pages_in_use: tally.in_use.average(cost.ka10_nanoseconds),
            longest_pause: tally.longest_pause,
            allocations: tally.allocations,
            allocator_instructions: tally.allocator_instructions,
            page_faults: self
                .pager
                .map(|it| PageFaults { collector, program: it.faults - collector }),
            collector_calls: tally.collector_calls,
            collector_began: tally.collector_began,
            pages_in_use: self.tally.in_use.0,
            collections: self.tally.collections,
            last_heap: self.tally.last_heap,
            break_requests: self.tally.break_requests,
        }
    }

    fn ending(&self, stop: Stop) -> Ending {
        let names = &self.workload.names;
        match stop {
            Stop::Halt(at) if at == names.done => {
                let heap = self.workload.heap(&self.machine).map_err(Ending::Unsound);
                let failure = heap.and_then(|heap| self.sample(&heap)).err();
                failure.unwrap_or(Ending::Answer(self.machine.read(names.answer)))
            }
            Stop::Halt(at) if at == names.full => {
                let space = self.workload.space_names().nth(self.number(names.reqspc) as usize);
                let words = self.machine.read(names.reqsiz).bits();
                let space = space.unwrap_or("no space").to_owned();
                let heap = self.workload.heap(&self.machine);
                heap.map_or_else(Ending::Unsound, |_| Ending::Exhausted { space, words })
            }
            Stop::Halt(at) if at == names.nosize => Ending::Misuse("a request for no words"),
            Stop::Halt(at) if at == names.noport => {
                Ending::Misuse("ATTACH with eight ports open already")
            }
            Stop::Halt(at) if at == names.nobuff => {
                Ending::Misuse("DETACH of what is not an open port's buffer")
            }
            _ => Ending::Fault(Fault::new("task", stop, &self.machine)),
        }
    }

    /// The PC if it is in the workload's own code, or else the latest call from there.
    fn caller(&self) -> Option<Addr> {
        let names = &self.workload.names;
        let own_code = names.user..names.spoilt;
        let on_own_stack = self.tally.collector_began.is_none()
            && self.number(names.p) < self.workload.declarations.rooms.heap_end().get();
        let top = Addr::new(self.number(if on_own_stack { names.p } else { names.savedp }));
        let depth = (top.get() + 1).saturating_sub(names.nxtrt.get());
        let calls = names.nxtrt.span(depth).rev().map(|slot| Addr::new(self.number(slot)) - 1);
        std::iter::once(self.machine.pc()).chain(calls).find(|addr| own_code.contains(addr))
    }
}
