//! Gives a large heap's work to two cores.

use std::sync::{LazyLock, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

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
    let mut second_result = None;
    let first_result = helper.in_place_scope(|scope| {
        scope.spawn(|_| second_result = Some(second()));
        first()
    });
    (first_result, second_result.expect("a scope waits for its jobs"))
}
