//! Rounded arithmetic on the host's own floating point, where that gives just the KA10's answer.
//!
//! Each function gives `None` for a case that it cannot vouch for, which `real` must then work out.

use crate::Word;

const FRACTION_BITS: u32 = 27;
const FRACTION: u64 = (1 << FRACTION_BITS) - 1;
const LEADING_ONE: u64 = 1 << (FRACTION_BITS - 1);

/// The bits of a host's fraction that a word has no room for.
const SPARE_BITS: u32 = f64::MANTISSA_DIGITS - FRACTION_BITS;
const HALF: u64 = 1 << (SPARE_BITS - 1);

/// A host's exponent, less the word's exponent for the same number.
const BIAS: u64 = 1022 - 0o200;

/// By a word's sign and exponent, the worth of its fraction's last bit, and the worth of its sign.
static WORTH: [(f64, f64); 512] = {
    let mut table = [(0.0, 0.0); 512];
    let mut exponent = 0;
    while exponent < 256 {
        let one = f64::from_bits((exponent as u64 + BIAS + 1) << (f64::MANTISSA_DIGITS - 1));
        let last_bit = one / (1 << FRACTION_BITS) as f64;
        table[exponent] = (last_bit, 0.0);
        table[511 - exponent] = (last_bit, -one);
        exponent += 1;
    }
    table
};

/// The sum is exact, on the KA10 and on the host, if the exponents are near enough.
#[inline(always)]
pub fn add(a: Word, b: Word) -> Option<Word> {
    let exponent = |word: Word| (word.signed() ^ word.signed() >> 35) >> FRACTION_BITS;
    let is_exact = (exponent(a) - exponent(b)).abs() < i64::from(SPARE_BITS);
    is_exact.then(|| rounded(value(a) + value(b)))?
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
    let (last_bit, sign) = WORTH[(word.bits() >> FRACTION_BITS) as usize % WORTH.len()];
    (word.bits() & FRACTION) as i32 as f64 * last_bit + sign
}

/// For a value that the host has rounded already, and so may have turned into a tie.
#[inline(always)]
fn rounded_again(value: f64) -> Option<Word> {
    (value.to_bits() % (2 * HALF) != HALF).then(|| rounded(value))?
}

/// The nearest word, with a tie away from zero, unless the value is zero or out of range.
#[inline(always)]
fn rounded(value: f64) -> Option<Word> {
    let bits = (value.abs().to_bits() + HALF) >> SPARE_BITS;
    let exponent = (bits / LEADING_ONE).wrapping_sub(BIAS);
    let magnitude = (exponent << FRACTION_BITS | LEADING_ONE | (bits % LEADING_ONE)) as i64;
    let sign = value.to_bits() as i64 >> 63;
    // A negative fraction that is all but -1 is halved before it is rounded, and so loses a bit.
    let is_ordinary = exponent < 256 && bits % LEADING_ONE != LEADING_ONE - 1;
    is_ordinary.then(|| Word::from_signed((magnitude ^ sign).wrapping_sub(sign)))
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};

    use super::super::real::{self, Finish};
    use super::*;
    use crate::cpu::Flags;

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
            for (quick, slow) in [
                (add(a, b), Some(real::add(a, b, Finish::Round))),
                (multiply(a, b), Some(real::multiply(a, b, Finish::Round))),
                (divide(a, b), real::divide(a, b, Finish::Round)),
            ] {
                let Some(quick) = quick else { continue };
                let slow = slow.map(|answer| (answer.high, answer.flags));
                assert_eq!(Some((quick, Flags::NONE)), slow, "{a} and {b}");
                vouched += 1;
            }
        }
        assert!(vouched > 300_000, "{vouched}");
    }
}
