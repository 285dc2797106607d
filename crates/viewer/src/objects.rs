//! The heap as a collection begins: its words, its objects and their names. `page/heap.js` reads it.

use std::collections::BTreeMap;

use halfword_heap::{Heap, HeapNames, Holds, Object, Paged, Shape, layout};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};
use serde_json::{Value, json};

use crate::archive::{Archive, Column};

/// `memory` has the words that the page shows.
pub fn pack(name: &str, heap: &Heap, memory: &Paged<Word>, archive: &mut Archive) -> Value {
    let mut marks = vec![0u8; layout::ROM.index()];
    for (addr, _, mark) in heap.live() {
        let (high, low) = mark.planes();
        marks[addr.index()] = 2 * u8::from(high) + u8::from(low);
    }
    let names = HeapNames::of(heap);
    let modes = heap.types.as_ref().map_or(&[][..], |types| &types.modes);
    let is_code = |object: Object| modes[object.mode.0].shape == Shape::Code;

    // An object's fields are the first of those of its mode's largest, unless it is code.
    let mut numbers = BTreeMap::new();
    let mut largest: Vec<Object> = Vec::new();
    let (mut objects, mut last_end) = (Column::default(), 0);
    for &object in names.objects() {
        let size = is_code(object).then_some(object.size);
        let form = *numbers.entry((object.mode, size)).or_insert(largest.len());
        match largest.get_mut(form) {
            Some(known) if known.size < object.size => *known = object,
            Some(_) => {}
            None => largest.push(object),
        }
        objects.push_change(&mut last_end, object.addr.get());
        last_end += i64::from(object.size);
        objects.push(object.size);
        objects.push(form as u64);
    }

    let spaces = heap.spaces.iter().map(|one| json!({ "name": one.name, "pages": one.pages }));
    let labels = || heap.types.iter().flat_map(|types| &types.labels);
    let (mut labelled, mut last_label) = (Column::default(), 0);
    labels().for_each(|(addr, _)| labelled.push_change(&mut last_label, addr.get()));
    let root_holds = names.roots().iter().filter_map(|&addr| Some(letter(names.word(addr)?.holds)));
    let words = || Addr::new(0).span(MEMORY_WORDS as u32).map(|addr| memory[addr]);
    let mut packed = json!({
        "name": name,
        "relpag": heap.relpag,
        "spaces": spaces.collect::<Value>(),
        "modes": modes.iter().map(|mode| &*mode.name).collect::<Value>(),
        "forms": largest.iter().map(|&object| form(&names, object, is_code(object))).collect::<Value>(),
        "roots": root_holds.collect::<String>(),
        "labelled": archive.add(labelled),
        "objects": archive.add(objects),
        "marks": archive.add(marks.into_iter().collect()),
        "left": archive.add(words().map(Word::left).collect()),
        "right": archive.add(words().map(Word::right).collect()),
    });
    packed["labels"] = labels().map(|(_, label)| &**label).collect();
    packed
}

/// The name of each of an object's words, and what it is for.
fn form(names: &HeapNames, object: Object, is_code: bool) -> Value {
    let words = Vec::from_iter(object.addr.span(object.size).filter_map(|addr| names.word(addr)));
    json!({
        "mode": object.mode.0,
        "isCode": is_code,
        "paths": words.iter().map(|word| &*word.path).collect::<Value>(),
        "holds": words.iter().map(|word| letter(word.holds)).collect::<String>(),
    })
}

fn letter(holds: Holds) -> char {
    match holds {
        Holds::Header => 'H',
        Holds::Integer => 'I',
        Holds::Real => 'F',
        Holds::Text => 'T',
        Holds::Pointer => 'P',
        Holds::Pair => 'D',
        Holds::Ref => 'R',
        _ => 'W',
    }
}
