//! The 36-bit word and the 18-bit address.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};

/// Words in memory: every 18-bit address.
pub const MEMORY_WORDS: usize = 1 << 18;

/// Words in a page.
pub const PAGE_WORDS: u32 = 512;

const WORD_MASK: u64 = (1 << 36) - 1;
const HALF_MASK: u32 = (1 << 18) - 1;

/// A 36-bit word. Bit 0 is the sign. It displays as octal halves, `000001,,777777`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Word(u64);

impl Word {
    /// All bits clear.
    pub const ZERO: Word = Word(0);

    /// The low 36 bits of `bits`.
    #[inline]
    pub const fn new(bits: u64) -> Word {
        Word(bits & WORD_MASK)
    }

    /// `value` in two's complement, cut to 36 bits.
    #[inline]
    pub const fn from_signed(value: i64) -> Word {
        Word::new(value as u64)
    }

    /// `left,,right`, each cut to 18 bits.
    #[inline]
    pub const fn from_halves(left: u32, right: u32) -> Word {
        Word(((left & HALF_MASK) as u64) << 18 | (right & HALF_MASK) as u64)
    }

    /// The word as an unsigned number.
    #[inline]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// The word as a two's complement number.
    #[inline]
    pub const fn signed(self) -> i64 {
        (self.0 << 28) as i64 >> 28
    }

    /// Bits 0 to 17.
    #[inline]
    pub const fn left(self) -> u32 {
        (self.0 >> 18) as u32
    }

    /// Bits 18 to 35.
    #[inline]
    pub const fn right(self) -> u32 {
        self.0 as u32 & HALF_MASK
    }

    /// This word with another left half.
    #[inline]
    pub const fn with_left(self, left: u32) -> Word {
        Word::from_halves(left, self.right())
    }

    /// This word with another right half.
    #[inline]
    pub const fn with_right(self, right: u32) -> Word {
        Word::from_halves(self.left(), right)
    }

    /// The word as six SIXBIT characters. A code of zero is a space.
    pub fn sixbit(self) -> String {
        (0..6).rev().map(|place| char::from((self.0 >> (6 * place) & 0o77) as u8 + b' ')).collect()
    }

    /// The word as five 7-bit ASCII characters, which leave out bit 35.
    #[doc(hidden)]
    #[inline]
    pub fn characters(self) -> [u8; 5] {
        [29, 22, 15, 8, 1].map(|shift| (self.0 >> shift) as u8 & 0o177)
    }
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:06o},,{:06o}", self.left(), self.right())
    }
}

impl fmt::Debug for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Octal for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Octal::fmt(&self.0, f)
    }
}

/// An 18-bit address. Arithmetic wraps, as the machine's does. It displays as six octal digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Addr(u32);

impl Addr {
    /// The low 18 bits of `value`.
    #[inline]
    pub const fn new(value: u32) -> Addr {
        Addr(value & HALF_MASK)
    }

    /// The first address of `page`.
    #[inline]
    pub const fn of_page(page: u32) -> Addr {
        Addr::new(page.wrapping_mul(PAGE_WORDS))
    }

    /// The address as a number.
    #[inline]
    pub const fn get(self) -> u32 {
        self.0
    }

    /// The address as an index, which the compiler can see is below [`MEMORY_WORDS`].
    #[inline]
    pub const fn index(self) -> usize {
        (self.0 & HALF_MASK) as usize
    }

    /// The page that holds this address.
    #[inline]
    pub const fn page(self) -> u32 {
        self.0 / PAGE_WORDS
    }

    /// `count` addresses, ascending from this one.
    #[inline]
    pub fn span(self, count: u32) -> impl DoubleEndedIterator<Item = Addr> + Clone {
        (0..count).map(move |offset| self + offset)
    }
}

impl Add<u32> for Addr {
    type Output = Addr;

    #[inline]
    fn add(self, words: u32) -> Addr {
        Addr::new(self.0.wrapping_add(words))
    }
}

impl AddAssign<u32> for Addr {
    #[inline]
    fn add_assign(&mut self, words: u32) {
        *self = *self + words;
    }
}

impl Sub<u32> for Addr {
    type Output = Addr;

    #[inline]
    fn sub(self, words: u32) -> Addr {
        Addr::new(self.0.wrapping_sub(words))
    }
}

/// The distance up from `other`, modulo 2^18.
impl Sub for Addr {
    type Output = u32;

    #[inline]
    fn sub(self, other: Addr) -> u32 {
        (self - other.0).0
    }
}

impl fmt::Display for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:06o}", self.0)
    }
}

impl fmt::Debug for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl fmt::Octal for Addr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Octal::fmt(&self.0, f)
    }
}
