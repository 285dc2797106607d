//! What ECL's own bugs do to a heap, and which bug is the likely cause.

use halfword_heap::{Heap, Mark};
use halfword_pdp10::{Addr, Word};
use halfword_tops10::ecl::Compaction;

/// The most lines about words of one kind.
pub(super) const MOST_SHOWN: usize = 5;

pub(super) const PATH_BUG: &str = "this is ECL's path bug, which has been left unmended: its \
    compactor relocates three words of each path's block one word too high";

const VECTOR_BUG: &str = "this looks like ECL's bug with VECTOR(1, pointer): its marker traces \
    the wrong half of the word, and frees the element";

const MARK_BUG: &str = "if ECL's mark bug has been left unmended, it is the likely cause: it cuts \
    marking short in a very deep structure";

/// Why no collector can be given `heap`, as ECL's marker left it. It is empty for a sound heap.
pub(super) fn flaws(heap: &Heap) -> Vec<String> {
    let bad = |cause: String| format!("ECL's mark phase left a bad heap: {cause}");
    let owners = heap.page_owners();
    if heap.relpag == 0 || owners.iter().flatten().count() != heap.page_count() {
        return vec![bad("its QMAP or RELPAG is damaged".to_owned())];
    }
    let space_of = |addr: Addr| Some(heap.spaces[owners[addr.page() as usize]?].name.as_str());
    let (mut lines, mut are_all_vectors) = (Vec::new(), true);
    for (slot, word, mark) in heap.live() {
        for target in mark.pointers(word).filter(|&target| !heap.mark(target).is_live()) {
            let Some(space) = space_of(target) else { continue };
            are_all_vectors &= is_vector_of_one(word, mark, space_of(slot));
            lines.push(bad(format!("word {slot} points to {target}, a free word of {space}")));
        }
    }
    if !lines.is_empty() {
        lines.truncate(MOST_SHOWN);
        lines.push(if are_all_vectors { VECTOR_BUG } else { MARK_BUG }.to_owned());
    }
    lines
}

/// Such a vector is marked as two pointers, and has its element on the right and nothing on the left.
fn is_vector_of_one(word: Word, mark: Mark, space: Option<&str>) -> bool {
    mark == Mark::Both && word.left() == 0 && matches!(space, Some("UHEAP" | "STACKS" | "VSTACK"))
}

/// The bugs of ECL's that may have made the original's result a wrong one.
pub(super) fn known_causes(compaction: &Compaction) -> Vec<String> {
    let dangling = compaction.dangling_pointers().into_iter().take(MOST_SHOWN);
    let dangling = dangling.map(|(slot, target)| {
        format!(
            "ECL's heap was bad already: word {slot} points to {target}, which is free, as when \
             a path is dropped without DELETE\\PATH"
        )
    });
    dangling.chain(compaction.meets_path_bug().then(|| PATH_BUG.to_owned())).collect()
}
