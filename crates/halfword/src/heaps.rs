//! The built-in heap, and telling a heap from other text.

use halfword_heap::{Heap, Profile, Recipe};

/// The size of the heap that Conrad timed.
pub const BUILT_IN_PAGES: u32 = 30;
/// Chosen so that the shuffle has both unused pages to fill and cycles to turn.
pub const BUILT_IN_SEED: u64 = 15;

/// The heap that a command collects unless it is given another: a mixed one, like ECL's.
pub fn built_in() -> Heap {
    Recipe::new(Profile::Mixed, BUILT_IN_PAGES, BUILT_IN_SEED).heap()
}

/// Whether `text` is meant as a heap: one of its lines begins as a heap's first does.
pub fn is_heap(text: &str) -> bool {
    let names_a_form =
        |word: &str| ["object-heap", "marked-heap"].iter().any(|it| it.eq_ignore_ascii_case(word));
    text.lines().filter_map(|line| line.split_whitespace().next()).any(names_a_form)
}
