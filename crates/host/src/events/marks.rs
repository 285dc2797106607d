//! Stores in the bitmap, and the pointers that led the marker to them.

use foldhash::{HashMap, HashSet};
use halfword_heap::Half;
use halfword_heap::layout::{self, BITS_PER_MAP_WORD};
use halfword_pdp10::{Addr, Word};

use super::Kind;
use super::cast::Thing;
use super::narrator::Narrator;
use crate::halves::HALVES;

#[derive(Default)]
pub struct Marks {
    made: HashSet<Thing>,
    /// For each thing, the pointer to it that was read last.
    led_by: HashMap<Thing, (Addr, Half)>,
}

impl Narrator<'_> {
    pub(super) fn note_pointers_read(&mut self, addr: Addr) {
        for half in HALVES {
            let target = self.cast.target(addr, half).and_then(|it| self.cast.thing_at(it));
            self.marks.led_by.extend(target.map(|thing| (thing, (addr, half))));
        }
    }

    /// Once objects move, the bitmap no longer describes them, and may serve for anything.
    pub(super) fn store_in_bitmap(&mut self, offset: u32, old: Word, new: Word) {
        let first = Addr::new(offset * BITS_PER_MAP_WORD);
        let set = new.bits() & !old.bits();
        if set == 0 || self.has_moved || self.cast.heap.types.is_none() {
            return;
        }
        let words = first.span(BITS_PER_MAP_WORD).filter(|&at| set & layout::bitmap_bit(at).1 != 0);
        for thing in Vec::from_iter(words.filter_map(|addr| self.cast.thing_at(addr))) {
            self.mark(thing);
        }
    }

    /// An object's words may be marked one by one, and then its event waits for the last.
    fn mark(&mut self, thing: Thing) {
        let step = self.step;
        if !self.marks.made.insert(thing) {
            let last =
                self.events.last_mut().filter(|it| (it.kind, it.at) == (Kind::Mark, thing.addr));
            return last.into_iter().for_each(|event| event.step = step);
        }
        self.tell_held_store();
        let (name, led_by) = (self.cast.name(thing.addr), self.marks.led_by.get(&thing).copied());
        let sentence = match led_by {
            Some((origin, half)) => {
                format!(
                    "{name} is marked, since {} points to it.",
                    self.cast.half_name(origin, half)
                )
            }
            None if self.cast.live_words(thing) == 0 => {
                format!("{name} is marked, though no root leads to it.")
            }
            None => format!("{name} is marked."),
        };
        let event = self.tell(step, Kind::Mark, thing.addr, sentence);
        (event.size, event.links) = (thing.size, led_by.into_iter().collect());
    }
}
