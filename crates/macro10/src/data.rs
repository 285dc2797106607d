//! The pseudo-ops that make words.

use std::ops::RangeInclusive;

use halfword_pdp10::Word;

use crate::directive::Data;
use crate::instruction::Field;
use crate::name::sixbit;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::{END, ends_line};
use crate::source::{FOREIGN, Span};
use crate::value::{Binary, Value};

const WORD_BITS: i64 = 36;
const RADIX50_DIGITS: &[u8] = b" 0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ.$%";

/// How characters become bits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Ascii,
    Sixbit,
}

impl Encoding {
    pub fn bits(self) -> usize {
        if self == Encoding::Ascii { 7 } else { 6 }
    }

    pub fn per_word(self) -> usize {
        WORD_BITS as usize / self.bits()
    }
}

impl Pass<'_, '_> {
    pub fn data(&mut self, data: Data) -> Parsed {
        let word = match data {
            Data::Ascii => return self.text(Encoding::Ascii, false),
            Data::Asciz => return self.text(Encoding::Ascii, true),
            Data::Sixbit => return self.text(Encoding::Sixbit, false),
            Data::Exp => return self.word_list(),
            Data::Dec => return self.in_radix(10, Self::word_list),
            Data::Oct => return self.in_radix(8, Self::word_list),
            Data::Byte => return self.bytes(),
            Data::Point => self.byte_pointer()?,
            Data::Xwd => self.xwd()?,
            Data::Iowd => self.iowd()?,
            Data::Radix50 => self.radix50()?,
        };
        self.emit(word);
        Ok(())
    }

    /// Takes the first non-blank, which must come again to end the text.
    fn open_text(&mut self) -> Parsed<(u8, Span)> {
        let delimiter = self.reader.skip_blanks();
        if ends_line(delimiter) || delimiter == FOREIGN {
            return self.unexpected("a delimiter, such as `/`");
        }
        let opening = self.reader.here();
        self.reader.next();
        Ok((delimiter, opening))
    }

    /// Skips the text of COMMENT.
    pub fn skip_text(&mut self) -> Parsed {
        let (delimiter, opening) = self.open_text()?;
        self.reader.skip_while(|code| code != delimiter);
        self.reader.next().map_or_else(|| self.never_closed(opening, "text"), |_| Ok(()))
    }

    fn text(&mut self, encoding: Encoding, ends_in_zero: bool) -> Parsed {
        let (delimiter, opening) = self.open_text()?;
        let mut codes = Vec::new();
        loop {
            match self.reader.peek() {
                END => return self.never_closed(opening, "text"),
                code if code == delimiter => break,
                b'\n' if encoding == Encoding::Ascii => codes.push(b'\r'),
                code if ends_line(code) && encoding == Encoding::Sixbit => {
                    return self
                        .fail(Problem::error(opening, "this text is not closed on its line"));
                }
                _ => {}
            }
            codes.push(self.encode_next(encoding) as u8);
        }
        self.reader.next();
        if ends_in_zero || codes.is_empty() {
            codes.push(0);
        }
        for chunk in codes.chunks(encoding.per_word()) {
            let shifts = (1..).map(|count| WORD_BITS as usize - count * encoding.bits());
            let bits = chunk.iter().zip(shifts).map(|(&code, shift)| u64::from(code) << shift);
            self.emit(Value::of(Word::new(bits.sum())));
        }
        Ok(())
    }

    /// Takes a character and gives its code.
    pub fn encode_next(&mut self, encoding: Encoding) -> u64 {
        let (code, span) = (self.reader.peek(), self.reader.here());
        self.reader.next();
        let (encoded, name) = match encoding {
            Encoding::Ascii => ((code != FOREIGN).then_some(code.into()), "ASCII"),
            Encoding::Sixbit => (sixbit(code), "SIXBIT"),
        };
        encoded.unwrap_or_else(|| {
            self.report(Problem::error(span, format!("{name} has no such character")));
            0
        })
    }

    fn word_list(&mut self) -> Parsed {
        loop {
            let item = self.field()?;
            self.emit(item.or_zero().settled());
            if !self.reader.eat(b',') {
                return Ok(());
            }
            if self.reader.peek() == b',' && item.span.call.is_none() {
                let problem =
                    Problem::warning(self.reader.here(), "this empty item makes a zero word");
                self.report(problem.help("for one word with two halves, write `<L,,R>`"));
            }
        }
    }

    /// `BYTE (size)value,value(size)value`.
    fn bytes(&mut self) -> Parsed {
        self.expect(b'(')?;
        let (mut word, mut free) = (Value::default(), WORD_BITS);
        let mut size = self.byte_size()?;
        loop {
            if size > free {
                self.emit(word);
                (word, free) = (Value::default(), WORD_BITS);
            }
            free -= size;
            let byte = self.field()?.or_zero();
            if size > 0 {
                word = word.plus_field(byte.settled(), ((1 << size) - 1) << free);
            }
            if self.reader.eat(b'(') {
                size = self.byte_size()?;
            } else if !self.reader.eat(b',') {
                self.emit(word);
                return Ok(());
            }
        }
    }

    fn byte_size(&mut self) -> Parsed<i64> {
        let size = self.in_radix(10, |pass| pass.early_value("a byte size", 0..=WORD_BITS))?;
        self.expect(b')')?;
        Ok(size.word.signed())
    }

    /// `POINT size,address,last bit`.
    fn byte_pointer(&mut self) -> Parsed<Value> {
        let size = self.pointer_field(0..=WORD_BITS, "byte of size")?.unwrap_or_default();
        let mut pointer = Value::default().plus_field(size, 0o77 << 24);
        let mut last_bit = None;
        if self.reader.eat(b',') {
            pointer = self.address(pointer)?;
            if self.accept(b',') {
                // Bit -1 is DEC's way to say "before the first byte".
                last_bit = self.pointer_field(-1..=WORD_BITS - 1, "bit")?;
            }
        }
        let position =
            Value::number(35).apply(Binary::Subtract, last_bit.unwrap_or(Value::number(-1)));
        Ok(pointer.plus_field(position, 0o77 << 30))
    }

    fn pointer_field(&mut self, range: RangeInclusive<i64>, what: &str) -> Parsed<Option<Value>> {
        self.reader.skip_blanks();
        let start = self.reader.here();
        let value = self.decimal_expression()?;
        let known = value.filter(|it| !it.is_unknown()).map(|it| it.word.signed());
        if let Some(number) = known.filter(|number| !range.contains(number)) {
            let message = format!("a word has no {what} {number}");
            let help = "POINT takes a size of up to 36, and a last bit from 0 to 35, in decimal";
            self.report(Problem::warning(self.reader.since(start), message).help(help));
        }
        Ok(value)
    }

    /// With no comma, the one operand is the right half.
    fn xwd(&mut self) -> Parsed<Value> {
        let first = self.field()?;
        if self.reader.eat(b',') {
            return self.halves(first);
        }
        self.add_address(Value::default(), first)
    }

    /// `IOWD count,address` is `-count,,address-1`. With no comma, the one operand is the address.
    fn iowd(&mut self) -> Parsed<Value> {
        let first = self.field()?;
        let (count, address) = if self.reader.eat(b',') {
            (first, self.field()?)
        } else {
            (Field { value: None, ..first }, first)
        };
        let before = self.half(address).apply(Binary::Subtract, Value::number(1));
        Ok(self.half(count).negated().to_left_half().plus_address(before).settled())
    }

    /// `RADIX50 flags,name`.
    fn radix50(&mut self) -> Parsed<Value> {
        let flags = self.field()?.or_zero();
        self.expect(b',')?;
        self.reader.skip_blanks();
        let digit = |code| RADIX50_DIGITS.iter().position(|&it| it == code).unwrap_or(0) as u64;
        let codes = self.reader.name().into_iter().flat_map(|name| name.key.codes());
        let name = codes.fold(0, |sum, code| sum * 0o50 + digit(code));
        Ok(flags.map(|flags| Word::new((flags.bits() & 0o74) << 30 | name)))
    }
}
