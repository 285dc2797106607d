//! Splits an object heap into statements, and reads its counts.

use std::iter::Copied;
use std::slice::Iter;

use crate::error::quoted;
use crate::limits::MAX_WORDS;
use crate::text::problem::{Parsed, Problem};
use crate::text::tokens::{Tokens, decimal, is_blank};

/// Twice what an object that fills the heap needs, with two values for every word.
const MAX_TOKENS: usize = 1_000_000;

/// What follows the first token of a statement.
pub type Rest<'a, 's> = Tokens<'a, Copied<Iter<'s, &'a str>>>;

/// The statements from some line on. A statement is a line, with those that a final `\` joins to it.
#[derive(Clone, Copy)]
pub struct Statements<'a>(pub &'a str);

impl<'a> Statements<'a> {
    /// Each statement that begins with one of the `keywords`, and that keyword.
    pub fn beginning_with(
        mut self,
        keywords: &[&'static str],
    ) -> Vec<(&'static str, Statements<'a>)> {
        let (mut found, mut tokens) = (Vec::new(), Vec::new());
        while self.skip_to_token() {
            let first = &self.0[..token_length(self.0).unwrap_or(0)];
            let keyword = keywords.iter().find(|keyword| keyword.eq_ignore_ascii_case(first));
            found.extend(keyword.map(|&keyword| (keyword, self)));
            match memchr::memchr2(b'\n', b'\\', self.0.as_bytes()) {
                Some(end) if self.0.as_bytes()[end] == b'\n' => self.0 = &self.0[end..],
                // It may go on to the next line. Its faults are reported when it is read in full.
                _ => drop(self.read(&mut tokens)),
            }
        }
        found
    }

    /// Replaces `tokens` with those of the next statement, if there is one.
    pub fn read(&mut self, tokens: &mut Vec<&'a str>) -> Option<Parsed<'a, ()>> {
        tokens.clear();
        self.skip_to_token().then(|| self.read_tokens(tokens).inspect_err(|_| self.skip_line()))
    }

    fn read_tokens(&mut self, tokens: &mut Vec<&'a str>) -> Parsed<'a, ()> {
        loop {
            let (token, after) = self.0.split_at(token_length(self.0)?);
            if tokens.len() == MAX_TOKENS {
                let message = format!("a statement has at most {MAX_TOKENS} tokens");
                return Err(Problem::new(token, message));
            }
            tokens.push(token);
            self.0 = without_blanks(after);
            if self.is_at_line_end() {
                self.skip_line();
                // What is left when the text ends may end in a `\` too.
                loop {
                    if tokens.len() == 1 || tokens.pop_if(|last| *last == "\\").is_none() {
                        return Ok(());
                    } else if self.skip_to_token() {
                        break;
                    }
                }
            }
        }
    }

    /// Passes blanks, comments and empty lines, and says whether a token follows.
    fn skip_to_token(&mut self) -> bool {
        loop {
            self.0 = without_blanks(self.0);
            if self.0.is_empty() || !self.is_at_line_end() {
                return !self.0.is_empty();
            }
            self.skip_line();
        }
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.0.as_bytes(), [] | [b'\n' | b';', ..])
    }

    fn skip_line(&mut self) {
        self.0 = match self.0.as_bytes() {
            [b'\n', ..] => &self.0[1..],
            bytes => &self.0[memchr::memchr(b'\n', bytes).map_or(bytes.len(), |end| end + 1)..],
        };
    }
}

/// Passes the blanks that begin `text`, but not the end of a line.
fn without_blanks(text: &str) -> &str {
    match text.as_bytes() {
        [b' ', b'!'..=b'~', ..] => &text[1..],
        [] | [b'\n' | b'!'..=b'~', ..] => text,
        _ => text.trim_start_matches(|it| it != '\n' && is_blank(it)),
    }
}

pub fn rest<'a, 's>(tokens: &'s [&'a str]) -> Rest<'a, 's> {
    Tokens::after(tokens[0], tokens[1..].iter().copied())
}

/// A token ends at a blank or a comment, or after a label's colon, but never inside quotes.
fn token_length(text: &str) -> Parsed<'_, usize> {
    let length = text.bytes().take_while(|byte| matches!(byte, b'#'..=b'9' | b'<'..=b'~')).count();
    match text.as_bytes().get(length) {
        None | Some(b' ' | b'\n' | b';') => Ok(length),
        Some(b':') => Ok(length + 1),
        _ => unusual_token_length(text),
    }
}

/// The length of a token that has a string, or more than plain ASCII.
fn unusual_token_length(text: &str) -> Parsed<'_, usize> {
    let mut open_quote = None;
    let mut characters = text.char_indices().take_while(|&(_, character)| character != '\n');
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
    let line = text.lines().next().unwrap_or_default();
    match open_quote {
        Some(at) => Err(Problem::new(&line[at..], "this string has no closing quote")),
        None => Ok(line.len()),
    }
}

/// A decimal number of words or elements, at least `least`.
pub fn count(token: &str, least: u32) -> Parsed<'_, u32> {
    Ok(decimal(token, "a count", least.into()..=MAX_WORDS.into())? as u32)
}

/// Splits `NAME[COUNT]`, whose count is optional and at least `least`.
pub fn counted(token: &str, least: u32) -> Parsed<'_, (&str, Option<u32>)> {
    let Some((name, bracketed)) = token.split_once('[') else { return Ok((token, None)) };
    let unclosed = || Problem::new(token, format!("expected `]` at the end of {}", quoted(token)));
    Ok((name, Some(count(bracketed.strip_suffix(']').ok_or_else(unclosed)?, least)?)))
}
