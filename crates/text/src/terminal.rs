//! Makes other people's text safe to show.

use std::borrow::Cow;
use std::fmt::Write;

/// `text` with a sign for each character that a terminal would obey: `␛` for ESC, and `<U+009B>`
/// for one that has no picture. Tabs and line ends stay.
pub fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(is_obeyed) {
        return text.into();
    }
    let mut shown = String::with_capacity(text.len());
    for (at, character) in text.char_indices() {
        match character {
            _ if !is_obeyed(character) || text[at..].starts_with("\r\n") => shown.push(character),
            '\0'..='\x1F' => shown.extend(char::from_u32(0x2400 + u32::from(character))),
            '\x7F' => shown.push('␡'),
            _ => drop(write!(shown, "<U+{:04X}>", u32::from(character))),
        }
    }
    shown.into()
}

/// As [`visible`], for text with colours in it. Their codes are kept if `keeps_colours`, and
/// dropped otherwise.
pub fn visible_in_colour(mut text: &str, keeps_colours: bool) -> String {
    let mut shown = String::with_capacity(text.len());
    while let Some((before, after)) = text.split_once("\x1B[") {
        shown += &visible(before);
        let rest = after.trim_start_matches(|it: char| it.is_ascii_digit() || it == ';');
        text = rest.strip_prefix('m').unwrap_or(after);
        if text.len() == after.len() {
            shown += "␛[";
        } else if keeps_colours {
            shown.extend(["\x1B[", &after[..after.len() - text.len()]]);
        }
    }
    shown + &visible(text)
}

/// One line of someone else's text, with tabs expanded and nothing that a terminal would obey.
pub fn printable(text: &str) -> String {
    let (mut line, mut column) = (String::new(), 0);
    for character in text.chars().filter(|&c| c == '\t' || !c.is_control()) {
        let (shown, width) = if character == '\t' { (' ', 8 - column % 8) } else { (character, 1) };
        line.extend(std::iter::repeat_n(shown, width));
        column += width;
    }
    line
}

/// The controls, and the marks that turn the direction of writing.
fn is_obeyed(character: char) -> bool {
    character.is_control() && !matches!(character, '\t' | '\n')
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_colours_survive_and_only_if_asked() {
        let text = "\x1B[1;31ma\x1B[2J\x1B]0;b\x07\u{9B}\r\x7F\té\r\n";
        let rest = "a␛[2J␛]0;b␇<U+009B>␍␡\té\r\n";
        assert_eq!(visible(text), format!("␛[1;31m{rest}"));
        assert_eq!(visible_in_colour(text, true), format!("\x1B[1;31m{rest}"));
        assert_eq!(visible_in_colour(text, false), rest);
    }
}
