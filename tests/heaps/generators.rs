//! Each profile is what it says, at every size.

use std::collections::{BTreeSet, HashMap};
use std::iter::successors;

use halfword_heap::{Field, Heap, Mark, Profile, Recipe, Shape, generate};
use halfword_pdp10::{Addr, Word};

use crate::{generated, heap};

fn live_words(heap: &Heap) -> usize {
    heap.live().filter(|(addr, ..)| addr.page() > 0).count()
}

#[test]
fn every_profile_has_exactly_its_pages() {
    for &profile in Profile::ALL {
        for pages in (1..=12).chain([31]) {
            let heap = generated(profile, pages, pages.into());
            assert_eq!(heap.page_count(), pages as usize, "{profile:?}");
            let live = live_words(&heap);
            match profile {
                Profile::Live => assert_eq!(live, 512 * pages as usize),
                Profile::Dead => assert_eq!(live, 0),
                _ => assert!(0 < live && live < 512 * pages as usize, "{profile:?} {pages}"),
            }
        }
    }
}

#[test]
fn a_recipe_always_gives_the_same_bytes() {
    let text = |profile, seed| generate(&Recipe::new(profile, 10, seed));
    let digest =
        |text: String| text.bytes().fold(0u32, |sum, byte| sum.wrapping_mul(31) ^ u32::from(byte));
    let digests: Vec<u32> = Profile::ALL.iter().map(|&profile| digest(text(profile, 1))).collect();
    assert_eq!(
        digests,
        [1202111029, 4082868949, 1464446341, 1104772191, 1951412839, 3843344164, 3264382322]
    );
    assert!(!text(Profile::Mixed, 1).lines().skip(1).eq(text(Profile::Mixed, 2).lines().skip(1)));
}

#[test]
fn mixed_has_all_that_ecl_has() {
    let heap = generated(Profile::Mixed, 44, 1);
    let (objects, types) = (heap.objects(), heap.types.as_ref().unwrap());
    let modes: BTreeSet<&str> = objects.iter().map(|o| &*types.modes[o.mode.0].name).collect();
    for mode in ["ATOM", "BUFFER", "CEXPR", "DTPR", "INT", "NODE", "POINT", "REAL", "REF", "STRING"]
    {
        assert!(modes.contains(mode), "{mode}");
    }
    assert!(objects.iter().any(|object| object.size > 512));
    assert!(objects.iter().any(|object| object.addr.page() < heap.relpag));
    assert!(!heap.component_pointers().is_empty());
    assert!(heap.page_owners()[1..=44].contains(&None));
    assert!(heap.live().any(|(addr, word, mark)| mark.pointers(word).any(|to| to == addr)));
    assert_eq!(objects.iter().map(|object| object.size as usize).sum::<usize>(), live_words(&heap));
}

#[test]
fn make_up_does_not_drift_with_size() {
    for profile in [Profile::Mixed, Profile::Lists] {
        let [small, large] = [44, 440].map(|pages| {
            let heap = generated(profile, pages, 1);
            let pointers = heap.live().flat_map(|(_, word, mark)| mark.pointers(word)).count();
            [live_words(&heap), pointers].map(|count| count as f64 / f64::from(pages))
        });
        for (small, large) in small.into_iter().zip(large) {
            assert!((0.9..1.1).contains(&(large / small)), "{profile:?}: {small} and {large}");
        }
    }
}

#[test]
fn deep_has_a_long_chain_and_a_comb_through_each_half() {
    let heap = generated(Profile::Deep, Recipe::MAX_PAGES, 1);
    let halves = [Word::left, Word::right];
    for along in 0..2 {
        let follow = |half: usize, cell: Addr| {
            Some(Addr::new(halves[half](heap.word(cell)))).filter(|next| next.get() != 0)
        };
        let head = follow(1, Addr::new(0o140 + along as u32));
        let chain: Vec<Addr> = successors(head, |&cell| follow(along, cell)).collect();
        assert!(chain.len() >= 100_000);
        assert!(chain.iter().map_while(|&cell| follow(1 - along, cell)).count() > 1024);
    }
}

#[test]
fn uniform_follows_its_options() {
    for (words, live, percent, pointers) in [(2, 100, 0, 1), (11, 25, 30, 3), (512, 50, 100, 511)] {
        let mut recipe = Recipe::new(Profile::Uniform, 8, 1);
        (recipe.object_words, recipe.live_percent, recipe.pointer_percent) = (words, live, percent);
        let heap = heap(&generate(&recipe));
        let objects = heap.objects();
        assert_eq!(objects.len() as u32, 8 * 512 / words * live / 100);
        assert!(objects.iter().all(|object| object.size == words));
        let shape = &heap.types.as_ref().unwrap().modes[objects[0].mode.0].shape;
        let Shape::HeadedStruct(runs) = shape else { panic!("{shape:?}") };
        assert_eq!((runs[0].field, runs[0].count), (Field::Pointer, pointers));
        assert!(heap.live().all(|(_, _, mark)| mark != Mark::Both));
        assert_eq!((heap.relpag, heap.spaces.len(), heap.component_pointers().len()), (1, 1, 0));
    }
}

#[test]
fn the_built_in_heap_makes_the_shuffle_turn_a_cycle_and_fill_a_gap() {
    let heap = heap(&crate::commands::halfword(&["gen"], "").text(0));
    let filled = heap.spaces.iter().flat_map(|space| {
        let live = space.addresses().filter(|&a| a.page() >= heap.relpag && heap.mark(a).is_live());
        space.pages.iter().filter(|&&page| page >= heap.relpag).take(live.count().div_ceil(512))
    });
    let goes_to: HashMap<u32, u32> = filled.copied().zip(heap.relpag..).collect();
    let in_cycle = |&page: &u32| {
        let path = successors(Some(page), |at| goes_to.get(at).copied());
        path.skip(1).take(30).position(|at| at == page).is_some_and(|steps| steps > 1)
    };
    assert!(goes_to.keys().any(in_cycle));
    assert!(goes_to.values().any(|page| !goes_to.contains_key(page)));
}

#[test]
fn a_recipe_gives_the_heap_that_its_text_holds() {
    for (&profile, pages) in Profile::ALL.iter().flat_map(|it| [(it, 1), (it, 12)]) {
        let recipe = Recipe::new(profile, pages, 3);
        let (built, read) = (recipe.heap(), heap(&generate(&recipe)));
        assert!(built == read && built.garbage_words() == read.garbage_words(), "{recipe:?}");
    }
}
