//! The small changes that undo the commonest slips in an instruction.

use halfword_heap::layout;
use halfword_pdp10::{Addr, Program, Symbol, SymbolKind, Word, field, opcodes};

use super::flow::{JRST, Opcode, POPJ};
use super::insertions::Guesser;

/// `JFCL`, which does nothing.
pub const NOTHING: Word = Word::from_halves(0o255000, 0);
/// How many instructions on each side lend their accumulators and addresses.
const NEIGHBOURS: u32 = 10;
/// The ROM's last words, where instructions go to make room for one more.
const PATCH: Addr = Addr::new(layout::TYPES.get() - 8);

/// Opcodes that are easily written for one another, beyond those that differ in a bit or two.
const CONFUSABLE: [&[u32]; 7] = [
    &[0o200, 0o550, 0o554, 0o204, 0o210, 0o214],
    &[0o202, 0o542, 0o506, 0o552, 0o250],
    &[0o201, 0o205, 0o211, 0o541, 0o505],
    &[0o404, 0o420, 0o434, 0o430, 0o410, 0o200],
    &[0o405, 0o421, 0o435],
    &[0o402, 0o476, 0o553, 0o513, 0o523, 0o563],
    &[0o260, JRST],
];

/// A change to a program.
#[derive(Clone, Copy)]
pub struct Edit {
    /// The instruction that it mends.
    pc: Addr,
    change: Change,
    /// How common the slip is, from 0 to 1.
    pub likelihood: f32,
}

#[derive(Clone, Copy)]
enum Change {
    Remove,
    Opcode(u32),
    Offset(i32),
    Negate,
    Accumulator(u32),
    Index(u32),
    Address(u32),
    Indirection,
    SwapWithNext,
    /// Adds to the position and the size of the byte pointer that it addresses.
    Byte(i32, i32),
    InsertAfter(Word),
    /// Between its label and it.
    InsertBefore(Word),
}

pub fn accumulator(word: Word) -> u32 {
    field::accumulator(word).into()
}

pub fn index(word: Word) -> u32 {
    field::index(word).into()
}

/// The changes to the instruction at `pc` that are worth trying.
pub fn of(program: &Program, pc: Addr) -> Vec<Edit> {
    let Some(&word) = program.words.get(&pc) else { return Vec::new() };
    let opcode = Opcode::of(word);
    let is_transfer = opcode.jumps() || opcode.links();
    let mut changes = vec![(Change::Remove, 0.6), (Change::SwapWithNext, 0.2)];
    changes.extend(other_opcodes(opcode).into_iter().map(|(it, odds)| (Change::Opcode(it), odds)));
    if opcode.0 != POPJ {
        // A label is seldom off by one.
        let is_code = program.words.contains_key(&Addr::new(word.right())) && index(word) == 0;
        let odds = if is_transfer || is_code { 0.2 } else { 1.0 };
        changes.extend([(Change::Offset(1), odds), (Change::Offset(-1), odds)]);
        changes.extend([2, -2].map(|by| (Change::Offset(by), 0.05)));
        changes.push((Change::Indirection, 0.03));
    }
    if matches!(opcode.0, 0o240..=0o246) {
        changes.push((Change::Negate, 0.7));
    }
    if matches!(opcode.0, 0o134..=0o137) && program.words.contains_key(&Addr::new(word.right())) {
        let fields = [(1, 0), (-1, 0), (0, 1), (0, -1)];
        changes.extend(fields.map(|(position, size)| (Change::Byte(position, size), 1.0)));
    }

    for (rank, ac) in accumulators_near(program, pc).enumerate() {
        let odds = 0.5 / (1.0 + 0.4 * rank as f32);
        if opcode.0 != JRST && accumulator(word) != 0o17 {
            changes.push((
                Change::Accumulator(ac),
                odds * if accumulator(word) == 0 { 0.1 } else { 1.0 },
            ));
        }
        if !is_transfer || index(word) != 0 {
            changes.push((Change::Index(ac), odds * if index(word) == 0 { 0.1 } else { 1.0 }));
        }
        if (1..0o20).contains(&word.right()) && !opcode.is_immediate() {
            changes.push((Change::Address(ac), odds));
        }
    }
    changes.push((Change::Index(0), 0.1));
    let is_alike = |other: &Word| {
        let other_opcode = Opcode::of(*other);
        other.right() >= 0o20 && is_transfer == (other_opcode.jumps() || other_opcode.links())
    };
    if word.right() >= 0o20 {
        let addresses =
            distinct(words_near(program, pc).filter(is_alike).map(|other| other.right()));
        changes.extend(addresses.map(|address| (Change::Address(address), 0.15)));
    }
    let edits = changes.into_iter().map(|(change, likelihood)| Edit { pc, change, likelihood });
    let is_change = |edit: &Edit| {
        edit.words(program).iter().any(|(at, new)| program.words.get(at) != Some(new))
    };
    edits.filter(is_change).collect()
}

/// The instructions that are worth trying next to the one at `pc`.
pub fn beside(guesser: &Guesser, pc: Addr) -> Vec<Edit> {
    let edit = |change, likelihood| Edit { pc, change, likelihood };
    let mut edits: Vec<Edit> =
        guesser.after(pc).map(|(word, odds)| edit(Change::InsertAfter(word), odds)).collect();
    if guesser.is_labelled(pc) {
        let guesses = guesser.after(pc - 1);
        edits.extend(guesses.map(|(word, odds)| edit(Change::InsertBefore(word), odds * 0.8)));
    }
    edits
}

/// The words of the program around `pc`, the nearest first.
fn words_near(program: &Program, pc: Addr) -> impl Iterator<Item = Word> {
    let near = (1..=NEIGHBOURS).flat_map(move |distance| [pc - distance, pc + distance]);
    std::iter::once(pc).chain(near).filter_map(|at| program.words.get(&at).copied())
}

/// Every accumulator but 0 and P, those that are used nearest to `pc` first.
pub fn accumulators_near(program: &Program, pc: Addr) -> impl Iterator<Item = u32> {
    let used = words_near(program, pc).flat_map(|it| [accumulator(it), index(it), it.right()]);
    distinct(used.chain(1..0o17).filter(|ac| (1..0o17).contains(ac)))
}

fn distinct(values: impl Iterator<Item = u32>) -> impl Iterator<Item = u32> {
    let mut seen = std::collections::HashSet::new();
    values.filter(move |&value| seen.insert(value))
}

fn other_opcodes(Opcode(opcode): Opcode) -> Vec<(u32, f32)> {
    let flips: &[(u32, f32)] = match opcode {
        // The edge of the condition, its opposite, the rest, and what is compared or counted.
        0o300..=0o317 => {
            &[(2, 1.0), (4, 0.9), (6, 0.7), (1, 0.4), (3, 0.4), (5, 0.4), (7, 0.4), (0o10, 0.5)]
        }
        0o320..=0o377 => &[
            (2, 1.0),
            (4, 0.9),
            (6, 0.7),
            (1, 0.4),
            (3, 0.4),
            (5, 0.4),
            (7, 0.4),
            (0o20, 0.3),
            (0o60, 0.2),
            (0o40, 0.2),
        ],
        // Which half is read, which is stored, what becomes of the other, and the mode.
        0o500..=0o577 => &[
            (4, 1.0),
            (0o44, 1.0),
            (0o40, 0.7),
            (0o10, 0.5),
            (0o20, 0.3),
            (0o30, 0.2),
            (1, 0.2),
            (2, 0.2),
        ],
        0o600..=0o677 => &[(4, 1.0), (1, 0.8), (0o10, 0.2), (2, 0.2), (0o20, 0.1), (0o40, 0.1)],
        0o200..=0o217 | 0o270..=0o277 => &[(4, 0.6), (1, 0.5), (2, 0.3), (3, 0.1)],
        0o220..=0o237 | 0o400..=0o477 => &[(1, 0.4), (2, 0.2)],
        0o240..=0o246 | 0o260..=0o263 | 0o134..=0o137 => &[(2, 0.1), (1, 0.1)],
        0o252 | 0o253 => &[(1, 0.9)],
        _ => &[],
    };
    let mut others: Vec<(u32, f32)> =
        flips.iter().map(|&(bits, odds)| (opcode ^ bits, odds)).collect();
    for &other in CONFUSABLE.iter().filter(|family| family.contains(&opcode)).copied().flatten() {
        if others.iter().all(|&(known, _)| known != other) {
            others.push((other, 0.3));
        }
    }
    others
}

impl Edit {
    /// The instruction that it adds, if it adds one.
    pub fn insertion(&self) -> Option<Word> {
        match self.change {
            Change::InsertAfter(new) | Change::InsertBefore(new) => Some(new),
            _ => None,
        }
    }

    /// The words to deposit.
    pub fn words(&self, program: &Program) -> Vec<(Addr, Word)> {
        let at = |addr: Addr| program.words.get(&addr).copied().unwrap_or(NOTHING);
        let word = at(self.pc);
        let field = |mask: u32, value: u32| word.with_left(word.left() & !mask | value);
        let new = match self.change {
            Change::Remove => NOTHING,
            Change::Opcode(opcode) => field(0o777000, opcode << 9),
            Change::Offset(by) => word.with_right(word.right().wrapping_add_signed(by)),
            Change::Negate => word.with_right(word.right().wrapping_neg()),
            Change::Accumulator(ac) => field(0o740, ac << 5),
            Change::Index(ac) => field(0o17, ac),
            Change::Address(address) => word.with_right(address),
            Change::Indirection => word.with_left(word.left() ^ 0o20),
            // The instruction before moves too, since it may skip to the new one.
            Change::InsertAfter(new) => {
                return patch(self.pc - 1, 2, &[at(self.pc - 1), word, new]);
            }
            Change::InsertBefore(new) => return patch(self.pc, 1, &[new, word]),
            Change::SwapWithNext => return vec![(self.pc, at(self.pc + 1)), (self.pc + 1, word)],
            Change::Byte(position, size) => {
                let (literal, by) = (Addr::new(word.right()), (position << 12) + (size << 6));
                let pointer = at(literal);
                return vec![(literal, pointer.with_left(pointer.left().wrapping_add_signed(by)))];
            }
        };
        vec![(self.pc, new)]
    }

    /// The change in words that follow "this heap is collected rightly".
    pub fn describe(&self, program: &Program) -> String {
        let word = program.words.get(&self.pc).copied().unwrap_or(NOTHING);
        let name = |value: u32| name_near(program, self.pc, value);
        let swap = |new: u32, old: u32| format!("with {} for {}", name(new), name(old));
        let mnemonic = |opcode: u32| opcodes::name(opcode).unwrap_or("?");
        let written = |new: Word| {
            let opcode = Opcode::of(new);
            let ac = if opcode.0 == JRST { String::new() } else { name(accumulator(new)) + "," };
            let indirect = if field::is_indirect(new) { "@" } else { "" };
            let operand = match new.right() {
                0 => String::new(),
                number @ 0o777000.. => format!("-{:o}", (1 << 18) - number),
                number if opcode.is_immediate() && number < 0o1000 => format!("{number:o}"),
                address => name(address),
            };
            let indexed =
                if index(new) == 0 { String::new() } else { format!("({})", name(index(new))) };
            format!("`{} {ac}{indirect}{operand}{indexed}`", mnemonic(opcode.0))
        };
        match self.change {
            Change::Remove => "without this instruction".to_owned(),
            Change::Opcode(new) => {
                format!("with {} for {}", mnemonic(new), mnemonic(Opcode::of(word).0))
            }
            Change::Offset(by @ 1..) => format!("with {by} added to its operand"),
            Change::Offset(by) => format!("with {} taken from its operand", -by),
            Change::Negate => "with the shift the other way".to_owned(),
            Change::Accumulator(ac) => swap(ac, accumulator(word)),
            Change::Index(0) => "with no index".to_owned(),
            Change::Index(ac) => format!("with ({}) as its index", name(ac)),
            Change::Address(address) => swap(address, word.right()),
            Change::InsertAfter(new) => format!("with {} added after this", written(new)),
            Change::InsertBefore(new) => format!("with {} added at this label", written(new)),
            Change::Indirection if !field::is_indirect(word) => "with @".to_owned(),
            Change::Indirection => "without its @".to_owned(),
            Change::SwapWithNext => "with this instruction after the next".to_owned(),
            Change::Byte(0, size) => {
                format!("with its byte a bit {}", if size > 0 { "longer" } else { "shorter" })
            }
            Change::Byte(position, _) => {
                format!(
                    "with its byte a bit to the {}",
                    if position > 0 { "left" } else { "right" }
                )
            }
        }
    }
}

/// Puts `code` in place of the `count` instructions from `first`, by jumps to it and back.
fn patch(first: Addr, count: u32, code: &[Word]) -> Vec<(Addr, Word)> {
    let jump = |to: Addr| field::instruction(JRST, 0, to.get());
    let there = first.span(count).zip(PATCH.span(count).map(jump));
    let back = (first + count).span(2).map(jump);
    there.chain(PATCH.span(8).zip(code.iter().copied().chain(back))).collect()
}

/// An accumulator has many names, so this takes the one that is written nearest to `pc`.
fn name_near(program: &Program, pc: Addr, value: u32) -> String {
    let near = (0..=8 * NEIGHBOURS).flat_map(|distance| [pc - distance, pc + distance]);
    let lines = near.filter_map(|at| program.source_at(at)?.2.split(';').next());
    let mut names = lines.flat_map(|line| line.split(|it: char| !it.is_ascii_alphanumeric()));
    let has_value = |name: &&str| {
        program.symbols.iter().any(|symbol| {
            symbol.value.bits() == u64::from(value)
                && symbol.kind != SymbolKind::Hidden
                && symbol.name.eq_ignore_ascii_case(name)
        })
    };
    let is_label =
        |it: &&Symbol| it.kind == SymbolKind::Label && it.value.bits() == u64::from(value);
    let label = || program.symbols.iter().find(is_label).map(|label| label.name.as_str());
    names.find(has_value).or_else(label).map_or_else(|| format!("{value:o}"), str::to_owned)
}
