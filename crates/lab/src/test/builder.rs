//! Lays out a heap's spaces and objects, within what the collector needs.

use std::ops::Range;

use halfword_heap::sketch::{Object, Sketch, Space};
use halfword_heap::{Dice, Field, ModeId};
use halfword_pdp10::PAGE_WORDS;
use halfword_reference::Need;

use super::modes;

/// Only a heap with modes can be seen to meet one of these.
pub const OF_OBJECT_HEAPS: &[Need] = &[
    Need::Objects,
    Need::Typed,
    Need::NoCode,
    Need::NoAtoms,
    Need::Equal,
    Need::NoInterior,
    Need::NoRefs,
    Need::NoGaps,
];

/// The first of each pair cannot be met, or not by these heaps, without the second.
const IMPLIED: &[(Need, Need)] = &[
    (Need::Headers, Need::NoInterior),
    (Need::Equal, Need::NoInterior),
    (Need::Equal, Need::Typed),
    (Need::NoRefs, Need::NoInterior),
    (Need::NoRefs, Need::Typed),
];

/// Filling stops at this many objects, which keeps a heap of many pages quick.
const MOST_OBJECTS: usize = 1500;

pub struct Builder {
    pub dice: Dice,
    pub sketch: Sketch,
    /// For each object, whether a root is to lead to it.
    pub live: Vec<bool>,
    needs: Vec<Need>,
    /// Every object's length, if they must be equal.
    one_length: Option<u32>,
}

impl Builder {
    /// An empty heap. It is marked if that is asked for and the `needs` allow it.
    pub fn new(mut dice: Dice, needs: &[Need], is_marked: bool) -> Builder {
        let may_be_marked = !needs.iter().any(|need| OF_OBJECT_HEAPS.contains(need));
        let is_marked = needs.contains(&Need::Marked) || (is_marked && may_be_marked);
        let implied = IMPLIED.iter().filter(|(need, _)| needs.contains(need));
        let needs = Vec::from_iter(needs.iter().copied().chain(implied.map(|&(_, also)| also)));
        let one_length = needs.contains(&Need::Equal).then(|| dice.between(2, 40));
        let sketch = Sketch { is_marked, ..Sketch::new(modes::table()) };
        Builder { dice, sketch, live: Vec::new(), needs, one_length }
    }

    pub fn needs(&self, need: Need) -> bool {
        self.needs.contains(&need)
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.dice.index(items.len())]
    }

    pub fn allows(&self, mode: ModeId) -> bool {
        let has_ref = self.sketch.modes.fields(mode).any(|field| field == Field::Ref);
        let is_barred = match mode {
            modes::ATOM => self.sketch.is_marked || self.needs(Need::NoAtoms),
            modes::CEXPR => {
                self.sketch.is_marked || self.needs(Need::NoCode) || self.needs(Need::Typed)
            }
            _ => false,
        };
        !(is_barred
            || (has_ref && self.needs(Need::NoRefs))
            || (self.sketch.modes.header_words(mode) == 0 && self.needs(Need::Headers)))
    }

    /// The first of `modes` that is allowed. Every collector allows the last.
    pub fn first_allowed(&self, modes: &[ModeId]) -> ModeId {
        modes.iter().copied().find(|&mode| self.allows(mode)).unwrap_or(modes::LINK)
    }

    pub fn any_allowed(&mut self, modes: &[ModeId]) -> ModeId {
        let allowed = Vec::from_iter(modes.iter().copied().filter(|&mode| self.allows(mode)));
        self.dice.pick(&allowed).unwrap_or(modes::LINK)
    }

    /// Adds a space, and gives its index. Code's space has no mode.
    pub fn space(&mut self, mode: ModeId, pages: impl IntoIterator<Item = u32>) -> usize {
        let mode = Some(mode).filter(|&mode| mode != modes::CEXPR);
        self.sketch.spaces.push(Space::new(mode, pages));
        self.sketch.spaces.len() - 1
    }

    /// Adds a space of any mode, or of none.
    pub fn any_space(&mut self, pages: Vec<u32>) -> usize {
        let has_none = !self.needs(Need::Typed) && self.dice.chance(20);
        let mode = if has_none { modes::CEXPR } else { self.any_allowed(modes::ALL) };
        self.space(mode, pages)
    }

    /// The size of an object that is asked to have this length.
    pub fn size(&self, mode: ModeId, length: u32) -> u32 {
        self.sketch.modes.size(mode, self.one_length.unwrap_or(length))
    }

    /// Adds an object that is as near `length` as fits in `room`, and gives the address after it.
    pub fn put(
        &mut self,
        mode: ModeId,
        room: Range<u32>,
        length: u32,
        is_live: bool,
    ) -> Option<u32> {
        let modes = &self.sketch.modes;
        let lengths = match (modes.has_length(mode), self.one_length) {
            (false, _) => 0..=0,
            (true, Some(only)) => only..=only,
            (true, None) => 0..=length.min(room.len() as u32),
        };
        let length =
            lengths.rev().find(|&length| room.start + modes.size(mode, length) <= room.end)?;
        // A marked heap keeps no garbage.
        if is_live || !self.sketch.is_marked {
            self.sketch.objects.push(Object::new(modes, mode, room.start, length));
            self.live.push(is_live);
        }
        Some(room.start + modes.size(mode, length))
    }

    fn mode_for(&mut self, space: usize, among: &[ModeId]) -> ModeId {
        self.sketch.spaces[space].mode.unwrap_or_else(|| self.any_allowed(among))
    }

    /// Makes all of `room` live, with as few objects as the space's mode allows.
    pub fn fill(&mut self, space: usize, mut room: Range<u32>) {
        let mode = self.mode_for(space, &[modes::STRING, modes::ROW, modes::PAIRS]);
        while self.live.len() < MOST_OBJECTS
            && let Some(next) = self.put(mode, room.clone(), PAGE_WORDS - 1, true)
        {
            room.start = next;
        }
    }

    /// Covers `room` with objects, of which `live_percent` are live.
    pub fn tile(&mut self, space: usize, mut room: Range<u32>, live_percent: u32) {
        let longest = self.pick(&[4, 40, 300, 300, 700]);
        while self.live.len() < MOST_OBJECTS {
            let mode = self.mode_for(space, modes::ALL);
            let (length, is_live) = (self.dice.below(longest), self.dice.chance(live_percent));
            let Some(next) = self.put(mode, room.clone(), length, is_live) else { break };
            room.start = next;
        }
    }

    /// Puts a few objects in `room`: in clusters, and at the edges of pages and of bitmap words.
    pub fn scatter(&mut self, space: usize, mut room: Range<u32>, live_percent: u32) {
        for _ in 0..self.dice.between(1, 10) {
            let mode = self.mode_for(space, modes::ALL);
            let longest = self.pick(&[3, 3, 6, 6, 12, 80]);
            let length = self.dice.below(longest);
            let size = self.size(mode, length);
            let edge = self.pick(&[32, 128, PAGE_WORDS]);
            let start = match self.dice.below(12) {
                0..=4 => room.start,
                5 | 6 => room.start + self.dice.between(1, 3),
                7 => room.start + self.dice.below(200),
                8 => room.end.saturating_sub(size + self.dice.below(2)),
                _ => (room.start + 1)
                    .next_multiple_of(edge)
                    .saturating_sub(self.dice.below(size + 2)),
            };
            let is_live = self.dice.chance(live_percent);
            let next = self.put(mode, start.max(room.start)..room.end, length, is_live);
            room.start = next.unwrap_or(room.start);
        }
    }

    /// Gives each run of each space objects in one of those ways, or none.
    pub fn populate(&mut self, dense_percent: u32) {
        for space in 0..self.sketch.spaces.len() {
            let is_small = self.sketch.spaces[space]
                .mode
                .is_some_and(|mode| !self.sketch.modes.has_length(mode));
            for room in self.sketch.runs(space) {
                let live_percent = self.pick(&[30, 50, 70, 90, 100]);
                // A page of small objects costs as much as ten ordinary heaps.
                let is_dense =
                    self.dice.chance(dense_percent) && (!is_small || self.dice.chance(15));
                match (is_dense, self.dice.below(8)) {
                    (true, 0 | 1) => self.fill(space, room),
                    (true, _) => self.tile(space, room, live_percent),
                    (false, 0) => {}
                    (false, _) => self.scatter(space, room, live_percent),
                }
            }
        }
    }
}
