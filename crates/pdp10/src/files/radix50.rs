//! DDT's symbol table: pairs of a radix-50 name under four flag bits, and a value.

use crate::{Addr, MEMORY_WORDS, Program, Symbol, SymbolKind, Word};

/// .JBSYM, `-words,,address` of the table.
const JOB_SYMBOLS: Addr = Addr::new(0o116);

const ALPHABET: &[u8; 40] = b" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.$%";
const NAME_BITS: u32 = 32;

/// The low two flag bits. The other two values head a module or a block.
const SCOPE: u64 = 0b0011;
const GLOBAL: u64 = 0b0001;
const LOCAL: u64 = 0b0010;
const SUPPRESSED: u64 = 0b1000;

/// Job data ends here; a lower value names an accumulator, a field or a constant.
const FIRST_LABEL: u64 = 0o140;

/// The symbols, globals first, since a local may share a global's name.
/// `None` if word 116 does not point at a table, for a bare program may keep anything there.
pub(super) fn symbol_table(program: &Program) -> Option<Vec<Symbol>> {
    let word_at = |addr| program.words.get(&addr).copied().unwrap_or_default();
    let pointer = word_at(JOB_SYMBOLS);
    let length = MEMORY_WORDS as u32 - pointer.left();
    if pointer.signed() >= 0 || !length.is_multiple_of(2) {
        return None;
    }
    let (mut globals, mut locals) = (Vec::new(), Vec::new());
    for entry in Addr::new(pointer.right()).span(length).step_by(2) {
        let (flags, value) = (word_at(entry).bits() >> NAME_BITS, word_at(entry + 1));
        let list = match flags & SCOPE {
            GLOBAL => &mut globals,
            LOCAL => &mut locals,
            _ => continue,
        };
        list.push(Symbol { name: name(word_at(entry))?, value, kind: kind(flags, value) });
    }
    globals.append(&mut locals);
    Some(globals)
}

/// The table does not tell labels from other values, so whatever could be an address is one.
fn kind(flags: u64, value: Word) -> SymbolKind {
    if flags & SUPPRESSED != 0 {
        SymbolKind::Hidden
    } else if (FIRST_LABEL..MEMORY_WORDS as u64).contains(&value.bits()) {
        SymbolKind::Label
    } else {
        SymbolKind::Value
    }
}

fn name(word: Word) -> Option<String> {
    let radix = ALPHABET.len() as u64;
    let code = word.bits() & ((1 << NAME_BITS) - 1);
    let letter = |place| char::from(ALPHABET[(code / radix.pow(place) % radix) as usize]);
    let padded: String = (0..6).rev().map(letter).collect();
    let name = padded.trim();
    (code < radix.pow(6) && !name.is_empty() && !name.contains(' ')).then(|| name.to_owned())
}
