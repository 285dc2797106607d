//! The ways to spoil one instruction.

use std::collections::HashMap;

use halfword::Rom;
use halfword::pdp10::field::opcode;
use halfword::pdp10::{Addr, SymbolKind, Word, opcodes};

/// JFCL with no flags, which does nothing.
const NO_OP: Word = Word::new(0o255 << 27);

pub struct Mutant {
    /// `LABEL: INSTRUCTION -> CHANGE`. It has no address or line, so edits elsewhere keep it.
    pub key: String,
    /// `FILE:LINE`.
    pub place: String,
    pub addr: Addr,
    pub word: Word,
}

/// Every mutant of every instruction of `rom`.
pub fn mutants(rom: &Rom) -> Vec<Mutant> {
    let program = rom.program();
    let labels = program.symbols.iter().filter(|symbol| symbol.kind == SymbolKind::Label);
    let (mut all, mut seen) = (Vec::new(), HashMap::new());
    for (&addr, &word) in &program.words {
        let Some((file, line, text)) = program.source_at(addr) else { continue };
        let Some(statement) = instruction_on(text, word) else { continue };
        let above = labels.clone().filter(|label| label.value.right() <= addr.get());
        let label = above.max_by_key(|label| label.value.right()).map_or("", |it| &it.name);
        let mut name = format!("{label}: {statement}");
        let times = seen.entry(name.clone()).and_modify(|times| *times += 1).or_insert(1);
        if *times > 1 {
            name += &format!(" #{times}");
        }
        let changed = altered_opcodes(opcode(word)).into_iter().map(|new| {
            let bits = word.bits() ^ u64::from(opcode(word) ^ new) << 27;
            (opcodes::name(new).unwrap_or_default(), Word::new(bits))
        });
        all.extend([("dropped", NO_OP)].into_iter().chain(changed).map(|(change, word)| Mutant {
            key: format!("{name} -> {change}"),
            place: format!("{file}:{line}"),
            addr,
            word,
        }));
    }
    all
}

/// The statement on a line, if `word` is its instruction and not a constant or a literal.
fn instruction_on(line: &str, word: Word) -> Option<String> {
    let code = line.split(';').next()?.rsplit(':').next()?;
    let tokens = Vec::from_iter(code.split_whitespace());
    let is_instruction = match opcodes::lookup(tokens.first()?) {
        Some(mnemonic) => opcode(mnemonic.word) == opcode(word),
        None => tokens[0] == "EACH",
    };
    is_instruction.then(|| tokens.join(" "))
}

/// The opcodes that have the condition shifted by one, or the other half.
fn altered_opcodes(opcode: u32) -> Vec<u32> {
    match opcode {
        // L and LE, or GE and G.
        0o300..=0o377 if opcode & 1 == 1 => vec![opcode ^ 0o002],
        // MOVEI and MOVSI.
        0o201 | 0o205 => vec![opcode ^ 0o004],
        // A half word's other source, and its other destination.
        0o500..=0o577 => vec![opcode ^ 0o004, opcode ^ 0o044],
        // The other half to test.
        0o600..=0o677 => vec![opcode ^ 0o001],
        _ => Vec::new(),
    }
}
