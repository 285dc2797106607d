//! Follows each live word as it moves, by watching loads and stores. It knows no collector.
//!
//! A word below RELPAG never moves. Any other does in one of three ways:
//! - a BLT takes it, to the heap or to a buffer;
//! - it is loaded, perhaps altered, and stored in a heap word that no live word occupies. Storing
//!   it over a live word, as threading does, only changes that word;
//! - the place where the checker found it is free, and gets the value that the checker found.
//!   That catches a word which is put together from its halves.

use halfword_heap::Heap;
use halfword_heap::check::Checked;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word, opcodes};

use super::stores::is_in_heap;

/// Where the words that an instruction stores come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Transfer {
    Block,
    Word,
    /// They are worked out, perhaps from the word that they replace.
    None,
}

impl Transfer {
    fn of(opcode: u32) -> Transfer {
        match opcodes::name(opcode).unwrap_or_default() {
            "BLT" => Transfer::Block,
            "MOVE" | "MOVEM" | "EXCH" | "PUSH" | "POP" => Transfer::Word,
            name if name.starts_with("SKIP") => Transfer::Word,
            _ => Transfer::None,
        }
    }
}

/// A live word is known by the address that it began at.
type Origin = Addr;

#[derive(Clone, Copy)]
struct Load {
    addr: Addr,
    value: Word,
    origin: Option<Origin>,
}

pub struct Whereabouts {
    /// By address, the live word that is there. Outside the heap it may be just a copy.
    contents: Vec<Option<Origin>>,
    /// By origin, where the word is.
    places: Vec<Addr>,
    /// By address, the live word that ends there and its last value, if the run was right.
    endings: Vec<Option<(Origin, Word)>>,
    lowest_movable: Addr,
    /// By opcode, and for the current instruction.
    transfers: Vec<Transfer>,
    transfer: Transfer,
    /// The current instruction's operands.
    loads: Vec<Load>,
}

impl Whereabouts {
    pub fn new(heap: &Heap, checked: Option<&Checked>) -> Whereabouts {
        let mut contents = vec![None; MEMORY_WORDS];
        for (addr, _, _) in heap.live().filter(|&(addr, _, _)| is_in_heap(addr)) {
            contents[addr.index()] = Some(addr);
        }
        let mut endings = vec![None; MEMORY_WORDS];
        if let Some(Checked { heap: after, moves, .. }) = checked {
            for &(old, new) in moves {
                endings[new.index()] = Some((old, after.word(new)));
            }
        }
        let places = Addr::new(0).span(MEMORY_WORDS as u32).collect();
        let transfers = (0..0o1000).map(Transfer::of).collect();
        Whereabouts {
            contents,
            places,
            endings,
            lowest_movable: Addr::of_page(heap.relpag),
            transfers,
            transfer: Transfer::None,
            loads: Vec::new(),
        }
    }

    #[inline]
    pub fn begin(&mut self, instruction: Word) {
        self.transfer = self.transfers[instruction.left() as usize >> 9];
    }

    /// What was loaded so far only made the effective address.
    #[inline]
    pub fn forget_loads(&mut self) {
        self.loads.clear();
    }

    #[inline]
    pub fn load(&mut self, addr: Addr, value: Word) {
        let origin = self.contents[addr.index()].filter(|&origin| origin >= self.lowest_movable);
        self.loads.push(Load { addr, value, origin });
    }

    /// Returns the address that this store moves a word from, if it moves one.
    #[inline]
    pub fn store(&mut self, addr: Addr, value: Word) -> Option<Addr> {
        if let Some(source) = self.block_source(addr, value) {
            return Some(self.shift(source, addr));
        }
        let origin = self.origin_of(addr, value);
        if !is_in_heap(addr) {
            self.contents[addr.index()] = origin;
            return None;
        }
        if self.contents[addr.index()].is_some() {
            return None;
        }
        let ending = self.endings[addr.index()].filter(|&(_, last)| last == value);
        let origin = origin.or(ending.map(|(origin, _)| origin))?;
        let place = self.places[origin.index()];
        (self.contents[place.index()] == Some(origin)).then(|| self.shift(place, addr))
    }

    /// Where a BLT into or out of the heap took `value` from. Free words go along with live ones.
    #[inline]
    fn block_source(&self, addr: Addr, value: Word) -> Option<Addr> {
        let is_block = self.transfer == Transfer::Block;
        let load = self.loads.last().filter(|load| is_block && load.value == value)?;
        let is_copy = |origin: Origin| self.places[origin.index()] != load.addr;
        let touches_heap = is_in_heap(load.addr) || is_in_heap(addr);
        let is_movable = load.addr >= self.lowest_movable && load.addr != addr;
        (touches_heap && is_movable && !load.origin.is_some_and(is_copy)).then_some(load.addr)
    }

    /// The live word that `value` is a copy of, or an altered copy.
    #[inline]
    fn origin_of(&self, addr: Addr, value: Word) -> Option<Origin> {
        let is_source = |load: &&Load| match self.transfer {
            Transfer::Block | Transfer::Word => load.value == value && load.addr != addr,
            Transfer::None => load.addr == addr,
        };
        self.loads.iter().rfind(is_source)?.origin
    }

    fn shift(&mut self, from: Addr, to: Addr) -> Addr {
        let origin = self.contents[from.index()].take();
        self.contents[to.index()] = origin;
        if let Some(origin) = origin {
            self.places[origin.index()] = to;
        }
        from
    }
}
