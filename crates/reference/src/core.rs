//! The reference's memory: every word, and whether the ROM must agree on it.

use std::cmp::Ordering;

use halfword_heap::layout::{self, BITS_PER_MAP_WORD, MAX_SPACES};
use halfword_heap::{Heap, Mark, Paged, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

const PAGE: usize = PAGE_WORDS as usize;
static BLANK_PAGE: [Word; PAGE] = [Word::ZERO; PAGE];

/// What a word of memory means at the moment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Role {
    /// Nothing that a ROM must reproduce: garbage, a vacated word, or private workings.
    #[default]
    Unjudged,
    /// Part of a table or a free list.
    Table,
    /// A live word of the heap. Its mark goes with it when it moves.
    Live(Mark),
}

/// An image of the machine's memory, which knows which of its words matter.
///
/// A ROM must agree with it on the live words, the tables, and every word that a phase has
/// [`set`](Core::set). A live word's mark follows it only through [`Core::move_words`].
#[derive(Clone)]
pub struct Core {
    words: Paged<Word>,
    roles: Paged<Role>,
}

impl Core {
    /// Takes all of memory as a collector finds it; see [`halfword_heap::initial_memory`].
    ///
    /// # Panics
    /// If `memory` is not 256K words.
    pub fn new(memory: Vec<Word>) -> Core {
        Core::from_memory(&memory)
    }

    /// The same as [`Core::new`], for memory that is wanted afterwards.
    pub fn from_memory(memory: &[Word]) -> Core {
        assert_eq!(memory.len(), MEMORY_WORDS, "a core holds all of memory");
        let mut words = Paged::default();
        for (page, given) in (0..).zip(memory.chunks(PAGE)) {
            if !same_words(given, &BLANK_PAGE) {
                words.page_mut(page).copy_from_slice(given);
            }
        }
        Core::from_pages(words)
    }

    /// The same as [`Core::new`], from [`halfword_heap::initial_pages`].
    pub fn from_pages(words: Paged<Word>) -> Core {
        let mut core = Core { words, roles: Paged::default() };
        core.judge(layout::QMAP, PAGE_WORDS);
        core.judge(layout::SMCODE, MAX_SPACES as u32);
        core.judge(layout::SMREQS, MAX_SPACES as u32);
        for cell in [layout::NSPACE, layout::RELPAG, layout::HIPAGE, layout::LACKS] {
            core.judge(cell, 1);
        }
        if core.word(layout::MARKED) != Word::ZERO {
            core.adopt_bitmap();
        }
        core
    }

    /// The word at `addr`.
    #[inline]
    pub fn word(&self, addr: Addr) -> Word {
        self.words[addr]
    }

    /// All of memory, as pages.
    #[doc(hidden)]
    pub fn words(&self) -> &Paged<Word> {
        &self.words
    }

    /// The words that matter and that `memory` has otherwise, ascending.
    pub fn differences<'a>(&'a self, memory: &'a [Word]) -> impl Iterator<Item = Addr> + 'a {
        // Blocks are shorter than pages, since a page of tables also holds the ROM's stack.
        const BLOCK: usize = 64;
        self.roles.pages().flat_map(move |(page, roles)| {
            let first = Addr::of_page(page);
            let ours = self.words.page(page).unwrap_or(&BLANK_PAGE);
            let theirs = &memory[first.index()..][..PAGE];
            let blocks = (0..PAGE).step_by(BLOCK).map(|start| start..start + BLOCK);
            blocks
                .filter(move |block| !same_words(&ours[block.clone()], &theirs[block.clone()]))
                .flatten()
                .filter(move |&at| roles[at] != Role::Unjudged && ours[at] != theirs[at])
                .map(move |at| first + at as u32)
        })
    }

    /// Stops judging everything but a collection's result: the heap, its free lists, the QMAP,
    /// SMCODE, SMHEAD, SMFREE and LACKS.
    pub fn forget_workings(&mut self) {
        self.forget(layout::SMPLAN, MEMORY_WORDS as u32 - layout::SMPLAN.get());
        self.judge(layout::LACKS, 1);
    }

    /// The mark that the word at `addr` carries.
    #[inline]
    pub fn mark(&self, addr: Addr) -> Mark {
        match self.roles[addr] {
            Role::Live(mark) => mark,
            Role::Unjudged | Role::Table => Mark::Free,
        }
    }

    /// Stores a word that the ROM must have too. A live word stays live.
    #[inline]
    pub fn set(&mut self, addr: Addr, word: Word) {
        self.words[addr] = word;
        if self.roles[addr] == Role::Unjudged {
            self.roles[addr] = Role::Table;
        }
    }

    /// Stores a word that the ROM need not have.
    pub fn set_private(&mut self, addr: Addr, word: Word) {
        self.words[addr] = word;
        self.roles[addr] = Role::Unjudged;
    }

    /// Marks a word in the bitmap.
    pub fn set_mark(&mut self, addr: Addr, mark: Mark) {
        let (high, low) = mark.planes();
        for (plane, is_set) in [(layout::HIMAP, high), (layout::LOMAP, low)] {
            self.set_bit(plane, addr, is_set || self.bit(plane, addr));
        }
        self.roles[addr] = Role::Live(mark);
    }

    /// The bit for `addr` in the bitmap that begins at `plane`.
    pub(crate) fn bit(&self, plane: Addr, addr: Addr) -> bool {
        let (offset, bit) = layout::bitmap_bit(addr);
        self.word(plane + offset).bits() & bit != 0
    }

    pub(crate) fn set_bit(&mut self, plane: Addr, addr: Addr, value: bool) {
        let (offset, bit) = layout::bitmap_bit(addr);
        let others = self.word(plane + offset).bits() & !bit;
        self.set(plane + offset, Word::new(if value { others | bit } else { others }));
    }

    /// Moves `count` words, which may overlap their new place. What they leave is not judged.
    pub fn move_words(&mut self, from: Addr, to: Addr, count: u32) {
        assert!(count as usize <= MEMORY_WORDS, "{count} words are more than memory has");
        let move_word = |offset: u32| {
            let role = std::mem::take(&mut self.roles[from + offset]);
            self.roles[to + offset] = role;
            self.words[to + offset] = self.words[from + offset];
        };
        match to.cmp(&from) {
            Ordering::Less => (0..count).for_each(move_word),
            Ordering::Equal => {}
            Ordering::Greater => (0..count).rev().for_each(move_word),
        }
    }

    /// Stops judging `count` words from `first`.
    pub fn forget(&mut self, first: Addr, count: u32) {
        self.set_roles(first, count, Role::Unjudged);
    }

    /// Stops judging the bitmap, which is stale once words move.
    pub(crate) fn forget_bitmap(&mut self) {
        self.forget(layout::LOMAP, MEMORY_WORDS as u32 - layout::LOMAP.get());
    }

    /// How many words of each plane cover the heap.
    pub(crate) fn plane_words(&self) -> u32 {
        self.heap_end().get() / BITS_PER_MAP_WORD
    }

    /// The live words and the spaces, which take these names.
    pub(crate) fn to_heap(&self, names: impl Iterator<Item = String>) -> Heap {
        let spaces = self.spaces().zip(names);
        let spaces = spaces.map(|(space, name)| Space::new(name, self.pages(space))).collect();
        let mut heap = Heap::new(self.relpag(), spaces);
        for (addr, mark) in self.live().take_while(|&(addr, _)| addr < layout::ROM) {
            heap.set(addr, self.word(addr), mark);
        }
        heap
    }

    /// The live words with their marks, ascending.
    pub fn live(&self) -> impl Iterator<Item = (Addr, Mark)> {
        let words = self
            .roles
            .pages()
            .flat_map(|(page, roles)| Addr::of_page(page).span(PAGE_WORDS).zip(roles));
        words.filter_map(|(addr, role)| match *role {
            Role::Live(mark) => Some((addr, mark)),
            Role::Unjudged | Role::Table => None,
        })
    }

    fn judge(&mut self, first: Addr, count: u32) {
        self.set_roles(first, count, Role::Table);
    }

    fn set_roles(&mut self, first: Addr, count: u32, role: Role) {
        assert!(count as usize <= MEMORY_WORDS, "{count} words are more than memory has");
        let (start, end) = (first.index(), first.index() + count as usize);
        for page in start / PAGE..end.div_ceil(PAGE) {
            if role != Role::Unjudged || self.roles.page(page as u32).is_some() {
                let part = start.saturating_sub(page * PAGE)..(end - page * PAGE).min(PAGE);
                self.roles.page_mut(page as u32)[part].fill(role);
            }
        }
    }

    fn adopt_bitmap(&mut self) {
        self.judge(layout::LOMAP, self.plane_words());
        self.judge(layout::HIMAP, self.plane_words());
        for offset in 0..self.plane_words() {
            let [high, low] =
                [layout::HIMAP, layout::LOMAP].map(|it| self.word(it + offset).bits());
            if high | low == 0 {
                continue;
            }
            for addr in Addr::new(offset * BITS_PER_MAP_WORD).span(BITS_PER_MAP_WORD) {
                let (_, bit) = layout::bitmap_bit(addr);
                let mark = Mark::from_planes(high & bit != 0, low & bit != 0);
                if mark.is_live() {
                    self.roles[addr] = Role::Live(mark);
                }
            }
        }
    }
}

/// Equality, without the early exit that keeps `==` from being vectorised.
fn same_words(ours: &[Word], theirs: &[Word]) -> bool {
    ours.iter().zip(theirs).fold(0, |bits, (our, their)| bits | (our.bits() ^ their.bits())) == 0
}
