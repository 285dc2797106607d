//! What went wrong in a collection and which lines did it, as data that a front can word.

use std::fmt;

use halfword_heap::Heap;
use halfword_pdp10::cpu::{Counters, Stop};
use halfword_pdp10::{Addr, StepLimit};
use halfword_text::{count, counted};

use crate::report::Diagnosis;
use crate::{Cause, Fault, Mismatch, Report, Rom, Suspect, Verdict, describe_address};

/// Why a verdict is not a match. It displays as its symptom, and then its [details](Self::details).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What the judges saw.
    pub symptom: Symptom,
    /// How many right collections came before this one, in the same memory.
    pub earlier: u32,
    /// What that means in the heap's own names, if there is more to say.
    pub account: Option<String>,
    /// As [`Report::blame`] gives them.
    pub suspects: Vec<Suspect>,
    /// The reference's name, if the collector may be another algorithm and not a wrong one.
    pub doubted_reference: Option<&'static str>,
    /// What the judges saw, if an early HALT has taken its place as the symptom.
    effect: Option<Symptom>,
}

/// What the judges saw. It displays as one line.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Symptom {
    /// A judge disagrees.
    Mismatch {
        /// With what.
        mismatch: Mismatch,
        /// What the wrong word is part of.
        place: Option<String>,
    },
    /// It halted with work still to do: this says when.
    EarlyHalt(String),
    /// It met the step limit.
    OutOfSteps {
        /// The phase that it was in.
        phase: String,
        /// What it had used by then.
        spent: Counters,
    },
    /// It can never end.
    Endless {
        /// The phase that it was in.
        phase: String,
        /// The steps after which the machine's whole state comes again.
        period: u64,
    },
    /// It tried to store where it may not.
    ForbiddenStore {
        /// The phase that it was in.
        phase: String,
        /// The word.
        at: Addr,
        /// What that word is part of.
        place: String,
    },
    /// It stopped in some other way.
    Stopped {
        /// The phase that it was in.
        phase: String,
        /// Why.
        stop: Stop,
    },
    /// It rightly found that its plan does not fit.
    DoesNotFit {
        /// How many more pages it needs.
        lacks: u64,
    },
}

impl Explanation {
    pub(super) fn new(
        report: &Report,
        heap: &Heap,
        rom: &Rom,
        diagnosis: Option<&Diagnosis>,
    ) -> Option<Explanation> {
        let seen = match report.verdict.clone() {
            Verdict::Match(_) => return None,
            Verdict::Mismatch(mismatch) => {
                let place = mismatch.at.map(|at| describe_address(at, heap));
                Symptom::Mismatch { mismatch, place }
            }
            Verdict::Fault(Fault { phase, period: Some(period), .. }) => {
                Symptom::Endless { phase, period }
            }
            Verdict::Fault(Fault { phase, stop, .. }) => match stop {
                Stop::OutOfSteps => Symptom::OutOfSteps { phase, spent: report.cost },
                Stop::WriteProtected { slot: at, .. } => {
                    Symptom::ForbiddenStore { phase, at, place: describe_address(at, heap) }
                }
                _ => Symptom::Stopped { phase, stop },
            },
            Verdict::DoesNotFit { lacks } => Symptom::DoesNotFit { lacks },
        };
        let Diagnosis { account, early_halt, suspects } = diagnosis.cloned().unwrap_or_default();
        let (symptom, effect) = match early_halt {
            Some(when) => (Symptom::EarlyHalt(when), Some(seen)),
            None => (seen, None),
        };
        let has_remedy = suspects.iter().any(|suspect| suspect.remedy.is_some());
        Some(Explanation {
            symptom,
            earlier: heap.life.earlier(),
            account: (!account.is_empty()).then(|| account.join("\n  ")),
            suspects,
            doubted_reference: unlike_reference(report, rom).filter(|_| !has_remedy),
            effect,
        })
    }

    /// The lines that follow the symptom's, each after a line feed.
    pub fn details(&self) -> String {
        self.observations() + &self.findings()
    }

    /// The first of those lines, which the judges alone give.
    #[doc(hidden)]
    pub fn observations(&self) -> String {
        let mut lines = Vec::from_iter(self.effect.iter().map(|effect| format!("  {effect}")));
        if self.earlier > 0 {
            let nth = self.earlier + 1;
            lines.push(format!("  This is collection {nth} in the same memory, after the host has changed the heap."));
        }
        match self.effect.as_ref().unwrap_or(&self.symptom) {
            Symptom::Mismatch { mismatch, place } => {
                if let (Some(at), Some(place)) = (mismatch.at, place) {
                    lines.push(format!("  address    {at} ({place})"));
                }
                if let Cause::Reference { expected, found, .. } = mismatch.cause {
                    lines.push(format!("  machine    {found}\n  reference  {expected}"));
                }
            }
            Symptom::DoesNotFit { .. } => lines
                .push("  Nothing moved, and the heap is whole. Ask for a smaller reserve.".into()),
            _ => {}
        }
        lines.iter().map(|line| format!("\n{line}")).collect()
    }

    /// The rest, which come from blame.
    #[doc(hidden)]
    pub fn findings(&self) -> String {
        let mut lines = Vec::from_iter(self.account.iter().map(|account| format!("  {account}")));
        for (rank, Suspect { step, reason, remedy, quote, .. }) in (1..).zip(&self.suspects) {
            lines.push(format!("  {rank}. At step {step}, this {reason}:\n{quote}"));
            let remedy = remedy.as_ref();
            lines.extend(remedy.map(|how| format!("   = This heap is collected rightly {how}.")));
        }
        lines.extend(self.doubted_reference.map(|name| {
            format!(
                "  The result must equal that of `{name}`. A collector that lays out the heap\n  \
                 in its own way says JUDGE==<SIXBIT /NONE/>."
            )
        }));
        lines.iter().map(|line| format!("\n{line}")).collect()
    }
}

/// The reference, if the ROM differs from it at the end, and ends with another phase.
fn unlike_reference(report: &Report, rom: &Rom) -> Option<&'static str> {
    let Verdict::Mismatch(Mismatch { phase, cause: Cause::Reference { .. }, .. }) = &report.verdict
    else {
        return None;
    };
    let reference = rom.reference()?;
    let is_at_end = rom.phases().last().is_none_or(|last| last.name == *phase);
    (is_at_end && reference.phases().last()?.name() != phase).then(|| reference.name())
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", self.symptom, self.details())
    }
}

impl fmt::Display for Symptom {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Symptom::Mismatch { mismatch, .. } => mismatch.fmt(out),
            Symptom::EarlyHalt(when) => write!(out, "mismatch: {when}"),
            Symptom::OutOfSteps { phase, spent } if StepLimit::is_due_to_blts(*spent) => {
                let words = count(spent.blt_words);
                write!(out, "fault in {phase}: no HALT, and BLTs have moved {words} words")
            }
            Symptom::OutOfSteps { phase, spent } => {
                write!(out, "fault in {phase}: no HALT within {} steps", count(spent.instructions))
            }
            Symptom::Endless { phase, period } => {
                let steps = counted(*period, "step");
                write!(
                    out,
                    "fault in {phase}: no HALT ever, as the machine's state repeats after {steps}"
                )
            }
            Symptom::ForbiddenStore { phase, at, place } => {
                write!(out, "fault in {phase}: a store in {at}, which is in {place}")
            }
            Symptom::Stopped { phase, stop } => write!(out, "fault in {phase}: {stop}"),
            Symptom::DoesNotFit { lacks } => {
                write!(out, "the plan does not fit: core is {} short", counted(*lacks, "page"))
            }
        }
    }
}
