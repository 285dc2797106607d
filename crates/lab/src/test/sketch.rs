//! A test heap in a form that is easy to build and to cut down.

use std::ops::Range;

use halfword_heap::layout::{DEFAULT_GRAIN, MODES};
use halfword_heap::{Field, Heap, Mark, ParseError, parse};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::modes::ModeRef;

const FIRST_ROOT: Addr = Addr::new(0o140);
/// The roots fill the rest of page 0 at most.
pub const MAX_ROOTS: usize = 0o1000 - FIRST_ROOT.index();

#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    /// In the marked form every object is live, and may also lie among the roots.
    pub is_marked: bool,
    pub relpag: u32,
    pub grain: u32,
    pub spaces: Vec<Space>,
    pub objects: Vec<Object>,
    pub roots: Vec<Target>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    pub mode: Option<ModeRef>,
    pub pages: Vec<u32>,
    pub reserve: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    pub mode: ModeRef,
    pub addr: u32,
    pub length: u32,
    pub slots: Vec<Slot>,
}

/// One field of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    pub field: Field,
    /// Only the halves that hold no pointer count.
    pub data: Word,
    /// The right half's pointer, then a pair's left.
    pub targets: [Target; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// An address on no space's page.
    Outside(u32),
    /// An index into [`Sketch::objects`].
    Whole(u32),
    /// An object, and one of its slots.
    Part(u32, u32),
}

pub const NIL: Target = Target::Outside(0);

impl Target {
    pub fn object(self) -> Option<usize> {
        match self {
            Target::Outside(_) => None,
            Target::Whole(object) | Target::Part(object, _) => Some(object as usize),
        }
    }
}

impl Slot {
    /// How many of its targets count.
    pub fn pointers(&self) -> usize {
        match self.field {
            Field::Data => 0,
            Field::Pointer | Field::Ref => 1,
            Field::Pair => 2,
        }
    }
}

impl Object {
    /// One whose data is zero and whose pointers are NIL.
    pub fn new(mode: ModeRef, addr: u32, length: u32) -> Object {
        let fields = mode.fields.iter().cycle().take(mode.slots(length) as usize);
        let slots = fields.map(|&(_, field)| Slot { field, data: Word::ZERO, targets: [NIL; 2] });
        Object { mode, addr, length, slots: slots.collect() }
    }

    pub fn size(&self) -> u32 {
        self.mode.size(self.length)
    }

    pub fn page(&self) -> u32 {
        self.addr / PAGE_WORDS
    }

    pub fn slot_address(&self, slot: u32) -> u32 {
        self.addr + self.mode.header_words() + slot
    }
}

impl Sketch {
    pub fn new(is_marked: bool) -> Sketch {
        let (spaces, objects, roots) = Default::default();
        Sketch { is_marked, relpag: 1, grain: DEFAULT_GRAIN, spaces, objects, roots }
    }

    pub fn owner(&self, page: u32) -> Option<usize> {
        self.spaces.iter().position(|space| space.pages.binary_search(&page).is_ok())
    }

    /// The addresses of a space's runs of adjacent pages, cut at RELPAG. No object leaves its run.
    pub fn runs(&self, space: usize) -> Vec<Range<u32>> {
        let pages = &self.spaces[space].pages;
        let runs = pages.chunk_by(|&page, &next| next == page + 1 && next != self.relpag);
        runs.map(|run| run[0] * PAGE_WORDS..(run[0] + run.len() as u32) * PAGE_WORDS).collect()
    }

    /// Every pointer, the roots included.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut Target> {
        let slots = self.objects.iter_mut().flat_map(|object| &mut object.slots);
        slots.flat_map(|slot| &mut slot.targets).chain(&mut self.roots)
    }

    /// The objects' indices, in the order of their addresses.
    pub fn ascending(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.objects.len());
        order.sort_by_key(|&index| self.objects[index].addr);
        order
    }

    /// Slides the objects of each run down until no unallocated word is below any.
    pub fn close_gaps(&mut self) {
        let order = self.ascending();
        for run in Vec::from_iter((0..self.spaces.len()).flat_map(|space| self.runs(space))) {
            let mut next = run.start;
            for &index in &order {
                let object = &mut self.objects[index];
                if run.contains(&object.addr) {
                    object.addr = next;
                    next += object.size();
                }
            }
        }
    }

    /// The heap. An object heap is read from its text, and so is checked as any file is.
    pub fn heap(&self) -> Result<Heap, ParseError> {
        if self.is_marked { Ok(self.marked_heap()) } else { parse("test", &self.text()) }
    }

    /// The heap as a file.
    pub fn text(&self) -> String {
        if self.is_marked { self.marked_heap().to_marked_text() } else { self.object_text() }
    }

    fn address(&self, target: Target) -> u32 {
        match target {
            Target::Outside(addr) => addr,
            Target::Whole(object) => self.objects[object as usize].addr,
            Target::Part(object, slot) => self.objects[object as usize].slot_address(slot),
        }
    }

    fn marked_heap(&self) -> Heap {
        let spaces = self.spaces.iter().zip(self.space_names()).map(|(space, name)| {
            let mut named = halfword_heap::Space::new(name, space.pages.clone());
            named.reserve = space.reserve;
            named
        });
        let mut heap = Heap::new(self.relpag, spaces.collect());
        for (addr, &root) in FIRST_ROOT.span(MAX_ROOTS as u32).zip(&self.roots) {
            heap.set(addr, Word::from_halves(0, self.address(root)), Mark::Right);
        }
        for object in &self.objects {
            if object.mode.header_words() == 1 {
                heap.set(Addr::new(object.addr), Word::from_halves(object.size(), 0), Mark::Data);
            }
            for (index, slot) in (0..).zip(&object.slots) {
                let [right, left] = slot.targets.map(|target| self.address(target));
                let word = match slot.field {
                    Field::Data => slot.data,
                    Field::Pointer => slot.data.with_right(right),
                    Field::Pair => Word::from_halves(left, right),
                    Field::Ref => Word::from_halves(MODES.get(), right),
                };
                heap.set(Addr::new(object.slot_address(index)), word, slot.field.mark());
            }
        }
        heap
    }
}
