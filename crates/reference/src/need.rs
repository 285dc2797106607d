//! What a collector may declare that it needs of a heap: the Rust side of `asm/common/needs.mac`.

mod objects;

use halfword_heap::{Heap, HeapError, HeapNames, Mark, ModeId, Object, Shape, Types};
use halfword_pdp10::Addr;

use self::objects::holder;
pub(crate) use self::objects::name;

/// Why a collector cannot take a heap: the object, and the rule that it breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{obstacle}; the rule is: {rule}")]
pub struct Refusal {
    obstacle: String,
    rule: &'static str,
    need: Option<Need>,
}

impl Refusal {
    /// For a `rule` that is no [`Need`]. The `obstacle` says what in the heap breaks it.
    pub fn new(obstacle: impl Into<String>, rule: &'static str) -> Refusal {
        Refusal { obstacle: obstacle.into(), rule, need: None }
    }

    /// The need that is not met, if the rule is one.
    pub fn need(&self) -> Option<Need> {
        self.need
    }
}

impl From<HeapError> for Refusal {
    fn from(error: HeapError) -> Refusal {
        Refusal::new(error.to_string(), "a valid heap")
    }
}

/// One thing that a collector needs. The nth has the bit `1 << n` in the symbol `%NEEDS`, until its
/// right half is full. The later ones go on in `%NEED2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Need {
    /// An object heap.
    Objects,
    /// A marked heap.
    Marked,
    /// Exactly one space.
    OneSpace,
    /// No reserve.
    NoReserves,
    /// RELPAG is 1.
    NoFixed,
    /// As many unused pages above the heap as its spaces have.
    Room,
    /// Each space is one run of pages, and no page from RELPAG to the highest is unused.
    Adjacent,
    /// Every space has a mode.
    Typed,
    /// No CEXPR.
    NoCode,
    /// No ATOM.
    NoAtoms,
    /// Each object that may move has a header, and is addressed only by it.
    Headers,
    /// The objects that may move in a space have its mode and one size, and are addressed whole.
    Equal,
    /// No pointer addresses a part of an object.
    NoInterior,
    /// No REF addresses anything.
    NoRefs,
    /// No left half addresses a word that may move.
    OnePointer,
    /// In each run of pages the objects, garbage included, follow one another from its first word.
    /// The words above them are then zero.
    NoGaps,
    /// Memory holds no junk as the first collection begins.
    Clean,
    /// There is only one collection.
    Once,
    /// Every pointer between words that may move goes to a higher address.
    Upward,
}

impl Need {
    /// Every need, in the order of their bits.
    pub const ALL: &'static [Need] = &[
        Need::Objects,
        Need::Marked,
        Need::OneSpace,
        Need::NoReserves,
        Need::NoFixed,
        Need::Room,
        Need::Adjacent,
        Need::Typed,
        Need::NoCode,
        Need::NoAtoms,
        Need::Headers,
        Need::Equal,
        Need::NoInterior,
        Need::NoRefs,
        Need::OnePointer,
        Need::NoGaps,
        Need::Clean,
        Need::Once,
        Need::Upward,
    ];

    /// Its name in a `NEEDS` line.
    pub fn name(self) -> String {
        format!("{self:?}").to_uppercase()
    }

    /// What it asks for, in words.
    pub fn rule(self) -> &'static str {
        match self {
            Need::Objects => "an object heap",
            Need::Marked => "a marked heap",
            Need::OneSpace => "one space",
            Need::NoReserves => "no reserves",
            Need::NoFixed => "no fixed pages",
            Need::Room => "room above the heap for a copy of it",
            Need::Adjacent => "each space on adjacent pages, with none unused below",
            Need::Typed => "a mode for every space",
            Need::NoCode => "no code",
            Need::NoAtoms => "no atoms",
            Need::Headers => "headers on the objects that may move",
            Need::Equal => "cells of one mode and one size in each space",
            Need::NoInterior => "no interior pointers",
            Need::NoRefs => "no REFs",
            Need::OnePointer => "one pointer a word, in the right half",
            Need::NoGaps => "no unallocated words below an object",
            Need::Clean => "memory that is zero wherever the contract does not define it",
            Need::Once => "only one collection",
            Need::Upward => "pointers only to higher addresses",
        }
    }

    /// Whether `heap`, which must be [valid](Heap::validate), meets it.
    pub fn check(self, heap: &Heap) -> Result<(), Refusal> {
        let fault = match (self, &heap.types) {
            (Need::Headers, _) => return objects::headers(heap),
            (Need::Equal, _) => return objects::equal_cells(heap),
            (Need::OnePointer, _) => return objects::one_pointer_a_word(heap),
            (Need::Upward, _) => return objects::upward(heap),
            (Need::Marked, types) => types.as_ref().map(|_| "this is an object heap".to_owned()),
            (Need::OneSpace, _) => {
                (heap.spaces.len() != 1).then(|| format!("it has {} spaces", heap.spaces.len()))
            }
            (Need::NoReserves, _) => (heap.spaces.iter().find(|space| space.reserve != 0))
                .map(|space| format!("space {} has a reserve of {}", space.name, space.reserve)),
            (Need::NoFixed, _) => (heap.relpag > 1).then(|| format!("RELPAG is {:o}", heap.relpag)),
            (Need::Clean, _) => (!heap.life.junk.is_empty()).then(|| "it has junk".to_owned()),
            (Need::Once, _) => (heap.life.collections > 1 || heap.life.earlier() > 0)
                .then(|| "it is to be collected more than once".to_owned()),
            (Need::Room, _) => lack_of_room(heap),
            (Need::Adjacent, _) => gap_in_pages(heap),
            (_, None) => Some("this is a marked heap, which has no modes".to_owned()),
            (_, Some(types)) => self.fault_in_objects(heap, types),
        };
        fault.map_or(Ok(()), |obstacle| self.broken(obstacle))
    }

    fn broken(self, obstacle: String) -> Result<(), Refusal> {
        Err(Refusal { obstacle, rule: self.rule(), need: Some(self) })
    }

    fn fault_in_objects(self, heap: &Heap, types: &Types) -> Option<String> {
        let live = |shape: Shape| {
            let objects = heap.objects();
            let found = objects.iter().find(|object| types.modes[object.mode.0].shape == shape);
            found.map(|object| format!("it has {}", name(heap, object)))
        };
        match self {
            Need::Typed => {
                let space = types.space_modes.iter().position(Option::is_none)?;
                Some(format!("space {} has no mode", heap.spaces[space].name))
            }
            Need::NoCode => live(Shape::Code),
            Need::NoAtoms => live(Shape::Atom),
            Need::NoInterior => {
                let (slot, target) = interior_pointer(heap)?;
                let (from, to) = (holder(heap, slot), holder(heap, target));
                Some(format!("{from} points to {target}, inside {to}"))
            }
            Need::NoRefs => {
                let (slot, ..) = heap.live().find(|&(_, word, mark)| {
                    mark == Mark::Both && ModeId::at(Addr::new(word.left())).is_some()
                })?;
                Some(format!("{} holds a REF", holder(heap, slot)))
            }
            Need::NoGaps => {
                let object = object_after_gap(heap)?;
                Some(format!("the word below {} was never allocated", name(heap, &object)))
            }
            _ => None,
        }
    }
}

fn highest_page(heap: &Heap) -> u32 {
    let pages = heap.spaces.iter().filter_map(|space| space.pages.last());
    pages.copied().fold(heap.relpag - 1, u32::max)
}

fn lack_of_room(heap: &Heap) -> Option<String> {
    let (unused, used) = (heap.last_page.saturating_sub(highest_page(heap)), heap.page_count());
    ((unused as usize) < used)
        .then(|| format!("its spaces have {used} pages, and {unused} are unused above them"))
}

fn gap_in_pages(heap: &Heap) -> Option<String> {
    let owners = heap.page_owners();
    let unused = (heap.relpag..highest_page(heap)).find(|&page| owners[page as usize].is_none());
    unused.map(|page| format!("page {page:o} is unused")).or_else(|| {
        let is_split = |pages: &[u32]| pages.windows(2).any(|pair| pair[1] != pair[0] + 1);
        let space = heap.spaces.iter().find(|space| is_split(&space.pages))?;
        Some(format!("the pages of space {} are not adjacent", space.name))
    })
}

fn object_after_gap(heap: &Heap) -> Option<Object> {
    let (owners, names) = (heap.page_owners(), HeapNames::of(heap));
    let owner = |addr: Addr| owners[addr.page() as usize];
    let begins_run =
        |addr: Addr| addr == Addr::of_page(heap.relpag) || owner(addr - 1) != owner(addr);
    let mut objects = names.objects().iter().copied();
    objects.find(|object| !begins_run(object.addr) && names.object_at(object.addr - 1).is_none())
}

/// The slot and the target of a REF to a component, or of code's address of its own word.
fn interior_pointer(heap: &Heap) -> Option<(Addr, Addr)> {
    if let Some(pointer) = heap.component_pointers().first() {
        return Some((pointer.slot, pointer.target));
    }
    let mut code = heap.objects().into_iter().filter(|object| object.mode == ModeId::CEXPR);
    code.find_map(|code| {
        code.addr.span(code.size).find_map(|slot| {
            let target = heap.mark(slot).pointers(heap.word(slot)).next()?;
            (1..code.size).contains(&(target - code.addr)).then_some((slot, target))
        })
    })
}
