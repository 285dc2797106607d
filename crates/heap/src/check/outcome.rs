//! What the checker is given, and what it finds.

use halfword_pdp10::{Addr, Word};

use crate::Heap;

/// What a collector left behind, as read from its memory.
#[derive(Clone, Debug)]
pub struct Collected<'a> {
    /// All of memory.
    pub memory: &'a [Word],
    /// For each space, its pages, ascending. No page is in two spaces.
    pub pages: Vec<Vec<u32>>,
    /// For each space, its free blocks as first address and size, ascending, on its own pages
    /// and not overlapping.
    pub free_blocks: Vec<Vec<(Addr, u32)>>,
}

/// A collection that the checker found right.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Checked {
    /// The collected heap, with its marks carried over and no reserves.
    pub heap: Heap,
    /// Each live word's old and new address, ascending by the old.
    pub moves: Vec<(Addr, Addr)>,
    /// Whether each space's live words are in the order that they had.
    pub order_kept: bool,
}

/// The first thing that the checker found wrong.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Violation {
    /// What is wrong, as a sentence without its full stop.
    pub message: String,
    /// The word of the collected heap that shows it, if one does.
    pub at: Option<Addr>,
}

impl Violation {
    pub(super) fn at(addr: Addr, message: String) -> Violation {
        Violation { message, at: Some(addr) }
    }

    pub(super) fn general(message: String) -> Violation {
        Violation { message, at: None }
    }
}
