//! Tells the user's lines from built-in ones, which a user may also have copied or edited.

use halfword_pdp10::{Addr, Program, SourceFile, SourceLine};

/// The built-in lines of a program.
pub struct Stock<'a> {
    program: &'a Program,
    /// For each of its files, the lines of the built-in file that it is or was copied from.
    originals: Vec<Vec<&'static str>>,
    /// For each, whether it has no change at all.
    is_built_in: Vec<bool>,
}

impl<'a> Stock<'a> {
    pub fn of(program: &'a Program) -> Stock<'a> {
        let lines = |file| Vec::from_iter(original(file).unwrap_or_default().lines());
        let originals = Vec::from_iter(program.sources.iter().map(lines));
        let is_unchanged = |(file, old): (&SourceFile, &Vec<&str>)| file.lines == *old;
        let is_built_in = program.sources.iter().zip(&originals).map(is_unchanged).collect();
        Stock { program, originals, is_built_in }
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
        !self.is_built_in.contains(&false) || self.program.lines.contains_key(&pc) && !self.has(pc)
    }

    /// Whether `pc` is in a file that the user has written or changed, or there is no such file.
    pub fn is_in_users_file(&self, pc: Addr) -> bool {
        let is_built_in = |place: &SourceLine| self.is_built_in.get(place.file) == Some(&true);
        !self.is_built_in.contains(&false) || !self.program.lines.get(&pc).is_some_and(is_built_in)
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
