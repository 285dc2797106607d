//! Section 1.2: the extended relocation factors, the directory, and relocation through them.
//!
//! A factor is a distance modulo 2^18, so it is held as an [`Addr`], whose arithmetic wraps.

use halfword_heap::Mark;
use halfword_heap::layout::{self, DIRLOC, END_OF_LIST, MAX_DIRECTORY_WORDS};
use halfword_pdp10::{Addr, Word};

use crate::Core;
use crate::tables::SpaceIndex;

/// Allocates the directory, as fine as GRAIN asks and its room allows, and fills it in.
pub(crate) fn make_directory(core: &mut Core) {
    let words = core.heap_end().get();
    let finest = words.div_ceil(MAX_DIRECTORY_WORDS);
    let dirnum = finest.max(core.number(layout::GRAIN)).next_power_of_two();
    core.set_number(layout::DIRNUM, dirnum);
    core.set_number(layout::DIRSIZ, words / dirnum);
    for entry in DIRLOC.span(words / dirnum) {
        core.set(entry, Word::from_halves(0, END_OF_LIST.get()));
    }
    for space in core.spaces() {
        makedir(core, space, dirnum);
    }
}

/// MAKEDIR: replaces each hole's size by the factor of the words above it, and notes the factor
/// and the next hole at every `dirnum` words.
fn makedir(core: &mut Core, space: SpaceIndex, dirnum: u32) {
    let mut hole = core.first_hole(space);
    let mut destination = Addr::of_page(core.planned_pages(space).start);
    for group in core.groups(space) {
        let mut factor = destination - group.start.get();
        for boundary in (group.start.get()..=group.end.get()).step_by(dirnum as usize) {
            while hole.get() <= boundary {
                factor = factor - core.word(hole).left();
                core.set(hole, core.word(hole).with_left(factor.get()));
                hole = core.link(hole);
            }
            if boundary < group.end.get() {
                core.set(DIRLOC + boundary / dirnum, Word::from_halves(factor.get(), hole.get()));
            }
        }
        destination = group.end + factor.get();
    }
}

/// Applies RELOC to every half word that the bitmap calls a pointer.
pub(crate) fn relocate_pointers(core: &mut Core) {
    let (movable, dirnum) =
        (Addr::of_page(core.relpag())..core.heap_end(), core.number(layout::DIRNUM));
    let has_pointers = |&(_, mark): &(Addr, Mark)| mark != Mark::Data;
    for (slot, mark) in Vec::from_iter(core.live().filter(has_pointers)) {
        let moved = |pointer| {
            if movable.contains(&pointer) { reloc(core, pointer, dirnum) } else { pointer }
        };
        core.set(slot, mark.map_pointers(core.word(slot), moved));
    }
}

/// RELOC: the factor is that of the last hole below `pointer`, sought from its directory entry.
fn reloc(core: &Core, pointer: Addr, dirnum: u32) -> Addr {
    let mut entry = DIRLOC + pointer.get() / dirnum;
    while core.link(entry) <= pointer {
        entry = core.link(entry);
    }
    pointer + core.word(entry).left()
}
