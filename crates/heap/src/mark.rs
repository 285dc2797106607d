//! The mark on a word.

use halfword_pdp10::{Addr, Word};

/// What marking found a word to be: the four states of Conrad's double bitmap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Mark {
    /// Not reachable.
    #[default]
    Free,
    /// Live, with no pointer.
    Data,
    /// Live, with a pointer in the right half.
    Right,
    /// Live, with pointers in both halves.
    Both,
}

impl Mark {
    /// The mark with these bits in the high and the low plane of the bitmap.
    pub const fn from_planes(high: bool, low: bool) -> Mark {
        match (high, low) {
            (false, false) => Mark::Free,
            (false, true) => Mark::Data,
            (true, false) => Mark::Right,
            (true, true) => Mark::Both,
        }
    }

    /// Its bits in the high and the low plane.
    pub const fn planes(self) -> (bool, bool) {
        (matches!(self, Mark::Right | Mark::Both), matches!(self, Mark::Data | Mark::Both))
    }

    /// Whether the word is reachable.
    pub const fn is_live(self) -> bool {
        !matches!(self, Mark::Free)
    }

    /// The pointers that a word with this mark holds, left half first.
    #[inline]
    pub fn pointers(self, word: Word) -> impl Iterator<Item = Addr> {
        let left = (self == Mark::Both).then(|| Addr::new(word.left()));
        let right = self.planes().0.then(|| Addr::new(word.right()));
        left.into_iter().chain(right)
    }

    /// `word` with `change` applied to each of its pointers.
    pub fn map_pointers(self, word: Word, mut change: impl FnMut(Addr) -> Addr) -> Word {
        let mut changed = |half: u32| change(Addr::new(half)).get();
        match self {
            Mark::Free | Mark::Data => word,
            Mark::Right => word.with_right(changed(word.right())),
            Mark::Both => Word::from_halves(changed(word.left()), changed(word.right())),
        }
    }
}
