//! The fields of an instruction word. The last three also make up an indirect word.
//!
//! | Bits | 0-8 | 9-12 | 13 | 14-17 | 18-35 |
//! |---|---|---|---|---|---|
//! | Field | opcode | accumulator | indirect | index | address |

use crate::{Addr, Word};

#[inline(always)]
pub const fn opcode(word: Word) -> u32 {
    word.left() >> 9 & 0o777
}

#[inline(always)]
pub fn accumulator(word: Word) -> u8 {
    (word.left() >> 5 & 0o17) as u8
}

#[inline(always)]
pub fn is_indirect(word: Word) -> bool {
    word.left() & 0o20 != 0
}

#[inline(always)]
pub fn index(word: Word) -> u8 {
    (word.left() & 0o17) as u8
}

#[inline(always)]
pub fn address(word: Word) -> Addr {
    Addr::new(word.right())
}

/// The last three fields alone: `@address(index)`.
pub fn operand(word: Word) -> Word {
    word.with_left(word.left() & 0o37)
}

/// Whether the address is the effective address: it is neither indexed nor indirect.
#[inline(always)]
pub fn is_direct(word: Word) -> bool {
    index(word) == 0 && !is_indirect(word)
}

/// The address, plus the right half of the index accumulator if there is one.
#[inline]
pub fn indexed_address(word: Word, read: impl Fn(Addr) -> Word) -> Addr {
    match index(word) {
        0 => address(word),
        index => address(word) + read(Addr::new(index.into())).right(),
    }
}

/// The instruction `opcode accumulator,address`.
#[inline(always)]
pub const fn instruction(opcode: u32, accumulator: u32, address: u32) -> Word {
    Word::from_halves(opcode << 9 | accumulator << 5, address)
}
