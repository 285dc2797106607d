//! The one table of explanations. A function serves a family of opcodes, and reads the variant
//! from the opcode's bits, as the hardware does.

mod arithmetic;
mod control;
mod moves;
mod system;

pub use self::system::{later_model, notation};
use crate::voice::{Term, Voice};

/// Letters of a mnemonic, and what they mean.
pub type Part = (&'static str, &'static str);

pub struct Entry {
    pub spelling: Vec<Part>,
    pub does: String,
    pub note: &'static str,
}

impl Entry {
    fn new(spelling: &[Part], does: impl Into<String>, note: &'static str) -> Entry {
        Entry { spelling: spelling.to_vec(), does: does.into(), note }
    }
}

pub fn entry(voice: &Voice) -> Entry {
    let family = match voice.opcode {
        0o001..=0o037 => system::local_call,
        0o000..=0o127 => system::monitor_call,
        0o130..=0o132 => arithmetic::floating_aid,
        0o133..=0o137 => moves::byte,
        0o140..=0o177 => arithmetic::floating,
        0o200..=0o217 => moves::full_word,
        0o220..=0o227 => arithmetic::multiply,
        0o230..=0o237 => arithmetic::divide,
        0o243 => control::find_first_one,
        0o240..=0o246 => arithmetic::shift,
        0o247 | 0o257 => |_: &Voice| Entry::new(&[], NOTHING, ""),
        0o250 => moves::exchange,
        0o251 => moves::block_transfer,
        0o252 | 0o253 => control::add_one_to_both,
        0o254 => control::jump,
        0o255 => control::jump_on_flags,
        0o256 => control::execute,
        0o260..=0o263 => control::stack,
        0o264..=0o267 => control::subroutine,
        0o270..=0o277 => arithmetic::add_subtract,
        0o300..=0o317 => control::compare,
        0o320..=0o377 => control::count_and_test,
        0o400..=0o477 => arithmetic::boolean,
        0o500..=0o577 => moves::half_word,
        0o600..=0o677 => control::test_bits,
        _ => system::input_output,
    };
    family(voice)
}

const NOTHING: &str = "does nothing";
const IMMEDIATE: Part = ("I", "immediate: uses the number E itself, not the word at E");

/// The last two bits of most opcodes: where the operand comes from and where the result goes.
struct Mode {
    letter: Part,
    operand: Term,
    /// Such as `AC gets`.
    gets: String,
    /// A word that holds the result.
    result: Term,
    sets_ac: bool,
}

impl Mode {
    /// For an instruction that combines AC with an operand.
    fn combining(voice: &Voice) -> Mode {
        let (ac, memory, mode) = (voice.ac(), voice.memory(), voice.field(0, 2));
        let letters = [
            ("", ""),
            IMMEDIATE,
            ("M", "to memory: the result goes to word E, not to AC"),
            ("B", "to both: the result goes to word E and to AC"),
        ];
        Mode {
            letter: letters[mode],
            operand: if mode == 1 { voice.immediate() } else { memory.clone() },
            gets: match mode {
                2 => format!("{} gets", memory.name),
                3 => format!("{} and {} get", memory.name, ac.name),
                _ => format!("{} gets", ac.name),
            },
            result: if mode == 2 { memory } else { ac },
            sets_ac: mode != 2,
        }
    }

    /// For an instruction that moves its operand.
    fn moving(voice: &Voice) -> Mode {
        let mode = Mode::combining(voice);
        match voice.field(0, 2) {
            2 => {
                Mode { letter: ("M", "to memory: from AC to word E"), operand: voice.ac(), ..mode }
            }
            3 => Mode {
                letter: ("S", "to self: from word E back to word E"),
                gets: voice.memory_and_any_ac_get(),
                result: voice.memory(),
                ..mode
            },
            _ => mode,
        }
    }
}
