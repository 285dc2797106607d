//! A whole program as a source file.

use std::collections::HashSet;
use std::fmt::Write;
use std::ops::RangeInclusive;

use super::Symbols;
use crate::files::Packing;
use crate::{Addr, Program, Symbol, Word};

const LABEL_COLUMNS: usize = 8;
const STATEMENT_COLUMNS: usize = 32;

/// The words of `program` in `range`, as a source that assembles to them: the symbols that it
/// needs, then a line for each word, with its address and octal value in the comment.
pub fn listing(program: &Program, symbols: &Symbols, range: RangeInclusive<Addr>) -> String {
    let mut code = String::new();
    let mut placed = HashSet::new();
    let mut next = None;
    for (&addr, &word) in program.words.iter().filter(|(addr, _)| range.contains(addr)) {
        if next.replace(addr + 1) != Some(addr) {
            let _ = writeln!(code, "\n{:LABEL_COLUMNS$}LOC {addr:o}", "");
        }
        placed.extend(symbols.label(addr));
        let label = symbols.label(addr).map(|name| format!("{name}: ")).unwrap_or_default();
        let statement = format!("{label:LABEL_COLUMNS$}{}", symbols.instruction(word));
        let columns = LABEL_COLUMNS + STATEMENT_COLUMNS - 1;
        let _ = writeln!(code, "{statement:columns$} ;{addr}  {word}{}", text_at(program, addr));
    }
    let start = program.start.map(|start| format!(" {}", symbols.address(start)));
    let _ = writeln!(code, "\n{:LABEL_COLUMNS$}END{}", "", start.unwrap_or_default());

    let statements = code.lines().filter_map(|line| line.split(';').next());
    let is_separator = |c: char| !c.is_ascii_alphanumeric() && !".$%".contains(c);
    let used: HashSet<&str> = statements.flat_map(|text| text.split(is_separator)).collect();
    let mut definitions = String::new();
    for Symbol { name, value, .. } in &symbols.usable {
        if symbols.prints(name, *value) && used.contains(&**name) && !placed.contains(&**name) {
            // Only an operator's name has a left half, and only OPDEF wins over a pseudo-op.
            let _ = match value.left() {
                0 => writeln!(definitions, "{name}={value:o}"),
                _ => writeln!(definitions, "OPDEF {name} [{value}]"),
            };
        }
    }
    (definitions + &code).trim_start_matches('\n').to_owned()
}

/// The characters at `addr`, if a neighbour is prose too: one instruction often is by chance.
fn text_at(program: &Program, addr: Addr) -> String {
    let prose_at = |addr| program.words.get(&addr).copied().and_then(prose);
    let has_company = || prose_at(addr - 1).or_else(|| prose_at(addr + 1)).is_some();
    prose_at(addr).filter(|_| has_company()).map(|text| format!("  {text:?}")).unwrap_or_default()
}

fn prose(word: Word) -> Option<String> {
    let bytes = Packing::Ascii.pack(&[word]);
    let text = std::str::from_utf8(&bytes).ok()?.trim_end_matches('\0');
    let is_prose = |c: char| c.is_ascii_alphanumeric() || " .,:?!-\r\n".contains(c);
    (!text.is_empty() && text.chars().all(is_prose)).then(|| text.to_owned())
}
