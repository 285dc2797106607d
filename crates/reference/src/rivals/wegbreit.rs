//! B. Wegbreit's compactor of 1972, as Conrad gives it in section 1.0.
//!
//! It takes any heap. Each space has its own free list, and the page and origin corrections of
//! section 1.1 are added to the factor that the search finds.

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::fragments::squeeze;
use crate::collector::phase;
use crate::tables::Hole;
use crate::{Collector, Core, Phase};

pub(crate) static WEGBREIT: Collector = Collector {
    name: "wegbreit",
    accepts: |_| Ok(()),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("factors", store_factors),
        phase!("relocate", relocate_pointers),
        phase!("slide", slide_fragments),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// `R[i+1] = R[i] - S[i+1]`, modulo 2^18, in the place of each size.
fn store_factors(core: &mut Core) {
    for space in core.spaces() {
        let mut factor = Addr::new(0);
        for Hole { at, size } in core.holes(space) {
            factor = factor - size;
            core.set(at, core.word(at).with_left(factor.get()));
        }
    }
}

/// A pointer's factor is that of the last hole below it. The ROM walks the list to find that hole;
/// bisecting a copy of the list finds the same one.
fn relocate_pointers(core: &mut Core) {
    let lists: Vec<_> = core.spaces().map(|space| (core.pages(space), core.holes(space))).collect();
    core.relocate_all(|core, pointer| {
        let space = core.movable_space(pointer).expect("only such pointers are relocated");
        let (pages, holes) = &lists[space as usize];
        let pages_below = pages.partition_point(|&page| page < pointer.page()) as u32;
        let with_no_holes =
            core.origin(space) + pages_below * PAGE_WORDS + pointer.get() % PAGE_WORDS;
        let holes_below = &holes[..holes.partition_point(|hole| hole.at < pointer)];
        with_no_holes + holes_below.last().map_or(0, |hole| core.word(hole.at).left())
    });
}

/// Takes the sizes back from the factors, then slides.
fn slide_fragments(core: &mut Core) {
    for space in core.spaces() {
        let mut below = Addr::new(0);
        for Hole { at, size: factor } in core.holes(space) {
            core.set(at, core.word(at).with_left((below - factor).get()));
            below = Addr::new(factor);
        }
        squeeze(core, space);
    }
}
