//! Modes: what the marker must know of an object to find its words and its pointers.
//!
//! As in ECL, an object carries no tag. A half-word pointer takes its target's mode from the
//! target's space, through the QMAP. A REF is a whole word, `mode,,address`, and so can address
//! an object in a space that has no mode, or one component of an object.

use std::collections::BTreeMap;
use std::sync::Arc;

use halfword_pdp10::Addr;

use crate::layout::{MAX_MODES, MODES};
use crate::mark::Mark;

/// What one word of an object holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// No pointer.
    Data,
    /// Data in the left half and a pointer in the right.
    Pointer,
    /// Two half-word pointers.
    Pair,
    /// `mode,,address`, or zero. The left half is a [`ModeId::address`]. It is marked as a
    /// pointer, but lies outside the heap and so never changes.
    Ref,
}

impl Field {
    /// The mark that a live word of this kind gets.
    pub const fn mark(self) -> Mark {
        match self {
            Field::Data => Mark::Data,
            Field::Pointer => Mark::Right,
            Field::Pair | Field::Ref => Mark::Both,
        }
    }
}

/// Consecutive words of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Run {
    /// How many, at least one.
    pub count: u32,
    /// What each holds.
    pub field: Field,
}

/// How an object's words are laid out.
///
/// A header is `total words,,0`. Its right half is spare, for collectors that need a field in
/// every object. No pointer may address a header except as its whole object.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// These words and no header. INT and DTPR are structs of one word.
    Struct(Vec<Run>),
    /// A header, then these words once.
    HeadedStruct(Vec<Run>),
    /// A header, then these words for each of any number of elements.
    Sequence(Vec<Run>),
    /// A pair (hash link, properties), a REF (the value), then an ASCIZ name.
    /// The value is its only component.
    Atom,
    /// A CEXPR: a header, n words of code, then n bits in as few words as hold them, from the
    /// sign bit down. A set bit makes that code word a [`Field::Pointer`]. Code lives only in a
    /// space with no mode, so that its addresses of its own words are not traced as objects.
    Code,
}

impl Shape {
    /// Its fields: those of one element, for a sequence. An atom's and code's are not given so.
    pub(crate) fn runs(&self) -> &[Run] {
        match self {
            Shape::Struct(runs) | Shape::HeadedStruct(runs) | Shape::Sequence(runs) => runs,
            Shape::Atom | Shape::Code => &[],
        }
    }

    /// The words that it takes of the machine's table of layouts.
    pub(crate) fn layout_words(&self) -> usize {
        match self {
            Shape::Struct(runs) if matches!(runs[..], [Run { count: 1, .. }]) => 0,
            Shape::Atom | Shape::Code => 0,
            _ => self.runs().len() + 1,
        }
    }
}

/// A named shape.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mode {
    /// Its name, unique in the heap.
    pub name: String,
    /// Its layout.
    pub shape: Shape,
}

/// An index into [`Types::modes`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModeId(pub usize);

impl ModeId {
    /// One word of data.
    pub const INT: ModeId = ModeId(0);
    /// One word of data, read as floating point.
    pub const REAL: ModeId = ModeId(1);
    /// One word with a pointer in its right half.
    pub const PTR: ModeId = ModeId(2);
    /// A dotted pair, `CAR,,CDR`.
    pub const DTPR: ModeId = ModeId(3);
    /// One word, `mode,,address`.
    pub const REF: ModeId = ModeId(4);
    /// See [`Shape::Atom`].
    pub const ATOM: ModeId = ModeId(5);
    /// See [`Shape::Code`].
    pub const CEXPR: ModeId = ModeId(6);
    /// A sequence of data words.
    pub const STRING: ModeId = ModeId(7);

    /// Where its descriptor lies in the machine: the left half of a REF of this mode.
    pub fn address(self) -> Addr {
        MODES + self.0 as u32
    }

    /// The mode whose descriptor would lie at `addr`.
    pub fn at(addr: Addr) -> Option<ModeId> {
        let index = (addr - MODES) as usize;
        (index < MAX_MODES).then_some(ModeId(index))
    }
}

/// A live object. A component that outlives the rest of its object counts as one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Object {
    /// Its first word.
    pub addr: Addr,
    /// Its mode.
    pub mode: ModeId,
    /// Its words, with any header.
    pub size: u32,
}

/// The fields of a mode: of one element, for a sequence.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Layout {
    pub members: Vec<Member<String>>,
    pub words: u32,
    /// How many structs deep it is.
    pub nesting: u32,
}

/// A named field, or a row of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Member<Name> {
    pub name: Name,
    pub mode: ModeId,
    pub count: Option<u32>,
    /// Its first word, counted from the first member's.
    pub offset: u32,
}

/// What is known of a heap that was read or built, but that no collector needs.
#[derive(Clone, Debug, Default)]
pub(crate) struct Declarations {
    /// The fields of each mode. A heap that was made by hand has none.
    pub layouts: Arc<Vec<Layout>>,
    /// Every object, garbage included, ascending. Unknown once the objects have moved.
    pub objects: Option<Arc<Vec<Object>>>,
}

/// Heaps that no collector could tell apart are equal, whatever their fields are called.
impl PartialEq for Declarations {
    fn eq(&self, _: &Declarations) -> bool {
        true
    }
}

impl Eq for Declarations {}

/// What an object heap has beyond a marked one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Types {
    /// The built-in modes, in the order of [`ModeId`]'s constants, then the heap's own.
    pub modes: Vec<Mode>,
    /// For each space, the mode of its objects. A half-word pointer into a space with no mode is
    /// relocated but keeps nothing alive.
    pub space_modes: Vec<Option<ModeId>>,
    /// The roots, as one object on page 0. With no roots, everything is garbage.
    pub roots: Option<(ModeId, Addr)>,
    /// The labels of objects and roots, for messages and pictures.
    pub labels: BTreeMap<Addr, String>,
    pub(crate) declared: Declarations,
}

impl Types {
    /// The built-in modes, with no roots.
    pub fn new(space_modes: Vec<Option<ModeId>>) -> Types {
        let one = |field: Field| vec![Run { count: 1, field }];
        let built_in = [
            ("INT", Shape::Struct(one(Field::Data))),
            ("REAL", Shape::Struct(one(Field::Data))),
            ("PTR", Shape::Struct(one(Field::Pointer))),
            ("DTPR", Shape::Struct(one(Field::Pair))),
            ("REF", Shape::Struct(one(Field::Ref))),
            ("ATOM", Shape::Atom),
            ("CEXPR", Shape::Code),
            ("STRING", Shape::Sequence(one(Field::Data))),
        ];
        let modes = built_in.map(|(name, shape)| Mode { name: name.to_owned(), shape }).into();
        let (labels, declared) = Default::default();
        Types { modes, space_modes, roots: None, labels, declared }
    }
}
