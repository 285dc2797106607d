//! The same race at several values of one parameter, and its plot.

use std::ops::RangeInclusive;

use halfword_heap::{Heap, Recipe};
use halfword_host::Options;
use halfword_text::counted;
use rayon::prelude::*;

use super::{Row, Runner, markers_differ, race_each, uniform_heap};
use crate::plot::{Axis, Plot, Series};
use crate::{Error, Watcher, require};

/// What a sweep varies: a field of the uniform heap's recipe, or the grain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// Pages in the heap.
    Pages,
    /// Words in an object.
    Size,
    /// The share of objects that are live.
    Live,
    /// The share of fields that are pointers.
    Pointers,
    /// Words to an entry of Conrad's directory.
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
    /// Every parameter.
    pub const ALL: &[Parameter] =
        &[Self::Pages, Self::Size, Self::Live, Self::Pointers, Self::Grain];

    /// Its name in one word.
    pub fn name(self) -> &'static str {
        self.scale().name
    }

    /// Its meaning, as an axis would have it.
    pub fn title(self) -> &'static str {
        self.scale().title
    }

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

/// A figure of a [`Row`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cost {
    /// Estimated KA10 time.
    Time,
    /// Instructions.
    Instructions,
    /// Reads and writes of data.
    References,
    /// [`Row::words_moved`].
    Moved,
    /// [`Row::passes`].
    Passes,
    /// [`Row::extra_words`].
    Extra,
    /// [`Row::borrowed_words`].
    Borrowed,
    /// [`Row::holes_after`].
    Holes,
    /// [`Row::pages_after`].
    Pages,
    /// [`Row::far_pointers_after`].
    Far,
    /// [`Row::page_faults`].
    Faults,
}

impl Cost {
    /// Every cost.
    pub const ALL: &[Cost] = &[
        Self::Time,
        Self::Instructions,
        Self::References,
        Self::Moved,
        Self::Passes,
        Self::Extra,
        Self::Borrowed,
        Self::Holes,
        Self::Pages,
        Self::Far,
        Self::Faults,
    ];

    /// Its name in one word.
    pub fn name(self) -> &'static str {
        match self {
            Cost::Time => "time",
            Cost::Instructions => "instructions",
            Cost::References => "references",
            Cost::Moved => "moved",
            Cost::Passes => "passes",
            Cost::Extra => "extra",
            Cost::Borrowed => "borrowed",
            Cost::Holes => "holes",
            Cost::Pages => "pages",
            Cost::Far => "far",
            Cost::Faults => "faults",
        }
    }

    /// Its meaning, as an axis would have it.
    pub fn title(self) -> &'static str {
        match self {
            Cost::Time => "estimated KA10 ms",
            Cost::Instructions => "instructions",
            Cost::References => "memory references",
            Cost::Moved => "words moved",
            Cost::Passes => "passes",
            Cost::Extra => "extra words",
            Cost::Borrowed => "borrowed words",
            Cost::Holes => "holes left",
            Cost::Pages => "pages left",
            Cost::Far => "far pointers left",
            Cost::Faults => "page faults",
        }
    }

    /// Its title, saying whose it is if the marker has a share of it.
    pub fn heading(self, with_marking: bool) -> String {
        match (self.is_work(), with_marking) {
            (true, true) => format!("Total {}", self.title()),
            (true, false) => format!("Compactor's {}", self.title()),
            (false, _) => self.title()[..1].to_uppercase() + &self.title()[1..],
        }
    }

    /// Whether the marker has a share of it.
    pub fn is_work(self) -> bool {
        matches!(self, Cost::Time | Cost::Instructions | Cost::References)
    }

    /// The compactor's figure, or the whole run's if `with_marking`. Time is in microseconds.
    pub fn of(self, row: &Row, with_marking: bool) -> Option<u64> {
        match self {
            Cost::Time if with_marking => row.ka10_microseconds,
            Cost::Instructions if with_marking => row.instructions,
            Cost::References if with_marking => row.memory_references,
            Cost::Time => row.compactor_ka10_microseconds,
            Cost::Instructions => row.compactor_instructions,
            Cost::References => row.compactor_memory_references,
            Cost::Moved => row.words_moved,
            Cost::Passes => row.passes,
            Cost::Extra => row.extra_words,
            Cost::Borrowed => row.borrowed_words,
            Cost::Holes => row.holes_after,
            Cost::Pages => row.pages_after,
            Cost::Far => row.far_pointers_after,
            Cost::Faults => row.page_faults.flatten(),
        }
    }
}

/// A race at several values of one parameter.
#[derive(Clone, Debug)]
pub struct Sweep {
    varied: Parameter,
    values: Vec<u32>,
}

impl Sweep {
    /// With no `values`, it takes the usual ones.
    pub fn new(varied: Parameter, values: &[u32]) -> Result<Sweep, Error> {
        let Scale { name, range, usual, .. } = varied.scale();
        let mut values = if values.is_empty() { usual } else { values }.to_vec();
        values.sort();
        values.dedup();
        for value in &values {
            let (low, high) = (range.start(), range.end());
            require!(
                range.contains(value),
                BadValue,
                "{name} goes from {low} to {high}, not {value}"
            );
            let is_grain = varied == Parameter::Grain;
            require!(!is_grain || value.is_power_of_two(), BadValue, "{value} is no power of two");
        }
        Ok(Sweep { varied, values })
    }

    /// What it varies.
    pub fn varied(&self) -> Parameter {
        self.varied
    }

    /// The values, ascending.
    pub fn values(&self) -> &[u32] {
        &self.values
    }

    /// A row for each runner at the first value, then at the second, and so on. The heap is the
    /// `given` one, or else is made from `recipe`.
    pub fn run(
        &self,
        runners: &[Runner],
        given: Option<&Heap>,
        recipe: &Recipe,
        options: &Options,
        watcher: Watcher,
    ) -> Result<Vec<Row>, Error> {
        let name = self.varied.name();
        require!(
            self.varied == Parameter::Grain || given.is_none(),
            HeapUnused,
            "a sweep of {name} makes its own heaps; on a given heap, only the grain can vary"
        );
        let point = |&value: &u32| {
            let (mut recipe, mut options) = (recipe.clone(), options.clone());
            *match self.varied {
                Parameter::Pages => &mut recipe.pages,
                Parameter::Size => &mut recipe.object_words,
                Parameter::Live => &mut recipe.live_percent,
                Parameter::Pointers => &mut recipe.pointer_percent,
                Parameter::Grain => &mut options.grain,
            } = value;
            Ok((given.cloned().map_or_else(|| uniform_heap(&recipe), Ok)?, options))
        };
        let points: Vec<Result<(Heap, Options), Error>> =
            self.values.par_iter().map(point).collect();
        let points = points.into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut rows =
            race_each(runners, points.iter().map(|(heap, options)| (heap, options)), watcher);
        for (index, row) in rows.iter_mut().enumerate() {
            (row.parameter, row.value) = (Some(name), Some(self.values[index / runners.len()]));
        }
        Ok(rows)
    }

    /// Each collector's rows, in the order of the values.
    pub fn by_collector<'a>(&self, rows: &'a [Row]) -> Vec<Vec<&'a Row>> {
        let runners = rows.len() / self.values.len();
        (0..runners).map(|runner| rows[runner..].iter().step_by(runners).collect()).collect()
    }

    /// An SVG of `cost` against the parameter, with marking if the markers differ.
    /// Unless `linear`, an axis may be logarithmic.
    pub fn plot(&self, heap_name: &str, rows: &[Row], cost: Cost, linear: bool) -> String {
        let with_marking = markers_differ(rows);
        let unit = if cost == Cost::Time { 1000.0 } else { 1.0 };
        let point =
            |row: &&Row| Some((f64::from(row.value?), cost.of(row, with_marking)? as f64 / unit));
        let line = |rows: Vec<&Row>| Series {
            name: rows[0].collector.clone(),
            points: rows.iter().filter_map(point).collect(),
            dashed: rows.iter().any(|row| row.ruling == crate::Ruling::Match && !row.has_compacted),
            marks: None,
        };
        let is_share = matches!(self.varied, Parameter::Live | Parameter::Pointers);
        // Work spans powers of ten, but a zero has no place on such an axis.
        let is_work =
            cost.is_work() && rows.iter().all(|row| cost.of(row, with_marking) != Some(0));
        Plot {
            title: format!("{}, by {}", cost.heading(with_marking), self.varied.title()),
            subtitle: heap_name.to_owned(),
            x: Axis { title: self.varied.title().into(), logarithmic: !linear && !is_share },
            y: Axis { title: cost.title().into(), logarithmic: !linear && is_work },
            series: self.by_collector(rows).into_iter().map(line).collect(),
            is_round_across: false,
        }
        .to_string()
    }
}

/// A uniform heap in words, but for the parameter that a sweep varies.
pub fn describe_recipe(recipe: &Recipe, varied: Option<Parameter>) -> String {
    let parts = [
        (Parameter::Pages, counted(recipe.pages.into(), "page")),
        (Parameter::Size, format!("{}-word objects", recipe.object_words)),
        (Parameter::Live, format!("{}% live", recipe.live_percent)),
        (Parameter::Pointers, format!("{}% pointers", recipe.pointer_percent)),
    ];
    let fixed = parts.into_iter().filter(|(parameter, _)| Some(*parameter) != varied);
    let words: Vec<String> = fixed.map(|(_, words)| words).collect();
    let upward = if recipe.is_upward { ", all upward" } else { "" };
    format!("uniform: {}{upward}, seed {}", words.join(", "), recipe.seed)
}
