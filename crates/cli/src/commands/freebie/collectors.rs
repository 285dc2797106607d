//! The report on a workload under several collectors.

use halfword::lab::freebie::{Compact, Findings, Row, WholeRun};
use halfword::text::count;

use super::text::{count_of, remark, verdict};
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
        match &row.details.reason {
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
    parts.extend(expected.map(|expected| verdict(expected, trials, "passed the judges")));
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

fn cells(row: &Row, run: &WholeRun, with_compactions: bool) -> Vec<String> {
    let figures = row.measured;
    let mut cells = vec![run.collector.clone(), count_of(row), count(figures.collections)];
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
    cells.push(remark(row));
    cells
}
