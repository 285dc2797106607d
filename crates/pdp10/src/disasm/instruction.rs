//! One word as a statement.

use super::symbols::Symbols;
use crate::opcodes::{self, CALLI, Kind};
use crate::{Addr, Word, field};

/// A left half from here up is a small negative count far more often than a device above 700.
const NEGATIVE_COUNTS: u32 = 0o770000;

/// An offset or a shift count from here up is shown as negative.
const NEGATIVE_OFFSETS: u32 = 0o777000;

/// Below this, that a number equals a symbol is most likely chance.
const SMALL_NUMBERS: u32 = 0o140;

/// What an instruction does with its effective address, and so which names suit it.
#[derive(Clone, Copy, PartialEq)]
enum Operand {
    /// It reads, writes or jumps there.
    Place,
    /// It takes it as a value, which may be an address.
    Immediate,
    /// It takes it as bits, or as a function's number.
    Mask,
    /// It shifts or scales by it.
    Count,
}

impl Operand {
    fn of(opcode: u32) -> Operand {
        match opcode {
            0o132 | 0o240..=0o242 | 0o244..=0o246 => Operand::Count,
            0o041 | 0o047 | 0o060 | 0o061 | 0o063..=0o065 | 0o070..=0o072 => Operand::Mask,
            0o074 | 0o075 => Operand::Mask,
            0o140..=0o177 if opcode & 7 == 5 => Operand::Mask,
            0o400..=0o477 if opcode & 3 == 1 => Operand::Mask,
            0o600..=0o677 if opcode & 0o10 == 0 => Operand::Mask,
            0o200..=0o237 | 0o270..=0o277 | 0o500..=0o577 if opcode & 3 == 1 => Operand::Immediate,
            0o300..=0o307 => Operand::Immediate,
            _ => Operand::Place,
        }
    }
}

/// Whether a zero accumulator field means "none", and so is left out.
fn accumulator_is_optional(opcode: u32) -> bool {
    match opcode {
        0o001..=0o037 | 0o133 | 0o254..=0o256 | 0o264 => true,
        0o330..=0o337 | 0o350..=0o357 | 0o370..=0o377 => true,
        0o402 | 0o462 | 0o476 | 0o300 | 0o304 => true,
        0o200..=0o217 | 0o500..=0o577 => opcode & 3 == 3,
        _ => false,
    }
}

/// Whether the accumulator field is a channel or a function, and so has no name.
fn accumulator_is_number(opcode: u32) -> bool {
    matches!(opcode, 0o041 | 0o050..=0o077 | 0o254 | 0o255)
}

/// Whether the effective address is commonly left out.
fn address_is_optional(opcode: u32) -> bool {
    matches!(opcode, 0o056 | 0o057 | 0o066..=0o071 | 0o255 | 0o263 | 0o300 | 0o304 | 0o400 | 0o474)
}

impl Symbols {
    /// `word` as an instruction, or as `left,,right` if it is none, with names for numbers.
    pub fn instruction(&self, word: Word) -> String {
        let statement = self.io(word).or_else(|| self.named_call(word));
        let statement = statement.or_else(|| self.ordinary(word));
        statement.map_or_else(|| self.data(word), |text| text.trim_end().to_owned())
    }

    fn io(&self, word: Word) -> Option<String> {
        let name = opcodes::io_name(word).filter(|_| word.left() < NEGATIVE_COUNTS)?;
        let device = word.left() >> 6 & 0o774;
        let takes_bits = matches!(name, "CONO" | "CONSZ" | "CONSO");
        let operand = if takes_bits { Operand::Mask } else { Operand::Place };
        Some(format!("{name} {device:o},{}", self.operand(word, operand)))
    }

    fn named_call(&self, word: Word) -> Option<String> {
        let (opcode, accumulator) = (field::opcode(word), u32::from(field::accumulator(word)));
        if opcode != CALLI {
            return None;
        }
        let call = word.with_left(word.left() & !0o740);
        let found =
            opcodes::all().find(|known| known.kind == Kind::MonitorCall && known.word == call);
        let name = found.map(|known| known.name).filter(|name| !self.defines(name))?;
        Some(match accumulator {
            0 => name.to_owned(),
            _ => format!("{name} {},", self.register(accumulator)),
        })
    }

    fn ordinary(&self, word: Word) -> Option<String> {
        let (opcode, accumulator) = (field::opcode(word), u32::from(field::accumulator(word)));
        let has_address = word.left() & 0o37 != 0 || word.right() != 0;
        let operand = self.operand(word, Operand::of(opcode));
        if let Some(alias) = opcodes::alias(word).filter(|alias| !self.defines(alias)) {
            return Some(if has_address { format!("{alias} {operand}") } else { alias.to_owned() });
        }
        let name = opcodes::name(opcode).or_else(|| self.operator(opcode))?;
        let operand = if has_address || !address_is_optional(opcode) { &operand } else { "" };
        Some(if accumulator == 0 && accumulator_is_optional(opcode) {
            format!("{name} {operand}")
        } else if accumulator_is_number(opcode) {
            format!("{name} {accumulator:o},{operand}")
        } else {
            format!("{name} {},{operand}", self.register(accumulator))
        })
    }

    /// It begins with a digit or a sign, since a symbol there could be taken for an operator.
    fn data(&self, word: Word) -> String {
        match (word.left(), self.exact(word.right())) {
            (0, None) => format!("{word:o}"),
            (0o777777, _) if word.right() >= NEGATIVE_OFFSETS => format!("-{:o}", -word.signed()),
            (left, Some(name)) => format!("{},,{name}", signed(left, NEGATIVE_COUNTS)),
            (left, None) => format!("{},,{:o}", signed(left, NEGATIVE_COUNTS), word.right()),
        }
    }

    fn operand(&self, word: Word, kind: Operand) -> String {
        let (is_indirect, index, y) =
            (field::is_indirect(word), u32::from(field::index(word)), word.right());
        let address = match kind {
            _ if index != 0 && y == 0 => String::new(),
            _ if index != 0 => self.name_or_number(y),
            _ if is_indirect => self.address(Addr::new(y)),
            Operand::Place => self.address(Addr::new(y)),
            Operand::Immediate => self.name_or_number(y),
            Operand::Mask => format!("{y:o}"),
            Operand::Count => signed(y, NEGATIVE_OFFSETS),
        };
        let at = if is_indirect { "@" } else { "" };
        match index {
            0 => format!("{at}{address}"),
            _ => format!("{at}{address}({})", self.register(index)),
        }
    }

    fn name_or_number(&self, value: u32) -> String {
        self.exact(value).map_or_else(|| signed(value, NEGATIVE_OFFSETS), str::to_owned)
    }

    /// The name of a number that may or may not be an address.
    fn exact(&self, value: u32) -> Option<&str> {
        self.name_of(Addr::new(value)).filter(|_| value >= SMALL_NUMBERS)
    }

    fn register(&self, number: u32) -> String {
        self.accumulator(number).map_or_else(|| format!("{number:o}"), str::to_owned)
    }
}

fn signed(half: u32, negative_from: u32) -> String {
    if half >= negative_from { format!("-{:o}", (1 << 18) - half) } else { format!("{half:o}") }
}
