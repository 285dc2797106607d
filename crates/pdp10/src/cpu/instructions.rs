//! What each instruction does.
//!
//! A function serves a family of opcodes, and reads the variant from the opcode's bits as the
//! hardware does. Each driver inlines it with the opcode constant, so those tests vanish.
//! Every function does whatever can be refused before it changes anything.

mod arithmetic;
mod bytes;
pub(super) mod control;
mod float;
pub(super) mod logic;
mod moves;
mod shifts;

use super::processor::{Done, Instruction, Processor, Refusal, keep_branch};
use crate::Word;
pub(super) use crate::opcodes::{JRST, XCT};

const SIGN: u64 = 1 << 35;

pub(super) type Semantics<const CAREFUL: bool> = fn(&mut Processor<CAREFUL>, Instruction) -> Done;

/// The opcode map.
pub(super) const fn semantics<const CAREFUL: bool>(opcode: u32) -> Semantics<CAREFUL> {
    match opcode {
        0o130 => float::unnormalized_add,            // UFA
        0o131 => float::double_negate,               // DFN
        0o132 => float::scale,                       // FSC
        0o133..=0o137 => bytes::byte,                // IBP ILDB LDB IDPB DPB
        0o171 => float::divide_long,                 // FDVL
        0o140..=0o177 => float::arithmetic,          // FAD FSB FMP FDV
        0o200..=0o217 => moves::full_word,           // MOVE MOVS MOVN MOVM
        0o220..=0o227 => arithmetic::multiply,       // IMUL MUL
        0o230..=0o237 => arithmetic::divide,         // IDIV DIV
        0o240..=0o242 => shifts::single,             // ASH ROT LSH
        0o243 => shifts::find_first_one,             // JFFO
        0o244..=0o246 => shifts::combined,           // ASHC ROTC LSHC
        0o247 | 0o257 => nothing,                    // unassigned
        0o250 => moves::exchange,                    // EXCH
        0o251 => moves::block_transfer,              // BLT
        0o252 | 0o253 => control::add_one_to_both,   // AOBJP AOBJN
        JRST => control::jump,                       // JRST
        0o255 => control::jump_on_flags,             // JFCL
        0o260 | 0o261 => control::push,              // PUSHJ PUSH
        0o262 | 0o263 => control::pop,               // POP POPJ
        0o264..=0o267 => control::subroutine,        // JSR JSP JSA JRA
        0o270..=0o277 => arithmetic::add_subtract,   // ADD SUB
        0o300..=0o317 => arithmetic::compare,        // CAI CAM
        0o320..=0o377 => arithmetic::count_and_test, // JUMP SKIP AOJ AOS SOJ SOS
        0o400..=0o477 => logic::boolean,             // SETZ to SETO
        0o500..=0o577 => moves::half_word,           // HLL to HLRE
        0o600..=0o677 => logic::test,                // TRN to TSON
        _ => left_to_driver,                         // UUOs, XCT, input and output
    }
}

/// An array of `$item`, with the constant `$digit` as each octal digit in turn.
macro_rules! each_digit {
    ($digit:ident => $item:expr) => {
        each_digit!($digit => $item; 0 1 2 3 4 5 6 7)
    };
    ($digit:ident => $item:expr; $($value:literal)*) => {
        [$({ const $digit: u32 = $value; $item }),*]
    };
}

/// A table of `$entry::<OPCODE>()`, nested by the opcode's three digits.
macro_rules! each_opcode {
    ($entry:ident) => {
        each_digit!(A => each_digit!(B => each_digit!(C => $entry::<{ A << 6 | B << 3 | C }>())))
    };
}

pub(super) use {each_digit, each_opcode};

#[inline(always)]
fn nothing<const C: bool>(_: &mut Processor<C>, _: Instruction) -> Done {
    Ok(())
}

#[inline(always)]
fn left_to_driver<const C: bool>(_: &mut Processor<C>, _: Instruction) -> Done {
    Err(Refusal::NeedsCare)
}

/// The last two bits of most opcodes: where the operand comes from and where the result goes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Basic,
    Immediate,
    Memory,
    /// For moves, "self": to memory, and to AC too unless that is AC 0.
    Both,
}

impl Instruction {
    #[inline(always)]
    fn mode(self) -> Mode {
        match self.opcode & 3 {
            0 => Mode::Basic,
            1 => Mode::Immediate,
            2 => Mode::Memory,
            _ => Mode::Both,
        }
    }

    #[inline(always)]
    fn has_bit(self, bit: u32) -> bool {
        self.opcode & bit != 0
    }
}

impl<const C: bool> Processor<'_, C> {
    /// The operand that is combined with AC.
    #[inline(always)]
    fn operand(&mut self, i: Instruction) -> Word {
        if i.mode() == Mode::Immediate { i.immediate() } else { self.read(i.e) }
    }

    /// Stores the result of combining AC with an operand.
    #[inline(always)]
    fn put_result(&mut self, i: Instruction, result: Word) -> Done {
        if matches!(i.mode(), Mode::Memory | Mode::Both) {
            self.store(i.e, result)?;
        }
        if i.mode() != Mode::Memory {
            self.set_ac(i.ac, result);
        }
        Ok(())
    }

    /// AC 0 stands for no accumulator in the self mode of moves, and in SKIP, AOS and SOS.
    #[inline(always)]
    fn set_ac_unless_zero(&mut self, ac: u8, word: Word) {
        if ac != 0 {
            self.set_ac(ac, word);
        }
    }
}

#[inline(always)]
fn is_negative(word: Word) -> bool {
    word.bits() & SIGN != 0
}

#[inline(always)]
fn swap_halves(word: Word) -> Word {
    Word::new(word.bits() << 18 | word.bits() >> 18)
}

/// The 71-bit number in two words. The low word's sign is no part of it.
#[inline(always)]
fn join_double(high: Word, low: Word) -> i128 {
    i128::from(high.signed()) << 35 | i128::from(low.bits() & !SIGN)
}

/// Two words that both have the sign of `value`, and hold its low 70 bits.
#[inline(always)]
fn split_double(value: i128) -> (Word, Word) {
    (with_sign((value >> 35) as u64, value < 0), with_sign(value as u64, value < 0))
}

/// The low 35 bits of `bits`, under a sign.
#[inline(always)]
fn with_sign(bits: u64, negative: bool) -> Word {
    Word::new(bits & !SIGN | if negative { SIGN } else { 0 })
}

/// The count of a shift or of FSC, from -256 to 255.
#[derive(Clone, Copy)]
enum Shift {
    Left(u32),
    Right(u32),
}

impl Shift {
    /// Bit 18 of E is the count's sign, and bits 28 to 35 the rest.
    #[inline(always)]
    fn of(i: Instruction) -> Shift {
        let low_bits = i.e.get() & 0o377;
        if i.e.get() & 0o400000 == 0 {
            keep_branch();
            Shift::Left(low_bits)
        } else {
            Shift::Right(0o400 - low_bits)
        }
    }

    #[inline(always)]
    fn places(self) -> u32 {
        let (Shift::Left(places) | Shift::Right(places)) = self;
        places
    }

    #[inline(always)]
    fn leftwards(self) -> i32 {
        match self {
            Shift::Left(places) => places as i32,
            Shift::Right(places) => -(places as i32),
        }
    }
}
