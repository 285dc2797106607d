//! A whole run of a workload, watched through breakpoints.

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::{Counters, Machine, Stop};
use halfword_pdp10::{Addr, PAGE_WORDS, StepLimit, Word};

use super::{Settings, Unsound, Workload};
use crate::judges::judge;
use crate::{Fault, Report, Verdict};

/// What a workload did, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    /// The workload's own instruction that was running at the end, or that called what was.
    pub caller: Option<Addr>,
    /// The cost of the task and its collections together.
    pub cost: Counters,
    /// The collections that the judges passed, in order.
    pub collections: Vec<Collection>,
    /// The pages of core below the ROM, averaged over estimated KA10 time.
    pub average_pages: f64,
    /// The most that there were.
    pub peak_pages: u32,
    /// The pages among them that hold the roots and the stack.
    pub fixed_pages: u32,
    /// Requests that a free list could not meet.
    pub misses: u64,
    /// Those of them for which the list had words enough, but not in one block.
    pub split_misses: u64,
    /// The words that were on the lists at those misses, summed.
    pub split_words: u64,
    /// The heap as the last collection for a miss left it.
    pub last_heap: Option<Heap>,
}

/// Why a run is over.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Ending {
    /// MAIN returned, with this in ANSWER and the heap sound.
    Answer(Word),
    /// Core has no room for a request, even after collecting. The heap is sound.
    Exhausted {
        /// The space that was asked.
        space: String,
        /// The words that it was asked for.
        words: u64,
    },
    /// It was about to make more collections than the settings allow.
    OutOfCollections,
    /// The allocator was called wrongly: this says how.
    Misuse(&'static str),
    /// The workload broke the rules of the heap.
    Unsound(Unsound),
    /// The judges found fault with a collection of this heap.
    Rejected(Box<Report>, Box<Heap>),
    /// The guest stopped other than as the interface allows. Outside a collection, the fault's
    /// phase is `task`.
    Fault(Fault),
}

/// What made the allocator collect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Trigger {
    /// A free list could not meet a request.
    Miss,
    /// A port was opening.
    Port,
    /// A break was taken.
    Break,
}

/// One collection of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Collection {
    /// Why it was made.
    pub trigger: Trigger,
    /// Whether it compacted.
    pub compacted: bool,
    /// What it cost.
    pub cost: Counters,
    /// The first page that it could move.
    pub relpag: u32,
    /// The pages of core as it began.
    pub pages_before: u32,
    /// And as it ended.
    pub pages_after: u32,
    /// The blocks that it left on the free lists.
    pub free_blocks: u32,
    /// The pages that it left with spaces whose live words would fit without them.
    pub sparse_pages: u32,
}

pub(super) fn run(
    workload: &Workload,
    settings: &Settings,
    progress: &mut dyn FnMut(&Collection),
) -> Run {
    let (names, mut machine) = (&workload.names, workload.load(settings));
    let phases = workload.rom.phases().iter().map(|phase| phase.entry);
    for addr in phases.chain([names.miss, names.resized, names.gcdone]) {
        machine.set_breakpoint(addr, true);
    }
    let mut supervisor = Supervisor {
        workload,
        settings,
        machine,
        size: Size::default(),
        task_steps: 0,
        collections: Vec::new(),
        misses: 0,
        split_misses: 0,
        split_words: 0,
        last_heap: None,
    };
    let ending = loop {
        if let Err(ending) = supervisor.advance(progress) {
            break ending;
        }
    };
    supervisor.note_size();
    let cost = supervisor.machine.counters();
    Run {
        ending,
        caller: supervisor.caller(),
        cost,
        average_pages: supervisor.size.page_nanoseconds as f64
            / cost.ka10_nanoseconds.max(1) as f64,
        peak_pages: supervisor.size.peak,
        fixed_pages: supervisor.number(names.lowpag),
        collections: supervisor.collections,
        misses: supervisor.misses,
        split_misses: supervisor.split_misses,
        split_words: supervisor.split_words,
        last_heap: supervisor.last_heap,
    }
}

/// The size of core, summed over time.
#[derive(Default)]
struct Size {
    pages: u32,
    since: u64,
    peak: u32,
    page_nanoseconds: u128,
}

struct Supervisor<'a> {
    workload: &'a Workload,
    settings: &'a Settings,
    machine: Machine,
    size: Size,
    /// The task's instructions since a break was last requested.
    task_steps: u64,
    collections: Vec<Collection>,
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
        let steps_left = StepLimit::new(self.settings.max_steps).allowance(self.machine.counters());
        let stop = self.machine.run(steps_left.min(period - self.task_steps));
        self.task_steps += self.machine.counters().instructions - before;
        if self.task_steps == period {
            let (cell, request) = self.workload.break_request();
            self.machine.deposit(cell, request);
            self.task_steps = 0;
        }
        match (stop, self.machine.pc()) {
            (Stop::OutOfSteps, _) if steps_left > 0 => {}
            (Stop::Breakpoint, pc) if pc == names.resized => self.note_size(),
            (Stop::Breakpoint, pc) if pc == names.miss => self.note_miss(),
            (Stop::Breakpoint, pc) if pc == names.mark => {
                let collection = self.collect()?;
                progress(&collection);
                self.collections.push(collection);
            }
            (Stop::Breakpoint, _) => {}
            _ => return Err(self.ending(stop)),
        }
        Ok(())
    }

    fn number(&self, cell: Addr) -> u32 {
        self.machine.read(cell).right()
    }

    fn note_size(&mut self) {
        let (pages, now) =
            (self.number(layout::HIPAGE) + 1, self.machine.counters().ka10_nanoseconds);
        let size = &mut self.size;
        // Until its first event a run has only the roots' pages, which were not known at its start.
        let held = if size.pages == 0 { pages } else { size.pages };
        size.page_nanoseconds += u128::from(held) * u128::from(now - size.since);
        (size.pages, size.since, size.peak) = (pages, now, size.peak.max(pages));
    }

    fn note_miss(&mut self) {
        let names = &self.workload.names;
        let free = self.number(layout::SMFREE + self.number(names.k));
        self.misses += 1;
        if free >= self.number(names.t) {
            self.split_misses += 1;
            self.split_words += u64::from(free);
        }
        self.note_size();
    }

    fn collect(&mut self) -> Result<Collection, Ending> {
        let (workload, names) = (self.workload, &self.workload.names);
        if self.collections.len() >= self.settings.max_collections {
            return Err(Ending::OutOfCollections);
        }
        let heap = workload.heap(&self.machine).map_err(Ending::Unsound)?;
        let pages_before = self.number(layout::HIPAGE) + 1;
        let (exit, last_step) = (Some(names.gcdone), self.settings.max_steps);
        let report = judge(&mut self.machine, &heap, &workload.rom, exit, last_step);
        let trigger = match self.number(names.why) {
            0 => Trigger::Miss,
            1 => Trigger::Port,
            _ => Trigger::Break,
        };
        let cost = report.cost;
        let fits = !matches!(report.verdict, Verdict::DoesNotFit { .. });
        match report.verdict {
            Verdict::Match(after) if trigger == Trigger::Miss => self.last_heap = Some(after.heap),
            Verdict::Match(_) | Verdict::DoesNotFit { .. } => {}
            Verdict::Fault(fault) => return Err(Ending::Fault(fault)),
            Verdict::Mismatch(_) => return Err(Ending::Rejected(Box::new(report), Box::new(heap))),
        }
        self.note_size();

        let (mut free_blocks, mut sparse_pages) = (0, 0);
        for (index, space) in (0..).zip(&heap.spaces) {
            let link = |&block: &Addr| Some(Addr::new(self.number(block)));
            let blocks = std::iter::successors(link(&(layout::SMHEAD + index)), link);
            free_blocks += blocks.take_while(|&block| block != layout::END_OF_LIST).count() as u32;
            let spare = self.number(layout::SMFREE + index).saturating_sub(space.reserve as u32);
            sparse_pages += spare / PAGE_WORDS;
        }
        Ok(Collection {
            trigger,
            compacted: fits && self.number(names.squeeze) != 0,
            cost,
            relpag: heap.relpag,
            pages_before,
            pages_after: self.size.pages,
            free_blocks,
            sparse_pages,
        })
    }

    fn ending(&self, stop: Stop) -> Ending {
        let names = &self.workload.names;
        let if_sound =
            |ending| self.workload.heap(&self.machine).map_or_else(Ending::Unsound, |_| ending);
        match stop {
            Stop::Halt(at) if at == names.done => {
                if_sound(Ending::Answer(self.machine.read(names.answer)))
            }
            Stop::Halt(at) if at == names.full => {
                let space = self.workload.space_names().nth(self.number(names.reqspc) as usize);
                let words = self.machine.read(names.reqsiz).bits();
                if_sound(Ending::Exhausted { space: space.unwrap_or("no space").to_owned(), words })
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
        let on_own_stack = self.number(names.p) < layout::ROM.get();
        let top = Addr::new(self.number(if on_own_stack { names.p } else { names.savedp }));
        let depth = (top.get() + 1).saturating_sub(names.nxtrt.get());
        let calls = names.nxtrt.span(depth).rev().map(|slot| Addr::new(self.number(slot)) - 1);
        std::iter::once(self.machine.pc()).chain(calls).find(|addr| own_code.contains(addr))
    }
}
