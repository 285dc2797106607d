//! Tells the user's lines from built-in ones, which a user may also have copied or edited.

use halfword_pdp10::{Addr, Program, SourceFile};

/// The built-in lines of a program.
pub struct Stock<'a> {
    program: &'a Program,
    /// For each of its files, the lines of the built-in file that it is or was copied from.
    originals: Vec<Vec<&'static str>>,
    is_all_built_in: bool,
}

impl<'a> Stock<'a> {
    pub fn of(program: &'a Program) -> Stock<'a> {
        let lines = |file| Vec::from_iter(original(file).unwrap_or_default().lines());
        let originals = Vec::from_iter(program.sources.iter().map(lines));
        let is_all_built_in =
            program.sources.iter().zip(&originals).all(|(it, old)| it.lines == *old);
        Stock { program, originals, is_all_built_in }
    }

    /// Whether the line of `pc`, and the lines beside it, are as in a built-in file.
    pub fn has(&self, pc: Addr) -> bool {
        let Some(place) = self.program.lines.get(&pc) else { return false };
        let Some(file) = self.program.sources.get(place.file) else { return false };
        let around = place.line.saturating_sub(2)..file.lines.len().min(place.line + 1);
        let around = file.lines.get(around).unwrap_or_default();
        !around.is_empty()
            && self.originals[place.file].windows(around.len()).any(|it| it == around)
    }

    /// In a built-in collector, no line is more the user's than another.
    pub fn is_users(&self, pc: Addr) -> bool {
        self.is_all_built_in || self.program.lines.contains_key(&pc) && !self.has(pc)
    }
}

/// The built-in file of this name, or else a shared one that has the same first line.
fn original(file: &SourceFile) -> Option<&'static str> {
    file.name.strip_prefix("asm/").and_then(halfword_asm::source).or_else(|| {
        let shared = halfword_asm::sources()
            .filter(|(path, _)| path.starts_with("common") || path.starts_with("ecl"));
        let first_line = file.lines.first().map(String::as_str);
        shared.map(|(_, text)| text).find(|text| text.lines().next() == first_line)
    })
}
