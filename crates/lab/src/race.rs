//! Runs several collectors on one heap, and measures what each costs.

mod ranking;
mod row;
mod sweep;

use halfword_heap::{Heap, Recipe};
use halfword_host::{Options, Rom};

pub use self::ranking::markers_differ;
pub use self::row::{Row, to_csv};
pub use self::sweep::{Cost, Parameter, Sweep, describe_recipe};
use crate::parallel::in_parallel;
use crate::{Error, Watcher};

/// A collector in a race.
#[derive(Clone, Debug)]
pub struct Runner {
    name: String,
    rom: Rom,
    resident: Option<u32>,
}

impl Runner {
    /// `name` is what its rows are called.
    pub fn new(name: impl Into<String>, rom: Rom) -> Runner {
        Runner { name: name.into(), rom, resident: None }
    }

    /// Its rows count page faults too, if only so many `pages` can be resident.
    #[must_use]
    pub fn with_resident(self, pages: Option<u32>) -> Runner {
        Runner { resident: pages, ..self }
    }
}

/// A row for each runner, in order. Every run is judged as [`halfword_host::boot`] judges it.
pub fn race(runners: &[Runner], heap: &Heap, options: &Options, watcher: Watcher) -> Vec<Row> {
    race_each(runners, [(heap, options)], watcher)
}

/// The heap that `recipe` generates.
pub fn uniform_heap(recipe: &Recipe) -> Result<Heap, Error> {
    Ok(recipe.heap())
}

/// A row for each runner on the first heap, then on the second, and so on.
fn race_each<'a>(
    runners: &[Runner],
    heaps: impl IntoIterator<Item = (&'a Heap, &'a Options)>,
    watcher: Watcher,
) -> Vec<Row> {
    let heat = |heap| runners.iter().map(move |runner| (runner, heap));
    let runs = Vec::from_iter(heaps.into_iter().flat_map(heat));
    let mut rows = in_parallel(&runs, watcher, |&(runner, (heap, options)), _| {
        Row::run(runner, heap, options)
    });
    for heat in rows.chunks_mut(runners.len().max(1)) {
        ranking::rank(heat);
    }
    rows
}
