//! The two halves of a word.

use halfword_heap::{Half, Mark};
use halfword_pdp10::Word;

pub const HALVES: [Half; 2] = [Half::Left, Half::Right];

pub fn half_of(word: Word, half: Half) -> u32 {
    if half == Half::Left { word.left() } else { word.right() }
}

pub fn other(half: Half) -> Half {
    if half == Half::Left { Half::Right } else { Half::Left }
}

pub fn is_pointer(mark: Mark, half: Half) -> bool {
    mark == Mark::Both || mark == Mark::Right && half == Half::Right
}
