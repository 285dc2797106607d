//! Names, of which six characters count.

use std::fmt;

use halfword_pdp10::Word;

use crate::source::Span;

/// The characters of a name that count.
pub const SIGNIFICANT: usize = 6;

pub fn is_name_char(code: u8) -> bool {
    code.is_ascii_alphanumeric() || matches!(code, b'.' | b'$' | b'%')
}

/// The SIXBIT code of a character, in either case.
pub fn sixbit(code: u8) -> Option<u64> {
    let upper = code.to_ascii_uppercase();
    matches!(upper, b' '..=b'_').then(|| u64::from(upper - b' '))
}

/// The first six characters of a name, as a word of SIXBIT, and whether it is a library's own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Key(u64);

const PRIVATE: u64 = 1 << 36;

impl Key {
    pub fn new(codes: impl IntoIterator<Item = u8>) -> Key {
        let shifts = (0..SIGNIFICANT).rev().map(|place| 6 * place);
        Key(shifts.zip(codes).map(|(shift, code)| sixbit(code).unwrap_or(0) << shift).sum())
    }

    pub fn private(self) -> Key {
        Key(self.0 | PRIVATE)
    }

    pub fn public(self) -> Key {
        Key(self.0 & !PRIVATE)
    }

    /// The order of DEC's symbol table, which compares signed words: letters come first.
    pub fn table_order(self) -> i64 {
        Word::new(self.public().0).signed()
    }

    pub fn codes(self) -> impl Iterator<Item = u8> {
        Word::new(self.public().0)
            .sixbit()
            .into_bytes()
            .into_iter()
            .take_while(|&code| code != b' ')
    }
}

/// A name as it was written, in upper case.
#[derive(Clone, Debug)]
pub struct Name {
    pub key: Key,
    /// The characters past the sixth.
    pub tail: String,
    pub span: Span,
}

impl Name {
    /// Whether it is `.`, the current location.
    pub fn is_location(&self) -> bool {
        self.key == Key::new(*b".")
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head: String = self.key.codes().map(char::from).collect();
        write!(f, "{head}{}", self.tail)
    }
}
