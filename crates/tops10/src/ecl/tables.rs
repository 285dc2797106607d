//! Reading ECL's tables from a copy of its memory. A damaged chain is cut off, never followed for ever.

use std::iter::successors;

use halfword_heap::{Mark, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use super::addresses::*;

const BITS_PER_WORD: u32 = 36;

/// All of memory at one moment.
#[derive(Clone)]
pub(super) struct Memory(pub Vec<Word>);

impl Memory {
    pub fn word(&self, addr: Addr) -> Word {
        self.0[addr.index()]
    }

    pub fn set(&mut self, addr: Addr, word: Word) {
        self.0[addr.index()] = word;
    }

    /// The addresses on the chain through right halves from `head`, until `end`.
    pub fn chain(&self, head: Addr, end: Addr) -> impl Iterator<Item = Addr> {
        let next =
            move |addr: &Addr| Some(Addr::new(self.word(*addr).right())).filter(|&to| to != end);
        successors(next(&head), next).take(MEMORY_WORDS)
    }

    pub fn relpag(&self) -> u32 {
        self.word(RELPAG).right().min(QMAP_PAGES)
    }

    /// Each space with its pages and its reserve.
    pub fn spaces(&self) -> Vec<Space> {
        let request = self.word(SMRQST);
        let requester = Addr::new(request.right() + SPACE_ZERO).get();
        let space = |(nth, name)| {
            let mut space = Space::new(name, self.pages(nth));
            space.reserve = if nth == requester {
                request.left().into()
            } else {
                self.word(SMREQS + nth).signed()
            };
            space
        };
        (0..).zip(SPACES).map(space).collect()
    }

    fn pages(&self, space: u32) -> Vec<u32> {
        let after = |page: u32, link: Word| {
            Some(link.left() & 0o777).filter(|&next| next > page && next < QMAP_PAGES)
        };
        successors(after(0, self.word(SMCODE + space)), |&page| after(page, self.word(QMAP + page)))
            .collect()
    }

    /// The first address and size of each free block of the `space`th space, ascending.
    pub fn free_blocks(&self, space: u32) -> Vec<(Addr, u32)> {
        let blocks = self.chain(SMHEAD + space, Addr::new(0));
        let mut blocks: Vec<_> = blocks.map(|first| (first, self.word(first).left())).collect();
        blocks.sort_unstable();
        blocks.dedup();
        blocks
    }

    /// For each space, the addresses on its pages that are in no free block, ascending.
    pub fn occupied(&self) -> Vec<Vec<Addr>> {
        let of_space = |(nth, space): (u32, Space)| {
            let mut blocks = self.free_blocks(nth).into_iter().peekable();
            let is_occupied = |addr: &Addr| {
                while blocks.next_if(|&(first, size)| first.get() + size <= addr.get()).is_some() {}
                blocks.peek().is_none_or(|&(first, _)| *addr < first)
            };
            space.addresses().filter(is_occupied).collect()
        };
        (0..).zip(self.spaces()).map(of_space).collect()
    }

    pub fn mark(&self, addr: Addr) -> Mark {
        mark_in_bitmap(|at| self.word(at), addr)
    }
}

/// What ECL's double bitmap says of `addr`, in the memory that `read` gives.
pub fn mark_in_bitmap(read: impl Fn(Addr) -> Word, addr: Addr) -> Mark {
    let plane = |pointer| Addr::new(read(pointer).right());
    let (offset, bit) = (addr.get() / BITS_PER_WORD, addr.get() % BITS_PER_WORD);
    let is_covered = offset <= plane(BMPEND) - plane(BMAPE);
    let is_set = |pointer| read(plane(pointer) + offset).bits() >> (35 - bit) & 1 == 1;
    if is_covered { Mark::from_planes(is_set(HBMPE), is_set(BMAPE)) } else { Mark::Free }
}
