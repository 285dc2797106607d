//! Says what an address is, for messages.

use halfword_heap::Heap;
use halfword_heap::layout::{self, BITS_PER_MAP_WORD, MAX_SPACES};
use halfword_pdp10::{Addr, PAGE_WORDS};

const SPACE_TABLES: [(Addr, &str); 5] = [
    (layout::SMCODE, "SMCODE"),
    (layout::SMHEAD, "SMHEAD"),
    (layout::SMFREE, "SMFREE"),
    (layout::SMPLAN, "SMPLAN"),
    (layout::SMREQS, "SMREQS"),
];

const CELLS: [(Addr, &str); 11] = [
    (layout::NSPACE, "NSPACE"),
    (layout::RELPAG, "RELPAG"),
    (layout::HIPAGE, "HIPAGE"),
    (layout::TOPPAG, "TOPPAG"),
    (layout::ROOTS, "ROOTS"),
    (layout::MARKED, "MARKED"),
    (layout::GRAIN, "GRAIN"),
    (layout::LACKS, "LACKS"),
    (layout::MAXPAG, "MAXPAG"),
    (layout::DIRNUM, "DIRNUM"),
    (layout::DIRSIZ, "DIRSIZ"),
];

/// What `addr` is in a machine that was loaded with `heap`, such as `SMFREE of DTPR`.
pub fn describe_address(addr: Addr, heap: &Heap) -> String {
    if addr < layout::ROM {
        return describe_heap_address(addr, heap);
    }
    if let Some((_, name)) = CELLS.iter().find(|(cell, _)| *cell == addr) {
        return (*name).to_owned();
    }
    if let Some((table, name)) =
        SPACE_TABLES.iter().find(|(table, _)| addr - *table < MAX_SPACES as u32)
    {
        return match heap.spaces.get((addr - *table) as usize) {
            Some(space) => format!("{name} of {}", space.name),
            None => format!("{name}, past the last space"),
        };
    }
    let plane = |name: &str, first: Addr| {
        let covered = Addr::new((addr - first) * BITS_PER_MAP_WORD);
        format!("the bitmap's {name} plane for {covered}-{}", covered + (BITS_PER_MAP_WORD - 1))
    };
    match addr {
        _ if addr >= layout::HIMAP => plane("high", layout::HIMAP),
        _ if addr >= layout::LOMAP => plane("low", layout::LOMAP),
        _ if addr >= layout::SCRATCH => format!("SCRATCH+{:o}", addr - layout::SCRATCH),
        _ if addr >= layout::QMAP + PAGE_WORDS => "the workspace".to_owned(),
        _ if addr >= layout::QMAP => format!("the QMAP entry of page {:o}", addr - layout::QMAP),
        _ if addr >= layout::TYPES => "the mode descriptors".to_owned(),
        _ => "the ROM".to_owned(),
    }
}

fn describe_heap_address(addr: Addr, heap: &Heap) -> String {
    let page = addr.page();
    match heap.page_owners()[page as usize].map(|index| &heap.spaces[index].name) {
        Some(space) if page < heap.relpag => format!("page {page:o}, a fixed page of {space}"),
        Some(space) => format!("page {page:o}, which began as {space}'s"),
        None if addr.get() < 0o20 => "an accumulator".to_owned(),
        None if heap.mark(addr).is_live() => "a root".to_owned(),
        None if page < heap.relpag => "low core that is neither a root nor the heap".to_owned(),
        None if page > heap.last_page => {
            format!("page {page:o}, one of the running program's, above TOPPAG")
        }
        None => format!("page {page:o}, which began unused"),
    }
}
