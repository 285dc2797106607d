//! Recognises habits from other languages and from word processors, such as `#` for a comment.
//! Naming one explains a faulty line better than the reader's own error does.

use super::problem::Problem;
use super::tokens::is_blank;
use crate::draft::identifiers::is_one_of;
use crate::error::quoted;

const OTHER_COMMENTS: [&str; 6] = ["#", "//", "/*", "--", "%", "!"];
const OTHER_NILS: [&str; 4] = ["null", "none", "nullptr", "undefined"];
const KEYWORDS: [&str; 6] = ["relpag:", "space:", "reserve:", "mode:", "root:", "gap:"];

/// The first such habit in `line`, outside its strings and its comment.
pub fn find(line: &str) -> Option<Problem<'_>> {
    let (mut in_string, mut previous) = (false, ' ');
    for (at, character) in line.char_indices() {
        let (rest, sign) = (&line[at..], &line[at..at + character.len_utf8()]);
        let begins_token = is_blank(previous);
        let comment = OTHER_COMMENTS.iter().find(|&&mark| begins_token && rest.starts_with(mark));
        let (what, help) = match (character, comment) {
            ('"', _) if previous != '\\' => {
                (in_string, previous) = (!in_string, character);
                continue;
            }
            ('“' | '”' | '„', _) => ("a typographic quote", "a string is in plain `\"`"),
            _ if in_string => ("", ""),
            (';', _) => return None,
            (_, Some(mark)) => {
                let message = format!("`{mark}` does not begin a comment");
                return Some(Problem::new(&rest[..mark.len()], message).help("write `;`"));
            }
            ('\'' | '‘' | '’' | '«', _) if begins_token => {
                ("not a string's quote", "a string is in plain `\"`")
            }
            ('&' | '*', _)
                if (begins_token || "=,".contains(previous))
                    && rest[1..].starts_with(char::is_alphabetic) =>
            {
                ("no part of a pointer", "an object's label alone points to it")
            }
            ('−' | '–' | '—', _) => ("a typographic dash", "a minus sign is a plain `-`"),
            ('\u{AD}' | '\u{200B}'..='\u{200F}' | '\u{2060}', _) => {
                let message = format!("U+{:04X} is an invisible character", u32::from(character));
                return Some(Problem::new(sign, message).help("delete it, or type the line again"));
            }
            _ => ("", ""),
        };
        if !what.is_empty() {
            return Some(Problem::new(sign, format!("{} is {what}", quoted(sign))).help(help));
        }
        previous = character;
    }
    None
}

/// A habit that explains why the token `at` of `line` drew `message`. Each of these spellings is
/// right somewhere, so it is blamed only for the fault that it would cause.
pub fn behind<'a>(line: &'a str, at: &'a str, message: &str) -> Option<Problem<'a>> {
    let before = line.get(..at.as_ptr().addr() - line.as_ptr().addr())?.trim_matches(is_blank);
    if message.starts_with("unknown label") && is_one_of(at, &OTHER_NILS) {
        let message = format!("{} is not the null pointer", quoted(at));
        return Some(Problem::new(at, message).help("write `nil`"));
    }
    let previous = before.rsplit(|it| is_blank(it) || it == ':').next()?;
    if is_one_of(previous, &["STRING"]) && message.starts_with("expected an INT") {
        let problem = Problem::new(at, "a string needs quotes").help("write it as `\"text\"`");
        return at.starts_with(char::is_alphabetic).then_some(problem);
    }
    if !message.starts_with("unknown mode") {
        return None;
    }
    if is_one_of(before, &KEYWORDS) {
        let message = format!("{} is a label, not a statement", quoted(before));
        return Some(Problem::new(before, message).help("write it without the colon"));
    }
    let statement = line.trim_start_matches(is_blank);
    let (label, rest) = statement.split_at(statement.find(|it| is_blank(it) || it == '=')?);
    let sign = rest.trim_start_matches(is_blank).get(..1).filter(|_| before.is_empty())?;
    let message = match sign {
        ":" => "a label's colon follows it with no blank",
        "=" => "`=` does not give a label",
        _ => return None,
    };
    Some(Problem::new(sign, message).help(format!("write {}", quoted(&format!("{label}:")))))
}
