//! Heap files, generators and the graph checker.

#[test]
#[ignore = "needs the real heaps in ../shared"]
fn shared_real_heaps_reprint_byte_for_byte() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/heaps");
    let mut count = 0;
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension == "heap") {
            let text = std::fs::read_to_string(&path).unwrap();
            let heap = halfword_heap::parse("real", &text).unwrap_or_else(|e| panic!("{e}"));
            assert!(heap.to_marked_text() == text, "{}", path.display());
            count += 1;
        }
    }
    assert_eq!(count, 16);
}
