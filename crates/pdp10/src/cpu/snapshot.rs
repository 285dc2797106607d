//! Saved states that share their unchanged pages.

use std::fmt;
use std::sync::Arc;

use super::Machine;
use super::memory::{PAGE, Registers, same_words};
use crate::{Addr, Word};

/// Every page of memory, in order.
pub(super) type Pages = Arc<[Arc<[Word]>]>;

/// Memory, the PC, the flags and the counters at one moment. Cloning one copies no memory.
#[derive(Clone)]
pub struct Snapshot {
    pages: Pages,
    registers: Registers,
    added_bytes: usize,
}

impl Snapshot {
    /// How many instructions had finished.
    pub fn instructions(&self) -> u64 {
        self.registers.instructions
    }

    /// The word that `addr` held.
    pub fn read(&self, addr: Addr) -> Word {
        self.pages[addr.index() / PAGE][addr.index() % PAGE]
    }

    /// The host memory that taking this snapshot allocated, for keeping within a budget.
    pub fn added_bytes(&self) -> usize {
        self.added_bytes
    }
}

impl fmt::Debug for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Snapshot")
            .field("pc", &self.registers.pc)
            .field("instructions", &self.instructions())
            .finish_non_exhaustive()
    }
}

impl Machine {
    /// Saves the state. It costs 8 KB, and 4 KB for each page that differs from the last snapshot
    /// that this machine took or restored. Pages are compared here, so running tracks nothing.
    pub fn snapshot(&mut self) -> Snapshot {
        let zeros: Arc<[Word]> = Arc::new([Word::ZERO; PAGE]);
        let mut added_bytes = 0;
        let share_or_copy = |(number, words): (usize, &[Word])| {
            let earlier = self.last_snapshot.as_ref().map_or(&zeros, |pages| &pages[number]);
            if same_words(words, earlier) {
                return Arc::clone(earlier);
            }
            added_bytes += size_of_val(words);
            Arc::from(words)
        };
        let pages: Pages =
            self.state.words.chunks_exact(PAGE).enumerate().map(share_or_copy).collect();
        added_bytes += size_of_val(&*pages);
        self.last_snapshot = Some(Arc::clone(&pages));
        Snapshot { pages, registers: self.state.registers, added_bytes }
    }

    /// Returns to a state that any machine saved. Protection, breakpoints and the pushdown trap
    /// stay as they are now.
    pub fn restore(&mut self, snapshot: &Snapshot) {
        for (number, page) in (0..).zip(snapshot.pages.iter()) {
            let first = Addr::of_page(number);
            if !same_words(&self.state.words[first.index()..][..PAGE], page) {
                self.state.deposit_block(first, page);
            }
        }
        self.state.registers = snapshot.registers;
        self.last_snapshot = Some(Arc::clone(&snapshot.pages));
    }
}
