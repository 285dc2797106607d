//! The objects of an object heap: their words, and which are reachable.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::iter::repeat_n;

use halfword_pdp10::{Addr, Word};

use crate::encoding::{CODE_BITS_PER_WORD, code_words};
use crate::{Field, Heap, ModeId, Object, Paged, Run, Shape, Types};

/// The last of a word's five characters, which is zero only where a name ends.
const LAST_CHARACTER: u64 = 0o376;

/// A live REF to a part of a larger object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComponentPointer {
    /// The word that holds the REF.
    pub slot: Addr,
    /// The component's first word.
    pub target: Addr,
    /// The live object that holds the component, which may be just the component.
    pub within: Object,
}

/// Reads a heap's words by their modes.
pub(crate) struct ObjectReader<'h> {
    heap: &'h Heap,
    types: &'h Types,
    owners: Vec<Option<usize>>,
}

impl<'h> ObjectReader<'h> {
    pub fn new(heap: &'h Heap, types: &'h Types) -> ObjectReader<'h> {
        ObjectReader { heap, types, owners: heap.page_owners() }
    }

    /// The mode that the QMAP gives `addr`.
    #[inline]
    fn space_mode(&self, addr: Addr) -> Option<ModeId> {
        self.types.space_modes[self.owners[addr.page() as usize]?]
    }

    /// The mode of what `target`, a pointer in `word`, keeps alive. It may keep nothing alive.
    #[inline]
    pub fn target_mode(&self, field: Field, word: Word, target: Addr) -> Option<ModeId> {
        if field != Field::Ref {
            return self.space_mode(target);
        }
        self.owners[target.page() as usize]?;
        ModeId::at(Addr::new(word.left())).filter(|mode| mode.0 < self.types.modes.len())
    }

    /// Replaces `fields` with what each word of the `mode` at `addr` holds.
    #[inline]
    pub fn read_fields(&self, addr: Addr, mode: ModeId, fields: &mut Vec<Field>) {
        fields.clear();
        match &self.types.modes[mode.0].shape {
            Shape::Struct(runs) if matches!(runs[..], [Run { count: 1, .. }]) => {
                fields.push(runs[0].field);
            }
            shape => self.read_longer(addr, shape, fields),
        }
    }

    fn read_longer(&self, addr: Addr, shape: &Shape, fields: &mut Vec<Field>) {
        let after_header = self.heap.word(addr).left().saturating_sub(1);
        let add = |fields: &mut Vec<Field>, runs: &[Run]| {
            runs.iter().for_each(|run| (0..run.count).for_each(|_| fields.push(run.field)));
        };
        match shape {
            Shape::Struct(runs) => add(fields, runs),
            Shape::HeadedStruct(runs) | Shape::Sequence(runs) => {
                fields.push(Field::Data);
                while fields.len() <= after_header as usize && runs.iter().any(|it| it.count > 0) {
                    add(fields, runs);
                }
                fields.truncate(after_header as usize + 1);
            }
            Shape::Atom => {
                let goes_on = |&at: &u32| self.heap.word(addr + at).bits() & LAST_CHARACTER != 0;
                fields.extend([Field::Pair, Field::Ref]);
                fields.extend(repeat_n(Field::Data, (2..).take_while(goes_on).count() + 1));
            }
            Shape::Code => {
                let code_words = code_words(after_header + 1);
                fields.resize(after_header as usize + 1, Field::Data);
                for index in 0..code_words {
                    let bits = self.heap.word(addr + 1 + code_words + index / CODE_BITS_PER_WORD);
                    if bits.bits() >> (35 - index % CODE_BITS_PER_WORD) & 1 == 1 {
                        fields[1 + index as usize] = Field::Pointer;
                    }
                }
            }
        }
    }

    /// Walks the graph from the roots. `on_target` gets each object or component that a pointer
    /// addresses, once for each mode that it is addressed in. `on_word` gets each live word once.
    pub fn trace(&self, mut on_target: impl FnMut(Object), mut on_word: impl FnMut(Addr, Field)) {
        let mut reached = Paged::<bool>::default();
        let mut visited = Visited::new();
        let mut pending = Vec::from_iter(self.types.roots);
        let mut fields = Vec::new();
        while let Some((mode, addr)) = pending.pop() {
            self.read_fields(addr, mode, &mut fields);
            if Some((mode, addr)) != self.types.roots {
                on_target(Object { addr, mode, size: fields.len() as u32 });
            }
            for (slot, &field) in addr.span(fields.len() as u32).zip(&fields) {
                if std::mem::replace(&mut reached[slot], true) {
                    continue;
                }
                on_word(slot, field);
                let word = self.heap.word(slot);
                field.mark().pointers(word).for_each(|target| {
                    if let Some(mode) = self.target_mode(field, word, target)
                        && visited.insert(target, mode)
                    {
                        pending.push((mode, target));
                    }
                });
            }
        }
    }

    /// Every word reached, with what it holds.
    fn reached_words(&self) -> Vec<(Addr, Field)> {
        let mut words = Vec::new();
        self.trace(|_| {}, |addr, field| words.push((addr, field)));
        words
    }
}

/// A set of addresses with modes. An address has a second mode only as a component, which is rare.
pub(crate) struct Visited {
    /// For each address, one more than the index of its first mode, or zero.
    first: Paged<u16>,
    others: HashSet<(Addr, ModeId)>,
}

impl Visited {
    pub fn new() -> Visited {
        Visited { first: Paged::default(), others: HashSet::new() }
    }

    /// Whether the pair is new.
    #[inline]
    pub fn insert(&mut self, addr: Addr, mode: ModeId) -> bool {
        let (first, code) = (&mut self.first[addr], mode.0 as u16 + 1);
        if *first == 0 {
            *first = code;
            return true;
        }
        *first != code && self.others.insert((addr, mode))
    }
}

impl Heap {
    /// Marks an object heap afresh, after its words have changed, and gives each word reached with
    /// what it holds. A marked heap is left as it is.
    pub fn mark_from_roots(&mut self) -> Vec<(Addr, Field)> {
        let Some(types) = &self.types else { return Vec::new() };
        let reached = ObjectReader::new(self, types).reached_words();
        self.clear_marks();
        reached.iter().for_each(|&(addr, field)| self.set_mark(addr, field.mark()));
        reached
    }

    /// An object heap's live objects, ascending. They hold every live word but the roots, once.
    /// A marked heap has none.
    pub fn objects(&self) -> Vec<Object> {
        let Some(types) = &self.types else { return Vec::new() };
        let mut objects = Vec::new();
        ObjectReader::new(self, types).trace(|object| objects.push(object), |_, _| {});
        // A mode is declared after those inside it, so of two with one extent the later is whole.
        objects.sort_unstable_by_key(|object| (object.addr, Reverse((object.size, object.mode))));
        objects.dedup_by(|inner, outer| inner.addr - outer.addr < outer.size);
        objects
    }

    /// An object heap's pointers to components, ascending by slot: the REFs to a part of a live
    /// object, or to a part of a cell in a space that has a mode.
    pub fn component_pointers(&self) -> Vec<ComponentPointer> {
        let Some(types) = &self.types else { return Vec::new() };
        let (reader, objects) = (ObjectReader::new(self, types), self.objects());
        let component = |(slot, _): (Addr, Field)| {
            let word = self.word(slot);
            let target = Addr::new(word.right());
            let mode = reader.target_mode(Field::Ref, word, target)?;
            let following = objects.partition_point(|object| object.addr <= target);
            let within = objects[following.checked_sub(1)?];
            let whole_mode = reader.space_mode(target).unwrap_or(within.mode);
            (target != within.addr || mode != whole_mode).then_some(ComponentPointer {
                slot,
                target,
                within,
            })
        };
        let refs = reader.reached_words().into_iter().filter(|&(_, field)| field == Field::Ref);
        let mut pointers: Vec<_> = refs.filter_map(component).collect();
        pointers.sort_unstable_by_key(|pointer| pointer.slot);
        pointers
    }

    /// `addr` for a message: with its label if it has one, as in ``003010 (`list`)``.
    pub fn describe(&self, addr: Addr) -> String {
        match self.types.as_ref().and_then(|types| types.labels.get(&addr)) {
            Some(label) => format!("{addr} (`{label}`)"),
            None => addr.to_string(),
        }
    }
}
