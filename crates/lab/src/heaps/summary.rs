//! A heap in figures.

use halfword_heap::{Heap, Space};
use halfword_pdp10::Addr;
use serde::Serialize;

/// A heap in figures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Summary<'h> {
    /// `object` or `marked`.
    pub form: &'static str,
    /// Pages are octal text, as they are in heap files.
    pub relpag: String,
    /// The live words that are in no space.
    pub roots: usize,
    /// All the spaces together.
    #[serde(flatten)]
    pub total: Counts,
    /// Each space.
    pub spaces: Vec<SpaceSummary<'h>>,
}

/// One space in figures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct SpaceSummary<'h> {
    /// Its name.
    pub name: &'h str,
    /// The mode of all its objects, if they have one.
    pub mode: Option<&'h str>,
    /// Its pages, in octal.
    pub page_numbers: Vec<String>,
    /// The words that must be free after a collection.
    pub reserve: i64,
    /// What it holds.
    #[serde(flatten)]
    pub counts: Counts,
}

/// What some pages hold.
#[derive(Clone, Copy, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Counts {
    /// Pages.
    pub pages: usize,
    /// Those below RELPAG, which cannot move.
    pub fixed_pages: usize,
    /// Words that are live.
    pub live_words: usize,
    /// Words that are not.
    pub free_words: usize,
    /// Runs of free words, as a sweep would find them.
    pub holes: usize,
    /// Half words marked as pointers, NIL included.
    pub pointers: usize,
}

impl Counts {
    fn add(&mut self, heap: &Heap, space: &Space) {
        self.pages += space.pages.len();
        self.fixed_pages += space.pages.partition_point(|&page| page < heap.relpag);
        let mut hole_end = None;
        for addr in space.addresses() {
            let mark = heap.mark(addr);
            if mark.is_live() {
                self.live_words += 1;
                self.pointers += mark.pointers(heap.word(addr)).count();
            } else {
                self.free_words += 1;
                let continues = hole_end.replace(addr + 1) == Some(addr);
                self.holes += usize::from(!continues || addr == Addr::of_page(heap.relpag));
            }
        }
    }
}

/// The figures of `heap`, by space and in all.
pub fn summarise(heap: &Heap) -> Summary<'_> {
    let mut total = Counts::default();
    let mut spaces = Vec::new();
    for (index, space) in heap.spaces.iter().enumerate() {
        let mut counts = Counts::default();
        counts.add(heap, space);
        total.add(heap, space);
        let types = heap.types.as_ref();
        spaces.push(SpaceSummary {
            name: &space.name,
            mode: types.and_then(|types| Some(&*types.modes[types.space_modes[index]?.0].name)),
            page_numbers: space.pages.iter().map(|page| format!("{page:o}")).collect(),
            reserve: space.reserve,
            counts,
        });
    }
    Summary {
        form: if heap.types.is_some() { "object" } else { "marked" },
        relpag: format!("{:o}", heap.relpag),
        roots: heap.live().count() - total.live_words,
        total,
        spaces,
    }
}
