//! Which addresses may move, and changing the pointers to them.

use std::ops::Range;

use halfword_heap::layout;
use halfword_pdp10::Addr;

use crate::Core;
use crate::tables::SpaceIndex;

impl Core {
    /// The first address that may move.
    pub(crate) fn lowest_movable(&self) -> Addr {
        Addr::of_page(self.relpag())
    }

    /// The first address of the pages that [`Phase::PLAN`](crate::Phase::PLAN) has given a space.
    pub fn origin(&self, space: SpaceIndex) -> Addr {
        Addr::of_page(self.planned_pages(space).start)
    }

    /// The space whose page holds `addr`, if that page may move.
    pub(crate) fn movable_space(&self, addr: Addr) -> Option<SpaceIndex> {
        let code = self.qmap(addr.page()).code;
        (addr >= self.lowest_movable() && code != 0).then(|| Addr::new(code) - layout::TYPES)
    }

    pub(crate) fn right_half(&self, addr: Addr) -> Addr {
        Addr::new(self.word(addr).right())
    }

    pub(crate) fn set_right_half(&mut self, addr: Addr, value: Addr) {
        self.set(addr, self.word(addr).with_right(value.get()));
    }

    /// Passes each pointer in `slots` whose target may move through `reloc`.
    pub(crate) fn relocate(&mut self, slots: Range<Addr>, reloc: impl Fn(&Core, Addr) -> Addr) {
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

    /// Passes each pointer whose target may move through `reloc`, and stores what comes back.
    pub fn relocate_all(&mut self, reloc: impl Fn(&Core, Addr) -> Addr) {
        self.relocate(Addr::new(0)..self.heap_end(), reloc);
    }
}
