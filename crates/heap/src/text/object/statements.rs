//! Splits an object heap into statements, and reads its names and counts.

use std::iter::Copied;
use std::slice::Iter;

use halfword_pdp10::PAGE_WORDS;

use crate::layout::LAST_HEAP_PAGE;
use crate::text::error::{Parsed, Problem, Problems, quoted};
use crate::text::tokens::{MAX_NAME_CHARS, Tokens, decimal, is_blank};

/// The words on all the pages that spaces may own.
pub const MAX_WORDS: u32 = LAST_HEAP_PAGE * PAGE_WORDS;
/// Twice what a full heap needs with a label, an address and two values for every word.
const MAX_TOKENS: usize = 3_000_000;

/// The words that begin a statement other than an object.
pub const KEYWORDS: [&str; 6] = ["relpag", "space", "reserve", "mode", "root", "gap"];
const OTHER_RESERVED: [&str; 3] = ["nil", "at", "in"];

/// What follows the first token of a statement.
pub type Rest<'a, 's> = Tokens<'a, Copied<Iter<'s, &'a str>>>;

/// A statement is a line, with the lines that a final `\` joins to it.
pub struct Statements<'a> {
    tokens: Vec<&'a str>,
    /// For each statement, the index just past its last token.
    ends: Vec<usize>,
}

impl<'a> Statements<'a> {
    pub fn split(body: &'a str) -> Result<Statements<'a>, Problems<'a>> {
        let mut all = Statements { tokens: Vec::new(), ends: Vec::new() };
        let mut problems = Problems::default();
        for line in body.lines() {
            problems.try_each([line], |line| all.add_line(line));
            if all.tokens.len() > MAX_TOKENS {
                let message = format!("an object heap has at most {MAX_TOKENS} tokens");
                return Err(Problem::new(all.tokens[MAX_TOKENS], message).into());
            }
        }
        all.end_statement();
        problems.stop_if_any()?;
        Ok(all)
    }

    fn add_line(&mut self, line: &'a str) -> Parsed<'a, ()> {
        let count = self.tokens.len();
        let mut rest = line.trim_start_matches(is_blank);
        while !rest.is_empty() && !rest.starts_with(';') && self.tokens.len() <= MAX_TOKENS {
            let (token, after) = rest.split_at(token_length(rest)?);
            self.tokens.push(token);
            rest = after.trim_start_matches(is_blank);
        }
        match self.tokens[count..] {
            [] => {}
            [.., "\\"] => self.tokens.truncate(self.tokens.len() - 1),
            _ => self.end_statement(),
        }
        Ok(())
    }

    fn end_statement(&mut self) {
        if self.tokens.len() > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.tokens.len());
        }
    }

    /// Each statement's tokens. There is at least one.
    pub fn iter(&self) -> impl Iterator<Item = &[&'a str]> {
        let starts = std::iter::once(&0).chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.tokens[start..end])
    }

    /// The statements that begin with `keyword`.
    pub fn with_keyword<'s>(&'s self, keyword: &'s str) -> impl Iterator<Item = Rest<'a, 's>> {
        self.iter().filter(move |tokens| tokens[0].eq_ignore_ascii_case(keyword)).map(rest)
    }
}

pub fn rest<'a, 's>(tokens: &'s [&'a str]) -> Rest<'a, 's> {
    Tokens::after(tokens[0], tokens[1..].iter().copied())
}

/// A token ends at a blank or a comment, or after a label's colon, but never inside quotes.
fn token_length(text: &str) -> Parsed<'_, usize> {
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

pub fn is_keyword(token: &str) -> bool {
    KEYWORDS.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
}

/// Confirms that `token` may be `what`: a label, or a mode's or a field's name.
pub fn name<'a>(token: &'a str, what: &str) -> Parsed<'a, &'a str> {
    let is_name = token.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && token.chars().all(|character| character.is_alphanumeric() || "_-".contains(character))
        && token.chars().count() <= MAX_NAME_CHARS;
    if !is_name {
        return Err(Problem::new(token, format!("{} cannot be {what}", quoted(token))).help(format!(
            "a name is a letter, then letters, digits, `_` and `-`, at most {MAX_NAME_CHARS} in all"
        )));
    }
    if OTHER_RESERVED.iter().any(|reserved| reserved.eq_ignore_ascii_case(token)) {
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
    let Some((name, bracketed)) = token.split_once('[') else { return Ok((token, None)) };
    let unclosed = || Problem::new(token, format!("expected `]` at the end of {}", quoted(token)));
    Ok((name, Some(count(bracketed.strip_suffix(']').ok_or_else(unclosed)?, least)?)))
}
