//! The two variants in the Remarks of Morris's paper, which go down the heap block by block.
//!
//! A block is a run of live words of one space. Both begin and end as [`super::morris`] does.

use halfword_heap::layout::HIMAP;
use halfword_pdp10::{Addr, Word};

use super::fragments::{forget_holes, own_words};
use super::morris::{self, live_words, planned_ends, shed_empty_pages, thread, update};
use crate::collector::phase;
use crate::{Collector, Core, Hole, Need, Phase};

/// It reads each block upwards, even as it goes down the heap, and moves in a third sweep.
pub(crate) static MORRIS_BLOCKS: Collector = Collector {
    name: "morris-blocks",
    accepts: morris::accepts,
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        morris::PLAN,
        morris::OUTSIDE,
        morris::UPWARD,
        CHAIN,
        phase!("blocks", update_by_blocks),
        MOVE,
        Phase::SHUFFLE,
        morris::FIXUP,
    ],
};

/// If every pointer goes up, the first sweep leaves none to update.
pub(crate) static MORRIS_ONE_SWEEP: Collector = Collector {
    name: "morris-one-sweep",
    accepts: |heap| morris::accepts(heap).and_then(|()| Need::Upward.check(heap)),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        morris::PLAN,
        morris::OUTSIDE,
        morris::UPWARD,
        CHAIN,
        MOVE,
        Phase::SHUFFLE,
        morris::FIXUP,
    ],
};

const CHAIN: Phase = phase!("chain", chain_holes);
const MOVE: Phase = phase!("move", raise);

/// Gives the last word of each hole `its size,,the last word of the hole below`.
fn chain_holes(core: &mut Core) {
    for space in core.spaces() {
        let (holes, mut below) = (core.holes(space), Addr::new(0));
        forget_holes(core, space);
        for Hole { at, size } in holes {
            let last = at + size - 1;
            core.set(last, Word::from_halves(size, below.get()));
            below = last;
        }
    }
}

fn update_by_blocks(core: &mut Core) {
    let (words, mut new) = (live_words(core), planned_ends(core));
    let blocks = words.chunk_by(|&(addr, space), &next| next == (addr + 1, space));
    for block in blocks.rev() {
        let (first, space) = block[0];
        new[space] = new[space] - block.len() as u32;
        let moved = |addr: Addr| new[space] + (addr - first);
        for &(here, _) in block {
            update(core, here, moved(here));
            if core.bit(HIMAP, here) {
                match core.right_half(here) {
                    target if target >= first => core.set_right_half(here, moved(target)),
                    _ => thread(core, here),
                }
            }
        }
    }
}

/// Moves each space's live words to the top of its own pages.
fn raise(core: &mut Core) {
    let mut unfilled: Vec<Vec<Addr>> = core.spaces().map(|space| own_words(core, space)).collect();
    for (here, space) in live_words(core).into_iter().rev() {
        let field = unfilled[space].pop().expect("a space's words fit in its own pages");
        core.move_words(here, field, 1);
    }
    // What is left of the chains lies there.
    unfilled.iter().flatten().for_each(|&addr| core.forget(addr, 1));
    shed_empty_pages(core, &unfilled);
}
