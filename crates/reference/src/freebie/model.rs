//! Conrad 1974, section 2.4. Sizes are in K words and times in seconds.
//!
//! A task acquires A(t) = C1 t words and discards D(t) = C2 √t. It is collected N times, at even
//! intervals, and each collection takes Tgi. The draft's denominator for C2 lacks the factor
//! T(i) - T(i-1), which is supplied here.

/// One row of the table of section 2.3.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// N, the number of collections.
    pub collections: u64,
    /// Tg, their time in all.
    pub gc_time: f64,
    /// S, the size of core averaged over time.
    pub size: f64,
    /// T, the time of the task and the collections together.
    pub time: f64,
}

impl Figures {
    /// A row, in the order of the paper's columns.
    pub const fn new(collections: u64, gc_time: f64, size: f64, time: f64) -> Figures {
        Figures { collections, gc_time, size, time }
    }

    /// S·T, the cost that the FREEBIE count is to minimize.
    pub fn size_time(&self) -> f64 {
        self.size * self.time
    }

    fn task_time(&self) -> f64 {
        self.time - self.gc_time
    }
}

/// One run of a program.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// F, the FREEBIE count.
    pub count: f64,
    /// N0, the collections that were forced, as by the opening of a port.
    pub forced: u64,
    /// What was measured.
    pub figures: Figures,
}

impl Trial {
    /// A run at the FREEBIE count `count`.
    pub const fn new(count: f64, forced: u64, figures: Figures) -> Trial {
        Trial { count, forced, figures }
    }

    /// The model that fits this run exactly, if the run has a collection.
    fn fit(&self, c3: f64) -> Option<Model> {
        let Figures { collections, gc_time, .. } = self.figures;
        let task_time = self.figures.task_time();
        if collections == 0 || task_time <= 0.0 {
            return None;
        }
        let c1 = collections.saturating_sub(self.forced) as f64 * self.count / task_time;
        let tgi = gc_time / collections as f64;
        let mut model = Model { c1, c2: 0.0, c3, tgi, task_time, forced: self.forced };
        let (acquired, discarded) = model.areas(collections);
        model.c2 = (acquired - self.figures.size_time()) / discarded;
        Some(model)
    }
}

/// The constants of one program.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// C1, the rate at which it acquires words.
    pub c1: f64,
    /// C2, the factor of its discard function.
    pub c2: f64,
    /// C3, the part of its size that never changes.
    pub c3: f64,
    /// Tgi, the time of one collection.
    pub tgi: f64,
    /// Tt, its time without collections.
    pub task_time: f64,
    /// N0, its forced collections.
    pub forced: u64,
}

impl Model {
    /// Works out C1, C2 and Tgi for each run, and averages them. C3 is `constant_size`.
    /// There is no model if no run has a collection.
    pub fn fit(trials: &[Trial], constant_size: f64) -> Option<Model> {
        let fits: Vec<Model> = trials.iter().filter_map(|trial| trial.fit(constant_size)).collect();
        let mean = |of: fn(&Model) -> f64| fits.iter().map(of).sum::<f64>() / fits.len() as f64;
        (!fits.is_empty()).then(|| Model {
            c1: mean(|fit| fit.c1),
            c2: mean(|fit| fit.c2),
            c3: constant_size,
            tgi: mean(|fit| fit.tgi),
            task_time: mean(|fit| fit.task_time),
            forced: mean(|fit| fit.forced as f64).round() as u64,
        })
    }

    /// What a run at the FREEBIE count `count` should give.
    ///
    /// # Panics
    /// If `count` is not above zero.
    pub fn predict(&self, count: f64) -> Figures {
        assert!(count > 0.0, "a FREEBIE count is above zero");
        // Rounding error must not cost a collection when the quotient is whole.
        let collections = self.forced + (self.c1 * self.task_time / count + 1e-9) as u64;
        let gc_time = collections as f64 * self.tgi;
        let time = self.task_time + gc_time;
        let (acquired, discarded) = self.areas(collections);
        Figures { collections, gc_time, size: (acquired - self.c2 * discarded) / time, time }
    }

    /// The two parts of S·T = acquired - C2 · discarded, for the task and its collections.
    fn areas(&self, collections: u64) -> (f64, f64) {
        let step = self.task_time / collections as f64;
        let mut acquired = (self.c1 * self.task_time / 2.0 + self.c3) * self.task_time;
        let mut discarded = 0.0;
        for index in 0..collections {
            let (earlier, now) = (index as f64 * step, (index + 1) as f64 * step);
            acquired += (self.c1 * now + self.c3) * self.tgi;
            discarded += earlier.sqrt() * self.tgi + now.sqrt() * step;
        }
        (acquired, discarded)
    }
}
