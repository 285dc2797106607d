//! A heap: its spaces, its words, and the mark on each word.

use bitvec::vec::BitVec;
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use crate::layout::LAST_HEAP_PAGE;
use crate::life::Life;
use crate::mark::Mark;
use crate::modes::Types;
use crate::paged::Paged;

/// A region of the heap with its own pages and its own free list.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Space {
    /// Its name, unique in the heap.
    pub name: String,
    /// Its pages, ascending. They need not be adjacent.
    pub pages: Vec<u32>,
    /// Words that it must have room for after compaction. A negative reserve gives up that many
    /// words from its top, as a shrinking stack does; only whole pages are lost.
    pub reserve: i64,
}

impl Space {
    /// A space with no reserve.
    pub fn new(name: impl Into<String>, pages: Vec<u32>) -> Space {
        Space { name: name.into(), pages, reserve: 0 }
    }

    /// Every address on its pages, ascending.
    pub fn addresses(&self) -> impl Iterator<Item = Addr> + '_ {
        self.pages.iter().flat_map(|&page| Addr::of_page(page).span(PAGE_WORDS))
    }
}

/// The pages below the ROM, with what they hold.
///
/// A heap that was read or built has the right marks. An object heap has [`Heap::types`] too: its marks are what tracing
/// from its roots gives, its free words hold its garbage, and a collector must mark it afresh.
#[derive(Clone)]
pub struct Heap {
    /// The first page that may move.
    pub relpag: u32,
    /// The spaces, in the order of the plan.
    pub spaces: Vec<Space>,
    /// The modes and roots of an object heap. A marked heap has none.
    pub types: Option<Types>,
    /// What else its memory holds, and how often it is collected there.
    pub life: Life,
    /// TOPPAG, the highest page that a collector may use. It is lower under a running program.
    #[doc(hidden)]
    pub last_page: u32,
    words: Paged<Word>,
    marks: Paged<Mark>,
    /// A bit for each word up to the highest that has been live, to find and count them quickly.
    is_live: BitVec,
}

impl Heap {
    /// A marked heap whose words are all free and zero. Nothing is checked here or in
    /// [`Heap::set`]: see [`Heap::validate`].
    pub fn new(relpag: u32, spaces: Vec<Space>) -> Heap {
        let (life, words, marks, is_live) = Default::default();
        Heap { relpag, spaces, types: None, life, last_page: LAST_HEAP_PAGE, words, marks, is_live }
    }

    /// The word at `addr`.
    #[inline]
    pub fn word(&self, addr: Addr) -> Word {
        self.words[addr]
    }

    /// The mark of the word at `addr`.
    #[inline]
    pub fn mark(&self, addr: Addr) -> Mark {
        self.marks[addr]
    }

    /// Stores a word and its mark.
    #[inline]
    pub fn set(&mut self, addr: Addr, word: Word, mark: Mark) {
        self.words[addr] = word;
        self.set_mark(addr, mark);
    }

    #[inline]
    pub(crate) fn set_mark(&mut self, addr: Addr, mark: Mark) {
        if std::mem::replace(&mut self.marks[addr], mark).is_live() != mark.is_live() {
            if self.is_live.len() <= addr.index() {
                self.is_live.resize(((addr.page() + 1) * PAGE_WORDS) as usize, false);
            }
            self.is_live.set(addr.index(), mark.is_live());
        }
    }

    pub(crate) fn clear_marks(&mut self) {
        (self.marks, self.is_live) = Default::default();
    }

    /// The live words, roots included, ascending.
    #[inline]
    pub fn live(&self) -> impl Iterator<Item = (Addr, Word, Mark)> + '_ {
        let addresses = self.is_live.iter_ones().map(|index| Addr::new(index as u32));
        addresses.map(|addr| (addr, self.word(addr), self.mark(addr)))
    }

    /// For each of memory's 512 pages, how many of its words are live.
    pub fn live_words_by_page(&self) -> Vec<u32> {
        let pages = self.is_live.chunks(PAGE_WORDS as usize);
        let mut counts = Vec::from_iter(pages.map(|page| page.count_ones() as u32));
        counts.resize(MEMORY_WORDS / PAGE_WORDS as usize, 0);
        counts
    }

    /// Every word, live or not.
    pub(crate) fn words(&self) -> &Paged<Word> {
        &self.words
    }

    /// For each of memory's 512 pages, the index of the space that owns it.
    pub fn page_owners(&self) -> Vec<Option<usize>> {
        let mut owners = vec![None; MEMORY_WORDS / PAGE_WORDS as usize];
        for (index, space) in self.spaces.iter().enumerate() {
            for &page in &space.pages {
                owners.get_mut(page as usize).into_iter().for_each(|it| *it = Some(index));
            }
        }
        owners
    }

    /// How many pages the spaces have in all.
    pub fn page_count(&self) -> usize {
        self.spaces.iter().map(|space| space.pages.len()).sum()
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        (self.relpag, &self.spaces, &self.types) == (other.relpag, &other.spaces, &other.types)
            && self.life == other.life
            && self.words == other.words
            && self.marks == other.marks
    }
}

impl Eq for Heap {}

impl std::fmt::Debug for Heap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut summary = f.debug_struct("Heap");
        summary.field("relpag", &self.relpag).field("spaces", &self.spaces);
        summary.field("live_words", &self.live().count()).finish_non_exhaustive()
    }
}
