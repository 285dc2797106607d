//! Every case of a few small kinds.

use halfword_heap::ModeId;
use halfword_heap::sketch::{NIL, Sketch, Target};
use halfword_pdp10::{PAGE_WORDS, Word};

use super::Family;
use crate::test::builder::Builder;
use crate::test::modes;

pub(super) const FAMILIES: &[Family] = &[
    Family { radices: &[2, 2, 1], both_forms: false, make: |it, at| graph(it, modes::NODE, at) },
    Family {
        radices: &[3, 3, 3, 3, 3],
        both_forms: false,
        make: |it, at| graph(it, modes::NODE, at),
    },
    Family { radices: &[4, 4, 4, 3], both_forms: false, make: |it, at| graph(it, modes::LINK, at) },
    Family { radices: &[1 << (2 * SIDE), 5, 2], both_forms: true, make: edge_pattern },
    Family { radices: &[4, 4, 4, 4, 2], both_forms: true, make: page_order },
];

/// A pattern covers this many words on each side of its edge.
const SIDE: u32 = 3;

/// Each graph of a few objects. There is a digit for each pointer, then one for the roots.
fn graph(mut builder: Builder, mode: ModeId, digits: &[u32]) -> Option<Sketch> {
    let (&roots, pointers) = digits.split_last()?;
    let each = if mode == modes::NODE { 2 } else { 1 };
    builder.space(mode, [1]);
    let mut next = PAGE_WORDS;
    for (key, pointers) in (1..).zip(pointers.chunks(each)) {
        next = builder.put(mode, next..2 * PAGE_WORDS, 0, true)?;
        let slots = &mut builder.sketch.objects.last_mut()?.slots;
        for (slot, digit) in slots.iter_mut().zip(pointers) {
            slot.targets[0] = digit.checked_sub(1).map_or(NIL, Target::Whole);
        }
        slots[each..].iter_mut().for_each(|slot| slot.data = Word::new(key));
    }
    let count = builder.live.len() as u32;
    builder.sketch.roots = if roots < count { vec![roots] } else { vec![1, 0] }
        .into_iter()
        .map(Target::Whole)
        .collect();
    Some(builder.sketch)
}

/// Each pattern of live and dead words around an edge, among words that are all dead or all live.
/// If the collector takes no object of one word, the pattern is of the smallest that it does take.
fn edge_pattern(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let &[pattern, edge, background] = digits else { return None };
    let mode = match background {
        0 => builder.first_allowed(&[modes::DTPR, modes::LINK]),
        _ => builder.any_allowed(&[modes::ROW, modes::PAIRS, modes::TABLE]),
    };
    let page = |number: u32| number * PAGE_WORDS..(number + 1) * PAGE_WORDS;
    let size = builder.size(mode, 0);
    let (below, above) = match edge {
        // The edge of a bitmap word.
        0 => {
            let middle = PAGE_WORDS + (SIDE * size + 1).next_multiple_of(32);
            let space = builder.space(mode, [1]);
            ((space, PAGE_WORDS..middle), (space, middle..2 * PAGE_WORDS))
        }
        // Between two spaces, which the plan exchanges.
        1 => {
            let (second, first) = (builder.space(mode, [2]), builder.space(mode, [1]));
            ((first, page(1)), (second, page(2)))
        }
        // Between pages of one space: adjacent, apart, and parted by RELPAG.
        _ => {
            let upper = if edge == 3 { 3 } else { 2 };
            builder.sketch.relpag = if edge == 4 { 2 } else { 1 };
            let space = builder.space(mode, [1, upper]);
            ((space, page(1)), (space, page(upper)))
        }
    };
    let (first, end) = (below.1.end - SIDE * size, above.1.start + SIDE * size);
    let starts = (first..below.1.end).step_by(size as usize);
    for (bit, start) in starts.chain((above.1.start..end).step_by(size as usize)).enumerate() {
        builder.put(mode, start..start + size, 0, pattern >> bit & 1 == 1);
    }
    if background == 1 {
        builder.fill(below.0, below.1.start..first);
        builder.fill(above.0, end..above.1.end);
    }
    Some(builder.weave())
}

/// Each way to deal four pages to three spaces or to none, with the pages full or as chance has it.
fn page_order(mut builder: Builder, digits: &[u32]) -> Option<Sketch> {
    let (&are_full, owners) = digits.split_last()?;
    for owner in 1..=*owners.iter().max()? {
        let mode = builder.any_allowed(&[modes::STRING, modes::ROW, modes::PAIRS]);
        let pages = Vec::from_iter((1..).zip(owners).filter(|it| *it.1 == owner).map(|it| it.0));
        let space = builder.space(mode, pages.clone());
        for room in pages.iter().map(|page| page * PAGE_WORDS..(page + 1) * PAGE_WORDS) {
            match if are_full == 1 { 0 } else { builder.dice.below(4) } {
                0 => builder.fill(space, room),
                1 => builder.tile(space, room, 70),
                _ => builder.scatter(space, room, 70),
            }
        }
    }
    Some(builder.weave())
}
