//! Section 1.4: moving whole pages to where the plan wants them.
//!
//! Throughout, a QMAP entry's `link` field is FROM.

use std::ops::RangeInclusive;

use halfword_heap::layout::{self, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::Core;

const BUFLOC: Addr = layout::SCRATCH;

/// The page that is in the buffer, and its type code.
struct Buffered {
    page: u32,
    code: u32,
}

/// Makes every chain of moves, then breaks each cycle through the buffer.
pub(crate) fn shuffle_pages(core: &mut Core) {
    let pages = core.relpag()..=core.number(layout::HIPAGE).max(core.number(layout::MAXPAG));
    route(core, pages.clone());
    for page in pages.clone() {
        if core.qmap(page).to == 0 {
            fill(core, page, None);
        }
    }
    for page in pages {
        if core.qmap(page).link != page {
            let code = vacate(core, page, BUFLOC);
            fill(core, page, Some(Buffered { page, code }));
        }
    }
}

/// Gives each page its TO and its FROM.
fn route(core: &mut Core, pages: RangeInclusive<u32>) {
    let moves_of = |space| core.pages(space).into_iter().zip(core.planned_pages(space));
    let moves: Vec<(u32, u32)> = core.spaces().flat_map(moves_of).collect();
    for page in pages {
        core.set_qmap(page, QmapEntry { link: page, ..core.qmap(page) });
    }
    for (from, to) in moves {
        core.set_qmap(from, QmapEntry { to, ..core.qmap(from) });
        core.set_qmap(to, QmapEntry { link: from, ..core.qmap(to) });
    }
}

/// Fills the empty `page`, then the page that this vacates, and so on.
fn fill(core: &mut Core, mut page: u32, buffered: Option<Buffered>) {
    while core.qmap(page).link != page {
        let source = core.qmap(page).link;
        let code = match &buffered {
            Some(buffered) if buffered.page == source => {
                core.move_words(BUFLOC, Addr::of_page(page), PAGE_WORDS);
                buffered.code
            }
            _ => vacate(core, source, Addr::of_page(page)),
        };
        core.set_qmap(page, QmapEntry { to: 0, link: page, code });
        page = source;
    }
}

/// Moves a page's words to `target`, notes that it is empty, and returns its type code.
fn vacate(core: &mut Core, page: u32, target: Addr) -> u32 {
    core.move_words(Addr::of_page(page), target, PAGE_WORDS);
    core.set_qmap(page, QmapEntry { to: 0, ..core.qmap(page) });
    core.qmap(page).code
}
