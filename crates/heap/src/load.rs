//! Lays a heap out in memory, as a collector expects to find it.

use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use crate::layout::{self, QmapEntry, kind};
use crate::{Heap, Mark, Paged, Run, Shape, Types};

/// All of memory but the ROM, as it is when a collection of `heap` begins.
///
/// A marked heap comes with its bitmap. An object heap comes with its modes, its roots and its
/// garbage, and an empty bitmap. The rest is zero, unless the heap's [life](crate::Life) says more.
pub fn initial_memory(heap: &Heap) -> Vec<Word> {
    let mut memory = vec![Word::ZERO; MEMORY_WORDS];
    for (page, words) in initial_pages(heap).pages() {
        memory[Addr::of_page(page).index()..][..words.len()].copy_from_slice(words);
    }
    memory
}

/// The same as [`initial_memory`], at a cost that follows the heap's size.
pub fn initial_pages(heap: &Heap) -> Paged<Word> {
    let clean = clean_pages(heap);
    if heap.life.junk.is_empty() && heap.life.earlier() == 0 {
        return clean;
    }
    let mut memory = Paged::default();
    heap.lay_out(&clean, |first, words| {
        let offset = (first.get() % PAGE_WORDS) as usize;
        memory.page_mut(first.page())[offset..][..words.len()].copy_from_slice(words);
    });
    memory
}

/// As [`initial_pages`], with no junk and nothing left from an earlier collection.
pub fn clean_pages(heap: &Heap) -> Paged<Word> {
    let mut memory = Image(Paged::default());
    let pages = heap.spaces.iter().flat_map(|space| &space.pages).copied();
    let highest_page = pages.fold(heap.relpag - 1, u32::max);
    for (page, words) in heap.words().pages().take_while(|&(page, _)| page <= highest_page) {
        *memory.0.page_mut(page) = *words;
    }
    memory.set_number(layout::NSPACE, heap.spaces.len() as u32);
    memory.set_number(layout::RELPAG, heap.relpag);
    memory.set_number(layout::HIPAGE, highest_page);
    memory.set_number(layout::TOPPAG, heap.last_page);
    memory.set_number(layout::GRAIN, layout::DEFAULT_GRAIN);
    memory.describe_spaces(heap);
    match &heap.types {
        Some(types) => memory.describe_modes(types),
        None => memory.fill_bitmap(heap),
    }
    memory.0
}

struct Image(Paged<Word>);

impl Image {
    fn set(&mut self, addr: Addr, word: Word) {
        self.0[addr] = word;
    }

    fn set_number(&mut self, addr: Addr, number: u32) {
        self.set(addr, Word::new(number.into()));
    }

    fn describe_spaces(&mut self, heap: &Heap) {
        for (index, space) in (0..).zip(&heap.spaces) {
            let code = (layout::TYPES + index).get();
            let mut link = 0;
            for &page in space.pages.iter().rev() {
                self.set(layout::QMAP + page, QmapEntry { to: 0, link, code }.into());
                link = page;
            }
            self.set(layout::SMCODE + index, Word::from_halves(link, code));
            self.set(layout::SMREQS + index, Word::from_signed(space.reserve));
        }
    }

    fn fill_bitmap(&mut self, heap: &Heap) {
        self.set_number(layout::MARKED, 1);
        for (addr, _, mark) in heap.live() {
            let (offset, bit) = layout::bitmap_bit(addr);
            let (high, low) = mark.planes();
            for (plane, is_set) in [(layout::HIMAP, high), (layout::LOMAP, low)] {
                let word = &mut self.0[plane + offset];
                *word = Word::new(word.bits() | if is_set { bit } else { 0 });
            }
        }
    }

    fn describe_modes(&mut self, types: &Types) {
        let mut next_layout = layout::LAYOUTS;
        let roots = types.roots.map(|(mode, _)| mode.0 as u32);
        for (index, mode) in (0..).zip(&types.modes) {
            let (kind, runs): (u32, &[Run]) = match &mode.shape {
                Shape::Struct(runs) => match runs[..] {
                    // So a collector can walk one root just as it walks many.
                    [Run { count: 1, field }]
                        if roots == Some(index) && next_layout + 2 <= layout::QMAP =>
                    {
                        (mark_code(field.mark()), runs)
                    }
                    [Run { count: 1, field }] => (mark_code(field.mark()), &[]),
                    _ => (kind::STRUCT, runs),
                },
                Shape::HeadedStruct(runs) | Shape::Sequence(runs) => (kind::HEADED, runs),
                Shape::Atom => (kind::ATOM, &[]),
                Shape::Code => (kind::CEXPR, &[]),
            };
            let mut descriptor = Word::from_halves(0, kind);
            if !runs.is_empty() {
                descriptor = descriptor.with_left(next_layout.get());
                for run in runs {
                    self.set(
                        next_layout,
                        Word::from_halves(run.count, mark_code(run.field.mark())),
                    );
                    next_layout += 1;
                }
                next_layout += 1;
            }
            self.set(layout::MODES + index, descriptor);
        }
        for (index, mode) in (0..).zip(&types.space_modes) {
            if let Some(mode) = mode {
                self.set(layout::TYPES + index, self.0[mode.address()]);
            }
        }
        if let Some((mode, addr)) = types.roots {
            self.set(layout::ROOTS, Word::from_halves(mode.address().get(), addr.get()));
        }
    }
}

/// A mark as a two-bit number.
fn mark_code(mark: Mark) -> u32 {
    let (high, low) = mark.planes();
    2 * u32::from(high) + u32::from(low)
}
