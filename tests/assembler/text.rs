//! Text as it is saved.

use crate::{sources_in, words_of};

#[test]
fn line_ends_marks_and_padding_change_nothing() {
    for source in sources_in("answers") {
        let text = &source.text;
        let numbered = |number: fn(usize) -> String| -> String {
            text.lines().enumerate().map(|(at, line)| format!("{}\t{line}\n", number(at))).collect()
        };
        let forms = [
            text.replace('\n', "\r\n"),
            text.replace('\n', "\r"),
            text.replace('E', "E\0"),
            text.replace(' ', "\u{A0}"),
            text.replace("\n\n", "\n\x0C"),
            format!("\u{FEFF}{}\0\0\x1A", text.trim_end()),
            numbered(|at| format!("{:05}", at * 10)),
            // Bit 35 on the fifth digit, as a copy with five bytes to the word reads in Latin-1.
            numbered(|at| format!("{at:04}\u{B0}")),
        ];
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(words_of(form), words_of(text), "form {index} of {}", source.name);
        }
    }
}

#[test]
fn a_table_of_five_digit_numbers_is_not_numbered_lines() {
    assert_eq!(words_of("00010\t;ten\n00020\t;twenty\n"), [0o10, 0o20]);
}

#[test]
fn page_marks_are_dropped() {
    assert_eq!(words_of("00100\t1\n     \r\r\x0C00100\t2\n"), [1, 2]);
    assert_eq!(words_of("1\n    \u{A0}\r\r\x0C0010\u{B0}\t2\n"), [1, 2]);
}

#[test]
fn vertical_tabs_and_form_feeds_end_statements() {
    assert_eq!(words_of("1 ;one\x0B2\x0C3"), [1, 2, 3]);
}

#[test]
fn control_underscore_continues_a_line() {
    assert_eq!(words_of("1+\x1F\r\n2"), [3]);
}

#[test]
fn tape_ends_a_file() {
    assert_eq!(words_of("1\nIFN 1,<TAPE>\n2"), [1]);
}
