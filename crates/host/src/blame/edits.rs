//! The small changes that undo the commonest slips in an instruction.

use halfword_heap::layout;
use halfword_pdp10::{Addr, Program, Word, field, opcodes};

use super::code::{
    REACH, accumulator, accumulators_near, distinct, index, line_of, name_near, names_on_line,
    words_near,
};
use super::flow::{JRST, Opcode, POPJ, PUSHJ};
use super::insertions::Guesser;

/// `JFCL`, which does nothing.
const NOTHING: Word = Word::from_halves(0o255000, 0);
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
    pub pc: Addr,
    change: Change,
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
    /// Moves its line to just after the line of this instruction.
    After(Addr),
    /// Moves that line to just before its own.
    Overtaken(Addr),
    /// Adds to the position and the size of the byte pointer that it addresses.
    Byte(i32, i32),
    InsertAfter(Word),
    /// Between its label and it.
    InsertBefore(Word),
}

/// The changes to the instruction at `pc`, by kind. In each kind the smallest come first.
pub fn of(program: &Program, pc: Addr) -> Vec<Vec<Edit>> {
    let Some(&word) = program.words.get(&pc) else { return Vec::new() };
    let transfers = |word: Word| Opcode::of(word).jumps() || Opcode::of(word).links();
    let (opcode, address) = (Opcode::of(word), word.right());
    let acs = |own: u32| accumulators_near(program, pc).filter(move |&ac| ac != own);
    let is_literal = program.words.contains_key(&Addr::new(address));

    let mut kinds = vec![
        vec![Change::Remove, Change::After(line_of(program, pc).1)],
        other_opcodes(opcode).map(Change::Opcode).collect(),
    ];
    if opcode.0 != POPJ {
        kinds.extend([1, -1].map(|by| vec![Change::Offset(by), Change::Offset(2 * by)]));
    }
    if opcode.0 != JRST && accumulator(word) != 0o17 {
        kinds.push(acs(accumulator(word)).map(Change::Accumulator).collect());
    }
    if index(word) != 0 {
        kinds.push(acs(index(word)).chain([0]).map(Change::Index).collect());
    }
    kinds.push(match opcode.0 {
        0o240..=0o246 => vec![Change::Negate],
        0o134..=0o137 if is_literal => {
            [(1, 0), (-1, 0), (0, 1), (0, -1)].map(|(at, size)| Change::Byte(at, size)).into()
        }
        _ if address >= 0o20 => {
            let alike = words_near(program, pc).filter(|&it| transfers(it) == transfers(word));
            let others = alike.map(Word::right).filter(|&it| it >= 0o20 && it != address);
            distinct(others).map(Change::Address).collect()
        }
        _ if address != 0 && !opcode.is_immediate() => acs(address).map(Change::Address).collect(),
        _ => Vec::new(),
    });
    kinds.into_iter().map(|kind| edits(pc, kind)).collect()
}

/// The instructions that may be missing after the one at `pc`, by kind.
pub fn after(guesser: &Guesser, pc: Addr) -> [Vec<Edit>; 3] {
    guesser.after(pc).map(|kind| edits(pc, kind.into_iter().map(Change::InsertAfter)))
}

/// Those that may be missing between it and its label, if it has one.
pub fn at_label(guesser: &Guesser, pc: Addr) -> [Vec<Edit>; 3] {
    let kinds = if guesser.is_labelled(pc) { guesser.after(pc) } else { Default::default() };
    kinds.map(|kind| edits(pc, kind.into_iter().map(Change::InsertBefore)))
}

/// The ways to put the call at `pc` after one of those that follow it.
pub fn reorderings(program: &Program, pc: Addr) -> Vec<Edit> {
    let calls = line_of(program, pc).1.span(REACH).filter(|&at| is_call(program, at));
    edits(pc, calls.flat_map(|call| [Change::After(call), Change::Overtaken(call)]))
}

fn is_call(program: &Program, pc: Addr) -> bool {
    program.words.get(&pc).is_some_and(|&word| Opcode::of(word).0 == PUSHJ)
}

fn edits(pc: Addr, changes: impl IntoIterator<Item = Change>) -> Vec<Edit> {
    changes.into_iter().map(|change| Edit { pc, change }).collect()
}

fn other_opcodes(Opcode(opcode): Opcode) -> impl Iterator<Item = u32> {
    let flips: &[u32] = match opcode {
        // The edge of the condition, its opposite, the rest, and what is compared or counted.
        0o300..=0o317 => &[2, 4, 6, 1, 3, 5, 7, 0o10],
        0o320..=0o377 => &[2, 4, 6, 1, 3, 5, 7, 0o20, 0o60, 0o40],
        // Which half is read, which is stored, what becomes of the other, and the mode.
        0o500..=0o577 => &[4, 0o44, 0o40, 0o10, 0o20, 0o30, 1, 2],
        0o600..=0o677 => &[4, 1, 0o10, 2, 0o20, 0o40],
        0o200..=0o217 | 0o270..=0o277 => &[4, 1, 2, 3],
        0o134..=0o137 | 0o220..=0o246 | 0o260..=0o263 | 0o400..=0o477 => &[1, 2],
        0o252 | 0o253 => &[1],
        _ => &[],
    };
    let families = CONFUSABLE.into_iter().filter(move |family| family.contains(&opcode));
    let others = flips.iter().map(move |bits| opcode ^ bits).chain(families.flatten().copied());
    distinct(others.filter(move |&other| other != opcode))
}

impl Edit {
    /// The instruction that it adds, if it adds one.
    pub fn insertion(&self) -> Option<Word> {
        let (Change::InsertAfter(new) | Change::InsertBefore(new)) = self.change else {
            return None;
        };
        Some(new)
    }

    /// Whether both mend one line, or add one instruction, which may fit in several places.
    pub fn is_like(&self, other: &Edit) -> bool {
        self.pc == other.pc || self.insertion().is_some_and(|it| other.insertion() == Some(it))
    }

    /// The later instruction that it puts first, if it moves lines.
    pub fn passes(&self) -> Option<Addr> {
        let (Change::After(other) | Change::Overtaken(other)) = self.change else { return None };
        Some(other)
    }

    /// If it changes the order of two calls: the later, and the routines as they are called now.
    pub fn wrong_order<'a>(&self, program: &'a Program) -> Option<(Addr, &'a str, &'a str)> {
        let routine = |pc: Addr| {
            let is_call = is_call(program, line_of(program, pc).1 - 1);
            names_on_line(program, pc).last().filter(|_| is_call)
        };
        let other = self.passes()?;
        Some((other, routine(self.pc)?, routine(other)?))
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
            // The instruction before moves too, since it may skip to the new one.
            Change::InsertAfter(new) => {
                return patch(self.pc - 1, 2, &[at(self.pc - 1), word, new]);
            }
            Change::InsertBefore(new) => return patch(self.pc, 1, &[new, word]),
            Change::After(other) | Change::Overtaken(other) => {
                let ((first, next), (last, end)) =
                    (line_of(program, self.pc), line_of(program, other));
                let mut words = Vec::from_iter(first.span(end - first).map(at));
                let second = if let Change::After(_) = self.change { next } else { last };
                words.rotate_left((second - first).min(end - first) as usize);
                return first.span(end - first).zip(words).collect();
            }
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
        let line = |pc: Addr| {
            program.source_at(pc).map_or_else(|| pc.to_string(), |it| format!("line {}", it.1))
        };
        let mnemonic = |opcode: u32| opcodes::name(opcode).unwrap_or("?");
        let written = |new: Word| {
            let opcode = Opcode::of(new);
            let ac =
                if accumulator(new) == 0 { String::new() } else { name(accumulator(new)) + "," };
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
            Change::After(other) => format!("with this line after {}", line(other)),
            Change::Overtaken(other) => format!("with {} before this line", line(other)),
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
