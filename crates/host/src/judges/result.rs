//! The last judge: what is in memory must be the heap's live graph, with tables that describe it.

use halfword_heap::check::check;
use halfword_heap::{Heap, layout};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use crate::Verdict;
use crate::read_back::read_back;

/// The verdict on `memory` after a collection of `heap`, or else a wrong word and what is wrong.
pub(crate) fn check_result(
    heap: &Heap,
    memory: &[Word],
    given: HostCells,
    trusts_lacks: bool,
) -> Result<Verdict, (Option<Addr>, String)> {
    let after = read_back(memory, &heap.spaces).map_err(|it| (Some(it.at), it.message))?;
    let check_against = |before: &Heap| check(before, &after).map_err(|it| (it.at, it.message));
    let lacks = memory[layout::LACKS.index()].bits();
    if lacks == 0 {
        let checked = check_against(heap)?;
        if heap.life.collections > 1 {
            given.check_kept(&checked.heap, memory)?;
        }
        return Ok(Verdict::Match(Box::new(checked)));
    }
    if !trusts_lacks && has_ample_room(heap) {
        let message = "LACKS says that the plan does not fit, but the unused pages above the \
                       heap alone would hold all its live words and reserves";
        return Err((Some(layout::LACKS), message.to_owned()));
    }
    let mut without_reserves = heap.clone();
    without_reserves.spaces.iter_mut().for_each(|space| space.reserve = 0);
    check_against(&without_reserves).map(|_| Verdict::DoesNotFit { lacks })
}

/// Whether even a collector that copies every space to fresh pages has room for the result.
fn has_ample_room(heap: &Heap) -> bool {
    let pages = heap.spaces.iter().flat_map(|space| &space.pages).copied();
    let unused = heap.last_page.saturating_sub(pages.fold(heap.relpag - 1, u32::max));
    let wanted = heap.spaces.iter().map(|space| {
        let live = space.addresses().filter(|&addr| heap.mark(addr).is_live()).count() as u64;
        (live + space.reserve.max(0).unsigned_abs()).div_ceil(PAGE_WORDS.into())
    });
    wanted.sum::<u64>() <= unused.into()
}

const HOST_CELLS: [(Addr, &str); 6] = [
    (layout::NSPACE, "NSPACE"),
    (layout::RELPAG, "RELPAG"),
    (layout::TOPPAG, "TOPPAG"),
    (layout::ROOTS, "ROOTS"),
    (layout::MARKED, "MARKED"),
    (layout::GRAIN, "GRAIN"),
];

/// What the host's cells held as a collection began.
#[derive(Clone, Copy)]
pub(crate) struct HostCells([Word; HOST_CELLS.len()]);

impl HostCells {
    pub fn of(read: impl Fn(Addr) -> Word) -> HostCells {
        HostCells(HOST_CELLS.map(|(cell, _)| read(cell)))
    }

    /// The next collection relies on those cells, and on a HIPAGE that covers the heap `after`.
    fn check_kept(self, after: &Heap, memory: &[Word]) -> Result<(), (Option<Addr>, String)> {
        let relies =
            |cell, what| Err((Some(cell), format!("{what}, and the next collection relies on it")));
        for ((cell, name), given) in HOST_CELLS.into_iter().zip(self.0) {
            if memory[cell.index()] != given {
                return relies(cell, format!("{name} has changed from {given}"));
            }
        }
        let pages = after.spaces.iter().flat_map(|space| space.pages.last().copied());
        let (highest, hipage) =
            (pages.fold(after.relpag - 1, u32::max), memory[layout::HIPAGE.index()].bits());
        if !(highest.into()..=layout::LAST_HEAP_PAGE.into()).contains(&hipage) {
            return relies(
                layout::HIPAGE,
                format!("HIPAGE is {hipage:o} though the highest page in use is {highest:o}"),
            );
        }
        Ok(())
    }
}
