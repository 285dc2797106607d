//! Marking, which every collector shares.
//!
//! The ROM's stack is bounded and spills to the QMAP. This one simply grows: the bitmap that
//! results does not depend on the order in which pointers are followed.

use halfword_heap::Mark;
use halfword_heap::layout::{self, kind};
use halfword_pdp10::{Addr, Word};

use crate::Core;

/// The fifth character of a word of ASCII text.
const LAST_CHARACTER: u64 = 0o177 << 1;

/// Fills in the double bitmap from the roots, unless the heap came marked.
pub(crate) fn mark(core: &mut Core) {
    if core.word(layout::MARKED) != Word::ZERO {
        return;
    }
    for plane in [layout::LOMAP, layout::HIMAP] {
        for addr in plane.span(core.plane_words()) {
            core.set(addr, Word::ZERO);
        }
    }
    let roots = core.word(layout::ROOTS);
    let mut marker = Marker { core, pending: Vec::new() };
    if roots != Word::ZERO {
        marker.pending.push((Addr::new(roots.left()), Addr::new(roots.right())));
    }
    while let Some((mode, object)) = marker.pending.pop() {
        marker.visit(mode, object);
    }
}

struct Marker<'a> {
    core: &'a mut Core,
    /// Objects still to visit, each after its mode's descriptor.
    pending: Vec<(Addr, Addr)>,
}

impl Marker<'_> {
    fn visit(&mut self, mode: Addr, object: Addr) {
        let descriptor = self.core.word(mode);
        let runs = Addr::new(descriptor.left());
        let end = object + self.core.word(object).left();
        // No component includes the first word of these, so its mark speaks for the whole.
        let seen = self.core.mark(object).is_live();
        match descriptor.right() {
            kind::NONE => {}
            kind::STRUCT => drop(self.mark_fields(runs, object)),
            kind::HEADED | kind::ATOM | kind::CEXPR if seen => {}
            kind::HEADED => {
                self.mark_word(object, Mark::Data);
                let mut element = object + 1;
                while element < end {
                    element = self.mark_fields(runs, element);
                }
            }
            kind::ATOM => self.mark_atom(object),
            kind::CEXPR => self.mark_code(object, end),
            one_word => self.mark_word(object, mark_of(one_word)),
        }
    }

    /// Marks the words that a layout covers, and returns the address after them.
    fn mark_fields(&mut self, mut runs: Addr, mut addr: Addr) -> Addr {
        while self.core.word(runs).left() != 0 {
            let run = self.core.word(runs);
            for field in addr.span(run.left()) {
                self.mark_word(field, mark_of(run.right()));
            }
            addr += run.left();
            runs += 1;
        }
        addr
    }

    fn mark_atom(&mut self, atom: Addr) {
        self.mark_word(atom, Mark::Both);
        self.mark_word(atom + 1, Mark::Both);
        let mut name = atom + 2;
        self.mark_word(name, Mark::Data);
        while self.core.word(name).bits() & LAST_CHARACTER != 0 {
            name += 1;
            self.mark_word(name, Mark::Data);
        }
    }

    fn mark_code(&mut self, header: Addr, end: Addr) {
        let code = header + 1;
        let own_bitmap = end - (end - code).div_ceil(37);
        self.mark_word(header, Mark::Data);
        for index in 0..end - code {
            let holds_address = code + index < own_bitmap
                && self.core.word(own_bitmap + index / 36).bits() >> (35 - index % 36) & 1 != 0;
            self.mark_word(code + index, if holds_address { Mark::Right } else { Mark::Data });
        }
    }

    fn mark_word(&mut self, addr: Addr, mark: Mark) {
        if self.core.mark(addr).is_live() {
            return;
        }
        self.core.set_mark(addr, mark);
        let word = self.core.word(addr);
        let left = Addr::new(word.left());
        let own_mode = (mark == Mark::Both && left >= layout::MODES).then_some(left);
        for target in mark.pointers(word) {
            let space_mode = self.core.qmap(target.page()).code;
            if space_mode != 0 {
                self.pending.push((own_mode.unwrap_or(Addr::new(space_mode)), target));
            }
        }
    }
}

fn mark_of(code: u32) -> Mark {
    Mark::from_planes(code & 2 != 0, code & 1 != 0)
}
