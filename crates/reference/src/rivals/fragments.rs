//! Finding a space's runs of live words, and packing them into its own pages.

use std::ops::Range;

use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::Core;
use crate::tables::SpaceIndex;

/// NEXTFRAG, to the end of the space: what its free list leaves of its groups.
pub(super) fn fragments(core: &Core, space: SpaceIndex) -> Vec<Range<Addr>> {
    let mut holes = core.holes(space).into_iter().peekable();
    let mut fragments = Vec::new();
    for group in core.groups(space) {
        let mut begin = group.start;
        while let Some(hole) = holes.next_if(|hole| hole.at < group.end) {
            fragments.push(begin..hole.at);
            begin = hole.at + hole.size;
        }
        fragments.push(begin..group.end);
    }
    fragments.retain(|fragment| !fragment.is_empty());
    fragments
}

/// Every address in `runs`.
pub(super) fn words_of(runs: &[Range<Addr>]) -> impl Iterator<Item = Addr> {
    runs.iter().flat_map(|run| run.start.span(run.end - run.start))
}

/// Every address on a space's pages, ascending.
pub(super) fn own_words(core: &Core, space: SpaceIndex) -> Vec<Addr> {
    core.pages(space).into_iter().flat_map(|page| Addr::of_page(page).span(PAGE_WORDS)).collect()
}

/// Each live object of a space whose objects have headers, and the address that it will have.
pub(super) fn headed_objects(core: &Core, space: SpaceIndex) -> Vec<(Range<Addr>, Addr)> {
    let mut objects = Vec::new();
    let mut new = core.origin(space);
    for Range { mut start, end } in fragments(core, space) {
        while start < end {
            let size = core.word(start).left();
            objects.push((start..start + size, new));
            start += size;
            new += size;
        }
    }
    objects
}

/// Stops judging a space's free list, which is about to be overwritten.
pub(super) fn forget_holes(core: &mut Core, space: SpaceIndex) {
    for hole in core.holes(space) {
        core.forget(hole.at, 1);
    }
}

/// PACK and TRIM: moves `runs` to the bottom of the space, and gives up the pages above them.
pub(super) fn pack(core: &mut Core, space: SpaceIndex, runs: &[Range<Addr>]) {
    for (from, to) in words_of(runs).zip(own_words(core, space)) {
        core.move_words(from, to, 1);
    }
    core.trim(space, words_of(runs).count() as u32);
}

/// Packs all of a space's fragments.
pub(super) fn squeeze(core: &mut Core, space: SpaceIndex) {
    let fragments = fragments(core, space);
    forget_holes(core, space);
    pack(core, space, &fragments);
}
