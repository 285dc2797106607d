//! The one-pass compactor of Abuaiadh and others, and of Kermany and Petrank, on one processor.
//!
//! It takes any heap. Every live word is marked, not just an object's first and last.

use halfword_heap::layout::{self, BITS_PER_MAP_WORD as BLOCK_WORDS};
use halfword_pdp10::{Addr, PAGE_WORDS};

use super::fragments::{fragments, squeeze};
use crate::collector::phase;
use crate::{Collector, Core, Phase};

pub(crate) static COMPRESSOR: Collector = Collector {
    name: "compressor",
    accepts: |_| Ok(()),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("offsets", compute_offsets),
        phase!("compress", relocate_and_move),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// For each block, the new address of its first live word; zero if it will not move.
const OFFSETS: Addr = layout::SCRATCH;

fn compute_offsets(core: &mut Core) {
    for entry in OFFSETS.span(core.plane_words()) {
        core.set_number(entry, 0);
    }
    let blocks_a_page = PAGE_WORDS / BLOCK_WORDS;
    for space in core.spaces() {
        let mut new = core.origin(space);
        for page in core.pages(space) {
            for block in page * blocks_a_page..(page + 1) * blocks_a_page {
                core.set_number(OFFSETS + block, new.get());
                new += live_bits(core, block).count_ones();
            }
        }
    }
}

fn relocate_and_move(core: &mut Core) {
    core.relocate(Addr::new(0)..core.lowest_movable(), new_address);
    for space in core.spaces() {
        for fragment in fragments(core, space) {
            core.relocate(fragment, new_address);
        }
    }
    // Trimming a space takes its pages off the QMAP, so no pointer may be left to do by then.
    for space in core.spaces() {
        squeeze(core, space);
    }
    core.forget(OFFSETS, core.plane_words());
}

/// Reads the offsets and the bitmap, and no word of the heap.
fn new_address(core: &Core, old: Addr) -> Addr {
    let (block, bit) = layout::bitmap_bit(old);
    let live_before = live_bits(core, block) & !(2 * bit - 1);
    core.right_half(OFFSETS + block) + live_before.count_ones()
}

fn live_bits(core: &Core, block: u32) -> u64 {
    core.word(layout::LOMAP + block).bits() | core.word(layout::HIMAP + block).bits()
}
