//! A program as the assembler makes it and the loaders read it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::{Addr, Word};

/// Words to deposit, with whatever is known of where they came from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Program {
    /// The words, by address. Memory that is not listed is zero.
    pub words: BTreeMap<Addr, Word>,
    /// Where execution begins.
    pub start: Option<Addr>,
    /// The symbols, in order of definition.
    pub symbols: Vec<Symbol>,
    /// The source files, whole.
    pub sources: Vec<SourceFile>,
    /// The line that made each word: for a macro's words, the line of the outermost call.
    pub lines: BTreeMap<Addr, SourceLine>,
    /// The addresses of TOPS-10's high segment, the sharable part, if the file marks one.
    pub high_segment: Option<RangeInclusive<Addr>>,
}

/// A named value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    /// The name in upper case, spelt in full although only six characters count.
    pub name: String,
    /// Its last value.
    pub value: Word,
    /// How it was defined.
    pub kind: SymbolKind,
}

/// How a symbol was defined, which decides whether a disassembly may print it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// `NAME:`, an address.
    Label,
    /// `NAME=value`. By custom accumulators and tables are named so.
    Value,
    /// `NAME==value`, a constant that is accepted as input but never printed for a number.
    Hidden,
}

/// One source file of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// The name to show.
    pub name: String,
    /// Its lines, without their ends.
    pub lines: Vec<String>,
}

/// A place in [`Program::sources`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceLine {
    /// The index of the file.
    pub file: usize,
    /// The line's number, from 1.
    pub line: usize,
}

impl Program {
    /// The value of the symbol whose first six characters are `name`'s, in either case.
    pub fn symbol(&self, name: &str) -> Option<Word> {
        let significant = |name: &str| -> Vec<u8> {
            name.bytes().take(6).map(|byte| byte.to_ascii_uppercase()).collect()
        };
        let wanted = significant(name);
        let found = self.symbols.iter().find(|symbol| significant(&symbol.name) == wanted);
        found.map(|symbol| symbol.value)
    }

    /// The file name, line number and text of the line that made the word at `addr`.
    pub fn source_at(&self, addr: Addr) -> Option<(&str, usize, &str)> {
        let place = self.lines.get(&addr)?;
        let file = self.sources.get(place.file)?;
        let text = file.lines.get(place.line.checked_sub(1)?)?;
        Some((&file.name, place.line, text))
    }
}
