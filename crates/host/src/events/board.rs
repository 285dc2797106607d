//! The signs so far, and which of them are on show.

use foldhash::HashMap;
use halfword_heap::Half;
use halfword_pdp10::Addr;

use super::{Figure, Sign};
use crate::halves::HALVES;

/// A place for one sign at a time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Spot {
    Finger(String),
    Page(u32),
    /// By the origin of the object.
    Old(Addr),
    Half(Addr, Half),
    Entry(Addr),
}

#[derive(Default)]
pub struct Board {
    signs: Vec<Sign>,
    shown: HashMap<Spot, usize>,
}

fn spots_of(addr: Addr) -> [Spot; 3] {
    [Spot::Entry(addr), Spot::Half(addr, Half::Right), Spot::Half(addr, Half::Left)]
}

impl Board {
    pub fn get(&self, spot: &Spot) -> Option<&Sign> {
        self.shown.get(spot).map(|&index| &self.signs[index])
    }

    /// A sign on the word at `addr`, or on one of its halves.
    pub fn of_word(&self, addr: Addr) -> Option<&Sign> {
        spots_of(addr).iter().find_map(|spot| self.get(spot))
    }

    /// Shows a sign from the step `from`, in place of any other at its spot.
    pub fn put(&mut self, spot: Spot, from: u64, at: Addr, label: String, figure: Figure) {
        self.take(&spot, from);
        self.shown.insert(spot, self.signs.len());
        self.signs.push(Sign { from, until: None, at, label, figure });
    }

    pub fn take(&mut self, spot: &Spot, step: u64) -> Option<&Sign> {
        let sign = &mut self.signs[self.shown.remove(spot)?];
        sign.until = Some(step);
        Some(sign)
    }

    /// Takes away what was said of the word at `addr`.
    pub fn clear(&mut self, addr: Addr, step: u64) {
        for spot in spots_of(addr) {
            self.take(&spot, step);
        }
    }

    /// A word's links go with it.
    pub fn carry(&mut self, from: Addr, to: Addr, step: u64) {
        for half in HALVES {
            if let Some(sign) = self.take(&Spot::Half(from, half), step).cloned() {
                self.put(Spot::Half(to, half), step, to, sign.label, sign.figure);
            }
        }
    }

    pub fn len(&self) -> usize {
        self.signs.len()
    }

    pub fn finish(mut self) -> Vec<Sign> {
        self.signs.retain(|sign| sign.holds_at(sign.from));
        self.signs.sort_by_key(|sign| sign.from);
        self.signs
    }
}
