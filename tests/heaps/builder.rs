//! Heaps that are made in Rust: by the builder, and by hand.

use halfword_heap::Value::{Int, Nil, Real, Text, To, ToField};
use halfword_heap::{
    Heap, HeapBuilder, HeapError, Mark, ModeId, ModeKind, ObjectId, Space, Types, Value,
    initial_memory,
};
use halfword_pdp10::{Addr, Word};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::{heap, object_heap};

fn cause(error: HeapError) -> HeapError {
    match error {
        HeapError::InObject { cause, .. } => *cause,
        other => other,
    }
}

#[test]
fn a_built_heap_is_the_one_that_its_text_would_give() -> Result<(), HeapError> {
    let mut builder = HeapBuilder::new();
    let fields = [("x", ModeId::REAL, 1), ("y", ModeId::REAL, 1)];
    let point = builder.mode("point", ModeKind::Struct, &fields)?;
    let fields = [("name", ModeId::PTR, 1), ("corner", point, 2), ("next", ModeId::REF, 1)];
    let shape = builder.mode("SHAPE", ModeKind::Headed, &fields)?;
    builder.relpag(2);
    builder.space(Space::new("ATOM", vec![5, 1]), None);
    builder.space(Space::new("REST", vec![]), None);
    let name = builder.object("name", ModeId::ATOM, &[Text("A \"BOX\"")])?;
    let values = [To(name), Real(-4.5), Real(1e-9)];
    let figure = builder.object("figure", shape, &values)?;
    let words = builder.object("words", ModeId::STRING, &[Text("HELLO"), Int(-1)])?;
    builder.object("code", ModeId::CEXPR, &[Int(5), To(name), Nil])?;
    builder.fill(name, &[Text("A \"BOX\""), Nil, To(name), ToField(figure, 2)])?;
    builder.place(name, Addr::new(0o5010))?;
    [To(name), Nil, To(words)].into_iter().try_for_each(|root| builder.root(root))?;

    let expected = object_heap(
        r#"relpag 2
        mode POINT struct x:REAL y:REAL
        mode SHAPE headed name:PTR corner:POINT[2] next:REF
        space ATOM 1 5
        space REST
        root name nil words
        name: ATOM "A \"BOX\"" nil name figure.corner[0].y at 5010
        figure: SHAPE name -4.5 1e-9
        words: STRING "HELLO" -1
        code: CEXPR 5 name nil"#,
    );
    assert_eq!(builder.build()?, expected);
    assert_eq!(heap(&builder.to_text()?), expected);
    Ok(())
}

#[test]
fn the_text_keeps_an_object_out_of_the_space_named_after_its_mode() -> Result<(), HeapError> {
    let mut builder = HeapBuilder::new();
    builder.space(Space::new("ANY", vec![1]), None);
    builder.space(Space::new("INT", vec![2]), None);
    for (label, addr) in [("a", 0o1000), ("b", 0o1001)] {
        let object = builder.object(label, ModeId::INT, &[Int(1)])?;
        builder.place(object, Addr::new(addr))?;
    }
    assert_eq!(heap(&builder.to_text()?), builder.build()?);
    Ok(())
}

#[test]
fn a_broken_rule_is_a_typed_error() {
    type Steps = fn(&mut HeapBuilder, ObjectId) -> Result<(), HeapError>;
    fn add(it: &mut HeapBuilder, mode: ModeId, values: &[Value]) -> Result<(), HeapError> {
        it.object("x", mode, values).map(drop)
    }
    let cases: [(Steps, HeapError); 10] = [
        (
            |it, _| it.object("ONE", ModeId::INT, &[]).map(drop),
            HeapError::DuplicateLabel("ONE".into()),
        ),
        (|it, _| add(it, ModeId(99), &[]), HeapError::UnknownMode(99)),
        (|it, _| add(it, ModeId::INT, &[Int(1), Int(2)]), HeapError::BadValue(1)),
        (|it, _| add(it, ModeId::INT, &[Int(1 << 35)]), HeapError::BadValue(0)),
        (|it, _| add(it, ModeId::REAL, &[Real(f64::NAN)]), HeapError::BadValue(0)),
        (|it, one| add(it, ModeId::DTPR, &[To(one), Int(1)]), HeapError::BadValue(1)),
        (|it, _| add(it, ModeId::ATOM, &[]), HeapError::UnnamedAtom),
        (|it, one| it.root(ToField(one, 0)), HeapError::UnknownField(0)),
        (|it, one| it.place(one, Addr::new(0o2000)), HeapError::InNoSpace(Addr::new(0o2000))),
        (|it, _| (0..417).try_for_each(|_| it.root(Nil)), HeapError::TooManyRoots),
    ];
    for (steps, expected) in cases {
        let mut builder = HeapBuilder::new();
        let one = builder.object("one", ModeId::INT, &[Int(1)]).unwrap();
        let outcome = steps(&mut builder, one).and_then(|()| builder.build());
        assert_eq!(outcome.map_err(cause), Err(expected));
    }
}

#[test]
fn an_error_names_its_object() {
    let mut builder = HeapBuilder::new();
    let name = builder.object("name", ModeId::ATOM, &[Text("A")]).unwrap();
    builder.object("cell", ModeId::PTR, &[ToField(name, 1)]).unwrap();
    let message = builder.build().unwrap_err().to_string();
    assert_eq!(message, "cell: a half-word pointer cannot address a component");
}

/// One call with arguments that are often wrong. Its error is ignored.
fn random_call(builder: &mut HeapBuilder, objects: &mut Vec<ObjectId>, random: &mut ChaCha8Rng) {
    fn pick<T: Copy>(items: &[T], random: &mut ChaCha8Rng) -> T {
        *items.choose(random).unwrap()
    }
    let names = ["a", "B", "c", "d", "e", "f", "g", "ptr", "INT", "UHEAP", "é", "nil", "root", ""];
    let numbers = [0, 1, 1, 1, 2, 2, 3, 4, 511, 0o677, 0o700, 300_000, u32::MAX];
    let (name, number) = (pick(&names, random), pick(&numbers, random));
    let (mode, object) = (ModeId(random.random_range(0..11)), pick(objects, random));
    let pointers = [Nil, To(object), To(pick(objects, random)), ToField(object, number)];
    let data = [Int(number.into()), Real(number.into()), Text(name), Text("one\n\\two")];
    let values = [pointers, data].concat();
    let values = Vec::from_iter((0..random.random_range(0..3)).map(|_| pick(&values, random)));
    match random.random_range(0..40) {
        0 => builder.relpag(number),
        1..4 => {
            let mut space = Space::new(name, Vec::from_iter(Some(number).filter(|&it| it != 2)));
            space.reserve = pick(&[0, 0, 0, 9, -1, i64::MIN], random);
            builder.space(space, random.random_bool(0.3).then_some(mode));
        }
        4..12 => {
            let kind = pick(&[ModeKind::Struct, ModeKind::Headed, ModeKind::Sequence], random);
            let fields = [("x", mode, number), (name, ModeId::REF, 1)];
            drop(builder.mode(name, kind, &fields[..random.random_range(0..3)]));
        }
        12 => drop(builder.place(object, Addr::of_page(number) + pick(&numbers, random))),
        13..17 => drop(builder.root(pick(&pointers, random))),
        17..22 => drop(builder.fill(object, &values)),
        _ => objects.extend(builder.object(name, mode, &values)),
    }
}

#[test]
fn any_calls_give_an_error_or_a_heap_that_reads_back() {
    let (mut random, mut built) = (ChaCha8Rng::seed_from_u64(1974), 0);
    for _ in 0..3000 {
        let mut builder = HeapBuilder::new();
        let mut objects = vec![HeapBuilder::new().object("a", ModeId::INT, &[]).unwrap()];
        (0..20).for_each(|_| random_call(&mut builder, &mut objects, &mut random));
        if let Ok(built_heap) = builder.build() {
            let text = builder.to_text().unwrap();
            assert!(heap(&text) == built_heap, "{text}");
            built += 1;
        }
    }
    assert!((200..2800).contains(&built), "{built}");
}

#[test]
fn a_heap_that_is_made_by_hand_can_be_validated() {
    let with_pages = |relpag, pages: &[u32]| Heap::new(relpag, vec![Space::new("A", pages.into())]);
    let with_word = |addr, right| {
        let mut heap = with_pages(1, &[1]);
        heap.set(Addr::new(addr), Word::from_halves(0, right), Mark::Right);
        heap
    };
    let with_modes = |modes| {
        let mut heap = with_pages(1, &[1]);
        heap.types = Some(Types::new(modes));
        heap
    };
    for (heap, message) in [
        (with_pages(0, &[1]), "RELPAG is from 1 to 700 (octal), not 0"),
        (with_pages(1, &[512]), "space A has page 1000, but pages are from 1 to 677 (octal)"),
        (with_pages(1, &[2, 1]), "the pages of space A do not ascend"),
        (with_pages(1, &[2, 2]), "page 2 is listed twice in space A"),
        (with_word(0o17, 0), "000017 is an accumulator, not a heap word"),
        (with_word(0o2000, 0), "word 002000 is on page 2, which is in no space"),
        (with_word(0o1000, 0o1001), "word 001000 points to 001001, a free word of A"),
        (
            with_modes(vec![]),
            "the types have 0 entries in `space_modes`, and not 1, one for each space",
        ),
        (with_modes(vec![Some(ModeId(8))]), "the heap has no mode number 8"),
    ] {
        assert_eq!(heap.validate().unwrap_err().to_string(), message);
    }
    for heap in [with_word(0o1000, 0o1000), with_modes(vec![Some(ModeId::INT)])] {
        assert_eq!(heap.validate(), Ok(()));
        initial_memory(&heap);
    }
}
