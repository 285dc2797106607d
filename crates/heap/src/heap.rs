//! A heap: its spaces, its words, and the mark on each word.

use bitvec::array::BitArray;
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use crate::{Paged, Types};

/// What marking found a word to be: the four states of Conrad's double bitmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Not reachable.
    Free,
    /// Live, with no pointer.
    Data,
    /// Live, with a pointer in the right half.
    Right,
    /// Live, with pointers in both halves.
    Both,
}

impl Mark {
    /// The mark with these bits in the high and the low plane of the bitmap.
    pub const fn from_planes(high: bool, low: bool) -> Mark {
        match (high, low) {
            (false, false) => Mark::Free,
            (false, true) => Mark::Data,
            (true, false) => Mark::Right,
            (true, true) => Mark::Both,
        }
    }

    /// Its bits in the high and the low plane.
    pub const fn planes(self) -> (bool, bool) {
        (matches!(self, Mark::Right | Mark::Both), matches!(self, Mark::Data | Mark::Both))
    }

    /// Whether the word is reachable.
    pub const fn is_live(self) -> bool {
        !matches!(self, Mark::Free)
    }

    /// The pointers that a word with this mark holds, left half first.
    #[inline]
    pub fn pointers(self, word: Word) -> impl Iterator<Item = Addr> {
        let left = (self == Mark::Both).then(|| Addr::new(word.left()));
        let right = self.planes().0.then(|| Addr::new(word.right()));
        left.into_iter().chain(right)
    }

    /// `word` with `change` applied to each of its pointers.
    pub fn map_pointers(self, word: Word, mut change: impl FnMut(Addr) -> Addr) -> Word {
        let mut changed = |half: u32| change(Addr::new(half)).get();
        match self {
            Mark::Free | Mark::Data => word,
            Mark::Right => word.with_right(changed(word.right())),
            Mark::Both => Word::from_halves(changed(word.left()), changed(word.right())),
        }
    }
}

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
/// The marks are always right. An object heap has [`Heap::types`] too: its marks are what tracing
/// from its roots gives, its free words hold its garbage, and a collector must mark it afresh.
#[derive(Clone)]
pub struct Heap {
    /// The first page that may move.
    pub relpag: u32,
    /// The spaces, in the order of the plan.
    pub spaces: Vec<Space>,
    /// The modes and roots of an object heap. A marked heap has none.
    pub types: Option<Types>,
    words: Paged<Word>,
    /// The high and the low plane, side by side, up to the highest word that has been live.
    planes: Vec<[BitArray<usize>; 2]>,
}

const PLANE_BITS: usize = usize::BITS as usize;

impl Heap {
    /// A marked heap whose words are all free and zero.
    pub fn new(relpag: u32, spaces: Vec<Space>) -> Heap {
        Heap { relpag, spaces, types: None, words: Paged::default(), planes: Vec::new() }
    }

    /// The word at `addr`.
    #[inline]
    pub fn word(&self, addr: Addr) -> Word {
        self.words[addr]
    }

    /// The mark of the word at `addr`.
    #[inline]
    pub fn mark(&self, addr: Addr) -> Mark {
        match self.planes.get(addr.index() / PLANE_BITS) {
            Some(planes) => mark_in(planes, addr.index() % PLANE_BITS),
            None => Mark::Free,
        }
    }

    /// Stores a word and its mark.
    #[inline]
    pub fn set(&mut self, addr: Addr, word: Word, mark: Mark) {
        self.words[addr] = word;
        self.set_mark(addr, mark);
    }

    #[inline]
    pub(crate) fn set_mark(&mut self, addr: Addr, mark: Mark) {
        let (chunk, place) = (addr.index() / PLANE_BITS, addr.index() % PLANE_BITS);
        if chunk >= self.planes.len() {
            if !mark.is_live() {
                return;
            }
            self.planes.resize(chunk + 1, [BitArray::ZERO; 2]);
        }
        for (plane, is_set) in self.planes[chunk].iter_mut().zip(<[bool; 2]>::from(mark.planes())) {
            plane.data = plane.data & !(1 << place) | usize::from(is_set) << place;
        }
    }

    pub(crate) fn clear_marks(&mut self) {
        self.planes.clear();
    }

    /// The live words, roots included, ascending.
    #[inline]
    pub fn live(&self) -> impl Iterator<Item = (Addr, Word, Mark)> + '_ {
        LiveWords { heap: self, next_chunk: 0, places: 0 }
    }

    /// For each of memory's 512 pages, how many of its words are live.
    pub fn live_words_by_page(&self) -> Vec<u32> {
        let live_in = |[high, low]: &[BitArray<usize>; 2]| (high.data | low.data).count_ones();
        let pages = self.planes.chunks(PAGE_WORDS as usize / PLANE_BITS);
        let mut counts = Vec::from_iter(pages.map(|page| page.iter().map(live_in).sum()));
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
                owners[page as usize] = Some(index);
            }
        }
        owners
    }

    /// How many pages the spaces have in all.
    pub fn page_count(&self) -> usize {
        self.spaces.iter().map(|space| space.pages.len()).sum()
    }
}

#[inline]
fn mark_in([high, low]: &[BitArray<usize>; 2], place: usize) -> Mark {
    Mark::from_planes(high.data >> place & 1 == 1, low.data >> place & 1 == 1)
}

struct LiveWords<'h> {
    heap: &'h Heap,
    next_chunk: usize,
    /// The live words of the chunk before that one that are still to come.
    places: usize,
}

impl Iterator for LiveWords<'_> {
    type Item = (Addr, Word, Mark);

    #[inline]
    fn next(&mut self) -> Option<(Addr, Word, Mark)> {
        while self.places == 0 {
            let [high, low] = self.heap.planes.get(self.next_chunk)?;
            (self.places, self.next_chunk) = (high.data | low.data, self.next_chunk + 1);
        }
        let (chunk, place) = (self.next_chunk - 1, self.places.trailing_zeros() as usize);
        self.places &= self.places - 1;
        let addr = Addr::new((chunk * PLANE_BITS + place) as u32);
        Some((addr, self.heap.word(addr), mark_in(&self.heap.planes[chunk], place)))
    }
}

impl PartialEq for Heap {
    fn eq(&self, other: &Heap) -> bool {
        (self.relpag, &self.spaces, &self.types) == (other.relpag, &other.spaces, &other.types)
            && self.words == other.words
            && self.live().eq(other.live())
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
