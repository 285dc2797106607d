//! A value for each address, at a cost that follows the pages in use.

use std::ops::{Index, IndexMut};

use halfword_pdp10::{Addr, PAGE_WORDS};

const PAGE: usize = PAGE_WORDS as usize;

/// A `T` for each of memory's 256K addresses. A page takes no room until it is stored in.
#[derive(Clone, Debug, Default)]
pub struct Paged<T> {
    pages: Vec<Option<Box<[T; PAGE]>>>,
    /// What every address holds at first.
    blank: T,
}

impl<T: Copy> Paged<T> {
    /// The values of one page, if it has been stored in.
    #[inline]
    pub fn page(&self, page: u32) -> Option<&[T; PAGE]> {
        self.pages.get(page as usize)?.as_deref()
    }

    /// The values of one page, to be changed.
    #[inline]
    pub fn page_mut(&mut self, page: u32) -> &mut [T; PAGE] {
        let page = page as usize;
        if !matches!(self.pages.get(page), Some(Some(_))) {
            self.add_page(page);
        }
        self.pages[page].as_mut().expect("the page was just added")
    }

    #[cold]
    fn add_page(&mut self, page: usize) {
        self.pages.resize(self.pages.len().max(page + 1), None);
        self.pages[page] = Some(Box::new([self.blank; PAGE]));
    }

    /// The pages that have been stored in, ascending, each with its number.
    pub fn pages(&self) -> impl Iterator<Item = (u32, &[T; PAGE])> {
        (0..).zip(&self.pages).filter_map(|(number, page)| Some((number, page.as_deref()?)))
    }
}

impl<T: Copy> Index<Addr> for Paged<T> {
    type Output = T;

    #[inline]
    fn index(&self, addr: Addr) -> &T {
        match self.page(addr.page()) {
            Some(page) => &page[addr.index() % PAGE],
            None => &self.blank,
        }
    }
}

impl<T: Copy> IndexMut<Addr> for Paged<T> {
    #[inline]
    fn index_mut(&mut self, addr: Addr) -> &mut T {
        &mut self.page_mut(addr.page())[addr.index() % PAGE]
    }
}

/// Equal if every address has the same value, whichever pages have been stored in.
impl<T: Copy + PartialEq> PartialEq for Paged<T> {
    fn eq(&self, other: &Paged<T>) -> bool {
        let blank = [self.blank; PAGE];
        (0..self.pages.len().max(other.pages.len()) as u32)
            .all(|page| self.page(page).unwrap_or(&blank) == other.page(page).unwrap_or(&blank))
    }
}

impl<T: Copy + Eq> Eq for Paged<T> {}
