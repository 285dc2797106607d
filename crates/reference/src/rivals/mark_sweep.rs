//! The baseline that marks, sweeps and moves nothing.
//!
//! It takes any heap that has unused pages for the reserves. Every hole counts towards one.

use halfword_heap::layout::{self, BITS_PER_MAP_WORD};
use halfword_heap::{Heap, Space};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::{PAGES_FOR_RESERVES, pages_for};
use crate::sweep::find_holes;
use crate::{Collector, Core, DoesNotFit, Phase, Refusal};

pub(crate) static MARK_SWEEP: Collector = Collector {
    name: "mark-sweep",
    accepts,
    phases: &[Phase::MARK, Phase::SWEEP, Phase { name: "grow", run: grow }],
};

/// Refuses reserves that only a compactor can meet. Those that none can are the ROM's to report.
fn accepts(heap: &Heap) -> Result<(), Refusal> {
    let is_movable = |addr: &Addr| addr.page() >= heap.relpag;
    let is_live = |addr: &Addr| heap.mark(*addr).is_live();
    let short = |space: &Space| {
        pages_for(space.reserve - space.addresses().filter(|addr| !is_live(addr)).count() as i64)
    };
    let compacted = |space: &Space| {
        pages_for(
            space.reserve + space.addresses().filter(is_movable).filter(is_live).count() as i64,
        )
    };
    let owners = &heap.page_owners()[heap.relpag as usize..=heap.last_page as usize];
    let unused = owners.iter().filter(|owner| owner.is_none()).count() as u64;
    let wanted: u64 = heap.spaces.iter().filter(|space| space.reserve > 0).map(short).sum();
    if wanted <= unused || heap.spaces.iter().map(compacted).sum::<u64>() > owners.len() as u64 {
        return Ok(());
    }
    let wanted = halfword_text::plural(wanted, "more page");
    Err(Refusal::new(
        format!("the reserves need {wanted}, with {unused} unused"),
        PAGES_FOR_RESERVES,
    ))
}

/// Gives each space that is short of its reserve the lowest unused pages.
fn grow(core: &mut Core) -> Result<(), DoesNotFit> {
    let short = |space| {
        let [reserve, free] = [layout::SMREQS, layout::SMFREE].map(|it| core.word(it + space));
        pages_for(reserve.signed() - free.signed())
    };
    let wanted: Vec<u64> = core.spaces().map(short).collect();
    let allowed = core.relpag()..=core.number(layout::TOPPAG);
    let unused: Vec<u32> = allowed.filter(|&page| core.qmap(page).code == 0).collect();
    let lacks = wanted.iter().sum::<u64>().saturating_sub(unused.len() as u64);
    core.set(layout::LACKS, Word::new(lacks));
    if lacks > 0 {
        return Err(DoesNotFit { lacks });
    }

    let mut unused = unused.into_iter();
    for (space, wanted) in core.spaces().zip(wanted) {
        core.set(layout::SMREQS + space, Word::ZERO);
        if wanted == 0 {
            continue;
        }
        let mut pages = core.pages(space);
        for page in unused.by_ref().take(wanted as usize) {
            pages.push(page);
            core.set_number(layout::HIPAGE, page.max(core.number(layout::HIPAGE)));
            let blocks = PAGE_WORDS / BITS_PER_MAP_WORD;
            for plane in [layout::LOMAP, layout::HIMAP] {
                (plane + page * blocks).span(blocks).for_each(|word| core.set(word, Word::ZERO));
            }
        }
        pages.sort();
        core.set_pages(space, &pages);
        core.set_holes(space, &find_holes(core, space));
    }
    core.set_number(layout::MAXPAG, core.number(layout::HIPAGE));
    Ok(())
}
