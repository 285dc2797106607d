//! The collector's own structures, decoded from guest memory.
//!
//! Every value is read from memory as it is now, and none is trusted. What a word *means* in the
//! middle of a phase (a size or a factor, a LINK or a FROM) is not in memory, so that is found by
//! replaying the stores that have been made to it.

mod bitmap;
mod collection;
mod directory;
mod ecl;
mod freelist;
mod object;
mod objects;
mod pages;
mod rows;

use halfword_heap::layout;
use halfword_pdp10::{Addr, Word};

pub use self::bitmap::bitmap;
pub use self::directory::{directory, reloc};
pub use self::freelist::freelist;
pub use self::object::{object, roots};
pub use self::objects::objects;
#[cfg(feature = "terminal")]
pub use self::objects::{arrows_key, present};
pub use self::pages::{plan, qmap};
use crate::error::{Result, fail};
use crate::target::Subject;
use crate::{Debugger, Obstacle};

impl Debugger {
    /// The collector and its heap, without which there are no structures.
    pub(crate) fn collector(&self) -> Result<&Subject> {
        if self.has_ecl_tables() {
            let advice = (self.advice)(Obstacle::NotSpliced);
            fail!("this needs one of Halfword's collectors to be running{advice}");
        }
        self.subject()
    }

    /// As [`Debugger::collector`], or else the real ECL.
    pub(crate) fn subject(&self) -> Result<&Subject> {
        match &self.subject {
            Some(subject) => Ok(subject),
            None => {
                fail!("this needs a heap and one of Halfword's collectors, and here is a program")
            }
        }
    }

    pub(crate) fn read(&self, addr: Addr) -> Word {
        self.machine().read(addr)
    }

    /// A cell that holds a page number, kept within the heap.
    pub(crate) fn page_in(&self, cell: Addr) -> u32 {
        self.read(cell).bits().min(layout::LAST_HEAP_PAGE.into()) as u32
    }

    pub(crate) fn space_names(&self) -> Vec<String> {
        self.subject.as_ref().map(|subject| subject.spaces.clone()).unwrap_or_default()
    }

    /// The index of the space whose type code is `code`.
    pub(crate) fn space_of_code(&self, code: u32) -> Option<usize> {
        let index = (Addr::new(code) - layout::TYPES) as usize;
        (index < self.subject.as_ref()?.spaces.len()).then_some(index)
    }
}
