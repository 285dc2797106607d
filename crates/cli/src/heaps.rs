//! Reading heap files, and drawing their pages.

mod page_map;

use std::path::Path;

use anyhow::Result;
use halfword_heap::{Heap, Profile, Recipe, generate};

pub use self::page_map::{legend, page_map};
use crate::input;
use crate::output::Rendered;

/// The size of the heap that Conrad timed.
pub const BUILT_IN_PAGES: u32 = 30;
/// Chosen so that the shuffle has both unused pages to fill and cycles to turn.
pub const BUILT_IN_SEED: u64 = 15;

/// Reads a heap of either form. `None` is the built-in heap.
pub fn read(path: Option<&Path>) -> Result<Heap> {
    let text = match path {
        Some(path) => input::read_text(path)?,
        None => generate(&Recipe::new(Profile::Mixed, BUILT_IN_PAGES, BUILT_IN_SEED)),
    };
    halfword_heap::parse(&name(path), &text).map_err(|error| Rendered(error.styled()).into())
}

/// What to call that heap in a report.
pub fn name(path: Option<&Path>) -> String {
    path.map_or_else(|| "the built-in heap".to_owned(), input::name_of)
}

/// `1 page`, `2 pages`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
