//! The marked form.

use std::path::Path;

use halfword_heap::Profile;

use crate::{MARKED, generated, heap};

const CANONICAL: &str = "\
marked-heap 1
relpag 2
space ATOM 1
space DTPR 3 15
space INT
reserve DTPR -1000
reserve INT 10
000200 000000,,015001 R
001000 000007,,000042 -
003010 001000,,400000 LR
015001 000003,,003010 R
";

#[test]
fn canonical_text_reprints_unchanged() {
    let heap = heap(CANONICAL);
    assert_eq!(heap.spaces[1].pages, [3, 13]);
    assert_eq!((heap.spaces[1].reserve, heap.spaces[2].reserve), (-512, 8));
    assert_eq!(heap.to_marked_text(), CANONICAL);
}

#[test]
fn spelling_and_order_do_not_matter() {
    let untidy = "\u{FEFF}; A heap\r\n\r\n  MARKED-HEAP\t1\r\n15001 3,,3010 r;last\n\x0C\
        reserve int 10\n200 0,,15001 R\nspace atom 1\nSPACE Dtpr 15 3\n3010 1000,,400000 lr\n\
        space INT\nReserve DTPR -1000\nrelpag 02\n1000\t7,,42\t-\0\0";
    assert_eq!(heap(untidy).to_marked_text(), CANONICAL);
}

#[test]
fn marked_text_reads_back_as_the_same_heap() {
    let heaps = Profile::ALL.iter().map(|&profile| generated(profile, 9, 3));
    for original in heaps.chain([heap(MARKED)]) {
        let again = heap(&original.to_marked_text());
        assert_eq!((again.relpag, &again.spaces), (original.relpag, &original.spaces));
        assert!(again.live().eq(original.live()));
    }
}

#[test]
#[ignore = "needs the real heaps in ../shared"]
fn shared_real_heaps_reprint_byte_for_byte() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/heaps");
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension() == Some("heap".as_ref())).collect();
    assert_eq!(paths.len(), 16);
    for path in paths {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(heap(&text).to_marked_text() == text, "{}", path.display());
    }
}
