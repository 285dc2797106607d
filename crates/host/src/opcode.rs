//! What an instruction's opcode says of how control and values pass through it.

use halfword_heap::Half;
use halfword_pdp10::opcodes::{BLT, EXCH, JRST, POP, POPJ, PUSH, PUSHJ};
use halfword_pdp10::{Word, field};

use crate::halves::other;

/// The operation of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Opcode(pub u32);

impl Opcode {
    pub fn of(instruction: Word) -> Opcode {
        Opcode(field::opcode(instruction))
    }

    /// Whether it stores a whole word just as it read it.
    pub fn copies(self) -> bool {
        matches!(self.0, 0o200 | 0o202 | EXCH | BLT | PUSH | POP | 0o330..=0o337 | 0o414)
    }

    /// Whether it may or may not skip or jump.
    pub fn is_conditional(self) -> bool {
        match self.0 {
            0o243 | 0o252 | 0o253 => true,
            0o300..=0o377 => self.0 & 3 != 0,
            0o600..=0o677 => self.0 & 2 != 0,
            _ => false,
        }
    }

    /// Whether it can go to its effective address and not come back.
    pub fn jumps(self) -> bool {
        let counts = matches!(self.0 & !7, 0o320 | 0o340 | 0o360) && self.0 & 7 != 0;
        counts || matches!(self.0, 0o243 | 0o252 | 0o253 | JRST)
    }

    /// Whether it calls a routine or returns from one.
    pub fn links(self) -> bool {
        matches!(self.0, PUSHJ | POPJ | 0o264..=0o267)
    }

    /// The half of its destination that it leaves as it was, if any.
    pub fn keeps(self) -> Option<Half> {
        (self.is_half_move() && self.0 & 0o30 == 0).then(|| other(self.destination_half()))
    }

    pub fn is_half_move(self) -> bool {
        (0o500..=0o577).contains(&self.0)
    }

    /// Whether it may store anywhere but in its accumulator.
    pub fn stores(self) -> bool {
        match self.0 {
            0o140..=0o237 | 0o270..=0o277 | 0o400..=0o577 => self.0 & 2 != 0,
            0o136 | 0o137 | 0o256 | 0o350..=0o357 | 0o370..=0o377 => true,
            other => matches!(other, EXCH | BLT | PUSH | POP),
        }
    }

    pub fn destination_half(self) -> Half {
        if self.0 & 0o40 == 0 { Half::Left } else { Half::Right }
    }

    /// Whether its effective address is itself the operand.
    pub fn is_immediate(self) -> bool {
        match self.0 {
            0o200..=0o237 | 0o270..=0o277 | 0o400..=0o577 => self.0 & 3 == 1,
            0o240..=0o246 | 0o300..=0o307 => true,
            0o600..=0o677 => self.0 & 0o10 == 0,
            _ => false,
        }
    }
}
