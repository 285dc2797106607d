//! The words of a binary file, and why a reader cannot make a program of them.

use super::Packing;
use crate::{MEMORY_WORDS, Word};

/// A file seen through one packing.
#[derive(Clone, Copy)]
pub(super) struct Words<'a> {
    pub bytes: &'a [u8],
    pub packing: Packing,
}

impl Words<'_> {
    /// The word at `index`; `wanted` says what it was to be.
    pub fn get(self, index: usize, wanted: impl std::fmt::Display) -> Result<Word, Fault> {
        let size = self.packing.word_bytes();
        let offset = index.saturating_mul(size);
        let rest = self.bytes.get(offset..).unwrap_or_default();
        // Archives drop the NULs that pad the last word in ascii packing, as they would a text's.
        let is_trimmed = self.packing == Packing::Ascii && !rest.is_empty();
        let Some(chunk) = rest.get(..size).or(is_trimmed.then_some(rest)) else {
            let cause = format!("the file ends before {wanted}; it is cut short, or is no program");
            let fault = self.fault(index, cause);
            return Err(Fault { offset: self.bytes.len(), ..fault });
        };
        let word = self.packing.decode_strictly(chunk);
        word.ok_or_else(|| self.fault(index, "these bytes are not a 36-bit word".to_owned()))
    }

    /// Every word of a file that is no longer than memory.
    pub fn all(self) -> Result<Vec<Word>, Fault> {
        let count = self.bytes.len().div_ceil(self.packing.word_bytes());
        let words = (0..count).map(|index| match index {
            MEMORY_WORDS => Err(self.fault(index, "the file is longer than memory".to_owned())),
            _ => self.get(index, "the end of its last word"),
        });
        words.collect()
    }

    /// A fault in the word at `index`.
    pub fn fault(self, index: usize, cause: String) -> Fault {
        let offset = index.saturating_mul(self.packing.word_bytes());
        Fault { offset, packing: self.packing, began_well: index > 0, cause }
    }
}

/// Why the file is no program in one packing.
pub(super) struct Fault {
    pub offset: usize,
    pub packing: Packing,
    /// Whether the first word could open a program.
    pub began_well: bool,
    pub cause: String,
}
