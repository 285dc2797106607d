//! Reading heap files, and drawing their pages.

mod page_map;

use std::path::Path;

use anyhow::Result;
use halfword_heap::{Heap, Profile, Recipe, generate};

pub use self::page_map::{legend, page_map};
use crate::input;
use crate::output::{self, Rendered};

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
    parse(&name(path), &text)
}

/// The heap in `text`. Errors call its file `name`.
pub fn parse(name: &str, text: &str) -> Result<Heap> {
    halfword_heap::parse(name, text).map_err(|error| Rendered(error.styled()).into())
}

/// Whether `text` is meant as a heap: one of its lines begins as a heap's first does.
pub fn is_heap(text: &str) -> bool {
    let names_a_form =
        |word: &str| ["object-heap", "marked-heap"].iter().any(|it| it.eq_ignore_ascii_case(word));
    text.lines().filter_map(|line| line.split_whitespace().next()).any(names_a_form)
}

/// Writes a collected heap in marked form. It may take the place of the file that it came from.
pub fn write(path: &Path, heap: &Heap, original: Option<&Path>) -> Result<()> {
    if !original.is_some_and(|original| input::is_same_file(original, path)) {
        output::ensure_not_input(path)?;
    }
    output::update_file(path, heap.to_marked_text().as_bytes())
}

/// The live words of the spaces, which the roots are not.
pub fn live_words(heap: &Heap) -> usize {
    let words = heap.spaces.iter().flat_map(|space| space.addresses());
    words.filter(|&addr| heap.mark(addr).is_live()).count()
}

/// What to call that heap in a report.
pub fn name(path: Option<&Path>) -> String {
    path.map_or_else(|| "the built-in heap".to_owned(), input::name_of)
}

/// `1 page`, `2 pages`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
