//! Conditional assembly, and REPEAT, which shares its brackets.

use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::reader::{ends_line, ends_statement, is_blank};
use crate::source::Char;
use crate::value::Value;

/// What a conditional asks, with the answer that makes it true.
#[derive(Clone, Copy)]
pub enum Test {
    /// Whether it is true of a negative value, of zero, and of a positive value.
    Sign([bool; 3]),
    Pass(u8),
    Defined(bool),
    Blank(bool),
    Identical(bool),
    Attribute(bool),
}

impl Pass<'_, '_> {
    /// Leaves the stream at the text to assemble, or after the text to skip.
    /// Without brackets, that text is the rest of the line.
    pub fn conditional(&mut self, test: Test) -> Parsed {
        let holds = self.nested(|pass| pass.holds(test))?;
        self.accept(b',');
        let next = self.reader.skip_blanks();
        if next == b'<' || ends_statement(next) {
            return self.assemble_once_if(holds);
        }
        if !holds {
            self.reader.skip_line();
        }
        Ok(())
    }

    /// A conditional in the middle of an expression is its bracket's value, or zero.
    pub fn conditional_value(&mut self, test: Test) -> Parsed<Value> {
        let holds = self.holds(test)?;
        self.accept(b',');
        if self.reader.skip_blanks() != b'<' {
            return self.unexpected("`<`");
        }
        if holds { self.group() } else { self.bracketed(b'>', drop).map(|()| Value::default()) }
    }

    /// `REPEAT count,<text>`.
    pub fn repeat(&mut self, directive: &Name) -> Parsed {
        let count = self.early_value("the count of a REPEAT", i64::MIN..=i64::MAX);
        // After an error the brackets are still to be skipped, or they would be more errors.
        let count = count.map_or(0, |count| count.word.signed());
        self.expect(b',')?;
        if count <= 1 {
            return self.assemble_once_if(count == 1);
        }
        self.find_opening_bracket()?;
        let body = self.bracketed_text()?;
        self.reader.push_repeat(body, count as u64, directive.span);
        Ok(())
    }

    fn assemble_once_if(&mut self, wanted: bool) -> Parsed {
        self.find_opening_bracket()?;
        if wanted {
            self.reader.open_conditional();
            return Ok(());
        }
        self.bracketed(b'>', drop)
    }

    /// The `<` may be on a later line, after comments.
    pub fn find_opening_bracket(&mut self) -> Parsed {
        if self.reader.skip_space() == b'<' { Ok(()) } else { self.unexpected("`<`") }
    }

    /// Takes the bracket that is next and all up to its match, and gives `keep` what is between.
    pub fn bracketed(&mut self, close: u8, keep: impl FnMut(Char)) -> Parsed {
        let (open, opening) = (self.reader.peek(), self.reader.here());
        if self.reader.take_bracketed(close, keep) {
            return Ok(());
        }
        self.never_closed(opening, &format!("`{}`", char::from(open)))
    }

    pub fn bracketed_text(&mut self) -> Parsed<Vec<Char>> {
        let mut text = Vec::new();
        self.bracketed(b'>', |char| text.push(char))?;
        Ok(text)
    }

    fn holds(&mut self, test: Test) -> Parsed<bool> {
        Ok(match test {
            Test::Sign(when) => {
                let value = self.required(Self::expression)?;
                when[(value.word.signed().signum() + 1) as usize]
            }
            Test::Pass(number) => self.number == number,
            Test::Defined(wanted) => {
                let name = self.expect_name()?;
                self.is_defined(&name) == wanted
            }
            Test::Attribute(wanted) => self.has_attribute()? == wanted,
            Test::Blank(wanted) => self.string()?.into_iter().all(is_blank) == wanted,
            Test::Identical(wanted) => {
                let is_bracketed = self.reader.skip_blanks() == b'<';
                let first = self.string()?;
                self.reader.skip_while(|code| {
                    is_blank(code) || ends_line(code) || is_bracketed && code == b','
                });
                (first == self.string()?) == wanted
            }
        })
    }

    /// Text in angle brackets, or between two of any other character.
    fn string(&mut self) -> Parsed<Vec<u8>> {
        let close = match self.reader.skip_blanks() {
            code if ends_line(code) => return self.unexpected("text in `<` and `>`"),
            b'<' => b'>',
            code => code,
        };
        let mut text = Vec::new();
        self.bracketed(close, |char| text.push(char.code()))?;
        Ok(text)
    }
}
