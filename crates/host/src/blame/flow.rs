//! A record of some steps, and how values pass through each of them, half word by half word.

use halfword_heap::Half;
use halfword_heap::layout::{ROM, TYPES};
use halfword_pdp10::cpu::Observer;
pub use halfword_pdp10::opcodes::{BLT, EXCH, JRST, POP, POPJ, PUSH, PUSHJ};
use halfword_pdp10::{Addr, Word};

pub use crate::halves::{HALVES, other};
pub use crate::opcode::Opcode;

/// Where one half of a stored word came from.
pub enum Source {
    /// It was there already.
    Kept,
    /// It came with the rest of this word.
    Word(Addr),
    /// It is this half of this word.
    Half(Addr, Half),
    /// It is worked out from the same half of each operand.
    SameHalves,
    /// It is worked out from the whole of each operand.
    Operands,
    /// It is a stack pointer, counted up or down.
    Stack,
    /// The instruction supplied it.
    Constant,
}

/// What an instruction did with a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Use {
    /// Read it to form an address.
    Address,
    Operand,
    Store,
}

#[derive(Clone, Copy)]
pub struct Access {
    pub addr: Addr,
    pub kind: Use,
}

#[derive(Clone, Copy)]
struct Entry {
    pc: Addr,
    opcode: Opcode,
    first_access: usize,
}

/// The steps of part of a run, with the words that each read and stored.
#[derive(Default)]
pub struct Trace {
    /// The steps done before it began.
    before: u64,
    entries: Vec<Entry>,
    accesses: Vec<Access>,
    has_address: bool,
}

/// One step of a [`Trace`].
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub number: u64,
    pub pc: Addr,
    pub opcode: Opcode,
    pub accesses: &'a [Access],
}

impl Trace {
    /// Empties it, to record from when `before` steps are done.
    pub fn begin(&mut self, before: u64) {
        self.before = before;
        self.entries.clear();
        self.accesses.clear();
    }

    pub fn steps(&self) -> impl DoubleEndedIterator<Item = Step<'_>> {
        self.entries.iter().enumerate().map(|(index, entry)| {
            let end = self.entries.get(index + 1).map_or(self.accesses.len(), |it| it.first_access);
            Step {
                number: self.before + 1 + index as u64,
                pc: entry.pc,
                opcode: entry.opcode,
                accesses: &self.accesses[entry.first_access..end],
            }
        })
    }
}

impl Observer for Trace {
    fn start(&mut self, pc: Addr, instruction: Word) {
        let first_access = self.accesses.len();
        self.entries.push(Entry { pc, opcode: Opcode::of(instruction), first_access });
        self.has_address = false;
    }

    /// The step is charged to the word that an XCT runs, unless that is no part of the ROM.
    fn execute(&mut self, addr: Addr, instruction: Word) {
        if let Some(entry) = self.entries.last_mut() {
            entry.opcode = Opcode::of(instruction);
            entry.pc = if (ROM..TYPES).contains(&addr) { addr } else { entry.pc };
        }
        self.has_address = false;
    }

    fn effective_address(&mut self, _: Addr) {
        self.has_address = true;
    }

    fn read(&mut self, addr: Addr, _: Word) {
        let kind = if self.has_address { Use::Operand } else { Use::Address };
        self.accesses.push(Access { addr, kind });
    }

    fn write(&mut self, addr: Addr, _: Word, _: Word) {
        self.accesses.push(Access { addr, kind: Use::Store });
    }
}

impl Step<'_> {
    /// The words that it used in this way, in order.
    pub fn words(&self, kind: Use) -> impl Iterator<Item = Addr> {
        self.accesses.iter().filter(move |access| access.kind == kind).map(|access| access.addr)
    }

    /// Whether what it reads to form its effective address is part of its operand.
    pub fn address_is_operand(&self) -> bool {
        self.opcode.is_immediate()
    }

    /// Where `half` of the store at `index` in its accesses came from.
    pub fn source(&self, index: usize, half: Half) -> Source {
        let (opcode, stored) = (self.opcode, self.accesses[index].addr);
        let operand = |nth: usize| self.words(Use::Operand).nth(nth);
        let word = |from: Option<Addr>| from.map_or(Source::Constant, Source::Word);
        let part = |half: Half| match operand(0).filter(|_| !opcode.is_immediate()) {
            Some(from) => Source::Half(from, half),
            None if half == Half::Right => Source::Operands,
            None => Source::Constant,
        };
        let is_last = index + 1 == self.accesses.len();
        match opcode.0 {
            BLT => Source::Word(self.accesses[index - 1].addr),
            EXCH => word(operand(usize::from(!is_last))),
            PUSH if !is_last => word(operand(0)),
            POP if is_last => word(operand(1)),
            PUSHJ if !is_last => Source::Constant,
            PUSHJ | PUSH | POP | POPJ => Source::Stack,
            _ if opcode.copies() => word(operand(0)),
            0o201 => part(half),
            0o204..=0o207 => part(other(half)),
            0o500..=0o577 if opcode.keeps() == Some(half) => match opcode.0 & 3 {
                3 if operand(0) != Some(stored) => word(operand(0)),
                _ => Source::Kept,
            },
            0o500..=0o577 if opcode.destination_half() != half => Source::Constant,
            0o500..=0o577 => part(if opcode.0 & 4 == 0 { half } else { other(half) }),
            0o400..=0o477 | 0o252 | 0o253 => Source::SameHalves,
            0o270..=0o277 | 0o340..=0o377 if half == Half::Right => Source::SameHalves,
            _ => Source::Operands,
        }
    }
}
