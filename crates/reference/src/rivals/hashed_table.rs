//! Haddon and Waite's compactor, with an index to the break table in the free words after it.
//!
//! It takes any heap. The index changes how an entry is found and not which, so the pointers are
//! updated as without one.

use halfword_pdp10::{Addr, Word};

use super::haddon_waite::{FLIP, Group, join_groups, roll_tables, sort_tables, update_pointers};
use crate::collector::phase;
use crate::{Collector, Core, Phase};

pub(crate) static HASHED_TABLE: Collector = Collector {
    name: "hashed-table",
    accepts: |_| Ok(()),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("roll", roll_tables),
        phase!("sort", sort_tables),
        phase!("index", index_tables),
        phase!("update", update_pointers),
        phase!("join", drop_indexes_and_join),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// It follows the table, and is above any pointer.
const STOP: Word = Word::from_halves(0o377777, 0o777777);
const MOST_KEYS_TO_AN_ENTRY: u32 = 2;
const MOST_ENTRIES_TO_A_KEY: u32 = 8;

fn index_tables(core: &mut Core) {
    for space in core.spaces() {
        for pages in core.groups(space) {
            index_table(core, Group::load(core, pages.start), pages.end);
        }
    }
}

/// Indexes the table of the group that goes up to `end`, unless there is too little room.
fn index_table(core: &mut Core, mut group: Group, end: Addr) {
    let entries = group.entries();
    let room = (end - group.live.end - entries).saturating_sub(1);
    let most_keys = room.min(MOST_KEYS_TO_AN_ENTRY * entries) as usize;
    let keys = |dropped: u32| group.live.start.get() >> dropped..((end.get() - 1) >> dropped) + 1;
    let Some(dropped) = (0..=18).find(|&dropped| keys(dropped).len() <= most_keys) else { return };
    let keys = keys(dropped);
    if MOST_ENTRIES_TO_A_KEY * (keys.len() as u32) < entries {
        return;
    }

    core.move_words(group.table.start, group.live.end, entries);
    group.table = group.live.end..group.live.end + entries;
    group.store(core);
    core.set(group.table.end, STOP);
    let mut next = group.table.start;
    for (place, key) in (group.table.end + 1).span(keys.len() as u32).zip(keys) {
        while core.word(next).left() ^ FLIP <= key << dropped {
            next += 1;
        }
        core.set_number(place, next.get() - 1);
    }
}

fn drop_indexes_and_join(core: &mut Core) {
    for space in core.spaces() {
        for pages in core.groups(space) {
            let top = Group::load(core, pages.start).live.end;
            core.forget(top, pages.end - top);
        }
    }
    join_groups(core);
}
