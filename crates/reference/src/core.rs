//! The reference's memory: every word, and whether the ROM must agree on it.

use halfword_heap::layout::{self, BITS_PER_MAP_WORD, MAX_SPACES};
use halfword_heap::{Heap, Mark, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

/// What a word of memory means at the moment.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Nothing that a ROM must reproduce: garbage, a vacated word, or private workings.
    Unjudged,
    /// Part of a table or a free list.
    Table,
    /// A live word of the heap. Its mark goes with it when it moves.
    Live(Mark),
}

/// An image of the machine's memory, which knows which of its words matter.
#[derive(Clone)]
pub struct Core {
    words: Vec<Word>,
    roles: Vec<Role>,
}

impl Core {
    /// Takes all of memory as a collector finds it; see [`halfword_heap::initial_memory`].
    ///
    /// # Panics
    /// If `memory` is not 256K words.
    pub fn new(memory: Vec<Word>) -> Core {
        assert_eq!(memory.len(), MEMORY_WORDS, "a core holds all of memory");
        let mut core = Core { words: memory, roles: vec![Role::Unjudged; MEMORY_WORDS] };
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
        self.words[addr.index()]
    }

    /// The words that matter and that `memory` has otherwise, ascending.
    pub fn differences<'a>(&'a self, memory: &'a [Word]) -> impl Iterator<Item = Addr> + 'a {
        let size = PAGE_WORDS as usize;
        let pages = (0..).zip(self.words.chunks(size).zip(memory.chunks(size)));
        pages
            .filter(|(_, (ours, theirs))| ours != theirs)
            .flat_map(|(page, _)| Addr::of_page(page).span(PAGE_WORDS))
            .filter(|addr| self.roles[addr.index()] != Role::Unjudged)
            .filter(|addr| self.words[addr.index()] != memory[addr.index()])
    }

    /// Stops judging everything but a collection's result: the heap, its free lists, the QMAP,
    /// SMCODE, SMHEAD, SMFREE and LACKS.
    pub fn forget_workings(&mut self) {
        self.forget(layout::SMPLAN, MEMORY_WORDS as u32 - layout::SMPLAN.get());
        self.judge(layout::LACKS, 1);
    }

    /// The mark that the word at `addr` carries.
    #[inline]
    pub(crate) fn mark(&self, addr: Addr) -> Mark {
        match self.roles[addr.index()] {
            Role::Live(mark) => mark,
            Role::Unjudged | Role::Table => Mark::Free,
        }
    }

    /// Stores a word that the ROM must have too. A live word stays live.
    #[inline]
    pub(crate) fn set(&mut self, addr: Addr, word: Word) {
        self.words[addr.index()] = word;
        if self.roles[addr.index()] == Role::Unjudged {
            self.roles[addr.index()] = Role::Table;
        }
    }

    /// Stores a word that the ROM need not have.
    pub(crate) fn set_private(&mut self, addr: Addr, word: Word) {
        self.words[addr.index()] = word;
        self.roles[addr.index()] = Role::Unjudged;
    }

    /// Marks a word in the bitmap.
    pub(crate) fn set_mark(&mut self, addr: Addr, mark: Mark) {
        let (offset, bit) = layout::bitmap_bit(addr);
        let (high, low) = mark.planes();
        for (plane, is_set) in [(layout::HIMAP, high), (layout::LOMAP, low)] {
            let bits = self.word(plane + offset).bits();
            self.set(plane + offset, Word::new(if is_set { bits | bit } else { bits }));
        }
        self.roles[addr.index()] = Role::Live(mark);
    }

    /// Moves `count` words, which may overlap their new place. What they leave is not judged.
    pub(crate) fn move_words(&mut self, from: Addr, to: Addr, count: u32) {
        let source = from.index()..from.index() + count as usize;
        let target = to.index()..to.index() + count as usize;
        self.words.copy_within(source.clone(), target.start);
        self.roles.copy_within(source.clone(), target.start);
        for vacated in source.filter(|index| !target.contains(index)) {
            self.roles[vacated] = Role::Unjudged;
        }
    }

    /// Stops judging `count` words from `first`.
    pub(crate) fn forget(&mut self, first: Addr, count: u32) {
        self.roles[first.index()..][..count as usize].fill(Role::Unjudged);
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
        for addr in Addr::new(0).span(layout::ROM.get()) {
            if let Role::Live(mark) = self.roles[addr.index()] {
                heap.set(addr, self.word(addr), mark);
            }
        }
        heap
    }

    fn judge(&mut self, first: Addr, count: u32) {
        self.roles[first.index()..][..count as usize].fill(Role::Table);
    }

    fn adopt_bitmap(&mut self) {
        self.judge(layout::LOMAP, self.plane_words());
        self.judge(layout::HIMAP, self.plane_words());
        for addr in Addr::new(0).span(self.heap_end().get()) {
            let (offset, bit) = layout::bitmap_bit(addr);
            let is_set = |plane: Addr| self.word(plane + offset).bits() & bit != 0;
            let mark = Mark::from_planes(is_set(layout::HIMAP), is_set(layout::LOMAP));
            if mark.is_live() {
                self.roles[addr.index()] = Role::Live(mark);
            }
        }
    }
}
