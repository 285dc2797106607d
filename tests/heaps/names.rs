//! The names of a heap's objects and words.

use halfword_heap::{Half, HeapNames, Holds, ModeId, Profile};
use halfword_pdp10::Addr;

use crate::{MARKED, generated, heap, object_heap};

const SHAPES: &str = "mode POINT struct x:REAL y:REAL
    mode SHAPE headed name:PTR corner:POINT[2] next:REF
    mode ROW sequence item:REF
    mode TABLE sequence key:INT link:DTPR
    space UHEAP
    space ATOM
    root row
    row:  ROW box box.corner[1] code
    box:  SHAPE name 0 0 4.5 3
    gap UHEAP 9
    TABLE 1 name nil
    name: ATOM \"BOX\"
    code: CEXPR 200040,,name 5";

#[test]
fn every_word_has_its_name() {
    let names = HeapNames::of(&object_heap(SHAPES));
    let words = names.objects().iter().flat_map(|object| object.addr.span(object.size));
    let named = names.roots().iter().copied().chain(words).map(|addr| names.word(addr).unwrap());
    let named: Vec<_> = named.map(|word| format!("{word} {:?}", word.holds)).collect();
    let expected = "root row Ref, row.header Header, row[0] Ref, row[1] Ref, row[2] Ref, \
        box.header Header, box.name Pointer, box.corner[0].x Real, box.corner[0].y Real, \
        box.corner[1].x Real, box.corner[1].y Real, box.next Ref, TABLE@1024.header Header, \
        TABLE@1024[0].key Integer, TABLE@1024[0].link Pair, code.header Header, code[0] Pointer, \
        code[1] Code, code.bits[0] Integer, name.links Pair, name.value Ref, name.name[0] Text";
    assert_eq!(named.join(", "), expected);
    assert_eq!(names.word(Addr::new(0o1013)), None);
}

#[test]
fn a_name_stands_for_its_words() {
    let names = HeapNames::of(&object_heap(SHAPES));
    let place = |name| names.resolve(name).map(|it| (it.addr.get(), it.words, it.half)).unwrap();
    assert_eq!(place("BOX"), (0o1004, 7, None));
    assert_eq!(place("box.corner"), (0o1006, 4, None));
    assert_eq!(place("box.Corner[1]"), (0o1010, 2, None));
    assert_eq!(place("row[2].item"), place("row[2]"));
    assert_eq!(place("table@1024[0].link.cdr"), (0o1026, 1, Some(Half::Right)));
    assert_eq!(place("root row"), (0o140, 1, None));
    let corner = |mode| names.target(Addr::new(0o1010), mode).unwrap();
    assert_eq!([corner(Some(ModeId(8))), corner(None)], ["box.corner[1]", "box.corner[1].x"]);

    let error = |name| names.resolve(name).unwrap_err().to_string();
    assert_eq!(error("bax"), "the heap has no object `bax`; did you mean `box`?");
    assert_eq!(error("box.nam"), "`box` has no field `nam`; it has name, corner, next, header");
    assert_eq!(error("row[3]"), "`row` has no `[3]`; its elements are [0] to [2], in decimal");
    for bad in ["", ".", "box.", "box[", "row[-1]", "row[0].é", "name.links.car.car", "ROW@1001"] {
        assert!(names.resolve(bad).is_err(), "{bad}");
    }
}

#[test]
fn the_names_of_a_generated_heap_lead_back_to_their_words() {
    let heap = generated(Profile::Mixed, 12, 3);
    let names = HeapNames::of(&heap);
    for addr in names.objects().iter().flat_map(|object| object.addr.span(object.size)) {
        let word = names.word(addr).unwrap();
        assert_eq!(names.resolve(&word.half(Half::Left)).unwrap().addr, addr, "{word}");
        let is_pointer = matches!(word.holds, Holds::Pointer | Holds::Pair | Holds::Ref);
        assert!(is_pointer || !heap.mark(addr).planes().0, "{word}");
    }
}

#[test]
fn garbage_is_told_from_words_never_allocated() {
    let shapes = object_heap(SHAPES);
    assert_eq!((shapes.live_words(), shapes.garbage_words()), (18, Some(3)));
    assert_eq!(heap(MARKED).garbage_words(), None);
    assert_eq!(shapes, object_heap(&SHAPES.replace("key:", "number:")));
}
