//! The KA10's floating-point arithmetic.
//!
//! A number is a sign, an exponent of 8 bits in excess 200 (octal), and a fraction of 27 bits. A
//! negative number is the two's complement of the whole word. Operands need not be normalized.

use crate::Word;
use crate::cpu::Flags;
use crate::cpu::instructions::with_sign;
use crate::cpu::processor::seldom;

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
#[inline(always)]
fn unpack(word: Word) -> (i64, i32) {
    let sign = word.signed() >> 35;
    let fraction = sign << FRACTION_BITS | (word.bits() & FRACTION) as i64;
    (fraction, ((word.signed() ^ sign) >> FRACTION_BITS) as i32)
}

/// The exponent is kept modulo 256.
#[inline(always)]
fn pack(fraction: i64, exponent: i32) -> Word {
    let exponent = if fraction < 0 { !exponent } else { exponent };
    with_sign((exponent as u64) << FRACTION_BITS | fraction as u64 & FRACTION, fraction < 0)
}

#[inline(always)]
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

#[inline(always)]
pub fn multiply(a: Word, b: Word, finish: Finish) -> Answer {
    let ((a, a_exponent), (b, b_exponent)) = (unpack(a), unpack(b));
    conclude((a * b) << (LOW_BITS - FRACTION_BITS), a_exponent + b_exponent - EXCESS, finish)
}

#[inline(always)]
pub fn scale(word: Word, count: i32) -> Answer {
    let (fraction, exponent) = unpack(word);
    conclude(fraction << LOW_BITS, exponent + count, Finish::Truncate)
}

/// `None` if the dividend's fraction is twice the divisor's or more. That of 400000000000 stays
/// negative when it is negated, so it is divided even by zero.
#[inline(always)]
pub fn divide(a: Word, b: Word, finish: Finish) -> Option<Answer> {
    // The whole word is negated, so the unnormalized fraction -1 carries out and becomes zero.
    let (dividend, exponent) = unpack(Word::from_signed(a.signed().abs()));
    let (divisor, divisor_exponent) = unpack(b);
    let divisor = divisor.abs();
    if dividend >= 2 * divisor {
        return None;
    }
    let large = u32::from(dividend >= divisor);
    // The quotient has one bit more than a fraction, and is rounded before it is normalized.
    let (quotient, _) = divide_fractions(dividend << FRACTION_BITS >> large, divisor, LOW_BITS);
    let quotient = (quotient + i64::from(finish == Finish::Round)) >> 1;
    let quotient = negated_if(quotient, (a.signed() ^ b.signed()) < 0) << (LOW_BITS + large);
    Some(conclude(quotient, exponent - divisor_exponent + EXCESS, Finish::Truncate))
}

/// The quotient, and as `low` the remainder, which has the dividend's sign and is not normalized.
pub fn divide_long(high: Word, low: Word, b: Word) -> Option<Answer> {
    let is_negative = high.signed() < 0;
    // The negation takes in 28 bits of the low word, so an odd exponent there stops the carry.
    let low = negated_if(low.signed(), is_negative) & ((1 << LOW_BITS) - 1);
    let magnitude = if is_negative { !high.signed() + i64::from(low == 0) } else { high.signed() };
    let ((leading, exponent), (divisor, divisor_exponent)) =
        (unpack(Word::from_signed(magnitude)), unpack(b));
    let divisor = divisor.abs();
    if leading >= 2 * divisor {
        return None;
    }
    let large = i32::from(leading >= divisor);
    let dividend = (leading << FRACTION_BITS | low & FRACTION as i64) >> large;
    let (quotient, remainder) = divide_fractions(dividend, divisor, FRACTION_BITS);
    // A zero quotient skips the steps that would give the remainder its exponent.
    let low_exponent = if quotient == 0 { 0 } else { exponent + large - FRACTION_BITS as i32 };
    let remainder = Word::from_signed(negated_if(remainder, is_negative)).signed();
    // A remainder is kept only if it has the dividend's sign. That of 400000000000 may not.
    let low = match remainder != 0 && (remainder < 0) == is_negative && low_exponent >= 0 {
        true => pack(remainder, low_exponent),
        false => Word::ZERO,
    };
    let quotient = negated_if(quotient, is_negative != (b.signed() < 0)) << LOW_BITS << large;
    let answer = conclude(quotient, exponent - divisor_exponent + EXCESS, Finish::Truncate);
    Some(Answer { low, ..answer })
}

#[inline(always)]
fn negated_if(value: i64, condition: bool) -> i64 {
    if condition { -value } else { value }
}

/// A quotient of `bits` bits and the remainder, for a `dividend` of twice a fraction's length.
#[inline(always)]
fn divide_fractions(dividend: i64, divisor: i64, bits: u32) -> (i64, i64) {
    let Ok(dividend) = u64::try_from(dividend) else { return divide_minus_one(divisor, bits) };
    let (dividend, divisor) = (dividend << (bits - FRACTION_BITS), divisor as u64);
    ((dividend / divisor) as i64, (dividend % divisor) as i64)
}

/// The word 400000000000 is still negative when negated. The divider adds or subtracts at each step
/// as ever, but its 36 bits overflow, and no shorter rule gives what it leaves.
#[cold]
fn divide_minus_one(divisor: i64, bits: u32) -> (i64, i64) {
    let wrapped = |value| Word::from_signed(value).signed();
    let (mut quotient, mut remainder) = (0, -(1 << FRACTION_BITS) - divisor);
    for _ in 0..bits {
        remainder = wrapped(2 * remainder + negated_if(divisor, remainder >= 0));
        quotient = 2 * quotient + i64::from(remainder >= 0);
    }
    (quotient, if remainder < 0 { wrapped(remainder + divisor) } else { remainder })
}

pub fn negate_long(high: Word, low: Word) -> (Word, Word) {
    let fraction = low.bits().wrapping_neg() & FRACTION;
    let high = Word::new((!high.bits()).wrapping_add(u64::from(fraction == 0)));
    (high, Word::new(low.bits() & !FRACTION | fraction))
}

/// Normalizes, rounds and packs `fraction / ONE` times two to the `exponent`.
#[inline(always)]
fn conclude(fraction: i64, exponent: i32, finish: Finish) -> Answer {
    if fraction == 0 {
        return Answer::default();
    }
    // The exponent register has 9 bits, so which way it left its range is judged before shifting.
    let small = (exponent + EXCESS) & 0o400 == 0;
    let (mut fraction, mut exponent) = normalize(fraction, exponent, finish);
    if finish == Finish::Round {
        let half = (1 << (LOW_BITS - 1)) - i64::from(fraction < 0);
        let rounded = (fraction + half) >> LOW_BITS;
        // The hardware normalizes again only if it has added one.
        let has_added = rounded != fraction >> LOW_BITS;
        fraction = rounded << LOW_BITS;
        if rounded.abs() >> (FRACTION_BITS - 1) != 1 && has_added {
            seldom();
            (fraction, exponent) = normalize(fraction, exponent, finish);
        }
    }
    let mut flags = Flags::default();
    if exponent & 0o400 != 0 {
        seldom();
        flags = Flags::OVERFLOW | Flags::FLOATING_OVERFLOW | Flags::FLOATING_UNDERFLOW.when(small);
    }
    // The low word is positive, with an exponent 27 less, or else all zero.
    let low_fraction = (fraction >> (LOW_BITS - FRACTION_BITS)) & FRACTION as i64;
    let low_exponent = exponent - FRACTION_BITS as i32;
    let has_low = low_fraction != 0 && low_exponent & 0o400 == 0;
    let low = if has_low { pack(low_fraction, low_exponent) } else { Word::ZERO };
    Answer { high: pack(fraction >> LOW_BITS, exponent), low, flags }
}

/// Shifts a nonzero fraction until it is at least 1/2 in magnitude, and less than 1.
#[inline(always)]
fn normalize(fraction: i64, exponent: i32, finish: Finish) -> (i64, i32) {
    // No fraction is over 2 in magnitude, so two places to the right are the most that it needs.
    let left = fraction.unsigned_abs().leading_zeros() as i32 - (ONE / 2).leading_zeros() as i32;
    let left = if finish == Finish::Unnormalized { left.min(0) } else { left };
    let shifted = fraction << (left + 2) >> 2;
    // A high word of -1 is halved, unless the hardware has made its one shift to the right.
    if shifted >> LOW_BITS == -ONE >> LOW_BITS && left >= 0 {
        seldom();
        return (shifted >> 1, exponent - left + 1);
    }
    (shifted, exponent - left)
}
