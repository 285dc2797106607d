//! The small pieces of syntax that every statement is read with.

use super::{END, Reader};
use crate::limits;
use crate::name::{Key, Name, SIGNIFICANT, is_name_char};
use crate::problem::Problem;
use crate::source::Char;

pub fn is_blank(code: u8) -> bool {
    code == b' ' || code == b'\t'
}

/// LF, vertical tab, form feed, or the end of the text.
pub fn ends_line(code: u8) -> bool {
    matches!(code, b'\n' | 0x0B | 0x0C | END)
}

pub fn ends_statement(code: u8) -> bool {
    code == b';' || ends_line(code)
}

/// What a character adds to the depth of angle brackets.
pub fn bracket_step(code: u8) -> i32 {
    i32::from(code == b'<') - i32::from(code == b'>')
}

impl Reader {
    /// Takes the next character if it is `code`, in either case.
    pub fn eat(&mut self, code: u8) -> bool {
        self.peek().to_ascii_uppercase() == code && self.next().is_some()
    }

    pub fn next_if(&mut self, wanted: impl FnOnce(u8) -> bool) -> Option<Char> {
        if wanted(self.peek()) { self.next() } else { None }
    }

    pub fn take_while(&mut self, wanted: impl Fn(u8) -> bool) -> Vec<Char> {
        std::iter::from_fn(|| self.next_if(&wanted)).collect()
    }

    pub fn skip_while(&mut self, unwanted: impl Fn(u8) -> bool) {
        while self.next_if(&unwanted).is_some() {}
    }

    /// Skips blanks, and gives the character after them. Spans end before them.
    pub fn skip_blanks(&mut self) -> u8 {
        let previous = self.previous;
        self.skip_while(is_blank);
        self.previous = previous;
        self.peek()
    }

    /// Skips up to the end of the line.
    pub fn skip_line(&mut self) {
        self.skip_while(|code| !ends_line(code));
    }

    /// Skips blanks, comments and line ends, and gives the character after them.
    pub fn skip_space(&mut self) -> u8 {
        while ends_statement(self.skip_blanks()) && self.peek() != END {
            self.skip_line();
            self.next();
        }
        self.peek()
    }

    /// Takes a name, if one is next.
    pub fn name(&mut self) -> Option<Name> {
        let first = self.peek();
        let is_number =
            first.is_ascii_digit() || first == b'.' && self.peek_second().is_ascii_digit();
        if is_number || !is_name_char(first) {
            return None;
        }
        let start = self.here();
        let mut codes = std::iter::from_fn(|| self.next_if(is_name_char).map(Char::code)).fuse();
        let key = Key::new(codes.by_ref().take(SIGNIFICANT));
        let tail: String = codes.map(|code| char::from(code.to_ascii_uppercase())).collect();
        let span = self.since(start);
        if SIGNIFICANT + tail.len() > limits::NAME_LENGTH {
            let message = format!("this name is longer than {} characters", limits::NAME_LENGTH);
            self.overrun(Problem::error(span, message));
        }
        Some(Name { key: self.library.scoped(key, span.start), tail, span })
    }

    /// Takes an opening bracket and all up to its match, and passes what lies between to `keep`.
    /// False if there is no match.
    pub fn take_bracketed(&mut self, close: u8, mut keep: impl FnMut(Char)) -> bool {
        let open = self.next().map_or(END, Char::code);
        let mut depth = 0_u32;
        while let Some(char) = self.next() {
            if char.code() == close && depth == 0 {
                return true;
            }
            depth = depth + u32::from(char.code() == open) - u32::from(char.code() == close);
            keep(char);
        }
        false
    }
}
