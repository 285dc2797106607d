//! What a program might do between two collections: allocate, and change and drop pointers.
//!
//! A new object is a copy of an old one, and a left half or a REF is changed only where it points
//! to something that may move. So the heap mostly goes on meeting the needs that it met.
//! Saved heaps rely on every throw of the dice here.

use std::ops::Range;

use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::Life;
use crate::layout::LAST_HEAP_PAGE;
use crate::{Dice, Field, Heap, Mark, ModeId, Object};

const MOST_CHANGES: usize = 200;

/// A word that holds a pointer, and whether in its left half.
#[derive(Clone, Copy)]
struct Slot {
    at: Addr,
    field: Field,
    is_left: bool,
}

struct Mutator {
    heap: Heap,
    dice: Dice,
    owners: Vec<Option<usize>>,
    /// A marked heap has no modes, and calls them all INT.
    objects: Vec<Object>,
    slots: Vec<Slot>,
    /// By space, its free blocks, ascending.
    holes: Vec<Vec<Range<Addr>>>,
}

impl Heap {
    /// The heap that the next collection meets, after this one has been `collected`.
    #[doc(hidden)]
    pub fn successor(&self, mut collected: Heap) -> Heap {
        let Life { ref junk, collections, seed, earlier, .. } = self.life;
        let (junk, collections, earlier) = (junk.clone(), collections - 1, earlier + 1);
        collected.life = Life { junk, collections, seed, earlier, leftovers: None };
        let mut dice = Dice::stream(seed.into(), earlier.into());
        for (space, old) in collected.spaces.iter_mut().zip(&self.spaces) {
            space.reserve = if old.reserve > 0 { dice.below(2 * PAGE_WORDS).into() } else { 0 };
        }
        let mut mutator = Mutator::new(collected, dice);
        for change in 0..=mutator.dice.index(MOST_CHANGES.min(4 + mutator.objects.len())) {
            match mutator.dice.below(10) {
                0..5 => mutator.allocate(format!("new{earlier}_{change}")),
                5..8 => mutator.redirect(),
                _ => mutator.drop_one(),
            };
        }
        mutator.finish()
    }

    /// At most this `many` heaps that each lack one of its pointers, chosen evenly.
    #[doc(hidden)]
    pub fn neighbours(&self, many: usize) -> Vec<Heap> {
        let fresh = || Mutator::new(self.clone(), Dice::new(0));
        let mut slots = if many == 0 { Vec::new() } else { fresh().slots };
        slots.retain(|slot| slot.is_left || self.word(slot.at).right() != 0);
        let without = |&slot: &Slot| {
            let mut mutator = fresh();
            mutator.point(slot, None);
            mutator.finish()
        };
        slots.iter().step_by(slots.len().div_ceil(many.max(1)).max(1)).map(without).collect()
    }
}

impl Mutator {
    fn new(mut heap: Heap, dice: Dice) -> Mutator {
        let owners = heap.page_owners();
        let (mut objects, fields) = match heap.types {
            Some(_) => (heap.objects(), heap.mark_from_roots()),
            None => (seeming_objects(&heap, &owners), heap.live().map(seeming_field).collect()),
        };
        objects.retain(|object| owners[object.addr.page() as usize].is_some());
        let holes = heap.spaces.iter().map(|space| holes(&heap, space.addresses())).collect();
        let mut mutator = Mutator { heap, dice, owners, objects, slots: Vec::new(), holes };
        for (at, field) in fields {
            let word = mutator.heap.word(at);
            let has_right = match field {
                Field::Data => false,
                Field::Ref => word != Word::ZERO,
                Field::Pointer | Field::Pair => true,
            };
            let has_left = field == Field::Pair && mutator.may_move(Addr::new(word.left()));
            for (is_left, _) in [(false, has_right), (true, has_left)].into_iter().filter(|it| it.1)
            {
                mutator.slots.push(Slot { at, field, is_left });
            }
        }
        mutator
    }

    fn owner(&self, addr: Addr) -> Option<usize> {
        self.owners[addr.page() as usize]
    }

    fn may_move(&self, addr: Addr) -> bool {
        addr.page() >= self.heap.relpag && self.owner(addr).is_some()
    }

    /// The mode of the object's space, if it has one.
    fn space_mode(&self, object: Object) -> Option<ModeId> {
        let space = self.owner(object.addr)?;
        self.heap.types.as_ref().map_or(Some(object.mode), |types| types.space_modes[space])
    }

    /// Makes `slot` point to `target`, or to nothing, if it can.
    fn point(&mut self, slot: Slot, target: Option<Object>) -> Option<()> {
        let (word, addr) = (self.heap.word(slot.at), target.map_or(0, |it| it.addr.get()));
        let word = match (slot.field, target) {
            (Field::Ref, _) => {
                Word::from_halves(target.map_or(0, |it| it.mode.address().get()), addr)
            }
            (_, Some(target)) if self.space_mode(target) != Some(target.mode) => return None,
            _ if slot.is_left => word.with_left(addr),
            _ => word.with_right(addr),
        };
        self.heap.set(slot.at, word, self.heap.mark(slot.at));
        // A root's label names its old target.
        if let Some(types) = self.heap.types.as_mut().filter(|_| slot.at.page() == 0) {
            types.labels.remove(&slot.at);
        }
        Some(())
    }

    fn redirect(&mut self) -> Option<()> {
        let (slot, target) = (self.dice.pick(&self.slots)?, self.dice.pick(&self.objects)?);
        self.point(slot, Some(target))
    }

    /// Clears a pointer, but no root, or the heap would soon be empty. A marked heap is not traced,
    /// so it loses an object instead.
    fn drop_one(&mut self) -> Option<()> {
        if self.heap.types.is_some() {
            let slot = self.dice.pick(&self.slots).filter(|slot| slot.at.page() > 0)?;
            return self.point(slot, None);
        }
        let dead = self.dice.pick(&self.objects)?;
        self.objects.retain(|object| object.addr != dead.addr);
        self.slots.retain(|slot| slot.at - dead.addr >= dead.size);
        dead.addr.span(dead.size).for_each(|at| self.heap.set(at, Word::ZERO, Mark::Free));
        Some(())
    }

    /// Copies an object into the first hole of its space that has room, and mostly links it in.
    fn allocate(&mut self, label: String) -> Option<()> {
        let old = self.dice.pick(&self.objects)?;
        // Code addresses its own words, and a component is no object of its space.
        if old.mode == ModeId::CEXPR || self.space_mode(old).is_some_and(|mode| mode != old.mode) {
            return None;
        }
        let new = Object { addr: self.take(self.owner(old.addr)?, old.size)?, ..old };
        for (from, to) in old.addr.span(old.size).zip(new.addr.span(new.size)) {
            self.heap.set(to, self.heap.word(from), self.heap.mark(from));
        }
        let holder = self.dice.pick(&self.slots).filter(|_| self.dice.chance(80));
        let own = self.slots.iter().filter(|slot| slot.at - old.addr < old.size);
        let own = Vec::from_iter(own.map(|it| Slot { at: new.addr + (it.at - old.addr), ..*it }));
        if let Some(slot) = self.dice.pick(&own) {
            self.point(slot, Some(old));
        }
        self.slots.extend(own);
        self.objects.push(new);
        if let Some(types) = &mut self.heap.types {
            types.labels.insert(new.addr, label);
        }
        self.point(holder?, Some(new))
    }

    /// The address of `size` words from a space's holes, or else from the lowest unused pages.
    fn take(&mut self, space: usize, size: u32) -> Option<Addr> {
        if self.holes[space].iter().all(|hole| hole.end - hole.start < size) {
            let count = size.div_ceil(PAGE_WORDS);
            let is_unused = |page| page <= LAST_HEAP_PAGE && self.owners[page as usize].is_none();
            let mut runs = (self.heap.relpag..=LAST_HEAP_PAGE).map(|first| first..first + count);
            let pages = runs.find(|run| run.clone().all(is_unused))?;
            pages.clone().for_each(|page| self.owners[page as usize] = Some(space));
            self.holes[space].push(Addr::of_page(pages.start)..Addr::of_page(pages.end));
            self.heap.spaces[space].pages.extend(pages);
            self.heap.spaces[space].pages.sort();
        }
        let hole = self.holes[space].iter_mut().find(|hole| hole.end - hole.start >= size)?;
        hole.start += size;
        Some(hole.start - size)
    }

    fn finish(self) -> Heap {
        let Mutator { mut heap, owners, mut objects, .. } = self;
        match &mut heap.types {
            Some(types) => {
                objects.sort_by_key(|object| object.addr);
                types.declared.objects = Some(objects.into());
                heap.mark_from_roots();
            }
            None => {
                for (at, word, mark) in Vec::from_iter(heap.live()) {
                    let dangles =
                        |to: Addr| owners[to.page() as usize].is_some() && !heap.mark(to).is_live();
                    let word =
                        mark.map_pointers(word, |to| if dangles(to) { Addr::new(0) } else { to });
                    heap.set(at, word, mark);
                }
            }
        }
        heap
    }
}

/// The runs of free words among `addresses`, cut at RELPAG.
fn holes(heap: &Heap, addresses: impl Iterator<Item = Addr>) -> Vec<Range<Addr>> {
    let mut holes: Vec<Range<Addr>> = Vec::new();
    for addr in addresses.filter(|&addr| !heap.mark(addr).is_live()) {
        match holes.last_mut() {
            Some(hole) if hole.end == addr && addr != Addr::of_page(heap.relpag) => hole.end += 1,
            _ => holes.push(addr..addr + 1),
        }
    }
    holes
}

fn seeming_field((at, _, mark): (Addr, Word, Mark)) -> (Addr, Field) {
    match mark {
        Mark::Right => (at, Field::Pointer),
        Mark::Both => (at, Field::Pair),
        Mark::Free | Mark::Data => (at, Field::Data),
    }
}

/// A marked heap's live words, each alone unless it looks like the header of more.
fn seeming_objects(heap: &Heap, owners: &[Option<usize>]) -> Vec<Object> {
    let (mut objects, mut next) = (Vec::new(), Addr::new(0));
    for (addr, word, mark) in heap.live() {
        if addr >= next {
            let owner = |addr: Addr| owners[addr.page() as usize];
            let is_part = |part| heap.mark(part).is_live() && owner(part) == owner(addr);
            let is_header =
                mark == Mark::Data && word.right() == 0 && addr.span(word.left()).all(is_part);
            let size = if is_header { word.left().max(1) } else { 1 };
            objects.push(Object { addr, mode: ModeId::INT, size });
            next = addr + size;
        }
    }
    objects
}
