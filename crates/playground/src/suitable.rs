//! A small heap for a collector that refuses the one on show.

use halfword::Rom;

use crate::project::HeapFile;

/// The first of the small heaps that has all that `rom` needs. The best to learn from come first.
pub fn heap_for(rom: &Rom) -> Option<HeapFile> {
    let with_objects = [
        HeapFile::example("nodes.heap"),
        HeapFile::example("upward.heap"),
        HeapFile::new("rising.heap", include_str!("../heaps/rising.heap")),
    ];
    let marked = with_objects.iter().filter_map(|file| {
        Some(HeapFile::new(&format!("marked-{}", file.name), file.parse().0?.to_marked_text()))
    });
    let suits = |file: &HeapFile| file.parse().0.is_some_and(|heap| rom.accepts(&heap).is_ok());
    with_objects.iter().cloned().chain(marked).find(suits)
}
