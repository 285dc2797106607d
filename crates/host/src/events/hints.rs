//! The comments in which a source says what its stores cannot show.
//!
//! ```text
//! ;@finger scan = SCAN
//! ;@entry break entry: the words from {address = left+FLIP}
//! ;@  have moved down by {shift = right}
//! ```
//!
//! Each is about the instruction on its own line, or else the next one in its file.

use foldhash::HashMap;
use halfword_heap::Half;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, SourceLine, Word};
use halfword_text::nearest;

use super::cast::{half_of, octal};
use crate::source_names::{ACCUMULATORS, Names};

const FINGER_FORM: &str = "write `;@finger NAME = PLACE`, such as `;@finger scan = SCAN`";
const ENTRY_FORM: &str = "write `;@entry NAME: SENTENCE`, with one or two fields in the sentence, \
                          such as `{size = left}`";

/// A program's hints, by the address of their instructions.
#[derive(Debug, Default)]
pub struct Hints {
    pub(super) fingers: HashMap<Addr, Vec<Finger>>,
    pub(super) entries: HashMap<Addr, EntryForm>,
    /// The hints that mean nothing, each with the reason.
    pub mistakes: Vec<(SourceLine, String)>,
}

#[derive(Debug)]
pub(super) struct Finger {
    pub name: String,
    pub place: Place,
}

/// An address that is worked out from the right half of the word at `cell(index)`.
#[derive(Debug)]
pub(super) struct Place {
    cell: Addr,
    index: Option<Addr>,
    scale: u32,
    offset: u32,
}

/// What a word of a table means.
#[derive(Debug)]
pub(super) struct EntryForm {
    pub name: String,
    sentence: Vec<Part>,
}

#[derive(Debug)]
enum Part {
    Text(String),
    Field(Field),
    Place(Place),
}

#[derive(Debug)]
struct Field {
    name: String,
    notation: Notation,
    half: Half,
    offset: u32,
}

#[derive(Clone, Copy, Debug)]
enum Notation {
    Octal,
    Signed,
    Decimal,
    /// The name of the live word at that address.
    Named,
}

impl Hints {
    pub fn of(program: &Program) -> Hints {
        let mut hints = Hints::default();
        let mut names = None;
        for (file, source) in program.sources.iter().enumerate() {
            for (line, text) in (1..).zip(&source.lines) {
                let Some((keyword, rest)) = hint_in(text) else { continue };
                let later = source.lines[line..].iter();
                let more = later.map_while(|it| it.trim_start().strip_prefix(";@ "));
                let rest = more.fold(rest.to_owned(), |all, more| all + " " + more.trim());
                let names = names.get_or_insert_with(|| Names::new(program.clone(), true));
                let place = SourceLine { file, line };
                if let Err(reason) = hints.add(names, place, &keyword, &rest) {
                    hints.mistakes.push((place, reason));
                }
            }
        }
        hints
    }

    fn add(
        &mut self,
        names: &Names,
        place: SourceLine,
        keyword: &str,
        text: &str,
    ) -> Result<(), String> {
        let words = words_of_next_statement(&names.program, place);
        let pc = *words.first().ok_or("no instruction follows this hint in its file")?;
        let reader = Reader { names, pc };
        match keyword {
            "finger" => {
                let finger = reader.finger(text)?;
                self.fingers.entry(pc).or_default().push(finger);
            }
            // A macro's line has many words, and any of them may store.
            "entry" => {
                for addr in words {
                    self.entries.insert(addr, reader.entry(text)?);
                }
            }
            _ => return Err(format!("`;@{keyword}` is neither `;@finger` nor `;@entry`")),
        }
        Ok(())
    }
}

/// The keyword and the rest. `@` also marks an indirect address, so other comments may begin so.
fn hint_in(line: &str) -> Option<(String, &str)> {
    let comment = line.split_once(';')?.1.trim_start_matches([';', ' ']).strip_prefix('@')?;
    let (keyword, rest) = comment.split_once(char::is_whitespace).unwrap_or((comment, ""));
    let keyword = keyword.to_lowercase();
    nearest(&keyword, ["finger", "entry"], 2).map(|_| (keyword, rest.trim()))
}

fn words_of_next_statement(program: &Program, place: SourceLine) -> Vec<Addr> {
    let later = program.lines.values().filter(|it| it.file == place.file && **it >= place);
    let next = later.min();
    program.lines.iter().filter(|(_, line)| Some(*line) == next).map(|(&addr, _)| addr).collect()
}

/// Reads a hint, with the names that its instruction has.
struct Reader<'a> {
    names: &'a Names,
    pc: Addr,
}

impl Reader<'_> {
    fn finger(&self, text: &str) -> Result<Finger, String> {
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

    fn entry(&self, text: &str) -> Result<EntryForm, String> {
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
        let is_plain = !text.is_empty() && text.chars().all(crate::source_names::is_name_character);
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

impl Place {
    pub fn address(&self, machine: &Machine) -> Addr {
        let cell = self.cell + self.index.map_or(0, |index| machine.read(index).right());
        Addr::new(machine.read(cell).right().wrapping_mul(self.scale)) + self.offset
    }
}

impl Field {
    fn text(&self, word: Word, name: impl Fn(Addr) -> String) -> String {
        let value = Addr::new(half_of(word, self.half)) + self.offset;
        match (self.notation, value.get()) {
            (Notation::Named, _) => name(value),
            (Notation::Decimal, value) => value.to_string(),
            (Notation::Signed, value @ 0o400000..) => format!("-{:o}", 0o1000000 - value),
            (Notation::Signed, value) => format!("+{value:o}"),
            (Notation::Octal, 0o777777) => "none".to_owned(),
            (Notation::Octal, _) => octal(value),
        }
    }
}

impl EntryForm {
    /// The name and the text of each of `word`'s fields.
    pub fn fields(&self, word: Word, name: impl Fn(Addr) -> String) -> Vec<(String, String)> {
        let field = |part: &Part| match part {
            Part::Field(field) => Some((field.name.clone(), field.text(word, &name))),
            _ => None,
        };
        self.sentence.iter().filter_map(field).collect()
    }

    /// What the sentence says of `word`, which has just been stored in `machine`.
    pub fn sentence(&self, word: Word, machine: &Machine, name: impl Fn(Addr) -> String) -> String {
        let text = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Field(field) => field.text(word, &name),
            Part::Place(place) => octal(place.address(machine)),
        };
        self.sentence.iter().map(text).collect()
    }
}
