//! The processor's flags.

use std::fmt;
use std::ops::{BitOr, BitOrAssign};

/// The flags, laid out as the left half of a PC word. They display as six octal digits.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Flags(u32);

impl Flags {
    /// No flag set, which is executive mode.
    pub const NONE: Flags = Flags(0);
    /// A result did not fit, or a division was refused.
    pub const OVERFLOW: Flags = Flags(0o400000);
    /// An addition carried out of bit 0.
    pub const CARRY_0: Flags = Flags(0o200000);
    /// An addition carried out of bit 1.
    pub const CARRY_1: Flags = Flags(0o100000);
    /// An exponent left its range, or a floating division was refused.
    pub const FLOATING_OVERFLOW: Flags = Flags(0o040000);
    /// The next byte instruction must not advance its pointer.
    pub const FIRST_PART_DONE: Flags = Flags(0o020000);
    /// User mode.
    pub const USER: Flags = Flags(0o010000);
    /// User mode with the executive's instructions allowed.
    pub const USER_IO: Flags = Flags(0o004000);
    /// An exponent was too small.
    pub const FLOATING_UNDERFLOW: Flags = Flags(0o000100);
    /// A division was refused.
    pub const NO_DIVIDE: Flags = Flags(0o000040);

    const NAMED: [(Flags, &'static str); 9] = [
        (Flags::OVERFLOW, "overflow"),
        (Flags::CARRY_0, "carry 0"),
        (Flags::CARRY_1, "carry 1"),
        (Flags::FLOATING_OVERFLOW, "floating overflow"),
        (Flags::FIRST_PART_DONE, "first part done"),
        (Flags::USER, "user"),
        (Flags::USER_IO, "user in-out"),
        (Flags::FLOATING_UNDERFLOW, "floating underflow"),
        (Flags::NO_DIVIDE, "no divide"),
    ];

    /// The flags in the left half of a PC word. Bits that are no KA10 flag are dropped.
    #[inline]
    pub const fn new(left_half: u32) -> Flags {
        Flags(left_half & 0o774140)
    }

    /// The left half of a PC word.
    #[inline]
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// Whether every flag of `other` is set.
    #[inline]
    pub const fn contains(self, other: Flags) -> bool {
        self.0 & other.0 == other.0
    }

    /// These flags with those of `other` cleared.
    #[inline]
    pub const fn without(self, other: Flags) -> Flags {
        Flags(self.0 & !other.0)
    }

    /// The names of the flags that are set, from the left.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        Flags::NAMED.into_iter().filter(move |&(flag, _)| self.contains(flag)).map(|(_, name)| name)
    }

    /// These flags if `condition` holds, and otherwise none.
    #[inline]
    pub(super) const fn when(self, condition: bool) -> Flags {
        if condition { self } else { Flags::NONE }
    }
}

impl BitOr for Flags {
    type Output = Flags;

    #[inline]
    fn bitor(self, other: Flags) -> Flags {
        Flags(self.0 | other.0)
    }
}

impl BitOrAssign for Flags {
    #[inline]
    fn bitor_assign(&mut self, other: Flags) {
        self.0 |= other.0;
    }
}

impl fmt::Display for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:06o}", self.0)
    }
}

impl fmt::Debug for Flags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
