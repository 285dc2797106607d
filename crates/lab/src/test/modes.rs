//! The modes that test heaps are made of.

use halfword_heap::Field::{self, Data, Pair, Pointer, Ref};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Struct,
    Headed,
    Sequence,
    Atom,
    Code,
}

#[derive(Debug, PartialEq, Eq)]
pub struct Mode {
    pub name: &'static str,
    pub kind: Kind,
    /// Those of one element, for a sequence or code. A built-in mode's have no names.
    pub fields: &'static [(&'static str, Field)],
}

pub type ModeRef = &'static Mode;

const fn mode(name: &'static str, kind: Kind, fields: &'static [(&'static str, Field)]) -> Mode {
    Mode { name, kind, fields }
}

pub const INT: ModeRef = &mode("INT", Kind::Struct, &[("", Data)]);
pub const PTR: ModeRef = &mode("PTR", Kind::Struct, &[("", Pointer)]);
pub const DTPR: ModeRef = &mode("DTPR", Kind::Struct, &[("", Pair)]);
pub const REF: ModeRef = &mode("REF", Kind::Struct, &[("", Ref)]);
pub const ATOM: ModeRef = &mode("ATOM", Kind::Atom, &[("", Pair), ("", Ref)]);
pub const CEXPR: ModeRef = &mode("CEXPR", Kind::Code, &[("", Data)]);
pub const STRING: ModeRef = &mode("STRING", Kind::Sequence, &[("", Data)]);
pub const TAG: ModeRef = &mode("TAG", Kind::Headed, &[]);
pub const LINK: ModeRef = &mode("LINK", Kind::Headed, &[("next", Pointer)]);
pub const NODE: ModeRef =
    &mode("NODE", Kind::Headed, &[("left", Pointer), ("right", Pointer), ("key", Data)]);
pub const CONS: ModeRef = &mode("CONS", Kind::Headed, &[("key", Data), ("kids", Pair)]);
pub const BOX: ModeRef = &mode("BOX", Kind::Headed, &[("key", Data), ("item", Ref)]);
pub const ENTRY: ModeRef = &mode("ENTRY", Kind::Struct, &[("key", Data), ("next", Pointer)]);
pub const RECORD: ModeRef = &mode(
    "RECORD",
    Kind::Struct,
    &[("next", Pointer), ("x", Data), ("y", Data), ("item", Ref), ("kids", Pair)],
);
pub const ROW: ModeRef = &mode("ROW", Kind::Sequence, &[("item", Pointer)]);
pub const PAIRS: ModeRef = &mode("PAIRS", Kind::Sequence, &[("item", Pair)]);
pub const REFS: ModeRef = &mode("REFS", Kind::Sequence, &[("item", Ref)]);
pub const TABLE: ModeRef = &mode("TABLE", Kind::Sequence, &[("key", Data), ("value", Pointer)]);

pub const ALL: &[ModeRef] = &[
    INT, PTR, DTPR, REF, ATOM, CEXPR, STRING, TAG, LINK, NODE, CONS, BOX, ENTRY, RECORD, ROW,
    PAIRS, REFS, TABLE,
];

impl Mode {
    pub fn is_built_in(&self) -> bool {
        self.fields.first().is_some_and(|(name, _)| name.is_empty())
    }

    pub fn header_words(&self) -> u32 {
        u32::from(!matches!(self.kind, Kind::Struct | Kind::Atom))
    }

    /// Whether each of its objects has a length of its own.
    pub fn has_length(&self) -> bool {
        !matches!(self.kind, Kind::Struct | Kind::Headed)
    }

    /// How many fields an object of this length has. An atom's length is its name's.
    pub fn slots(&self, length: u32) -> u32 {
        let is_repeated = matches!(self.kind, Kind::Sequence | Kind::Code);
        self.fields.len() as u32 * if is_repeated { length } else { 1 }
    }

    /// All the words of an object of this length.
    pub fn size(&self, length: u32) -> u32 {
        let trailer = match self.kind {
            Kind::Atom => length / 5 + 1,
            Kind::Code => length.div_ceil(36),
            _ => 0,
        };
        self.header_words() + self.slots(length) + trailer
    }
}
