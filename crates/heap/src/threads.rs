//! Shares the reading of a long heap between two cores.

/// A smaller heap gains too little by a thread.
pub const PAGES_WORTH_A_THREAD: usize = 48;

/// Does two jobs: at once if that `is_worthwhile`, or else in turn.
pub fn side_by_side<A: Send, B: Send>(
    is_worthwhile: bool,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if is_worthwhile { rayon::join(first, second) } else { (first(), second()) }
}
