//! Records a collection, and holds the web page that plays it.
//!
//! Each collector runs under the judges, and then again under a recorder. The page holds the
//! recordings and plays them back. It knows no collector, and executes no PDP-10 instruction.
//!
//! [`page`] gives one file that holds both the viewer and a recording. To show one recording after
//! another inside a page of your own, put [`frame`] in an `<iframe>`, and pass it
//! [`Recording::bytes`]. `page/main.js` describes the frame's side.

mod archive;
mod html;
mod manifest;
mod objects;
mod paths;
mod recorder;
mod stores;
mod story;
mod workspace;

use std::ops::RangeInclusive;

use halfword_heap::Heap;
use halfword_host::{Options, Report, Rom, Verdict, WordTracker};
use halfword_pdp10::cpu::Stop;
use halfword_text::count;
use rayon::prelude::*;

/// The most collectors that a page should have. More would leave each heap too small to see.
pub const MAX_COLLECTORS: usize = 12;

/// A run that is within its share of this many steps has its accumulators recorded throughout.
const MAX_DETAILED_STEPS: u64 = 1_000_000;
/// In longer runs, each window on the accumulators has this many steps.
const WINDOW_STEPS: u64 = 1_000;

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
     take a smaller heap", count(*.step)
)]
pub struct TooLong {
    collector: String,
    limit: String,
    step: u64,
}

impl TooLong {
    /// The highest step limit under which the run would fit.
    pub fn steps_that_fit(&self) -> u64 {
        self.step - 1
    }
}

/// Some collectors' runs on one heap, as the viewer plays them.
#[derive(Clone, Debug)]
pub struct Recording(archive::Archive);

impl Recording {
    /// What `viewer.open` takes, in a [`frame`].
    pub fn bytes(&self) -> Vec<u8> {
        self.0.bytes()
    }

    /// One HTML file that plays it.
    pub fn page(&self) -> String {
        html::page(&self.0.text())
    }
}

/// The viewer with no recording, as the HTML of an `<iframe srcdoc>`.
pub fn frame() -> String {
    html::page("")
}

/// One HTML file that replays `collections`. See [`record`].
pub fn page(
    heap_name: &str,
    heap: &Heap,
    collections: &[Collection],
    options: &Options,
) -> Result<String, TooLong> {
    Ok(record(heap_name, heap, collections, options)?.page())
}

/// Records `collections`, each of which was booted on `heap` with `options`.
///
/// Several can be shown only on a heap that is collected once.
/// Under the default step limit, only the beginning of a run that never ends is shown.
pub fn record(
    heap_name: &str,
    heap: &Heap,
    collections: &[Collection],
    options: &Options,
) -> Result<Recording, TooLong> {
    let heap = if let [only] = collections { only.report.heap(heap) } else { heap };
    let memory = stores::shown_memory(heap);
    let has_default_limit = options.max_steps == Options::default().max_steps;
    let has_story = story::is_short(heap);
    let record = |collection: &Collection| {
        let steps = match has_default_limit && collection.ran_out() {
            true => collection.steps_worth_showing(heap),
            false => collection.report.cost.instructions,
        };
        let windows = match steps <= MAX_DETAILED_STEPS / collections.len() as u64 {
            true => vec![0..=steps],
            false => collection.windows(heap, steps),
        };
        let mut run = recorder::record(heap, memory.clone(), collection, options, steps, windows)?;
        run.story = has_story.then(|| story::tell(heap, collection, options, run.steps));
        Ok(run)
    };
    let mut archive = archive::Archive::default();
    let (runs, packed_heap): (Vec<_>, _) = rayon::join(
        || collections.par_iter().map(record).collect(),
        || objects::pack(heap_name, heap, &memory, &mut archive),
    );
    let runs = runs.into_iter().collect::<Result<_, _>>()?;
    Ok(Recording(manifest::pack(archive, packed_heap, heap, collections, runs)))
}

impl Collection {
    /// The run of `rom` that gave `report`.
    pub fn new(name: impl Into<String>, rom: Rom, report: Report) -> Collection {
        Collection { name: name.into(), rom, report }
    }

    fn tracker(&self, heap: &Heap) -> WordTracker {
        let mut tracker = WordTracker::new(heap);
        if let Verdict::Match(checked) = &self.report.verdict {
            tracker.expect(checked);
        }
        tracker
    }

    fn ran_out(&self) -> bool {
        matches!(&self.report.verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps)
    }

    /// The beginning of each phase, and the steps up to the wrong store, each blamed line and the end.
    fn windows(&self, heap: &Heap, steps: u64) -> Vec<RangeInclusive<u64>> {
        let wrong_step = match &self.report.verdict {
            Verdict::Mismatch(mismatch) => mismatch.last_store.map(|store| store.step),
            _ => None,
        };
        let ends = wrong_step.into_iter().chain(self.blamed_steps(heap)).chain([steps]);
        let mut windows = Vec::from_iter(ends.map(|end| end.saturating_sub(WINDOW_STEPS)..=end));
        let mut start = 0;
        for phase in &self.report.phases {
            windows.push(start..=start + WINDOW_STEPS);
            start += phase.cost.instructions;
        }
        windows
    }

    /// Of a run that does not end: the phases that did, as much again of the one that does not, and
    /// every step that blame names.
    fn steps_worth_showing(&self, heap: &Heap) -> u64 {
        let endless = self.report.phases.iter().map(|phase| phase.cost.instructions).max();
        let finished = self.report.cost.instructions - endless.unwrap_or(0);
        let blamed = self.blamed_steps(heap).map(|step| step + WINDOW_STEPS);
        blamed.fold((2 * finished).max(100_000), u64::max).min(self.report.cost.instructions)
    }

    fn blamed_steps(&self, heap: &Heap) -> impl Iterator<Item = u64> {
        self.report.blame(heap, &self.rom).iter().map(|suspect| suspect.step)
    }
}
