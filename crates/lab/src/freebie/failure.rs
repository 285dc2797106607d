//! Says why a workload's run is not right, and which line of it was running.

use std::fmt;

use halfword_heap::layout;
use halfword_host::workload::{Ending, Run, Workload};
use halfword_host::{Fault, Verdict};
use halfword_pdp10::cpu::Stop;
use halfword_text::{count, counted};

use super::{Expected, Trial, Variant, saving};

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
    /// Where a collector that the workload was given went wrong, if one did.
    pub scene: Option<Scene>,
}

/// A collection that went wrong, so that it can be seen again.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Scene {
    /// The collector's name.
    pub collector: String,
    /// The run.
    pub variant: Variant,
    /// The step of that run at which the collector began.
    pub step: u64,
    /// A heap file of what it was given.
    pub heap: String,
    /// Whether the collector goes wrong on that file too. If not, the fault needs more than a file
    /// holds, such as the garbage or what earlier collections left.
    pub heap_shows_it: bool,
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
    names_collector: bool,
) -> Option<Explanation> {
    let Trial { collector, variant, run } = failed.first()?;
    let (rom, done) = (workload.rom(), run.collections.len() as u64);
    let given = workload.collector().filter(|_| run.collector_began.is_some());
    let running = given.map_or(rom, |(collector, _)| collector);
    let (cause, limit) = match &run.ending {
        Ending::Rejected(report, heap) => (report.explain(heap, running)?, None),
        _ => (cause(run, expected)?, limit(run)),
    };
    let mut context = Vec::new();
    if let Ending::Fault(fault) = &run.ending
        && Some(fault.pc) != run.caller
    {
        context.push(running.quote(fault.pc));
    }
    let with = if names_collector { format!("with {collector}, ") } else { String::new() };
    context.push(format!(
        "  {with}under {variant}, after {} and {}",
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
    let scene = match (&run.ending, run.collector_began) {
        (Ending::Rejected(_, heap), Some(step)) => {
            let (heap, heap_shows_it) = saving::heap_file(heap, running);
            Some(Scene {
                collector: collector.clone(),
                variant: *variant,
                step,
                heap,
                heap_shows_it,
            })
        }
        _ => None,
    };
    Some(Explanation { cause, limit, context, scene })
}

/// What went wrong with a `run` that failed. Its first line stands alone.
pub fn cause(run: &Run, expected: Option<Expected>) -> Option<String> {
    Some(match &run.ending {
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
            format!("no answer within {}", counted(run.collections.len() as u64, "collection"))
        }
        Ending::Misuse(what) => (*what).to_owned(),
        Ending::Unsound(unsound) => format!("the workload's heap is unsound: {unsound}"),
        Ending::Refused(refusal) => refusal.to_string(),
        Ending::Rejected(report, _) => match &report.verdict {
            Verdict::Mismatch(mismatch) => mismatch.to_string(),
            Verdict::Fault(fault) => format!("fault in {}: {}", fault.phase, fault.stop),
            other => other.name().to_owned(),
        },
        Ending::NoRoomToCollect(refusal) => {
            let in_use = run.pages_in_use.last().map_or(0, |&(_, pages)| pages);
            let unused =
                run.collections.last().map_or(0, |it| it.pages_after.saturating_sub(in_use));
            let hint = "\n  Most pages below the heap's highest are unused. A copier that always goes \
                        upward runs out so; `cheney` takes the lowest run that is unused.";
            format!("core is exhausted: {refusal}{}", if unused > 2 * in_use { hint } else { "" })
        }
        Ending::Fault(fault) => {
            format!("fault in {}: {}", fault.phase, describe(fault, run.cost.instructions))
        }
        other => format!("{other:?}"),
    })
}

/// The limit that stopped `run`, if one did.
pub fn limit(run: &Run) -> Option<Limit> {
    let fault = match &run.ending {
        Ending::OutOfCollections => return Some(Limit::Collections),
        Ending::Fault(fault) => fault,
        Ending::Rejected(report, _) => match &report.verdict {
            Verdict::Fault(fault) => fault,
            _ => return None,
        },
        _ => return None,
    };
    (fault.stop == Stop::OutOfSteps).then_some(Limit::Steps)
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
