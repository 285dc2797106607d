//! One column of the table against the count, or against how often collections compact.

use std::cmp::Reverse;

use halfword_reference::freebie::Figures;

use super::experiment::Compact;
use super::rows::Row;
use crate::plot::{Axis, Plot, Series};

/// A column that can be plotted.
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
}

impl Measure {
    /// Every column.
    pub const ALL: &[Measure] =
        &[Self::Collections, Self::GcTime, Self::Size, Self::Time, Self::SizeTime];

    /// Its name, as a flag has it.
    pub fn name(self) -> &'static str {
        match self {
            Measure::Collections => "collections",
            Measure::GcTime => "gc-time",
            Measure::Size => "size",
            Measure::Time => "time",
            Measure::SizeTime => "size-time",
        }
    }

    fn of(self, figures: Figures) -> f64 {
        match self {
            Measure::Collections => figures.collections as f64,
            Measure::GcTime => figures.gc_time,
            Measure::Size => figures.size,
            Measure::Time => figures.time,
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
        }
    }
}

/// An SVG with a solid line for each program's runs, and a dashed one for its model. If the rows
/// compare policies, it has a line for each policy instead.
pub fn plot(rows: &[Row], measure: Measure) -> String {
    let is_comparison = rows.iter().any(|row| row.policy != rows[0].policy);
    if is_comparison { by_compaction(rows, measure) } else { by_count(rows, measure) }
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
    };
    let best = rows.iter().find(|row| row.best).map(|row| {
        let compact = Compact(row.compact_every);
        format!("Size × time is least under {}, compacting {compact}.", policy(row))
    });
    let (name, unit) = measure.title_and_unit();
    // The policy `empty` may cost ten times as much as the others.
    let logarithmic = rows.iter().all(|row| measure.of(row.measured) > 0.0);
    let plot = Plot {
        title: format!("{name}: {}", rows[0].program),
        subtitle: best.unwrap_or_default(),
        x: Axis { title: "Collections that compact".into(), logarithmic: false },
        y: Axis { title: unit.to_owned(), logarithmic },
        series: rows.chunk_by(|one, other| one.policy == other.policy).map(line).collect(),
    };
    plot.with_tick_names(|place| Compact(periods[place as usize]).to_string())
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
                Some((f64::from(row.count?), measure.of(figures)))
            };
            let points = Vec::from_iter(runs.iter().rev().filter_map(point));
            if !points.is_empty() {
                series.push(Series {
                    name: prefix.clone() + kind,
                    points,
                    dashed: kind != "measured",
                });
            }
        }
    }
    let names = Vec::from_iter(programs.iter().map(|runs| runs[0].program.as_str()));
    let best =
        rows.iter().filter(|row| row.best).filter_map(|row| Some(format!("{}K", row.count?)));
    let (name, unit) = measure.title_and_unit();
    let count = if rows.iter().any(|row| row.policy == "minfree") {
        "Minimum for each space"
    } else {
        "FREEBIE count"
    };
    let plot = Plot {
        title: format!("{name}: {}", names.join(" and ")),
        subtitle: format!(
            "Compacting {}. Size × time is least at {}.",
            Compact(rows.first().map_or(1, |row| row.compact_every)),
            Vec::from_iter(best).join(" and ")
        ),
        x: Axis { title: format!("{count}, K words"), logarithmic: true },
        y: Axis { title: unit.to_owned(), logarithmic: false },
        series,
    };
    plot.to_string()
}
