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

/// What a quick look at each statement's first token shows.
pub struct Outline<'a> {
    /// Each statement that begins with one of the keywords, and that keyword.
    pub wanted: Vec<(&'static str, Statements<'a>)>,
    /// The offset of a statement near the middle.
    pub middle: usize,
}

impl<'a> Statements<'a> {
    pub fn outline(mut self, keywords: &[&'static str]) -> Outline<'a> {
        let (length, mut tokens) = (self.0.len(), Vec::new());
        let mut outline = Outline { wanted: Vec::new(), middle: 0 };
        let mut backslash = memchr::memchr(b'\\', self.0.as_bytes()).unwrap_or(length);
        while self.skip_to_token() {
            let (mut here, offset) = (self, length - self.0.len());
            let begins = |keyword: &&str| {
                let start = self.0.as_bytes().get(..keyword.len());
                start.is_some_and(|start| start.eq_ignore_ascii_case(keyword.as_bytes()))
                    && token_length(self.0).is_ok_and(|length| length == keyword.len())
            };
            outline.wanted.extend(keywords.iter().copied().find(begins).map(|it| (it, here)));
            if offset <= length / 2 {
                outline.middle = offset;
            }
            self.skip_line();
            if backslash < length - self.0.len() {
                // Its faults are reported when it is wanted.
                let _ = here.read(&mut tokens);
                self = here;
                let next = memchr::memchr(b'\\', self.0.as_bytes()).unwrap_or(self.0.len());
                backslash = length - self.0.len() + next;
            }
        }
        outline
    }

    /// Replaces `tokens` with those of the next statement, if there is one.
    #[inline]
    pub fn read(&mut self, tokens: &mut Vec<&'a str>) -> Option<Parsed<'a, ()>> {
        tokens.clear();
        self.skip_to_token().then(|| self.read_tokens(tokens).inspect_err(|_| self.skip_line()))
    }

    #[inline]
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
    #[inline]
    fn skip_to_token(&mut self) -> bool {
        loop {
            self.0 = without_blanks(self.0);
            if self.0.is_empty() || !self.is_at_line_end() {
                return !self.0.is_empty();
            }
            self.skip_line();
        }
    }

    #[inline]
    fn is_at_line_end(&self) -> bool {
        matches!(self.0.as_bytes(), [] | [b'\n' | b';', ..])
    }

    #[inline]
    fn skip_line(&mut self) {
        self.0 = match self.0.as_bytes() {
            [b'\n', ..] => &self.0[1..],
            bytes => &self.0[memchr::memchr(b'\n', bytes).map_or(bytes.len(), |end| end + 1)..],
        };
    }
}

/// It stays on its line.
#[inline(always)]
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
#[inline(always)]
fn token_length(text: &str) -> Parsed<'_, usize> {
    let length = ordinary_bytes(text.as_bytes());
    match text.as_bytes().get(length) {
        None | Some(b' ' | b'\n' | b';') => Ok(length),
        Some(b':') => Ok(length + 1),
        _ => unusual_token_length(text),
    }
}

/// How many bytes at the start are from `#` to `9` or from `<` to DEL. It counts eight at a time,
/// since the end of a loop over single bytes cannot be predicted.
#[inline]
fn ordinary_bytes(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    let mut length = 0;
    while let Some(&eight) = bytes[length..].first_chunk() {
        let eight = u64::from_le_bytes(eight);
        // This sets the top bit of each ASCII byte that is at least `least`.
        let reaches = |least: u8| (eight & (ONES * 0x7F)) + ONES * u64::from(0x80 - least);
        let ordinary = (reaches(b'#') ^ reaches(b':') ^ reaches(b'<')) & !eight;
        match !ordinary & (ONES * 0x80) {
            0 => length += 8,
            others => return length + others.trailing_zeros() as usize / 8,
        }
    }
    length + bytes[length..].iter().take_while(|it| matches!(it, b'#'..=b'9' | b'<'..=0x7F)).count()
}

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

#[inline]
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
