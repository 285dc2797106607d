//! The report on a workload under several collectors.

use halfword::lab::freebie::{Compact, Findings, Row, WholeRun};
use halfword::text::count;
use serde::Serialize;
use serde_json::Value;

use super::text::{count_of, if_right, remark, verdict};
use crate::output::STRONG;
use crate::table::Table;

const KEY: &str = "\
Size and peak are the K words in use, on average and at most, with any to-space. Times are KA10 seconds,
good to about 10%, and pause is the longest. Alloc is instructions an allocation. Moved is live words in
all, and far is the pointers that leave their page after an average collection.
";

pub fn report(name: &str, Findings { rows, trials, expected, .. }: &Findings) -> String {
    let runs =
        Vec::from_iter(rows.iter().filter_map(|row| Some((row, row.details.whole_run.as_ref()?))));
    let may_not_compact = rows[0].compact() != Compact::ALWAYS;
    let mut headings = vec!["<collector", "count", "GCs"];
    headings.extend(may_not_compact.then_some("compacted"));
    headings.extend([
        "GC time",
        "time",
        "size",
        "peak",
        "size × time",
        "pause",
        "alloc",
        "moved",
        "far",
    ]);
    if runs.iter().any(|(_, run)| run.page_faults.is_some()) {
        headings.extend(["GC faults", "other faults"]);
    }
    headings.push("<note");

    let (mut table, mut refusals) = (Table::new(&headings), Vec::new());
    for (row, run) in runs {
        match row.details.reason.as_ref().filter(|_| row.failed == Some("refused")) {
            Some(reason) => refusals.push((&run.collector, reason)),
            None => table.row(cells(row, run, may_not_compact)),
        }
    }
    refusals.dedup_by_key(|(collector, _)| *collector);
    let refusals = refusals.iter().map(|(collector, why)| format!("{collector} refuses: {why}\n"));

    let (policy, compact) = (rows[0].policy, rows[0].compact());
    let mut parts = vec![
        format!("{STRONG}{name}{STRONG:#}: policy {policy}, compacting {compact}\n"),
        table.to_string(),
        refusals.collect(),
        KEY.to_owned(),
    ];
    parts.push(untested(rows).iter().map(|line| format!("{line}\n")).collect());
    let has_tested = rows.iter().any(|row| row.failed.is_none() && !row.is_uncalled());
    let expected = expected.filter(|_| has_tested);
    parts.extend(expected.map(|expected| verdict(expected, trials, "passed the judges")));
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

/// A line for each collector that none of its runs called.
pub fn untested(rows: &[Row]) -> Vec<String> {
    fn collector(row: &Row) -> &str {
        row.details.whole_run.as_ref().map_or("", |run| &run.collector)
    }
    let line = |runs: &[Row]| {
        let why = match runs.iter().any(|row| row.measured.collections > 0) {
            true => "no collection was to compact; try `--compact always`",
            false => "no run collected; try smaller --counts",
        };
        format!("{} was never called, and so is untested: {why}", collector(&runs[0]))
    };
    let collectors = rows.chunk_by(|one, other| collector(one) == collector(other));
    collectors.filter(|runs| runs.iter().all(Row::is_uncalled)).map(line).collect()
}

#[derive(Serialize)]
#[serde(untagged)]
enum Entry<'a> {
    Right(&'a Row),
    Failed(Value),
}

/// The rows, with null for every figure of a run that failed or was refused.
pub fn json(rows: &[Row]) -> serde_json::Result<impl Serialize> {
    let settings =
        ["program", "collector", "policy", "compact_every", "compact_fragmented", "count"];
    let outcome = ["best", "verdict", "reason", "answer"];
    let entry = |row| {
        let &Row { failed: Some(_), .. } = row else { return Ok(Entry::Right(row)) };
        let mut entry = serde_json::to_value(row)?;
        for (key, value) in entry.as_object_mut().into_iter().flatten() {
            if !settings.iter().chain(&outcome).any(|kept| kept == key) {
                *value = Value::Null;
            }
        }
        Ok(Entry::Failed(entry))
    };
    rows.iter().map(entry).collect::<Result<Vec<_>, _>>()
}

fn cells(row: &Row, run: &WholeRun, with_compactions: bool) -> Vec<String> {
    let figures = row.measured;
    let mut cells = vec![count(figures.collections)];
    cells.extend(row.details.compactions.filter(|_| with_compactions).map(count));
    cells.extend([
        format!("{:.2}", figures.gc_time),
        format!("{:.2}", figures.time),
        format!("{:.1}", figures.size),
        format!("{:.1}", row.details.peak_size.unwrap_or_default()),
        format!("{:.1}", figures.size_time()),
        format!("{:.3}", run.longest_pause),
        format!("{:.1}", run.instructions_an_allocation),
        count(run.words_moved),
        count(run.far_pointers_after.round() as u64),
    ]);
    cells.extend(run.page_faults.iter().flat_map(|it| [it.collector, it.program].map(count)));
    let cells = cells.into_iter().map(|cell| if_right(row, cell));
    [run.collector.clone(), count_of(row)].into_iter().chain(cells).chain([remark(row)]).collect()
}
