//! The rivals that can do without modes, on seeded marked heaps.

use halfword_heap::layout::LAST_HEAP_PAGE;
use halfword_heap::{Heap, Mark, Space};
use halfword_host::{Options, Verdict};
use halfword_pdp10::{Addr, Word};
use halfword_reference::ECL;
use rand::seq::{IndexedMutRandom, IndexedRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::parse;
use crate::{BITMAP_ONLY, COPIERS, collect, names, rom, uniform};

/// Scattered pages of runs and holes, whose pointers go to any live word or to no space at all.
pub fn marked_heap(seed: u64, marks: &[Mark], reserves: &[i64]) -> Heap {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let names = (0..*[1, 2, 5].choose(random).unwrap()).map(|index| format!("S{index}"));
    let mut spaces: Vec<Space> = names.map(|name| Space::new(name, Vec::new())).collect();
    let mut page = 0;
    for _ in 0..random.random_range(0..10) {
        page += *[1, 1, 1, 1, 2, 200].choose(random).unwrap();
        let space = spaces.choose_mut(random).unwrap();
        space.pages.extend((page <= LAST_HEAP_PAGE).then_some(page));
        space.reserve = *reserves.choose(random).unwrap();
    }
    let mut heap = Heap::new(random.random_range(1..4), spaces);

    let mut live: Vec<Addr> = Addr::new(0o140).span(40).collect();
    for space in &heap.spaces {
        let [to_live, to_die] = [(); 2].map(|()| *[0.001, 0.05, 0.5, 1.0].choose(random).unwrap());
        let mut is_live = random.random();
        live.extend(space.addresses().filter(|_| {
            is_live ^= random.random_bool(if is_live { to_die } else { to_live });
            is_live
        }));
    }
    let owners = heap.page_owners();
    for &addr in &live {
        let mark = *marks.choose(random).unwrap();
        let aim = |stray: Addr| match (owners[stray.page() as usize], stray.get() % 8) {
            (None, 0) => stray,
            (_, 1) => addr,
            _ => live[stray.index() / 8 % live.len()],
        };
        heap.set(addr, mark.map_pointers(Word::new(random.random()), aim), mark);
    }
    heap
}

pub const ANY_MARK: &[Mark] = &[Mark::Data, Mark::Right, Mark::Both];

#[test]
fn those_that_need_only_the_bitmap_give_conrads_result() {
    let roms = BITMAP_ONLY.map(rom);
    for seed in 0..100 {
        let heap = marked_heap(seed, ANY_MARK, &[0, 0, 0, 1, 512, 1500, -1, -700]);
        let expected = ECL.collect(&heap).unwrap();
        for rom in &roms {
            assert!(collect(rom, &heap, &format!("seed {seed}")).heap == expected, "seed {seed}");
        }
    }
}

#[test]
fn morris_threads_through_any_word() {
    let (rom, by_blocks) = (rom("morris"), rom("morris-blocks"));
    for seed in 0..100 {
        let heap = marked_heap(seed, &[Mark::Data, Mark::Right], &[0, 0, 0, 1, 512, 1500]);
        let after = collect(&rom, &heap, &format!("seed {seed}"));
        assert!(after.heap == rom.reference().unwrap().collect(&heap).unwrap(), "seed {seed}");
        assert!(collect(&by_blocks, &heap, &format!("seed {seed}")).heap == after.heap, "{seed}");
    }
}

#[test]
fn mark_sweep_moves_nothing_and_meets_the_reserves() {
    let rom = rom("mark-sweep");
    for seed in 0..40 {
        let heap = marked_heap(seed, ANY_MARK, &[0, 0, 1, 512, 5000, -700]);
        let after = collect(&rom, &heap, &format!("seed {seed}"));
        assert!(after.heap.live().eq(heap.live()), "seed {seed}");
    }
}

#[test]
fn headers_are_enough_without_modes() {
    let marked = parse(&uniform(4, |_| {}).to_marked_text());
    for name in ["lisp2", "jonkers", "jonkers2"] {
        assert!(collect(&rom(name), &marked, "marked").heap == ECL.collect(&marked).unwrap());
    }
}

#[test]
fn a_plan_that_does_not_fit_leaves_the_heap_whole() {
    let mut heap = uniform(2, |recipe| recipe.is_upward = true);
    heap.spaces[0].reserve = 300_000;
    for name in names().filter(|name| !COPIERS.contains(name)) {
        let verdict = halfword_host::boot(&heap, &rom(name), &Options::default()).unwrap().verdict;
        assert!(matches!(verdict, Verdict::DoesNotFit { lacks: 140 }), "{name}: {verdict:?}");
    }
}

#[test]
fn a_reserve_may_take_every_page() {
    let mut heap = parse("object-heap 1\nspace STRING 600\nroot s\nSTRING 1\ns: STRING 2");
    heap.spaces[0].reserve = i64::from(LAST_HEAP_PAGE) * 512 - 2;
    // A copier refuses this heap, and the one above, for want of a to-space.
    for name in names().filter(|name| !COPIERS.contains(name)) {
        assert_eq!(collect(&rom(name), &heap, "all pages").heap.page_count(), 0o677);
    }
}
