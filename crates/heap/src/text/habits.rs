//! Habits from other languages and from word processors, which explain a faulty line better than
//! whatever the reader then stumbled on.

use super::error::{Problem, quoted};
use super::tokens::is_blank;

const OTHER_COMMENTS: [&str; 6] = ["#", "//", "/*", "--", "%", "!"];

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
