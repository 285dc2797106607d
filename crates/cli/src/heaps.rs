//! Reading heap files, and drawing their pages.

mod page_map;

use std::path::Path;

use anyhow::{Result, bail};
use halfword_heap::Heap;

pub use self::page_map::{legend, page_map};
use crate::input;
use crate::output::Rendered;

/// Reads a heap of either form. `None` is the built-in heap.
pub fn read(path: Option<&Path>) -> Result<Heap> {
    let text = match path {
        Some(path) => input::read_text(path)?,
        None => bail!("the built-in heap is not built yet"),
    };
    halfword_heap::parse(&name(path), &text).map_err(|error| Rendered(error.styled()).into())
}

/// What to call that heap in a report.
pub fn name(path: Option<&Path>) -> String {
    path.map_or_else(|| "the built-in heap".to_owned(), input::name_of)
}
