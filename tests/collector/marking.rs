//! The marker, on structures far deeper than its stack.

use halfword_heap::{Heap, Mark, ModeId, Profile, Recipe, Space, Types, generate};
use halfword_pdp10::{Addr, Word};

use crate::support::{collect, parse};

const CELLS: u32 = 100_000;

/// A chain of pairs, each with a leaf in its other half, and as much garbage again.
fn chain(through_car: bool, ascending: bool) -> Heap {
    let mut heap = Heap::new(1, vec![Space::new("DTPR", (1..=440).collect())]);
    let cell = |n: u32| Addr::of_page(1) + 2 * if ascending { n } else { CELLS - 1 - n };
    for n in 0..CELLS {
        let next = if n + 1 < CELLS { cell(n + 1).get() } else { 0 };
        let leaf = cell(n) + 1;
        let (car, cdr) = if through_car { (next, leaf.get()) } else { (leaf.get(), next) };
        heap.set(cell(n), Word::from_halves(car, cdr), Mark::Both);
        heap.set(leaf, Word::ZERO, Mark::Both);
    }
    for garbage in (Addr::of_page(1) + 2 * CELLS).span(20_000) {
        heap.set(garbage, Word::from_halves(garbage.get(), cell(7).get()), Mark::Free);
    }
    let root = Addr::new(0o140);
    heap.set(root, Word::new(cell(0).get().into()), Mark::Right);
    let mut types = Types::new(vec![Some(ModeId::DTPR)]);
    types.roots = Some((ModeId::PTR, root));
    heap.types = Some(types);
    heap
}

#[test]
fn a_chain_of_100_000_cells_is_marked_through_either_half_in_linear_time() {
    for (through_car, ascending) in [(true, true), (true, false), (false, true), (false, false)] {
        let (report, checked) = collect(&chain(through_car, ascending));
        assert_eq!(checked.heap.live().count() as u32, 2 * CELLS + 1);
        let steps_per_word = report.phases[0].cost.instructions / u64::from(2 * CELLS);
        assert!(steps_per_word < 100, "{steps_per_word}");
    }
}

#[test]
fn every_profile_collects_and_a_second_collection_moves_nothing() {
    for &profile in Profile::ALL {
        for (seed, pages) in [(1, 1), (2, 2), (3, 7), (4, 19), (5, 50)] {
            let (_, first) = collect(&parse(&generate(&Recipe::new(profile, pages, seed))));
            let (_, second) = collect(&first.heap);
            assert!(second.moves.iter().all(|(from, to)| from == to), "{profile:?} {pages}");
        }
    }
}

#[test]
fn a_pointer_to_a_long_marked_struct_costs_little() {
    let marking = |pointers: u32| {
        let text = format!(
            "object-heap 1\nmode P struct x:INT y:PTR\nmode BIG struct p:P[300]\n\
             mode ROW sequence item:PTR\nroot row\nrow: ROW big*{pointers}\nbig: BIG"
        );
        collect(&parse(&text)).0.phases[0].cost.instructions
    };
    let each = (marking(400) - marking(200)) / 200;
    assert!(each < 200, "{each} instructions for a struct of 600 words");
}

#[test]
fn a_struct_whose_components_are_marked_first_is_still_marked_whole() {
    for (roots, words) in (1..70).flat_map(|n| [("s s.a", n), ("s.a s", n), ("s s.a s.z", n)]) {
        let text = format!(
            "object-heap 1\nmode S struct a:INT b:INT[{words}] z:PTR\nroot {roots}\n\
             S\ns: S z=one\none: INT 1"
        );
        assert_eq!(collect(&parse(&text)).1.heap.live_words(), words + 3, "{roots}, {words}");
    }
}
