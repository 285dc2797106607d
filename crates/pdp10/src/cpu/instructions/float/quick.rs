//! Rounded arithmetic on the host's own floating point, where that gives just the KA10's answer.
//!
//! Each function gives `None` for a case that it cannot vouch for, which `real` must then work out.

use crate::Word;

const FRACTION_BITS: u32 = 27;
const LEADING_ONE: u64 = 1 << (FRACTION_BITS - 1);

const HOST_FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
/// The bits of a host's fraction that a word has no room for.
const SPARE_BITS: u32 = f64::MANTISSA_DIGITS - FRACTION_BITS;
const HALF: u64 = 1 << (SPARE_BITS - 1);

/// A host's exponent, less the word's exponent for the same number.
const BIAS: u64 = 1022 - 0o200;

/// For each sign and exponent: the bits whose flipping makes a word a host's number, with the word's
/// fraction as its last bits; and what that number exceeds the word's value by.
static DISGUISES: [(u64, f64); 512] = {
    let (mut table, mut top) = ([(0, 0.0); 512], 0);
    while top < 512 {
        let exponent = if top < 256 { top } else { 511 - top };
        let one = f64::from_bits((exponent + BIAS + 1) << HOST_FRACTION_BITS);
        let carrier = one * HALF as f64;
        let excess = if top < 256 { carrier } else { carrier + one };
        table[top as usize] = (carrier.to_bits() | top << FRACTION_BITS, excess);
        top += 1;
    }
    table
};

#[inline(always)]
fn disguise(word: Word) -> (u64, f64) {
    DISGUISES[(word.bits() >> FRACTION_BITS) as usize % DISGUISES.len()]
}

/// The sum is exact, on the KA10 and on the host, if the exponents are near enough.
#[inline(always)]
pub fn add(a: Word, b: Word) -> Option<Word> {
    // This is their difference, or one less.
    let apart = disguise(a).0.wrapping_sub(disguise(b).0) as i64 >> HOST_FRACTION_BITS;
    let most = i64::from(SPARE_BITS) - 2;
    (-most..=most).contains(&apart).then(|| rounded(value(a) + value(b)))?
}

#[inline(always)]
pub fn scale(word: Word, count: i32) -> Option<Word> {
    let magnitude = word.signed().abs() + (i64::from(count) << FRACTION_BITS);
    let is_ordinary = magnitude as u64 & (!0 << 35 | LEADING_ONE) == LEADING_ONE;
    is_ordinary.then(|| Word::from_signed(if word.signed() < 0 { -magnitude } else { magnitude }))
}

#[inline(always)]
pub fn multiply(a: Word, b: Word) -> Option<Word> {
    rounded_again(value(a) * value(b))
}

#[inline(always)]
pub fn divide(a: Word, b: Word) -> Option<Word> {
    let is_normalized = |word: Word| word.signed().unsigned_abs() & LEADING_ONE != 0;
    (is_normalized(a) && is_normalized(b)).then(|| rounded_again(value(a) / value(b)))?
}

#[inline(always)]
fn value(word: Word) -> f64 {
    let (flips, excess) = disguise(word);
    f64::from_bits(word.bits() ^ flips) - excess
}

/// For a value that the host has rounded already, and so may have turned into a tie.
#[inline(always)]
fn rounded_again(value: f64) -> Option<Word> {
    (value.to_bits() % (2 * HALF) != HALF).then(|| rounded(value))?
}

/// The nearest word, with a tie away from zero, unless the value is zero or out of range.
#[inline(always)]
fn rounded(value: f64) -> Option<Word> {
    let bits = value.to_bits() + HALF;
    let exponent = ((bits >> HOST_FRACTION_BITS) as u32 & 0x7FF).wrapping_sub(BIAS as u32);
    let fraction = (bits >> SPARE_BITS) as u32 % LEADING_ONE as u32 + LEADING_ONE as u32;
    // A negative fraction that is all but -1 is either halved before it is rounded, and so loses a
    // bit, or left as -1.
    let is_nearly_one = (!value.to_bits() >> SPARE_BITS) % LEADING_ONE <= 1;
    if exponent >= 256 || is_nearly_one {
        return None;
    }
    let magnitude = i64::from(exponent) << FRACTION_BITS | i64::from(fraction);
    let sign = bits as i64 >> 63;
    Some(Word::from_signed((magnitude ^ sign) - sign))
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::super::real::{self, Finish};
    use super::*;
    use crate::cpu::Flags;

    const FRACTION: u64 = (1 << FRACTION_BITS) - 1;

    #[test]
    fn every_quick_answer_is_the_slow_one() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        let mut vouched = 0;
        for _ in 0..300_000 {
            let near = random.random_range(0..256);
            let [a, b] = [(); 2].map(|()| {
                let bits =
                    [0, FRACTION, random.random(), random.random()][random.random_range(0..4)];
                let run = FRACTION >> random.random_range(0..28) << random.random_range(0..28);
                let fraction = [bits, bits ^ run, bits & run][random.random_range(0..3)] & FRACTION;
                let exponent = (near + random.random_range(0..30)) % 256;
                let exponent = if random.random() { exponent } else { 511 - exponent };
                Word::new(exponent << FRACTION_BITS | fraction)
            });
            let a = if random.random_ratio(1, 20) { Word::ZERO } else { a };
            let count = random.random_range(-256..256);
            for (quick, slow) in [
                (scale(a, count), Some(real::scale(a, count))),
                (add(a, b), Some(real::add(a, b, Finish::Round))),
                (add(b, a), Some(real::add(b, a, Finish::Round))),
                (multiply(a, b), Some(real::multiply(a, b, Finish::Round))),
                (divide(a, b), real::divide(a, b, Finish::Round)),
            ] {
                let Some(quick) = quick else { continue };
                let slow = slow.map(|answer| (answer.high, answer.flags));
                assert_eq!(Some((quick, Flags::NONE)), slow, "{a} and {b}");
                vouched += 1;
            }
        }
        assert!(vouched > 350_000, "{vouched}");
    }
}
