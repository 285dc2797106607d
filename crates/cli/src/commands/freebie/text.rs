//! The reports that `freebie` prints for people.

use halfword::lab::freebie::{Expected, Findings, Limit, Row, Trial};
use halfword::reference::freebie::{Figures, PAPER};
use halfword::text::{count, counted};

use crate::heaps::{legend, page_map};
use crate::output::{BAD, GOOD, STRONG};
use crate::table::Table;

const COLUMNS: [&str; 6] = ["GCs", "GC time", "size", "time", "size × time", "<note"];

const UNITS: &str = "Sizes are averages in K words. Times are KA10 seconds, good to about 10%.\n";

/// The whole report on a workload.
pub fn experiment(name: &str, Findings { rows, trials, expected, .. }: &Findings) -> String {
    let contrasted = rows.iter().position(|row| row.details.contrast.is_some());
    let mut parts = Vec::new();
    match contrasted {
        Some(index) => {
            let (policy, compact) = (rows[0].policy, trials[0].variant.compact);
            parts
                .push(format!("{STRONG}{name}{STRONG:#}: policy {policy}, compacting {compact}\n"));
            parts.push(format!("{}{UNITS}", sweep_table(rows)));
            parts.push(model(rows));
            if expected.is_some() {
                parts.push(fragmentation(&rows[index], [&trials[index], &trials[rows.len()]]));
            }
        }
        None => {
            parts.push(format!("{STRONG}{name}{STRONG:#}: every policy\n"));
            parts.push(format!("{}{UNITS}", comparison_table(rows)));
        }
    }
    parts.push(page_faults(rows));
    parts.extend(expected.map(|expected| {
        verdict(expected, trials, "agreed with the reference and passed the graph checker")
    }));
    parts.retain(|part| !part.is_empty());
    parts.join("\n")
}

/// The last lines, when every run is right. `judged` is what the collections did.
pub fn verdict(
    Expected { answer, authority, .. }: Expected,
    trials: &[Trial],
    judged: &str,
) -> String {
    let collections = trials.iter().map(|trial| trial.run.collections.len() as u64).sum();
    format!(
        "{GOOD}match{GOOD:#}: every answer is {}, as {authority}.\n       {} {judged}.\n",
        answer.signed(),
        counted(collections, "collection"),
    )
}

/// It is empty unless they were counted.
fn page_faults(rows: &[Row]) -> String {
    let mut table = Table::new(&["<policy", "count", "<compacting", "collector", "program"]);
    for row in rows {
        let Some(faults) = row.details.whole_run.as_ref().and_then(|it| it.page_faults) else {
            return String::new();
        };
        let run = [row.policy.to_owned(), count_of(row), row.compact().to_string()];
        let faults = [faults.collector, faults.program].map(count);
        table.row(run.into_iter().chain(faults.map(|cell| if_right(row, cell))));
    }
    format!("{STRONG}Page faults{STRONG:#}\n{table}")
}

/// The report on a program that the real ECL ran.
pub fn on_ecl(rows: &[Row]) -> String {
    format!(
        "{STRONG}{}{STRONG:#} on the real ECL, compacting always\n\n{}{UNITS}\n{}",
        rows[0].program,
        sweep_table(rows),
        model(rows)
    )
}

/// The report on the paper's own cases.
pub fn paper(cases: &[Vec<Row>]) -> String {
    let mut text = String::new();
    for ((number, case), rows) in (1..).zip(&PAPER).zip(cases) {
        text += &format!("{STRONG}Case {number}{STRONG:#}: {}\n\n", case.title);
        text += &format!("{}\n{}\n", sweep_table(rows), model(rows));
    }
    let worst = cases.iter().flatten().map(Row::gap_from_paper).fold(0.0, f64::max);
    text + &format!(
        "Sizes are in K words and times in seconds; the paper gives both to two figures.\n\
         No prediction is further than {:.1}% from the paper's own.\n",
        worst * 100.0
    )
}

/// The paper's table, with size × time.
fn sweep_table(rows: &[Row]) -> Table {
    let mut table = Table::new(&[&["count", "<row"][..], &COLUMNS].concat());
    for row in rows {
        let is_papers = row.paper_predicted.is_some();
        for (kind, figures) in row.kinds() {
            let (count, label, remark) = match kind {
                "measured" if is_papers => (count_of(row), "actual", remark(row)),
                "measured" => (count_of(row), kind, remark(row)),
                "predicted" => (String::new(), kind, String::new()),
                _ => (String::new(), "paper's prediction", String::new()),
            };
            let is_printed = is_papers && kind != "predicted";
            let cells = cells(figures, if is_printed { 0 } else { places(rows) });
            let cells =
                cells.map(|cell| if kind == "measured" { if_right(row, cell) } else { cell });
            table.row([count, label.to_owned()].into_iter().chain(cells).chain([remark]));
        }
    }
    table
}

fn comparison_table(rows: &[Row]) -> Table {
    let mut table = Table::new(&[&["<policy", "count", "<compacting"][..], &COLUMNS].concat());
    for row in rows {
        let run = [row.policy.to_owned(), count_of(row), row.compact().to_string()];
        let cells = cells(row.measured, places(rows)).map(|cell| if_right(row, cell));
        table.row(run.into_iter().chain(cells).chain([remark(row)]));
    }
    table
}

/// The constants, and where the model puts the best count. It is empty if there is no model.
fn model(rows: &[Row]) -> String {
    let cost = |row: &&Row| row.predicted.map_or(f64::INFINITY, |figures| figures.size_time());
    let best = rows.iter().min_by(|one, other| cost(one).total_cmp(&cost(other)));
    let Some((best, model)) = best.and_then(|row| Some((row, row.model?))) else {
        return String::new();
    };
    format!(
        "{STRONG}Model{STRONG:#}  C1 = {:.3} K/s, C2 = {:.3} K/√s, Tgi = {:.3} s\n       \
         C3 = {} K, Tt = {:.1} s, N0 = {}; it predicts that {} is best\n",
        model.c1,
        model.c2,
        model.tgi,
        model.c3,
        model.task_time,
        model.forced,
        count_of(best),
    )
}

/// The two kinds of section 2.0, for one run and its contrast.
fn fragmentation(row: &Row, trials: [&Trial; 2]) -> String {
    let pair = || std::iter::once(row).chain(row.details.contrast.as_deref());
    let headings = trials.map(|trial| trial.variant.compact.to_string());
    let mut table = Table::new(&["<compacting", &headings[0], &headings[1]]);
    let mut line = |label: &str, cell: &dyn Fn(&Row) -> Option<String>| {
        let cells = pair().filter_map(|row| Some(if_right(row, cell(row)?)));
        table.row([label.to_owned()].into_iter().chain(cells));
    };
    line("1. misses with words enough, but in pieces", &|row| {
        let found = row.details.fragmentation?;
        Some(format!("{} of {}", count(found.split_misses), count(found.misses)))
    });
    line("   words on the list at those, mean", &|row| {
        Some(format!("{:.0}", row.details.fragmentation?.split_words))
    });
    line("   free blocks after a collection, mean", &|row| {
        Some(format!("{:.0}", row.details.fragmentation?.free_blocks))
    });
    line("2. pages held by a few live words, mean", &|row| {
        Some(format!("{:.1}", row.details.fragmentation?.sparse_pages))
    });
    line("   and most", &|row| Some(row.details.fragmentation?.most_sparse_pages.to_string()));
    line("average size", &|row| Some(format!("{:.1}", row.measured.size)));
    line("peak size", &|row| Some(format!("{:.1}", row.details.peak_size?)));
    line("collections", &|row| Some(count(row.measured.collections)));
    let time =
        |row: &Row| row.failed.map_or_else(|| format!("{:.1}", row.measured.time), str::to_owned);
    table.row(["time".to_owned()].into_iter().chain(pair().map(time)));

    let at = row.count.map(|count| format!(" at {count}K")).unwrap_or_default();
    let mut text = format!("{STRONG}Fragmentation{at}{STRONG:#}\n{table}");
    if let [Some(one), Some(other)] = trials.map(|trial| trial.run.last_heap.as_ref()) {
        for (heap, compacting) in [one, other].into_iter().zip(&headings) {
            text += &format!("\nAfter the last miss that collected, compacting {compacting}\n");
            text += &page_map(heap);
        }
        text += &format!("\n{}", legend(one));
    }
    text
}

pub fn count_of(row: &Row) -> String {
    row.count.map_or_else(|| "-".to_owned(), |count| format!("{count}K"))
}

/// The figures of a run that failed are no result.
pub fn if_right(row: &Row, figure: String) -> String {
    if row.failed.is_none() { figure } else { "-".to_owned() }
}

pub fn remark(row: &Row) -> String {
    let limit = row.details.limit.map(|limit| match limit {
        Limit::Collections => "collection limit",
        _ => "step limit",
    });
    match limit.or(row.failed) {
        Some(verdict) => format!("{BAD}{verdict}{BAD:#}"),
        None if row.is_uncalled() => "never called".to_owned(),
        None if row.best => format!("{GOOD}best{GOOD:#}"),
        None => String::new(),
    }
}

/// Decimal places enough for the times of a program that is over in a moment.
fn places(rows: &[Row]) -> usize {
    if rows.iter().any(|row| row.failed.is_none() && row.measured.time < 10.0) { 3 } else { 1 }
}

fn cells(figures: Figures, places: usize) -> [String; 5] {
    let Figures { collections, gc_time, size, time, .. } = figures;
    [
        count(collections),
        format!("{gc_time:.places$}"),
        format!("{size:.*}", places.min(1)),
        format!("{time:.places$}"),
        format!("{:.*}", places.saturating_sub(1), figures.size_time()),
    ]
}
