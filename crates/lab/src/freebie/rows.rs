//! The rows of an experiment, as `--json` and `--csv` give them.

use halfword_reference::freebie::{Figures, Model, Trial};
use serde::{Serialize, Serializer};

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
    /// Why the run is not to be counted, if it is not: `mismatch`, `fault` or `exhausted`.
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
    /// The same run with compaction turned off, or on if it was off.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contrast: Option<Box<Row>>,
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
            compact_every: variant.compact.0,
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
    let finished = rows.iter_mut().filter(|row| row.failed.is_none());
    let cost = |row: &Row| row.measured.size_time();
    if let Some(row) = finished.min_by(|one, other| cost(one).total_cmp(&cost(other))) {
        row.best = true;
    }
}

/// A line for each run's measured figures, and one for each prediction of them.
pub fn to_csv(rows: &[Row]) -> String {
    csv_text(|writer| {
        let run = ["program", "policy", "compact_every", "count", "row"];
        let columns = ["collections", "gc_time", "size", "time", "size_time", "best", "verdict"];
        writer.write_record(run.iter().chain(&columns))?;
        for row in rows {
            for (kind, figures) in row.kinds() {
                let run = (as_text(&row.program), row.policy, row.compact_every, row.count, kind);
                let is_measured = kind == "measured";
                let verdict = row.details.verdict.filter(|_| is_measured);
                let Cells { collections, gc_time, size, time, size_time } = figures.into();
                let cells = (collections, gc_time, size, time, size_time);
                writer.serialize((run, cells, row.best && is_measured, verdict))?;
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
