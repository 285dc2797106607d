//! Program files and the disassembler.

mod disassembly;
mod fuzz;
mod images;
mod texts;

use halfword_pdp10::{Addr, Program, SourceFile, SourceLine, Symbol, SymbolKind, Word};
use rand::RngExt;

fn halves(left: u32, right: u32) -> Word {
    Word::from_halves(left, right)
}

fn symbol(name: &str, value: u64, kind: SymbolKind) -> Symbol {
    Symbol { name: name.to_owned(), value: Word::new(value), kind }
}

fn program_of(words: &[(u32, Word)], start: u32) -> Program {
    let mut program = Program::default();
    program.words.extend(words.iter().map(|&(addr, word)| (Addr::new(addr), word)));
    program.start = Some(Addr::new(start));
    program
}

/// A few runs of nonzero words clear of the job data, some of them at the very top of memory.
fn random_image(rng: &mut impl RngExt) -> Program {
    let mut program = program_of(&[], rng.random_range(1..1 << 18));
    for _ in 0..rng.random_range(1..5) {
        let length = rng.random_range(1..40);
        let highest = (1 << 18) - length;
        let first = if rng.random_bool(0.2) { highest } else { rng.random_range(0o140..highest) };
        for addr in Addr::new(first).span(length) {
            let bits = rng.random_range(1..=36);
            program.words.insert(addr, Word::new(rng.random_range(1..1 << bits)));
        }
    }
    program
}

/// An image with symbols and sources, whose text has every character that means something in a ROM.
fn random_program(rng: &mut impl RngExt) -> Program {
    let mut program = random_image(rng);
    let pieces = ["MOVE", " ", "\t", "|", "+", "\\", "\\14;", "\x0C", "\r", "\n", "\0", "é", "end"];
    let mut text = || -> String {
        (0..rng.random_range(0..6)).map(|_| pieces[rng.random_range(0..pieces.len())]).collect()
    };
    for _ in 0..2 {
        program.sources.push(SourceFile { name: text(), lines: (0..8).map(|_| text()).collect() });
    }
    for &addr in program.words.keys().step_by(2) {
        let line = SourceLine { file: rng.random_range(0..2), line: rng.random_range(1..=8) };
        program.lines.insert(addr, line);
    }
    program.lines.insert(Addr::new(0o20), SourceLine { file: 0, line: 1 });
    program.symbols = vec![
        symbol("START", rng.random_range(0..1 << 18), SymbolKind::Label),
        symbol("P", 0o17, SymbolKind::Value),
        symbol("LONG.NAME", rng.random(), SymbolKind::Hidden),
    ];
    program
}
