//! Runs a collector beside the original, on the same heap.

use halfword_host::{Options, Rom, Verdict};
use halfword_pdp10::Addr;
use halfword_tops10::ecl::{Compaction, Difference};

use super::Finding;
use super::flaws::{MOST_SHOWN, flaws, known_causes};

/// How our collectors compare with the original on one heap.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The verdict.
    pub finding: Finding,
    /// The instructions of the ROM's compactor, if it ran.
    pub instructions: Option<u64>,
    /// A line for all that departs from the original. It is empty for a match.
    pub faults: Vec<String>,
}

/// Collects the heap of `compaction` with the reference and with `rom`, and compares each result
/// word for word with the original's. The original must not have given up.
pub fn check(compaction: &Compaction, rom: &Rom) -> Comparison {
    let not_run = |finding, faults| Comparison { finding, instructions: None, faults };
    let before = &compaction.before();
    let flaws = flaws(before);
    if !flaws.is_empty() {
        return not_run(Finding::BadHeap, flaws);
    }
    let report = match halfword_host::boot(before, rom, &Options::default()) {
        Ok(report) => report,
        Err(refusal) => return not_run(Finding::Refused, vec![refusal.to_string()]),
    };
    let mut faults = match &report.verdict {
        Verdict::Match(checked) => describe("ROM", &compaction.differences(&checked.heap)),
        _ => vec![format!("ROM: {}", report.explain(before, rom).unwrap_or_default())],
    };
    faults.extend(check_original(compaction).1);
    let finding = if faults.is_empty() { Finding::Right } else { Finding::Different };
    Comparison { finding, instructions: Some(report.compactor_instructions()), faults }
}

/// Judges the original by the reference alone. Gives the first wrong word if one can be named,
/// and a line for all that is wrong.
pub fn check_original(compaction: &Compaction) -> (Option<Addr>, Vec<String>) {
    let before = compaction.before();
    let flaws = flaws(&before);
    if !flaws.is_empty() {
        return (None, flaws);
    }
    let differences = match halfword_reference::ECL.collect(&before) {
        Ok(result) => compaction.differences(&result),
        Err(failure) => return (None, vec![format!("reference: {failure}")]),
    };
    let mut faults = describe("reference", &differences);
    if !faults.is_empty() {
        faults.extend(known_causes(compaction));
    }
    (differences.first().map(|found| found.addr), faults)
}

/// A line for each of the first few words in which `who` departs from the original.
pub(super) fn describe(who: &str, differences: &[Difference]) -> Vec<String> {
    let shown = differences.iter().take(MOST_SHOWN).map(|found| format!("{who}: {found}"));
    let count = differences.len();
    shown
        .chain((count > MOST_SHOWN).then(|| format!("{who}: {count} words differ in all")))
        .collect()
}
