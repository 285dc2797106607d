//! What a heap's memory holds besides the heap, and how often it is collected there.

mod memory;
mod mutator;

use std::collections::BTreeSet;
use std::sync::Arc;

use halfword_pdp10::Word;

/// The most collections that a heap may ask for.
pub const MAX_COLLECTIONS: u32 = 100;

/// The circumstances of a heap. By default it is collected once, in memory that is otherwise zero.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Life {
    /// The parts of memory that hold junk as the first collection begins.
    pub junk: BTreeSet<Region>,
    /// How often it is to be collected. Between collections the host allocates from the free
    /// lists, and changes and drops pointers.
    pub collections: u32,
    /// Chooses the junk and those changes.
    pub seed: u32,
    /// The collections that it has had already.
    earlier: u32,
    /// All of memory as the last of those left it, if that has been kept.
    leftovers: Option<Arc<[Word]>>,
}

/// A part of memory whose contents the ROM interface does not define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Region {
    /// The words of a space that are in no object.
    Free,
    /// The pages from RELPAG up that no space owns.
    Unused,
    /// The collector's variables, and the cells that it is to set, but for LACKS.
    Variables,
    /// The control stack.
    Stack,
    /// SCRATCH.
    Scratch,
    /// The bitmap of an object heap.
    Bitmap,
}

impl Region {
    /// Every region.
    pub const ALL: &'static [Region] = &[
        Region::Free,
        Region::Unused,
        Region::Variables,
        Region::Stack,
        Region::Scratch,
        Region::Bitmap,
    ];

    /// Its name in a `junk` line.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Default for Life {
    fn default() -> Life {
        Life { junk: BTreeSet::new(), collections: 1, seed: 0, earlier: 0, leftovers: None }
    }
}

impl Life {
    /// How many collections the heap has had already, in the same memory.
    pub fn earlier(&self) -> u32 {
        self.earlier
    }

    /// Keeps the `memory` that those left, so that the next can be loaded afresh.
    #[doc(hidden)]
    pub fn keep_leftovers(&mut self, memory: &[Word]) {
        self.leftovers = Some(memory.into());
    }
}
