//! The most that a heap can have of one thing: the longest chain, the largest object, the most
//! holes, the most pages, the most modes, and the most pointers that wait to be followed.

use halfword_heap::layout::{LAST_HEAP_PAGE, LOMAP, MAX_MODES, MAX_SPACES, VARIABLES};
use halfword_heap::sketch::{Sketch, Target};
use halfword_heap::{Field, ModeId};
use halfword_pdp10::{PAGE_WORDS, Word};
use halfword_reference::Need;

use super::Family;
use crate::test::builder::Builder;
use crate::test::modes;
use crate::test::weave::WIDE;

pub(super) const FAMILIES: &[Family] = &[
    Family { radices: &[3, 3], both_forms: false, make: chain },
    Family { radices: &[2, 2], both_forms: false, make: large_object },
    Family {
        radices: &[5],
        both_forms: true,
        make: |it, at| sieve(it, [256, 256, 768, 768, 2500][at[0] as usize], at[0] % 2),
    },
    // Too many for a table of words, or of half words, in the variables and SCRATCH together.
    Family {
        radices: &[2],
        both_forms: false,
        make: |it, at| sieve(it, (at[0] + 1) * (LOMAP - VARIABLES + PAGE_WORDS), at[0]),
    },
    Family {
        radices: &[3, 12],
        both_forms: true,
        make: |it, at| full_memory(it, [4, 8, 16][at[0] as usize]),
    },
    Family { radices: &[2], both_forms: true, make: |it, _| full_memory(it, LAST_HEAP_PAGE) },
    Family { radices: &[40], both_forms: false, make: |it, _| thicket(it) },
    Family {
        radices: &[2, 4],
        both_forms: false,
        make: |it, at| many_modes(it, [9, 20, 70, MAX_MODES][at[1] as usize]),
    },
];

fn most_pages(builder: &Builder) -> u32 {
    if builder.needs(Need::Room) { LAST_HEAP_PAGE / 2 } else { LAST_HEAP_PAGE }
}

/// A list above one dead object, through either of two pointers, upwards or downwards. The shorter
/// ones come first, since a failure on them is easier to shrink.
fn chain(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[kind, length] = digits else { return None };
    let mode = match kind {
        0 => builder.first_allowed(&[modes::PTR, modes::LINK]),
        1 => modes::NODE,
        _ if builder.needs(Need::OnePointer) => modes::NODE,
        _ => builder.first_allowed(&[modes::DTPR, modes::NODE]),
    };
    // One of each length is enough to reach the end of memory.
    let pages = [8, 64, most_pages(&builder)]
        .get(length as usize)
        .filter(|_| length < 2 || kind == 0)
        .copied()?;
    builder.space(mode, 1..=pages);
    let mut next = PAGE_WORDS;
    while let Some(after) = builder.put(mode, next..(pages + 1) * PAGE_WORDS, 0, true) {
        next = after;
    }
    let is_descending = (kind + length) % 2 == 1 && !builder.needs(Need::Upward);
    let mut sketch = builder.sketch;
    let mut order = Vec::from_iter(1..sketch.objects.len() as u32);
    if is_descending {
        order.reverse();
    }
    for pair in order.windows(2) {
        let slots = &mut sketch.objects[pair[0] as usize].slots;
        let (slot, half) = match (kind, slots[0].field) {
            (2, Field::Pair) => (0, 1),
            (2, _) => (1, 0),
            _ => (0, 0),
        };
        slots[slot].targets[half] = Target::Whole(pair[1]);
    }
    sketch.roots.push(Target::Whole(order[0]));
    Some(sketch)
}

/// One object of many pages, or of all, between a dead one and a live one.
fn large_object(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let mode = [modes::STRING, modes::ROW][digits[0] as usize];
    let pages = [20, most_pages(&builder)][digits[1] as usize];
    if builder.needs(Need::Equal) || builder.needs(Need::Marked) {
        return None;
    }
    builder.space(mode, 1..=pages);
    let end = (pages + 1) * PAGE_WORDS;
    let start = builder.put(mode, PAGE_WORDS..end, 1, true)?;
    let next = builder.put(mode, start..end - 3, end, true)?;
    builder.put(mode, next..end, 1, true)?;
    let mut sketch = builder.sketch;
    for (index, slot) in (0..).zip(&mut sketch.objects[1].slots) {
        slot.data = Word::from_halves(index % (1 << 18), 0);
    }
    sketch.objects[1].slots.last_mut()?.targets[0] = Target::Whole(2);
    sketch.roots.extend((1..if mode == modes::ROW { 2 } else { 3 }).map(Target::Whole));
    Some(sketch)
}

/// The smallest objects, live and dead by turns, with at least so many `holes`. The live ones are a
/// list.
fn sieve(mut builder: Builder, holes: u32, first_live: u32) -> Option<Sketch> {
    let mode = builder.first_allowed(&[modes::PTR, modes::LINK]);
    let pages = (2 * holes * builder.size(mode, 0)).div_ceil(PAGE_WORDS);
    builder.space(mode, 1..=pages);
    let (mut next, end) = (PAGE_WORDS, (pages + 1) * PAGE_WORDS);
    for turn in first_live.. {
        let Some(after) = builder.put(mode, next..end, 0, turn % 2 == 1) else { break };
        next = after;
    }
    let live = Vec::from_iter((0..).zip(&builder.live).filter(|it| *it.1).map(|it| it.0));
    let mut sketch = builder.sketch;
    for pair in live.windows(2) {
        let object = &mut sketch.objects[pair[0] as usize];
        object.slots[0].targets[0] = Target::Whole(pair[1]);
        // If the bitmap is spoiled, this data will be taken for a pointer.
        object.slots[0].data = Word::from_halves(object.addr, 0);
    }
    sketch.roots.push(Target::Whole(live[0]));
    Some(sketch)
}

/// Every one of the `pages` that may move is in use, so one space's reserve must come from the
/// pages that others give up.
fn full_memory(mut builder: Builder, pages: u32) -> Option<Sketch> {
    if builder.needs(Need::Room) || builder.needs(Need::NoFixed) && pages < LAST_HEAP_PAGE {
        return None;
    }
    builder.sketch.relpag = LAST_HEAP_PAGE + 1 - pages;
    let spaces =
        if builder.needs(Need::OneSpace) { 1 } else { builder.dice.between(2, 3) as usize };
    let mut dealt = vec![Vec::new(); spaces];
    let all = Vec::from_iter(builder.sketch.relpag..=LAST_HEAP_PAGE);
    let run =
        if builder.needs(Need::Adjacent) { all.len().div_ceil(spaces) } else { 1 + all.len() / 16 };
    for (turn, run) in all.chunks(run).enumerate() {
        let space = if builder.needs(Need::Adjacent) { turn } else { builder.dice.index(spaces) };
        dealt[space].extend(run);
    }
    dealt.into_iter().for_each(|pages| _ = builder.any_space(pages));
    builder.populate(0);
    if !builder.needs(Need::NoReserves) {
        let (space, words) = (builder.dice.index(spaces), builder.dice.below(pages * PAGE_WORDS));
        builder.sketch.spaces[space].reserve = words.into();
    }
    Some(builder.weave())
}

/// Objects of `count` different modes: in a space with no mode, or else each in its own space.
pub fn many_modes(mut builder: Builder, count: usize) -> Option<Sketch> {
    builder.sketch.modes = modes::large_table();
    let mut palette = Vec::from_iter(modes::further().filter(|&mode| builder.allows(mode)));
    // With no header, only its mode tells an object's size.
    if !builder.needs(Need::Headers) && count < 100 && builder.dice.chance(50) {
        palette.retain(|&mode| builder.sketch.modes.header_words(mode) == 0);
    }
    builder.dice.shuffle(&mut palette);
    palette.truncate(count);
    let is_typed = builder.needs(Need::Typed) || builder.dice.chance(25);
    if is_typed && builder.needs(Need::OneSpace) {
        palette.truncate(1);
    }
    let put = |builder: &mut Builder, mode: ModeId, next: &mut u32| {
        for _ in 0..builder.dice.between(1, 2) {
            let (length, is_live) = (builder.dice.below(4), builder.dice.chance(75));
            *next = builder.put(mode, *next..*next + PAGE_WORDS / 2, length, is_live)?;
        }
        Some(())
    };
    if is_typed {
        for (page, &mode) in (1..).zip(palette.iter().take(MAX_SPACES)) {
            builder.space(mode, [page]);
            put(&mut builder, mode, &mut (page * PAGE_WORDS))?;
        }
    } else {
        let mut next = PAGE_WORDS;
        palette.iter().try_for_each(|&mode| put(&mut builder, mode, &mut next))?;
        builder.space(modes::CEXPR, 1..next.div_ceil(PAGE_WORDS));
    }
    Some(builder.weave_freely())
}

/// A tree of short rows and wide ones, whose spare pointers lead nowhere new. A marker's stack is
/// full again and again, even while it recovers from that, and no object has a second parent.
pub fn thicket(mut builder: Builder) -> Option<Sketch> {
    let mode = builder.any_allowed(&[modes::ROW, modes::ROW, modes::REFS]);
    let (short, wide) = (builder.dice.between(8, 50), builder.dice.between(2, 6));
    let mut next = PAGE_WORDS;
    for row in 0..short + wide {
        let length = if row < short {
            builder.dice.between(2, 10)
        } else {
            WIDE + 25 + builder.dice.below(20)
        };
        next = builder.put(mode, next..next + 2 * WIDE, length, true)?;
    }
    builder.space(mode, 1..next.div_ceil(PAGE_WORDS));
    let is_upward = builder.needs(Need::Upward);
    let Builder { mut dice, mut sketch, .. } = builder;
    let mut order = Vec::from_iter(0..short + wide);
    dice.shuffle(&mut order);
    if is_upward {
        // Each parent comes before its children in the order, so lay the rows out in it.
        let mut next = PAGE_WORDS;
        for &row in &order {
            sketch.objects[row as usize].addr = next;
            next += sketch.objects[row as usize].size(&sketch.modes);
        }
    }
    let mut children = vec![Vec::new(); order.len()];
    for (rank, &object) in order.iter().enumerate().skip(1) {
        let parent = order[rank - 1 - dice.index(rank.min(4))];
        children[parent as usize].push(Target::Whole(object));
    }
    for ((own, object), children) in (0..).zip(&mut sketch.objects).zip(children) {
        let filler =
            children.first().copied().filter(|_| dice.chance(70)).unwrap_or(Target::Whole(own));
        let targets = children.into_iter().rev().chain(std::iter::repeat(filler));
        object
            .slots
            .iter_mut()
            .rev()
            .zip(targets)
            .for_each(|(slot, target)| slot.targets[0] = target);
    }
    sketch.roots.push(Target::Whole(order[0]));
    Some(sketch)
}
