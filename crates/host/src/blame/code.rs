//! What a program's text says near an instruction: its names, accumulators and lines.

use std::collections::HashSet;

use halfword_heap::{Heap, layout};
use halfword_pdp10::{Addr, Program, Symbol, SymbolKind, Word, field};

use crate::describe_address;

/// How far a routine is taken to reach on each side of an instruction: about a screen in all.
pub const REACH: u32 = 16;

pub fn accumulator(word: Word) -> u32 {
    field::accumulator(word).into()
}

pub fn index(word: Word) -> u32 {
    field::index(word).into()
}

/// The addresses around `pc`, the nearest first.
fn around(pc: Addr, reach: u32) -> impl Iterator<Item = Addr> {
    (0..=reach).flat_map(move |distance| [pc - distance, pc + distance]).skip(1)
}

/// The words of the program around `pc`, the nearest first.
pub fn words_near(program: &Program, pc: Addr) -> impl Iterator<Item = Word> {
    around(pc, REACH).filter_map(|at| program.words.get(&at).copied())
}

/// Every accumulator but 0 and P, those that are used nearest to `pc` first.
pub fn accumulators_near(program: &Program, pc: Addr) -> impl Iterator<Item = u32> {
    let used = words_near(program, pc).flat_map(|it| [accumulator(it), index(it), it.right()]);
    distinct(used.chain(1..0o17).filter(|ac| (1..0o17).contains(ac)))
}

pub fn distinct(values: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
    let mut seen = HashSet::new();
    values.filter(move |&value| seen.insert(value))
}

/// The first word that the line of `pc` made, and the one after its last. A macro may make several.
pub fn line_of(program: &Program, pc: Addr) -> (Addr, Addr) {
    let line = |at: Addr| program.lines.get(&at).map(|it| (it.file, it.line));
    let is_same = |at: &Addr| line(*at).is_some() && line(*at) == line(pc);
    let before = (1..REACH).map(|back| pc - back).take_while(is_same).last();
    (before.unwrap_or(pc), (pc + 1).span(REACH).take_while(is_same).last().unwrap_or(pc) + 1)
}

/// The names and numbers on the line of `pc`.
pub fn names_on_line(program: &Program, pc: Addr) -> impl Iterator<Item = &str> {
    let code = program.source_at(pc).and_then(|it| it.2.split(';').next()).unwrap_or_default();
    code.split(|it: char| !it.is_ascii_alphanumeric() && it != '%').filter(|it| !it.is_empty())
}

/// An accumulator has many names, so this takes the one that is written nearest to `pc`.
pub fn name_near(program: &Program, pc: Addr, value: u32) -> String {
    let is_shown = |it: &&Symbol| it.value.bits() == value.into() && it.kind != SymbolKind::Hidden;
    let symbols = Vec::from_iter(program.symbols.iter().filter(is_shown));
    let mut names = around(pc, 5 * REACH).flat_map(|at| names_on_line(program, at));
    let written = names.find(|name| symbols.iter().any(|it| it.name.eq_ignore_ascii_case(name)));
    let any = || symbols.first().filter(|_| value >= 0o20).map(|symbol| symbol.name.as_str());
    written.or_else(any).map_or_else(|| format!("{value:o}"), str::to_owned)
}

/// What to call the word `at`, which the instruction at `pc` uses.
pub fn name_of_word(program: &Program, heap: &Heap, pc: Addr, at: Addr) -> String {
    let values = program.symbols.iter().filter(|symbol| symbol.kind != SymbolKind::Hidden);
    let is_below = |value: &u64| (layout::PDL.get().into()..=at.get().into()).contains(value);
    match values.map(|symbol| symbol.value.bits()).filter(is_below).max().map(|it| it as u32) {
        _ if at.get() < 0o20 => format!("accumulator {}", name_near(program, pc, at.get())),
        Some(first) if at < layout::LOMAP => match at.get() - first {
            0 => name_near(program, pc, first),
            offset => format!("{}+{offset:o}", name_near(program, pc, first)),
        },
        _ => format!("{at} ({})", describe_address(at, heap)),
    }
}
