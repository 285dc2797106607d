//! Tells the user's lines from built-in ones, which a user may also have copied.

use std::path::Path;

use halfword_pdp10::{Addr, Program};

/// The files that other collectors are built on.
fn shared() -> impl Iterator<Item = &'static str> {
    let is_shared = |path: &Path| path.starts_with("common") || path.starts_with("ecl");
    halfword_asm::sources().filter_map(move |(path, text)| is_shared(path).then_some(text))
}

fn is_built_in(name: &str) -> bool {
    name.starts_with("asm/")
}

/// Whether the line of `pc` is built in, or is in a copy of a shared file, with no change to it or
/// to the lines beside it. A copy is known by its first line.
pub fn is_stock(program: &Program, pc: Addr) -> bool {
    let Some(place) = program.lines.get(&pc) else { return false };
    let Some(file) = program.sources.get(place.file) else { return false };
    let around = place.line.saturating_sub(2)..file.lines.len().min(place.line + 1);
    let around = file.lines.get(around).unwrap_or_default();
    let is_original = |text: &&str| text.lines().next() == file.lines.first().map(String::as_str);
    let has_lines = |text: &str| {
        let lines = Vec::from_iter(text.lines());
        !around.is_empty() && lines.windows(around.len()).any(|lines| lines == around)
    };
    is_built_in(&file.name) || shared().filter(is_original).any(has_lines)
}

/// If the main file is built in, no line is more the user's than another.
pub fn is_own(program: &Program, pc: Addr) -> bool {
    program.sources.first().is_none_or(|main| is_built_in(&main.name))
        || program.lines.contains_key(&pc) && !is_stock(program, pc)
}
