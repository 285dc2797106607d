//! Shares work among cores, for all of Halfword's crates. Where there are no threads, as in a web
//! page, the caller's does it all.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{LazyLock, Mutex};

use rayon_core::{ThreadPool, ThreadPoolBuilder};

/// A smaller heap gains too little by a thread.
pub const PAGES_WORTH_A_THREAD: usize = 48;

/// One thread, if the system gives one. It is kept, since a new thread is slow to find a free core.
static HELPER: LazyLock<Option<Mutex<ThreadPool>>> =
    LazyLock::new(|| ThreadPoolBuilder::new().num_threads(1).build().ok().map(Mutex::new));

/// Does two jobs: at once if that `is_worthwhile` and the helper is free, or else in turn.
pub fn side_by_side<A, B: Send>(
    is_worthwhile: bool,
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    let Some(helper) = is_worthwhile.then(|| HELPER.as_ref()?.try_lock().ok()).flatten() else {
        return (first(), second());
    };
    let (mut first, mut second, mut results) = (Some(first), Some(second), (None, None));
    both(&helper, &mut || results.0 = first.take().map(|job| job()), &mut || {
        results.1 = second.take().map(|job| job());
    });
    results.0.zip(results.1).expect("both jobs have run")
}

/// The result of `work` for each of `jobs`. They are begun in order, on all cores.
pub fn on_all_cores<J: Sync, R: Send>(jobs: &[J], work: impl Fn(&J) -> R + Sync) -> Vec<R> {
    let results = Vec::from_iter(jobs.iter().map(|_| Mutex::new(None)));
    each_index(jobs.len(), &|index| {
        let result = work(&jobs[index]);
        *results[index].lock().expect("it has one user") = Some(result);
    });
    results.into_iter().filter_map(|result| result.into_inner().ok()?).collect()
}

// These two are not generic, so that rayon is compiled once.

fn both(helper: &ThreadPool, first: &mut dyn FnMut(), second: &mut (dyn FnMut() + Send)) {
    helper.in_place_scope(|scope| {
        scope.spawn(|_| second());
        first();
    });
}

fn each_index(count: usize, work: &(dyn Fn(usize) + Sync)) {
    let next = AtomicUsize::new(0);
    let claim = || Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&index| index < count);
    let toil = || std::iter::from_fn(claim).for_each(work);
    if count < 2 {
        return toil();
    }
    rayon_core::in_place_scope(|scope| {
        (1..count.min(rayon_core::current_num_threads())).for_each(|_| scope.spawn(|_| toil()));
        toil();
    });
}
