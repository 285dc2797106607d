//! A decoded instruction, as its handler receives it.

use crate::{Addr, Word, field};

/// An instruction laid out so that the host picks out each usual field in one operation.
///
/// | Bits | 63-46 | 45-32 | 31-25 | 24-16 | 15-8 | 7-0 |
/// |---|---|---|---|---|---|---|
/// | Field | address | advance | form | opcode | index | AC |
///
/// The advance is the time already counted for an XCT, a local UUO or an indirect address that
/// led here. It is taken back if the instruction is left to the careful driver, which begins again
/// from the PC.
#[derive(Clone, Copy)]
pub struct Fields(u64);

impl Fields {
    pub const NONE: Fields = Fields(0);

    #[inline(always)]
    pub fn of(word: Word) -> Fields {
        let (index, ac) = (u32::from(field::index(word)), u32::from(field::accumulator(word)));
        let low = field::opcode(word) << 16 | index << 8 | ac;
        Fields(u64::from(field::address(word).get()) << 46 | u64::from(low))
    }

    /// Only a word that is decoded in place has its form recorded.
    #[inline(always)]
    pub fn with_form(self, form: usize) -> Fields {
        Fields(self.0 | (form as u64) << 25)
    }

    #[inline(always)]
    pub fn with_address(self, address: Addr) -> Fields {
        Fields(self.0 << 18 >> 18 | u64::from(address.get()) << 46)
    }

    #[inline(always)]
    pub fn is(self, opcode: u32, form: usize) -> bool {
        self.0 as u32 >> 16 == (form as u32) << 9 | opcode
    }

    /// The field holds 163 µs, and the longest chains that this driver follows take under 90.
    #[inline(always)]
    pub fn plus_advance(self, ticks: u64) -> Fields {
        Fields(self.0 + (ticks << 32))
    }

    #[inline(always)]
    pub fn address(self) -> Addr {
        Addr::new((self.0 >> 46) as u32)
    }

    #[inline(always)]
    pub fn advance(self) -> u64 {
        self.0 >> 32 & 0x3FFF
    }

    #[inline(always)]
    pub fn opcode(self) -> u32 {
        self.0 as u32 >> 16 & 0o777
    }

    #[inline(always)]
    pub fn index(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    pub fn ac(self) -> u8 {
        self.0 as u8
    }
}
