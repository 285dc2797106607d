//! A one-to-one pairing of the words before a collection with the words after it.

use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use super::outcome::{Checked, Collected, Violation};
use crate::layout::LAST_HEAP_PAGE;
use crate::modes::Declarations;
use crate::{Heap, Mark, Paged, Space, Types};

pub struct Pairing<'a> {
    pub before: &'a Heap,
    memory: &'a [Word],
    /// The collected heap's spaces. It has no words.
    pub after: Heap,
    old_owners: Vec<Option<usize>>,
    new_owners: Vec<Option<usize>>,
    /// For each new address, whether a free block holds it.
    free: Paged<bool>,
    new_of: Paged<Option<Addr>>,
    old_of: Paged<Option<Addr>>,
}

impl<'a> Pairing<'a> {
    /// An empty pairing, once the pages and free blocks of `collected` are seen to make sense.
    pub fn new(before: &'a Heap, collected: &Collected<'a>) -> Result<Pairing<'a>, Violation> {
        let count = before.spaces.len();
        let counts = (collected.pages.len(), collected.free_blocks.len(), collected.memory.len());
        if counts != (count, count, MEMORY_WORDS) {
            let message = format!("the result does not cover all of memory and {count} spaces");
            return Err(Violation::general(message));
        }
        let spaces = before.spaces.iter().zip(&collected.pages);
        let spaces = spaces.map(|(space, pages)| Space::new(&space.name, pages.clone()));
        let after = Heap::new(before.relpag, spaces.collect());
        check_pages(before, &after)?;
        let mut pairing = Pairing {
            before,
            memory: collected.memory,
            old_owners: before.page_owners(),
            new_owners: after.page_owners(),
            after,
            free: Paged::default(),
            new_of: Paged::default(),
            old_of: Paged::default(),
        };
        for (space, blocks) in collected.free_blocks.iter().enumerate() {
            let mut words = blocks.iter().flat_map(|&(first, size)| first.span(size));
            words.try_for_each(|addr| pairing.set_free(space, addr))?;
        }
        Ok(pairing)
    }

    fn set_free(&mut self, space: usize, addr: Addr) -> Result<(), Violation> {
        let fault = if self.new_owners[addr.page() as usize] != Some(space) {
            ", which is not on its pages"
        } else if std::mem::replace(&mut self.free[addr], true) {
            " twice"
        } else {
            return Ok(());
        };
        let name = &self.before.spaces[space].name;
        Err(Violation::at(addr, format!("the free list of {name} holds {addr}{fault}")))
    }

    #[inline]
    pub fn is_free(&self, new: Addr) -> bool {
        self.free[new]
    }

    #[inline]
    pub fn new_word(&self, new: Addr) -> Word {
        self.memory[new.index()]
    }

    #[inline]
    pub fn new_address(&self, old: Addr) -> Option<Addr> {
        self.new_of[old]
    }

    /// Records that the live word `old` is now at `new`, or says why that cannot be.
    #[inline]
    pub fn pair(&mut self, old: Addr, new: Addr) -> Result<(), String> {
        let owner = self.old_owners[old.page() as usize];
        let relpag = self.before.relpag;
        if let Some(known) = self.new_address(old) {
            return if known == new { Ok(()) } else { Err(format!("that word is at {known}")) };
        } else if old.page() < relpag && new != old {
            return Err("a word below RELPAG must not move".to_owned());
        } else if self.new_owners[new.page() as usize] != owner {
            let name = owner.map_or("", |space| &self.before.spaces[space].name);
            return Err(format!("{new} is not in space {name}"));
        } else if self.is_free(new) {
            return Err(format!("{new} is on the free list"));
        } else if let Some(other) = self.old_of[new] {
            return Err(format!("{new} holds the word from {}", self.before.describe(other)));
        }
        self.new_of[old] = Some(new);
        self.old_of[new] = Some(old);
        Ok(())
    }

    /// Confirms that the pointers of every paired word follow their targets.
    pub fn check_pointers(&self) -> Result<(), Violation> {
        for (old, word, mark) in self.before.live() {
            let Some(new) = self.new_address(old) else { continue };
            for (target, found) in mark.pointers(word).zip(mark.pointers(self.new_word(new))) {
                self.check_pointer(new, target, found)?;
            }
        }
        Ok(())
    }

    /// Confirms the halves of one word that are not pointers.
    #[inline]
    pub fn check_data(&self, old: Addr, new: Addr) -> Result<(), Violation> {
        let (was, is) = (self.before.word(old), self.new_word(new));
        let same = match self.before.mark(old) {
            Mark::Free | Mark::Data => was == is,
            Mark::Right => was.left() == is.left(),
            Mark::Both => true,
        };
        if same {
            return Ok(());
        }
        Err(self.changed_data(old, new))
    }

    #[cold]
    fn changed_data(&self, old: Addr, new: Addr) -> Violation {
        let (was, is, old) = (self.before.word(old), self.new_word(new), self.before.describe(old));
        Violation::at(new, format!("data changed: {new} holds {is}, but was {was} at {old}"))
    }

    /// Confirms that the pointer `found`, in the word now at `slot`, stands for `target`.
    #[inline]
    pub fn check_pointer(&self, slot: Addr, target: Addr, found: Addr) -> Result<(), Violation> {
        let is_outside = self.old_owners[target.page() as usize].is_none();
        // A target that a negative reserve dropped has no right address.
        let right = if is_outside { Some(target) } else { self.new_address(target) };
        match right.filter(|&right| right != found) {
            None => Ok(()),
            Some(right) => Err(self.wrong_pointer(slot, target, found, right)),
        }
    }

    #[cold]
    fn wrong_pointer(&self, slot: Addr, target: Addr, found: Addr, right: Addr) -> Violation {
        let why = match self.old_owners[target.page() as usize] {
            None => format!("its pointer to {target}, outside the heap, must not change"),
            _ => {
                format!("its target, the word from {}, is at {right}", self.before.describe(target))
            }
        };
        Violation::at(slot, format!("{slot} points to {found}, but {why}"))
    }

    /// Confirms that every word of every space is either paired or free.
    pub fn check_leaks(&self) -> Result<(), Violation> {
        for space in &self.after.spaces {
            let is_leaked = |&new: &Addr| !self.is_free(new) && self.old_of[new].is_none();
            if let Some(first) = space.addresses().find(is_leaked) {
                let (name, count) = (&space.name, space.addresses().filter(is_leaked).count());
                let message = format!(
                    "{first} has leaked: it is neither live nor free (space {name} has {count} such)"
                );
                return Err(Violation::at(first, message));
            }
        }
        Ok(())
    }

    /// The result, if the pairing is right.
    pub fn checked(&self) -> Checked {
        let mut after = self.after.clone();
        after.types = self.moved_types();
        let moved = |(old, ..): (Addr, Word, Mark)| Some((old, self.new_address(old)?));
        let moves: Vec<(Addr, Addr)> = self.before.live().filter_map(moved).collect();
        let mut last_in_space = vec![None; self.before.spaces.len()];
        let mut order_kept = true;
        for &(old, new) in &moves {
            after.set(new, self.new_word(new), self.before.mark(old));
            if let Some(space) = self.old_owners[old.page() as usize] {
                order_kept &= last_in_space[space].replace(new) < Some(new);
            }
        }
        Checked { heap: after, moves, order_kept }
    }

    /// The result's modes, roots and labels.
    fn moved_types(&self) -> Option<Types> {
        let types = self.before.types.as_ref()?;
        let moved = |(&old, label): (&Addr, &String)| Some((self.new_address(old)?, label.clone()));
        Some(Types {
            modes: types.modes.clone(),
            space_modes: types.space_modes.clone(),
            roots: types.roots,
            labels: types.labels.iter().filter_map(moved).collect(),
            declared: Declarations { objects: None, ..types.declared.clone() },
        })
    }
}

fn check_pages(before: &Heap, after: &Heap) -> Result<(), Violation> {
    let fixed = |pages: &[u32]| pages.partition_point(|&page| page < before.relpag);
    let mut taken = vec![false; LAST_HEAP_PAGE as usize + 1];
    for (old, new) in before.spaces.iter().zip(&after.spaces) {
        let fault = if !new.pages.iter().all(|page| (1..=LAST_HEAP_PAGE).contains(page)) {
            "has a page outside the heap"
        } else if !new.pages.is_sorted() {
            "has its pages out of order"
        } else if new.pages.iter().any(|&page| std::mem::replace(&mut taken[page as usize], true)) {
            "has a page that is listed twice"
        } else if old.pages[..fixed(&old.pages)] != new.pages[..fixed(&new.pages)] {
            "does not have the pages below RELPAG that it had"
        } else {
            continue;
        };
        return Err(Violation::general(format!("space {} {fault}", old.name)));
    }
    Ok(())
}
