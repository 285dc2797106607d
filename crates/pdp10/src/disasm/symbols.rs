//! The names that a disassembly may print for numbers.

use std::collections::{BTreeMap, HashSet};

use crate::{Addr, Program, Symbol, SymbolKind, Word, field, opcodes};

const ACCUMULATORS: u32 = 0o20;

/// An address further than this from a label has nothing to do with it.
const MAX_OFFSET: u32 = 0o777;

/// A program's symbols, indexed by value.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    /// Those that the assembler would read back with the same value, in order of definition.
    pub(super) usable: Vec<Symbol>,
    significant: HashSet<String>,
    labels: BTreeMap<Addr, String>,
    values: BTreeMap<Word, String>,
}

impl Symbols {
    /// Indexes the symbols of `program`. Of two that share six characters, the first counts.
    pub fn new(program: &Program) -> Symbols {
        let mut symbols = Symbols::default();
        for symbol in program.symbols.iter().filter(|symbol| is_identifier(&symbol.name)) {
            if symbols.significant.insert(symbol.name.chars().take(6).collect()) {
                symbols.add(symbol);
            }
        }
        symbols
    }

    fn add(&mut self, symbol: &Symbol) {
        let Symbol { name, value, kind } = symbol;
        match kind {
            SymbolKind::Hidden => {}
            SymbolKind::Label if value.left() == 0 => {
                self.labels.entry(Addr::new(value.right())).or_insert_with(|| name.clone());
            }
            SymbolKind::Label | SymbolKind::Value => {
                // An accumulator's name is by custom shorter than a constant's.
                let known = self.values.entry(*value).or_insert_with(|| name.clone());
                if value.bits() < ACCUMULATORS.into() && name.len() < known.len() {
                    known.clone_from(name);
                }
            }
        }
        self.usable.push(symbol.clone());
    }

    /// The name of accumulator `number`.
    pub fn accumulator(&self, number: u32) -> Option<&str> {
        self.name_of(Addr::new(number % ACCUMULATORS))
    }

    /// The label that stands exactly at `addr`.
    pub fn label(&self, addr: Addr) -> Option<&str> {
        self.labels.get(&addr).map(String::as_str)
    }

    /// `addr` as `NAME` or `LABEL+n`, or in octal if no label is near.
    pub fn address(&self, addr: Addr) -> String {
        if let Some(name) = self.name_of(addr) {
            return name.to_owned();
        }
        match self.labels.range(..addr).next_back() {
            Some((&at, label)) if at.get() >= ACCUMULATORS && addr - at <= MAX_OFFSET => {
                format!("{label}+{:o}", addr - at)
            }
            _ => format!("{addr:o}"),
        }
    }

    pub(super) fn name_of(&self, addr: Addr) -> Option<&str> {
        self.label(addr).or_else(|| self.value_name(Word::from_halves(0, addr.get())))
    }

    /// The name that the program gives to a local UUO, unless a listing needs that name.
    pub(super) fn operator(&self, opcode: u32) -> Option<&str> {
        let name = self.value_name(field::instruction(opcode, 0, 0));
        let name = name.filter(|_| (1..0o40).contains(&opcode))?;
        let is_taken = opcodes::lookup(&name[..name.len().min(6)]).is_some();
        (!is_taken && !["LOC", "END", "OPDEF"].contains(&name)).then_some(name)
    }

    /// Whether a disassembly prints `name` for `value`.
    pub(super) fn prints(&self, name: &str, value: Word) -> bool {
        Some(name)
            == match value.left() {
                0 => self.name_of(Addr::new(value.right())),
                left => self.operator(left >> 9),
            }
    }

    /// Whether `name` is a symbol, which hides a monitor call of that name.
    pub(super) fn defines(&self, name: &str) -> bool {
        self.significant.contains(name)
    }

    fn value_name(&self, value: Word) -> Option<&str> {
        self.values.get(&value).map(String::as_str)
    }
}

/// A leading digit, or a point and a digit, would begin a number; a lone point is the location.
fn is_identifier(name: &str) -> bool {
    let is_constituent = |c: char| matches!(c, 'A'..='Z' | '0'..='9' | '.' | '$' | '%');
    let first = name.strip_prefix('.').unwrap_or(name).chars().next();
    name.chars().all(is_constituent) && first.is_some_and(|first| !first.is_ascii_digit())
}
