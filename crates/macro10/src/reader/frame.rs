//! One text that is being read.

use std::rc::Rc;

use crate::listing::Origin;
use crate::source::{Char, Span, Text};

pub enum Kind {
    File { outer_conditionals: usize },
    Macro,
    Argument,
    Repeat { left: u64 },
    Irp { dummy: usize, items: std::vec::IntoIter<Text> },
}

pub struct Frame {
    pub kind: Kind,
    pub text: Text,
    pub at: usize,
    end: usize,
    /// What the dummies in the text stand for.
    pub arguments: Vec<Text>,
    pub call: Option<u32>,
}

impl Frame {
    pub fn new(kind: Kind, text: Text, call: Option<u32>) -> Frame {
        Frame { kind, at: 0, end: text.len(), text, arguments: Vec::new(), call }
    }

    pub fn with_arguments(self, arguments: Vec<Text>) -> Frame {
        Frame { arguments, ..self }
    }

    #[inline]
    pub fn peek(&self) -> Option<Char> {
        self.text[..self.end].get(self.at).copied()
    }

    pub fn peek_second(&self) -> Option<Char> {
        self.text[..self.end].get(self.at + 1).copied()
    }

    pub fn span_of(&self, char: Char) -> Span {
        Span { start: char.position(), end: char.position() + 1, call: self.call }
    }

    pub fn origin(&self) -> Origin {
        match self.kind {
            Kind::File { .. } if self.at == 0 || self.text[self.at - 1].code() == b'\n' => {
                Origin::StartOfLine
            }
            Kind::File { .. } => Origin::WithinLine,
            _ => Origin::Expansion,
        }
    }

    /// Steps over the dummy that is next, and gives a frame for its argument.
    pub fn take_argument(&mut self) -> Frame {
        let dummy = self.peek().and_then(Char::dummy).expect("the next character is a dummy");
        self.at += 1;
        Frame::new(Kind::Argument, Rc::clone(&self.arguments[dummy]), self.call)
    }

    /// Begins the next repetition, if there is one.
    pub fn restart(&mut self) -> bool {
        match &mut self.kind {
            Kind::Repeat { left } if *left > 0 => {
                *left -= 1;
                // The last repetition runs on into the rest of the line.
                self.end -= usize::from(*left == 0);
            }
            Kind::Irp { dummy, items } => match items.next() {
                Some(item) => self.arguments[*dummy] = item,
                None => return false,
            },
            _ => return false,
        }
        self.at = 0;
        true
    }

    pub fn stop_irp(&mut self) -> bool {
        let Kind::Irp { items, .. } = &mut self.kind else { return false };
        *items = Default::default();
        true
    }

    /// The dummy may be bare, in parentheses or in angle brackets.
    pub fn take_irp_operands(&mut self) -> Option<(usize, Vec<Char>)> {
        let skip = |from: usize, codes: &[u8]| {
            let rest = self.text[..self.end].get(from..)?;
            rest.iter().position(|char| !codes.contains(&char.code())).map(|count| from + count)
        };
        let at_dummy = skip(self.at, b" \t(<")?;
        let dummy = self.text[at_dummy].dummy()?;
        let opening = skip(at_dummy + 1, b" \t\n\x0C)>,")?;
        if self.text[opening].code() != b'<' {
            return None;
        }
        let mut depth = 0;
        let closing = (opening..self.end).find(|&at| {
            depth += super::scan::bracket_step(self.text[at].code());
            depth == 0
        })?;
        self.at = closing + 1;
        Some((dummy, self.text[opening + 1..closing].to_vec()))
    }
}
