//! Reads the text of one hint.

use halfword_heap::Half;
use halfword_pdp10::{Addr, Word};
use halfword_text::nearest;

use super::{EntryForm, Field, Finger, Notation, Part, Place};
use crate::source_names::{ACCUMULATORS, Names, is_name_character};

const FINGER_FORM: &str = "write `;@finger NAME = PLACE`, such as `;@finger scan = SCAN`";
const ENTRY_FORM: &str = "write `;@entry NAME: SENTENCE`, with one or two fields in the sentence, \
                          such as `{size = left}`";

/// A hint has the names that the instruction at `pc` has.
pub struct Reader<'a> {
    pub names: &'a Names,
    pub pc: Addr,
}

impl Reader<'_> {
    pub fn finger(&self, text: &str) -> Result<Finger, String> {
        let (name, place) = named(text, '=').ok_or(FINGER_FORM)?;
        Ok(Finger { name, place: self.place(place)? })
    }

    fn place(&self, text: &str) -> Result<Place, String> {
        let (text, offset) = self.with_offset(text)?;
        let (text, scale) = text.split_once('*').unwrap_or((text, "1"));
        let (cell, index) = match text.trim().strip_suffix(')').and_then(|it| it.split_once('(')) {
            Some((cell, index)) => (cell, Some(Addr::new(self.value(index)?))),
            None => (text, None),
        };
        if cell.is_empty() || cell.starts_with('@') {
            return Err("name the accumulator or the variable alone, such as `SCAN`".into());
        }
        if index.is_some_and(|index| index.get() >= ACCUMULATORS) {
            return Err(format!("the index in `{text}` is not an accumulator"));
        }
        Ok(Place { cell: Addr::new(self.value(cell)?), index, scale: self.value(scale)?, offset })
    }

    pub fn entry(&self, text: &str) -> Result<EntryForm, String> {
        let (name, mut rest) = named(text, ':').ok_or(ENTRY_FORM)?;
        let mut sentence = Vec::new();
        while let Some((before, after)) = rest.split_once('{') {
            let (inside, after) = after.split_once('}').ok_or("this `{` has no `}`")?;
            sentence.push(Part::Text(before.to_owned()));
            sentence.push(match inside.contains('=') {
                true => Part::Field(self.field(inside)?),
                false => Part::Place(self.place(inside)?),
            });
            rest = after;
        }
        sentence.push(Part::Text(rest.trim_end_matches('.').to_owned()));
        match sentence.iter().filter(|part| matches!(part, Part::Field(_))).count() {
            1 | 2 => Ok(EntryForm { name, sentence }),
            _ => Err(ENTRY_FORM.into()),
        }
    }

    fn field(&self, text: &str) -> Result<Field, String> {
        let unreadable = || {
            format!(
                "`{{{text}}}` is not `{{NAME = left}}` or `{{NAME = right}}`, \
                 with `signed`, `decimal` or `named` before the half if need be"
            )
        };
        let (name, value) = named(text, '=').ok_or_else(unreadable)?;
        let (value, offset) = self.with_offset(value)?;
        let value = value.to_lowercase();
        let (notation, half) = match value.split_whitespace().collect::<Vec<_>>()[..] {
            [half] => (Notation::Octal, half),
            ["signed", half] => (Notation::Signed, half),
            ["decimal", half] => (Notation::Decimal, half),
            ["named", half] => (Notation::Named, half),
            _ => return Err(unreadable()),
        };
        let half = match half {
            "left" => Half::Left,
            "right" => Half::Right,
            _ => return Err(unreadable()),
        };
        Ok(Field { name, notation, half, offset })
    }

    /// Splits `TEXT+N` or `TEXT-N`.
    fn with_offset<'t>(&self, text: &'t str) -> Result<(&'t str, u32), String> {
        let Some(at) = text.find(['+', '-']) else { return Ok((text, 0)) };
        let amount = self.value(&text[at + 1..])?;
        Ok((
            text[..at].trim(),
            if text[at..].starts_with('-') { amount.wrapping_neg() } else { amount },
        ))
    }

    /// A symbol, or an octal number.
    fn value(&self, text: &str) -> Result<u32, String> {
        let text = text.trim();
        let is_plain = !text.is_empty() && text.chars().all(is_name_character);
        let symbol = || self.names.value(text, self.pc).filter(|_| is_plain).map(Word::right);
        u32::from_str_radix(text, 8).ok().or_else(symbol).ok_or_else(|| {
            let symbols = self.names.program.symbols.iter().map(|symbol| symbol.name.as_str());
            let near = nearest(&text.to_uppercase(), symbols, 2);
            let advice = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            format!("`{text}` is not a symbol or an octal number{advice}")
        })
    }
}

/// Splits `NAME = REST`, where neither is empty.
fn named(text: &str, separator: char) -> Option<(String, &str)> {
    let (name, rest) = text.split_once(separator)?;
    let (name, rest) = (name.trim(), rest.trim());
    (!name.is_empty() && !rest.is_empty()).then(|| (name.to_owned(), rest))
}
