//! Reads the spaces and their free lists from guest memory, trusting none of it.

use halfword_heap::Space;
use halfword_heap::check::Collected;
use halfword_heap::layout::{self, END_OF_LIST, LAST_HEAP_PAGE, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

/// A table or a free list that makes no sense.
pub(crate) struct Damage {
    pub at: Addr,
    pub message: String,
}

fn damage<T>(at: Addr, message: String) -> Result<T, Damage> {
    Err(Damage { at, message })
}

/// The pages and free blocks that `memory` gives to `spaces`, of which only the names are read.
pub(crate) fn read_back<'a>(memory: &'a [Word], spaces: &[Space]) -> Result<Collected<'a>, Damage> {
    let mut collected = Collected { memory, pages: Vec::new(), free_blocks: Vec::new() };
    for (index, space) in (0..).zip(spaces) {
        let reader = SpaceReader { memory, index, name: &space.name };
        let pages = reader.pages()?;
        collected.free_blocks.push(reader.free_blocks(&pages)?);
        collected.pages.push(pages);
    }
    for page in 0..PAGE_WORDS {
        let owned = collected.pages.iter().any(|pages| pages.binary_search(&page).is_ok());
        if !owned && memory[(layout::QMAP + page).index()] != Word::ZERO {
            let message =
                format!("page {page:o} is on no space's chain, but the QMAP has it in use");
            return damage(layout::QMAP + page, message);
        }
    }
    Ok(collected)
}

struct SpaceReader<'a> {
    memory: &'a [Word],
    index: u32,
    name: &'a str,
}

impl SpaceReader<'_> {
    fn word(&self, addr: Addr) -> Word {
        self.memory[addr.index()]
    }

    /// Each page must bear the space's own type code, so no two spaces can share one.
    fn pages(&self) -> Result<Vec<u32>, Damage> {
        let (name, code) = (self.name, (layout::TYPES + self.index).get());
        let mut pages: Vec<u32> = Vec::new();
        let mut linker = layout::SMCODE + self.index;
        loop {
            if let Some(page) = pages.last().filter(|_| self.word(linker) == Word::ZERO) {
                return damage(linker, format!("{name}'s page {page:o} has an empty QMAP entry"));
            }
            if QmapEntry::from(self.word(linker)).code != code {
                return damage(
                    linker,
                    format!("{name}'s chain has a type code that is not {code:o}"),
                );
            }
            let page = self.word(linker).left();
            if page == 0 {
                return Ok(pages);
            }
            if page > LAST_HEAP_PAGE {
                return damage(
                    linker,
                    format!("{name}'s chain links to {page:o}, not a heap page"),
                );
            }
            if pages.last() >= Some(&page) {
                return damage(linker, format!("{name}'s chain goes back to page {page:o}"));
            }
            pages.push(page);
            linker = layout::QMAP + page;
        }
    }

    fn free_blocks(&self, pages: &[u32]) -> Result<Vec<(Addr, u32)>, Damage> {
        let name = self.name;
        let is_owned = |page: u32| pages.binary_search(&page).is_ok();
        let mut blocks: Vec<(Addr, u32)> = Vec::new();
        let mut linker = layout::SMHEAD + self.index;
        if self.word(linker) == Word::ZERO {
            return damage(linker, format!("{name} has no free list: its SMHEAD was never set"));
        }
        while self.word(linker).right() != END_OF_LIST.get() {
            let at = Addr::new(self.word(linker).right());
            if !is_owned(at.page()) {
                return damage(linker, format!("{name}'s free list leaves its pages, for {at}"));
            }
            if blocks.last().is_some_and(|&(last, size)| at < last + size) {
                return damage(linker, format!("{name}'s free list goes back to {at}"));
            }
            let size = self.word(at).left();
            if size == 0 || !(at.page()..=(at.get() + size - 1) / PAGE_WORDS).all(is_owned) {
                return damage(
                    at,
                    format!("{name}'s free block at {at} cannot have size {size:o}"),
                );
            }
            blocks.push((at, size));
            linker = at;
        }
        let listed: u32 = blocks.iter().map(|&(_, size)| size).sum();
        let count = layout::SMFREE + self.index;
        let counted = self.word(count).signed();
        if counted != i64::from(listed) {
            return damage(
                count,
                format!("{name} has {listed} free words, but SMFREE says {counted}"),
            );
        }
        Ok(blocks)
    }
}
