//! RELPAG, and the spaces as they are declared.

use crate::error::{HeapError, require};
use crate::layout::MAX_SPACES;
use crate::limits::MAX_NAME_CHARS;
use crate::validate::PageOwners;
use crate::{Heap, ModeId, Space};

pub struct Spaces {
    pub relpag: u32,
    pub list: Vec<Space>,
    /// For each space, the mode of its objects, if it has one.
    pub modes: Vec<Option<ModeId>>,
    pub owners: PageOwners,
}

impl Spaces {
    pub fn new(relpag: u32) -> Spaces {
        Spaces { relpag, list: Vec::new(), modes: Vec::new(), owners: PageOwners::default() }
    }

    /// Adds a space with no pages, and gives its index. Names are kept in upper case.
    pub fn declare(&mut self, name: &str, mode: Option<ModeId>) -> Result<usize, HeapError> {
        let name = name.to_ascii_uppercase();
        let is_name = name.chars().count() <= MAX_NAME_CHARS && !name.contains(char::is_control);
        require(is_name, || HeapError::BadSpaceName)?;
        require(self.position(&name).is_none(), || HeapError::DuplicateSpace(name.clone()))?;
        require(self.list.len() < MAX_SPACES, || HeapError::TooManySpaces)?;
        self.list.push(Space::new(name, Vec::new()));
        self.modes.push(mode);
        Ok(self.list.len() - 1)
    }

    pub fn set_mode(&mut self, space: usize, mode: Option<ModeId>) -> Result<(), HeapError> {
        require(mode != Some(ModeId::CEXPR), || HeapError::SpaceOfCode)?;
        self.modes[space] = mode;
        Ok(())
    }

    pub fn claim(&mut self, space: usize, page: u32) -> Result<(), HeapError> {
        self.owners.claim(page, space, &self.list)?;
        let pages = &mut self.list[space].pages;
        pages.insert(pages.partition_point(|&lower| lower < page), page);
        Ok(())
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.list.iter().position(|space| space.name.eq_ignore_ascii_case(name))
    }

    pub fn name(&self, space: usize) -> String {
        self.list[space].name.clone()
    }

    /// A heap with these spaces, and nothing in them.
    pub fn empty_heap(&self) -> Heap {
        Heap::new(self.relpag, self.list.clone())
    }
}
