//! The classic compactors that Conrad's is raced against.
//!
//! All begin with his mark, sweep and plan. Those that slide do so within each space's own pages,
//! while giving every pointer its final value, and end with his shuffle and fixup.

mod compressor;
mod fragments;
mod haddon_waite;
mod jonkers;
mod lisp2;
mod morris;
pub(crate) mod needs;
mod two_finger;
mod wegbreit;

use halfword_pdp10::Addr;

use crate::collector::phase;
use crate::ecl::{plan, shuffle};
use crate::tables::SpaceIndex;
use crate::{Collector, Core, Phase, mark, sweep};

pub(crate) static ALL: &[&Collector] = &[
    &wegbreit::WEGBREIT,
    &haddon_waite::HADDON_WAITE,
    &lisp2::LISP2,
    &two_finger::TWO_FINGER,
    &morris::MORRIS,
    &jonkers::JONKERS,
    &compressor::COMPRESSOR,
];

const MARK: Phase = phase!("mark", mark::mark);
const SWEEP: Phase = phase!("sweep", sweep::sweep);
const PLAN: Phase = Phase { name: "plan", run: plan::plan_spaces };
const SHUFFLE: Phase = phase!("shuffle", shuffle::shuffle_pages);
const FIXUP: Phase = phase!("fixup", plan::fix_up);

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
