//! Page faults, as if only some of the pages could be in core at once.

use halfword_heap::Heap;
use halfword_pdp10::cpu::Observer;
use halfword_pdp10::{Addr, Word};

use crate::load::LOW_CORE;

/// Counts the faults of reads and writes of data, when the page least recently used makes way.
/// No page is resident at first. Instruction fetches do not count.
pub(crate) struct Pager {
    /// The most recently used first.
    resident: Vec<u32>,
    capacity: usize,
    pub faults: u64,
}

impl Pager {
    pub fn new(pages: u32) -> Pager {
        Pager { resident: Vec::new(), capacity: pages as usize, faults: 0 }
    }

    fn touch(&mut self, addr: Addr) {
        if addr < LOW_CORE {
            return;
        }
        match self.resident.iter().position(|&page| page == addr.page()) {
            Some(place) => self.resident[..=place].rotate_right(1),
            None => {
                self.faults += 1;
                self.resident.insert(0, addr.page());
                self.resident.truncate(self.capacity);
            }
        }
    }
}

impl Observer for Pager {
    fn read(&mut self, addr: Addr, _: Word) {
        self.touch(addr);
    }

    fn write(&mut self, addr: Addr, _: Word, _: Word) {
        self.touch(addr);
    }
}

/// The pointers in live objects that address another page of the heap. Roots are left out.
pub fn far_pointers(heap: &Heap) -> u64 {
    let owners = heap.page_owners();
    let is_owned = |addr: Addr| owners[addr.page() as usize].is_some();
    let slots = heap.live().filter(|&(slot, ..)| is_owned(slot));
    let far = slots.map(|(slot, word, mark)| {
        mark.pointers(word).filter(|&to| to.page() != slot.page() && is_owned(to)).count() as u64
    });
    far.sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_least_recently_used_makes_way() {
        let faults = |resident| {
            let mut pager = Pager::new(resident);
            for page in [1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5] {
                pager.touch(Addr::of_page(page));
                pager.touch(Addr::new(0o17));
            }
            pager.faults
        };
        // First in, first out would give 9 and 10 for three pages and four.
        assert_eq!([1, 3, 4, 5].map(faults), [12, 10, 8, 5]);
    }
}
