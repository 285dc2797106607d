//! Splits an object heap into statements, and reads its names and counts.

use std::iter::Copied;
use std::slice::Iter;

use halfword_pdp10::PAGE_WORDS;

use crate::layout::LAST_HEAP_PAGE;
use crate::text::error::{Parsed, Problem, quoted};
use crate::text::tokens::{MAX_NAME_CHARS, Tokens, decimal, is_blank, split_at_byte};

/// The words on all the pages that spaces may own.
pub const MAX_WORDS: u32 = LAST_HEAP_PAGE * PAGE_WORDS;
/// Twice what an object that fills the heap needs, with two values for every word.
const MAX_TOKENS: usize = 1_000_000;

/// The words that begin a statement other than an object.
pub const KEYWORDS: [&str; 6] = ["relpag", "space", "reserve", "mode", "root", "gap"];
const OTHER_RESERVED: [&str; 3] = ["nil", "at", "in"];

/// What follows the first token of a statement.
pub type Rest<'a, 's> = Tokens<'a, Copied<Iter<'s, &'a str>>>;

/// The statements from some line on. A statement is a line, with those that a final `\` joins to it.
#[derive(Clone, Copy)]
pub struct Statements<'a>(pub &'a str);

impl<'a> Statements<'a> {
    /// Each statement that begins with one of `keywords`, and that keyword.
    pub fn beginning_with(
        mut self,
        keywords: &[&'static str],
    ) -> Vec<(&'static str, Statements<'a>)> {
        let (mut found, mut tokens) = (Vec::new(), Vec::new());
        let may_join_lines = self.0.contains('\\');
        loop {
            let mut here = self;
            let Some(line) = self.next_line() else { return found };
            let begins = |keyword: &&str| {
                line.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
                    && token_length(line).is_ok_and(|length| length == keyword.len())
            };
            found.extend(keywords.iter().copied().find(begins).map(|keyword| (keyword, here)));
            if may_join_lines && line.contains('\\') {
                // Its faults are reported when it is wanted.
                let _ = here.read(&mut tokens);
                self = here;
            }
        }
    }

    /// Replaces `tokens` with those of the next statement, if there is one.
    pub fn read(&mut self, tokens: &mut Vec<&'a str>) -> Option<Parsed<'a, ()>> {
        tokens.clear();
        let mut rest = self.next_line()?;
        loop {
            if rest.is_empty() || rest.starts_with(';') {
                if tokens.len() == 1 || tokens.pop_if(|last| *last == "\\").is_none() {
                    return Some(Ok(()));
                }
                rest = self.next_line().unwrap_or_default();
                continue;
            }
            let (token, after) = match token_length(rest) {
                Ok(length) => rest.split_at(length),
                Err(problem) => return Some(Err(problem)),
            };
            if tokens.len() == MAX_TOKENS {
                let message = format!("a statement has at most {MAX_TOKENS} tokens");
                return Some(Err(Problem::new(token, message)));
            }
            tokens.push(token);
            rest = without_blanks(after);
        }
    }

    /// The next line that is neither empty nor a comment, from its first token on.
    #[inline]
    fn next_line(&mut self) -> Option<&'a str> {
        while !self.0.is_empty() {
            let line = match memchr::memchr(b'\n', self.0.as_bytes()) {
                Some(end) => {
                    let line = &self.0[..end];
                    self.0 = &self.0[end + 1..];
                    line.strip_suffix('\r').unwrap_or(line)
                }
                None => std::mem::take(&mut self.0),
            };
            let line = without_blanks(line);
            if !line.is_empty() && !line.starts_with(';') {
                return Some(line);
            }
        }
        None
    }
}

#[inline]
fn without_blanks(text: &str) -> &str {
    match text.as_bytes() {
        [b' ', b'!'..=b'~', ..] => &text[1..],
        [] | [b'!'..=b'~', ..] => text,
        _ => text.trim_start_matches(is_blank),
    }
}

pub fn rest<'a, 's>(tokens: &'s [&'a str]) -> Rest<'a, 's> {
    Tokens::after(tokens[0], tokens[1..].iter().copied())
}

/// A token ends at a blank or a comment, or after a label's colon, but never inside quotes.
#[inline]
fn token_length(text: &str) -> Parsed<'_, usize> {
    let is_ordinary = |byte: &u8| matches!(byte, b'#'..=b'9' | b'<'..=b'~');
    let length = text.bytes().take_while(is_ordinary).count();
    match text.as_bytes().get(length) {
        None | Some(b' ' | b';') => Ok(length),
        Some(b':') => Ok(length + 1),
        _ => unusual_token_length(text),
    }
}

fn unusual_token_length(text: &str) -> Parsed<'_, usize> {
    let mut open_quote = None;
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        match (character, open_quote) {
            ('"', None) => open_quote = Some(at),
            ('"', Some(_)) => open_quote = None,
            ('\\', Some(_)) => drop(characters.next()),
            (_, Some(_)) => {}
            (':', None) => return Ok(at + 1),
            _ if character == ';' || is_blank(character) => return Ok(at),
            _ => {}
        }
    }
    match open_quote {
        Some(at) => Err(Problem::new(&text[at..], "this string has no closing quote")),
        None => Ok(text.len()),
    }
}

pub fn is_one_of(token: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
}

/// Confirms that `token` may be `what`: a label, or a mode's or a field's name.
pub fn name<'a>(token: &'a str, what: &str) -> Parsed<'a, &'a str> {
    let is_name = token.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && token
            .chars()
            .all(|character| character.is_alphanumeric() || matches!(character, '_' | '-'))
        && (token.len() <= MAX_NAME_CHARS || token.chars().count() <= MAX_NAME_CHARS);
    if !is_name {
        return Err(Problem::new(token, format!("{} cannot be {what}", quoted(token))).help(format!(
            "a name is a letter, then letters, digits, `_` and `-`, at most {MAX_NAME_CHARS} in all"
        )));
    }
    if is_one_of(token, &OTHER_RESERVED) {
        return Err(Problem::new(token, format!("`{token}` is reserved, so it cannot be {what}")));
    }
    Ok(token)
}

/// A decimal number of words or elements, at least `least`.
pub fn count(token: &str, least: u32) -> Parsed<'_, u32> {
    Ok(decimal(token, "a count", least.into()..=MAX_WORDS.into())? as u32)
}

/// Splits `NAME[COUNT]`, whose count is optional and at least `least`.
pub fn counted(token: &str, least: u32) -> Parsed<'_, (&str, Option<u32>)> {
    let Some((name, bracketed)) = split_at_byte(token, b'[') else { return Ok((token, None)) };
    let unclosed = || Problem::new(token, format!("expected `]` at the end of {}", quoted(token)));
    Ok((name, Some(count(bracketed.strip_suffix(']').ok_or_else(unclosed)?, least)?)))
}
