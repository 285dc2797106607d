//! Where things lie in the machine: the Rust side of `asm/common/interface.mac`.
//!
//! | Addresses | Contents | The guest may write |
//! |---|---|---|
//! | 000020-000777 | roots | the roots |
//! | 001000-677777 | heap pages | all but the gaps between roots below RELPAG |
//! | 700000-713777 | the ROM | no |
//! | 714000-717777 | mode descriptors | no |
//! | 720000-777777 | QMAP, tables, workspace, bitmap | yes |

use halfword_pdp10::{Addr, Word};

/// The last page that a space may own.
pub const LAST_HEAP_PAGE: u32 = 0o677;
/// The most spaces that the tables hold.
pub const MAX_SPACES: usize = 0o100;
/// The most modes, the built-in ones and the roots' own included.
pub const MAX_MODES: usize = 0o700;
/// The room for all modes' layouts: a word for each run, and one to end each mode.
pub const MAX_LAYOUT_WORDS: usize = 0o3000;

/// The first word of the ROM.
pub const ROM: Addr = Addr::new(0o700000);
/// A descriptor for each space. Its address is the space's type code.
pub const TYPES: Addr = Addr::new(0o714000);
/// A descriptor for each mode, `layout,,kind`.
pub const MODES: Addr = Addr::new(0o714100);
/// The layouts: runs of `count,,mark`, each list ended by zero.
pub const LAYOUTS: Addr = Addr::new(0o715000);

/// A [`QmapEntry`] for each page. Everything from here up is writable.
pub const QMAP: Addr = Addr::new(0o720000);
/// For each space, `first page,,type code`.
pub const SMCODE: Addr = Addr::new(0o721000);
/// For each space, the address of its first free block. A block begins `size,,link`.
pub const SMHEAD: Addr = Addr::new(0o721100);
/// For each space, its count of free words.
pub const SMFREE: Addr = Addr::new(0o721200);
/// For each space, `-planned pages,,planned first page`.
pub const SMPLAN: Addr = Addr::new(0o721300);
/// For each space, its reserve.
pub const SMREQS: Addr = Addr::new(0o721400);

/// The number of spaces.
pub const NSPACE: Addr = Addr::new(0o721500);
/// The first page that may move.
pub const RELPAG: Addr = Addr::new(0o721501);
/// The highest page of any space, and at least RELPAG - 1.
pub const HIPAGE: Addr = Addr::new(0o721502);
/// The highest page that the plan may use.
pub const TOPPAG: Addr = Addr::new(0o721503);
/// A REF to the roots, or zero if there are none.
pub const ROOTS: Addr = Addr::new(0o721504);
/// Nonzero if the bitmap is already filled in.
pub const MARKED: Addr = Addr::new(0o721505);
/// The fewest words that a directory entry should span: a power of two, up to a page.
pub const GRAIN: Addr = Addr::new(0o721506);
/// Set by the collector: how many pages short the plan fell, or zero.
pub const LACKS: Addr = Addr::new(0o721507);
/// Set by the plan: the highest page in use after compaction.
pub const MAXPAG: Addr = Addr::new(0o721510);
/// Set with the directory: the words that one entry spans.
pub const DIRNUM: Addr = Addr::new(0o721511);
/// Set with the directory: its number of entries.
pub const DIRSIZ: Addr = Addr::new(0o721512);

/// The control stack, of 128 words.
pub const PDL: Addr = Addr::new(0o721600);
/// Three pages for a ROM's own variables.
pub const VARIABLES: Addr = Addr::new(0o722000);
/// Fifteen pages for a collector's large tables.
pub const SCRATCH: Addr = Addr::new(0o725000);
/// The directory, `factor,,link` for every DIRNUM words of memory.
pub const DIRLOC: Addr = SCRATCH;
/// The most entries that the directory may have.
pub const MAX_DIRECTORY_WORDS: u32 = 2048;
/// The value of [`GRAIN`] unless another is asked for. A finer one costs more to build than it
/// saves. A large heap gets the finest that fits.
pub const DEFAULT_GRAIN: u32 = 32;

/// The bitmap's low plane: set for a live word with no pointer, or with two.
pub const LOMAP: Addr = Addr::new(0o744000);
/// The bitmap's high plane: set for a word with a pointer.
pub const HIMAP: Addr = Addr::new(0o762000);
/// Each word of a plane covers this many heap words, from its sign bit down.
pub const BITS_PER_MAP_WORD: u32 = 32;

/// The link that ends a free list. It is above every heap address.
pub const END_OF_LIST: Addr = Addr::new(0o777777);

/// The offset in either plane of the word that holds `addr`'s bit, and that bit.
pub fn bitmap_bit(addr: Addr) -> (u32, u64) {
    (addr.get() / BITS_PER_MAP_WORD, 1 << (35 - addr.get() % BITS_PER_MAP_WORD))
}

/// One word of the QMAP: 9, 9 and 18 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct QmapEntry {
    /// While shuffling, TO: the page that this one's contents go to. Otherwise zero.
    pub to: u32,
    /// LINK: the space's next page, or zero. While shuffling, FROM: the page that fills this one.
    pub link: u32,
    /// TYPE: the type code of the page's space, or zero for an unused page.
    pub code: u32,
}

impl From<Word> for QmapEntry {
    fn from(word: Word) -> QmapEntry {
        QmapEntry { to: word.left() >> 9, link: word.left() & 0o777, code: word.right() }
    }
}

impl From<QmapEntry> for Word {
    fn from(entry: QmapEntry) -> Word {
        Word::from_halves(entry.to << 9 | entry.link, entry.code)
    }
}

/// The right half of a descriptor.
pub mod kind {
    /// A space with no mode. Kinds 1 to 3 are one-word modes, whose kind is their mark.
    pub const NONE: u32 = 0;
    /// The layout, once.
    pub const STRUCT: u32 = 4;
    /// A header, then the layout until the header's total is reached.
    pub const HEADED: u32 = 5;
    /// An atom.
    pub const ATOM: u32 = 6;
    /// Compiled code.
    pub const CEXPR: u32 = 7;
}
