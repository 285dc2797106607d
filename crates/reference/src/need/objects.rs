//! The needs that concern a heap's objects. A refusal names the first object at fault, then the rule.
//!
//! Only live words from RELPAG up must have headers or be of one size, since no others move.

use std::ops::Range;

use halfword_heap::{Heap, Mark, Object, Shape};
use halfword_pdp10::Addr;

use super::{Need, Refusal};

/// Every object that may move has a header, and is addressed only by it.
///
/// A marked heap has no modes, so it passes if its live words can be read as such objects.
pub(super) fn headers(heap: &Heap) -> Result<(), Refusal> {
    let mut extents = Vec::new();
    match &heap.types {
        Some(types) => {
            for object in movable_objects(heap) {
                if matches!(types.modes[object.mode.0].shape, Shape::Struct(_) | Shape::Atom) {
                    return Need::Headers.broken(format!("{} has no header", name(heap, &object)));
                }
                extents.push(object.addr..object.addr + object.size);
            }
        }
        None => {
            let owners = heap.page_owners();
            for (addr, word, mark) in heap.live().filter(|(addr, ..)| addr.page() >= heap.relpag) {
                if extents.last().is_some_and(|object: &Range<Addr>| addr < object.end) {
                    continue;
                }
                let is_within = |part: Addr| {
                    heap.mark(part).is_live()
                        && owners[part.page() as usize] == owners[addr.page() as usize]
                };
                let is_header = mark == Mark::Data && word.left() > 0 && word.right() == 0;
                if !is_header || !addr.span(word.left()).all(is_within) {
                    let how = format!("the object at {addr} begins with {word}, not with SIZE,,0");
                    return Need::Headers.broken(how);
                }
                extents.push(addr..addr + word.left());
            }
        }
    }
    no_interior_pointers(heap, &extents)
}

/// The objects that may move in each space have its mode and one size, and are addressed only by
/// their first words.
pub(super) fn equal_cells(heap: &Heap) -> Result<(), Refusal> {
    let Some(types) = &heap.types else {
        return match heap.live().find(|(addr, ..)| addr.page() >= heap.relpag) {
            Some((addr, ..)) => Need::Equal.broken(format!(
                "the object at {addr} has no mode or size, as this is a marked heap"
            )),
            None => no_interior_pointers(heap, &[]),
        };
    };
    let (owners, objects) = (heap.page_owners(), movable_objects(heap));
    let mut first_cells: Vec<Option<&Object>> = vec![None; heap.spaces.len()];
    for object in &objects {
        let Some(index) = owners[object.addr.page() as usize] else { continue };
        let (space, first) = (&heap.spaces[index].name, *first_cells[index].get_or_insert(object));
        let this = || name(heap, object);
        if types.space_modes[index].is_none() {
            return Need::Equal.broken(format!("{} is in {space}, which has no mode", this()));
        } else if types.space_modes[index] != Some(object.mode) {
            let how = format!("{} is addressed as a component of a cell of {space}", this());
            return Need::NoInterior.broken(how);
        } else if object.size != first.size {
            let (size, other) = (object.size, name(heap, first));
            let how = format!("{} has {size} words, but {other} has {}", this(), first.size);
            return Need::Equal.broken(how);
        }
    }
    let extents: Vec<_> = objects.iter().map(|cell| cell.addr..cell.addr + cell.size).collect();
    no_interior_pointers(heap, &extents)
}

/// Each pointer to the pages from RELPAG to the heap's end addresses the start of one of `objects`.
fn no_interior_pointers(heap: &Heap, objects: &[Range<Addr>]) -> Result<(), Refusal> {
    let last_page = heap.spaces.iter().flat_map(|space| space.pages.last()).max();
    let movable = heap.relpag..=last_page.copied().unwrap_or(0);
    for (slot, word, mark) in heap.live() {
        for target in mark.pointers(word).filter(|target| movable.contains(&target.page())) {
            let below = &objects[..objects.partition_point(|object| object.start <= target)];
            let place = match below.last().filter(|object| object.contains(&target)) {
                Some(object) if object.start == target => continue,
                Some(object) => format!("inside {}", holder(heap, object.start)),
                None => "between the spaces".to_owned(),
            };
            let how = format!("{} points to {target}, {place}", holder(heap, slot));
            return Need::NoInterior.broken(how);
        }
    }
    Ok(())
}

/// No left half addresses a word that may move. A REF's mode does not.
pub(super) fn one_pointer_a_word(heap: &Heap) -> Result<(), Refusal> {
    let owners = heap.page_owners();
    for (slot, word, _) in heap.live().filter(|&(.., mark)| mark == Mark::Both) {
        let target = Addr::new(word.left());
        if target.page() >= heap.relpag && owners[target.page() as usize].is_some() {
            let how = format!("{} points to {target} from a left half", holder(heap, slot));
            return Need::OnePointer.broken(how);
        }
    }
    Ok(())
}

/// A word that may move points to another only if that lies above it.
pub(super) fn upward(heap: &Heap) -> Result<(), Refusal> {
    let owners = heap.page_owners();
    let may_move =
        |addr: Addr| addr.page() >= heap.relpag && owners[addr.page() as usize].is_some();
    for (slot, word, mark) in heap.live() {
        if let Some(target) = mark.pointers(word).find(|&it| it <= slot && may_move(it)) {
            let (from, to) = (holder(heap, slot), heap.describe(target));
            return Need::Upward.broken(format!("{from} points back to {to}"));
        }
    }
    Ok(())
}

fn movable_objects(heap: &Heap) -> Vec<Object> {
    heap.objects().into_iter().filter(|object| object.addr.page() >= heap.relpag).collect()
}

/// As in ``the DTPR at 003010 (`list`)``.
pub(crate) fn name(heap: &Heap, object: &Object) -> String {
    let mode = heap.types.as_ref().map_or("object", |types| &types.modes[object.mode.0].name);
    format!("the {mode} at {}", heap.describe(object.addr))
}

/// The name of the object that holds the word at `addr`, or else of the word.
pub(super) fn holder(heap: &Heap, addr: Addr) -> String {
    match heap.objects().iter().find(|object| addr - object.addr < object.size) {
        Some(object) => name(heap, object),
        None => format!("the word at {}", heap.describe(addr)),
    }
}
