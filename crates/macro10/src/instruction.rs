//! Building one word from its fields.

use halfword_pdp10::{Word, field};

use crate::directive::Directive;
use crate::macros::CallPlace;
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::source::Span;
use crate::symbols::{Class, Instruction, Operator};
use crate::value::Value;

const LAST_ACCUMULATOR: u64 = 0o17;
const ACCUMULATOR_FIELD: u64 = LAST_ACCUMULATOR << 23;
const DEVICE_FIELD: u64 = 0o777 << 24;

/// An expression, which may have been left out, and where it was written.
#[derive(Clone, Copy)]
pub struct Field {
    pub value: Option<Value>,
    pub span: Span,
}

impl Field {
    pub fn or_zero(self) -> Value {
        self.value.unwrap_or_default()
    }
}

impl Pass<'_, '_> {
    pub fn field(&mut self) -> Parsed<Field> {
        let start = self.start_of_operand();
        let value = self.expression()?;
        Ok(Field { value, span: self.reader.since(start) })
    }

    pub fn start_of_operand(&mut self) -> Span {
        if let Some(name) = &self.held {
            return name.span;
        }
        self.reader.skip_blanks();
        self.reader.here()
    }

    /// A whole word in brackets or after `=`: an instruction, an assignment or an expression.
    /// Symbols come before operators here.
    pub fn word(&mut self) -> Parsed<Option<Value>> {
        loop {
            let Some(name) = self.operand_name() else { return self.plain_word() };
            if self.reader.eat(b'=') {
                return self.nested(|pass| pass.assignment(&name)).map(Some);
            }
            match self.operator(&name).filter(|_| !self.is_symbol(&name)) {
                Some(operator @ Operator::Instruction(instruction))
                    if self.peek_binary().is_none()
                        && !matches!(self.reader.peek(), b',' | b'#') =>
                {
                    self.note_use(&name, &operator);
                    return self.instruction(instruction).map(Some);
                }
                Some(ref operator @ Operator::Macro(ref definition)) => {
                    self.note_use(&name, operator);
                    self.call_macro(&name, definition, CallPlace::Operand)?;
                }
                Some(Operator::Directive(Directive::If(test))) => self.conditional(test)?,
                _ => {
                    self.held = Some(name);
                    return self.plain_word();
                }
            }
        }
    }

    /// A word with no operator. Its first expression serves as one, unless a comma follows.
    pub fn plain_word(&mut self) -> Parsed<Option<Value>> {
        let first = self.field()?;
        if self.reader.eat(b',') {
            return self.after_comma(Instruction::plain(Value::default()), first).map(Some);
        }
        if first.value.is_none() && self.reader.peek() != b'(' {
            return Ok(None);
        }
        self.instruction(Instruction::plain(first.or_zero())).map(Some)
    }

    /// Adds `AC,@ADDRESS(INDEX)`, any part of which may be left out.
    pub fn instruction(&mut self, operator: Instruction) -> Parsed<Value> {
        let first = self.field()?;
        if self.reader.eat(b',') {
            return self.after_comma(operator, first);
        }
        self.add_address(operator.value, first)
    }

    fn after_comma(&mut self, operator: Instruction, first: Field) -> Parsed<Value> {
        let value = first.or_zero();
        if value.indirect {
            return self.fail(Problem::error(first.span, "`@` belongs in the address"));
        }
        if self.reader.eat(b',') {
            if operator.value.word != Word::ZERO {
                let span = self.reader.since(first.span);
                let problem = Problem::error(span, "an instruction takes one comma");
                return self.fail(problem.help("for a pair of halves, write the literal `[L,,R]`"));
            }
            return self.halves(first);
        }
        let is_io = operator.class == Class::Io;
        if is_io && value.word.bits() & !0o774 != 0 && !value.is_unknown() {
            let message =
                format!("the device code {:o} is not a multiple of 4 up to 774", value.word);
            self.report(Problem::error(first.span, message));
        }
        if !is_io && value.word.bits() > LAST_ACCUMULATOR && !value.is_unknown() {
            let (written, used) = (value.word.bits(), value.word.bits() & LAST_ACCUMULATOR);
            let message = format!("there is no accumulator {written:o}, so this is {used:o}");
            let help = "accumulators are 0 to 17 in octal, and come first: `MOVEM AC,ADDRESS`";
            self.report(Problem::warning(first.span, message).help(help));
        }
        let mask = if is_io { DEVICE_FIELD } else { ACCUMULATOR_FIELD };
        self.address(operator.value.plus_field(value, mask))
    }

    /// Completes `left,,right`.
    pub fn halves(&mut self, left: Field) -> Parsed<Value> {
        let left = self.half(left);
        self.address(left.to_left_half())
    }

    /// Reads `@ADDRESS(INDEX)` and adds it to `word`.
    pub fn address(&mut self, word: Value) -> Parsed<Value> {
        let address = self.field()?;
        self.add_address(word, address)
    }

    pub fn add_address(&mut self, word: Value, address: Field) -> Parsed<Value> {
        let word = word.plus_address(self.half(address)).settled();
        if !self.reader.eat(b'(') {
            return Ok(word);
        }
        let start = self.start_of_operand();
        let index = self.nested(Self::word)?.unwrap_or_default();
        // A value with a left half is there to be swapped, and a word with no opcode may be data.
        let is_register = index.word.left() == 0 && field::opcode(word.word) != 0;
        if is_register && index.word.bits() > LAST_ACCUMULATOR && !index.is_unknown() {
            let message = format!("there is no accumulator {:o} to index by", index.word.bits());
            let help = "it is added to the whole left half, and so changes the instruction";
            self.report(Problem::warning(self.reader.since(start), message).help(help));
        }
        self.expect(b')')?;
        Ok(word.plus_index(index))
    }

    /// A field that is about to lose its left half.
    pub fn half(&mut self, field: Field) -> Value {
        let value = field.or_zero();
        if !value.fits_half() && !value.is_unknown() {
            self.counts.truncations += 1;
            let message = format!("{} does not fit in half a word", value.word);
            self.report(Problem::warning(field.span, message).help("only its right half is kept"));
        }
        value
    }
}
