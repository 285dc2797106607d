//! The Lisp 2 compactor, from section 4 of Regenberg's survey (2002).
//!
//! It needs headers, whose right halves are the forwarding fields, and no interior pointers.

use halfword_pdp10::Addr;

use super::fragments::{headed_objects, squeeze};
use crate::collector::phase;
use crate::{Collector, Core, Need, Phase};

pub(crate) static LISP2: Collector = Collector {
    name: "lisp2",
    accepts: |heap| Need::Headers.check(heap),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("forward", compute_addresses),
        phase!("update", update_pointers),
        phase!("move", move_objects),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

fn compute_addresses(core: &mut Core) {
    for space in core.spaces() {
        for (object, new) in headed_objects(core, space) {
            core.set_right_half(object.start, new);
        }
    }
}

fn update_pointers(core: &mut Core) {
    core.relocate_all(Core::right_half);
}

fn move_objects(core: &mut Core) {
    for space in core.spaces() {
        for (object, _) in headed_objects(core, space) {
            core.set_right_half(object.start, Addr::new(0));
        }
        squeeze(core, space);
    }
}
