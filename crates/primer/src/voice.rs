//! The phrases that the table is written in. Each has a general form, such as `word E`, and an
//! actual one, which is a template with slots.

use halfword_pdp10::{Addr, Word, field};

/// How many indirect words are described.
const MAX_LINKS: usize = 4;

/// A word or a number that an instruction uses.
#[derive(Clone)]
pub struct Term {
    /// What a sentence calls it.
    pub name: String,
    /// Expressions for its value before the step and after it.
    pub old: String,
    pub new: String,
    /// Its name shows its value already.
    pub is_number: bool,
}

/// Speaks of one instruction, or of all that have its mnemonic.
pub struct Voice {
    pub word: Word,
    pub opcode: u32,
    pub ac: u32,
    pub is_general: bool,
    /// The AC field is known: the instruction is an actual one, or its mnemonic fixes that field.
    pub knows_ac: bool,
    /// An expression for the effective address.
    pub e: String,
}

impl Voice {
    pub fn general(word: Word, knows_ac: bool) -> Voice {
        Voice { is_general: true, knows_ac, ..Voice::actual(word) }
    }

    pub fn actual(word: Word) -> Voice {
        let (opcode, ac) = (field::opcode(word), u32::from(field::accumulator(word)));
        let e = match field::is_direct(word) {
            true => format!("{:o}", word.right()),
            false => format!("{:o} ea", field::operand(word)),
        };
        Voice { word, opcode, ac, is_general: false, knows_ac: true, e }
    }

    /// The opcode's field of `width` bits that has `shift` bits to its right.
    pub fn field(&self, shift: u32, width: u32) -> usize {
        (self.opcode >> shift & ((1 << width) - 1)) as usize
    }

    pub fn either(&self, general: impl Into<String>, actual: impl Into<String>) -> String {
        if self.is_general { general.into() } else { actual.into() }
    }

    /// The word whose address is `expression`.
    pub fn word_at(&self, general: &str, expression: &str) -> Term {
        Term {
            name: self.either(general, slot("word", expression)),
            old: format!("{expression} old"),
            new: format!("{expression} new"),
            is_number: false,
        }
    }

    pub fn ac(&self) -> Term {
        self.word_at("AC", &format!("{:o}", self.ac))
    }

    pub fn next_ac(&self) -> Term {
        self.word_at("AC+1", &format!("{:o}", (self.ac + 1) % 0o20))
    }

    pub fn memory(&self) -> Term {
        self.word_at("word E", &self.e)
    }

    /// E itself, with the accumulator that it comes from.
    pub fn immediate(&self) -> Term {
        let (index, offset) = (field::index(self.word), self.word.right());
        let (value, register) = (slot("number", &self.e), slot("word", &format!("{index:o}")));
        let (name, is_number) = match offset {
            _ if self.is_general => ("the number E".to_owned(), true),
            _ if field::is_indirect(self.word) || index == 0 => (value, true),
            0 => (format!("the right half of {register}"), false),
            0o777000.. => (format!("{value} ({register} - {:o})", (1 << 18) - offset), true),
            _ => (format!("{value} ({register} + {offset:o})"), true),
        };
        Term { name, old: self.e.clone(), new: self.e.clone(), is_number }
    }

    /// Where a jump goes.
    pub fn target(&self) -> String {
        self.either("E", slot("code", &self.e))
    }

    /// `, which is 1014`, as a slot of this `kind`.
    pub fn which_is(&self, kind: &str, expression: &str) -> String {
        self.either("", format!(", which is {}", slot(kind, expression)))
    }

    /// `word E gets`, or `word E and AC get` unless the AC field is 0, which here means none.
    pub fn memory_and_any_ac_get(&self) -> String {
        let (memory, ac) = (self.memory().name, self.ac().name);
        match self.ac {
            _ if self.is_general => format!("{memory}, and AC too unless it is number 0, gets"),
            0 => format!("{memory} gets"),
            _ => format!("{memory} and {ac} get"),
        }
    }

    /// `9 bits`.
    pub fn counted(&self, expression: &str, noun: &str) -> String {
        let ending = choose(&format!("{expression} 1 ="), "", "s");
        format!("{} {noun}{ending}", slot("count", expression))
    }
}

pub fn slot(kind: &str, expression: &str) -> String {
    format!("{{{kind} {expression}}}")
}

pub fn choose(condition: &str, then: &str, otherwise: &str) -> String {
    format!("{{if {condition}}}{then}{{else}}{otherwise}{{end}}")
}

/// A template that follows the address of `word` to its end, unless it is a plain number.
pub fn addressing(mut word: Word, read: impl Fn(Addr) -> Word) -> Option<String> {
    let immediate = Voice::actual(word).immediate();
    let is_told = !immediate.is_number && crate::template(word).contains(&immediate.name);
    if is_told || field::is_direct(word) {
        return None;
    }
    let mut text = String::from("its effective address is ");
    for _ in 0..MAX_LINKS {
        let (index, offset) = (field::index(word), word.right());
        let addr = field::indexed_address(word, &read);
        let register = format!("the right half of {{word {index:o}}}");
        let base = read(Addr::new(index.into())).right();
        let sum = match offset {
            _ if index == 0 => String::new(),
            0 => register,
            0o777000.. => format!("{register} ({base:o}) minus {:o}", (1 << 18) - offset),
            _ => format!("{offset:o} plus {register} ({base:o})"),
        };
        if !field::is_indirect(word) {
            let sum = if index == 0 { sum } else { sum + ", which is " };
            return Some(format!("{text}{sum}{addr:o}"));
        }
        let sum = if index == 0 { sum } else { format!(", at {sum}") };
        text += &format!("taken from {{word {addr:o}}}{sum}; there it is ");
        word = read(addr);
    }
    Some(text + "indirect again")
}
