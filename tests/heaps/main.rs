//! Heap files, the builder, generators, the graph checker, and `gen`, `show` and `diff`.

mod builder;
mod checker;
mod commands;
mod errors;
mod fuzz;
mod generators;
mod marked;
mod names;
mod objects;
mod outcome;

use halfword_heap::{Heap, Profile, Recipe, parse};
use halfword_pdp10::Addr;

const LIST: &str = include_str!("../../examples/list.heap");
const COMPONENTS: &str = include_str!("../../examples/components.heap");
const SYSTEM: &str = include_str!("../../examples/system.heap");
const MARKED: &str = include_str!("../../examples/marked.heap");

fn heap(text: &str) -> Heap {
    parse("test.heap", text).unwrap_or_else(|error| panic!("{error}"))
}

fn object_heap(body: &str) -> Heap {
    heap(&format!("object-heap 1\n{body}"))
}

fn generated(profile: Profile, pages: u32, seed: u64) -> Heap {
    Recipe::new(profile, pages, seed).heap()
}

fn address_of(heap: &Heap, label: &str) -> Addr {
    let labels = &heap.types.as_ref().unwrap().labels;
    *labels.iter().find(|(_, name)| *name == label).unwrap().0
}
