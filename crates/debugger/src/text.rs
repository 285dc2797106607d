//! Styles, and small pieces of wording.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};
use halfword_pdp10::Word;

use crate::error::{Result, fail};

pub const STRONG: Style = Style::new().bold();
pub const FAINT: Style = Style::new().dimmed();
pub const PLACE: Style = AnsiColor::Cyan.on_default();
pub const CHANGED: Style = AnsiColor::Yellow.on_default().bold();
pub const WRONG: Style = AnsiColor::Red.on_default().bold();

/// Adds a line to a `String`.
macro_rules! say {
    ($out:expr, $($argument:tt)*) => {{
        let line = format!($($argument)*);
        $out.push_str(line.trim_end());
        $out.push('\n');
    }};
}
pub(crate) use say;

pub fn styled(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// An 18-bit two's complement number, in octal with its sign.
pub fn signed_half(half: u32) -> String {
    match half & 0o777777 {
        half @ 0o400000.. => format!("-{:o}", 0o1000000 - half),
        half => format!("+{half:o}"),
    }
}

/// A word's five characters, with `.` for any that cannot be shown.
pub fn ascii(word: Word) -> String {
    let shown = |code: u8| if code.is_ascii_control() { '.' } else { code.into() };
    String::from_iter(word.characters().map(shown))
}

/// The first word of `text`, and the rest.
pub fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.trim().split_once(char::is_whitespace).unwrap_or((text.trim(), ""));
    (word, rest.trim_start())
}

/// What stands before and after the first use of `keyword` as a word of its own.
pub fn split_at_word<'a>(text: &'a str, keyword: &str) -> Option<(&'a str, &'a str)> {
    let word = text.split_whitespace().find(|word| word.eq_ignore_ascii_case(keyword))?;
    let start = word.as_ptr().addr() - text.as_ptr().addr();
    Some((text[..start].trim(), text[start + word.len()..].trim()))
}

/// A decimal count, which may have commas or underscores in it.
pub fn count(text: &str) -> Result<u64> {
    match text.replace([',', '_'], "").parse() {
        Ok(count) => Ok(count),
        Err(_) => fail!("`{text}` is not a count; counts are decimal whole numbers"),
    }
}

/// [`count`], or `default` if there is no text.
pub fn count_or(text: &str, default: u64) -> Result<u64> {
    if text.is_empty() { Ok(default) } else { count(text) }
}

/// "; did you mean `X`?", if one of `known` is near enough to `typed`.
pub fn suggestion<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    match halfword_text::nearest(typed, known, typed.len().div_ceil(3).min(3)) {
        Some(name) => format!("; did you mean `{name}`?"),
        None => String::new(),
    }
}
