//! Reading heap files, and drawing their pages.

mod page_map;

use std::path::Path;

use anyhow::{Result, anyhow};
use halfword::heap::{Heap, ParseError};
use halfword::programs::is_named_as_one;

pub use self::page_map::{legend, page_map};
use crate::input;
use crate::output::Rendered;

/// Reads a heap of either form. `None` is the built-in heap.
pub fn read(path: Option<&Path>) -> Result<Heap> {
    match path {
        Some(file) => parse(&name(path), &input::read_text(file)?),
        None => Ok(halfword::heaps::built_in()),
    }
}

/// The heap in `text`. Errors call its file `name`.
pub fn parse(name: &str, text: &str) -> Result<Heap> {
    halfword::heap::parse(name, text).map_err(|error| refusal(name, text, &error))
}

/// What to say of a `text` that is no heap.
pub fn refusal(name: &str, text: &str, error: &ParseError) -> anyhow::Error {
    if is_named_as_one(name.as_ref()) && !halfword::heaps::is_heap(text) {
        return anyhow!("{name} is a program, and a heap is wanted here");
    }
    Rendered(error.styled()).into()
}

/// What to call that heap in a report.
pub fn name(path: Option<&Path>) -> String {
    path.map_or_else(|| "the built-in heap".to_owned(), input::name_of)
}
