//! Checks a collector against the compactions of the real ECL.

use halfword_heap::Heap;
use halfword_host::{Options, Report, Rom, Verdict};
use halfword_tops10::ecl::Compaction;

/// Differences listed for one collector in one compaction.
const DIFFERENCES_SHOWN: usize = 5;

/// How our collectors compare with the original on one heap.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// The instructions of the ROM's compactor, if it ran.
    pub instructions: Option<u64>,
    /// A line for all that departs from the original. It is empty for a match.
    pub faults: Vec<String>,
}

/// Collects the heap of `compaction` with the reference and with `rom`, and compares each result
/// word for word with the original's. The original must not have given up.
pub fn check(compaction: &Compaction, rom: &Rom) -> Comparison {
    let before = &compaction.before();
    // The collectors may assume what the reader of heap files enforces.
    if let Err(error) = halfword_heap::parse("heap", &before.to_marked_text()) {
        let causes = error.messages().take(DIFFERENCES_SHOWN);
        let faults = causes.map(|(_, cause)| format!("ECL's mark phase left a bad heap: {cause}"));
        return Comparison { instructions: None, faults: faults.collect() };
    }
    let mut faults = Vec::new();
    let mut compare = |who: &str, result: Result<Heap, String>| match result {
        Ok(heap) => {
            let differences = compaction.differences(&heap);
            let shown = differences.iter().take(DIFFERENCES_SHOWN);
            faults.extend(shown.map(|difference| format!("{who}: {difference}")));
            if differences.len() > DIFFERENCES_SHOWN {
                faults.push(format!("{who}: {} words differ in all", differences.len()));
            }
        }
        Err(cause) => faults.push(format!("{who}: {cause}")),
    };
    compare(
        "reference",
        halfword_reference::ECL.collect(before).map_err(|error| error.to_string()),
    );
    let report = halfword_host::boot(before, rom, &Options::default());
    let instructions = report.as_ref().ok().map(|report| report.compactor_instructions());
    compare(
        "ROM",
        report
            .map_err(|refusal| refusal.to_string())
            .and_then(|report| heap_of(report, before, rom)),
    );
    if !faults.is_empty() {
        let dangling = compaction.dangling_pointers().into_iter().take(DIFFERENCES_SHOWN);
        faults.extend(dangling.map(|(slot, target)| {
            format!("ECL's heap was bad already: word {slot} points to {target}, which is free")
        }));
    }
    Comparison { instructions, faults }
}

fn heap_of(report: Report, before: &Heap, rom: &Rom) -> Result<Heap, String> {
    match report.verdict {
        Verdict::Match(checked) => Ok(checked.heap),
        _ => Err(report.explain(before, rom).unwrap_or_default().replace('\n', "\n  ")),
    }
}
