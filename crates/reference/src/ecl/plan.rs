//! The plan, which splits each space at RELPAG, and the fixup, which joins it again.

use halfword_heap::layout::{self, END_OF_LIST, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use crate::tables::{Hole, SpaceIndex};
use crate::{Core, DoesNotFit};

/// For each space, `first fixed page,,first fixed hole`, between the plan and the fixup.
const FIXED_PARTS: Addr = layout::VARIABLES;

/// Sets SMPLAN, MAXPAG and the planned SMFREE, and leaves the tables only what may move.
pub(crate) fn plan_spaces(core: &mut Core) -> Result<(), DoesNotFit> {
    let page_words = i64::from(PAGE_WORDS);
    let live: Vec<i64> = core.spaces().map(|space| movable_live_words(core, space)).collect();
    let pages_for = |(space, live): (SpaceIndex, &i64)| -> i64 {
        let wanted = live + core.word(layout::SMREQS + space).signed();
        (wanted.max(0) + page_words - 1) / page_words
    };
    let pages: Vec<i64> = core.spaces().zip(&live).map(pages_for).collect();

    let last_page = i64::from(core.relpag()) + pages.iter().sum::<i64>() - 1;
    let lacks = (last_page - i64::from(core.number(layout::TOPPAG))).max(0) as u64;
    core.set(layout::LACKS, Word::new(lacks));
    if lacks > 0 {
        return Err(DoesNotFit { lacks });
    }

    let mut origin = core.relpag();
    for (space, (live, pages)) in core.spaces().zip(live.into_iter().zip(pages)) {
        put_fixed_part_aside(core, space);
        core.set(layout::SMPLAN + space, Word::from_halves(-pages as u32, origin));
        core.set_number(layout::SMFREE + space, (pages * page_words - live).max(0) as u32);
        origin += pages as u32;
    }
    core.set_number(layout::MAXPAG, last_page as u32);
    Ok(())
}

fn movable_live_words(core: &Core, space: SpaceIndex) -> i64 {
    let pages = core.pages(space).into_iter().filter(|&page| page >= core.relpag()).count();
    let holes = core.holes(space).into_iter().filter(|hole| hole.at.page() >= core.relpag());
    i64::from(pages as u32 * PAGE_WORDS - holes.map(|hole| hole.size).sum::<u32>())
}

fn put_fixed_part_aside(core: &mut Core, space: SpaceIndex) {
    let (pages, holes) = (core.pages(space), core.holes(space));
    let relpag = core.relpag();
    let (fixed_pages, pages) = pages.split_at(pages.partition_point(|&page| page < relpag));
    let (fixed_holes, holes) =
        holes.split_at(holes.partition_point(|hole| hole.at.page() < relpag));

    // The fixed chains stay in memory, each with its own end. Only their heads are kept aside.
    core.set_pages(space, fixed_pages);
    core.set_holes(space, fixed_holes);
    let first_page = fixed_pages.first().copied().unwrap_or(0);
    let first_hole = fixed_holes.first().map_or(END_OF_LIST, |hole| hole.at);
    core.set_private(FIXED_PARTS + space, Word::from_halves(first_page, first_hole.get()));

    core.set_pages(space, pages);
    core.set_holes(space, holes);
}

/// Gives each space its fixed pages and then its planned ones, with one hole at the top.
pub(crate) fn fix_up(core: &mut Core) {
    for page in core.relpag()..=layout::LAST_HEAP_PAGE {
        core.set_qmap(page, QmapEntry::default());
    }
    for space in core.spaces() {
        let fixed = core.word(FIXED_PARTS + space);
        let planned = core.planned_pages(space);
        let mut holes = core.holes_from(Addr::new(fixed.right()));
        let size = core.number(layout::SMFREE + space);
        if size > 0 {
            holes.push(Hole { at: Addr::of_page(planned.end) - size, size });
        }
        let pages: Vec<u32> = core.chain(fixed.left()).into_iter().chain(planned).collect();
        core.set_pages(space, &pages);
        core.set_holes(space, &holes);
        core.set(layout::SMPLAN + space, Word::ZERO);
        core.set(layout::SMREQS + space, Word::ZERO);
    }
    core.set_number(layout::HIPAGE, core.number(layout::MAXPAG));
}
