//! A copier that follows an object's pointers, in the order of its fields, before any others.
//!
//! Its needs and its to-spaces are those of [`super::cheney`]. The ROM keeps its stack in the old
//! words of the objects that it has copied, so those are not judged.

use halfword_heap::{Mark, layout};
use halfword_pdp10::Addr;

use super::cheney;
use super::tracing::{Run, object_runs, root_runs};
use crate::collector::phase;
use crate::{Collector, Core};

pub(crate) static DEPTH_FIRST: Collector = Collector {
    name: "depth-first",
    accepts: cheney::accepts,
    phases: &[cheney::FLIP, phase!("copy", descend), cheney::FIXUP],
};

#[derive(Clone, Copy)]
enum Half {
    Left,
    Right,
}

fn descend(core: &mut Core) {
    let mut stack = Vec::from_iter(pointers(root_runs(core)).rev());
    while let Some((cell, half)) = stack.pop() {
        let word = core.word(cell);
        let object = Addr::new(match half {
            Half::Left => word.left(),
            Half::Right => word.right(),
        });
        let Some(space) = core.movable_space(object) else { continue };
        let is_first_visit = core.word(object).right() == 0;
        let new = cheney::copy(core, object);
        core.forget(object, 1);
        match half {
            Half::Left => core.set(cell, word.with_left(new.get())),
            Half::Right => core.set(cell, word.with_right(new.get())),
        }
        if is_first_visit {
            stack.extend(pointers(object_runs(core, layout::TYPES + space, new)).rev());
        }
    }
}

/// Where `runs` have pointers, in the order in which they are followed.
fn pointers(runs: Vec<Run>) -> impl DoubleEndedIterator<Item = (Addr, Half)> {
    runs.into_iter().flat_map(|(cells, mark)| {
        let halves: &[Half] = match mark {
            Mark::Both => &[Half::Left, Half::Right],
            Mark::Right => &[Half::Right],
            Mark::Data | Mark::Free => &[],
        };
        let cells = (cells.start.get()..cells.end.get()).map(Addr::new);
        cells.flat_map(move |cell| halves.iter().map(move |&half| (cell, half)))
    })
}
