//! The collectors that Conrad's is raced against.
//!
//! Most begin with his mark, sweep and plan. Those that slide do so within each space's own pages,
//! while giving every pointer its final value, and end with his shuffle and fixup.

pub(crate) mod cheney;
pub(crate) mod compressor;
mod fragments;
pub(crate) mod haddon_waite;
pub(crate) mod hashed_table;
pub(crate) mod jonkers;
pub(crate) mod jonkers2;
pub(crate) mod lisp2;
pub(crate) mod mark_sweep;
pub(crate) mod morris;
pub(crate) mod needs;
pub(crate) mod threaded_mark;
mod tracing;
pub(crate) mod two_finger;
pub(crate) mod wegbreit;

use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::collector::phase;
use crate::ecl::{plan, shuffle};
use crate::tables::SpaceIndex;
use crate::{Core, Phase, mark, sweep};

const MARK: Phase = phase!("mark", mark::mark);
const SWEEP: Phase = phase!("sweep", sweep::sweep);
const PLAN: Phase = Phase { name: "plan", run: plan::plan_spaces };
const SHUFFLE: Phase = phase!("shuffle", shuffle::shuffle_pages);
const FIXUP: Phase = phase!("fixup", plan::fix_up);

/// The pages that hold this many `words`, which may be fewer than none.
fn pages_for(words: i64) -> u64 {
    words.max(0).unsigned_abs().div_ceil(PAGE_WORDS.into())
}

impl Core {
    /// The first address that may move.
    fn lowest_movable(&self) -> Addr {
        Addr::of_page(self.relpag())
    }

    /// The first address of a space's planned pages.
    fn origin(&self, space: SpaceIndex) -> Addr {
        Addr::of_page(self.planned_pages(space).start)
    }

    /// The space whose page holds `addr`, if that page may move.
    fn movable_space(&self, addr: Addr) -> Option<SpaceIndex> {
        let code = self.qmap(addr.page()).code;
        (addr >= self.lowest_movable() && code != 0)
            .then(|| Addr::new(code) - halfword_heap::layout::TYPES)
    }

    fn right_half(&self, addr: Addr) -> Addr {
        Addr::new(self.word(addr).right())
    }

    fn set_right_half(&mut self, addr: Addr, value: Addr) {
        self.set(addr, self.word(addr).with_right(value.get()));
    }

    /// Passes each pointer in `slots` whose target may move through `reloc`.
    fn relocate(&mut self, slots: std::ops::Range<Addr>, reloc: impl Fn(&Core, Addr) -> Addr) {
        for slot in slots.start.span(slots.end - slots.start) {
            let mark = self.mark(slot);
            if mark.is_live() {
                let change = |pointer| match self.movable_space(pointer) {
                    Some(_) => reloc(self, pointer),
                    None => pointer,
                };
                self.set(slot, mark.map_pointers(self.word(slot), change));
            }
        }
    }

    /// The same, for every live word.
    fn relocate_all(&mut self, reloc: impl Fn(&Core, Addr) -> Addr) {
        self.relocate(Addr::new(0)..self.heap_end(), reloc);
    }
}
