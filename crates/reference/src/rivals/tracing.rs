//! What the collectors that trace by layouts, without Conrad's marker, have in common.

use std::ops::Range;

use halfword_heap::{Heap, Mark, Shape, layout};
use halfword_pdp10::Addr;

use crate::need::name;
use crate::{Core, Need, Refusal};

const SPACE_MODES: &str = "each object has the mode of its space";

/// Every live object may move, has a header and has its space's mode. The roots are a struct.
pub(super) fn typed_headers(heap: &Heap) -> Result<(), Refusal> {
    Need::Objects.check(heap)?;
    // Roots may take more than page 0, as a program's stack does.
    if heap.spaces.iter().flat_map(|space| &space.pages).any(|&page| page < heap.relpag) {
        Need::NoFixed.check(heap)?;
    }
    Need::Headers.check(heap)?;
    let Some(types) = &heap.types else { return Ok(()) };
    if types.roots.is_some_and(|(mode, _)| !matches!(types.modes[mode.0].shape, Shape::Struct(_))) {
        return Err(Refusal::new("the roots are not a struct", SPACE_MODES));
    }
    let owners = heap.page_owners();
    for object in heap.objects() {
        let Some(space) = owners[object.addr.page() as usize] else { continue };
        if types.space_modes[space] != Some(object.mode) {
            let (object, space) = (name(heap, &object), &heap.spaces[space].name);
            return Err(Refusal::new(
                format!("{object} is in {space}, which lacks its mode"),
                SPACE_MODES,
            ));
        }
    }
    Ok(())
}

/// Consecutive words with one mark, which the ROM takes together.
pub(super) type Run = (Range<Addr>, Mark);

/// ATROOTS: the runs of the roots.
pub(super) fn root_runs(core: &Core) -> Vec<Run> {
    let roots = core.word(layout::ROOTS);
    let (mode, first) = (Addr::new(roots.left()), Addr::new(roots.right()));
    match (roots.right(), core.word(mode).left()) {
        (0, _) => Vec::new(),
        (_, 0) => vec![(first..first + 1, core.mark(first))],
        _ => runs_of(core, mode, first),
    }
}

/// The runs after the header of `object`, whose mode's descriptor is at `mode`.
pub(super) fn object_runs(core: &Core, mode: Addr, object: Addr) -> Vec<Run> {
    let (mut runs, mut element) = (Vec::new(), object + 1);
    while element < object + core.word(object).left() {
        runs.extend(runs_of(core, mode, element));
        element = runs[runs.len() - 1].0.end;
    }
    runs
}

/// The runs of one element, which is marked already.
fn runs_of(core: &Core, mode: Addr, mut at: Addr) -> Vec<Run> {
    let counts = (core.word(mode).left()..).map(|run| core.word(Addr::new(run)).left());
    let run = |count| {
        at += count;
        (at - count..at, core.mark(at - count))
    };
    counts.take_while(|&count| count != 0).map(run).collect()
}
