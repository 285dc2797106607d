//! The tokens and numbers that both forms share.

use std::ops::RangeInclusive;

use halfword_pdp10::{Addr, Word};

use super::problem::{Parsed, Problem};
use crate::error::quoted;

/// White space, and the padding that editors and tapes leave in a file.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\0' | '\x1A' | '\u{FEFF}')
}

/// The tokens of one line, read from the left.
pub struct Tokens<'a, I> {
    rest: I,
    /// The token read last, after which a missing one is reported.
    last: &'a str,
}

/// The first token of a line that has one, and the others up to its comment.
pub fn split_line(line: &str) -> Option<(&str, Tokens<'_, impl Iterator<Item = &str>>)> {
    let content = line.split_once(';').map_or(line, |(content, _)| content);
    let mut rest = content.split(is_blank).filter(|token| !token.is_empty());
    let first = rest.next()?;
    Some((first, Tokens::after(first, rest)))
}

impl<'a, I: Iterator<Item = &'a str>> Tokens<'a, I> {
    pub fn after(last: &'a str, rest: I) -> Self {
        Tokens { rest, last }
    }

    /// The next token, which is to be `what`.
    pub fn expect(&mut self, what: &str) -> Parsed<'a, &'a str> {
        let missing = |last| Problem::new(last, format!("expected {what} after {}", quoted(last)));
        self.next().ok_or_else(|| missing(self.last))
    }

    /// Confirms that the line has no more.
    pub fn finish(mut self) -> Parsed<'a, ()> {
        self.next().map_or(Ok(()), |extra| {
            Err(Problem::new(extra, format!("unexpected {} at the end of the line", quoted(extra)))
                .help("a comment begins with `;`"))
        })
    }
}

impl<'a, I: Iterator<Item = &'a str>> Iterator for Tokens<'a, I> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        self.last = self.rest.next()?;
        Some(self.last)
    }
}

/// An octal number in `range`. Messages call it `what`.
pub fn octal<'a>(token: &'a str, what: &str, range: RangeInclusive<i64>) -> Parsed<'a, i64> {
    number(token, 8, what, range)
}

/// A decimal number in `range`. Messages call it `what`.
pub fn decimal<'a>(token: &'a str, what: &str, range: RangeInclusive<i64>) -> Parsed<'a, i64> {
    number(token, 10, what, range)
}

fn number<'a>(
    token: &'a str,
    radix: u32,
    what: &str,
    range: RangeInclusive<i64>,
) -> Parsed<'a, i64> {
    if let Some(value) = i64::from_str_radix(token, radix).ok().filter(|n| range.contains(n)) {
        return Ok(value);
    }
    let digits = token.strip_prefix(['-', '+']).unwrap_or(token);
    let (base, shown) = (if radix == 8 { "octal" } else { "decimal" }, quoted(token));
    let message = if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        let found = if token.is_empty() { "nothing" } else { &shown };
        format!("expected {what} in {base}, found {found}")
    } else if let Some(digit) = digits.chars().find(|digit| !digit.is_digit(radix)) {
        format!("{shown} is not octal: it has the digit {digit}")
    } else {
        let bound = |n: i64| if radix == 8 { signed_octal(n) } else { n.to_string() };
        let (low, high) = (bound(*range.start()), bound(*range.end()));
        format!("{shown} is out of range: {what} is from {low} to {high} ({base})")
    };
    Err(Problem::new(token, message))
}

/// `value` in octal, with a minus sign in place of two's complement.
pub fn signed_octal(value: i64) -> String {
    format!("{}{:o}", if value < 0 { "-" } else { "" }, value.unsigned_abs())
}

pub fn half(token: &str) -> Parsed<'_, u32> {
    Ok(octal(token, "a half word", 0..=0o777777)? as u32)
}

pub fn address(token: &str) -> Parsed<'_, Addr> {
    Ok(Addr::new(octal(token, "an address", 0..=0o777777)? as u32))
}

/// What stands before and after `,,`.
#[inline]
pub fn halves(token: &str) -> Option<(&str, &str)> {
    let at = token.as_bytes().windows(2).position(|pair| pair == b",,")?;
    Some((&token[..at], &token[at + 2..]))
}

/// `LEFT,,RIGHT` in octal.
pub fn word(token: &str) -> Parsed<'_, Word> {
    match halves(token) {
        Some((left, right)) => Ok(Word::from_halves(half(left)?, half(right)?)),
        None => Err(Problem::new(token, format!("expected a word, found {}", quoted(token)))
            .help("a word is two octal halves with no blank between, as in `000007,,000042`")),
    }
}
