//! Conrad 1974, section 1.0: an ascending free list for each space.

use halfword_pdp10::Addr;

use crate::Core;
use crate::tables::{Hole, SpaceIndex};

/// Gives each hole `size,,link`, and sets SMHEAD and SMFREE.
pub(crate) fn sweep(core: &mut Core) {
    for space in core.spaces() {
        let holes = find_holes(core, space);
        core.set_holes(space, &holes);
    }
}

/// The maximal runs of unmarked words within each of a space's groups.
pub(crate) fn find_holes(core: &Core, space: SpaceIndex) -> Vec<Hole> {
    let mut holes: Vec<Hole> = Vec::new();
    for group in core.groups(space) {
        let is_free = |addr: &Addr| !core.mark(*addr).is_live();
        for addr in group.start.span(group.end - group.start).filter(is_free) {
            match holes.last_mut() {
                Some(hole) if hole.at + hole.size == addr && addr != group.start => hole.size += 1,
                _ => holes.push(Hole { at: addr, size: 1 }),
            }
        }
    }
    holes
}
