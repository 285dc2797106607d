//! Macro calls and their arguments.

use super::{Dummy, Macro};
use crate::data::Encoding;
use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::{END, ends_statement, is_blank};
use crate::source::{Char, Position, Span, Text};

const LAST_CREATED_SYMBOL: u32 = 0o7777;

/// Where a call stands, which decides what a comma after its last argument belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CallPlace {
    /// It begins a surplus argument, which is ignored.
    Statement,
    /// It ends the operand.
    Operand,
}

impl Pass<'_, '_> {
    /// Reads the arguments, and makes the macro's body the next text.
    pub fn call_macro(&mut self, name: &Name, called: &Macro, place: CallPlace) -> Parsed {
        let wanted = called.dummies.len();
        let mut arguments = match wanted {
            0 => Vec::new(),
            _ if self.reader.skip_blanks() == b'(' => self.parenthesised_arguments(wanted)?,
            _ => self.bare_arguments(wanted, place)?,
        };
        for dummy in &called.dummies[arguments.len()..] {
            arguments.push(self.missing_argument(dummy, name.span)?);
        }
        self.reader.push_macro(called.body.clone(), arguments, name.span);
        Ok(())
    }

    /// A dummy that begins with `%` gets a created symbol. An empty argument is not missing.
    fn missing_argument(&mut self, dummy: &Dummy, site: Span) -> Parsed<Text> {
        if dummy.default.is_some() || dummy.key.codes().next() != Some(b'%') {
            return Ok(dummy.default.clone().unwrap_or_default());
        }
        self.counts.created_symbols += 1;
        if self.counts.created_symbols > LAST_CREATED_SYMBOL {
            return self.abort(Problem::error(site, "the created symbols ran out at ..7777"));
        }
        let symbol = format!("..{:04o}", self.counts.created_symbols);
        Ok(written_at(symbol.bytes(), site.start).into())
    }

    /// Blanks and line ends count as text here, and inner parentheses protect commas.
    fn parenthesised_arguments(&mut self, wanted: usize) -> Parsed<Vec<Text>> {
        let opening = self.reader.here();
        let mut arguments = Vec::new();
        while self.reader.next().is_some_and(|separator| separator.code() != b')') {
            let mut argument = self.start_of_argument()?;
            loop {
                match self.reader.peek() {
                    END => return self.never_closed(opening, "`(`"),
                    b',' | b')' => break,
                    b'(' => self.copy_bracketed(b')', &mut argument)?,
                    _ => argument.extend(self.reader.next()),
                }
            }
            if arguments.len() < wanted {
                arguments.push(argument.into());
            }
        }
        Ok(arguments)
    }

    /// These end with the statement or at an unmatched bracket, and lose their outer blanks.
    fn bare_arguments(&mut self, wanted: usize, place: CallPlace) -> Parsed<Vec<Text>> {
        let ends_list = |code| ends_statement(code) || matches!(code, b')' | b']' | b'>');
        let mut arguments = Vec::new();
        while !ends_list(self.reader.skip_blanks()) {
            let mut argument = self.start_of_argument()?;
            let protected = argument.len();
            loop {
                match self.reader.peek() {
                    code if code == b',' || ends_list(code) => break,
                    b'(' => self.copy_bracketed(b')', &mut argument)?,
                    b'[' => self.copy_bracketed(b']', &mut argument)?,
                    b'<' => self.copy_bracketed(b'>', &mut argument)?,
                    b'"' => self.copy_bracketed(b'"', &mut argument)?,
                    _ => argument.extend(self.reader.next()),
                }
            }
            let blanks = argument[protected..].iter().rev().take_while(|it| is_blank(it.code()));
            argument.truncate(argument.len() - blanks.count());
            if arguments.len() < wanted {
                arguments.push(argument.into());
            }
            if arguments.len() == wanted && place == CallPlace::Operand || !self.reader.eat(b',') {
                break;
            }
        }
        Ok(arguments)
    }

    /// `<text>` loses its brackets, and `\expression` becomes its digits.
    fn start_of_argument(&mut self) -> Parsed<Vec<Char>> {
        match self.reader.peek() {
            b'<' => self.bracketed_text(),
            b'\\' => self.nested(Self::value_as_text),
            _ => Ok(Vec::new()),
        }
    }

    /// After `\'` or `\"` the value is taken as SIXBIT or ASCII characters.
    fn value_as_text(&mut self) -> Parsed<Vec<Char>> {
        let position = self.reader.here().start;
        self.reader.next();
        let (base, zero) = if self.reader.eat(b'\'') {
            (1 << Encoding::Sixbit.bits(), b' ')
        } else if self.reader.eat(b'"') {
            (1 << Encoding::Ascii.bits(), 0)
        } else {
            (u64::from(self.radix), b'0')
        };
        let value = self.required(Self::expression)?.word.bits();
        let quotients =
            std::iter::successors(Some(value), |rest| Some(rest / base).filter(|&it| it > 0));
        let codes: Vec<u8> = quotients.map(|rest| (rest % base) as u8 + zero).collect();
        Ok(written_at(codes.into_iter().rev().filter(|&code| code != 0), position))
    }

    fn copy_bracketed(&mut self, close: u8, argument: &mut Vec<Char>) -> Parsed {
        argument.push(Char::new(self.reader.peek(), self.reader.here().start));
        self.bracketed(close, |char| argument.push(char))?;
        argument.push(Char::new(close, self.reader.since(Span::default()).end - 1));
        Ok(())
    }
}

fn written_at(codes: impl Iterator<Item = u8>, position: Position) -> Vec<Char> {
    codes.map(|code| Char::new(code, position)).collect()
}
