//! Section 1.3: sliding each space's fragments down, within its own pages.

use std::ops::Range;

use halfword_heap::layout::{self, MAX_DIRECTORY_WORDS};
use halfword_pdp10::Addr;

use crate::Core;
use crate::tables::SpaceIndex;

/// Slides every space, and gives up the pages that this empties.
pub(crate) fn slide_fragments(core: &mut Core) {
    core.forget_bitmap();
    core.forget(layout::DIRLOC, MAX_DIRECTORY_WORDS);
    core.forget(layout::DIRNUM, 1);
    core.forget(layout::DIRSIZ, 1);
    for space in core.spaces() {
        let fragments = find_fragments(core, space);
        slide(core, space, &fragments);
        core.trim(space, fragments.iter().map(|fragment| fragment.end - fragment.start).sum());
    }
}

/// FINDFRAG, to the end of the space. A hole's size is gone, but the fragment above it must go
/// to ASIFADR, so it begins at ASIFADR minus the hole's factor.
fn find_fragments(core: &mut Core, space: SpaceIndex) -> Vec<Range<Addr>> {
    let mut fragments = Vec::new();
    let mut hole = core.first_hole(space);
    let mut asifadr = Addr::of_page(core.planned_pages(space).start);
    for group in core.groups(space) {
        let mut begin = group.start;
        while begin != group.end {
            if begin == hole {
                core.forget(hole, 1);
                begin = asifadr - core.word(hole).left();
                hole = core.link(hole);
            } else {
                let end = hole.min(group.end);
                fragments.push(begin..end);
                asifadr += end - begin;
                begin = end;
            }
        }
    }
    fragments
}

/// SLIDE: packs the fragments into the space's groups, lowest first.
fn slide(core: &mut Core, space: SpaceIndex, fragments: &[Range<Addr>]) {
    let mut groups = core.groups(space).into_iter();
    let mut room = Addr::new(0)..Addr::new(0);
    for mut fragment in fragments.iter().cloned() {
        while !fragment.is_empty() {
            if room.is_empty() {
                room = groups.next().expect("a space's words fit in its own pages");
            }
            let length = (room.end - room.start).min(fragment.end - fragment.start);
            core.move_words(fragment.start, room.start, length);
            fragment.start += length;
            room.start += length;
        }
    }
}
