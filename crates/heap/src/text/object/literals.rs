//! Reads numbers and strings into words.

use halfword_pdp10::Word;

use crate::encoding::{self, CHARACTERS_PER_WORD};
use crate::error::quoted;
use crate::limits::MAX_WORDS;
use crate::text::problem::{Parsed, Problem};
use crate::text::tokens::{self, decimal};

/// A decimal integer, or `LEFT,,RIGHT` in octal.
pub fn integer(token: &str) -> Parsed<'_, Word> {
    if tokens::halves(token).is_some() {
        return tokens::word(token);
    }
    let value = decimal(token, "an INT", -(1 << 35)..=(1 << 35) - 1).map_err(|problem| {
        problem.help("an INT is a decimal number, `LEFT,,RIGHT` in octal, or a \"string\"")
    })?;
    Ok(Word::from_signed(value))
}

/// A decimal number rounded to KA10 floating point, or `LEFT,,RIGHT` in octal.
pub fn real(token: &str) -> Parsed<'_, Word> {
    if tokens::halves(token).is_some() {
        return tokens::word(token);
    }
    let value = token.parse().ok().filter(|value: &f64| !value.is_nan()).ok_or_else(|| {
        Problem::new(token, format!("expected a REAL such as `1.5`, found {}", quoted(token)))
    })?;
    encoding::real(value).ok_or_else(|| {
        Problem::new(token, format!("{} is out of range", quoted(token)))
            .help("a REAL is zero, or from 1.5e-39 to 1.7e38 in size")
    })
}

/// A quoted string as ASCIZ: five characters a word, and at least one null.
pub fn asciz(token: &str) -> Parsed<'_, Vec<Word>> {
    let malformed =
        || Problem::new(token, format!("expected a \"string\", found {}", quoted(token)));
    let mut rest = token.strip_prefix('"').ok_or_else(malformed)?.bytes();
    let mut codes = Vec::with_capacity(token.len());
    loop {
        if codes.len() == MAX_WORDS as usize * CHARACTERS_PER_WORD {
            return Err(Problem::new(token, "this string is longer than a whole heap"));
        }
        codes.push(match rest.next() {
            Some(b'"') if rest.len() == 0 => break,
            Some(b'"') | None => return Err(malformed()),
            Some(b'\\') => match rest.next() {
                Some(b'n') => b'\n',
                Some(escaped @ (b'"' | b'\\')) => escaped,
                _ => return Err(Problem::new(token, r#"the only escapes are \", \\ and \n"#)),
            },
            Some(code @ 1..=0x7F) => code,
            Some(_) => return Err(Problem::new(token, "a string holds only 7-bit ASCII")),
        });
    }
    Ok(encoding::asciz(&codes).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reals_are_normalised_and_rounded() {
        for (text, word) in [
            ("1", "201400,,000000"),
            ("-1.0", "576400,,000000"),
            ("0.1", "175631,,463146"),
            ("153", "210462,,000000"),
            ("0.99999999999", "201400,,000000"),
            ("-0", "000000,,000000"),
        ] {
            assert_eq!(real(text).unwrap().to_string(), word, "{text}");
        }
        assert!(["1.8e38", "1e-39", "inf", "nan"].iter().all(|text| real(text).is_err()));
    }

    #[test]
    fn a_full_word_of_characters_is_followed_by_a_null_word() {
        let hello = Word::new(0o442131446236);
        assert_eq!(asciz("\"HELLO\"").unwrap(), [hello, Word::ZERO]);
        assert_eq!(asciz("\"\"").unwrap(), [Word::ZERO]);
    }
}
