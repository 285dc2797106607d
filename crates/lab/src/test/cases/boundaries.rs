//! Heaps at the limits of what a collector must tell apart.

use halfword_heap::layout::{LAST_HEAP_PAGE, MAX_SPACES};
use halfword_heap::sketch::{MAX_ROOTS, NIL, Sketch, Target};
use halfword_heap::{Field, Heap};
use halfword_pdp10::{PAGE_WORDS, Word};
use halfword_reference::Need;

use super::Family;
use crate::test::builder::Builder;
use crate::test::modes;
use crate::test::weave::WIDE;

/// Lengths around those at which a name or a CEXPR's own bitmap takes another word.
const LENGTHS: &[u32] = &[0, 1, 2, 4, 5, 6, 9, 10, 35, 36, 37, 71, 72, 73];
const TOP: u32 = LAST_HEAP_PAGE;

pub(super) const FAMILIES: &[Family] = &[
    Family {
        radices: &[LENGTHS.len() as u32, modes::ALL.len() as u32],
        both_forms: false,
        make: one_mode,
    },
    Family { radices: &[26, 2, 5], both_forms: true, make: pointer_to_an_edge },
    Family { radices: &[3, 3, 3, 2], both_forms: true, make: empty_spaces },
    Family { radices: &[7, 3, 2], both_forms: true, make: relpag_at_an_end },
    Family { radices: &[4, 2], both_forms: true, make: most_spaces_or_roots },
    Family { radices: &[3, 8, 4, 2], both_forms: true, make: reserve_at_a_limit },
    Family { radices: &[3, 4], both_forms: true, make: shrinking_stack },
    Family { radices: &[20, 3], both_forms: false, make: |it, at| wide(it, at[0], at[1] + 1) },
    Family { radices: &[2, 2], both_forms: false, make: comb },
    // More pointers than a stack in all of SCRATCH would hold.
    Family { radices: &[8], both_forms: false, make: |it, _| wide(it, 8000, 1) },
];

/// Each mode at each awkward length, with garbage on both sides and something to point to.
fn one_mode(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let (length, mode) = (LENGTHS[digits[0] as usize], modes::ALL[digits[1] as usize]);
    if !builder.allows(mode) {
        return None;
    }
    builder.space(mode, [1]);
    let mut next = PAGE_WORDS;
    for is_live in [false, true, false, true] {
        next = builder.put(mode, next..2 * PAGE_WORDS, length, is_live)?;
        if mode == modes::CEXPR && builder.allows(modes::INT) {
            next = builder.put(modes::INT, next..next + 1, 0, false)?;
        }
    }
    if !builder.needs(Need::OneSpace) {
        let space = builder.space(modes::LINK, [2]);
        builder.scatter(space, 2 * PAGE_WORDS..3 * PAGE_WORDS, 60);
    }
    let mut sketch = builder.weave_freely();
    // A marker that reads past the end of code's own bitmap finds ones there.
    for object in sketch.objects.iter_mut().filter(|it| it.mode == modes::INT && it.mode != mode) {
        object.slots[0].data = Word::from_signed(-1);
    }
    Some(sketch)
}

/// A pointer in either half to the first or last word of a page, or to a word just outside.
fn pointer_to_an_edge(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[target, half, layout] = digits else { return None };
    // The plan puts the higher pages first, so even the first word that may move does.
    let (relpag, spaces): (u32, &[&[u32]]) = match layout {
        0 => (1, &[&[1, 2]]),
        1 => (1, &[&[2], &[1]]),
        2 => (2, &[&[4], &[1, 2]]),
        3 => (3, &[&[5], &[1, 3]]),
        _ => (1, &[&[TOP], &[1]]),
    };
    builder.sketch.relpag = relpag;
    let mode = builder.first_allowed(&[modes::DTPR, modes::CONS]);
    let size = builder.size(mode, 0);
    for &pages in spaces {
        builder.space(mode, pages.iter().copied());
        for end in pages.iter().map(|page| (page + 1) * PAGE_WORDS) {
            builder.put(mode, end - PAGE_WORDS..end, 0, true);
            builder.put(mode, end - size..end, 0, true);
        }
    }
    let holder = builder.live.len() as u32;
    let outside = builder.outside_addresses().into_iter().map(Target::Outside);
    let target = (0..holder).map(Target::Whole).chain(outside).nth(target as usize)?;
    let middle = spaces[0][0] * PAGE_WORDS + 0o100;
    builder.put(mode, middle..middle + size, 0, true);
    let mut sketch = builder.weave();
    sketch.objects.last_mut()?.slots.last_mut()?.targets[half as usize] = target;
    sketch.roots.push(Target::Whole(holder));
    Some(sketch)
}

/// Up to three spaces, each with no page, only garbage or live words; and no space at all.
fn empty_spaces(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let (&drops_last, states) = digits.split_last()?;
    let kept = states.iter().rposition(|&state| state != 0).map_or(0, |last| last + 1);
    for (page, &state) in (1..).zip(&states[..(kept + 1 - drops_last as usize).min(3)]) {
        let space = builder.any_space(if state == 0 { vec![] } else { vec![page] });
        for room in builder.sketch.runs(space) {
            builder.scatter(space, room, if state == 1 { 0 } else { 100 });
        }
    }
    Some(builder.weave())
}

/// RELPAG below, at and above the heap's first and last pages, and at the top of memory.
fn relpag_at_an_end(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[end, layout, dense] = digits else { return None };
    builder.sketch.relpag = [1, 2, 3, 4, 5, TOP, TOP + 1][end as usize];
    let spaces: &[&[u32]] = match layout {
        0 => &[&[2, 3]],
        1 => &[&[1, 3], &[2]],
        _ => &[&[1, TOP - 1, TOP]],
    };
    for pages in spaces {
        builder.any_space(pages.to_vec());
    }
    builder.populate(80 * dense);
    Some(builder.weave_freely())
}

/// As many spaces as the tables hold, or as many roots as page 0 does.
fn most_spaces_or_roots(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let count = if digits[1] == 0 { 1 } else { MAX_SPACES as u32 };
    for page in (1..=count).rev() {
        let has_page = page == 1 || page == count || builder.dice.chance(30 * digits[0]);
        builder.any_space(Vec::from_iter(has_page.then_some(page)));
    }
    builder.populate(0);
    // The word just past one full table is the first of the next, which should not be zero.
    builder.sketch.spaces[0].reserve = i64::from(digits[0] % 2 == 1);
    let mut sketch = builder.weave();
    if count == 1 {
        sketch.roots = sketch.roots.iter().copied().cycle().take(MAX_ROOTS).collect();
    }
    Some(sketch)
}

/// A reserve that meets a limit exactly, or is one word to either side of it.
fn reserve_at_a_limit(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[offset, limit, layout, dense] = digits else { return None };
    let (relpag, spaces): (u32, &[&[u32]]) = match layout {
        0 => (1, &[&[]]),
        1 => (1, &[&[1, 2]]),
        2 => (1, &[&[2, 4], &[1]]),
        _ => (2, &[&[1, 3], &[2], &[]]),
    };
    builder.sketch.relpag = relpag;
    for pages in spaces {
        builder.any_space(pages.to_vec());
    }
    builder.populate(90 * dense);
    let space = builder.dice.index(spaces.len());
    let mut sketch = builder.weave();
    let live = movable_live_words(&sketch.build().ok()?);
    let pages = |words: &i64| (words + 511) / 512;
    let own_pages = pages(&live[space]);
    let spare_pages = i64::from(TOP + 1 - relpag) - live.iter().map(pages).sum::<i64>();
    // The last two are more words than a half word can count, and near the most there can be.
    let growth = [0, 1, -1, -own_pages, -own_pages - 2, spare_pages, 1 << 9, (1 << 18) - 9];
    let planned = own_pages + growth[limit as usize];
    let reserve = planned * 512 - live[space] + i64::from(offset) - 1;
    sketch.spaces[space].reserve = reserve;
    // Only a marked heap can say that a space shrinks.
    (reserve >= 0 || sketch.is_marked).then_some(sketch)
}

/// A stack of full pages that gives up some of them, to the word or one word to either side.
fn shrinking_stack(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[offset, lost_pages] = digits else { return None };
    let space = builder.space(modes::STRING, 1..=4);
    builder.fill(space, PAGE_WORDS..5 * PAGE_WORDS);
    builder.sketch.spaces[space].reserve = i64::from(offset) - 1 - 512 * i64::from(lost_pages + 1);
    builder.sketch.is_marked.then(|| builder.weave())
}

fn movable_live_words(heap: &Heap) -> Vec<i64> {
    let (owners, mut counts) = (heap.page_owners(), vec![0; heap.spaces.len()]);
    let movable = heap.live().filter(|(addr, ..)| addr.page() >= heap.relpag);
    movable.filter_map(|(addr, ..)| owners[addr.page() as usize]).for_each(|it| counts[it] += 1);
    counts
}

/// Rows of about as many pointers as a marker's stack of two pages holds, among other objects.
pub fn wide(mut builder: Builder, excess: u32, rows: u32) -> Option<Sketch> {
    let mode = builder.any_allowed(&[modes::ROW, modes::ROW, modes::PAIRS, modes::REFS]);
    let is_alone = builder.needs(Need::OneSpace);
    let first = if is_alone { 1 } else { builder.dice.between(1, 2) };
    let end = first + (WIDE + 520 + excess).div_ceil(PAGE_WORDS) * rows + builder.dice.below(2);
    let space = builder.space(mode, first..end);
    let mut room = first * PAGE_WORDS..end * PAGE_WORDS;
    for _ in 0..rows {
        let longer = if builder.dice.chance(30) { builder.dice.below(500) } else { 0 };
        room.start = builder.put(mode, room.clone(), WIDE + 20 + excess + longer, true)?;
    }
    builder.scatter(space, room, 70);
    if !is_alone {
        let page = if first == 1 { end } else { 1 };
        let space = builder.any_space(vec![page]);
        let start = page * PAGE_WORDS + builder.pick(&[0, 0, PAGE_WORDS - 40]);
        builder.tile(space, start..start + 40, 70);
    }
    Some(builder.weave_freely())
}

/// A long chain with a tooth on each link. Whichever pointer a marker follows first, one of these
/// leaves every tooth waiting on its stack.
fn comb(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    const TEETH: u32 = 1100;
    let (along, is_descending) = (digits[0] as usize, digits[1] == 1);
    if is_descending && builder.needs(Need::Upward) {
        return None;
    }
    let has_pairs = !builder.needs(Need::OnePointer);
    let mode =
        if has_pairs { builder.first_allowed(&[modes::DTPR, modes::NODE]) } else { modes::NODE };
    let end = PAGE_WORDS + (2 * TEETH + 1) * builder.size(mode, 0);
    builder.space(mode, 1..end.div_ceil(PAGE_WORDS));
    let mut next = PAGE_WORDS;
    while let Some(after) = builder.put(mode, next..end, 0, true) {
        next = after;
    }
    let cell = |rank: u32| if is_descending { 2 * TEETH - rank } else { rank + 1 };
    let mut sketch = builder.sketch;
    for rank in (0..2 * TEETH).step_by(2) {
        let onward = if rank + 2 < 2 * TEETH { Target::Whole(cell(rank + 2)) } else { NIL };
        let slots = &mut sketch.objects[cell(rank) as usize].slots;
        for (side, target) in [(along, onward), (1 - along, Target::Whole(cell(rank + 1)))] {
            match slots[0].field {
                Field::Pair => slots[0].targets[side] = target,
                _ => slots[side].targets[0] = target,
            }
        }
    }
    sketch.roots.push(Target::Whole(cell(0)));
    Some(sketch)
}
