//! H. B. M. Jonkers, "A Fast Garbage-Compaction Algorithm", IW 107/79, Algorithm 1.
//!
//! It needs headers, no interior pointers and one pointer a word. A chain starts in a header's
//! right half, and ends with the zero that was there. The spaces are scanned as one store.

use std::ops::Range;

use halfword_pdp10::Addr;

use super::fragments::{headed_objects, squeeze};
use crate::collector::phase;
use crate::{Collector, Core, Need, Phase};

pub(crate) static JONKERS: Collector = Collector {
    name: "jonkers",
    accepts: |heap| Need::Headers.check(heap).and_then(|()| Need::OnePointer.check(heap)),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("external", thread_external_cells),
        phase!("first", first_scan),
        phase!("second", second_scan),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

pub(super) const END_OF_CHAIN: Addr = Addr::new(0);

pub(super) fn thread_external_cells(core: &mut Core) {
    scan(core, Addr::new(0)..core.lowest_movable());
}

fn first_scan(core: &mut Core) {
    for space in core.spaces() {
        for (node, new) in headed_objects(core, space) {
            update(core, node.start, new);
            scan(core, node);
        }
    }
}

fn second_scan(core: &mut Core) {
    for space in core.spaces() {
        for (node, new) in headed_objects(core, space) {
            update(core, node.start, new);
        }
        squeeze(core, space);
    }
}

/// Threads each pointer cell among `cells` to its node.
fn scan(core: &mut Core, cells: Range<Addr>) {
    for cell in cells.start.span(cells.end - cells.start) {
        let (is_pointer, _) = core.mark(cell).planes();
        if is_pointer {
            thread(core, cell);
        }
    }
}

/// Puts `cell` on the chain of the node that it points to, if that node may move.
pub(super) fn thread(core: &mut Core, cell: Addr) {
    let node = core.right_half(cell);
    if core.movable_space(node).is_some() {
        core.set_right_half(cell, core.right_half(node));
        core.set_right_half(node, cell);
    }
}

/// Stores `new` in every cell that is threaded to `node`.
pub(super) fn update(core: &mut Core, node: Addr, new: Addr) {
    while core.right_half(node) != END_OF_CHAIN {
        let cell = core.right_half(node);
        core.set_right_half(node, core.right_half(cell));
        core.set_right_half(cell, new);
    }
}
