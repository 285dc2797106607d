//! Threading during marking, from the end of section 4 of Jonkers's paper.
//!
//! It needs what Algorithm 1 does, a mode for each space and no fixed pages. The order of a chain
//! is the order of the trace, so this has the ROM's bounded stack too.

use std::collections::BTreeSet;
use std::ops::Range;

use halfword_heap::Mark;
use halfword_heap::layout::{self, BITS_PER_MAP_WORD};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::fragments::{headed_objects, squeeze};
use super::jonkers::{END_OF_CHAIN, thread, update};
use super::tracing::{Run, object_runs, root_runs, typed_headers};
use crate::collector::phase;
use crate::ecl::plan;
use crate::{Collector, Core, DoesNotFit, Need, Phase, mark};

pub(crate) static THREADED_MARK: Collector = Collector {
    name: "threaded-mark",
    accepts: |heap| typed_headers(heap).and_then(|()| Need::OnePointer.check(heap)),
    phases: &[
        phase!("mark", mark_and_thread),
        Phase::SWEEP,
        Phase { name: "plan", run: plan_or_undo },
        phase!("update", update_cells),
        phase!("move", move_nodes),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// The ROM's stack has two pages, and one word of them marks its bottom.
const STACK_NODES: usize = 2 * PAGE_WORDS as usize - 1;

fn mark_and_thread(core: &mut Core) {
    mark::mark(core);
    // The ROM marks only the heap's words, and only in the low plane.
    for block in 0..core.plane_words() {
        let bits =
            core.word(layout::LOMAP + block).bits() | core.word(layout::HIMAP + block).bits();
        let is_movable = block * BITS_PER_MAP_WORD >= core.lowest_movable().get();
        core.set(layout::LOMAP + block, Word::new(if is_movable { bits } else { 0 }));
        core.set(layout::HIMAP + block, Word::ZERO);
    }

    let mut spilled = BTreeSet::new();
    trace(core, root_runs(core), &mut spilled);
    // The ROM goes round the high plane, and stays at a word of it until that is zero.
    let mut block = Addr::new(0);
    while let Some(&node) = spilled.range(block..).next().or(spilled.first()) {
        spilled.remove(&node);
        block = node - node.get() % BITS_PER_MAP_WORD;
        trace(core, node_runs(core, node), &mut spilled);
    }
}

fn node_runs(core: &Core, node: Addr) -> Vec<Run> {
    object_runs(core, Addr::new(core.qmap(node.page()).code), node)
}

/// Threads the cells in `runs`, and those of the new nodes that they lead to.
fn trace(core: &mut Core, mut runs: Vec<Run>, spilled: &mut BTreeSet<Addr>) {
    let mut stack = Vec::new();
    loop {
        runs.retain(|&(_, mark)| mark != Mark::Data);
        for cell in runs.into_iter().flat_map(|(Range { start, end }, _)| start.span(end - start)) {
            let node = core.right_half(cell);
            if core.movable_space(node).is_none() {
                continue;
            }
            match core.right_half(node) {
                END_OF_CHAIN if stack.len() < STACK_NODES => stack.push(node),
                END_OF_CHAIN => drop(spilled.insert(node)),
                _ => {}
            }
            thread(core, cell);
        }
        let Some(node) = stack.pop() else { return };
        runs = node_runs(core, node);
    }
}

/// If the plan does not fit, every cell gets its old pointer back.
fn plan_or_undo(core: &mut Core) -> Result<(), DoesNotFit> {
    plan::plan_spaces(core).inspect_err(|_| {
        for space in core.spaces() {
            for (node, _) in headed_objects(core, space) {
                update(core, node.start, node.start);
            }
        }
    })
}

fn update_cells(core: &mut Core) {
    for space in core.spaces() {
        for (node, new) in headed_objects(core, space) {
            update(core, node.start, new);
        }
    }
}

fn move_nodes(core: &mut Core) {
    core.spaces().for_each(|space| squeeze(core, space));
}
