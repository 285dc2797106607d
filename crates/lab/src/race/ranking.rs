//! Who won: the fastest of those that compacted, with marking counted unless all mark alike.

use halfword_heap::{Heap, Space};
use halfword_pdp10::{Addr, PAGE_WORDS};

use super::Row;

/// Whether the runners on some one heap spent different amounts on marking.
///
/// Only their totals can be compared then.
pub fn markers_differ(rows: &[Row]) -> bool {
    rows.chunk_by(|one, next| one.value == next.value).any(|heat| {
        let mut costs = heat.iter().filter_map(Row::marker_instructions);
        costs.next().is_some_and(|first| costs.any(|cost| cost != first))
    })
}

/// Ranks the rows of one heap by their total time. Where all mark alike, that is the order of
/// their compactors too.
pub(super) fn rank(heat: &mut [Row]) {
    let time = |row: &Row| row.ka10_microseconds.filter(|_| row.has_compacted);
    let times: Vec<u64> = heat.iter().filter_map(time).collect();
    for row in heat {
        row.rank = time(row).map(|own| 1 + times.iter().filter(|&&other| other < own).count());
    }
}

/// Whether a collection did away with most of the holes that it could have, and whether with most
/// of the pages.
pub(super) fn has_cleared(before: &Heap, after: &Heap) -> [bool; 2] {
    let (had, has) = (excess(before, &before.spaces), excess(after, &before.spaces));
    [0, 1].map(|it| had[it] == 0 || 2 * has[it] <= had[it])
}

/// The holes and the pages that `heap` has from RELPAG up, beyond those that its live words and
/// the reserves of `asked` would have if they were packed.
fn excess(heap: &Heap, asked: &[Space]) -> [usize; 2] {
    let (mut holes, mut pages) = (0, 0);
    for (space, Space { reserve, .. }) in heap.spaces.iter().zip(asked) {
        let words = Vec::from_iter(space.addresses().filter(|addr| addr.page() >= heap.relpag));
        let is_live = |addr: &Addr| heap.mark(*addr).is_live();
        let runs = words.chunk_by(|one, next| is_live(one) == is_live(next));
        holes += runs.filter(|run| !is_live(&run[0])).count().saturating_sub(1);
        let needed = words.iter().filter(|addr| is_live(addr)).count() + *reserve.max(&0) as usize;
        pages += words.len().saturating_sub(needed) / PAGE_WORDS as usize;
    }
    [holes, pages]
}
