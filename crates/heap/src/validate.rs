//! Confirms that a heap is one that a collector can be given.

use halfword_pdp10::Addr;

use crate::error::{HeapError, require};
use crate::heap::{Heap, Space};
use crate::layout::{LAST_HEAP_PAGE, MAX_LAYOUT_WORDS, MAX_MODES, MAX_SPACES};
use crate::limits::{ACCUMULATORS, MAX_RESERVE, MAX_WORDS};
use crate::modes::{Shape, Types};

impl Heap {
    /// Checks a heap that was made or changed by hand: its RELPAG, spaces, pages, modes and live
    /// words, and that an object heap's marks are what tracing gives. Other methods may panic on a
    /// heap that fails. One that was read or built passes.
    pub fn validate(&self) -> Result<(), HeapError> {
        let owners = self.checked_owners()?;
        if self.types.is_none() {
            return Ok(());
        }
        let mut traced = self.clone();
        traced.mark_from_roots();
        let mut words = self.live().chain(traced.live()).map(|(addr, ..)| addr);
        match words.find(|&addr| self.mark(addr) != traced.mark(addr)) {
            Some(addr) => Err(HeapError::StaleMark(addr)),
            None => self.live().try_for_each(|(addr, ..)| self.check_live_word(addr, &owners)),
        }
    }

    /// As [`Heap::validate`], without the cost of tracing. It is enough to load the heap safely.
    #[doc(hidden)]
    pub fn validate_layout(&self) -> Result<(), HeapError> {
        self.checked_owners().map(drop)
    }

    fn checked_owners(&self) -> Result<PageOwners, HeapError> {
        check_relpag(self.relpag)?;
        require(self.spaces.len() <= MAX_SPACES, || HeapError::TooManySpaces)?;
        let mut owners = PageOwners::default();
        for (index, Space { name, pages, reserve }) in self.spaces.iter().enumerate() {
            pages.iter().try_for_each(|&page| owners.claim(page, index, &self.spaces))?;
            require(pages.is_sorted(), || HeapError::PagesOutOfOrder(name.clone()))?;
            let out_of_range = || HeapError::Reserve { space: name.clone(), words: *reserve };
            require((-MAX_RESERVE..=MAX_RESERVE).contains(reserve), out_of_range)?;
        }
        match &self.types {
            Some(types) => check_types(types, self.spaces.len()),
            None => self.live().try_for_each(|(addr, ..)| self.check_live_word(addr, &owners)),
        }?;
        Ok(owners)
    }

    /// A live word is in a space or is a root, and points to no free word.
    pub(crate) fn check_live_word(&self, addr: Addr, owners: &PageOwners) -> Result<(), HeapError> {
        let relpag = self.relpag;
        require(addr.get() >= ACCUMULATORS, || HeapError::Accumulator(addr))?;
        let has_home = addr.page() < relpag || owners.of(addr.page()).is_some();
        require(has_home, || HeapError::StrayWord { addr, relpag })?;
        for target in self.mark(addr).pointers(self.word(addr)) {
            if let Some(space) = owners.of(target.page())
                && !self.mark(target).is_live()
            {
                let space = self.spaces[space].name.clone();
                return Err(HeapError::DanglingPointer { addr, target, space });
            }
        }
        Ok(())
    }
}

pub fn check_relpag(relpag: u32) -> Result<(), HeapError> {
    require((1..=LAST_HEAP_PAGE + 1).contains(&relpag), || HeapError::Relpag(relpag))
}

fn check_types(types: &Types, spaces: usize) -> Result<(), HeapError> {
    let modes = types.space_modes.len();
    require(modes == spaces, || HeapError::SpaceModes { spaces, modes })?;
    require(types.modes.len() <= MAX_MODES, || HeapError::TooManyModes)?;
    for mode in types.space_modes.iter().flatten().chain(types.roots.iter().map(|(mode, _)| mode)) {
        require(mode.0 < types.modes.len(), || HeapError::UnknownMode(mode.0))?;
    }
    for mode in &types.modes {
        let words: u64 = mode.shape.runs().iter().map(|run| u64::from(run.count)).sum();
        require(words <= MAX_WORDS.into(), || HeapError::ModeTooLarge)?;
        let needs_fields = matches!(mode.shape, Shape::Struct(_) | Shape::Sequence(_));
        let has_empty_run = mode.shape.runs().iter().any(|run| run.count == 0);
        let is_empty = needs_fields && words == 0 || has_empty_run;
        require(!is_empty, || HeapError::EmptyMode(mode.name.clone()))?;
    }
    let layout_words: usize = types.modes.iter().map(|mode| mode.shape.layout_words()).sum();
    require(layout_words <= MAX_LAYOUT_WORDS, || HeapError::LayoutsTooLarge)
}

/// For each page, the index of the space that has claimed it.
#[derive(Clone, Default)]
pub struct PageOwners(Vec<Option<usize>>);

impl PageOwners {
    pub fn of(&self, page: u32) -> Option<usize> {
        *self.0.get(page as usize)?
    }

    /// Gives `page` to `spaces[index]`, if a space may own it and none does.
    pub fn claim(&mut self, page: u32, index: usize, spaces: &[Space]) -> Result<(), HeapError> {
        let name = |index: usize| spaces[index].name.clone();
        match self.of(page) {
            _ if !(1..=LAST_HEAP_PAGE).contains(&page) => {
                Err(HeapError::PageOutOfRange { space: name(index), page })
            }
            Some(owner) if owner == index => {
                Err(HeapError::RepeatedPage { space: name(index), page })
            }
            Some(owner) => {
                Err(HeapError::SharedPage { page, first: name(owner), second: name(index) })
            }
            None => {
                self.0.resize(self.0.len().max(page as usize + 1), None);
                self.0[page as usize] = Some(index);
                Ok(())
            }
        }
    }
}
