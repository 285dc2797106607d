//! Where ECL(7-2-79) keeps things. The names are those of its own symbol table, where it has one.

use std::ops::RangeInclusive;

use halfword_pdp10::Addr;

/// The compactor's entry.
pub const CGC: Addr = Addr::new(0o401746);
/// The one instruction that calls it.
pub const CALL_OF_CGC: Addr = Addr::new(0o406231);
/// The instruction with which it steps on to the last three pointers of a path's block.
pub const PATH_STEP: Addr = Addr::new(0o402272);
/// That step as it should be. The original's is one more.
pub const RIGHT_PATH_STEP: u32 = 5;
/// Where it gives up, if the plan does not fit in core.
pub const CGC_ABORT: Addr = Addr::new(0o402026);
/// Where it returns. Collections that do not compact pass here too.
pub const AFTER_CGC: Addr = Addr::new(0o406232);
/// The compactor's phases by our names for them, each with its first instruction and its purpose.
pub const PHASES: [(&str, Addr, &str); 6] = [
    ("plan", CGC, "Reverse the free lists, and choose each space's origin and pages"),
    ("directory", Addr::new(0o401755), "Store in each hole how far the words above move"),
    ("relocate", Addr::new(0o401756), "Add its target's factor to every pointer"),
    ("slide", Addr::new(0o401760), "Slide each space's live words down its pages"),
    ("shuffle", Addr::new(0o401761), "Move whole pages to where the plan wants them"),
    ("fixup", Addr::new(0o401762), "Make the QMAP and the free lists true again"),
];
/// The trap handler.
pub const ECLAPR: Addr = Addr::new(0o411766);
/// The handler's last call, which enables the trap again just before it resumes.
pub const TRAP_REENABLE: Addr = Addr::new(0o412011);

/// The local UUO being served, and a word that its handlers use.
pub const UUO_STATE: [Addr; 2] = [Addr::new(0o40), Addr::new(0o715)];

/// Milliseconds spent collecting.
pub const TOTGCT: Addr = Addr::new(0o666);
/// Collections so far.
pub const NUMGC: Addr = Addr::new(0o673);
/// Compactions so far.
pub const NUMCGC: Addr = Addr::new(0o674);
/// The FREEBIE count, in pages.
pub const FREEPAGES: Addr = Addr::new(0o700);
/// The freebies left.
pub const FREECOUNT: Addr = Addr::new(0o701);

/// The spaces in the order of the plan. ECL numbers them from -5.
pub const SPACES: [&str; 12] = [
    "IOBUF", "NSTACK", "CSTACK", "VSTACK", "STACKS", "ATOM", "DDB", "REAL", "REF", "DTPR", "INT",
    "UHEAP",
];
/// The position in [`SPACES`] of space 0.
pub const SPACE_ZERO: u32 = 5;

/// For each of 256 pages, `next page of the space,,type code`.
pub const QMAP: Addr = Addr::new(0o144);
/// How many pages the QMAP covers.
pub const QMAP_PAGES: u32 = 0o400;
/// For each space from the first, its first free block. A block begins `size,,next`.
pub const SMHEAD: Addr = Addr::new(0o1004 - SPACE_ZERO);
/// For each space, its free words.
pub const SMFREE: Addr = Addr::new(0o1041 - SPACE_ZERO);
/// For each space, the signed number of extra words wanted. The plan makes it `-pages,,first page`.
pub const SMREQS: Addr = Addr::new(0o1055 - SPACE_ZERO);
/// For each space, `first page,,type code`.
pub const SMCODE: Addr = Addr::new(0o1076 - SPACE_ZERO);
/// `words,,space` of the request that began the collection.
pub const SMRQST: Addr = Addr::new(0o632);
/// The first page that may move.
pub const RELPAG: Addr = Addr::new(0o657);
/// The last page in core, once the plan is made.
pub const HIPAGE: Addr = Addr::new(0o654);
/// The last page that is planned.
pub const MAXPAG: Addr = Addr::new(0o655);
/// In its right half, the directory: `factor,,next hole` for each DIRNUM words.
pub const DIRLOC: Addr = Addr::new(0o650);
/// The words that a directory entry spans.
pub const DIRNUM: Addr = Addr::new(0o652);
/// The directory's entries.
pub const DIRSIZ: Addr = Addr::new(0o653);
/// The type code of a page that holds the marker's stacks, or the directory.
pub const MARKER_PAGE: u32 = 0o401006;
/// That of a page of the bitmap.
pub const BITMAP_PAGE: u32 = 0o401007;
/// In its right half, the bitmap's low plane: a bit for each word, 36 to a word.
pub const BMAPE: Addr = Addr::new(0o635);
/// The low plane's last word.
pub const BMPEND: Addr = Addr::new(0o640);
/// In its right half, the high plane.
pub const HBMPE: Addr = Addr::new(0o641);

/// The head of the ring of paths, which are ECL's processes.
pub const PTHRNG: Addr = Addr::new(0o772);
/// The head of the chain of hash tables.
pub const HSHLST: Addr = Addr::new(0o712);
/// Words whose right halves are relocated although the bitmap does not mark them.
pub const UNMARKED_ROOTS: [RangeInclusive<u32>; 2] = [0o611..=0o624, 0o766..=0o772];
/// In a path's stack block, the offset of a pointer in a left half.
pub const BLOCK_LEFT: u32 = 0o3;
/// The offsets of pointers in right halves.
pub const BLOCK_RIGHT: [u32; 7] = [0o4, 0o5, 0o6, 0o7, 0o13, 0o21, 0o23];
/// The offsets of negated pointers in right halves.
pub const BLOCK_NEGATED: [u32; 4] = [0o10, 0o11, 0o12, 0o22];

/// The compactor's working storage, which no result depends on: the accumulators, the UUO words,
/// where a Ctrl-C came (130 and 716), its variables, its clock, and its private stacks.
pub const WORKING_STORAGE: [RangeInclusive<u32>; 7] = [
    0o0..=0o17,
    0o40..=0o40,
    0o130..=0o130,
    0o645..=0o655,
    0o670..=0o671,
    0o715..=0o716,
    0o1260..=0o1321,
];
/// The size of core and the count of compactions, of which a heap says nothing.
pub const ACCOUNTS: [u32; 4] = [0o44, 0o120, 0o674, 0o707];
