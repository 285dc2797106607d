//! A run in which any step can be visited.
//!
//! The machine is deterministic, so the past is a few checkpoints and a record of what came from
//! outside: the monitor's answers and the user's edits. Going back restores a checkpoint and runs
//! forward at full speed. The state at step N includes whatever came from outside at that step.

mod checkpoints;
mod edits;
mod record;
mod replay;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use halfword_heap::layout;
use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, StepLimit, Word};
use halfword_tops10::Pause;

use self::checkpoints::Checkpoints;
use self::record::Record;
pub use self::record::{MAX_RECORD_BYTES, System};
pub use self::replay::Store;

/// The most steps between looks at Ctrl-C and at the checkpoints.
const STRIDE: u64 = 4096;

/// A stride whose BLTs move more words than this makes the next a short one.
const STRIDE_WORDS: u64 = 1 << 16;
const SHORT_STRIDE: u64 = 32;

/// A run that goes round its phases more often than this has its later entries ignored.
const MAX_PHASE_ENTRIES: usize = 1 << 20;

/// How far short of a distant goal the nearby checkpoint is taken.
const NEARBY: u64 = 8192;

/// Why the run goes no further.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// A halt, a fault, an exit, the step limit or a wait for input.
    Paused(Pause),
    /// The record of monitor calls has reached its limit.
    RecordFull,
}

/// What the host does for a workload.
#[derive(Default)]
pub struct Operator {
    /// Where it starts the machine again when the collector's ROM halts.
    pub restart: Option<Addr>,
    /// By step, its requests for a break.
    pub deposits: BTreeMap<u64, (Addr, Word)>,
}

/// A change that the user makes.
#[derive(Clone, Copy)]
pub enum Edit {
    Word(Addr, Word),
    Pc(Addr),
}

/// A word that the monitor or the user stored.
#[derive(Clone, Copy)]
pub struct OutsideStore {
    pub addr: Addr,
    pub old: Word,
    pub new: Word,
    pub by_user: bool,
}

/// The step at which the run came to a phase's label from another phase.
#[derive(Clone, Copy)]
pub struct PhaseEntry {
    pub step: u64,
    pub phase: usize,
}

/// How one stride ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stride {
    Ran,
    /// The next instruction would store in a protected word.
    Refused,
    /// Nothing ran, because this is the end.
    End,
}

pub struct Timeline {
    machine: Machine,
    checkpoints: Checkpoints,
    record: Option<Record>,
    operator: Operator,
    edits: BTreeMap<u64, Vec<Edit>>,
    first_edits: Vec<OutsideStore>,
    /// The furthest step that has been reached.
    frontier: u64,
    /// What stops the run at the frontier, if that is known.
    end: Option<End>,
    /// The call at the frontier that waits for input.
    waiting: Option<Stop>,
    limit: StepLimit,
    stride_steps: u64,
    phase_labels: Vec<Addr>,
    phase_entries: Vec<PhaseEntry>,
    /// What came from outside at the end of the last stride.
    outside: Vec<OutsideStore>,
    /// Whether a search has protected words of its own, so that a refusal may be no fault.
    pub is_guarded: bool,
    /// Whether an observer need see only the instructions that touch a watched word.
    is_watching: bool,
    pub interrupt: Arc<AtomicBool>,
}

impl Timeline {
    pub fn new(
        mut machine: Machine,
        system: Option<System>,
        operator: Operator,
        phase_labels: Vec<Addr>,
        max_steps: u64,
    ) -> Timeline {
        phase_labels.iter().for_each(|&label| machine.set_breakpoint(label, true));
        let mut timeline = Timeline {
            checkpoints: Checkpoints::new(&mut machine),
            machine,
            record: system.map(Record::new),
            operator,
            edits: BTreeMap::new(),
            first_edits: Vec::new(),
            frontier: 0,
            end: None,
            waiting: None,
            limit: StepLimit::new(max_steps),
            stride_steps: SHORT_STRIDE,
            phase_labels,
            phase_entries: Vec::new(),
            outside: Vec::new(),
            is_guarded: false,
            is_watching: false,
            interrupt: Arc::default(),
        };
        // Whatever comes before the first label counts as part of its phase.
        if !timeline.phase_labels.is_empty() {
            let phase = timeline.label_here().unwrap_or(0);
            timeline.phase_entries.push(PhaseEntry { step: 0, phase });
        }
        timeline.note_limit();
        timeline
    }

    #[inline]
    pub fn machine(&self) -> &Machine {
        &self.machine
    }

    #[inline]
    pub fn now(&self) -> u64 {
        self.machine.counters().instructions
    }

    pub fn frontier(&self) -> u64 {
        self.frontier
    }

    /// Why the run ends at the frontier, if it is known to.
    pub fn end(&self) -> Option<&End> {
        self.end.as_ref()
    }

    pub fn is_at_end(&self) -> bool {
        self.end.is_some() && self.now() == self.frontier
    }

    /// Whether the run is known to end with a HALT.
    pub fn has_halted(&self) -> bool {
        matches!(self.end, Some(End::Paused(Pause::Machine(Stop::Halt(_)))))
    }

    /// Whether the run is known to end with an instruction that cannot be carried out.
    pub fn has_faulted(&self) -> bool {
        matches!(self.end, Some(End::Paused(Pause::Machine(stop)))
            if !matches!(stop, Stop::Halt(_) | Stop::OutOfSteps))
    }

    pub fn has_system(&self) -> bool {
        self.record.is_some()
    }

    pub fn is_edited(&self) -> bool {
        !self.edits.is_empty()
    }

    /// Ascending, up to the frontier.
    pub fn phase_entries(&self) -> &[PhaseEntry] {
        &self.phase_entries
    }

    /// The entries up to and including that of the phase which is running at `step`.
    pub fn phases_until(&self, step: u64) -> &[PhaseEntry] {
        &self.phase_entries[..self.phase_entries.partition_point(|entry| entry.step <= step)]
    }

    /// What the monitor and the user stored at the end of the last stride.
    #[inline]
    pub fn outside_stores(&self) -> &[OutsideStore] {
        &self.outside
    }

    /// All that the program printed after step `from` and up to step `to`.
    pub fn printed(&self, from: u64, to: u64) -> Vec<u8> {
        self.record.as_ref().map(|record| record.printed(from, to)).unwrap_or_default()
    }

    #[inline]
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    pub fn clear_interrupt(&self) {
        self.interrupt.store(false, Ordering::Relaxed);
    }

    /// A phase's label always has a breakpoint.
    pub fn set_breakpoint(&mut self, addr: Addr, set: bool) {
        self.machine.set_breakpoint(addr, set || self.phase_labels.contains(&addr));
    }

    pub fn protect(&mut self, first: Addr, last: Addr, protected: bool) {
        self.machine.protect(first..=last, protected);
    }

    /// Lets observers pass over the instructions that touch none of `words`. With none, they see all.
    pub fn watch(&mut self, words: &[RangeInclusive<Addr>]) {
        if self.is_watching || !words.is_empty() {
            self.machine.watch(words);
            self.is_watching = !words.is_empty();
        }
    }

    /// The step of the latest checkpoint that is not after `step`.
    pub fn checkpoint_before(&self, step: u64) -> u64 {
        self.checkpoints.before(step).instructions()
    }

    /// Goes to `step`. It falls short at the end of the run, and if it is interrupted on new ground.
    pub fn goto(&mut self, step: u64) {
        let saved = self.checkpoints.before(step);
        if !(saved.instructions()..=step).contains(&self.now()) {
            self.machine.restore(saved);
        }
        if step <= self.frontier && step - self.now() > 2 * NEARBY {
            self.run_to(step - NEARBY);
            self.checkpoints.keep_nearby(&mut self.machine);
        }
        self.run_to(step);
    }

    fn run_to(&mut self, step: u64) {
        while self.now() < step && !(self.now() >= self.frontier && self.is_interrupted()) {
            if self.stride(step, None, |_| true) == Stride::End {
                break;
            }
        }
    }

    /// Runs some way towards the step `limit`, which is ahead. The stride ends at a breakpoint
    /// unless `passes` says that it does not matter, and after anything that comes from outside.
    #[inline]
    pub fn stride(
        &mut self,
        limit: u64,
        observer: Option<&mut dyn Observer>,
        mut passes: impl FnMut(&Machine) -> bool,
    ) -> Stride {
        let began = self.now();
        self.outside.clear();
        if self.is_at_end() {
            return Stride::End;
        }
        let next_edit = self.edits.range(began + 1..).next().map_or(u64::MAX, |(&step, _)| step);
        let next_deposit = self.operator.deposits.range(began + 1..).next();
        let next_edit = next_deposit.map_or(next_edit, |(&step, _)| step.min(next_edit));
        let barrier = if began < self.frontier { self.frontier } else { began + self.allowance() };
        let words_before = self.machine.counters().blt_words;
        let last = limit.min(next_edit).min(barrier).min(began + self.stride_steps);
        let stop = match observer {
            Some(observer) if self.is_watching => self.machine.run_watching(last - began, observer),
            Some(observer) => self.machine.run_observed(last - began, observer),
            None => loop {
                let stop = self.machine.run(last - self.now());
                let is_passed = stop == Stop::Breakpoint
                    && self.now() < last
                    && passes(&self.machine)
                    && !self.phase_labels.contains(&self.machine.pc());
                if !is_passed {
                    break stop;
                }
            },
        };
        let is_heavy = self.machine.counters().blt_words - words_before > STRIDE_WORDS;
        self.stride_steps = if is_heavy { SHORT_STRIDE } else { STRIDE.min(2 * self.stride_steps) };
        let is_refused = matches!(stop, Stop::WriteProtected { .. }) && self.is_guarded;
        self.settle(if is_refused { Stop::OutOfSteps } else { stop }, began);
        if is_refused { Stride::Refused } else { Stride::Ran }
    }

    /// Completes the step at which the machine has stopped, and records it if it is new.
    fn settle(&mut self, stop: Stop, began: u64) {
        let now = self.now();
        let is_new = began >= self.frontier;
        let stop = if now > began { self.operate(stop) } else { stop };
        if !matches!(stop, Stop::OutOfSteps | Stop::Breakpoint | Stop::Observer) {
            if is_new {
                self.serve(stop);
            }
            if now > began {
                self.apply_effect();
            }
        }
        if now > began && !self.edits.is_empty() {
            for edit in self.edits.get(&now).cloned().unwrap_or_default() {
                self.apply_edit(edit);
            }
        }
        if is_new {
            self.frontier = now;
            self.note_phase();
            self.note_limit();
            self.checkpoints.consider(&mut self.machine);
        }
    }

    /// Does what the host would at the end of this step, and says what is left of `stop`.
    fn operate(&mut self, stop: Stop) -> Stop {
        if let Some(&(addr, new)) = self.operator.deposits.get(&self.now()) {
            let old = self.machine.read(addr);
            self.outside.push(OutsideStore { addr, old, new, by_user: false });
            self.machine.deposit(addr, new);
        }
        match (stop, self.operator.restart) {
            (Stop::Halt(at), Some(restart)) if at >= layout::ROM => self.machine.set_pc(restart),
            // Only the workload's stack is guarded.
            (Stop::PushdownOverflow { at }, Some(_)) if at >= layout::ROM => {}
            _ => return stop,
        }
        Stop::OutOfSteps
    }

    fn serve(&mut self, stop: Stop) {
        let served = match &mut self.record {
            Some(record) => record.serve(&self.machine, stop),
            None => Err(Pause::Machine(stop)),
        };
        self.waiting = (served == Err(Pause::NeedsInput)).then_some(stop);
        let is_full = self.record.as_ref().is_some_and(Record::is_full);
        self.end = served.err().map(End::Paused).or(is_full.then_some(End::RecordFull));
    }

    fn apply_effect(&mut self) {
        let now = self.now();
        let Some(effect) = self.record.as_ref().and_then(|record| record.effect(now)) else {
            return;
        };
        self.outside.extend(effect.deposits.iter().map(|&(addr, new)| OutsideStore {
            addr,
            old: self.machine.read(addr),
            new,
            by_user: false,
        }));
        effect.apply(&mut self.machine);
    }

    fn apply_edit(&mut self, edit: Edit) {
        match edit {
            Edit::Word(addr, new) => {
                let old = self.machine.read(addr);
                self.outside.push(OutsideStore { addr, old, new, by_user: true });
                self.machine.deposit(addr, new);
            }
            Edit::Pc(pc) => self.machine.set_pc(pc),
        }
    }

    fn label_here(&self) -> Option<usize> {
        self.phase_labels.iter().rposition(|&label| label == self.machine.pc())
    }

    fn note_phase(&mut self) {
        let current = self.phase_entries.last().map(|entry| entry.phase);
        if let Some(phase) = self.label_here().filter(|&phase| Some(phase) != current)
            && self.phase_entries.len() < MAX_PHASE_ENTRIES
        {
            self.phase_entries.push(PhaseEntry { step: self.now(), phase });
        }
    }

    fn allowance(&self) -> u64 {
        self.limit.allowance(self.machine.counters())
    }

    /// The machine must be at the frontier.
    fn note_limit(&mut self) {
        if self.allowance() == 0 && self.end.is_none() {
            self.end = Some(End::Paused(Pause::Machine(Stop::OutOfSteps)));
        }
    }
}
