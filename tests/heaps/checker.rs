//! The checker accepts right collections, and catches each kind of wrong one.

use halfword_heap::{Heap, Profile};
use halfword_pdp10::{Addr, Word};

use crate::outcome::Outcome;
use crate::{LIST, MARKED, SYSTEM, address_of, generated, heap, object_heap};

impl Outcome {
    fn with(mut self, addr: u32, left: u32, right: u32) -> Outcome {
        self.memory[addr as usize] = Word::from_halves(left, right);
        self
    }

    fn freeing(mut self, space: usize, addr: u32) -> Outcome {
        self.free_blocks[space].push((Addr::new(addr), 1));
        self
    }

    fn keeping(mut self, space: usize, addr: u32) -> Outcome {
        self.free_blocks[space].retain(|(first, _)| first.get() != addr);
        self
    }

    fn on_pages(mut self, space: usize, pages: &[u32]) -> Outcome {
        self.pages[space] = pages.to_vec();
        self.free_blocks[space].retain(|(first, _)| pages.contains(&first.page()));
        self
    }

    #[track_caller]
    fn assert_caught(self, before: &Heap, expected: &str, at: Option<u32>) {
        let violation = self.judge(before).unwrap_err();
        assert!(violation.message.contains(expected), "{violation}");
        assert_eq!(violation.at, at.map(Addr::new), "{violation}");
    }
}

fn moving(heap: &Heap, moves: &[(u32, u32)]) -> Outcome {
    Outcome::moving(heap, moves.iter().map(|&(old, new)| (Addr::new(old), Addr::new(new))))
}

#[test]
fn a_slide_is_right_in_either_form_and_can_be_collected_again() {
    for &profile in Profile::ALL {
        let objects = generated(profile, 12, 5);
        let outcome = Outcome::sliding(&objects);
        let by_graph = outcome.judge(&objects).unwrap();
        let by_rank = outcome.judge(&heap(&objects.to_marked_text())).unwrap();
        assert!(by_graph.order_kept && by_rank.order_kept);
        assert_eq!(by_graph.moves, by_rank.moves);
        assert!(by_graph.heap.live().eq(by_rank.heap.live()));
        let again = Outcome::sliding(&by_graph.heap).judge(&by_graph.heap).unwrap();
        assert_eq!(again.heap, by_graph.heap);
    }
}

#[test]
fn a_reserve_must_have_its_room() {
    let before = heap(&SYSTEM.replace("reserve 600", "reserve 512"));
    Outcome::sliding(&before).assert_caught(&before, "room for 511 words, short of", None);
}

#[test]
fn the_result_has_moved_labels_and_no_garbage_or_reserves() {
    let before = heap(&SYSTEM.replace("reserve 600", "reserve 511"));
    let after = Outcome::sliding(&before).judge(&before).unwrap().heap;
    assert_eq!(address_of(&after, "code"), Addr::new(0o3000));
    assert_eq!(after.word(Addr::new(0o3010)), Word::ZERO);
    assert_eq!(after.spaces[3].reserve, 0);
}

#[test]
fn faults_in_a_marked_heap_are_caught() {
    let before = heap(MARKED);
    let right = || moving(&before, &[(0o4100, 0o4000), (0o6000, 0o4001), (0o6777, 0o4002)]);
    right().on_pages(1, &[4]).judge(&before).unwrap();
    for (outcome, expected, at) in [
        (right().with(0o2005, 0, 0o4000), "data changed", Some(0o2005)),
        (right().with(0o1000, 1, 0o4000), "data changed", Some(0o1000)),
        (right().with(0o140, 0, 0o6777), "the word from 006777, is at 004002", Some(0o140)),
        (right().with(0o4001, 0o1001, 0o4000), "points to 001001", Some(0o4001)),
        (right().with(0o4000, 0o2005, 1), "outside the heap", Some(0o4000)),
        (right().freeing(1, 0o4002), "DTPR has lost words", None),
        (right().keeping(1, 0o4003), "DTPR has leaked words", Some(0o4003)),
        (right().keeping(0, 0o1001), "has leaked", Some(0o1001)),
        (right().freeing(0, 0o1000), "is on the free list", Some(0o1000)),
        (right().freeing(1, 0o4003), "twice", Some(0o4003)),
        (right().freeing(1, 0o2001), "not on its pages", Some(0o2001)),
        (right().on_pages(0, &[3]), "pages below RELPAG", None),
        (right().on_pages(2, &[2, 4]), "listed twice", None),
        (right().on_pages(2, &[2, 0o700]), "outside the heap", None),
        (moving(&before, &[(0o4100, 0o6100)]), "points to", Some(0o1000)),
    ] {
        outcome.assert_caught(&before, expected, at);
    }
}

#[test]
fn a_negative_reserve_drops_no_more_than_it_says() {
    let stack = |reserve: i32| {
        heap(&format!(
            "marked-heap 1\nrelpag 1\nspace S 1 2\nreserve S {reserve}\n\
             200 0,,2000 R\n1777 0,,1 -\n2000 0,,2 -\n2001 0,,3 -"
        ))
    };
    let dropped = || moving(&stack(0), &[]).on_pages(0, &[1]).with(0o200, 0, 0o5555);
    assert_eq!(dropped().judge(&stack(-2)).unwrap().moves.len(), 2);
    dropped().assert_caught(&stack(-1), "lost", None);
    dropped().with(0o1777, 0, 3).assert_caught(&stack(-2), "data changed", Some(0o1777));
}

#[test]
fn objects_may_change_order() {
    let before = heap(LIST);
    let checked = moving(&before, &[(0o1003, 0o1001)]).judge(&before).unwrap();
    assert!(!checked.order_kept);
    assert_eq!(address_of(&checked.heap, "third"), Addr::new(0o1001));
}

#[test]
fn faults_in_an_object_heap_are_caught() {
    let before = object_heap(
        "relpag 2\nspace DTPR 1-2\nspace INT 3\nspace U 4\nroot fixed f s[1] s\n\
         fixed: DTPR a b\na: DTPR one one at 2000\nb: DTPR twin nil\n\
         one: INT 1\ntwin: INT 1\nINT 1\nf: CEXPR f[0]\ns: STRING 5 5",
    );
    let right = || moving(&before, &[]);
    right().judge(&before).unwrap();
    let merged = right().with(0o2001, 0o3000, 0).freeing(1, 0o3001);
    let split = right().with(0o2000, 0o3000, 0o3002).with(0o3002, 0, 1).keeping(1, 0o3002);
    for (outcome, expected, at) in [
        (merged, "003000 holds the word from", 0o2000),
        (split, "its target, the word from 003000 (`one`), is at 003000", 0o2000),
        (right().with(0o3001, 0, 2), "data changed", 0o3001),
        (right().with(0o4003, 3, 0o4003), "data changed", 0o4003),
        (right().with(0o4001, 0, 0o4002), "is at 004001", 0o4001),
        (right().with(0o141, 0o714100, 0o4000), "outside the heap", 0o141),
        (right().with(0o142, 0o714100, 0o4004), "that word is at 004005", 0o142),
        (right().freeing(2, 0o4004), "at its word 1, 004004 is on the free list", 0o143),
        (right().keeping(1, 0o3002), "003002 has leaked", 0o3002),
        (moving(&before, &[(0o3001, 0o4100)]), "not in space INT", 0o2001),
        (moving(&before, &[(0o1000, 0o1001)]), "must not move", 0o140),
    ] {
        outcome.assert_caught(&before, expected, Some(at));
    }
}

#[test]
fn an_object_may_not_come_to_cross_relpag() {
    let before = object_heap("relpag 2\nspace U 1-2\nroot s\ns: STRING 1 at 2000");
    moving(&before, &[(0o2000, 0o1777), (0o2001, 0o2000)]).assert_caught(
        &before,
        "crosses",
        Some(0o140),
    );
}

#[test]
fn any_changed_bit_of_a_live_word_is_caught() {
    let objects = generated(Profile::Mixed, 6, 2);
    for before in [heap(&objects.to_marked_text()), objects] {
        let mut outcome = Outcome::sliding(&before);
        let moves = outcome.judge(&before).unwrap().moves;
        for (turn, (_, new)) in moves.into_iter().step_by(29).enumerate() {
            let word = outcome.memory[new.index()];
            outcome.memory[new.index()] = Word::new(word.bits() ^ 1 << (turn % 36));
            assert!(outcome.judge(&before).is_err(), "bit {} of {new}", turn % 36);
            outcome.memory[new.index()] = word;
        }
    }
}
