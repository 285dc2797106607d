//! Seeded marked heaps of awkward shapes.

use halfword_heap::layout::{LAST_HEAP_PAGE, MAX_SPACES};
use halfword_heap::{Heap, Mark, Space};
use halfword_host::{Options, Verdict};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_reference::{ECL, Failure};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{collect, ecl};

/// Which words of a page are live.
fn live_words(random: &mut ChaCha8Rng) -> Vec<u32> {
    let cut = random.random_range(0..PAGE_WORDS);
    let density = random.random_range(0.02..0.98);
    match random.random_range(0..9) {
        0 => Vec::new(),
        1 => (0..PAGE_WORDS).collect(),
        2 => vec![*[0, cut, PAGE_WORDS - 1].choose(random).unwrap()],
        // These two, side by side, make a hole or a fragment across the edge between them.
        3 => (0..cut).collect(),
        4 => (cut..PAGE_WORDS).collect(),
        5 => (0..PAGE_WORDS).filter(|&word| word != cut).collect(),
        _ => (0..PAGE_WORDS).filter(|_| random.random_bool(density)).collect(),
    }
}

fn random_spaces(random: &mut ChaCha8Rng, last_page: u32) -> Vec<Space> {
    let count = *[1, 2, 3, 5, 16, MAX_SPACES].choose(random).unwrap();
    let mut spaces: Vec<Space> = (0..count).map(|k| Space::new(format!("S{k}"), vec![])).collect();
    let density = (20.0 / f64::from(last_page)).min(0.9);
    let mut owner = 0;
    for page in 1..=last_page {
        if random.random_bool(0.5) {
            owner = random.random_range(0..count);
        }
        if page == last_page || random.random_bool(density) {
            spaces[owner].pages.push(page);
        }
    }
    for space in &mut spaces {
        if random.random_bool(1.0 / (count as f64 + 1.0)) {
            space.reserve = *[1, 511, 512, 513, 3000, -1, -512, -1500].choose(random).unwrap();
        }
    }
    spaces
}

pub fn random_heap(seed: u64) -> Heap {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let last_page = *[1, 2, 4, 9, 24, 24, 24, LAST_HEAP_PAGE].choose(random).unwrap();
    let relpag = random.random_range(1..=last_page.min(6) + 1);
    let mut heap = Heap::new(relpag, random_spaces(random, last_page));

    let owners = heap.page_owners();
    let mut live = Vec::new();
    for page in (0..=last_page).filter(|&page| page < relpag || owners[page as usize].is_some()) {
        live.extend(live_words(random).into_iter().map(|word| Addr::of_page(page) + word));
    }
    live.retain(|addr| addr.get() >= 0o20);
    for &addr in &live {
        let mark = *[Mark::Data, Mark::Right, Mark::Both].choose(random).unwrap();
        let word = mark.map_pointers(Word::new(random.random()), |anywhere| {
            match random.random_range(0..8) {
                0 => Addr::new(0),
                1 if owners[anywhere.page() as usize].is_none() => anywhere,
                _ => *live.choose(random).unwrap(),
            }
        });
        heap.set(addr, word, mark);
    }
    heap
}

#[test]
fn machine_reference_and_checker_agree_at_every_grain() {
    let rom = ecl();
    for seed in 0..400 {
        let heap = random_heap(seed);
        let mut options = Options::default();
        options.grain = 1 << (seed % 10);
        match halfword_host::boot(&heap, &rom, &options).unwrap().verdict {
            Verdict::Match(checked) => {
                assert!(checked.order_kept, "seed {seed}");
                assert!(checked.heap == ECL.collect(&heap).unwrap(), "seed {seed}");
            }
            other => panic!("seed {seed}: {other:?}"),
        }
    }
}

#[test]
fn a_plan_fits_to_the_last_word_and_no_further() {
    let mut heap = Heap::new(2, vec![Space::new("A", vec![1, 3, 7]), Space::new("B", vec![4])]);
    heap.set(Addr::new(0o1001), Word::new(0o7007), Mark::Right);
    heap.set(Addr::new(0o7007), Word::new(0o1001), Mark::Right);
    let room = i64::from((LAST_HEAP_PAGE - 1) * PAGE_WORDS) - 1;

    heap.spaces[0].reserve = room;
    assert_eq!(collect(&heap).1.heap.page_count(), LAST_HEAP_PAGE as usize);

    for (reserve, short) in [(room + 1, 1), (room + 513, 2), (room + (1 << 26), 1 << 17)] {
        heap.spaces[0].reserve = reserve;
        let verdict = halfword_host::boot(&heap, &ecl(), &Options::default()).unwrap().verdict;
        assert!(matches!(verdict, Verdict::DoesNotFit { lacks } if lacks == short), "{verdict:?}");
        assert!(
            matches!(ECL.collect(&heap), Err(Failure::DoesNotFit(plan)) if plan.lacks == short)
        );
    }
}

#[test]
fn the_shuffle_is_linear_in_pages() {
    // Every page must go up by one, and only the top one's place is empty: the draft's worst case.
    let shuffle_steps = |pages: u32| {
        let mut spaces = vec![Space::new("NEW", vec![]), Space::new("FULL", (1..=pages).collect())];
        spaces[0].reserve = 1;
        let mut heap = Heap::new(1, spaces);
        for addr in Addr::of_page(1).span(pages * PAGE_WORDS) {
            heap.set(addr, Word::new(addr.get().into()), Mark::Data);
        }
        let (report, _) = collect(&heap);
        let shuffle = report.phases.into_iter().find(|phase| phase.name == "shuffle").unwrap();
        assert_eq!(shuffle.cost.blt_words, u64::from(pages * PAGE_WORDS));
        shuffle.cost.instructions
    };
    assert!(shuffle_steps(440) <= 10 * shuffle_steps(44));
}
