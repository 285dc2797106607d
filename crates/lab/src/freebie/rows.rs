//! The rows of an experiment, as `--json` and `--csv` give them.

use halfword_reference::freebie::{Figures, Model, Trial};
use serde::{Serialize, Serializer};

use super::Limit;
use super::experiment::{Compact, Policy, Variant};
use crate::csv_text::{as_text, csv_text};

/// The FREEBIE counts of the paper, in K words.
pub const PAPER_COUNTS: [u32; 6] = [32, 16, 8, 4, 2, 1];

/// One run.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// The workload's name.
    pub program: String,
    /// The name of its [`Policy`].
    pub policy: &'static str,
    /// Every nth collection compacts, or with 0 none.
    pub compact_every: u32,
    /// Whether collections compact instead when the free space is split.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub compact_fragmented: bool,
    /// The FREEBIE count or the minimum, in K words.
    pub count: Option<u32>,
    /// The collections that no miss caused.
    pub forced_collections: u64,
    /// What the run did.
    #[serde(serialize_with = "figures")]
    pub measured: Figures,
    /// What the model predicts.
    #[serde(serialize_with = "optional_figures")]
    pub predicted: Option<Figures>,
    /// What the paper prints as its own prediction.
    #[serde(serialize_with = "optional_figures", skip_serializing_if = "Option::is_none")]
    pub paper_predicted: Option<Figures>,
    /// The model, as fitted to all its program's runs.
    #[serde(serialize_with = "constants")]
    pub model: Option<Model>,
    /// Whether its size × time is the least of its program's.
    pub best: bool,
    /// Why the run is not to be counted, if it is not: `mismatch`, `fault`, `exhausted` or `refused`.
    #[serde(skip)]
    pub failed: Option<&'static str>,
    /// The rest.
    #[serde(flatten)]
    pub details: Details,
}

/// What only some experiments measure.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Details {
    /// `match`, `done` if nothing judged it, or as for [`Row::failed`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub verdict: Option<&'static str>,
    /// Decimal, since it is a number and not a word of memory.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub answer: Option<i64>,
    /// Instructions in the whole run.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub instructions: Option<u64>,
    /// The collections that compacted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub compactions: Option<u64>,
    /// The largest that core became.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peak_size: Option<f64>,
    /// How broken up the free space was.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fragmentation: Option<Fragmentation>,
    /// Why the run failed or was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    /// The limit that stopped it, if one did.
    #[serde(skip)]
    pub limit: Option<Limit>,
    /// What is measured of a workload.
    #[serde(flatten)]
    pub whole_run: Option<WholeRun>,
    /// The same run with compaction turned off, or on if it was off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contrast: Option<Box<Row>>,
}

/// What a collector costs a workload, beyond size and time.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct WholeRun {
    /// The collector's name.
    pub collector: String,
    /// The times that it was asked to compact.
    pub collector_calls: u64,
    /// The longest that the task waited, in seconds.
    pub longest_pause: f64,
    /// The live words that a collection left at a new address, summed.
    pub words_moved: u64,
    /// The mean for ALLOC, without its collections.
    pub instructions_an_allocation: f64,
    /// The pointers that leave their page after a collection: the mean.
    pub far_pointers_after: f64,
    /// If [`resident`](super::Experiment::resident) asks for them.
    pub page_faults: Option<PageFaults>,
    /// Whether the row's sizes are the pages in use, and not those up to the highest in use.
    #[serde(skip)]
    pub(super) is_compared: bool,
    /// Each change in the pages in use: the second, and the K words.
    #[serde(skip)]
    pub(super) sizes: Vec<(f64, f64)>,
    /// The second at which each collection began.
    #[serde(skip)]
    pub(super) collections: Vec<f64>,
}

/// The page faults of a run.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct PageFaults {
    /// Those in its collections.
    pub collector: u64,
    /// The others.
    pub program: u64,
}

/// The two kinds of section 2.0.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Fragmentation {
    /// Requests that a free list could not meet.
    pub misses: u64,
    /// The first kind: misses on a list that had words enough, but not in one block.
    pub split_misses: u64,
    /// The mean of the words that such a list had.
    pub split_words: f64,
    /// The mean, after a collection.
    pub free_blocks: f64,
    /// The second kind: pages that a space holds for only a few live words, after a collection.
    pub sparse_pages: f64,
    /// The most such pages after any one collection.
    pub most_sparse_pages: u32,
}

impl Row {
    pub(super) fn new(
        program: &str,
        variant: Variant,
        forced_collections: u64,
        measured: Figures,
    ) -> Row {
        Row {
            program: program.to_owned(),
            policy: variant.policy.name(),
            compact_every: variant.compact.period,
            compact_fragmented: variant.compact == Compact::FRAGMENTED,
            count: variant.count,
            forced_collections,
            measured,
            predicted: None,
            paper_predicted: None,
            model: None,
            best: false,
            failed: None,
            details: Details::default(),
        }
    }

    /// Which of its collections compacted.
    pub fn compact(&self) -> Compact {
        if self.compact_fragmented {
            Compact::FRAGMENTED
        } else {
            Compact::every(self.compact_every)
        }
    }

    /// Its collector's name, if it is a row of a comparison of collectors.
    pub(super) fn compared(&self) -> Option<&str> {
        let whole_run = self.details.whole_run.as_ref().filter(|it| it.is_compared)?;
        Some(&whole_run.collector)
    }

    /// Whether it is a finished run of a comparison that says nothing of its collector, which was
    /// never called.
    pub fn is_uncalled(&self) -> bool {
        let calls = match self.compact() {
            // Only Conrad's is run so, and the marker and the sweep are his.
            Compact::NEVER => self.measured.collections,
            _ => self.details.whole_run.as_ref().map_or(0, |it| it.collector_calls),
        };
        calls == 0 && self.failed.is_none() && self.compared().is_some()
    }

    /// A run as the paper made them: by the FREEBIE count, and always compacting.
    pub(super) fn as_in_paper(program: &str, count: u32, forced: u64, measured: Figures) -> Row {
        Row::new(program, Variant::new(Policy::Freebie, Compact::ALWAYS, count), forced, measured)
    }
}

/// Fits the model to one program's runs, and gives each its prediction.
pub fn predict(rows: &mut [Row], constant_size: f64) {
    let trial = |row: &Row| {
        let count = row.count.filter(|_| row.failed.is_none())?;
        Some(Trial::new(count.into(), row.forced_collections, row.measured))
    };
    let model = Model::fit(&rows.iter().filter_map(trial).collect::<Vec<_>>(), constant_size);
    for row in rows {
        row.model = model;
        row.predicted = model.zip(row.count).map(|(model, count)| model.predict(count.into()));
    }
}

/// Marks the run whose size × time is least.
pub fn mark_best(rows: &mut [Row]) {
    let finished = rows.iter_mut().filter(|row| row.failed.is_none() && !row.is_uncalled());
    let cost = |row: &Row| row.measured.size_time();
    if let Some(row) = finished.min_by(|one, other| cost(one).total_cmp(&cost(other))) {
        row.best = true;
    }
}

const WHOLE_RUN_COLUMNS: [&str; 9] = [
    "collector",
    "collector_calls",
    "peak_size",
    "longest_pause",
    "words_moved",
    "instructions_an_allocation",
    "far_pointers_after",
    "collector_page_faults",
    "program_page_faults",
];

impl WholeRun {
    fn cells(&self, row: &Row) -> impl Serialize {
        let collector = (as_text(&self.collector), self.collector_calls);
        let run = (collector, row.details.peak_size, self.longest_pause);
        let work = (self.words_moved, self.instructions_an_allocation, self.far_pointers_after);
        (run, work, self.page_faults.map(|it| it.collector), self.page_faults.map(|it| it.program))
    }
}

/// A line for each run's measured figures, and one for each prediction of them.
pub fn to_csv(rows: &[Row]) -> String {
    csv_text(|writer| {
        let run = ["program", "policy", "compact_every", "count", "row"];
        let columns = ["collections", "gc_time", "size", "time", "size_time", "best", "verdict"];
        let has_more = rows.iter().any(|row| {
            row.details
                .whole_run
                .as_ref()
                .is_some_and(|it| it.is_compared || it.page_faults.is_some())
        });
        let more = WHOLE_RUN_COLUMNS.iter().filter(|_| has_more);
        writer.write_record(run.iter().chain(&columns).chain(more))?;
        for row in rows {
            for (kind, figures) in row.kinds() {
                let run = (as_text(&row.program), row.policy, row.compact_every, row.count, kind);
                let is_measured = kind == "measured";
                let verdict = row.details.verdict.filter(|_| is_measured);
                if let Some(collector) = row.compared().filter(|_| row.failed.is_some()) {
                    let rest = [""; WHOLE_RUN_COLUMNS.len() - 1];
                    writer.serialize((run, [""; 5], false, verdict, as_text(collector), rest))?;
                    continue;
                }
                let Cells { collections, gc_time, size, time, size_time } = figures.into();
                let cells = (collections, gc_time, size, time, size_time);
                let usual = (run, cells, row.best && is_measured, verdict);
                match row.details.whole_run.as_ref().filter(|_| has_more) {
                    Some(whole) if is_measured => writer.serialize((usual, whole.cells(row)))?,
                    Some(_) => writer.serialize((usual, WHOLE_RUN_COLUMNS.map(|_| "")))?,
                    None => writer.serialize(usual)?,
                }
            }
        }
        Ok(())
    })
}

impl Row {
    /// Its figures, each under its key.
    pub fn kinds(&self) -> impl Iterator<Item = (&'static str, Figures)> {
        let kinds = [
            ("measured", Some(self.measured)),
            ("predicted", self.predicted),
            ("paper_predicted", self.paper_predicted),
        ];
        kinds.into_iter().filter_map(|(kind, figures)| Some((kind, figures?)))
    }
}

#[derive(Serialize)]
struct Cells {
    collections: u64,
    gc_time: f64,
    size: f64,
    time: f64,
    size_time: f64,
}

impl From<Figures> for Cells {
    fn from(figures: Figures) -> Cells {
        Cells {
            collections: figures.collections,
            gc_time: rounded(figures.gc_time),
            size: rounded(figures.size),
            time: rounded(figures.time),
            size_time: rounded(figures.size_time()),
        }
    }
}

/// To six places, which for a time is the microsecond.
pub fn rounded(value: f64) -> f64 {
    (value * 1e6).round() / 1e6
}

fn figures<S: Serializer>(figures: &Figures, serializer: S) -> Result<S::Ok, S::Error> {
    Cells::from(*figures).serialize(serializer)
}

fn optional_figures<S: Serializer>(figures: &Option<Figures>, to: S) -> Result<S::Ok, S::Error> {
    figures.map(Cells::from).serialize(to)
}

fn constants<S: Serializer>(model: &Option<Model>, serializer: S) -> Result<S::Ok, S::Error> {
    let json = |model: Model| {
        serde_json::json!({
            "c1": rounded(model.c1),
            "c2": rounded(model.c2),
            "c3": model.c3,
            "tgi": rounded(model.tgi),
            "task_time": rounded(model.task_time),
            "forced_collections": model.forced,
        })
    };
    model.map(json).serialize(serializer)
}
