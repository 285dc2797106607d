//! Haddon and Waite's compactor of 1967, from section 5 of Regenberg's survey (2002).
//!
//! It takes any heap. A break table cannot roll over another space's pages, so each group of
//! adjacent pages has its own, and the groups are joined once the pointers are updated.

use std::ops::Range;

use halfword_heap::layout::{self, LAST_HEAP_PAGE};
use halfword_pdp10::{Addr, Word};

use super::fragments::{forget_holes, fragments, pack};
use crate::collector::phase;
use crate::tables::SpaceIndex;
use crate::{Collector, Core, Phase};

pub(crate) static HADDON_WAITE: Collector = Collector {
    name: "haddon-waite",
    accepts: |_| Ok(()),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("roll", roll_tables),
        phase!("sort", sort_tables),
        phase!("update", update_pointers),
        phase!("join", join_groups),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// An entry is `old address,,shift`, with this bit of the address flipped so that entries compare
/// as signed numbers.
pub(super) const FLIP: u32 = 0o400000;

/// Between phases, by a group's first page: `first entry,,just past the last`, and the address
/// just past its live words.
const TABLES: Addr = layout::SCRATCH;
const TOPS: Addr = Addr::new(TABLES.get() + LAST_HEAP_PAGE + 1);

/// A run of adjacent pages, once it is compacted.
pub(super) struct Group {
    /// The words moved so far.
    pub live: Range<Addr>,
    pub table: Range<Addr>,
}

impl Group {
    pub fn load(core: &Core, begin: Addr) -> Group {
        let table = core.word(TABLES + begin.page());
        Group {
            live: begin..core.right_half(TOPS + begin.page()),
            table: Addr::new(table.left())..Addr::new(table.right()),
        }
    }

    pub fn store(&self, core: &mut Core) {
        let (page, Range { start, end }) = (self.live.start.page(), &self.table);
        core.set_private(TABLES + page, Word::from_halves(start.get(), end.get()));
        core.set_private(TOPS + page, Word::from_halves(0, self.live.end.get()));
    }

    pub fn entries(&self) -> u32 {
        self.table.end - self.table.start
    }

    /// Moves `fragment` to the end of the live words, and gives it an entry.
    fn lower(&mut self, core: &mut Core, fragment: Range<Addr>) {
        let entry = Word::from_halves(fragment.start.get() ^ FLIP, fragment.start - self.live.end);
        let mut rest = fragment;
        while !rest.is_empty() {
            if self.table.start == self.live.end {
                self.roll(core, &rest);
            }
            let count = (rest.end - rest.start).min(self.table.start - self.live.end);
            core.move_words(rest.start, self.live.end, count);
            rest.start += count;
            self.live.end += count;
        }
        if self.table.end < rest.end {
            core.set(self.table.end, entry);
            self.table.end += 1;
        } else {
            self.table.start = self.table.start - 1;
            core.set(self.table.start, entry);
        }
    }

    /// Makes room for some of `fragment` by moving entries from the table's front to its back.
    fn roll(&mut self, core: &mut Core, fragment: &Range<Addr>) {
        let count = (fragment.end - fragment.start).min(fragment.start - self.table.end);
        let entries = self.entries();
        if count < entries {
            core.move_words(self.table.start, self.table.end, count);
            self.table = self.table.start + count..self.table.end + count;
        } else {
            core.move_words(self.table.start, fragment.start - entries, entries);
            self.table = fragment.start - entries..fragment.start;
        }
    }

    /// How far down the word that was at `old` has gone. The table must be sorted.
    fn shift(&self, core: &Core, old: Addr) -> u32 {
        let (mut shift, mut rest) = (0, self.table.clone());
        while !rest.is_empty() {
            let middle = rest.start + (rest.end - rest.start) / 2;
            if core.word(middle).left() ^ FLIP <= old.get() {
                (shift, rest.start) = (core.word(middle).right(), middle + 1);
            } else {
                rest.end = middle;
            }
        }
        shift
    }
}

fn groups(core: &Core, space: SpaceIndex) -> Vec<Group> {
    core.groups(space).into_iter().map(|pages| Group::load(core, pages.start)).collect()
}

pub(super) fn roll_tables(core: &mut Core) {
    for space in core.spaces() {
        let mut fragments = fragments(core, space).into_iter().peekable();
        forget_holes(core, space);
        for Range { start, end } in core.groups(space) {
            let in_place = fragments.next_if(|fragment| fragment.start == start);
            let top = in_place.map_or(start, |fragment| fragment.end);
            let mut group = Group { live: start..top, table: top..top };
            while let Some(fragment) = fragments.next_if(|fragment| fragment.start < end) {
                group.lower(core, fragment);
            }
            group.store(core);
        }
    }
}

pub(super) fn sort_tables(core: &mut Core) {
    for space in core.spaces() {
        for group in groups(core, space) {
            let places = || group.table.start.span(group.entries());
            let mut entries: Vec<Word> = places().map(|place| core.word(place)).collect();
            entries.sort_unstable_by_key(|entry| entry.signed());
            places().zip(entries).for_each(|(place, entry)| core.set(place, entry));
        }
    }
}

pub(super) fn update_pointers(core: &mut Core) {
    // Each group, and the final address of its first word.
    let mut placed: Vec<(Group, Addr)> = Vec::new();
    for space in core.spaces() {
        let mut origin = core.origin(space);
        for group in groups(core, space) {
            let size = group.live.end - group.live.start;
            placed.push((group, origin));
            origin += size;
        }
    }
    placed.sort_unstable_by_key(|(group, _)| group.live.start);
    core.relocate_all(|core, old| {
        let following = placed.partition_point(|(group, _)| group.live.start <= old);
        let (group, origin) = &placed[following - 1];
        *origin + (old - group.live.start - group.shift(core, old))
    });
}

pub(super) fn join_groups(core: &mut Core) {
    for space in core.spaces() {
        let mut runs = Vec::new();
        for group in groups(core, space) {
            core.forget(group.table.start, group.entries());
            runs.push(group.live);
        }
        pack(core, space, &runs);
    }
}
