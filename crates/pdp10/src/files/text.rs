//! Octal numbers in text files and on command lines. An error is the cause, ready to show.

use crate::{Addr, Word};

/// Enough of a bad field to find it by.
const QUOTED_CHARACTERS: usize = 30;

/// An octal address.
pub fn parse_addr(text: &str) -> Result<Addr, String> {
    Ok(Addr::new(parse_octal(text, 18)? as u32))
}

/// An octal word, whole or as `left,,right`.
pub fn parse_word(text: &str) -> Result<Word, String> {
    match text.split_once(",,") {
        Some((left, right)) => {
            Ok(Word::from_halves(parse_addr(left)?.get(), parse_addr(right)?.get()))
        }
        None => Ok(Word::new(parse_octal(text, 36)?)),
    }
}

fn parse_octal(text: &str, bits: u32) -> Result<u64, String> {
    if text.is_empty() {
        return Err("an octal number is missing".to_owned());
    }
    if let Some(bad) = text.chars().find(|digit| !digit.is_digit(8)) {
        return Err(format!("{} is not an octal number: it has {bad:?}", quote(text)));
    }
    let value = u64::from_str_radix(text, 8).ok().filter(|value| value >> bits == 0);
    value.ok_or_else(|| format!("{} does not fit in {bits} bits", quote(text)))
}

/// `text` in backquotes, made short and printable.
pub(super) fn quote(text: &str) -> String {
    let shown = text.chars().take(QUOTED_CHARACTERS).flat_map(char::escape_debug);
    let more = if text.chars().nth(QUOTED_CHARACTERS).is_some() { "..." } else { "" };
    format!("`{}{more}`", shown.collect::<String>())
}
