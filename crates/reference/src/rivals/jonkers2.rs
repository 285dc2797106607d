//! Algorithm 2 of Jonkers's paper: Morris's compactor, by nodes.
//!
//! It needs what Algorithm 1 does. As in `asm/jonkers2`, the low plane of the bitmap comes to mark
//! the headers, and a cell that the first scan is done with loses its bit in the high plane.

use halfword_heap::layout::{HIMAP, LOMAP};
use halfword_pdp10::{Addr, Word};

use super::fragments::{forget_holes, headed_objects, own_words};
use super::jonkers::{JONKERS, thread, thread_external_cells, update};
use crate::collector::phase;
use crate::{Collector, Core, Phase};

pub(crate) static JONKERS2: Collector = Collector {
    name: "jonkers2",
    accepts: |heap| JONKERS.accepts(heap),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("nodes", mark_headers),
        phase!("external", thread_external_cells),
        phase!("leftward", scan_leftward),
        phase!("rightward", scan_rightward),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

fn mark_headers(core: &mut Core) {
    LOMAP.span(core.plane_words()).for_each(|word| core.set(word, Word::ZERO));
    for space in core.spaces() {
        for (node, _) in headed_objects(core, space) {
            core.set_bit(LOMAP, node.start, true);
        }
    }
}

fn scan_leftward(core: &mut Core) {
    for space in core.spaces().rev() {
        for (node, new) in headed_objects(core, space).into_iter().rev() {
            for cell in (node.start.get()..node.end.get()).rev().map(Addr::new) {
                let target = core.right_half(cell);
                let place = core.movable_space(target).map(|its_space| (its_space, target));
                if core.bit(HIMAP, cell) && place < Some((space, cell)) {
                    thread(core, cell);
                    core.set_bit(HIMAP, cell, false);
                }
            }
            update(core, node.start, new);
        }
    }
}

fn scan_rightward(core: &mut Core) {
    for space in core.spaces() {
        let (nodes, mut places) = (headed_objects(core, space), own_words(core, space).into_iter());
        forget_holes(core, space);
        let mut live_words = 0;
        for (node, new) in nodes {
            update(core, node.start, new);
            let size = node.end - node.start;
            for (old, place) in node.start.span(size).zip(&mut places) {
                core.move_words(old, place, 1);
                if core.bit(HIMAP, old) {
                    thread(core, place);
                }
            }
            live_words += size;
        }
        core.trim(space, live_words);
    }
}
