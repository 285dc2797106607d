//! The object form: what words it makes, where, and which are live.

use halfword_heap::{Heap, Mark, ModeId};
use halfword_pdp10::{Addr, Word};

use crate::{COMPONENTS, LIST, SYSTEM, address_of, heap, object_heap};

/// `count` words from `label`, each with its mark.
fn words(heap: &Heap, label: &str, count: u32) -> Vec<String> {
    let listed = |addr| format!("{} {}", heap.word(addr), heap.mark(addr));
    address_of(heap, label).span(count).map(listed).collect()
}

#[test]
fn garbage_is_present_but_unmarked() {
    let heap = heap(LIST);
    let cells = ["002001,,001002 LR", "002000,,001001 free", "002002,,001003 LR"];
    assert_eq!(words(&heap, "list", 3), cells);
    assert_eq!(words(&heap, "zero", 2), ["000000,,000000 free", "000000,,000001 -"]);
    assert_eq!(heap.word(Addr::new(0o140)).right(), 0o1000);
}

#[test]
fn marking_again_follows_changed_words() {
    let mut heap = heap(LIST);
    let (list, zero) = (address_of(&heap, "list"), address_of(&heap, "zero"));
    heap.set(list, Word::from_halves(zero.get(), 0), Mark::Both);
    assert_eq!(heap.mark_from_roots().len(), 3);
    assert!(heap.live().map(|(addr, ..)| addr).eq([Addr::new(0o140), list, zero]));
}

#[test]
fn a_component_survives_alone() {
    let heap = heap(COMPONENTS);
    let live: Vec<u32> = heap.live().map(|(addr, ..)| addr.get()).collect();
    assert_eq!(live, [0o140, 0o1000, 0o1001, 0o1007, 0o1010, 0o1014]);
    let objects = heap.objects();
    let extents: Vec<_> = objects.iter().map(|object| (object.addr.get(), object.size)).collect();
    assert_eq!(extents, [(0o1000, 2), (0o1007, 2), (0o1014, 1)]);
    assert_eq!(objects[2].mode, ModeId::REAL);
}

#[test]
fn a_first_field_reached_first_does_not_hide_its_object() {
    for roots in ["p.a p", "p p.a"] {
        let body = "mode P struct a:INT b:PTR\np: P 1 n\nn: INT 2";
        assert_eq!(object_heap(&format!("{body}\nroot {roots}")).objects().len(), 2);
    }
}

#[test]
fn pointers_to_components_are_listed() {
    let heap = object_heap(
        "mode P struct x:INT y:INT\nmode R sequence item:REF\nroot r\n\
         r: R live live.x live.y dead.x\nlive: P\ndead: P",
    );
    let pointers = heap.component_pointers();
    let found: Vec<_> = pointers.iter().map(|p| (p.slot.get(), p.within.size)).collect();
    assert_eq!(found, [(0o1002, 2), (0o1003, 2), (0o1004, 1)]);
    assert_eq!(pointers[1].target, address_of(&heap, "live") + 1);
}

#[test]
fn values_fill_nested_and_repeated_fields() {
    let heap = object_heap(
        "mode P struct x:INT y:REAL\nmode B headed tag:PTR corner:P[2] cell:DTPR spare:INT[3]\n\
         root b\nb: B 7,,b corner[1]=-1 0.5 nil,,b 10*2 corner[0].y=1",
    );
    let expected = [
        "000012,,000000 -",
        "000007,,001000 R",
        "000000,,000000 -",
        "201400,,000000 -",
        "777777,,777777 -",
        "200400,,000000 -",
        "000000,,001000 LR",
        "000000,,000012 -",
        "000000,,000012 -",
        "000000,,000000 -",
    ];
    assert_eq!(words(&heap, "b", 10), expected);
}

#[test]
fn a_sequence_is_as_long_as_its_brackets_or_its_values() {
    let heap = object_heap(
        "mode T sequence key:PTR n:INT\nroot a b c d e[1].n\n\
         a: T\nb: T nil 1 nil\nc: T[600]\nd: T [3].n=5\ne: T[2]",
    );
    let sizes: Vec<u32> = heap.objects().iter().map(|object| object.size).collect();
    assert_eq!(sizes, [1, 5, 1201, 9, 1]);
}

#[test]
fn code_marks_just_its_addresses() {
    let heap = heap(SYSTEM);
    let code = words(&heap, "code", 8);
    assert_eq!(
        code[..4],
        ["000010,,000000 -", "201040,,000000 -", "201100,,004144 R", "322100,,003013 R"]
    );
    assert_eq!(code[7], "320000,,000000 -");
}

#[test]
fn code_bitmaps_cross_word_boundaries() {
    for (length, size) in [(35, 37), (36, 38), (37, 40), (72, 75), (73, 77)] {
        let heap = object_heap(&format!("root f\nf: CEXPR 0*{} f[0]", length - 1));
        assert_eq!(heap.objects()[0].size, size);
        let pointers = heap.live().skip(1).filter(|(_, _, mark)| mark.planes().0);
        assert_eq!(pointers.map(|(addr, ..)| addr.get()).collect::<Vec<_>>(), [0o1000 + length]);
    }
}

#[test]
fn an_atom_ends_with_its_name() {
    let heap = object_heap("root a c\na: ATOM \"FOUR\"\nATOM \"\"\nc: ATOM \"FI;VE\" value=a");
    let extents: Vec<_> = heap.objects().iter().map(|o| (o.addr.get(), o.size)).collect();
    assert_eq!(extents, [(0o1000, 3), (0o1006, 4)]);
}

#[test]
fn placement_steps_over_relpag_and_other_spaces() {
    let heap = object_heap(
        "relpag 2\nspace A 1-2 4-5\nspace B\n\
         a: STRING[500]\nb: STRING[20]\nc: STRING[600]\ngap A 7\nd: INT\n\
         e: INT at 1777\nf: INT in B\ng: INT at 5700\nh: INT",
    );
    let addresses = ["a", "b", "c", "d", "e", "f", "g", "h"].map(|l| address_of(&heap, l).get());
    assert_eq!(addresses, [0o1000, 0o2000, 0o4000, 0o5140, 0o1777, 0o3000, 0o5700, 0o5701]);
}

#[test]
fn case_blank_lines_and_line_ends_do_not_matter() {
    let expected = heap(COMPONENTS).to_marked_text();
    for text in [COMPONENTS.to_uppercase(), COMPONENTS.to_lowercase().replace(' ', "\t")] {
        assert_eq!(heap(&text).to_marked_text(), expected);
    }
    let spaced = SYSTEM.replace('\n', "\r\n\r\n");
    assert_eq!(heap(spaced.trim_end()).to_marked_text(), heap(SYSTEM).to_marked_text());
}

#[test]
fn a_continued_line_may_begin_with_a_keyword() {
    let heap =
        object_heap("root pair\npair: DTPR \\\n; between\nmode \\\nspace\nmode: INT\nspace: INT");
    assert_eq!(heap.objects().len(), 3);
}

#[test]
fn an_unlabelled_heap_lacks_only_its_labels() {
    let mut labelled = heap(LIST);
    assert!(!std::mem::take(&mut labelled.types.as_mut().unwrap().labels).is_empty());
    assert_eq!(halfword_heap::parse_unlabelled("a.heap", LIST).unwrap(), labelled);
}

#[test]
fn a_label_of_any_length_or_alphabet_is_found_in_either_case() {
    for label in ["a", "eight888", "nine99999", "été", "\u{212A}elvin"] {
        let (lower, upper) = (label.to_lowercase(), label.to_uppercase());
        let heap = object_heap(&format!("root p\np: DTPR {lower} {upper}\n{label}: INT 1"));
        let target = address_of(&heap, label).get();
        assert_eq!(heap.word(address_of(&heap, "p")), Word::from_halves(target, target));
    }
}
