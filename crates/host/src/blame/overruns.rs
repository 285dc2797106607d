//! Sees a table run off the end of one region of the workspace into the next.
//!
//! A collector may use two regions as one on purpose. So the stores count only if they spoil a
//! word for an instruction that never reads the table's own region.

use std::collections::HashMap;

use halfword_heap::layout;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::Store;

/// Each ends where the next begins.
const REGIONS: [(Addr, &str); 6] = [
    (layout::QMAP, "the QMAP"),
    (layout::SMCODE, "the tables"),
    (layout::PDL, "the stack"),
    (layout::VARIABLES, "the variables"),
    (layout::SCRATCH, "SCRATCH"),
    (layout::LOMAP, "the bitmap"),
];
/// One instruction's stores in a table are at most this many words apart.
const LONGEST_STRIDE: u32 = 16;

/// An instruction's first store beyond the region that it was filling.
#[derive(Clone, Copy)]
pub struct Overrun {
    pub store: Store,
    from: usize,
    into: usize,
}

/// What one instruction of the ROM has done in the workspace.
#[derive(Clone, Default)]
struct Habits {
    last_store: Option<Addr>,
    /// The overrun that its stores are still part of.
    overrun: Option<Overrun>,
    has_read: [bool; REGIONS.len()],
    /// The first overrun that spoiled a word which it read.
    misled_by: Option<Overrun>,
}

pub struct Overruns {
    /// By address, from the start of the ROM.
    habits: Vec<Habits>,
    spoiled: HashMap<Addr, Overrun>,
}

fn region(addr: Addr) -> Option<usize> {
    REGIONS.iter().rposition(|&(first, _)| first <= addr)
}

impl Overruns {
    pub fn new() -> Overruns {
        let habits = vec![Habits::default(); MEMORY_WORDS - layout::ROM.index()];
        Overruns { habits, spoiled: HashMap::new() }
    }

    fn habits(&mut self, pc: Addr) -> Option<&mut Habits> {
        self.habits.get_mut(pc.index().checked_sub(layout::ROM.index())?)
    }

    pub fn read(&mut self, pc: Addr, addr: Addr) {
        let Some(region) = region(addr) else { return };
        let overrun = self.spoiled.get(&addr).copied();
        let Some(habits) = self.habits(pc) else { return };
        habits.has_read[region] = true;
        habits.misled_by = habits.misled_by.or(overrun);
    }

    /// `old` is `None` if the word was not set.
    pub fn write(&mut self, store: Store, addr: Addr, old: Option<Word>, new: Word) {
        let Some(into) = region(addr) else { return };
        let Some(habits) = self.habits(store.pc) else { return };
        let is_near = |last: &Addr| last.get().abs_diff(addr.get()) <= LONGEST_STRIDE;
        habits.overrun = match habits.last_store.replace(addr).filter(is_near).and_then(region) {
            Some(from) if from == into => habits.overrun,
            // A stack that shrinks has come back to where it belongs.
            Some(_) if habits.overrun.is_some_and(|it| it.from == into) => None,
            from => from.map(|from| Overrun { store, from, into }),
        };
        // One loop often clears several regions.
        let spoils = new != Word::ZERO && old.is_some_and(|old| old != new);
        match habits.overrun.filter(|_| spoils) {
            Some(overrun) => self.spoiled.insert(addr, overrun),
            None => self.spoiled.remove(&addr),
        };
    }

    /// The earliest that did harm.
    pub fn first(&self) -> Option<Overrun> {
        let harmful = |it: &Habits| it.misled_by.filter(|overrun| !it.has_read[overrun.from]);
        self.habits.iter().filter_map(harmful).min_by_key(|overrun| overrun.store.step)
    }
}

impl Overrun {
    /// The names of the region that it left, and of the one that it entered.
    pub fn regions(&self) -> [&'static str; 2] {
        [self.from, self.into].map(|region| REGIONS[region].1)
    }
}
