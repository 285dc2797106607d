//! The graph checker.
//!
//! It pairs each live word of the heap with a word that the collector left in use, then confirms
//! that the pairing carries data and pointers over. It does not predict where a word should go, so
//! it judges any collector, and it shares no code with one.

mod by_graph;
mod by_rank;
mod pairing;

use halfword_pdp10::{Addr, Word};

use self::pairing::Pairing;
use crate::Heap;
use crate::threads::{PAGES_WORTH_A_THREAD, side_by_side};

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
    fn at(addr: Addr, message: String) -> Violation {
        Violation { message, at: Some(addr) }
    }

    fn general(message: String) -> Violation {
        Violation { message, at: None }
    }
}

/// Confirms that `after` holds just what was reachable in `before`.
///
/// A marked heap has no objects to follow, so each space must keep its words in order. An object
/// heap may be rearranged within each space. In both, words below RELPAG stay where they are, and
/// each space has as many free words as its reserve asks.
pub fn check(before: &Heap, after: &Collected<'_>) -> Result<Checked, Violation> {
    let mut pairing = Pairing::new(before, after)?;
    match &before.types {
        Some(types) => by_graph::pair(&mut pairing, types)?,
        None => by_rank::pair(&mut pairing)?,
    }
    let confirm = || {
        pairing.check_pointers()?;
        pairing.check_leaks()?;
        check_reserves(before, after)?;
        Ok(pairing.checked())
    };
    let is_large = before.page_count() >= PAGES_WORTH_A_THREAD;
    let (checked, types) = side_by_side(is_large, confirm, || pairing.moved_types());
    let mut checked: Checked = checked?;
    checked.heap.types = types;
    Ok(checked)
}

fn check_reserves(before: &Heap, after: &Collected<'_>) -> Result<(), Violation> {
    for (space, blocks) in before.spaces.iter().zip(&after.free_blocks) {
        let room: i64 = blocks.iter().map(|&(_, size)| i64::from(size)).sum();
        if room < space.reserve {
            let (name, reserve) = (&space.name, space.reserve);
            return Err(Violation::general(format!(
                "space {name} has room for {room} words, short of its reserve of {reserve}"
            )));
        }
    }
    Ok(())
}
