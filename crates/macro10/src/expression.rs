//! Expressions.

use halfword_pdp10::Word;

use crate::directive::{Data, Directive};
use crate::macros::CallPlace;
use crate::name::Name;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::ends_statement;
use crate::source::Span;
use crate::symbols::Operator;
use crate::value::{Binary, Value};

impl Pass<'_, '_> {
    /// An expression and the blanks after it, or nothing if none starts here.
    pub fn expression(&mut self) -> Parsed<Option<Value>> {
        self.operations_above(0)
    }

    /// What `parse` reads, which must not be left out. In a macro it may be, as a blank argument.
    pub fn required(&mut self, parse: fn(&mut Self) -> Parsed<Option<Value>>) -> Parsed<Value> {
        let start = self.start_of_operand();
        let value = parse(self)?;
        self.present(value, start)
    }

    fn present(&mut self, value: Option<Value>, place: Span) -> Parsed<Value> {
        match value {
            Some(value) => Ok(value),
            None if place.call.or(self.statement.start.call).is_some() => Ok(Value::default()),
            None => self.unexpected("a value"),
        }
    }

    pub fn decimal_expression(&mut self) -> Parsed<Option<Value>> {
        self.in_radix(10, Self::expression)
    }

    pub fn peek_binary(&mut self) -> Option<Binary> {
        Some(match self.reader.peek() {
            b'+' => Binary::Add,
            b'-' => Binary::Subtract,
            b'*' => Binary::Multiply,
            b'/' => Binary::Divide,
            b'&' => Binary::And,
            b'!' => Binary::Or,
            b'_' => Binary::Shift,
            b'^' if self.reader.peek_second() == b'!' => Binary::Xor,
            _ => return None,
        })
    }

    fn operations_above(&mut self, precedence: u8) -> Parsed<Option<Value>> {
        let mut left = self.term()?;
        loop {
            self.reader.skip_blanks();
            let Some(operator) = self.peek_binary().filter(|it| it.precedence() > precedence)
            else {
                return Ok(left);
            };
            let span = self.reader.here();
            let first = self.present(left, span)?;
            self.reader.eat(b'^');
            self.reader.next();
            let second = self.operations_above(operator.precedence())?;
            let second = self.present(second, span)?;
            if operator == Binary::Divide && second.word == Word::ZERO && !second.is_unknown() {
                self.report(Problem::error(self.reader.since(span), "division by zero"));
            }
            left = Some(first.apply(operator, second));
        }
    }

    /// An atom and its B shifts: `vBn` puts the last bit of v at bit n.
    fn term(&mut self) -> Parsed<Option<Value>> {
        let start = self.start_of_operand();
        let Some(mut value) = self.atom()? else { return Ok(None) };
        while self.reader.eat(b'B') {
            let bit = self.in_radix(10, |pass| pass.required(Self::atom))?;
            self.check_bit_number(bit, self.reader.since(start));
            value = value.apply(Binary::Shift, Value::number(35).apply(Binary::Subtract, bit));
        }
        Ok(Some(value))
    }

    /// `span` covers the whole shift. `0b101` is one too, though seldom meant as one.
    fn check_bit_number(&mut self, bit: Value, span: Span) {
        let is_beyond = !bit.is_unknown() && !(0..=35).contains(&bit.word.signed());
        let line = self.files.map.line(span.start);
        let (from, to) = (span.start - line.start, span.end.saturating_sub(line.start));
        let written = line.text.get(from as usize..to as usize).unwrap_or_default();
        let digits =
            written.strip_prefix("0b").or(written.strip_prefix("0B").filter(|_| is_beyond));
        let problem =
            match digits.filter(|it| !it.is_empty() && it.trim_matches(['0', '1']).is_empty()) {
                Some(digits) => {
                    Problem::warning(span, format!("`{written}` is zero, shifted to bit {digits}"))
                        .help(format!("for a binary number, write `^B{digits}`"))
                }
                None if is_beyond => {
                    Problem::warning(span, format!("a word has no bit {}", bit.word.signed()))
                        .help("bits are numbered in decimal, from 0 at the left to 35")
                }
                None => return,
            };
        self.report(problem);
    }

    /// One value, with its prefixes.
    pub fn atom(&mut self) -> Parsed<Option<Value>> {
        loop {
            let Some(name) = self.operand_name() else { return self.unnamed_atom() };
            if let Some(value) = self.named_atom(&name)? {
                return Ok(Some(value));
            }
        }
    }

    /// The name that is held, or else the one that is next.
    pub fn operand_name(&mut self) -> Option<Name> {
        self.held.take().or_else(|| {
            self.reader.skip_blanks();
            self.reader.name()
        })
    }

    fn unnamed_atom(&mut self) -> Parsed<Option<Value>> {
        let parse: fn(&mut Self) -> Parsed<Value> = match self.reader.peek() {
            b'0'..=b'9' | b'.' => return self.number().map(Some),
            b'"' | b'\'' => return self.quoted().map(Some),
            b'<' => Self::group,
            b'[' => Self::literal,
            b'^' if self.reader.peek_second() != b'!' => Self::qualified,
            b'+' | b'-' | b'@' => Self::prefixed,
            _ => return Ok(None),
        };
        self.nested(parse).map(Some)
    }

    fn prefixed(&mut self) -> Parsed<Value> {
        if self.reader.eat(b'@') {
            return Ok(Value { indirect: true, ..self.atom()?.unwrap_or_default() });
        }
        let is_negative = self.reader.next().is_some_and(|sign| sign.code() == b'-');
        let value = self.required(Self::atom)?;
        Ok(if is_negative { value.negated() } else { value })
    }

    /// `^D`, `^O`, `^B`, `^F`, `^L` or `^-`, and the atom that it covers.
    fn qualified(&mut self) -> Parsed<Value> {
        self.reader.next();
        let qualifier = self.reader.peek().to_ascii_uppercase();
        if self.reader.next_if(|_| b"DOBFL-".contains(&qualifier)).is_none() {
            return self.unexpected("D, O, B, F, L or `-` after `^`");
        }
        let atom = |pass: &mut Self| pass.required(Self::atom);
        match qualifier {
            b'D' => self.in_radix(10, atom),
            b'O' => self.in_radix(8, atom),
            b'B' => self.in_radix(2, atom),
            b'F' => self.fixed_point(),
            b'L' => Ok(atom(self)?.map(leading_zeros)),
            _ => Ok(atom(self)?.map(|word| Word::new(!word.bits()))),
        }
    }

    /// `<word>`.
    pub fn group(&mut self) -> Parsed<Value> {
        self.reader.next();
        let value = self.word()?;
        self.expect(b'>')?;
        Ok(value.unwrap_or_default())
    }

    /// The value of a name, or nothing if it was a macro, whose text is now next.
    fn named_atom(&mut self, name: &Name) -> Parsed<Option<Value>> {
        if self.reader.eat(b'#') {
            return self.variable(name).map(Some);
        }
        if let Some(value) = self.symbol(name) {
            return Ok(Some(value));
        }
        let Some(operator) = self.operator(name) else { return Ok(Some(self.undefined(name))) };
        self.note_use(name, &operator);
        Ok(Some(match operator {
            Operator::Macro(definition) => {
                self.nested(|pass| pass.call_macro(name, &definition, CallPlace::Operand))?;
                return Ok(None);
            }
            Operator::Instruction(instruction) => instruction.value,
            Operator::Directive(Directive::If(test)) => {
                self.nested(|pass| pass.conditional_value(test))?
            }
            Operator::Directive(Directive::Data(data)) if self.has_operands(data) => {
                self.first_word_of(|pass| pass.data(data))?
            }
            Operator::Directive(_) => self.undefined(name),
        }))
    }

    /// Tells a pseudo-op from a label of the same name that pass 1 has yet to meet.
    fn has_operands(&mut self, data: Data) -> bool {
        let is_operand = match self.reader.peek() {
            b'+' | b'-' => true,
            b'(' => data != Data::Byte,
            _ => false,
        };
        let next = self.reader.skip_blanks();
        !is_operand && !ends_statement(next) && !matches!(next, b',' | b']' | b'>' | b')')
    }

    /// After `name#`.
    fn variable(&mut self, name: &Name) -> Parsed<Value> {
        if self.reader.eat(b'#') {
            if self.is_job_data(name) {
                return Ok(self.symbol(name).unwrap_or_default());
            }
            self.refuse(self.reader.since(name.span), &format!("the external symbol `{name}##`"));
            return Ok(Value::unknown());
        }
        self.request_variable(name, 1);
        Ok(self.symbol(name).unwrap_or_else(|| self.undefined(name)))
    }
}

fn leading_zeros(word: Word) -> Word {
    Word::new(u64::from(word.bits().leading_zeros() - (u64::BITS - 36)))
}
