//! The paper's tables, read and written in a [`Core`].

use std::ops::Range;

use halfword_heap::layout::{self, END_OF_LIST, QmapEntry};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use crate::Core;

/// A space's index in SMCODE, SMHEAD, SMFREE and SMPLAN.
pub(crate) type SpaceIndex = u32;

/// A free block.
#[derive(Clone, Copy, Debug)]
pub struct Hole {
    /// Its first word.
    pub at: Addr,
    /// Its length in words.
    pub size: u32,
}

impl Core {
    pub(crate) fn number(&self, cell: Addr) -> u32 {
        self.word(cell).right()
    }

    pub(crate) fn set_number(&mut self, cell: Addr, number: u32) {
        self.set(cell, Word::new(number.into()));
    }

    /// The numbers of the spaces.
    pub fn spaces(&self) -> Range<SpaceIndex> {
        0..self.number(layout::NSPACE)
    }

    pub(crate) fn relpag(&self) -> u32 {
        self.number(layout::RELPAG)
    }

    /// The address just past the highest page in use.
    pub(crate) fn heap_end(&self) -> Addr {
        Addr::of_page(self.number(layout::HIPAGE) + 1)
    }

    pub(crate) fn qmap(&self, page: u32) -> QmapEntry {
        self.word(layout::QMAP + page).into()
    }

    pub(crate) fn set_qmap(&mut self, page: u32, entry: QmapEntry) {
        self.set(layout::QMAP + page, entry.into());
    }

    /// The pages on a space's chain.
    pub fn pages(&self, space: SpaceIndex) -> Vec<u32> {
        self.chain(self.word(layout::SMCODE + space).left())
    }

    /// The pages on the chain that starts at `first`.
    pub(crate) fn chain(&self, first: u32) -> Vec<u32> {
        let links = std::iter::successors(Some(first), |&page| Some(self.qmap(page).link));
        until_end(links, 0)
    }

    /// Makes `pages`, which ascend, a space's chain. A page that it loses keeps its QMAP entry.
    pub fn set_pages(&mut self, space: SpaceIndex, pages: &[u32]) {
        let code = self.word(layout::SMCODE + space).right();
        let mut link = 0;
        for &page in pages.iter().rev() {
            self.set_qmap(page, QmapEntry { to: 0, link, code });
            link = page;
        }
        self.set(layout::SMCODE + space, Word::from_halves(link, code));
    }

    /// What NEXTGROUP steps through: a space's runs of adjacent pages, cut at RELPAG.
    pub(crate) fn groups(&self, space: SpaceIndex) -> Vec<Range<Addr>> {
        let pages = self.pages(space);
        let runs = pages.chunk_by(|&page, &next| next == page + 1 && next != self.relpag());
        let addresses = |run: &[u32]| {
            let begin = Addr::of_page(run[0]);
            begin..begin + run.len() as u32 * PAGE_WORDS
        };
        runs.map(addresses).collect()
    }

    /// The first hole of a space, or [`END_OF_LIST`].
    pub(crate) fn first_hole(&self, space: SpaceIndex) -> Addr {
        self.link(layout::SMHEAD + space)
    }

    /// The right half of a hole's first word, or of a directory entry.
    pub(crate) fn link(&self, entry: Addr) -> Addr {
        Addr::new(self.word(entry).right())
    }

    /// A space's free list, while it holds sizes.
    pub fn holes(&self, space: SpaceIndex) -> Vec<Hole> {
        self.holes_from(self.first_hole(space))
    }

    /// The free list that starts at `first`.
    pub(crate) fn holes_from(&self, first: Addr) -> Vec<Hole> {
        let links = std::iter::successors(Some(first), |&at| Some(self.link(at)));
        let hole = |at| Hole { at, size: self.word(at).left() };
        until_end(links, END_OF_LIST).into_iter().map(hole).collect()
    }

    /// Makes `holes`, which ascend, a space's free list, and counts them in SMFREE.
    pub fn set_holes(&mut self, space: SpaceIndex, holes: &[Hole]) {
        let mut link = END_OF_LIST;
        for hole in holes.iter().rev() {
            self.set(hole.at, Word::from_halves(hole.size, link.get()));
            link = hole.at;
        }
        self.set_number(layout::SMHEAD + space, link.get());
        self.set_number(layout::SMFREE + space, holes.iter().map(|hole| hole.size).sum());
    }

    /// Gives up a space's pages beyond those that its `live_words` fill and the plan allows.
    pub fn trim(&mut self, space: SpaceIndex, live_words: u32) {
        let pages = self.pages(space);
        let kept = (live_words.div_ceil(PAGE_WORDS) as usize).min(self.planned_pages(space).len());
        self.set_pages(space, &pages[..kept]);
        for &page in &pages[kept..] {
            self.set_qmap(page, QmapEntry::default());
            self.forget(Addr::of_page(page), PAGE_WORDS);
        }
    }

    /// The pages that the plan gives a space.
    pub(crate) fn planned_pages(&self, space: SpaceIndex) -> Range<u32> {
        let plan = self.word(layout::SMPLAN + space);
        plan.right()..plan.right() + (plan.signed() >> 18).unsigned_abs() as u32
    }
}

/// The `links` before `end`. A user's phase may have spoilt the list, and that must not hang.
fn until_end<T: PartialEq>(links: impl Iterator<Item = T>, end: T) -> Vec<T> {
    let list = Vec::from_iter(links.take_while(|link| *link != end).take(MEMORY_WORDS));
    assert!(
        list.len() < MEMORY_WORDS,
        "a free list was never swept, or it or a chain of pages has no end"
    );
    list
}
