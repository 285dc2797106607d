//! The collectors that Conrad's is raced against.
//!
//! Most begin with his mark, sweep and plan. Those that slide do so within each space's own pages,
//! while giving every pointer its final value, and end with his shuffle and fixup.

pub(crate) mod cheney;
pub(crate) mod compressor;
pub(crate) mod depth_first;
mod fragments;
pub(crate) mod haddon_waite;
pub(crate) mod hashed_table;
pub(crate) mod jonkers;
pub(crate) mod jonkers2;
pub(crate) mod lisp2;
pub(crate) mod mark_sweep;
pub(crate) mod morris;
pub(crate) mod morris_blocks;
pub(crate) mod threaded_mark;
mod tracing;
pub(crate) mod two_finger;
pub(crate) mod wegbreit;

use halfword_pdp10::PAGE_WORDS;

const PAGES_FOR_RESERVES: &str = "enough unused pages for the reserves";

/// The pages that hold this many `words`, which may be fewer than none.
fn pages_for(words: i64) -> u64 {
    words.max(0).unsigned_abs().div_ceil(PAGE_WORDS.into())
}
