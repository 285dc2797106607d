//! Statements: labels, assignments, and the choice among the other kinds.

use crate::listing::Entry;
use crate::macros::CallPlace;
use crate::name::{Key, Name};
use crate::pass::{Parsed, Pass};
use crate::problem::Problem;
use crate::reader::ends_statement;
use crate::symbols::{Operator, Role};
use crate::value::Value;

/// What follows a pseudo-op.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flow {
    /// The end of its statement.
    Done,
    /// Another statement, as after the `<` of a conditional.
    Continue,
}

impl Pass<'_, '_> {
    /// Reads up to a comment, the end of the line, or something that does not belong.
    pub fn read_statement(&mut self) -> Parsed {
        loop {
            if ends_statement(self.reader.skip_blanks()) {
                return Ok(());
            }
            self.begin_statement();
            let flow = match self.reader.name() {
                Some(name) => self.named_statement(name)?,
                None => self.storage_word()?,
            };
            if flow == Flow::Done {
                return Ok(());
            }
        }
    }

    pub fn end_of_statement(&mut self) -> Parsed {
        if !ends_statement(self.reader.skip_blanks()) {
            return self.unexpected("the end of the statement");
        }
        self.reader.skip_line();
        Ok(())
    }

    fn named_statement(&mut self, name: Name) -> Parsed<Flow> {
        let operator = self.operator(&name);
        let is_operand = self.peek_binary().is_some();
        // What follows a macro or a pseudo-op may be text that opens with `:` or `=`.
        if !matches!(operator, Some(Operator::Macro(_) | Operator::Directive(_))) {
            self.reader.skip_blanks();
        }
        if self.reader.eat(b':') {
            self.label(name);
            return Ok(Flow::Continue);
        }
        if self.reader.eat(b'=') {
            let value = self.assignment(&name)?;
            self.reader.listing.add(self.statement.listing_line, Entry::Value(value.word));
            return Ok(Flow::Done);
        }
        let operator = match operator {
            Some(Operator::Instruction(_)) | None if is_operand => None,
            None => self.adopt_monitor_call(&name),
            found => found,
        };
        let Some(operator) = operator else {
            self.held = Some(name);
            return self.storage_word();
        };
        self.note_use(&name, &operator);
        match operator {
            Operator::Macro(definition) => {
                self.call_macro(&name, &definition, CallPlace::Statement)?;
                Ok(Flow::Continue)
            }
            Operator::Directive(directive) => self.directive(directive, &name),
            Operator::Instruction(instruction) => {
                let word = self.instruction(instruction);
                self.emit_parsed(word.map(Some))
            }
        }
    }

    /// A statement with no operator, such as `TABLE+1` or `1,,2`.
    fn storage_word(&mut self) -> Parsed<Flow> {
        let word = self.plain_word();
        if let Ok(Some(address)) = word
            && self.reader.eat(b':')
        {
            self.check_location(address);
            return Ok(Flow::Continue);
        }
        self.emit_parsed(word)
    }

    /// A number written as a label asserts where it is.
    fn check_location(&mut self, claimed: Value) {
        let location = self.location.value().word;
        if claimed.word != location && !claimed.is_unknown() {
            let message = format!("the location is {location:o}, not {:o}", claimed.word);
            self.report(Problem::error(self.reader.since(self.statement.start), message));
        }
    }

    /// A word that could not be read still takes its place, so that later labels keep theirs.
    fn emit_parsed(&mut self, word: Parsed<Option<Value>>) -> Parsed<Flow> {
        if let Some(value) = word.as_ref().map_or(Some(Value::unknown()), |word| *word) {
            self.emit(value);
        }
        word.map(|_| Flow::Done)
    }

    /// After the first colon. A second exports, which means nothing here; `!` hides.
    fn label(&mut self, name: Name) {
        self.reader.eat(b':');
        let hidden = self.reader.eat(b'!') || is_created(name.key);
        if self.in_literal() {
            self.define(&name, Value::unknown(), Role::LiteralLabel, hidden);
            self.note_literal_label(name.key);
        } else {
            let value = self.location.value();
            self.define(&name, value, Role::Label, hidden);
            self.note_routine(&name);
            self.reader
                .listing
                .add(self.statement.listing_line, Entry::Location(value.word.right()));
        }
    }

    /// After the first `=`. Another, or `!`, hides; a colon exports.
    pub fn assignment(&mut self, name: &Name) -> Parsed<Value> {
        let mut hidden = self.reader.eat(b'=');
        self.reader.eat(b':');
        hidden |= self.reader.eat(b'!') || is_created(name.key);
        let value = self.required(Self::word);
        // Even a failed assignment defines its symbol, so that each use is not a further error.
        self.define(name, *value.as_ref().unwrap_or(&Value::unknown()), Role::Assigned, hidden);
        value
    }
}

/// Whether a name has the form of a created symbol, such as `..0001`.
fn is_created(key: Key) -> bool {
    key.codes().take(2).eq(*b"..") && key.codes().skip(2).filter(u8::is_ascii_digit).count() == 4
}
