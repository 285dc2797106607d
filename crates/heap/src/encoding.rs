//! How reals, text and code's bitmap lie in words.

use halfword_pdp10::Word;

/// A CEXPR's own bitmap covers this many code words with each of its words.
pub const CODE_BITS_PER_WORD: u32 = 36;
pub const CHARACTERS_PER_WORD: usize = 5;
const FRACTION_BITS: u32 = 27;
const EXPONENT_BIAS: i64 = 128;

/// `value` rounded to KA10 floating point, if it is in range.
pub fn real(value: f64) -> Option<Word> {
    if value == 0.0 {
        return Some(Word::ZERO);
    }
    // Rounding the double's own bits carries into its exponent when the fraction overflows.
    let dropped_bits = f64::MANTISSA_DIGITS - FRACTION_BITS;
    let rounded = (value.abs().to_bits() + (1 << (dropped_bits - 1))) >> dropped_bits;
    let leading_one = 1 << (FRACTION_BITS - 1);
    let exponent = (rounded / leading_one) as i64 - 1022 + EXPONENT_BIAS;
    (0..256).contains(&exponent).then(|| {
        let magnitude = (exponent << FRACTION_BITS) + (leading_one + rounded % leading_one) as i64;
        Word::from_signed(if value < 0.0 { -magnitude } else { magnitude })
    })
}

/// The number that `word` stands for in floating point.
pub fn real_value(word: Word) -> f64 {
    let magnitude = word.signed().abs();
    let fraction = word.signed().signum() * (magnitude % (1 << FRACTION_BITS));
    let exponent = (magnitude >> FRACTION_BITS) - EXPONENT_BIAS - i64::from(FRACTION_BITS);
    fraction as f64 * 2f64.powi(exponent as i32)
}

/// 7-bit `codes` as ASCIZ: five a word, and at least one null.
pub fn asciz(codes: &[u8]) -> impl Iterator<Item = Word> {
    (0..=codes.len()).step_by(CHARACTERS_PER_WORD).map(|first| {
        let five = (first..first + CHARACTERS_PER_WORD).map(|at| codes.get(at).unwrap_or(&0));
        Word::new(five.fold(0, |bits, &code| bits << 7 | u64::from(code)) << 1)
    })
}

/// How many of a CEXPR's `total` words are code, and neither header nor bitmap.
pub fn code_words(total: u32) -> u32 {
    total - 1 - (total - 1).div_ceil(CODE_BITS_PER_WORD + 1)
}

/// The words that end a CEXPR, given which of its code words hold pointers.
pub fn code_bitmap(code_words: u32, pointers: impl Iterator<Item = u32>) -> Vec<Word> {
    let mut bitmap = vec![0; code_words.div_ceil(CODE_BITS_PER_WORD) as usize];
    for index in pointers {
        bitmap[(index / CODE_BITS_PER_WORD) as usize] |= 1 << (35 - index % CODE_BITS_PER_WORD);
    }
    bitmap.into_iter().map(Word::new).collect()
}
