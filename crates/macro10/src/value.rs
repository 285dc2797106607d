//! The value of an expression, and its arithmetic.

use halfword_pdp10::Word;

const INDIRECT_BIT: u64 = 1 << 22;

/// How far a value can be trusted. A result is as doubtful as its most doubtful part.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    #[default]
    Known,
    /// It depends on a label inside a literal, so the layout of a pool must not depend on it.
    Pooled,
    /// It depends on something that pass 1 has yet to meet, or on an error.
    Unknown,
}

/// A word, and what is known about it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Value {
    pub word: Word,
    /// How many times each half includes the origin of relocatable code. The word is already
    /// relocated; this tells `RELOC LABEL` from `RELOC 100`, and keeps literals apart as DEC did.
    pub relocation: Word,
    pub certainty: Certainty,
    /// An `@` was written in it, and has yet to reach a word.
    pub indirect: bool,
}

/// An operator between two values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    And,
    Or,
    Xor,
    Shift,
}

impl Binary {
    /// Higher binds tighter.
    pub fn precedence(self) -> u8 {
        match self {
            Binary::Add | Binary::Subtract => 1,
            Binary::Multiply | Binary::Divide => 2,
            Binary::And | Binary::Or | Binary::Xor => 3,
            Binary::Shift => 4,
        }
    }
}

impl Value {
    pub fn unknown() -> Value {
        Value { certainty: Certainty::Unknown, ..Value::default() }
    }

    pub fn of(word: Word) -> Value {
        Value { word, ..Value::default() }
    }

    pub fn number(number: i64) -> Value {
        Value::of(Word::from_signed(number))
    }

    pub fn address(address: u32, relocatable: bool) -> Value {
        let relocation = Word::new(relocatable.into());
        Value { relocation, ..Value::of(Word::from_halves(0, address)) }
    }

    pub fn is_unknown(self) -> bool {
        self.certainty == Certainty::Unknown
    }

    pub fn is_relocatable(self) -> bool {
        self.relocation != Word::ZERO
    }

    /// Whether the left half only extends the right, so that nothing is lost without it.
    pub fn fits_half(self) -> bool {
        matches!(self.word.left(), 0 | 0o777777)
    }

    /// Combines two values by a function that treats their relocations as it does their words.
    pub fn merge(self, other: Value, function: impl Fn(Word, Word) -> Word) -> Value {
        Value {
            word: function(self.word, other.word),
            relocation: function(self.relocation, other.relocation),
            certainty: self.certainty.max(other.certainty),
            indirect: self.indirect || other.indirect,
        }
    }

    /// Applies a function whose result is absolute.
    pub fn map(self, function: impl Fn(Word) -> Word) -> Value {
        Value { word: function(self.word), relocation: Word::ZERO, ..self }
    }

    pub fn negated(self) -> Value {
        Value::default().apply(Binary::Subtract, self)
    }

    /// Dividing by zero leaves the dividend, as the machine does.
    pub fn apply(self, operator: Binary, other: Value) -> Value {
        let (left, right) = (self.word.signed(), other.word.signed());
        let (left_bases, right_bases) = (self.relocation.signed(), other.relocation.signed());
        let (result, bases) = match operator {
            Binary::Add => (left + right, left_bases + right_bases),
            Binary::Subtract => (left - right, left_bases - right_bases),
            Binary::Multiply => (
                product(left, right),
                left_bases.wrapping_mul(right).wrapping_add(right_bases.wrapping_mul(left)),
            ),
            Binary::Divide => (left.checked_div(right).unwrap_or(left), 0),
            Binary::And => (left & right, 0),
            Binary::Or => (left | right, 0),
            Binary::Xor => (left ^ right, 0),
            Binary::Shift => (shift(self.word, right), shift(self.relocation, right)),
        };
        Value {
            word: Word::from_signed(result),
            relocation: Word::from_signed(bases),
            ..self.merge(other, |word, _| word)
        }
    }

    /// This value as a left half, with a right half of zero.
    pub fn to_left_half(self) -> Value {
        self.merge(self, |word, _| Word::from_halves(word.right(), 0))
    }

    /// Adds an address to the right half, with no carry into the left.
    pub fn plus_address(self, address: Value) -> Value {
        self.merge(address, |word, address| word.with_right(word.right() + address.right()))
    }

    /// Adds `(index)`: its halves swapped, with no carry between them.
    pub fn plus_index(self, index: Value) -> Value {
        self.merge(index, |word, index| {
            Word::from_halves(word.left() + index.right(), word.right() + index.left())
        })
    }

    /// Adds to the field that `mask` covers, wrapping within it.
    pub fn plus_field(self, field: Value, mask: u64) -> Value {
        self.merge(field, |word, field| {
            let sum = word.bits().wrapping_add(field.bits() << mask.trailing_zeros());
            Word::new(word.bits() & !mask | sum & mask)
        })
    }

    /// Turns a pending `@` into the indirect bit.
    pub fn settled(self) -> Value {
        let bit = if self.indirect { INDIRECT_BIT } else { 0 };
        Value { word: Word::new(self.word.bits() | bit), indirect: false, ..self }
    }
}

/// What IMUL leaves: the low 35 bits, and the sign of the 71-bit product.
fn product(left: i64, right: i64) -> i64 {
    let whole = i128::from(left) * i128::from(right);
    let low = (whole & ((1 << 35) - 1)) as i64;
    if whole >> 70 != 0 { low - (1 << 35) } else { low }
}

/// A logical shift, to the right if `count` is negative.
fn shift(word: Word, count: i64) -> i64 {
    match count {
        0..36 => (word.bits() << count) as i64,
        -35..0 => (word.bits() >> -count) as i64,
        _ => 0,
    }
}
