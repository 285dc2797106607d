//! Literals, and the other places where words are gathered instead of stored.

use halfword_pdp10::MEMORY_WORDS;

use crate::name::Key;
use crate::pass::{Parsed, Pass};
use crate::pool::PoolWord;
use crate::problem::Problem;
use crate::reader::{END, ends_line, ends_statement};
use crate::source::Span;
use crate::value::{Binary, Certainty, Value};

/// The words of an open literal, or of a pseudo-op within an expression.
#[derive(Default)]
pub struct Capture {
    pub words: Vec<PoolWord>,
    /// Each label, with its offset.
    labels: Vec<(Key, usize)>,
}

impl Pass<'_, '_> {
    pub fn in_literal(&self) -> bool {
        !self.captures.is_empty()
    }

    pub fn note_literal_label(&mut self, key: Key) {
        if let Some(capture) = self.captures.last_mut() {
            capture.labels.push((key, capture.words.len()));
        }
    }

    fn capture(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed<Capture> {
        let enclosing = self.statement;
        self.captures.push(Capture::default());
        let parsed = parse(self);
        self.statement = enclosing;
        let capture = self.captures.pop().unwrap_or_default();
        parsed.map(|()| capture)
    }

    /// The first word that `parse` makes. The rest are dropped.
    pub fn first_word_of(&mut self, parse: impl FnOnce(&mut Self) -> Parsed) -> Parsed<Value> {
        match self.capture(|pass| pass.nested(parse))?.words.first() {
            Some(word) => Ok(word.value),
            None => self.unexpected("a word"),
        }
    }

    /// `[statements]`, whose value is their address in the next pool.
    pub fn literal(&mut self) -> Parsed<Value> {
        let opening = self.reader.here();
        self.reader.next();
        let truncations = self.counts.truncations;
        let Capture { words, labels } = self.capture(|pass| pass.literal_statements(opening))?;
        if words.len().max(self.pool.words.len()) > MEMORY_WORDS {
            return self.abort(Problem::error(opening, "the literal pool is larger than memory"));
        }
        if words.is_empty() {
            return self.fail(Problem::error(self.reader.since(opening), "this literal is empty"));
        }
        let is_known = words.iter().all(|word| word.value.certainty == Certainty::Known);
        // DEC's assembler shares no literal that drew a warning.
        let is_sound = self.counts.truncations == truncations;
        let offset = if is_known && is_sound && labels.is_empty() {
            self.pool.share(&words)
        } else {
            self.pool.append(&words)
        };
        let address = self.next_pool_address().apply(Binary::Add, Value::number(offset as i64));
        if !self.is_first() {
            self.place_literal_labels(&labels, address);
        }
        Ok(address)
    }

    fn literal_statements(&mut self, opening: Span) -> Parsed {
        loop {
            let parsed = self.read_statement().and_then(|()| match self.reader.skip_blanks() {
                next if next == b']' || ends_statement(next) => Ok(()),
                _ => self.unexpected("`]` or the end of the statement"),
            });
            if parsed.is_err() {
                self.held = None;
                self.emit(Value::unknown());
                self.reader.skip_while(|code| code != b']' && !ends_statement(code));
            }
            if self.reader.eat(b']') {
                return Ok(());
            }
            self.reader.skip_while(|code| !ends_line(code));
            if self.reader.peek() == END {
                return self.never_closed(opening, "literal");
            }
            self.reader.next();
        }
    }

    fn place_literal_labels(&mut self, labels: &[(Key, usize)], literal: Value) {
        for (key, offset) in labels {
            if let Some(entry) = self.carried.symbols.values.get_mut(key) {
                let address = literal.apply(Binary::Add, Value::number(*offset as i64));
                let (span, rehearsed) = (entry.name.span, entry.value.word);
                entry.value = Value { certainty: Certainty::Pooled, ..address };
                if rehearsed != address.word {
                    self.report_phase_error(span, "this label", rehearsed, address.word);
                }
            }
        }
    }
}
