//! `race --sweep`: the same race at several values of one parameter, and its plot.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfword_heap::{Heap, Recipe};
use halfword_host::Options;
use rayon::prelude::*;

use super::row::Row;
use super::{Course, generated};
use crate::plot::{Axis, Plot, Series};

#[derive(clap::Args)]
#[command(next_help_heading = "Sweeps")]
pub struct SweepArgs {
    /// Race at several values of one parameter, and draw a plot
    #[arg(long, value_name = "PARAMETER")]
    sweep: Option<Parameter>,
    /// The values to try, such as 10,50,90
    #[arg(long, value_name = "N,N", value_delimiter = ',', requires = "sweep")]
    values: Vec<u32>,
    /// The compactor's cost to plot
    #[arg(long, value_name = "COST", default_value = "time", requires = "sweep")]
    plot: Cost,
    /// Make both axes linear
    #[arg(long, requires = "sweep")]
    linear: bool,
    /// The plot to write [default: race-PARAMETER.svg]
    #[arg(short, long, value_name = "PLOT.svg", requires = "sweep")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Parameter {
    Pages,
    Size,
    Live,
    Pointers,
    Grain,
}

/// All that a sweep knows of a [`Parameter`].
struct Scale {
    name: &'static str,
    title: &'static str,
    range: RangeInclusive<u32>,
    usual: &'static [u32],
}

impl Parameter {
    fn scale(self) -> Scale {
        let (name, title, range, usual): (_, _, _, &[u32]) = match self {
            Self::Pages => ("pages", "pages", 1..=Recipe::MAX_PAGES, &[2, 5, 10, 20, 50, 100]),
            Self::Size => ("size", "words in an object", 2..=512, &[2, 3, 5, 10, 20, 50, 100]),
            Self::Live => ("live", "percent live", 0..=100, &[5, 10, 25, 50, 75, 90, 95, 100]),
            Self::Pointers => ("pointers", "percent pointers", 0..=100, &[25, 50, 75, 100]),
            Self::Grain => ("grain", "words to a directory entry", 1..=512, &[8, 32, 128, 512]),
        };
        Scale { name, title, range, usual }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Cost {
    Time,
    Instructions,
    References,
    Moved,
    Passes,
    Extra,
    Borrowed,
}

impl Cost {
    pub fn title(self) -> &'static str {
        match self {
            Cost::Time => "estimated KA10 ms",
            Cost::Instructions => "instructions",
            Cost::References => "memory references",
            Cost::Moved => "words moved",
            Cost::Passes => "passes",
            Cost::Extra => "extra words",
            Cost::Borrowed => "borrowed words",
        }
    }

    /// Time is in microseconds.
    pub fn of(self, row: &Row) -> Option<u64> {
        match self {
            Cost::Time => row.compactor_ka10_microseconds,
            Cost::Instructions => row.compactor_instructions,
            Cost::References => row.compactor_memory_references,
            Cost::Moved => row.words_moved,
            Cost::Passes => row.passes,
            Cost::Extra => row.extra_words,
            Cost::Borrowed => row.borrowed_words,
        }
    }
}

/// A sweep whose values make sense.
pub struct Sweep {
    pub varied: Parameter,
    /// Ascending.
    pub values: Vec<u32>,
    pub cost: Cost,
    linear: bool,
    pub output: PathBuf,
}

impl SweepArgs {
    /// The sweep that was asked for, if one was.
    pub fn checked(self, has_heap: bool) -> Result<Option<Sweep>> {
        let Some(varied) = self.sweep else { return Ok(None) };
        let Scale { name, range, usual, .. } = varied.scale();
        let is_grain = varied == Parameter::Grain;
        ensure!(
            is_grain || !has_heap,
            "`--sweep {name}` makes its own heaps; with a HEAP, only `grain` can vary"
        );
        let mut values = if self.values.is_empty() { usual.to_vec() } else { self.values };
        values.sort_unstable();
        values.dedup();
        for value in &values {
            let (low, high) = (range.start(), range.end());
            ensure!(
                range.contains(value),
                "--values: {name} goes from {low} to {high}, not {value}"
            );
            ensure!(!is_grain || value.is_power_of_two(), "--values: {value} is no power of two");
        }
        let output = self.output.unwrap_or_else(|| format!("race-{name}.svg").into());
        Ok(Some(Sweep { varied, values, cost: self.plot, linear: self.linear, output }))
    }
}

impl Sweep {
    pub fn parameter_title(&self) -> &'static str {
        self.varied.scale().title
    }

    /// A course for each value.
    pub fn courses(
        &self,
        given: Option<&Heap>,
        recipe: &Recipe,
        options: &Options,
    ) -> Result<Vec<Course>> {
        let course = |&value: &u32| {
            let (mut recipe, mut options) = (recipe.clone(), options.clone());
            *match self.varied {
                Parameter::Pages => &mut recipe.pages,
                Parameter::Size => &mut recipe.object_words,
                Parameter::Live => &mut recipe.live_percent,
                Parameter::Pointers => &mut recipe.pointer_percent,
                Parameter::Grain => &mut options.grain,
            } = value;
            Ok(Course { heap: given.cloned().map_or_else(|| generated(&recipe), Ok)?, options })
        };
        self.values.par_iter().map(course).collect()
    }

    /// Tells each row of the race its value.
    pub fn label(&self, rows: &mut [Row]) {
        let runners = rows.len() / self.values.len();
        for (index, row) in rows.iter_mut().enumerate() {
            row.parameter = Some(self.varied.scale().name);
            row.value = Some(self.values[index / runners]);
        }
    }

    /// Each collector's rows, in the order of the values.
    pub fn by_collector<'a>(&self, rows: &'a [Row]) -> Vec<Vec<&'a Row>> {
        let runners = rows.len() / self.values.len();
        (0..runners).map(|runner| rows[runner..].iter().step_by(runners).collect()).collect()
    }

    pub fn plot(&self, heap_name: &str, rows: &[Row]) -> Plot {
        let unit = if self.cost == Cost::Time { 1000.0 } else { 1.0 };
        let point = |row: &&Row| Some((f64::from(row.value?), self.cost.of(row)? as f64 / unit));
        let line = |rows: Vec<&Row>| Series {
            name: rows[0].collector.clone(),
            points: rows.iter().filter_map(point).collect(),
            dashed: false,
        };
        let is_share = matches!(self.varied, Parameter::Live | Parameter::Pointers);
        // Only these span powers of ten, and none of them is ever zero.
        let is_work = matches!(self.cost, Cost::Time | Cost::Instructions | Cost::References);
        Plot {
            title: format!("Compactor's {}, by {}", self.cost.title(), self.parameter_title()),
            subtitle: heap_name.to_owned(),
            x: Axis {
                title: self.parameter_title().into(),
                logarithmic: !self.linear && !is_share,
            },
            y: Axis { title: self.cost.title().into(), logarithmic: !self.linear && is_work },
            series: self.by_collector(rows).into_iter().map(line).collect(),
        }
    }
}
