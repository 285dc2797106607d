//! What each policy promises, ports, and exhausted core.

use halfword_host::workload::{Ending, Policy, Run, Trigger};
use halfword_pdp10::Word;

use crate::support::{address, answer, every_policy, run, settings, workload};

/// Makes 40 pages of INTs, and keeps none.
const CHURN: &str = "
MAIN:   MOVEI N,^D40*PAGESZ
MAIN1:  PUSHJ P,BOX
        SOJG N,MAIN1
        POPJ P,";

/// GATHER makes a list of 20 pages.
const LIST: &str = "
        ROOT KEPT,POINTER
GATHER: MOVEI N,^D20*PAGESZ
GATHE1: MOVEI A,0
        MOVE B,KEPT
        PUSHJ P,CONS
        MOVEM A,KEPT
        AOS ANSWER
        SOJG N,GATHE1
        POPJ P,";

/// Replaces strings of up to three pages at random, opening and closing ports between. Each string
/// ends in a number, and the answer is a checksum of those that are replaced.
const SHUFFLED_STRINGS: &str = "
        ROOT SLOTS,REF,20
        VARIABLE BUFS,4
MAIN:   MOVEI N,^D150
MAIN1:  MOVEI T,3*PAGESZ
        PUSHJ P,RANDOM
        TRNE N,3
         LSH T,-4
        MOVEI M,2(T)
        NEWROW UHEAP,<(M)>
        HRLI A,.STRING
        ADDI M,-1(A)
        MOVEM N,(M)
        MOVEI T,20
        PUSHJ P,RANDOM
        EXCH A,SLOTS(T)
        JUMPE A,MAIN2
        HLRZ T,(A)
        ADDI T,-1(A)
        MOVE T,(T)
        PUSHJ P,DIGEST
MAIN2:  MOVEI T,30
        PUSHJ P,RANDOM
        CAIL T,4
         JRST MAIN4
        MOVEI M,(T)
        SKIPE A,BUFS(M)
         JRST MAIN3
        PUSHJ P,ATTACH
        MOVEM A,BUFS(M)
        MOVEM N,777(A)
        JRST MAIN4
MAIN3:  MOVE T,777(A)
        PUSHJ P,DIGEST
        SETZM BUFS(M)
        PUSHJ P,DETACH
MAIN4:  SOJG N,MAIN1
        POPJ P,";

fn compactions(run: &Run) -> Vec<bool> {
    run.collections.iter().map(|collection| collection.compacted).collect()
}

#[test]
fn freebie_collects_when_the_count_is_spent() {
    let churn = workload(CHURN);
    // After each collection the request gets a page that costs no freebie.
    for (pages, collections) in [(40, 0), (39, 1), (9, 4), (3, 10), (0, 40)] {
        for compact_every in [0, 1] {
            let run = run(&churn, &settings(Policy::Freebie(pages), compact_every));
            assert_eq!(run.collections.len(), collections, "{pages} pages");
            assert_eq!(run.misses, 40);
            assert!(run.peak_pages <= run.fixed_pages + pages + 1);
        }
    }
}

#[test]
fn when_empty_collects_at_every_miss() {
    let run = run(&workload(CHURN), &settings(Policy::WhenEmpty, 0));
    assert_eq!((run.collections.len(), run.misses), (40, 40));
    assert_eq!(run.peak_pages, run.fixed_pages + 1);
}

#[test]
fn min_free_fills_only_the_spaces_in_use() {
    let churn = workload(CHURN);
    let minimum = |space: &str| if space == "INTS" { 8 * 512 } else { 100 * 512 };
    for compact_every in [0, 1] {
        let policy = Policy::MinFree(churn.space_names().map(minimum).collect());
        let run = run(&churn, &settings(policy, compact_every));
        assert_eq!((run.collections.len(), run.peak_pages), (5, run.fixed_pages + 8));
    }
}

#[test]
fn every_nth_collection_compacts() {
    let churn = workload(CHURN);
    for (every, pattern) in [(1, "cccccccccc"), (3, "--c--c--c-"), (0, "----------")] {
        let run = run(&churn, &settings(Policy::Freebie(3), every));
        assert_eq!(compactions(&run), Vec::from_iter(pattern.chars().map(|mark| mark == 'c')));
    }
}

#[test]
fn freed_top_pages_are_given_back() {
    let body = format!("{LIST}\nMAIN: PUSHJ P,GATHER\nSETZM KEPT\nNEW INTS,1\nPOPJ P,");
    for (compact_every, pages_left) in [(1, 1), (0, 0)] {
        let run = run(&workload(&body), &settings(Policy::Freebie(20), compact_every));
        let [only] = run.collections[..] else { panic!("{:?}", run.collections) };
        assert_eq!(only.pages_before, run.fixed_pages + 20);
        assert_eq!(only.pages_after, run.fixed_pages + pages_left);
    }
}

#[test]
fn the_plan_makes_room_for_the_pending_request() {
    let run =
        run(&workload("MAIN: NEW UHEAP,5*PAGESZ+1\nPOPJ P,"), &settings(Policy::Freebie(2), 1));
    assert_eq!(run.collections[0].pages_after, run.fixed_pages + 6);
    assert_eq!(run.peak_pages, run.fixed_pages + 6);
}

#[test]
fn a_new_object_is_all_zeros() {
    let body = "
MAIN:   MOVEI N,^D200
MAIN1:  NEW UHEAP,<(N)>
MAIN2:  SKIPE (A)
         AOS ANSWER
        SETOM (A)
        ADDI A,1
        SOJG T,MAIN2
        SOJG N,MAIN1
        POPJ P,";
    assert_eq!(answer(&run(&workload(body), &settings(Policy::Freebie(2), 1))), 0);
}

#[test]
fn a_port_pins_the_heap_below_it_unless_opening_compacts() {
    let body = format!(
        "{LIST}\nMAIN: PUSHJ P,GATHER\nPUSHJ P,ATTACH\nMOVEI M,(A)\nSETZM KEPT\n\
         NEW UHEAP,^D30*PAGESZ\nMOVEI A,(M)\nPUSHJ P,DETACH\nNEW UHEAP,^D31*PAGESZ\nPOPJ P,"
    );
    for (compact_on_open, relpags) in [(true, &[0, 1, 0][..]), (false, &[21, 0])] {
        let mut settings = settings(Policy::Freebie(21), 1);
        settings.compact_on_open = compact_on_open;
        let run = run(&workload(&body), &settings);
        answer(&run);
        let found = run.collections.iter().map(|collection| collection.relpag - run.fixed_pages);
        assert_eq!(Vec::from_iter(found), relpags);
        assert_eq!(run.collections[0].trigger == Trigger::Port, compact_on_open);
        let while_open = run.collections[relpags.len() - 2];
        assert_eq!(while_open.sparse_pages, if compact_on_open { 0 } else { 20 });
    }
}

#[test]
fn large_objects_and_ports_give_one_answer_under_every_policy() {
    let strings = workload(SHUFFLED_STRINGS);
    for seed in 0..2 {
        let mut uncollected = settings(Policy::Freebie(1000), 0);
        uncollected.seed = Some(seed);
        let plain = run(&strings, &uncollected);
        assert!(plain.collections.is_empty());
        for (index, mut settings) in every_policy().enumerate() {
            settings.seed = Some(seed);
            settings.compact_on_open = (index as u32 + seed).is_multiple_of(2);
            assert_eq!(answer(&run(&strings, &settings)), answer(&plain), "{settings:?}");
        }
    }
}

#[test]
fn in_tight_core_a_run_is_right_or_cleanly_exhausted() {
    let strings = workload(SHUFFLED_STRINGS);
    let right = Word::new(answer(&run(&strings, &settings(Policy::Freebie(1000), 0))));
    let (mut finished, mut exhausted) = (0, 0);
    for (pages, mut settings) in (10..).step_by(3).zip(every_policy()) {
        settings.core_pages = pages;
        let run = run(&strings, &settings);
        assert!(run.peak_pages <= pages);
        match run.ending {
            Ending::Answer(answer) if answer == right => finished += 1,
            Ending::Exhausted { .. } => exhausted += 1,
            other => panic!("{other:?} under {settings:?}"),
        }
    }
    assert!(finished > 0 && exhausted > 0, "{finished} finished, and {exhausted} did not");
}

#[test]
fn exhausted_core_stops_with_every_live_word_in_place() {
    let hoarder = workload(&format!("{LIST}\nMAIN: PUSHJ P,GATHER\nPOPJ P,"));
    for mut settings in every_policy() {
        settings.core_pages = 8;
        let run = run(&hoarder, &settings);
        let Ending::Exhausted { space, words: 1 } = &run.ending else { panic!("{:?}", run.ending) };
        assert_eq!(space, "DTPRS");

        let mut machine = hoarder.load(&settings);
        machine.run(settings.max_steps);
        let cdr = |cell: &u32| Some(machine.memory()[*cell as usize].right());
        let cells = std::iter::successors(cdr(&address(&hoarder, "KEPT").get()), cdr);
        let length = cells.take_while(|&cell| cell != 0).count() as u32;
        assert_eq!(length, (8 - run.fixed_pages) * 512);
    }
}

/// Leaves one live word on each of ten pages, and then asks another space for eight.
const SPARSE: &str = "
        ROOT FEW,POINTER,12
MAIN:   MOVSI M,-12
MAIN1:  NEW INTS,PAGESZ
        MOVEM A,FEW(M)
        AOBJN M,MAIN1
        NEW UHEAP,10*PAGESZ
        POPJ P,";

#[test]
fn only_compaction_frees_pages_that_a_few_words_hold() {
    let sparse = workload(SPARSE);
    let in_14_pages = |compact_every| {
        let mut settings = settings(Policy::Freebie(100), compact_every);
        settings.core_pages = 14;
        run(&sparse, &settings)
    };
    let never = in_14_pages(0);
    assert!(matches!(never.ending, Ending::Exhausted { words: 4096, .. }));
    assert_eq!((never.collections[0].sparse_pages, never.collections[0].free_blocks), (9, 10));

    let out_of_turn = in_14_pages(100);
    assert_eq!((answer(&out_of_turn), compactions(&out_of_turn)), (0, vec![false, true]));
    assert_eq!(out_of_turn.collections[1].sparse_pages, 0);
}

#[test]
fn a_miss_on_a_list_with_words_enough_is_counted() {
    let body = SPARSE.replace("NEW UHEAP,10*PAGESZ", "NEW REALS,1\nNEW INTS,PAGESZ");
    for (compact_every, split_misses) in [(0, 1), (1, 0)] {
        let run = run(&workload(&body), &settings(Policy::Freebie(10), compact_every));
        assert_eq!((run.misses, run.split_misses), (12, split_misses));
    }
}
