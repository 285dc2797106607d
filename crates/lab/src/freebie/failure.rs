//! Says why a workload's run is not right, and which line of it was running.

use halfword_heap::layout;
use halfword_host::Fault;
use halfword_host::workload::{Ending, Workload};
use halfword_pdp10::cpu::Stop;
use halfword_text::{count, counted};

use super::runs::{Expected, Trial};

/// Some lines on the first of the `failed` runs, if there is one.
pub fn explain(
    failed: &[&Trial],
    workload: &Workload,
    expected: Option<Expected>,
) -> Option<String> {
    let Trial { variant, run } = failed.first()?;
    let (rom, done) = (workload.rom(), run.collections.len() as u64);
    let mut lines = vec![match &run.ending {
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
            format!(
                "no answer within {}; --max-collections raises the limit",
                counted(done, "collection")
            )
        }
        Ending::Misuse(what) => (*what).to_owned(),
        Ending::Unsound(unsound) => format!("the workload's heap is unsound: {unsound}"),
        Ending::Rejected(report, heap) => report.explain(heap, rom)?,
        Ending::Fault(fault) => {
            format!("fault in {}: {}", fault.phase, cause(fault, run.cost.instructions))
        }
        other => format!("{other:?}"),
    }];
    if let Ending::Fault(fault) = &run.ending
        && Some(fault.pc) != run.caller
    {
        lines.push(rom.quote(fault.pc));
    }
    lines.push(format!(
        "  under {variant}, after {} and {}",
        counted(done, "collection"),
        counted(run.cost.instructions, "step")
    ));
    if let Some(caller) = run.caller {
        lines.push("  the workload had reached".to_owned());
        lines.push(rom.quote(caller));
    }
    if failed.len() > 1 {
        lines.push(format!("  {} failed too", counted(failed.len() as u64 - 1, "other run")));
    }
    Some(lines.join("\n"))
}

fn cause(fault: &Fault, steps: u64) -> String {
    match fault.stop {
        Stop::OutOfSteps => {
            format!("no answer within {} steps; --max-steps raises the limit", count(steps))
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
