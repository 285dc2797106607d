//! F. L. Morris, "A Time- and Space-Efficient Garbage Compaction Algorithm", CACM 21(8), 1978.
//!
//! It needs one pointer a word, and compacts towards the high end. A field is a word's right
//! half. As in `asm/morris`, a Boolean array tells links from contents, and a pointer that has
//! been threaded upwards loses its bit in the high plane.

use halfword_heap::Heap;
use halfword_heap::layout::{self, HIMAP, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::fragments::{forget_holes, own_words};
use crate::collector::phase;
use crate::ecl::plan;
use crate::tables::{Hole, SpaceIndex};
use crate::{Collector, Core, DoesNotFit, Need, Phase, Refusal};

pub(crate) static MORRIS: Collector = Collector {
    name: "morris",
    accepts,
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        PLAN,
        OUTSIDE,
        UPWARD,
        phase!("downward", sweep_downward),
        Phase::SHUFFLE,
        FIXUP,
    ],
};

pub(super) const PLAN: Phase = Phase { name: "plan", run: plan_at_the_top };
pub(super) const OUTSIDE: Phase = phase!("outside", thread_outside);
pub(super) const UPWARD: Phase = phase!("upward", sweep_upward);
pub(super) const FIXUP: Phase = phase!("fixup", fix_up);

/// A third plane of the bitmap: the fields that hold a link.
const LINKS: Addr = layout::SCRATCH;

pub(super) fn accepts(heap: &Heap) -> Result<(), Refusal> {
    Need::OnePointer.check(heap)?;
    no_words_cut(heap)
}

/// No negative reserve leaves a space too few pages for its live words.
fn no_words_cut(heap: &Heap) -> Result<(), Refusal> {
    for space in heap.spaces.iter().filter(|space| space.reserve < 0) {
        let movable = space.addresses().filter(|addr| addr.page() >= heap.relpag);
        let live: Vec<Addr> = movable.filter(|&addr| heap.mark(addr).is_live()).collect();
        let wanted = live.len().saturating_sub(space.reserve.unsigned_abs() as usize);
        if let Some(first_cut) = live.get(wanted.next_multiple_of(PAGE_WORDS as usize)) {
            let how = format!("space {} is to lose its words from {first_cut} up", space.name);
            let rule = "no reserve that cuts live words from the top of a space";
            return Err(Refusal::new(how, rule));
        }
    }
    Ok(())
}

/// Conrad's plan, raised so that it ends where the heap does.
fn plan_at_the_top(core: &mut Core) -> Result<(), DoesNotFit> {
    plan::plan_spaces(core)?;
    let last = core.number(layout::MAXPAG);
    if last >= core.relpag() {
        let rise = core.number(layout::HIPAGE).saturating_sub(last);
        core.set_number(layout::MAXPAG, last + rise);
        core.spaces().for_each(|space| raise_origin(core, space, rise));
    }
    Ok(())
}

fn raise_origin(core: &mut Core, space: SpaceIndex, pages: u32) {
    core.set_right_half(layout::SMPLAN + space, core.right_half(layout::SMPLAN + space) + pages);
}

fn thread_outside(core: &mut Core) {
    core.forget(layout::LOMAP, core.plane_words());
    for word in LINKS.span(core.plane_words()) {
        core.set(word, Word::ZERO);
    }
    for field in Addr::new(0).span(core.lowest_movable().get()) {
        if core.bit(HIMAP, field) {
            thread(core, field);
        }
    }
}

fn sweep_upward(core: &mut Core) {
    let above_garbage = |space| core.origin(space) + core.number(layout::SMFREE + space);
    let mut new: Vec<Addr> = core.spaces().map(above_garbage).collect();
    for (here, space) in live_words(core) {
        update(core, here, new[space]);
        if core.bit(HIMAP, here) && core.right_half(here) > here {
            core.set_bit(HIMAP, here, false);
            thread(core, here);
        }
        new[space] += 1;
    }
}

fn sweep_downward(core: &mut Core) {
    core.spaces().for_each(|space| forget_holes(core, space));
    let mut new = planned_ends(core);
    let mut unfilled: Vec<Vec<Addr>> = core.spaces().map(|space| own_words(core, space)).collect();

    for (here, space) in live_words(core).into_iter().rev() {
        let field = unfilled[space].pop().expect("a space's words fit in its own pages");
        new[space] = new[space] - 1;
        update(core, here, new[space]);
        core.move_words(here, field, 1);
        if core.bit(HIMAP, here) {
            match core.right_half(field) {
                target if target == here => core.set_right_half(field, new[space]),
                target if target < here => thread(core, field),
                _ => {}
            }
        }
    }
    shed_empty_pages(core, &unfilled);
}

/// The address just past each space, as it is planned.
pub(super) fn planned_ends(core: &Core) -> Vec<Addr> {
    core.spaces().map(|space| Addr::of_page(core.planned_pages(space).end)).collect()
}

/// Ends the moving, which has left these words of each space `unfilled`.
pub(super) fn shed_empty_pages(core: &mut Core, unfilled: &[Vec<Addr>]) {
    core.forget(LINKS, core.plane_words());
    for (space, unfilled) in core.spaces().zip(unfilled) {
        shed(core, space, unfilled.len() / PAGE_WORDS as usize);
    }
}

/// The live words that may move, ascending, each with its space.
pub(super) fn live_words(core: &Core) -> Vec<(Addr, usize)> {
    let words = core.lowest_movable().span(core.heap_end() - core.lowest_movable());
    let live = words.filter(|&addr| core.mark(addr).is_live());
    live.filter_map(|addr| Some((addr, core.movable_space(addr)? as usize))).collect()
}

/// Puts `field` on the chain of the word that it points to, if that word may move.
pub(super) fn thread(core: &mut Core, field: Addr) {
    let target = core.right_half(field);
    if core.movable_space(target).is_some() {
        set_field(core, field, get_field(core, target));
        set_field(core, target, Field::Link(field));
    }
}

/// Stores `new` in every field on the chain of `word`, which gets its own contents back.
pub(super) fn update(core: &mut Core, word: Addr, new: Addr) {
    while let Field::Link(field) = get_field(core, word) {
        set_field(core, word, get_field(core, field));
        set_field(core, field, Field::Contents(new));
    }
}

/// What a word's right half holds.
#[derive(Clone, Copy)]
enum Field {
    Link(Addr),
    Contents(Addr),
}

fn get_field(core: &Core, addr: Addr) -> Field {
    let half = core.right_half(addr);
    if core.bit(LINKS, addr) { Field::Link(half) } else { Field::Contents(half) }
}

fn set_field(core: &mut Core, addr: Addr, field: Field) {
    let (Field::Link(half) | Field::Contents(half)) = field;
    core.set_right_half(addr, half);
    core.set_bit(LINKS, addr, matches!(field, Field::Link(_)));
}

/// Gives up a space's `empty` lowest pages, and makes the shuffle pass over those of its reserve.
fn shed(core: &mut Core, space: SpaceIndex, empty: usize) {
    let pages = core.pages(space);
    core.set_pages(space, &pages[empty..]);
    for &page in &pages[..empty] {
        core.set_qmap(page, QmapEntry::default());
    }
    raise_origin(core, space, core.number(layout::SMFREE + space) / PAGE_WORDS);
}

/// Conrad's fixup, with each space's hole at its bottom.
fn fix_up(core: &mut Core) {
    let mut low_holes = Vec::new();
    for space in core.spaces() {
        let size = core.number(layout::SMFREE + space);
        raise_origin(core, space, (size / PAGE_WORDS).wrapping_neg());
        low_holes.push((size > 0).then(|| Hole { at: core.origin(space), size }));
        core.set_number(layout::SMFREE + space, 0);
    }
    plan::fix_up(core);
    for (space, hole) in core.spaces().zip(low_holes) {
        let holes: Vec<Hole> = core.holes(space).into_iter().chain(hole).collect();
        core.set_holes(space, &holes);
    }
}
