//! What becomes of words that are not live: holes, old copies, and pages that are given back.

use foldhash::{HashMap, HashSet};
use halfword_heap::{Heap, Paged};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_text::counted;

use super::board::Spot;
use super::cast::{Thing, half_of, octal};
use super::narrator::{HeapStore, Narrator};
use super::{Figure, Kind};

pub struct FreeWords {
    first_step: u64,
    /// By page, whether the QMAP gives it to a space.
    is_owned: Vec<bool>,
    /// The pages up to the last that the spaces had, and as many as their reserves may add.
    pages_in_use: u32,
    /// By address, the live word that has left it, and the step at which it did.
    vacated: Paged<Option<(Addr, u64)>>,
    /// The garbage that has been freed or overwritten.
    gone: HashSet<Thing>,
    /// The size of each hole that has been told of.
    holes: HashMap<Addr, u32>,
    /// The step and the address of the latest, and the garbage that it freed.
    last_hole: Option<(u64, Addr, Vec<Thing>)>,
    has_to_space: bool,
}

impl FreeWords {
    pub fn new(heap: &Heap, first_step: u64) -> FreeWords {
        let is_owned = Vec::from_iter(heap.page_owners().iter().map(Option::is_some));
        let highest = is_owned.iter().rposition(|&is_owned| is_owned).unwrap_or(0) as u32;
        let reserves = heap.spaces.iter().map(|it| (it.reserve.max(0) as u32).div_ceil(PAGE_WORDS));
        FreeWords {
            first_step,
            is_owned,
            pages_in_use: reserves.fold(highest + 1, u32::saturating_add),
            vacated: Paged::default(),
            gone: HashSet::default(),
            holes: HashMap::default(),
            last_hole: None,
            has_to_space: false,
        }
    }

    pub fn is_owned(&self, page: u32) -> bool {
        self.is_owned[page as usize]
    }

    pub fn is_in_use(&self, page: u32) -> bool {
        page < self.pages_in_use
    }

    pub fn vacate(&mut self, addr: Addr, origin: Addr, step: u64) {
        self.vacated[addr] = Some((origin, step));
    }
}

impl Narrator<'_> {
    /// A store that means none of these is not an event.
    pub(super) fn store_in_free_word(&mut self, store: HeapStore) {
        for half in store.halves().filter(|&it| half_of(store.old, it) != half_of(store.new, it)) {
            self.board.take(&Spot::Half(store.addr, half), store.step);
            self.board.take(&Spot::Entry(store.addr), store.step);
        }
        // What a BLT brings is neither a new hole nor a forwarding address.
        let is_copy = !self.tracker.latest_moves().is_empty();
        if !self.store_entry(store) && !is_copy && !self.leave_forwarding_address(store) {
            self.link_hole(store);
            self.make_hole(store);
        }
    }

    /// A live word has come to `addr`, or `addr` has been freed. What was there is forgotten, and
    /// is given if it was garbage that had not been told of.
    pub(super) fn wipe(&mut self, addr: Addr) -> Option<Thing> {
        self.board.clear(addr, self.step);
        self.free.holes.remove(&addr);
        let origin = self.free.vacated[addr].take().map(|(origin, _)| origin);
        if let Some(moved) = origin.and_then(|origin| self.cast.thing_at(origin)) {
            self.board.take(&Spot::Old(moved.addr), self.step);
        }
        let thing = self.cast.thing_at(addr).filter(|thing| thing.addr == addr)?;
        (self.cast.live_words(thing) == 0 && self.free.gone.insert(thing)).then_some(thing)
    }

    fn leave_forwarding_address(&mut self, store: HeapStore) -> bool {
        let Some((origin, left_at)) = self.free.vacated[store.addr] else { return false };
        let Some(thing) = self.cast.thing_at(origin) else { return false };
        let place = self.tracker.place(thing.addr);
        let Some(half) = store.halves().find(|&half| Some(store.address_in(half)) == place) else {
            return false;
        };
        let (name, to) = (self.cast.name(thing.addr), store.address_in(half));
        let (old_place, figure) =
            (store.addr - (origin - thing.addr), Figure::Old { size: thing.size });
        self.board.put(Spot::Old(thing.addr), left_at, old_place, name.clone(), figure);
        if !self.free.is_owned(to.page()) {
            self.name_the_spaces(to.page()..=(to + (thing.size - 1)).page());
        }
        let sentence =
            format!("{name} leaves a forwarding address, {}, in its old place.", octal(to));
        self.forward(store, half, thing.addr, sentence);
        true
    }

    /// An object has been copied to `pages`, which no space owns. So they were to-space all along.
    fn name_the_spaces(&mut self, pages: impl Iterator<Item = u32>) {
        let heap = self.cast.heap;
        let owned = heap.spaces.iter().flat_map(|space| &space.pages).copied();
        let is_first = !std::mem::replace(&mut self.free.has_to_space, true);
        let from_space = owned.filter(|&page| is_first && page >= heap.relpag);
        for (page, name) in
            from_space.map(|it| (it, "from-space")).chain(pages.map(|it| (it, "to-space")))
        {
            if self.board.get(&Spot::Page(page)).is_none() {
                let (at, figure) = (Addr::of_page(page), Figure::Region { size: PAGE_WORDS });
                self.board.put(Spot::Page(page), self.free.first_step, at, name.into(), figure);
            }
        }
    }

    /// A new hole's event waits for the store that links the one before to it.
    fn link_hole(&mut self, store: HeapStore) {
        if let Some((told, hole, _)) = &mut self.free.last_hole
            && store.new.right() == hole.get()
            && let Some(event) = self.events.last_mut().filter(|event| event.step == *told)
        {
            (event.step, *told) = (store.step, store.step);
        }
    }

    /// A hole begins `size,,link`, and has no live word.
    fn make_hole(&mut self, store: HeapStore) {
        let (HeapStore { step, addr, .. }, size) = (store, store.new.left());
        let is_free =
            |addr| self.free.is_owned(Addr::page(addr)) && self.tracker.origin(addr).is_none();
        let known = self.free.holes.get(&addr).copied().filter(|&it| it <= size).unwrap_or(0);
        let added = (addr + known).span(size - known);
        if size == known || store.new.right() < addr.get() + size || !added.clone().all(is_free) {
            return;
        }
        // A sweep may grow a hole word by word.
        let grown = self.free.last_hole.take().filter(|&(_, at, _)| at == addr && known > 0);
        let grown = grown.filter(|&(told, ..)| self.withdraw(told).is_some());
        let mut garbage = grown.map_or(Vec::new(), |(.., garbage)| garbage);
        garbage.extend(added.filter_map(|addr| self.wipe(addr)));
        let hole = format!("a hole of {} at {}", counted(size.into(), "word"), octal(addr));
        let sentence = match garbage.len() {
            0 => format!("The free list gets {hole}."),
            1 => format!("{} is freed: the free list gets {hole}.", self.cast.list(&garbage)),
            _ => format!("{} are freed: the free list gets {hole}.", self.cast.list(&garbage)),
        };
        self.tell(step, Kind::Free, addr, sentence).size = size;
        self.free.holes.insert(addr, size);
        self.free.last_hole = Some((step, addr, garbage));
    }

    /// A collector may clear the QMAP before it writes the new one, so live words keep their page.
    pub(super) fn store_in_qmap(&mut self, page: u32, entry: Word) {
        let (is_owned, first) = (entry.right() != 0, Addr::of_page(page));
        if std::mem::replace(&mut self.free.is_owned[page as usize], is_owned) == is_owned {
            return;
        }
        self.board.take(&Spot::Page(page), self.step);
        if is_owned || first.span(PAGE_WORDS).any(|addr| self.tracker.origin(addr).is_some()) {
            return;
        }
        let garbage = Vec::from_iter(first.span(PAGE_WORDS).filter_map(|addr| self.wipe(addr)));
        let sentence = match &garbage[..] {
            [] => format!("Page {page:o} has no live word, and is given back."),
            garbage => {
                format!("Page {page:o} is given back, which frees {}.", self.cast.list(garbage))
            }
        };
        self.tell(self.step, Kind::Free, first, sentence).size = PAGE_WORDS;
    }
}
