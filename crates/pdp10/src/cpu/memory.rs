//! Memory, what is known about each word of it, and the registers.

use std::alloc::{Layout, alloc_zeroed, handle_alloc_error};
use std::ops::{Range, RangeInclusive};

use super::Flags;
use super::threaded::{Fields, Handler};
use crate::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

/// Addresses below this are the accumulators.
pub(super) const ACCUMULATORS: usize = 16;

/// Words in a page, as a length.
pub(super) const PAGE: usize = PAGE_WORDS as usize;

// The bits of a word's tag. A word whose tag is zero may be stored in without more ado.
const PROTECTED: u8 = 1;
const DECODED: u8 = 2;
const BREAKPOINT: u8 = 4;
const WATCHED: u8 = 8;

/// Everything but memory that a run changes.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    pub pc: Addr,
    pub flags: Flags,
    /// An instruction that raises one of these stops the run.
    pub trapped_flags: Flags,
    pub instructions: u64,
    pub blt_words: u64,
    pub ticks: u64,
}

/// The whole machine in one allocation, so that one host register reaches all of it.
///
/// Invariant: if `handlers[a]` is `Some`, it and `fields[a]` are the decoding of `words[a]`, and
/// `tags[a]` has `DECODED`; if not, `fields[a]` is zero. Accumulators and breakpoints are never
/// decoded, and accumulators are never protected, so a store in an accumulator needs no check.
#[repr(C)]
pub(super) struct MachineState {
    pub words: [Word; MEMORY_WORDS],
    pub registers: Registers,
    handlers: [Option<Handler>; MEMORY_WORDS + 2],
    fields: [Fields; MEMORY_WORDS + 2],
    tags: [u8; MEMORY_WORDS],
    /// Whether any word is watched, which changes how instructions are decoded.
    pub is_watching: bool,
}

impl MachineState {
    /// All zero. The system hands over zeroed pages as they are touched, so this takes
    /// microseconds. Safe Rust would build the 6 MB on the stack, which a thread may not have.
    #[allow(unsafe_code)]
    pub fn new() -> Box<MachineState> {
        let layout = Layout::new::<MachineState>();
        // SAFETY: the layout is MachineState's and not empty. Every field of MachineState is made of plain
        // integers, booleans or optional function pointers, for which zero is valid.
        unsafe {
            let state = alloc_zeroed(layout).cast::<MachineState>();
            if state.is_null() {
                handle_alloc_error(layout);
            }
            Box::from_raw(state)
        }
    }

    /// A copy, with nothing decoded. Pages of zeros are left untouched.
    pub fn duplicate(&self) -> Box<MachineState> {
        let mut copy = MachineState::new();
        (copy.registers, copy.is_watching) = (self.registers, self.is_watching);
        for (from, to) in self.words.chunks_exact(PAGE).zip(copy.words.chunks_exact_mut(PAGE)) {
            if !same_words(from, &[Word::ZERO; PAGE]) {
                to.copy_from_slice(from);
            }
        }
        for (from, to) in self.tags.iter().zip(&mut copy.tags) {
            *to = from & !DECODED;
        }
        copy
    }

    /// Stores a word whatever its tag.
    #[inline]
    pub fn deposit(&mut self, addr: Addr, word: Word) {
        self.forget_decoding(addr);
        self.words[addr.index()] = word;
    }

    /// As [`MachineState::deposit`], for the block that begins at `first`.
    pub fn deposit_block(&mut self, first: Addr, words: &[Word]) {
        let block = first.index()..first.index() + words.len();
        if self.tags[block.clone()].iter().fold(0, |all, tag| all | tag) & DECODED != 0 {
            first.span(words.len() as u32).for_each(|addr| self.forget_decoding(addr));
        }
        self.words[block].copy_from_slice(words);
    }

    #[inline]
    fn forget_decoding(&mut self, addr: Addr) {
        if self.tags[addr.index()] & DECODED != 0 {
            self.tags[addr.index()] &= !DECODED;
            self.handlers[addr.index()] = None;
            self.fields[addr.index()] = Fields::NONE;
        }
    }

    /// The decoding of the word at `pc`. There is none for a PC that has run off the end of memory.
    ///
    /// # Safety
    /// `pc` is at most two words past the last address.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub unsafe fn decoded(&self, pc: usize) -> (Option<Handler>, Fields) {
        debug_assert!(pc < self.handlers.len() && pc < self.fields.len(), "the PC is {pc:o}");
        // SAFETY: both arrays have two entries more than memory, and the caller keeps `pc` in them.
        unsafe { (*self.handlers.get_unchecked(pc), *self.fields.get_unchecked(pc)) }
    }

    /// The fields of the word at `pc`, or zero if it is not decoded.
    #[inline(always)]
    pub fn fields_at(&self, pc: usize) -> Fields {
        self.fields.get(pc).copied().unwrap_or(Fields::NONE)
    }

    /// Keeps the decoding of the word at `addr`, which is no breakpoint, until it is stored in.
    #[inline(always)]
    pub fn remember_decoding(&mut self, addr: Addr, handler: Handler, fields: Fields) {
        if addr.index() >= ACCUMULATORS {
            self.handlers[addr.index()] = Some(handler);
            self.fields[addr.index()] = fields;
            self.tags[addr.index()] |= DECODED;
        }
    }

    /// Whether the word is plain data: neither protected, nor decoded, nor a breakpoint.
    #[inline(always)]
    pub fn is_plain(&self, addr: Addr) -> bool {
        self.tags[addr.index()] == 0
    }

    /// Whether every word of the block is plain data.
    #[inline]
    pub fn is_plain_block(&self, block: Range<usize>) -> bool {
        // Most blocks are short, and one wide load spares them a loop of unpredictable length.
        match self.tags[block.start..].first_chunk::<16>() {
            Some(&tags) if (1..=16).contains(&block.len()) => {
                u128::from_le_bytes(tags) << (128 - 8 * block.len()) == 0
            }
            _ => self.tags[block].iter().fold(0, |all, tag| all | tag) == 0,
        }
    }

    #[inline]
    pub fn is_protected(&self, addr: Addr) -> bool {
        self.tags[addr.index()] & PROTECTED != 0
    }

    pub fn protect(&mut self, block: Range<usize>, on: bool) {
        let block = block.start.max(ACCUMULATORS)..block.end;
        for tag in self.tags.get_mut(block).unwrap_or_default() {
            set_bit(tag, PROTECTED, on);
        }
    }

    #[inline(always)]
    pub fn has_breakpoint(&self, addr: Addr) -> bool {
        self.tags[addr.index()] & BREAKPOINT != 0
    }

    #[inline(always)]
    pub fn is_watched(&self, addr: Addr) -> bool {
        self.tags[addr.index()] & WATCHED != 0
    }

    /// Watches just these words. All that was decoded is forgotten, since it depended on the last.
    pub fn watch(&mut self, words: &[RangeInclusive<Addr>]) {
        for first in (0..MEMORY_WORDS).step_by(PAGE) {
            let tags = self.tags[first..][..PAGE].iter().fold(0, |all, tag| all | tag);
            if tags & (DECODED | WATCHED) != 0 {
                for addr in Addr::new(first as u32).span(PAGE_WORDS) {
                    self.forget_decoding(addr);
                    set_bit(&mut self.tags[addr.index()], WATCHED, false);
                }
            }
        }
        for index in words.iter().flat_map(|range| range.start().index()..=range.end().index()) {
            set_bit(&mut self.tags[index], WATCHED, true);
        }
        self.is_watching = !words.is_empty();
    }

    pub fn set_breakpoint(&mut self, addr: Addr, on: bool) {
        self.forget_decoding(addr);
        set_bit(&mut self.tags[addr.index()], BREAKPOINT, on);
    }
}

fn set_bit(tag: &mut u8, bit: u8, on: bool) {
    *tag = if on { *tag | bit } else { *tag & !bit };
}

/// Equality of two pages, without the early exit that keeps `==` from being vectorised.
pub(super) fn same_words(a: &[Word], b: &[Word]) -> bool {
    a.iter().zip(b).fold(0, |differences, (a, b)| differences | (a.bits() ^ b.bits())) == 0
}
