//! What was stored in the memory that the page shows. `page/memory.js` reads it.

use halfword_heap::{Heap, Paged, initial_pages, layout};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};
use serde::Serialize;

use crate::archive::{Archive, Column, ColumnId};

const FIRST_AFTER_ACCUMULATORS: Addr = Addr::new(0o20);

/// Whether `addr` is where roots and heap pages may lie.
#[inline]
pub fn is_in_heap(addr: Addr) -> bool {
    (FIRST_AFTER_ACCUMULATORS..layout::ROM).contains(&addr)
}

/// Where the page knows memory at every step, each from an address up to another: the heap, the
/// QMAP, the heads of the free lists, the directory's dimensions, and the bitmap.
pub const SHOWN: [[u32; 2]; 5] = [
    [FIRST_AFTER_ACCUMULATORS.get(), layout::ROM.get()],
    [layout::QMAP.get(), layout::SMCODE.get()],
    [layout::SMHEAD.get(), layout::SMFREE.get()],
    [layout::DIRNUM.get(), layout::DIRSIZ.get() + 1],
    [layout::LOMAP.get(), MEMORY_WORDS as u32],
];

#[inline]
pub fn is_shown(addr: Addr) -> bool {
    let addr = addr.get();
    // Most stores are in accumulators, which are below every range.
    addr >= SHOWN[0][0] && SHOWN.iter().any(|&[from, to]| from <= addr && addr < to)
}

/// The words that the page shows, as a collection begins. The rest are zero.
pub fn shown_memory(heap: &Heap) -> Paged<Word> {
    let mut memory = initial_pages(heap);
    for page in Vec::from_iter(memory.pages().map(|(page, _)| page)) {
        let hidden = Addr::of_page(page).span(PAGE_WORDS).filter(|&addr| !is_shown(addr));
        hidden.for_each(|addr| memory[addr] = Word::ZERO);
    }
    memory
}

/// Each store is its address, the address that its word moved from if it did, and the bits in
/// which it differs from the word that it copied or replaced. So a block move is all zeros.
pub struct Stores {
    /// Memory as the page will have it after the stores so far.
    memory: Paged<Word>,
    count: usize,
    addresses: Column,
    last_address: i64,
    /// How far the word moved; zero for a store that moves none.
    distances: Column,
    last_distance: i64,
    left_flips: Column,
    right_flips: Column,
}

#[derive(Serialize)]
pub struct PackedStores {
    count: usize,
    addresses: ColumnId,
    distances: ColumnId,
    left: ColumnId,
    right: ColumnId,
}

impl Stores {
    pub fn new(memory: Paged<Word>) -> Stores {
        Stores {
            memory,
            count: 0,
            addresses: Column::default(),
            last_address: 0,
            distances: Column::default(),
            last_distance: 0,
            left_flips: Column::default(),
            right_flips: Column::default(),
        }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// Whether the page should see a store at `addr`. The directory counts once it has a size.
    #[inline]
    pub fn wants(&self, addr: Addr) -> bool {
        let entries = || self.memory[layout::DIRSIZ].right();
        is_shown(addr) || (addr >= layout::DIRLOC && addr - layout::DIRLOC < entries())
    }

    pub fn push(&mut self, addr: Addr, word: Word, moved_from: Option<Addr>) {
        let source = moved_from.unwrap_or(addr);
        let basis = self.memory[source];
        let distance = i64::from(addr.get()) - i64::from(source.get());
        self.addresses.push_change(&mut self.last_address, addr.get());
        self.distances.push_change(&mut self.last_distance, distance);
        self.left_flips.push(word.left() ^ basis.left());
        self.right_flips.push(word.right() ^ basis.right());
        self.memory[addr] = word;
        self.count += 1;
    }

    pub fn pack(self, archive: &mut Archive) -> PackedStores {
        PackedStores {
            count: self.count,
            addresses: archive.add(self.addresses),
            distances: archive.add(self.distances),
            left: archive.add(self.left_flips),
            right: archive.add(self.right_flips),
        }
    }
}
