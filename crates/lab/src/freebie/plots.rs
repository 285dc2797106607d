//! The plots of an experiment: a column of its table, time against room, or the heap over a run.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use halfword_reference::freebie::Figures;

use super::experiment::Compact;
use super::rows::{Row, WholeRun};
use crate::plot::{Axis, Plot, Series};

/// What can be plotted: a column, or one of two other figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Measure {
    /// The number of collections.
    Collections,
    /// The time spent collecting.
    GcTime,
    /// The average size of core.
    Size,
    /// The whole time.
    Time,
    /// Size times time, which is what a job was charged.
    SizeTime,
    /// The whole time against the most room that a run took.
    Room,
    /// The pages in use over one run, with its collections marked.
    Heap,
}

impl Measure {
    /// Every column.
    pub const ALL: &[Measure] = &[
        Self::Collections,
        Self::GcTime,
        Self::Size,
        Self::Time,
        Self::SizeTime,
        Self::Room,
        Self::Heap,
    ];

    /// Its name, as a flag has it.
    pub fn name(self) -> &'static str {
        match self {
            Measure::Collections => "collections",
            Measure::GcTime => "gc-time",
            Measure::Size => "size",
            Measure::Time => "time",
            Measure::SizeTime => "size-time",
            Measure::Room => "room",
            Measure::Heap => "heap",
        }
    }

    fn of(self, figures: Figures) -> f64 {
        match self {
            Measure::Collections => figures.collections as f64,
            Measure::GcTime => figures.gc_time,
            Measure::Size | Measure::Heap => figures.size,
            Measure::Time | Measure::Room => figures.time,
            Measure::SizeTime => figures.size_time(),
        }
    }

    fn title_and_unit(self) -> (&'static str, &'static str) {
        match self {
            Measure::Collections => ("Collections", "collections"),
            Measure::GcTime => ("GC time", "seconds"),
            Measure::Size => ("Average size", "K words"),
            Measure::Time => ("Total time", "seconds"),
            Measure::SizeTime => ("Size × time", "K words × seconds"),
            Measure::Room => ("Time against room", "KA10 seconds"),
            Measure::Heap => ("The heap over one run", "K words in use"),
        }
    }
}

/// An SVG with a solid line for each program's runs, and a dashed one for its model. If the rows
/// compare policies or collectors, it has a line for each of those instead.
pub fn plot(rows: &[Row], measure: Measure) -> String {
    let is_comparison = rows.iter().any(|row| row.policy != rows[0].policy);
    match measure {
        Measure::Room => by_room(rows),
        Measure::Heap => over_time(rows),
        _ if is_comparison => by_compaction(rows, measure),
        _ => by_count(rows, measure),
    }
}

/// The rows that finished, in a group for each line, with that line's name.
fn lines(rows: &[Row]) -> impl Iterator<Item = (String, Vec<&Row>)> {
    let name = |row: &Row| match row.compared() {
        Some(collector) => collector.to_owned(),
        None if row.policy == rows[0].policy && row.policy == rows[rows.len() - 1].policy => {
            row.program.clone()
        }
        None => row.policy.to_owned(),
    };
    let groups = rows.chunk_by(move |one, other| name(one) == name(other));
    let finished = |runs| Vec::from_iter(<[Row]>::iter(runs).filter(|row| row.failed.is_none()));
    groups.map(move |runs| (name(&runs[0]), finished(runs))).filter(|(_, runs)| !runs.is_empty())
}

fn whole_runs(
    rows: &[Row],
    measure: Measure,
    subtitle: String,
    x: &str,
    series: Vec<Series>,
) -> Plot {
    let (name, unit) = measure.title_and_unit();
    Plot {
        title: format!("{name}: {}", rows.first().map_or("", |row| &row.program)),
        subtitle,
        x: Axis { title: x.to_owned(), logarithmic: false },
        y: Axis { title: unit.to_owned(), logarithmic: measure == Measure::Room },
        series,
        is_round_across: true,
    }
}

/// A sentence on the policy and the compaction, if every row has the same.
fn settings(rows: &[Row]) -> String {
    let of = |row: &Row| format!("Policy {}, compacting {}. ", row.policy, row.compact());
    let first = rows.first().map(of);
    first.filter(|first| rows.iter().all(|row| of(row) == *first)).unwrap_or_default()
}

fn by_room(rows: &[Row]) -> String {
    let point =
        |row: &&Row| (row.details.peak_size.unwrap_or(row.measured.size), row.measured.time);
    let line = |(name, runs): (String, Vec<&Row>)| Series {
        name,
        points: runs.iter().map(point).collect(),
        dashed: false,
        marks: None,
    };
    let subtitle = format!("{}A point for each run; lower left is better.", settings(rows));
    let series = lines(rows).map(line).collect();
    whole_runs(rows, Measure::Room, subtitle, "Peak size, K words", series).to_string()
}

/// Each line is the run at the middle count.
fn over_time(rows: &[Row]) -> String {
    let finished = rows.iter().filter(|row| row.failed.is_none());
    let counts = Vec::from_iter(BTreeSet::from_iter(finished.map(|row| row.count)));
    let count = counts.get(counts.len() / 2).copied().flatten();
    let line = |(name, runs): (String, Vec<&Row>)| {
        let row = runs.into_iter().find(|row| row.count.is_none() || row.count == count)?;
        let WholeRun { sizes, collections, .. } = row.details.whole_run.as_ref()?;
        let untils = sizes.iter().skip(1).map(|&(time, _)| time).chain([row.measured.time]);
        let steps =
            sizes.iter().zip(untils).flat_map(|(&(from, size), to)| [(from, size), (to, size)]);
        let mark = |&began: &f64| Some((began, sizes.iter().rfind(|&&(time, _)| time <= began)?.1));
        let marks = Some(collections.iter().filter_map(mark).collect());
        Some(Series { name, points: steps.collect(), dashed: false, marks })
    };
    let at = count.map(|count| format!("At a count of {count}K. ")).unwrap_or_default();
    let subtitle = format!("{at}A marker is where a collection begins.");
    let series = lines(rows).filter_map(line).collect();
    whole_runs(rows, Measure::Heap, subtitle, "KA10 seconds", series).to_string()
}

fn by_compaction(rows: &[Row], measure: Measure) -> String {
    let mut periods = Vec::from_iter(rows.iter().map(|row| row.compact_every));
    // From never, whose period is 0, to always.
    periods.sort_by_key(|period| Reverse(period.wrapping_sub(1)));
    periods.dedup();
    let point = |row: &Row| {
        let place = periods.iter().position(|&period| period == row.compact_every)?;
        row.failed.is_none().then(|| (place as f64, measure.of(row.measured)))
    };
    let policy = |row: &Row| match row.count {
        Some(count) => format!("{} {count}K", row.policy),
        None => row.policy.to_owned(),
    };
    let line = |runs: &[Row]| Series {
        name: policy(&runs[0]),
        points: runs.iter().filter_map(point).collect(),
        dashed: false,
        marks: None,
    };
    let best = rows.iter().find(|row| row.best).map(|row| {
        format!("Size × time is least under {}, compacting {}.", policy(row), row.compact())
    });
    let (name, unit) = measure.title_and_unit();
    // The policy `empty` may cost ten times as much as the others.
    let logarithmic = rows.iter().all(|row| row.failed.is_some() || measure.of(row.measured) > 0.0);
    let plot = Plot {
        title: format!("{name}: {}", rows[0].program),
        subtitle: best.unwrap_or_default(),
        x: Axis { title: "Collections that compact".into(), logarithmic: false },
        y: Axis { title: unit.to_owned(), logarithmic },
        series: rows.chunk_by(|one, other| one.policy == other.policy).map(line).collect(),
        is_round_across: false,
    };
    plot.with_tick_names(|place| Compact::every(periods[place as usize]).to_string())
}

fn by_count(rows: &[Row], measure: Measure) -> String {
    let programs = Vec::from_iter(rows.chunk_by(|one, other| one.program == other.program));
    let mut series = Vec::new();
    for runs in &programs {
        let prefix =
            if programs.len() > 1 { format!("{} ", runs[0].program) } else { String::new() };
        for kind in ["measured", "predicted"] {
            let point = |row: &Row| {
                let (_, figures) = row.kinds().find(|&(found, _)| found == kind)?;
                let count = row.count.filter(|_| row.failed.is_none())?;
                Some((f64::from(count), measure.of(figures)))
            };
            let points = Vec::from_iter(runs.iter().rev().filter_map(point));
            if !points.is_empty() {
                series.push(Series {
                    name: prefix.clone() + kind,
                    points,
                    dashed: kind != "measured",
                    marks: None,
                });
            }
        }
    }
    if rows.iter().any(|row| row.compared().is_some()) {
        let point = |row: &&Row| Some((f64::from(row.count?), measure.of(row.measured)));
        series = Vec::from_iter(lines(rows).map(|(name, runs)| Series {
            name,
            points: runs.iter().filter_map(point).collect(),
            dashed: false,
            marks: None,
        }));
    }
    let names = Vec::from_iter(programs.iter().map(|runs| runs[0].program.as_str()));
    let best =
        rows.iter().filter(|row| row.best).filter_map(|row| Some(format!("{}K", row.count?)));
    let best = match Vec::from_iter(best).join(" and ") {
        counts if counts.is_empty() => counts,
        counts => format!(" Size × time is least at {counts}."),
    };
    let (name, unit) = measure.title_and_unit();
    let count = if rows.iter().any(|row| row.policy == "minfree") {
        "Minimum for each space"
    } else {
        "FREEBIE count"
    };
    let plot = Plot {
        title: format!("{name}: {}", names.join(" and ")),
        subtitle: format!(
            "Compacting {}.{best}",
            rows.first().map_or(Compact::ALWAYS, Row::compact)
        ),
        x: Axis { title: format!("{count}, K words"), logarithmic: true },
        y: Axis { title: unit.to_owned(), logarithmic: false },
        series,
        is_round_across: false,
    };
    plot.to_string()
}
