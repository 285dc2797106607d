//! The changes that make a heap smaller or plainer. What they leave may be no heap.

use std::ops::Range;

use halfword_heap::sketch::{MAX_ROOTS, NIL, Sketch, Target};
use halfword_heap::{Field, ModeId};
use halfword_pdp10::{PAGE_WORDS, Word};

/// An object heap has labels, and says a long object in one line.
pub fn into_object_form(sketch: &mut Sketch) {
    if std::mem::take(&mut sketch.is_marked) {
        sketch.roots = (0..sketch.objects.len() as u32).map(Target::Whole).collect();
    }
}

pub fn remove_objects(sketch: &mut Sketch, part: Range<usize>) {
    let (first, count) = (part.start as u32, part.len() as u32);
    let is_removed = |target: &Target| target.object().is_some_and(|it| part.contains(&it));
    sketch.roots.retain(|root| !is_removed(root));
    sketch.objects.drain(part.clone());
    for target in sketch.targets_mut() {
        match target {
            _ if is_removed(target) => *target = NIL,
            Target::Whole(object) | Target::Part(object, _) | Target::Struct(object, _)
                if *object > first =>
            {
                *object -= count
            }
            _ => {}
        }
    }
}

/// Keeps alive what these objects point to, so that they can go.
pub fn root_targets_of(sketch: &mut Sketch, part: Range<usize>) {
    let slots = sketch.objects[part].iter().flat_map(|object| &object.slots);
    for target in slots.flat_map(|slot| slot.targets) {
        if target != NIL && sketch.roots.len() < MAX_ROOTS && !sketch.roots.contains(&target) {
            sketch.roots.push(target);
        }
    }
}

/// A space whose objects have one mode may as well say so.
pub fn give_mode(sketch: &mut Sketch, space: usize) {
    let pages = &sketch.spaces[space].pages;
    if let Some(object) = sketch.objects.iter().find(|object| pages.contains(&object.page())) {
        sketch.spaces[space].mode.get_or_insert(object.mode);
    }
}

pub fn unused_pages(sketch: &Sketch) -> Vec<u32> {
    let highest = sketch.spaces.iter().filter_map(|space| space.pages.last().copied());
    (1..highest.fold(sketch.relpag, u32::max)).filter(|&it| sketch.owner(it).is_none()).collect()
}

/// Moves down all that lies above `page`.
pub fn remove_page(sketch: &mut Sketch, page: u32) {
    let pages = sketch.spaces.iter_mut().flat_map(|space| &mut space.pages);
    pages.chain([&mut sketch.relpag]).filter(|it| **it > page).for_each(|it| *it -= 1);
    for object in sketch.objects.iter_mut().filter(|object| object.page() > page) {
        object.addr -= PAGE_WORDS;
    }
}

pub fn clear_pointers<const HALF: usize>(sketch: &mut Sketch, object: usize, part: Range<usize>) {
    sketch.objects[object].slots[part].iter_mut().for_each(|slot| slot.targets[HALF] = NIL);
}

/// Lowers the data of these slots to `VALUE`, in the half that is all that a PTR has.
pub fn set_data<const VALUE: u32>(sketch: &mut Sketch, object: usize, part: Range<usize>) {
    for slot in &mut sketch.objects[object].slots[part] {
        let plain = match slot.field {
            Field::Pointer => Word::from_halves(VALUE, 0),
            _ => Word::from_halves(0, VALUE),
        };
        if slot.data.bits() > plain.bits() {
            slot.data = plain;
        }
    }
}

/// Takes these elements out of a sequence or code, or these letters out of a name.
pub fn shorten(sketch: &mut Sketch, index: usize, part: Range<usize>) {
    let object = &mut sketch.objects[index];
    if object.mode == ModeId::ATOM {
        return object.name.truncate(object.name.len() - part.len());
    }
    let [first, end] = [part.start, part.end].map(|it| sketch.modes.slots(object.mode, it as u32));
    object.slots.drain(first as usize..end as usize);
    for target in sketch.targets_mut().filter(|target| target.object() == Some(index)) {
        match target {
            Target::Part(_, slot) if *slot >= end => *slot -= end - first,
            Target::Part(_, slot) if *slot >= first => *target = NIL,
            _ => {}
        }
    }
}
