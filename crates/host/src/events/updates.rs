//! Words a store in a pointer, and says whether it is the target's new address.

use halfword_heap::Half;
use halfword_pdp10::Addr;

use super::cast::octal;
use super::narrator::{HeapStore, Narrator};
use super::{Figure, Kind};
use crate::halves::{HALVES, half_of};

/// An update that was not known to be right when it was told.
pub struct Doubt {
    event: usize,
    target: Addr,
    value: Addr,
    /// Its sentence, if the target does go there.
    if_right: String,
}

impl Narrator<'_> {
    /// This half of the word that began at `origin` has been stored in, and may have left a chain.
    pub(super) fn update(
        &mut self,
        store: HeapStore,
        origin: Addr,
        half: Half,
        was_threaded: bool,
    ) {
        let Some(target) = self.cast.target(origin, half) else { return };
        let (pointer, name) = (self.cast.half_name(origin, half), self.cast.name(target));
        let (old, new) = (Addr::new(half_of(store.old, half)), store.address_in(half));
        let (is_known, value) = (self.is_new_address(target, new), octal(new));
        if !was_threaded && old == new && (!is_known || target.page() < self.cast.heap.relpag) {
            return;
        }
        let leaves = format!("{pointer} leaves {name}'s chain, and gets");
        let way = format!("from {} to {value}", octal(old));
        let if_right = match was_threaded {
            true if new == target => format!("{leaves} {value} again: {name} stays there."),
            true => format!("{leaves} {name}'s new address, {value}."),
            false if old == new => format!("{pointer} keeps {value}, since {name} ends up there."),
            false => {
                let authority = self.authority(store, old, new);
                let reason = authority.map_or(String::new(), |it| format!(", as {it} says"));
                format!("{pointer} is updated {way}, {name}'s new address{reason}.")
            }
        };
        let is_restored = !was_threaded && new == target && old != new;
        let (sentence, if_right) = match was_threaded {
            _ if is_restored => (format!("{pointer} points to {name} again."), None),
            _ if is_known => (if_right, None),
            true => (format!("{leaves} {value}."), Some(if_right)),
            false => (format!("{pointer}, which led to {name}, is changed {way}."), Some(if_right)),
        };
        self.tell(store.step, Kind::Update, store.addr, sentence).links = vec![(store.addr, half)];
        let event = self.events.len() - 1;
        self.doubts.extend(if_right.map(|if_right| Doubt { event, target, value: new, if_right }));
    }

    /// A run that goes wrong has no ending to go by, but it may have forwarded or moved the word.
    fn is_new_address(&self, origin: Addr, addr: Addr) -> bool {
        let forwarded = self.cast.thing_at(origin).and_then(|thing| {
            self.live.forwarded.get(&thing.addr).map(|&to| to + (origin - thing.addr))
        });
        match self.tracker.ending_at(addr) {
            Some(ending) => ending == origin,
            None => forwarded.or(self.moved_place(origin)) == Some(addr),
        }
    }

    /// By the end of a wrong run, the targets that have moved show which updates were right.
    pub(super) fn settle_doubts(&mut self) {
        for Doubt { event, target, value, if_right } in std::mem::take(&mut self.doubts) {
            let (place, name) = (self.moved_place(target), self.cast.name(target));
            let sentence = &mut self.events[event].sentence;
            match place {
                Some(place) if place == value => *sentence = if_right,
                Some(place) if self.tracker.ending_at(place).is_none() => {
                    *sentence += &format!(" But {name} goes to {}.", octal(place));
                }
                _ => {}
            }
        }
    }

    fn moved_place(&self, origin: Addr) -> Option<Addr> {
        self.tracker.place(origin).filter(|&at| at != origin)
    }

    /// What the collector has just read, if that gives `new`, or how far it is from `old`.
    fn authority(&self, store: HeapStore, old: Addr, new: Addr) -> Option<String> {
        let (addr, word) = store.consulted?;
        let name = match self.board.of_word(addr).map(|sign| (&sign.figure, &sign.label)) {
            Some((&Figure::Forwarding { to, .. }, object)) => {
                return (to == new).then(|| format!("{object}'s forwarding field"));
            }
            Some((Figure::Entry { .. }, name)) => name,
            _ => self.entries.outside_at(addr)?,
        };
        let gives_it = |half| [new.get(), new - old, old - new].contains(&half_of(word, half));
        HALVES.into_iter().any(gives_it).then(|| format!("the {name} at {}", octal(addr)))
    }
}
