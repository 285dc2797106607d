//! Splits an object heap into statements, and reads its names and counts.

use std::iter::Copied;
use std::slice::Iter;

use halfword_pdp10::PAGE_WORDS;

use crate::layout::LAST_HEAP_PAGE;
use crate::text::error::{Parsed, Problem, quoted};
use crate::text::tokens::{MAX_NAME_CHARS, Tokens, decimal, is_blank};

/// The words on all the pages that spaces may own.
pub const MAX_WORDS: u32 = LAST_HEAP_PAGE * PAGE_WORDS;
/// Twice what an object that fills the heap needs, with two values for every word.
const MAX_TOKENS: usize = 1_000_000;

/// The words that begin a statement other than an object.
pub const KEYWORDS: [&str; 6] = ["relpag", "space", "reserve", "mode", "root", "gap"];
const OTHER_RESERVED: [&str; 3] = ["nil", "at", "in"];

/// What follows the first token of a statement.
pub type Rest<'a, 's> = Tokens<'a, Copied<Iter<'s, &'a str>>>;

/// The tokens of each statement whose first token is `wanted`.
///
/// A statement is a line, with the lines that a final `\` joins to it. The text is read afresh for
/// each kind of statement, because a full heap's tokens would take more room than the heap.
pub fn split(
    body: &str,
    wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Parsed<'_, Vec<&str>>> {
    let has_content = |line: &&str| !line.is_empty() && !line.starts_with(';');
    let mut lines = body.lines().map(|line| line.trim_start_matches(is_blank)).filter(has_content);
    std::iter::from_fn(move || {
        loop {
            let line = lines.next()?;
            let is_wanted = wanted(&line[..token_length(line).unwrap_or(line.len())]);
            if is_wanted {
                return Some(statement(line, &mut lines));
            } else if line.contains('\\') {
                // Its faults are reported when it is wanted.
                let _ = statement(line, &mut lines);
            }
        }
    })
}

fn statement<'a>(
    mut rest: &'a str,
    lines: &mut impl Iterator<Item = &'a str>,
) -> Parsed<'a, Vec<&'a str>> {
    let mut tokens = Vec::new();
    loop {
        if rest.is_empty() || rest.starts_with(';') {
            if tokens.len() == 1 || tokens.pop_if(|last| *last == "\\").is_none() {
                return Ok(tokens);
            }
            rest = lines.next().unwrap_or_default();
            continue;
        }
        let (token, after) = rest.split_at(token_length(rest)?);
        if tokens.len() == MAX_TOKENS {
            return Err(Problem::new(
                token,
                format!("a statement has at most {MAX_TOKENS} tokens"),
            ));
        }
        tokens.push(token);
        rest = after.trim_start_matches(is_blank);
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

pub fn is_one_of(token: &str, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| keyword.eq_ignore_ascii_case(token))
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
    let Some((name, bracketed)) = token.split_once('[') else { return Ok((token, None)) };
    let unclosed = || Problem::new(token, format!("expected `]` at the end of {}", quoted(token)));
    Ok((name, Some(count(bracketed.strip_suffix(']').ok_or_else(unclosed)?, least)?)))
}
