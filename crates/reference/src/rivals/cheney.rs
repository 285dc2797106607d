//! Cheney's copying collector of 1970, with a to-space for each space.
//!
//! It needs headers, whose right halves hold the new addresses, a mode for each space, no fixed
//! pages, and unused pages for the to-spaces.

use std::ops::Range;

use halfword_heap::layout::{self, LAST_HEAP_PAGE, QmapEntry};
use halfword_heap::{Heap, Mark};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::pages_for;
use super::tracing::{Run, object_runs, root_runs, typed_headers};
use crate::collector::phase;
use crate::tables::{Hole, SpaceIndex};
use crate::{Collector, Core, Phase, Refusal, mark};

pub(crate) static CHENEY: Collector = Collector {
    name: "cheney",
    accepts,
    phases: &[FLIP, phase!("roots", copy_from_roots), phase!("scan", scan_queues), FIXUP],
};

pub(super) const FLIP: Phase = phase!("flip", flip);
pub(super) const FIXUP: Phase = phase!("fixup", fix_up);

/// For each space, `its to-space's first address,,where the next copy will go`.
const TO_SPACES: Addr = layout::SCRATCH;

pub(super) fn accepts(heap: &Heap) -> Result<(), Refusal> {
    typed_headers(heap)?;
    let (owners, mut lowest) = (heap.page_owners(), heap.relpag);
    for space in &heap.spaces {
        let pages = space.pages.len() as u64 + pages_for(space.reserve);
        let is_taken = |page| page > heap.last_page || owners[page as usize].is_some();
        match unused_run(lowest, pages, is_taken) {
            Some(run) => lowest = run.end,
            None => {
                let (name, pages) = (&space.name, halfword_text::plural(pages, "unused page"));
                let rule = "unused pages for a copy of each space, with its reserve";
                return Err(Refusal::new(format!("space {name} finds no run of {pages}"), rule));
            }
        }
    }
    Ok(())
}

/// The first run of this many unused `pages`, from `lowest` up.
fn unused_run(lowest: u32, pages: u64, is_used: impl Fn(u32) -> bool) -> Option<Range<u32>> {
    let mut run = lowest..lowest;
    while (run.len() as u64) < pages {
        if run.end > LAST_HEAP_PAGE {
            return None;
        }
        run = if is_used(run.end) { run.end + 1 } else { run.start }..run.end + 1;
    }
    Some(run)
}

fn reserve(core: &Core, space: SpaceIndex) -> u32 {
    core.word(layout::SMREQS + space).signed().max(0) as u32
}

fn flip(core: &mut Core) {
    // The ROM has no marks. These only tell the judge which words matter.
    mark::mark(core);
    core.forget_bitmap();

    let mut lowest = core.relpag();
    for space in core.spaces() {
        let reserve = reserve(core, space);
        core.set_number(layout::SMREQS + space, reserve);
        let pages = core.pages(space).len() as u64 + pages_for(reserve.into());
        let run = unused_run(lowest, pages, |page| core.qmap(page).code != 0);
        let run = run.expect("a heap with no room for its to-spaces is refused");
        let first = Addr::of_page(run.start).get();
        core.set_private(TO_SPACES + space, Word::from_halves(first, first));
        lowest = run.end;
    }
}

/// The copies that a space has so far.
fn copies(core: &Core, space: SpaceIndex) -> Range<Addr> {
    Addr::new(core.word(TO_SPACES + space).left())..core.right_half(TO_SPACES + space)
}

fn copy_from_roots(core: &mut Core) {
    scan(core, root_runs(core));
}

fn scan_queues(core: &mut Core) {
    let mut scanned: Vec<Addr> = core.spaces().map(|space| copies(core, space).start).collect();
    while core.spaces().zip(&scanned).any(|(space, &next)| next < copies(core, space).end) {
        for (space, next) in core.spaces().zip(&mut scanned) {
            while *next < copies(core, space).end {
                scan(core, object_runs(core, layout::TYPES + space, *next));
                *next += core.word(*next).left();
            }
        }
    }
}

/// Makes each pointer address its target's copy: a run's left halves, and then its right halves.
fn scan(core: &mut Core, runs: Vec<Run>) {
    for (Range { start, end }, mark) in runs {
        for cell in start.span(end - start).filter(|_| mark == Mark::Both) {
            let new = copy(core, Addr::new(core.word(cell).left()));
            core.set(cell, core.word(cell).with_left(new.get()));
        }
        for cell in start.span(end - start).filter(|_| mark != Mark::Data) {
            let new = copy(core, core.right_half(cell));
            core.set_right_half(cell, new);
        }
    }
}

/// The address of the copy of `object`, which is made if there is none yet.
pub(super) fn copy(core: &mut Core, object: Addr) -> Addr {
    let Some(space) = core.movable_space(object) else { return object };
    let header = core.word(object);
    if header.right() == 0 {
        let Range { start, end: new } = copies(core, space);
        core.move_words(object, new, header.left());
        core.set(object, header.with_right(new.get()));
        let end = new + header.left();
        core.set_private(TO_SPACES + space, Word::from_halves(start.get(), end.get()));
    }
    core.right_half(object)
}

fn fix_up(core: &mut Core) {
    for page in core.spaces().flat_map(|space| core.pages(space)).collect::<Vec<_>>() {
        core.set_qmap(page, QmapEntry::default());
        core.forget(Addr::of_page(page), PAGE_WORDS);
    }
    let mut highest = core.relpag() - 1;
    for space in core.spaces() {
        let Range { start, end } = copies(core, space);
        let beyond = (end.get() + reserve(core, space)).div_ceil(PAGE_WORDS);
        let pages = Vec::from_iter(start.page()..beyond);
        let size = Addr::of_page(beyond) - end;
        core.set_pages(space, &pages);
        core.set_holes(space, (size > 0).then_some(Hole { at: end, size }).as_slice());
        core.set(layout::SMREQS + space, Word::ZERO);
        highest = pages.last().copied().unwrap_or(highest);
    }
    core.set_number(layout::HIPAGE, highest);
    core.set_number(layout::MAXPAG, highest);
}
