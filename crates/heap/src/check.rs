//! The graph checker.
//!
//! It pairs each live word of the heap with a word that the collector left in use, then confirms
//! that the pairing carries data and pointers over. It does not predict where a word should go, so
//! it judges any collector, and it shares no code with one.

mod by_graph;
mod by_rank;
mod outcome;
mod pairing;

pub use self::outcome::{Checked, Collected, Violation};
use self::pairing::Pairing;
use crate::Heap;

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
    pairing.check_pointers()?;
    pairing.check_leaks()?;
    check_reserves(before, after)?;
    Ok(pairing.checked())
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
