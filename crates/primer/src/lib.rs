//! PDP-10 instructions in plain words. One table gives both what a mnemonic does in general, from
//! [`explain`], and what an instruction is about to do to a machine, from [`sentence`].
//!
//! ```
//! use halfword_pdp10::cpu::Machine;
//! use halfword_pdp10::{Addr, Word};
//! use halfword_primer::{NoNames, explain, sentence};
//!
//! assert_eq!(explain("hrrz").unwrap().does, "AC gets the right half of word E.");
//!
//! let mut machine = Machine::new();
//! machine.deposit(Addr::new(1), Word::new(3));
//! machine.deposit(Addr::new(0o1000), Word::new(0o301040_000005)); // CAIL 1,5
//! machine.set_pc(Addr::new(0o1000));
//! let said = sentence(&machine, &NoNames);
//! assert_eq!(said, "Compares AC1 with 5, and skips, since 3 is less than 5.");
//! ```
//!
//! # Templates
//!
//! A sentence is a [`template`] that has been filled in. The template depends only on the
//! instruction's word, and filling it needs only a [`Step`]: memory before and after. So a page
//! that plays a recording can show the same sentences, and know no opcode.
//!
//! A template is text with slots, `{KIND EXPRESSION}`. The filled text gets a capital and a full
//! stop. `HRRZ 1,2(3)` begins `{word 1} gets the right half of {word 3000002 ea}`.
//!
//! | Slot | Becomes |
//! |---|---|
//! | `{word A}` | Below 20, [`Names::accumulator`]. Otherwise `word 1004`, and [`Names::word`] in parentheses if there is one |
//! | `{code A}` | [`Names::code`], or else A in octal |
//! | `{number V}` | V in octal: `17` if the left half is 0; `-17` from -400000 to -1; otherwise `LEFT,,RIGHT`, where a left half from 770000 up is shown as negative |
//! | `{pointer V}` | As `number`, then in parentheses [`Names::target`] of the right half. If the left half has a target, it is `LEFT,,RIGHT`, with a number for a half that has none |
//! | `{count V}` | V in decimal |
//! | `{real V}` | V as floating point, to 7 digits. Of its magnitude, the low 27 bits are a fraction, and the rest is the exponent plus 128 |
//! | `{run A}` | The filled template of the instruction that word A held before the step, or `another instruction` past [`MAX_NESTING`] of these |
//! | `{if V}`, `{else}`, `{end}` | The first part if V is not 0, and otherwise the second, which may be left out. They nest |
//!
//! An expression is in postfix, with blanks between its tokens. Its values are signed integers.
//!
//! | Token | Gives |
//! |---|---|
//! | `1004` | That octal number |
//! | `pc`, `next` | The PC before the step, and after it |
//! | `stored` | 1 if the step stored in any word or accumulator, even the value that it had; or else 0 |
//! | `A old`, `A new` | The word at A's right half, as a signed number, before the step and after it |
//! | `V l`, `V r` | The left and the right half of V as a 36-bit word, from 0 to 777777 |
//! | `V ea` | The effective address of V, before the step: its right half, plus the right half of the accumulator in its bits 14-17 unless that is 0; and if its bit 13 is set, the `ea` of the word there |
//! | `V W +`, `-`, `/`, `%` | Arithmetic. `/` and `%` get no negative operand |
//! | `V W <`, `V W =` | 1 if so, or else 0 |

mod fill;
mod table;
mod voice;

use std::fmt;

use halfword_pdp10::Word;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::opcodes::{self, Kind};

pub use self::fill::{MAX_NESTING, Names, NoNames, Step, fill, real};
use self::fill::{Rehearsal, as_sentence};
use self::voice::Voice;

const HELP_WIDTH: usize = 80;

const OPERANDS: &str = "\
AC is one of the 16 accumulators, or registers. E is an address: `5(X)` is 5 plus the right
half of accumulator X, and `@Y` is the address that word Y holds.";

/// What a mnemonic does. It prints as a few lines of help.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// How it is written, such as `HRRZ AC,E`.
    pub form: String,
    /// The parts of its name, each with its meaning.
    pub spelling: Vec<(&'static str, &'static str)>,
    /// What it does, in a sentence.
    pub does: String,
    /// What there is to know about its whole family. It may be empty.
    pub note: &'static str,
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paragraph = |text: &str| wrapped(&format!("  {}", text.replace('\n', " ")), HELP_WIDTH);
        writeln!(f, "{}\n{}", self.form, paragraph(&self.does).join("\n"))?;
        let width = self.spelling.iter().map(|(letters, _)| letters.len()).max().unwrap_or(0);
        for (letters, meaning) in &self.spelling {
            writeln!(f, "    {letters:width$}  {meaning}")?;
        }
        let operands = self.form.ends_with("AC,E").then_some(OPERANDS);
        let notes = [self.note].into_iter().chain(operands).filter(|note| !note.is_empty());
        notes.flat_map(paragraph).try_for_each(|line| writeln!(f, "{line}"))
    }
}

/// `line`, broken into lines of at most `width` characters that keep its indent.
pub fn wrapped(line: &str, width: usize) -> Vec<String> {
    let indent = (line.len() - line.trim_start_matches(' ').len()).min(width / 2);
    let (mut lines, mut rest) = (Vec::new(), line.trim_end().to_owned());
    while let Some((limit, _)) = rest.char_indices().nth(width.max(1)) {
        let blanks = rest.match_indices(' ').map(|(at, _)| at).take_while(|&at| at <= limit);
        let end = blanks.last().filter(|&at| at > indent).unwrap_or(limit);
        lines.push(rest[..end].trim_end().to_owned());
        rest = " ".repeat(indent) + rest[end..].trim_start();
    }
    lines.push(rest);
    lines
}

/// Explains any mnemonic that the assembler knows, in either case, or one of its words for laying
/// out data, such as IOWD.
pub fn explain(name: &str) -> Option<Explanation> {
    let name = name.to_ascii_uppercase();
    let Some(mnemonic) = opcodes::lookup(&name) else { return table::notation(&name) };
    let entry = match mnemonic.kind {
        Kind::LaterModel => table::later_model(mnemonic.name),
        kind => table::entry(&Voice::general(mnemonic.word, kind != Kind::Opcode)),
    };
    let operands = match mnemonic.kind {
        Kind::Io => " DEVICE,E",
        Kind::MonitorCall => " AC,",
        Kind::Alias => " E",
        _ => " AC,E",
    };
    let mut spelling = entry.spelling;
    spelling.retain(|(letters, _)| !letters.is_empty());
    if spelling.iter().map(|(letters, _)| *letters).collect::<String>() != name {
        spelling.clear();
    }
    let does = as_sentence(&entry.does);
    Some(Explanation { form: name + operands, spelling, does, note: entry.note })
}

/// The [template](crate#templates) of the sentence for `instruction`.
pub fn template(instruction: Word) -> String {
    table::entry(&Voice::actual(instruction)).does
}

/// What the instruction at the PC is about to do, with its real operands. It is tried on a copy.
pub fn sentence(machine: &Machine, names: &dyn Names) -> String {
    match Rehearsal::of(machine) {
        Ok(step) => fill(&template(machine.read(machine.pc())), &step, names),
        Err(refusal) => fill(&refusal, &Rehearsal::unmoved(machine), names),
    }
}

/// How the instruction at the PC arrives at its effective address, unless its sentence says.
pub fn addressing(machine: &Machine, names: &dyn Names) -> Option<String> {
    let template = voice::addressing(machine.read(machine.pc()), |addr| machine.read(addr))?;
    Some(fill(&template, &Rehearsal::unmoved(machine), names))
}
