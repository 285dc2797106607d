//! Records a collection, and holds the web page that plays it.
//!
//! Each collector runs under the judges, and then again under a recorder. The page holds the
//! recordings and plays them back. It knows no collector, and executes no PDP-10 instruction.

mod archive;
mod html;
mod manifest;
mod paths;
mod recorder;
mod stores;

use halfword_heap::Heap;
use halfword_host::{Options, Report, Rom, Verdict};
use halfword_pdp10::cpu::Stop;
use halfword_text::count;
use rayon::prelude::*;

/// The most collectors that a page should have. More would leave each heap too small to see.
pub const MAX_COLLECTORS: usize = 12;

/// A collector, and what the judges made of its run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Collection {
    /// What the page calls the collector.
    pub name: String,
    /// The collector.
    pub rom: Rom,
    /// What [`halfword_host::boot`] gave.
    pub report: Report,
}

/// A run that would take too much of a browser's memory.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "{collector}'s run is too long for a page: it passes the limit of {limit} at step {}; \
     take a smaller heap, or `--max-steps {}`", count(*.step), .step - 1
)]
pub struct TooLong {
    collector: String,
    limit: String,
    step: u64,
}

/// One HTML file that replays `collections`, each of which was booted on `heap` with `options`.
///
/// Under the default step limit, only the beginning of a run that never ends is shown.
pub fn page(
    heap_name: &str,
    heap: &Heap,
    collections: &[Collection],
    options: &Options,
) -> Result<String, TooLong> {
    let has_default_limit = options.max_steps == Options::default().max_steps;
    let record = |collection: &Collection| {
        let steps = match has_default_limit && collection.ran_out() {
            true => collection.steps_worth_showing(),
            false => collection.report.cost.instructions,
        };
        recorder::record(heap, collection, options, steps)
    };
    // Collected in two steps, so that the error is the first in the list and not the first in time.
    let recordings = Vec::from_par_iter(collections.par_iter().map(record));
    let recordings = recordings.into_iter().collect::<Result<_, _>>()?;
    Ok(html::page(&manifest::pack(heap_name, heap, collections, recordings)))
}

impl Collection {
    /// The run of `rom` that gave `report`.
    pub fn new(name: impl Into<String>, rom: Rom, report: Report) -> Collection {
        Collection { name: name.into(), rom, report }
    }

    fn ran_out(&self) -> bool {
        matches!(&self.report.verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps)
    }

    /// Of a run that does not end: the phases that did, and as much again of the one that does not.
    fn steps_worth_showing(&self) -> u64 {
        let endless = self.report.phases.iter().map(|phase| phase.cost.instructions).max();
        let finished = self.report.cost.instructions - endless.unwrap_or(0);
        (2 * finished).max(100_000).min(self.report.cost.instructions)
    }
}
