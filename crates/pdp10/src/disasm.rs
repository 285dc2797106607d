//! Words as MACRO-10 text that assembles to the same words.
//!
//! ```
//! use halfword_pdp10::{Word, disasm};
//!
//! assert_eq!(disasm::instruction(Word::from_halves(0o200057, 0o777777)), "MOVE 1,-1(17)");
//! assert_eq!(disasm::instruction(Word::from_halves(0o3, 0o1000)), "3,,1000");
//! ```

mod instruction;
mod listing;
mod symbols;

pub use listing::listing;
pub use symbols::Symbols;

use crate::Word;

/// `word` as an instruction, or as `left,,right` if it is none. [`Symbols::instruction`] adds names.
pub fn instruction(word: Word) -> String {
    Symbols::default().instruction(word)
}
