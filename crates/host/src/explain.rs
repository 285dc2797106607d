//! Says what went wrong in a collection, and which line of source did it.

use halfword_heap::Heap;
use halfword_pdp10::StepLimit;
use halfword_pdp10::cpu::{Counters, Stop};
use halfword_text::{count, counted};

use crate::{Cause, Fault, Mismatch, Report, Rom, Verdict, describe_address};

impl Report {
    /// Some lines on why the verdict is not a match, or `None` if it is. They end with the lines of
    /// source that [`Report::blame`] gives. `heap` and `rom` are those that were booted.
    pub fn explain(&self, heap: &Heap, rom: &Rom) -> Option<String> {
        let diagnosis = self.diagnosis(heap, rom);
        let account = diagnosis.and_then(|diagnosis| diagnosis.account.as_deref());
        let mut lines = match &self.verdict {
            Verdict::Match(_) => return None,
            Verdict::Mismatch(_) if diagnosis.is_some_and(|diagnosis| diagnosis.halted_early) => {
                vec![format!("mismatch: {}", account.unwrap_or_default())]
            }
            Verdict::Mismatch(mismatch) => mismatch_lines(mismatch, account, heap),
            Verdict::Fault(fault) => fault_lines(fault, account, self.cost, heap),
            Verdict::DoesNotFit { lacks } => vec![
                format!("the plan does not fit: core is {} short", counted(*lacks, "page")),
                "  Nothing moved, and the heap is whole. Ask for a smaller reserve.".to_owned(),
            ],
        };
        for (rank, suspect) in (1..).zip(self.blame(heap, rom)) {
            lines.push(format!("  {rank}. At step {}, this {}:", suspect.step, suspect.reason));
            lines.push(rom.quote(suspect.pc));
            let remedy = suspect.remedy.as_ref();
            lines.extend(remedy.map(|how| format!("   = This heap is collected rightly {how}.")));
        }
        if let Verdict::Mismatch(mismatch) = &self.verdict
            && self.blame(heap, rom).iter().all(|suspect| suspect.remedy.is_none())
        {
            lines.extend(other_algorithm_hint(mismatch, rom));
        }
        Some(lines.join("\n"))
    }
}

fn mismatch_lines(mismatch: &Mismatch, account: Option<&str>, heap: &Heap) -> Vec<String> {
    let phase = &mismatch.phase;
    let mut lines = vec![match &mismatch.cause {
        Cause::Reference { wrong_words, .. } => {
            format!("mismatch after {phase}, in {}", counted(*wrong_words as u64, "word"))
        }
        Cause::Checker(message) => format!("mismatch after {phase}: {message}"),
    }];
    if let Some(at) = mismatch.at {
        lines.push(format!("  address    {at} ({})", describe_address(at, heap)));
    }
    if let Cause::Reference { expected, found, .. } = mismatch.cause {
        lines.push(format!("  machine    {found}"));
        lines.push(format!("  reference  {expected}"));
    }
    lines.extend(account.map(|account| format!("  {account}")));
    lines
}

/// A collector that ends unlike its reference may be another algorithm, and not a wrong one.
fn other_algorithm_hint(mismatch: &Mismatch, rom: &Rom) -> Option<String> {
    let reference =
        rom.reference().filter(|_| matches!(mismatch.cause, Cause::Reference { .. }))?;
    let is_at_end = rom.phases().last().is_none_or(|last| last.name == mismatch.phase);
    let ends_alike = reference.phases().last()?.name() == mismatch.phase;
    (is_at_end && !ends_alike).then(|| {
        format!(
            "  The result must equal that of `{}`. A collector that lays out the heap\n  \
             in its own way says JUDGE==<SIXBIT /NONE/>.",
            reference.name()
        )
    })
}

fn fault_lines(fault: &Fault, account: Option<&str>, cost: Counters, heap: &Heap) -> Vec<String> {
    let steps = cost.instructions;
    let cause = match fault.stop {
        Stop::OutOfSteps if StepLimit::is_due_to_blts(cost) => {
            let words = count(cost.blt_words);
            format!("no HALT, and BLTs have moved {words} words; --max-steps raises the limit")
        }
        Stop::OutOfSteps => {
            format!("no HALT within {} steps; --max-steps raises the limit", count(steps))
        }
        Stop::WriteProtected { slot, .. } => {
            format!("a store in {slot}, which is in {}", describe_address(slot, heap))
        }
        other => other.to_string(),
    };
    let mut lines = vec![format!("fault in {}: {cause}", fault.phase)];
    lines.extend(account.map(|account| format!("  {account}")));
    lines
}
