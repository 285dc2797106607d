//! The limits that every heap keeps to, however it is made.

use halfword_pdp10::{Addr, PAGE_WORDS};

use crate::layout::{LAST_HEAP_PAGE, MAX_MODES};

/// The words on all the pages that spaces may own.
pub const MAX_WORDS: u32 = LAST_HEAP_PAGE * PAGE_WORDS;
/// The largest reserve either way. The plan's sums of 64 of them stay within a word.
pub const MAX_RESERVE: i64 = (1 << 27) - 1;
/// The addresses below this are registers.
pub const ACCUMULATORS: u32 = 0o20;
/// Where an object heap's roots begin. TOPS-10 keeps a job's own data below this.
pub const FIRST_ROOT: Addr = Addr::new(0o140);
/// The roots fill the rest of page 0 at most.
pub const MAX_ROOTS: usize = PAGE_WORDS as usize - FIRST_ROOT.index();
/// The longest name of a space, a mode, a field or an object.
pub const MAX_NAME_CHARS: usize = 64;
pub const BUILT_IN_MODES: usize = 8;
/// One place is kept for the mode of the roots.
pub const MAX_DECLARED_MODES: usize = MAX_MODES - BUILT_IN_MODES - 1;
pub const MAX_FIELDS: usize = 256;
pub const MAX_NESTING: u32 = 32;
