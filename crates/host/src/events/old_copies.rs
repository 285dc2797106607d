//! The places that objects have left, and the forwarding addresses that they leave there.

use halfword_heap::Paged;
use halfword_pdp10::{Addr, PAGE_WORDS};

use super::board::Spot;
use super::cast::{Thing, octal};
use super::narrator::{HeapStore, Narrator};
use super::{Figure, Kind};
use crate::tracker::is_in_heap;

#[derive(Default)]
pub struct OldCopies {
    /// By address, the live word that has left it, and the step at which it did.
    vacated: Paged<Option<(Addr, u64)>>,
    /// The step and the address of the latest change to one that was no forwarding address.
    changed: Option<(u64, Addr)>,
    has_to_space: bool,
}

impl Narrator<'_> {
    pub(super) fn vacate(&mut self, addr: Addr, origin: Addr) {
        self.old.vacated[addr] = Some((origin, self.step));
    }

    pub(super) fn forget_old_copy(&mut self, addr: Addr) {
        let origin = self.old.vacated[addr].take().map(|(origin, _)| origin);
        if let Some(moved) = origin.and_then(|origin| self.cast.thing_at(origin)) {
            self.board.take(&Spot::Old(moved.addr), self.step);
        }
    }

    /// The object whose old copy begins at `addr`, unless a table has taken that word.
    pub(super) fn old_copy_at(&self, addr: Addr) -> Option<Thing> {
        let (origin, _) = self.old.vacated[addr]?;
        let is_entry = self.board.get(&Spot::Entry(addr)).is_some();
        self.cast.thing_at(origin).filter(|thing| thing.addr == origin && !is_entry)
    }

    /// Any other store in a free word is not an event.
    pub(super) fn store_in_old_copy(&mut self, store: HeapStore) {
        let Some((origin, left_at)) = self.old.vacated[store.addr] else { return };
        let Some(thing) = self.cast.thing_at(origin) else { return };
        let Some(to) = self.tracker.place(thing.addr) else { return };
        let (name, is_first) = (self.cast.name(thing.addr), origin == thing.addr);
        // A stale pointer to its own object gets the same value when it is updated.
        let forwarding = store.halves().find(|&half| {
            store.address_in(half) == to
                && (is_first || self.cast.target(origin, half) != Some(thing.addr))
        });
        let is_forwarded = self.live.forwarded.contains_key(&thing.addr);
        if let Some(half) = forwarding {
            let sentence =
                format!("{name} leaves a forwarding address, {}, in its old place.", octal(to));
            self.forward(store, half, thing.addr, sentence);
        } else if is_first && store.old != store.new && !is_forwarded {
            let sentence = format!("The first word of {name}'s old place {}.", store.change());
            self.tell(store.step, Kind::Note, store.addr, sentence);
            self.old.changed = Some((store.step, store.addr));
        } else {
            return;
        }
        let is_in_to_space = is_in_heap(to) && !self.holes.is_owned(to.page());
        if is_in_to_space {
            self.name_the_spaces(to.page()..=(to + (thing.size - 1)).page());
        }
        if is_in_to_space || forwarding.is_some() {
            let (at, figure) =
                (store.addr - (origin - thing.addr), Figure::Old { size: thing.size });
            self.board.put(Spot::Old(thing.addr), left_at, at, name, figure);
        }
    }

    pub(super) fn withdraw_change_of_old_copy(&mut self, addr: Addr) {
        if let Some((step, _)) = self.old.changed.take_if(|&mut (_, at)| at == addr) {
            self.withdraw(step);
        }
    }

    /// An object has been copied to `pages`, which no space owns. So they were to-space all along.
    fn name_the_spaces(&mut self, pages: impl Iterator<Item = u32>) {
        let heap = self.cast.heap;
        let owned = heap.spaces.iter().flat_map(|space| &space.pages).copied();
        let is_first = !std::mem::replace(&mut self.old.has_to_space, true);
        let from_space = owned.filter(|&page| is_first && page >= heap.relpag);
        let named = from_space.map(|it| (it, "from-space")).chain(pages.map(|it| (it, "to-space")));
        for (page, name) in named {
            if self.board.get(&Spot::Page(page)).is_none() {
                let (at, figure) = (Addr::of_page(page), Figure::Region { size: PAGE_WORDS });
                self.board.put(Spot::Page(page), self.first_step, at, name.into(), figure);
            }
        }
    }
}
