//! Edwards's two-finger compactor, from section 3 of Regenberg's survey (2002).
//!
//! It needs cells of one mode and one size in each space, and no interior pointers. It moves no
//! page, since that would change every pointer.

use halfword_heap::layout::{self, LAST_HEAP_PAGE, kind};
use halfword_heap::{Heap, Space, initial_memory};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::PAGES_FOR_RESERVES;
use super::fragments::{forget_holes, fragments, words_of};
use crate::collector::phase;
use crate::ecl::plan;
use crate::tables::{Hole, SpaceIndex};
use crate::{Collector, Core, Need, Phase, Refusal};

pub(crate) static TWO_FINGER: Collector = Collector {
    name: "two-finger",
    accepts,
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("fingers", move_cells),
        phase!("update", update_pointers),
        phase!("fixup", fix_up),
    ],
};

/// For each space, where its fingers met. Its live cells are all below that.
const EDGES: Addr = layout::SCRATCH;

fn accepts(heap: &Heap) -> Result<(), Refusal> {
    Need::Equal.check(heap)?;
    if heap.spaces.iter().any(|space| space.reserve > 0) { reserves_are_met(heap) } else { Ok(()) }
}

/// Scraps between the cells can take more pages than the plan allows, and only a trial shows how
/// many. A plan that does not fit at all is the ROM's to report.
fn reserves_are_met(heap: &Heap) -> Result<(), Refusal> {
    let mut core = Core::new(initial_memory(heap));
    if TWO_FINGER.phases.iter().any(|phase| phase.run(&mut core).is_err()) {
        return Ok(());
    }
    for (space, Space { name, reserve, .. }) in core.spaces().zip(&heap.spaces) {
        let movable = core.holes(space).into_iter().filter(|hole| hole.at.page() >= heap.relpag);
        let room: i64 = movable.map(|hole| i64::from(hole.size)).sum();
        if room < *reserve {
            let how = format!("space {name} would have room for {room} words, not {reserve}");
            return Err(Refusal::new(how, PAGES_FOR_RESERVES));
        }
    }
    Ok(())
}

fn move_cells(core: &mut Core) {
    for space in core.spaces() {
        let planned_free = core.word(layout::SMFREE + space);
        let (edge, scraps) = bring_fingers_together(core, space);
        core.set_private(EDGES + space, Word::from_halves(0, edge.get()));
        core.set_holes(space, &scraps);
        core.set(layout::SMFREE + space, planned_free);
    }
}

/// Returns the edge, and what is left of the holes below it: scraps too small for a cell.
fn bring_fingers_together(core: &mut Core, space: SpaceIndex) -> (Addr, Vec<Hole>) {
    let (fragments, holes) = (fragments(core, space), core.holes(space));
    forget_holes(core, space);
    let mut edge = core.lowest_movable();
    let Some(first) = fragments.first() else { return (edge, Vec::new()) };
    let size = cell_size(core, space, first.start);
    let mut cells: Vec<Addr> = words_of(&fragments).step_by(size as usize).collect();

    let mut scraps = Vec::new();
    for mut hole in holes {
        while let Some(cell) = cells.pop_if(|cell| *cell > hole.at && hole.size >= size) {
            core.move_words(cell, hole.at, size);
            core.set_number(cell, hole.at.get());
            hole = Hole { at: hole.at + size, size: hole.size - size };
            edge = hole.at;
        }
        if hole.size > 0 && cells.last() > Some(&hole.at) {
            scraps.push(hole);
        }
    }
    (cells.last().map_or(edge, |&highest| edge.max(highest + size)), scraps)
}

/// The words in `cell`, by the mode of its space.
fn cell_size(core: &Core, space: SpaceIndex, cell: Addr) -> u32 {
    let descriptor = core.word(layout::TYPES + space);
    match descriptor.right() {
        kind::HEADED => core.word(cell).left(),
        kind::STRUCT => {
            let counts = (descriptor.left()..).map(|run| core.word(Addr::new(run)).left());
            counts.take_while(|&count| count != 0).sum()
        }
        kind::ATOM => {
            let name_goes_on = |&word: &u32| core.word(cell + word).bits() & 0o376 != 0;
            3 + (2..).take_while(name_goes_on).count() as u32
        }
        _ => 1,
    }
}

fn update_pointers(core: &mut Core) {
    core.relocate_all(|core, pointer| {
        let edge = core.movable_space(pointer).map(|space| core.right_half(EDGES + space));
        if edge <= Some(pointer) { core.right_half(pointer) } else { pointer }
    });
}

/// A space's pages from RELPAG up, and its holes on them.
struct Holding {
    edge: Addr,
    pages: Vec<u32>,
    holes: Vec<Hole>,
    reserve: i64,
}

impl Holding {
    /// What a space has once it gives up the pages above its edge.
    fn below_edge(core: &mut Core, space: SpaceIndex) -> Holding {
        let edge = core.right_half(EDGES + space);
        let mut pages = core.pages(space);
        for &page in pages.iter().filter(|&&page| page >= edge.page()) {
            let first = edge.max(Addr::of_page(page));
            core.forget(first, Addr::of_page(page + 1) - first);
        }
        pages.retain(|&page| Addr::of_page(page) < edge);
        let reserve = core.word(layout::SMREQS + space).signed();
        let mut holding = Holding { edge, pages, holes: core.holes(space), reserve };
        let rest_of_page = edge.get().wrapping_neg() % PAGE_WORDS;
        if rest_of_page > 0 {
            holding.donate(Hole { at: edge, size: rest_of_page });
        }
        holding
    }

    /// Adds a free block, as part of the one before if it carries on from it.
    fn donate(&mut self, fresh: Hole) {
        let place = self.holes.partition_point(|hole| hole.at < fresh.at);
        match self.holes[..place].last_mut() {
            Some(before) if before.at + before.size == fresh.at => before.size += fresh.size,
            _ => self.holes.insert(place, fresh),
        }
    }

    /// Takes unused pages from the edge up, then from RELPAG, until the reserve is met.
    fn grow(&mut self, relpag: u32, toppag: u32, in_use: &mut [bool]) {
        let mut free: i64 = self.holes.iter().map(|hole| i64::from(hole.size)).sum();
        for page in (self.edge.page()..=toppag).chain(relpag..self.edge.page()) {
            if free < self.reserve && !std::mem::replace(&mut in_use[page as usize], true) {
                self.pages.insert(self.pages.partition_point(|&own| own < page), page);
                self.donate(Hole { at: Addr::of_page(page), size: PAGE_WORDS });
                free += i64::from(PAGE_WORDS);
            }
        }
    }
}

fn fix_up(core: &mut Core) {
    let mut holdings: Vec<_> =
        core.spaces().map(|space| Holding::below_edge(core, space)).collect();
    let mut in_use = [false; LAST_HEAP_PAGE as usize + 1];
    for &page in holdings.iter().flat_map(|holding| &holding.pages) {
        in_use[page as usize] = true;
    }
    let toppag = core.number(layout::TOPPAG).min(LAST_HEAP_PAGE);
    holdings.iter_mut().for_each(|holding| holding.grow(core.relpag(), toppag, &mut in_use));
    let highest = in_use.iter().rposition(|&used| used).map_or(core.relpag() - 1, |top| top as u32);
    core.set_number(layout::MAXPAG, highest);

    // With an empty plan, Conrad's fixup leaves each space just its fixed part.
    for space in core.spaces() {
        core.set(layout::SMPLAN + space, Word::ZERO);
        core.set(layout::SMFREE + space, Word::ZERO);
    }
    plan::fix_up(core);
    for (space, Holding { pages, holes, .. }) in core.spaces().zip(holdings) {
        core.set_pages(space, &[core.pages(space), pages].concat());
        core.set_holes(space, &[core.holes(space), holes].concat());
    }
}
