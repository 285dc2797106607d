//! The few fields that ECL's compactor changes although its bitmap does not mark them.

use halfword_pdp10::{Addr, Word};

use super::addresses::*;
use super::tables::Memory;

/// Bit 14 of a hash table's second word, "needs rehashing". It is copied from bit 13.
const REHASH: u64 = 1 << (35 - 14);

/// A field, and how compaction changes it.
#[derive(Clone, Copy)]
pub(super) enum Field {
    LeftPointer,
    RightPointer,
    NegatedPointer,
    RehashBit,
}

impl Field {
    /// The address that this field of `word` points to.
    pub fn target(self, word: Word) -> Option<Addr> {
        match self {
            Field::LeftPointer => Some(Addr::new(word.left())),
            Field::RightPointer => Some(Addr::new(word.right())),
            Field::NegatedPointer => Some(Addr::new(word.right().wrapping_neg())),
            Field::RehashBit => None,
        }
    }

    /// `word` with this field as compaction should leave it.
    pub fn updated(self, word: Word, relocate: impl Fn(Addr) -> Addr) -> Word {
        let moved = self.target(word).map(relocate).unwrap_or_default().get();
        match self {
            Field::LeftPointer => word.with_left(moved),
            Field::RightPointer => word.with_right(moved),
            Field::NegatedPointer => word.with_right(moved.wrapping_neg()),
            Field::RehashBit => self.copied(Word::new(word.bits() >> 1), word),
        }
    }

    /// `to`, with this field taken from `from`.
    pub fn copied(self, from: Word, to: Word) -> Word {
        match self {
            Field::LeftPointer => to.with_left(from.left()),
            Field::RightPointer | Field::NegatedPointer => to.with_right(from.right()),
            Field::RehashBit => Word::new(to.bits() & !REHASH | from.bits() & REHASH),
        }
    }
}

/// Every such field, by its address in `memory`, which is as the compactor finds it.
pub(super) fn fields(memory: &Memory) -> Vec<(Addr, Field)> {
    let roots = UNMARKED_ROOTS.into_iter().flatten();
    let mut fields: Vec<_> = roots.map(|addr| (Addr::new(addr), Field::RightPointer)).collect();
    fields.push((PTHRNG, Field::LeftPointer));
    for path in memory.chain(PTHRNG, PTHRNG) {
        let block = Addr::new(memory.word(path + 2).right());
        fields.extend(path.span(3).map(|addr| (addr, Field::RightPointer)));
        fields.push((block + BLOCK_LEFT, Field::LeftPointer));
        fields.extend(BLOCK_RIGHT.map(|offset| (block + offset, Field::RightPointer)));
        fields.extend(BLOCK_NEGATED.map(|offset| (block + offset, Field::NegatedPointer)));
    }
    fields.extend(memory.chain(HSHLST, Addr::new(0)).map(|table| (table + 1, Field::RehashBit)));
    fields
}
