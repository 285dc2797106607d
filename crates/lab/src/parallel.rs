//! Runs an experiment's jobs on all cores, and tells how far they have got.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

/// How far an experiment has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The runs that are over.
    pub done: u64,
    /// All the runs.
    pub total: u64,
    /// The collections so far, if a run makes many; otherwise zero.
    pub collections: u64,
}

impl Progress {
    pub(crate) fn new(done: u64, total: u64) -> Progress {
        Progress { done, total, collections: 0 }
    }
}

/// Is told of [`Progress`], from any thread. `&|_| {}` ignores it.
pub type Watcher<'a> = &'a (dyn Fn(Progress) + Sync);

/// The counts that all the jobs share.
pub struct ProgressCounter<'a> {
    watcher: Watcher<'a>,
    total: u64,
    done: AtomicU64,
    collections: AtomicU64,
}

impl ProgressCounter<'_> {
    /// A job has made this many more collections.
    pub fn add_collections(&self, count: u64) {
        let collections = self.collections.fetch_add(count, Ordering::Relaxed) + count;
        let done = self.done.load(Ordering::Relaxed);
        (self.watcher)(Progress { done, total: self.total, collections });
    }
}

/// The result of `work` for each job, in order.
pub fn in_parallel<J: Sync, R: Send>(
    jobs: &[J],
    watcher: Watcher,
    work: impl Fn(&J, &ProgressCounter) -> R + Sync,
) -> Vec<R> {
    let progress = ProgressCounter {
        watcher,
        total: jobs.len() as u64,
        done: 0.into(),
        collections: 0.into(),
    };
    progress.add_collections(0);
    let run = |job| {
        let result = work(job, &progress);
        progress.done.fetch_add(1, Ordering::Relaxed);
        progress.add_collections(0);
        result
    };
    // Jobs differ widely in length, so an idle core may take any one.
    jobs.par_iter().with_max_len(1).map(run).collect()
}
