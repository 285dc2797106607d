//! The comments in which a source says what its stores cannot show.
//!
//! ```text
//! ;@finger scan = SCAN
//! ;@entry break entry: the words from {address = left+FLIP}
//! ;@  have moved down by {shift = right}
//! ```
//!
//! Each is about the instruction on its own line, or else the next one in its file.

mod reader;

use foldhash::HashMap;
use halfword_heap::Half;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, SourceLine, Word};
use halfword_text::nearest;

use self::reader::Reader;
use super::cast::octal;
use crate::halves::half_of;
use crate::opcode::Opcode;
use crate::source_names::Names;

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
#[derive(Debug, PartialEq, Eq)]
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
                let more = later.map_while(|it| {
                    it.trim_start().strip_prefix(";@").filter(|_| hint_in(it).is_none())
                });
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
                let stores =
                    |addr| names.program.words.get(addr).is_some_and(|&it| Opcode::of(it).stores());
                if !words.iter().any(stores) {
                    return Err(
                        "an entry's hint must come before an instruction that stores".into()
                    );
                }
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
