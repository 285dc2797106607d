//! Says why a workload's run is not right, and which line of it was running.

use std::fmt;

use halfword_heap::layout;
use halfword_host::Fault;
use halfword_host::workload::{Ending, Workload};
use halfword_pdp10::cpu::Stop;
use halfword_text::{count, counted};

use super::{Expected, Trial};

/// A limit that stopped a run, and that the experiment could raise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// [`max_steps`](super::Experiment::max_steps).
    Steps,
    /// [`max_collections`](super::Experiment::max_collections).
    Collections,
}

/// Why a run is not right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// What went wrong.
    pub cause: String,
    /// The limit that the run met, if that is the cause.
    pub limit: Option<Limit>,
    /// Lines that say which run it was, and how far it had got.
    pub context: Vec<String>,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        self.context.iter().try_for_each(|line| write!(f, "\n{line}"))
    }
}

/// Explains the first of the `failed` runs, if there is one.
pub fn explain(
    failed: &[&Trial],
    workload: &Workload,
    expected: Option<Expected>,
) -> Option<Explanation> {
    let Trial { variant, run } = failed.first()?;
    let (rom, done) = (workload.rom(), run.collections.len() as u64);
    let cause = match &run.ending {
        Ending::Answer(answer) => {
            let Expected { answer: right, authority } = expected?;
            format!("the answer is {}, but {authority} {}", answer.signed(), right.signed())
        }
        Ending::Exhausted { space, words } => format!(
            "core is exhausted: there is no room for {} in {space}\n  \
             The heap is whole, and passes every check.",
            counted(*words, "word")
        ),
        Ending::OutOfCollections => {
            format!("no answer within {}", counted(done, "collection"))
        }
        Ending::Misuse(what) => (*what).to_owned(),
        Ending::Unsound(unsound) => format!("the workload's heap is unsound: {unsound}"),
        Ending::Rejected(report, heap) => report.explain(heap, rom)?,
        Ending::Fault(fault) => {
            format!("fault in {}: {}", fault.phase, describe(fault, run.cost.instructions))
        }
        other => format!("{other:?}"),
    };
    let limit = match &run.ending {
        Ending::OutOfCollections => Some(Limit::Collections),
        Ending::Fault(fault) if fault.stop == Stop::OutOfSteps => Some(Limit::Steps),
        _ => None,
    };
    let mut context = Vec::new();
    if let Ending::Fault(fault) = &run.ending
        && Some(fault.pc) != run.caller
    {
        context.push(rom.quote(fault.pc));
    }
    context.push(format!(
        "  under {variant}, after {} and {}",
        counted(done, "collection"),
        counted(run.cost.instructions, "step")
    ));
    if let Some(caller) = run.caller {
        context.push("  the workload had reached".to_owned());
        context.push(rom.quote(caller));
    }
    if failed.len() > 1 {
        context.push(format!("  {} failed too", counted(failed.len() as u64 - 1, "other run")));
    }
    Some(Explanation { cause, limit, context })
}

fn describe(fault: &Fault, steps: u64) -> String {
    match fault.stop {
        Stop::OutOfSteps => {
            format!("no answer within {} steps", count(steps))
        }
        Stop::Halt(_) => "a HALT; MAIN must return with POPJ".to_owned(),
        Stop::PushdownOverflow { .. } => {
            "a stack overflowed, or was popped empty; STKSIZ sets the size of P".to_owned()
        }
        Stop::WriteProtected { slot, .. } if (layout::ROM..layout::QMAP).contains(&slot) => {
            format!(
                "a store in {slot}, which is read-only\n  \
             A pointer left in an accumulator across a call that may collect leads there."
            )
        }
        other => other.to_string(),
    }
}
