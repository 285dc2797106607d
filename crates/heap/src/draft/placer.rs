//! Gives each object its address.

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::spaces::Spaces;
use crate::error::{HeapError, require};
use crate::{ModeId, Paged, Space};

/// Something that takes up words of a space: an object, or a gap.
#[derive(Clone, Copy)]
pub struct Item {
    /// Until it is placed, the address that it asks for, or zero.
    pub addr: Addr,
    pub size: u32,
    pub mode: ModeId,
    space: u8,
    is_gap: bool,
}

impl Item {
    pub fn object(mode: ModeId, size: u32, space: usize, asked: Option<Addr>) -> Item {
        Item { addr: asked.unwrap_or_default(), size, mode, space: space as u8, is_gap: false }
    }

    pub fn gap(size: u32, space: usize) -> Item {
        Item { is_gap: true, ..Item::object(ModeId::INT, size, space, None) }
    }

    pub fn space(&self) -> usize {
        self.space.into()
    }

    pub fn is_gap(&self) -> bool {
        self.is_gap
    }
}

/// Places items in turn. One that asks for no address follows the last of its space.
pub struct Placer<'s> {
    counters: Vec<Counter<'s>>,
    /// For each word, one more than the index of its item, or zero.
    occupants: Paged<u32>,
}

impl<'s> Placer<'s> {
    pub fn new(spaces: &'s Spaces) -> Placer<'s> {
        let counters = spaces.list.iter().map(|space| Counter::new(space, spaces.relpag));
        Placer { counters: counters.collect(), occupants: Paged::default() }
    }

    /// Sets the address of `item`, which has this `index`.
    pub fn place(&mut self, index: usize, item: &mut Item) -> Result<(), HeapError> {
        let counter = &mut self.counters[item.space()];
        if item.is_gap {
            return counter.skip(item.size);
        }
        let start = match item.addr.get() {
            0 => counter.fit_next(item.size)?,
            _ => counter.fit_at(item.addr, item.size)?,
        };
        (counter.next, item.addr) = (start + item.size, counter.address(start));
        item.addr.span(item.size).try_for_each(|addr| {
            let other = std::mem::replace(&mut self.occupants[addr], index as u32 + 1) as usize;
            require(other == 0, || HeapError::Overlap { addr, other_object: other - 1 })
        })
    }
}

/// A space's location counter. It counts words through the space's pages, as if they were adjacent.
struct Counter<'s> {
    space: &'s Space,
    /// For each page, the count at the end of its run: adjacent pages on one side of RELPAG.
    run_ends: Vec<u32>,
    next: u32,
}

impl<'s> Counter<'s> {
    fn new(space: &'s Space, relpag: u32) -> Counter<'s> {
        let mut run_ends = Vec::new();
        for run in space.pages.chunk_by(|&page, &next| next == page + 1 && next != relpag) {
            let pages_so_far = run_ends.len() + run.len();
            run_ends.resize(pages_so_far, pages_so_far as u32 * PAGE_WORDS);
        }
        Counter { space, run_ends, next: 0 }
    }

    fn skip(&mut self, words: u32) -> Result<(), HeapError> {
        let fits = self.next + words <= self.space.pages.len() as u32 * PAGE_WORDS;
        require(fits, || HeapError::GapTooLong(self.space.name.clone()))?;
        self.next += words;
        Ok(())
    }

    fn run_end(&self, count: u32) -> Option<u32> {
        self.run_ends.get((count / PAGE_WORDS) as usize).copied()
    }

    fn address(&self, count: u32) -> Addr {
        Addr::of_page(self.space.pages[(count / PAGE_WORDS) as usize]) + count % PAGE_WORDS
    }

    fn fit_next(&self, size: u32) -> Result<u32, HeapError> {
        let mut starts = std::iter::successors(Some(self.next), |&start| self.run_end(start));
        let start =
            starts.find(|&start| self.run_end(start).is_some_and(|end| start + size <= end));
        start.ok_or_else(|| HeapError::SpaceFull { space: self.space.name.clone(), size })
    }

    fn fit_at(&self, addr: Addr, size: u32) -> Result<u32, HeapError> {
        let rank = self.space.pages.partition_point(|&page| page < addr.page());
        let (start, end) =
            (rank as u32 * PAGE_WORDS + addr.get() % PAGE_WORDS, self.run_ends[rank]);
        if start + size <= end {
            return Ok(start);
        }
        let page = self.address(end - 1).page() + 1;
        Err(if self.space.pages.contains(&page) {
            HeapError::CrossesRelpag { size, page }
        } else {
            HeapError::LeavesSpace { size, page, space: self.space.name.clone() }
        })
    }
}
