//! An object heap under construction, and the rules that it must keep.
//!
//! The text reader and [`Sketch`](crate::sketch::Sketch) both take these steps: declare modes and
//! spaces, add the objects, allot pages, place the objects, resolve their pointers, and finish.

pub mod identifiers;
pub mod mode_table;
pub mod placer;
pub mod spaces;

use std::collections::BTreeMap;

use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use self::mode_table::{ModeTable, push_run};
use self::placer::Item;
use self::spaces::Spaces;
use crate::error::{HeapError, require};
use crate::layout::LAST_HEAP_PAGE;
use crate::limits::{FIRST_ROOT, MAX_ROOTS, MAX_WORDS};
use crate::modes::Declarations;
use crate::{Field, Heap, Mark, Mode, ModeId, Object, Run, Shape, Types};

/// The space that a heap gets for its code if it declares none.
pub const CODE_SPACE: &str = "UHEAP";
/// No declared mode can have this name.
const ROOTS_MODE: &str = "(roots)";

/// What a pointer addresses. An object is an index into [`Draft::items`].
#[derive(Clone, Copy)]
pub enum Pointee {
    /// NIL, or a word that is not the heap's.
    Outside(Addr),
    Whole(usize),
    /// The component of `mode` that begins `offset` words into the object.
    Part {
        object: usize,
        offset: u32,
        mode: ModeId,
    },
}

pub struct Draft<'m> {
    pub modes: &'m ModeTable,
    pub spaces: Spaces,
    pub items: Vec<Item>,
    /// If not, each mode that is used gets a space.
    has_declared_spaces: bool,
    /// The words of all the items.
    words: u32,
}

impl<'m> Draft<'m> {
    pub fn new(modes: &'m ModeTable, spaces: Spaces) -> Draft<'m> {
        let has_declared_spaces = !spaces.list.is_empty();
        Draft { modes, spaces, items: Vec::new(), has_declared_spaces, words: 0 }
    }

    /// The space for an object of `mode` that asks for no particular place.
    pub fn default_space(&mut self, mode: ModeId) -> Result<usize, HeapError> {
        let (own, name) = (Some(mode).filter(|&it| it != ModeId::CEXPR), self.modes.name(mode));
        let holding = |held| self.spaces.modes.iter().position(|&other| other == held);
        match holding(own) {
            Some(space) => Ok(space),
            None if self.has_declared_spaces => {
                holding(None).ok_or_else(|| HeapError::NoSpaceFor(name.to_owned()))
            }
            None => self.spaces.declare(if own.is_some() { name } else { CODE_SPACE }, own),
        }
    }

    /// The space that `addr` is in.
    pub fn space_at(&self, addr: Addr) -> Result<usize, HeapError> {
        require((1..=LAST_HEAP_PAGE).contains(&addr.page()), || HeapError::OutsideHeap(addr))?;
        self.spaces.owners.of(addr.page()).ok_or(HeapError::InNoSpace(addr))
    }

    /// Gives `space` back if it may hold an object of `mode`.
    pub fn admit(&self, space: usize, mode: ModeId) -> Result<usize, HeapError> {
        match self.spaces.modes[space] {
            Some(held) if held != mode => Err(HeapError::WrongSpace {
                space: self.spaces.name(space),
                held: self.modes.name(held).to_owned(),
                mode: self.modes.name(mode).to_owned(),
            }),
            _ => Ok(space),
        }
    }

    /// Adds an item, unless that makes more words than a heap has. This bounds all later work.
    pub fn add(&mut self, item: Item) -> Result<(), HeapError> {
        require(item.size <= MAX_WORDS - self.words, || HeapError::TooManyWords)?;
        self.words += item.size;
        self.items.push(item);
        Ok(())
    }

    /// If `space` lists no page, gives it the lowest adjacent movable pages that hold its items.
    pub fn allot_pages(&mut self, space: usize) -> Result<(), HeapError> {
        let spaces = &mut self.spaces;
        if !spaces.list[space].pages.is_empty() {
            return Ok(());
        }
        let sizes = self.items.iter().filter(|item| item.space() == space).map(|item| item.size);
        let pages = sizes.sum::<u32>().div_ceil(PAGE_WORDS);
        let mut runs = (spaces.relpag..=LAST_HEAP_PAGE + 1).map(|first| first..first + pages);
        let is_unused = |page| page <= LAST_HEAP_PAGE && spaces.owners.of(page).is_none();
        let run = runs.find(|run| run.clone().all(is_unused));
        let mut run =
            run.ok_or_else(|| HeapError::NoPagesFor { space: spaces.name(space), pages })?;
        run.try_for_each(|page| spaces.claim(space, page))
    }

    /// Whether the object's space has a mode, so that a half word can point to it.
    fn is_typed(&self, object: usize) -> bool {
        self.spaces.modes[self.items[object].space()].is_some()
    }

    /// An address that is not the heap's, if a pointer may hold it.
    fn outside(&self, addr: Addr) -> Result<Addr, HeapError> {
        let page = addr.page();
        let is_outside = page < self.spaces.relpag && self.spaces.owners.of(page).is_none();
        require(is_outside, || HeapError::BareAddress(addr)).map(|()| addr)
    }

    /// A half-word pointer in `holder`. The marker must get its target's mode from the QMAP, but
    /// code may address its own words. An error calls the target `name`.
    pub fn half(
        &self,
        holder: usize,
        pointee: Pointee,
        name: impl FnOnce() -> String,
    ) -> Result<Addr, HeapError> {
        let is_own_code = |object| object == holder && self.items[holder].mode == ModeId::CEXPR;
        match pointee {
            Pointee::Outside(addr) => self.outside(addr),
            Pointee::Whole(object) if self.is_typed(object) || is_own_code(object) => {
                Ok(self.items[object].addr)
            }
            Pointee::Whole(object) => Err(HeapError::HalfToUntyped {
                target: name(),
                mode: self.modes.name(self.items[object].mode).to_owned(),
                space: self.spaces.name(self.items[object].space()),
            }),
            Pointee::Part { object, offset, .. } if is_own_code(object) => {
                Ok(self.items[object].addr + offset)
            }
            Pointee::Part { .. } => Err(HeapError::HalfToComponent),
        }
    }

    /// A REF: `mode,,address`, or zero for NIL.
    pub fn reference(&self, pointee: Pointee) -> Result<Word, HeapError> {
        let (object, offset, mode) = match pointee {
            Pointee::Outside(addr) => {
                require(self.outside(addr)?.get() == 0, || HeapError::RefToOutside)?;
                return Ok(Word::ZERO);
            }
            Pointee::Whole(object) => (object, 0, self.items[object].mode),
            Pointee::Part { object, offset, mode } => match self.items[object].mode {
                ModeId::CEXPR => return Err(HeapError::RefIntoCode),
                ModeId::ATOM if offset == 0 => return Err(HeapError::RefToAtomLinks),
                _ => (object, offset, mode),
            },
        };
        Ok(Word::from_halves(mode.address().get(), (self.items[object].addr + offset).get()))
    }

    /// A root, which is a half word if it can be.
    pub fn root(&self, pointee: Pointee) -> Result<(Field, Word), HeapError> {
        let addr = match pointee {
            Pointee::Outside(addr) => self.outside(addr)?,
            Pointee::Whole(object) if self.is_typed(object) => self.items[object].addr,
            _ => return Ok((Field::Ref, self.reference(pointee)?)),
        };
        Ok((Field::Pointer, Word::from_halves(0, addr.get())))
    }

    /// Gives `heap`, which holds the objects' words, its roots, modes, labels and marks.
    /// Each root comes with its target's name. `labels` has an entry for each item.
    pub fn finish<'a>(
        &self,
        mut heap: Heap,
        roots: &[((Field, Word), impl std::fmt::Display)],
        labels: impl Iterator<Item = Option<&'a str>>,
    ) -> Result<Heap, HeapError> {
        require(roots.len() <= MAX_ROOTS, || HeapError::TooManyRoots)?;
        let (mut runs, mut root_labels) = (Vec::new(), Vec::new());
        for (addr, &((field, word), ref name)) in FIRST_ROOT.span(MAX_ROOTS as u32).zip(roots) {
            heap.set(addr, word, Mark::Free);
            push_run(&mut runs, Run { count: 1, field });
            root_labels.push((addr, format!("root {name}")));
        }
        let mut modes = self.modes.modes.clone();
        let roots = (!runs.is_empty()).then(|| {
            modes.push(Mode { name: ROOTS_MODE.to_owned(), shape: Shape::Struct(runs) });
            (ModeId(modes.len() - 1), FIRST_ROOT)
        });

        let labels = self.items.iter().zip(labels);
        let labels = labels.filter_map(|(item, label)| Some((item.addr, label?.to_owned())));
        let labels = BTreeMap::from_iter(root_labels.into_iter().chain(labels));
        let extent = |&Item { addr, mode, size, .. }: &Item| Object { addr, mode, size };
        let mut objects = Vec::from_iter(self.items.iter().filter(|it| !it.is_gap()).map(extent));
        objects.sort_by_key(|object| object.addr);
        let layouts = self.modes.layouts.clone();
        let declared = Declarations { layouts, objects: Some(objects.into()) };

        let space_modes = self.spaces.modes.clone();
        heap.types = Some(Types { modes, space_modes, roots, labels, declared });
        heap.validate_layout()?;
        heap.mark_from_roots();
        Ok(heap)
    }
}
