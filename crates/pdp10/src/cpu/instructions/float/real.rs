//! The KA10's floating-point arithmetic.
//!
//! A number is a sign, an exponent of 8 bits in excess 200 (octal), and a fraction of 27 bits. A
//! negative number is the two's complement of the whole word. Operands need not be normalized.

use crate::Word;
use crate::cpu::Flags;
use crate::cpu::instructions::with_sign;

const FRACTION_BITS: u32 = 27;
const FRACTION: u64 = (1 << FRACTION_BITS) - 1;
const EXCESS: i32 = 0o200;

/// The bits that the hardware keeps below a fraction while it works.
const LOW_BITS: u32 = 28;

/// The fraction 1.0, with those bits below it.
const ONE: i64 = 1 << (FRACTION_BITS + LOW_BITS);

/// What is done with the bits that do not fit the result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Finish {
    Truncate,
    /// To the nearest, and a tie away from zero.
    Round,
    /// As `Truncate`, but without shifting left.
    Unnormalized,
}

/// A result, the second word that a long instruction stores, and the flags to set.
#[derive(Clone, Copy, Default)]
pub struct Answer {
    pub high: Word,
    pub low: Word,
    pub flags: Flags,
}

/// The signed fraction, in units of 2^-27, and the exponent.
fn unpack(word: Word) -> (i64, i32) {
    let sign = word.signed() >> 35;
    let fraction = sign << FRACTION_BITS | (word.bits() & FRACTION) as i64;
    (fraction, ((word.signed() ^ sign) >> FRACTION_BITS) as i32)
}

/// The exponent is kept modulo 256.
fn pack(fraction: i64, exponent: i32) -> Word {
    let exponent = if fraction < 0 { !exponent } else { exponent };
    with_sign((exponent as u64) << FRACTION_BITS | fraction as u64 & FRACTION, fraction < 0)
}

pub fn add(a: Word, b: Word, finish: Finish) -> Answer {
    let (a, b) = (unpack(a), unpack(b));
    let ((larger, exponent), (smaller, smaller_exponent)) =
        if a.1 >= b.1 { (a, b) } else { (b, a) };
    let aligned = match exponent - smaller_exponent {
        // Shifting leaves the sign of a small number, but a very small one is dropped instead.
        places @ ..=64 => (smaller << LOW_BITS) >> places.min(63),
        _ => 0,
    };
    conclude((larger << LOW_BITS) + aligned, exponent, finish)
}

pub fn multiply(a: Word, b: Word, finish: Finish) -> Answer {
    let ((a, a_exponent), (b, b_exponent)) = (unpack(a), unpack(b));
    conclude((a * b) << (LOW_BITS - FRACTION_BITS), a_exponent + b_exponent - EXCESS, finish)
}

pub fn scale(word: Word, count: i32) -> Answer {
    let (fraction, exponent) = unpack(word);
    conclude(fraction << LOW_BITS, exponent + count, Finish::Truncate)
}

/// `None` if the dividend's fraction is twice the divisor's or more.
pub fn divide(a: Word, b: Word, finish: Finish) -> Option<Answer> {
    let ((a, a_exponent), (b, b_exponent)) = (unpack(a), unpack(b));
    if a.abs() >= 2 * b.abs() {
        return None;
    }
    let large = u32::from(a.abs() >= b.abs());
    // The quotient has one bit more than a fraction, and is rounded before it is normalized.
    let quotient = (a.abs() << (FRACTION_BITS + 1 - large)) / b.abs();
    let quotient = (quotient + i64::from(finish == Finish::Round)) >> 1;
    let quotient = (quotient * a.signum() * b.signum()) << (LOW_BITS + large);
    Some(conclude(quotient, a_exponent - b_exponent + EXCESS, Finish::Truncate))
}

/// The quotient, and as `low` the remainder, which has the dividend's sign and is not normalized.
pub fn divide_long(high: Word, low: Word, divisor: Word) -> Option<Answer> {
    let ((a, a_exponent), (b, b_exponent)) = (unpack(high), unpack(divisor));
    let dividend = a << FRACTION_BITS | (low.bits() & FRACTION) as i64;
    // The magnitude of the unnormalized fraction -1 does not fit, and is taken as zero.
    let dividend = dividend % (1 << (2 * FRACTION_BITS));
    let leading = dividend.abs() >> FRACTION_BITS;
    if leading >= 2 * b.abs() {
        return None;
    }
    let large = i32::from(leading >= b.abs());
    let dividend = dividend / (1 << large);
    let quotient = (dividend / b) << LOW_BITS << large;
    let quotient = conclude(quotient, a_exponent - b_exponent + EXCESS, Finish::Truncate);
    let (remainder, exponent) = (dividend % b, a_exponent + large - FRACTION_BITS as i32);
    let low = if remainder == 0 || exponent < 0 { Word::ZERO } else { pack(remainder, exponent) };
    Some(Answer { low, ..quotient })
}

pub fn negate_long(high: Word, low: Word) -> (Word, Word) {
    let fraction = low.bits().wrapping_neg() & FRACTION;
    let high = Word::new(!high.bits() + u64::from(fraction == 0));
    (high, Word::new(low.bits() & !FRACTION | fraction))
}

/// Normalizes, rounds and packs `fraction / ONE` times two to the `exponent`.
fn conclude(mut fraction: i64, mut exponent: i32, finish: Finish) -> Answer {
    if fraction == 0 {
        return Answer::default();
    }
    // The exponent register has 9 bits, so which way it left its range is judged before shifting.
    let small = (exponent + EXCESS) & 0o400 == 0;
    (fraction, exponent) = normalize(fraction, exponent, finish);
    if finish == Finish::Round {
        let half = (1 << (LOW_BITS - 1)) - i64::from(fraction < 0);
        (fraction, exponent) =
            normalize((fraction + half) >> LOW_BITS << LOW_BITS, exponent, finish);
    }
    let out_of_range = exponent & 0o400 != 0;
    let flags = Flags::OVERFLOW | Flags::FLOATING_OVERFLOW | Flags::FLOATING_UNDERFLOW.when(small);
    let high = match fraction >> LOW_BITS {
        0 => Word::ZERO,
        high => pack(high, exponent),
    };
    // The low word is positive, with an exponent 27 less, or else all zero.
    let low_fraction = (fraction >> (LOW_BITS - FRACTION_BITS)) & FRACTION as i64;
    let low_exponent = exponent - FRACTION_BITS as i32;
    let has_low = low_fraction != 0 && low_exponent & 0o400 == 0;
    let low = if has_low { pack(low_fraction, low_exponent) } else { Word::ZERO };
    Answer { high, low, flags: flags.when(out_of_range) }
}

/// Shifts a nonzero fraction until it is at least 1/2 in magnitude, and its high word less than 1.
fn normalize(mut fraction: i64, mut exponent: i32, finish: Finish) -> (i64, i32) {
    while finish != Finish::Unnormalized && fraction.abs() < ONE / 2 {
        (fraction, exponent) = (fraction << 1, exponent - 1);
    }
    while (fraction >> LOW_BITS).abs() >= ONE >> LOW_BITS {
        (fraction, exponent) = (fraction >> 1, exponent + 1);
    }
    (fraction, exponent)
}
