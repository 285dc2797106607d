//! What a collection cost, and what the judges made of it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use halfword_heap::Heap;
use halfword_heap::check::Checked;
use halfword_pdp10::cpu::{Counters, Machine, Snapshot, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_text::counted;

/// The outcome of [`boot`](crate::boot).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The phases that began, in order. Their costs add up to [`Report::cost`].
    pub phases: Vec<PhaseReport>,
    /// The cost of the whole run.
    pub cost: Counters,
    /// Whether the guest was right.
    pub verdict: Verdict,
    /// Kept if it was not, for [`Report::blame`].
    pub(crate) scene: Option<Arc<Scene>>,
    pub(crate) marker_cost: Counters,
    /// The heap of this collection, if that is not the one that was booted.
    pub(crate) heap: Option<Arc<Heap>>,
}

impl Report {
    /// The heap that this collection met. It is the one that was `booted`, unless that has a
    /// [life](halfword_heap::Life) of several collections: see [`last_collection`](crate::last_collection).
    pub fn heap<'a>(&'a self, booted: &'a Heap) -> &'a Heap {
        self.heap.as_deref().unwrap_or(booted)
    }

    /// The cost without the first phases, as far as they only mark and sweep, whatever their names.
    pub fn compactor_cost(&self) -> Counters {
        self.cost - self.marker_cost
    }

    /// The instructions of [`Report::compactor_cost`].
    pub fn compactor_instructions(&self) -> u64 {
        self.compactor_cost().instructions
    }
}

/// One phase of a run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PhaseReport {
    /// Its name; `collect` if the ROM names no phase.
    pub name: String,
    /// What it cost.
    pub cost: Counters,
    /// How it compared with the reference.
    pub judgement: Judgement,
}

/// How a phase compared with the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Judgement {
    /// Every word that matters was the same.
    Match,
    /// Some word was not.
    Mismatch,
    /// The guest never reached the phase's end.
    Fault,
    /// The reference has no such phase.
    Unjudged,
}

impl Judgement {
    /// The judgement in one word.
    pub fn name(self) -> &'static str {
        match self {
            Judgement::Match => "match",
            Judgement::Mismatch => "mismatch",
            Judgement::Fault => "fault",
            Judgement::Unjudged => "unjudged",
        }
    }
}

/// Whether the guest was right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Every judge agrees. The heap is as read from the guest's memory.
    Match(Box<Checked>),
    /// The guest found that its plan does not fit, and the judges agree that the heap is whole.
    DoesNotFit {
        /// How many more pages it needs.
        lacks: u64,
    },
    /// A judge disagrees.
    Mismatch(Mismatch),
    /// The guest stopped other than by HALT.
    Fault(Fault),
}

impl Verdict {
    /// The verdict in one word. A plan that does not fit is a fault: the guest did not collect.
    pub fn name(&self) -> &'static str {
        match self {
            Verdict::Match(_) => "match",
            Verdict::Mismatch(_) => "mismatch",
            Verdict::DoesNotFit { .. } | Verdict::Fault(_) => "fault",
        }
    }
}

/// The first thing found wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mismatch {
    /// The phase at whose end it was found.
    pub phase: String,
    /// The wrong word, if one can be named. Of several, it is the first that the phase stored.
    pub at: Option<Addr>,
    /// What is wrong.
    pub cause: Cause,
    /// The guest's last store to that word, if it made any.
    pub last_store: Option<Store>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let phase = &self.phase;
        match &self.cause {
            Cause::Reference { wrong_words, .. } => {
                write!(out, "mismatch after {phase}, in {}", counted(*wrong_words as u64, "word"))
            }
            Cause::Checker(message) => write!(out, "mismatch after {phase}: {message}"),
            Cause::Panic(message) => write!(out, "mismatch in {phase}: it panicked {message}"),
        }
    }
}

/// Which judge disagrees, and with what.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// The reference has another value.
    Reference {
        /// The reference's word.
        expected: Word,
        /// The machine's.
        found: Word,
        /// How many words differ in all.
        wrong_words: usize,
    },
    /// The tables do not describe a heap, or the graph checker rejects the heap that they do.
    Checker(String),
    /// A phase in Rust, which was being judged alone, panicked: where, and with what message.
    Panic(String),
}

/// An instruction that stored a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Store {
    /// Its place in the run, from 1: the word has its value once this many steps are done.
    pub step: u64,
    /// Its address.
    pub pc: Addr,
}

/// A run that did not reach its HALT.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The phase that it was in.
    pub phase: String,
    /// Why it stopped.
    pub stop: Stop,
    /// The instruction that it stopped at.
    pub pc: Addr,
    /// If it was out of steps because it can never end: after how many its whole state repeats.
    pub period: Option<u64>,
}

impl Fault {
    pub(crate) fn new(phase: &str, stop: Stop, machine: &Machine) -> Fault {
        let pc = match stop {
            Stop::MonitorCall { at, .. }
            | Stop::InputOutput { at, .. }
            | Stop::PushdownOverflow { at } => at,
            _ => machine.pc(),
        };
        Fault { phase: phase.to_owned(), stop, pc, period: None }
    }
}

/// A line that may be the cause of a mismatch or a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Suspect {
    /// `FILE:LINE`, or the address if the ROM has no source.
    pub source: String,
    /// When it played its part: it has run once this many steps are done. For an instruction that
    /// was refused, this is the last step of the run.
    pub step: u64,
    /// The instruction's address.
    pub pc: Addr,
    /// Its part, such as `stored the wrong value`.
    pub reason: String,
    /// A change with which this heap is collected rightly, such as `with HLRZ for HRRZ`.
    pub remedy: Option<String>,
    /// Its place and its text, as [`Rom::quote`](crate::Rom::quote) lays them out.
    pub(crate) quote: String,
}

/// Blame's usual budget: two seconds, at the emulator's 300 million steps a second.
const BUDGET: u64 = 600_000_000;

/// What is kept of a collection that went wrong, so that it can be run again.
#[derive(Clone, Debug)]
pub(crate) struct Scene {
    pub start: Machine,
    pub end: Snapshot,
    pub exit: Option<Addr>,
    /// The steps that blame may take.
    pub budget: u64,
    /// Blame's answer, once it has been asked for.
    pub diagnosis: OnceLock<Diagnosis>,
}

impl Scene {
    /// For a collection that `machine` began at `start`, and was to end at `exit` or a HALT.
    pub fn of(
        verdict: &Verdict,
        machine: &Machine,
        start: &Snapshot,
        exit: Option<Addr>,
    ) -> Option<Arc<Scene>> {
        matches!(verdict, Verdict::Mismatch(_) | Verdict::Fault(_)).then(|| {
            let mut machine = machine.clone();
            let end = machine.snapshot();
            machine.restore(start);
            Arc::new(Scene {
                start: machine,
                end,
                exit,
                budget: BUDGET,
                diagnosis: OnceLock::new(),
            })
        })
    }

    pub fn with_effort(self, times: u32) -> Scene {
        Scene { budget: BUDGET * u64::from(times), diagnosis: OnceLock::new(), ..self }
    }
}

/// What went wrong, and where.
#[derive(Clone, Debug, Default)]
pub(crate) struct Diagnosis {
    /// What there is to say beyond the verdict, causes first, in the heap's own names.
    pub account: Vec<String>,
    /// When it halted, if it had work still to do.
    pub early_halt: Option<String>,
    pub suspects: Vec<Suspect>,
}
