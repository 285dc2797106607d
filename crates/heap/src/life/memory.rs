//! Fills the memory that the ROM interface leaves undefined.

use std::ops::Range;
use std::sync::LazyLock;

use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use super::Region;
use crate::layout::{self, LAST_HEAP_PAGE};
use crate::{Dice, Heap, Paged};

const PAGE: usize = PAGE_WORDS as usize;
static ZEROS: [Word; PAGE] = [Word::ZERO; PAGE];

/// Junk repeats after this many words. It is a prime, so that no two tables hold the same.
const PERIOD: usize = 4099;

/// A period of junk and a page more. Saved heaps rely on it, so it never changes.
static JUNK: LazyLock<Vec<Word>> = LazyLock::new(|| {
    let mut dice = Dice::new(0);
    // Besides noise it has what a collector may take for a count, a flag, an address or a mode.
    let mut half = || match dice.below(7) {
        0 => 0,
        1 => 0o777777,
        2 => dice.between(1, 7),
        3 => dice.between(PAGE_WORDS, 6 * PAGE_WORDS),
        4 => layout::MODES.get() + dice.below(16),
        _ => dice.below(1 << 18),
    };
    let words = std::iter::repeat_with(|| Word::from_halves(half(), half()));
    let mut junk = Vec::from_iter(words.filter(|&word| word != Word::ZERO).take(PERIOD));
    junk.extend_from_within(..PAGE);
    junk
});

impl Heap {
    /// The words that the ROM interface leaves undefined for this heap, ascending.
    #[doc(hidden)]
    pub fn undefined_words(&self) -> Vec<(Region, Range<usize>)> {
        let (owners, mut ranges) = (self.page_owners(), Vec::new());
        let mut defined = self.extents().into_iter().peekable();
        for page in 1..=LAST_HEAP_PAGE {
            let (mut at, end) = (page as usize * PAGE, (page as usize + 1) * PAGE);
            if owners[page as usize].is_none() {
                ranges.extend((page >= self.relpag).then_some((Region::Unused, at..end)));
                continue;
            }
            while at < end {
                while defined.next_if(|extent| extent.end <= at).is_some() {}
                let next = defined.peek().cloned().unwrap_or(end..end);
                ranges.extend((at < next.start).then(|| (Region::Free, at..next.start.min(end))));
                at = next.end;
            }
        }
        let between = |first: Addr, end: Addr| first.index()..end.index();
        ranges.extend([
            (Region::Variables, between(layout::MAXPAG, layout::PDL)),
            (Region::Stack, between(layout::PDL, layout::VARIABLES)),
            (Region::Variables, between(layout::VARIABLES, layout::SCRATCH)),
            (Region::Scratch, between(layout::SCRATCH, layout::LOMAP)),
        ]);
        let bitmap = (Region::Bitmap, layout::LOMAP.index()..MEMORY_WORDS);
        ranges.extend(self.types.is_some().then_some(bitmap));
        ranges
    }

    /// Its objects, garbage included, or else its live words. They ascend.
    fn extents(&self) -> Vec<Range<usize>> {
        match self.types.as_ref().and_then(|types| types.declared.objects.as_ref()) {
            Some(all) => {
                all.iter().map(|it| it.addr.index()..it.addr.index() + it.size as usize).collect()
            }
            None => self.live().map(|(addr, ..)| addr.index()..addr.index() + 1).collect(),
        }
    }

    /// Gives `store` all of memory but the ROM, in blocks that do not cross a page. `clean` is this
    /// heap's image with no junk. What an earlier collection left is not given, unless it was kept.
    #[doc(hidden)]
    pub fn lay_out(&self, clean: &Paged<Word>, mut store: impl FnMut(Addr, &[Word])) {
        let life = &self.life;
        let mut give = |range: Range<usize>, region: Option<Region>| {
            let mut at = range.start;
            while at < range.end {
                let (addr, length) = (Addr::new(at as u32), (PAGE - at % PAGE).min(range.end - at));
                let words = match (region, &life.leftovers) {
                    (Some(_), Some(leftovers)) => &leftovers[at..],
                    (Some(_), None) if life.earlier > 0 => return,
                    (Some(region), None) if life.junk.contains(&region) => {
                        &JUNK[(at + life.seed as usize % PERIOD * 61) % PERIOD..]
                    }
                    _ => &clean.page(addr.page()).unwrap_or(&ZEROS)[at % PAGE..],
                };
                if !(layout::ROM..layout::TYPES).contains(&addr) {
                    store(addr, &words[..length]);
                }
                at += length;
            }
        };
        let mut done = 0;
        for (region, range) in self.undefined_words() {
            give(done..range.start, None);
            done = range.end;
            give(range, Some(region));
        }
        give(done..MEMORY_WORDS, None);
    }
}
