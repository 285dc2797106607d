//! Stores that change a live word where it is: threading, forwarding and the rest.

use foldhash::HashMap;
use halfword_heap::{Half, Mark, Paged};
use halfword_pdp10::{Addr, Word};

use super::board::Spot;
use super::cast::octal;
use super::narrator::{HeapStore, Narrator};
use super::{Figure, Kind};
use crate::halves::half_of;

/// Words are known here by their origins.
#[derive(Default)]
pub struct LiveWords {
    /// Threading takes two stores, so each store is held until the next shows what it was.
    held: Option<(HeapStore, Addr)>,
    /// The value of each word that has been changed.
    values: Paged<Option<Word>>,
    /// By the word that heads it.
    chains: HashMap<Addr, Chain>,
    /// For each pointer that is on a chain, its half and the chain's head.
    threaded: HashMap<Addr, (Half, Addr)>,
    /// For each object that has one, its forwarding address.
    pub forwarded: HashMap<Addr, Addr>,
}

struct Chain {
    half: Half,
    /// What the head held before.
    displaced: u32,
    length: u32,
}

impl Narrator<'_> {
    pub(super) fn hold(&mut self, store: HeapStore, origin: Addr) {
        self.live.held = Some((store, origin));
        self.live.values[origin] = Some(store.new);
    }

    /// A word may be changed on its way to a new place.
    pub(super) fn arrive(&mut self, mut store: HeapStore, origin: Addr) {
        store.old = self.value(origin);
        if store.old != store.new {
            self.hold(store, origin);
        }
    }

    /// Tells `store` and the held one as a threading, if they are one in either order.
    pub(super) fn completes_threading(&mut self, store: HeapStore, origin: Addr) -> bool {
        let Some(held) = self.live.held else { return false };
        let orders = [(held, (store, origin)), ((store, origin), held)];
        let found = orders.into_iter().find_map(|(pointer, head)| {
            self.threaded_halves(pointer, head).map(|halves| (pointer, head, halves))
        });
        let Some(((pointer, pointer_origin), (head, head_origin), (half, head_half))) = found
        else {
            return false;
        };
        (self.live.held, self.live.values[origin]) = (None, Some(store.new));
        let displaced = half_of(head.old, head_half);
        let fresh = Chain { half: head_half, displaced, length: 0 };
        let chain = self.live.chains.entry(head_origin).or_insert(fresh);
        let rest = (chain.length > 0).then_some(Addr::new(displaced));
        chain.length += 1;
        self.live.threaded.insert(pointer_origin, (half, head_origin));

        let name = self.cast.name(head_origin);
        self.show_link(pointer, half, &name, rest);
        self.show_link(head, head_half, &name, Some(pointer.addr));
        let joiner = self.cast.half_name(pointer_origin, half);
        let leader = self.cast.half_name(head_origin, head_half);
        let sentence = format!("{joiner} joins {name}'s chain: {leader} now points back to it.");
        self.tell(store.step, Kind::Thread, pointer.addr, sentence).links =
            vec![(head.addr, head_half), (pointer.addr, half)];
        true
    }

    /// The pointer has got what its target held, and the target has got the pointer's address.
    fn threaded_halves(
        &self,
        (pointer, origin): (HeapStore, Addr),
        (head, head_origin): (HeapStore, Addr),
    ) -> Option<(Half, Half)> {
        let LiveWords { chains, threaded, .. } = &self.live;
        let is_busy = |word: &Addr| threaded.contains_key(word);
        if origin == head_origin
            || chains.contains_key(&origin)
            || [origin, head_origin].iter().any(is_busy)
        {
            return None;
        }
        let head_half = head.halves().find(|&half| head.address_in(half) == pointer.addr)?;
        let thing = self.cast.thing_at(head_origin)?;
        let half = pointer.halves().find(|&half| {
            self.cast.target(origin, half).is_some_and(|target| target - thing.addr < thing.size)
                && half_of(pointer.new, half) == half_of(head.old, head_half)
        })?;
        Some((half, head_half))
    }

    fn show_link(&mut self, store: HeapStore, half: Half, name: &str, to: Option<Addr>) {
        let figure = Figure::Chain { half, to };
        self.board.put(Spot::Half(store.addr, half), store.step, store.addr, name.into(), figure);
    }

    pub(super) fn tell_held_store(&mut self) {
        let Some((store, origin)) = self.live.held.take() else { return };
        let mut had_sign = false;
        for half in store.halves() {
            had_sign |= self.board.take(&Spot::Half(store.addr, half), store.step).is_some();
        }
        if let Some((half, head)) = self.live.threaded.remove(&origin) {
            self.live.chains.entry(head).and_modify(|chain| chain.length -= 1);
            self.update(store, origin, half, true);
            self.end_chain_if_undone(head);
        } else if let Some(&Chain { half, displaced, .. }) = self.live.chains.get(&origin) {
            if half_of(store.new, half) != displaced {
                self.show_link(store, half, &self.cast.name(origin), Some(store.address_in(half)));
            }
            self.end_chain_if_undone(origin);
        } else {
            for half in store.halves() {
                match self.cast.target(origin, half) {
                    Some(_) => self.update(store, origin, half, false),
                    // A forwarding field that is cleared has served, which is no news.
                    None if had_sign && store.new == self.cast.heap.word(origin) => {}
                    None => self.change_data(store, origin, half),
                }
            }
        }
    }

    fn end_chain_if_undone(&mut self, head: Addr) {
        let value = self.value(head);
        let is_undone = |it: &Chain| it.length == 0 && half_of(value, it.half) == it.displaced;
        if self.live.chains.get(&head).is_some_and(is_undone) {
            self.live.chains.remove(&head);
        }
    }

    fn change_data(&mut self, store: HeapStore, origin: Addr, half: Half) {
        if half_of(store.old, half) == half_of(store.new, half) {
            return;
        }
        let (word, to) = (self.cast.word_name(origin), store.address_in(half));
        let thing = self.cast.thing_at(origin);
        let sentence = if store.new == self.cast.heap.word(origin) {
            format!("{word} has its first value again.")
        } else if let Some(thing) = thing.filter(|it| self.may_be_forwarding(origin, it.addr, to)) {
            let name = self.cast.name(thing.addr);
            let sentence = match to == thing.addr {
                true => format!("{name} is forwarded to {}, where it is already.", octal(to)),
                false => {
                    format!("{name} is forwarded to {}: {word} holds that address.", octal(to))
                }
            };
            return self.forward(store, half, thing.addr, sentence);
        } else {
            format!("{word} {}.", store.change())
        };
        self.tell(store.step, Kind::Note, store.addr, sentence);
    }

    /// With no ending to go by, only an address in the heap, in an object's first word, is taken so.
    fn may_be_forwarding(&self, word: Addr, object: Addr, addr: Addr) -> bool {
        let is_in_heap =
            addr.page() >= self.cast.heap.relpag && addr.page() < self.cast.pages_in_use;
        match self.tracker.ending_at(addr) {
            Some(ending) => ending == object,
            None => is_in_heap && word == object && self.cast.heap.mark(word) == Mark::Data,
        }
    }

    /// This half of the stored word has got the new address of the object that began at `object`.
    pub(super) fn forward(&mut self, store: HeapStore, half: Half, object: Addr, sentence: String) {
        let (HeapStore { step, addr, .. }, to) = (store, store.address_in(half));
        self.live.forwarded.insert(object, to);
        let name = self.cast.name(object);
        self.board.put(Spot::Half(addr, half), step, addr, name, Figure::Forwarding { half, to });
        self.tell(step, Kind::Forward, addr, sentence).links = vec![(addr, half)];
    }

    fn value(&self, origin: Addr) -> Word {
        self.live.values[origin].unwrap_or(self.cast.heap.word(origin))
    }
}
