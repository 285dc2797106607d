//! Where a collection's words go, found by watching it and knowing nothing of its algorithm.
//!
//! A BLT moves its words. Any other copy of a live word, through any accumulators and cells, moves
//! it when it comes to rest in a heap word that is not live. So saving a word is no move, and nor
//! is swapping it into a live word, as a threading collector does.

use std::ops::ControlFlow;
use std::rc::Rc;

use halfword_heap::{Heap, Mark, layout};
use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::error::Result;
use crate::names::ACCUMULATORS;
use crate::timeline::Timeline;

const BLT: u32 = 0o251;

/// A longer log is cut short. A collection of the largest heap makes a fraction of this.
const MAX_MOVES: usize = 2_000_000;

/// In place of a word's origin, where there is no live word.
pub const NOTHING: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Move {
    pub step: u64,
    pub pc: Addr,
    pub from: Addr,
    pub to: Addr,
    pub count: u32,
}

impl Move {
    pub fn takes(&self, addr: Addr) -> bool {
        addr - self.from < self.count
    }

    pub fn fills(&self, addr: Addr) -> bool {
        addr - self.to < self.count
    }

    pub fn destination(&self, addr: Addr) -> Addr {
        self.to + (addr - self.from)
    }

    pub fn source(&self, addr: Addr) -> Addr {
        self.from + (addr - self.to)
    }

    /// Carries each word's entry in `origins` along with it.
    pub fn apply(&self, origins: &mut [u32]) {
        for addr in self.from.span(self.count) {
            let origin = std::mem::replace(&mut origins[addr.index()], NOTHING);
            origins[self.destination(addr).index()] = origin;
        }
    }
}

/// The mark that the guest's bitmap gives `addr`, which is below the ROM.
pub fn mark_in_bitmap(read: impl Fn(Addr) -> Word, addr: Addr) -> Mark {
    let (offset, bit) = layout::bitmap_bit(addr);
    let is_set = |plane: Addr| read(plane + offset).bits() & bit != 0;
    Mark::from_planes(is_set(layout::HIMAP), is_set(layout::LOMAP))
}

/// The moves of part of a run, in order.
pub struct Moves {
    /// The steps that were watched: those after the first, up to the second.
    pub steps: (u64, u64),
    /// The mark of each word below the ROM, by the address that it had at first.
    pub marks: Vec<Mark>,
    pub log: Vec<Move>,
    /// The heap as it was at first, if that is known.
    pub heap: Option<Rc<Heap>>,
}

impl Moves {
    /// Watches the steps after `from` up to `to`. With no `marks`, only BLTs move anything.
    pub fn watch(timeline: &mut Timeline, from: u64, to: u64, marks: Vec<Mark>) -> Result<Moves> {
        let mut moves = Moves { steps: (from, to), marks, log: Vec::new(), heap: None };
        let origins = moves.first_origins();
        let mut watcher = Watcher {
            copies: origins.clone(),
            homes: origins.clone(),
            origins,
            log: Vec::new(),
            step: from + 1,
            pc: Addr::new(0),
            opcode: 0,
            reads: Vec::new(),
            block: None,
        };
        timeline.observe(from, to, &mut watcher, |_, _| {})?;
        moves.log = watcher.log;
        Ok(moves)
    }

    /// For each address, itself if it is live before any move, and otherwise [`NOTHING`].
    pub fn first_origins(&self) -> Vec<u32> {
        let origin =
            |addr: usize| if self.mark(addr as u32).is_live() { addr as u32 } else { NOTHING };
        (0..MEMORY_WORDS).map(origin).collect()
    }

    pub fn mark(&self, origin: u32) -> Mark {
        self.marks.get(origin as usize).copied().unwrap_or(Mark::Free)
    }

    /// The moves that are done by `step`.
    pub fn until(&self, step: u64) -> &[Move] {
        &self.log[..self.log.partition_point(|found| found.step <= step)]
    }

    /// Where the word that began at `origin` is at `step`.
    pub fn place(&self, origin: Addr, step: u64) -> Addr {
        let carry = |at: Addr, it: &Move| if it.takes(at) { it.destination(at) } else { at };
        self.until(step).iter().fold(origin, carry)
    }

    /// Where the word that is at `addr` at `step` began.
    pub fn origin(&self, addr: Addr, step: u64) -> Addr {
        let carry = |at: Addr, it: &Move| if it.fills(at) { it.source(at) } else { at };
        self.until(step).iter().rev().fold(addr, carry)
    }
}

struct Watcher {
    /// For each address, the origin of the live word whose home it is.
    origins: Vec<u32>,
    /// For each origin, its home.
    homes: Vec<u32>,
    /// For each address, the origin of the live word that it holds or holds a copy of.
    copies: Vec<u32>,
    log: Vec<Move>,
    step: u64,
    pc: Addr,
    opcode: u32,
    /// What this instruction has read: each word's value, and what it was a copy of.
    reads: Vec<(Word, u32)>,
    /// For a BLT, the word that it last read, and what it has moved so far.
    block: Option<(Addr, Option<Move>)>,
}

/// MOVE and MOVEM, EXCH, PUSH, POP, SKIP and SETM.
fn copies_a_word(opcode: u32) -> bool {
    matches!(opcode, 0o200 | 0o202 | 0o250 | 0o261 | 0o262 | 0o330..=0o337 | 0o414)
}

impl Watcher {
    fn record(&mut self, found: Move) {
        if found.from == found.to || self.log.len() == MAX_MOVES {
            return;
        }
        found.apply(&mut self.origins);
        for addr in found.to.span(found.count) {
            let origin = self.origins[addr.index()];
            self.copies[addr.index()] = origin;
            if origin != NOTHING {
                self.homes[origin as usize] = addr.get();
            }
        }
        self.log.push(found);
    }
}

impl Observer for Watcher {
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.pc = pc;
        self.execute(pc, instruction);
    }

    fn execute(&mut self, _: Addr, instruction: Word) {
        self.opcode = instruction.left() >> 9;
    }

    fn effective_address(&mut self, _: Addr) {
        self.reads.clear();
        self.block = None;
    }

    fn read(&mut self, addr: Addr, value: Word) {
        if self.opcode == BLT {
            self.block.get_or_insert((addr, None)).0 = addr;
        } else if copies_a_word(self.opcode) {
            self.reads.push((value, self.copies[addr.index()]));
        }
    }

    fn write(&mut self, to: Addr, _: Word, new: Word) {
        let (step, pc) = (self.step, self.pc);
        if let Some((from, moved)) = &mut self.block {
            moved.get_or_insert(Move { step, pc, from: *from, to, count: 0 }).count += 1;
            return;
        }
        if self.origins[to.index()] != NOTHING {
            return;
        }
        let copied = self.reads.iter().find(|&&(value, of)| value == new && of != NOTHING);
        match copied.map(|&(_, origin)| origin) {
            Some(origin) if to.get() >= ACCUMULATORS && to < layout::ROM => {
                let from = Addr::new(self.homes[origin as usize]);
                self.record(Move { step, pc, from, to, count: 1 });
            }
            Some(origin) => self.copies[to.index()] = origin,
            // An accumulator that is changed in place still stands for its word.
            None if to.get() < ACCUMULATORS && keeps_a_half(self.opcode) => {}
            None => self.copies[to.index()] = NOTHING,
        }
    }

    fn end(&mut self, _: &Machine) -> ControlFlow<()> {
        if let Some((_, Some(moved))) = self.block.take() {
            self.record(moved);
        }
        self.step += 1;
        ControlFlow::Continue(())
    }
}

/// HLL, HRL, HRR and HLR.
fn keeps_a_half(opcode: u32) -> bool {
    matches!(opcode, 0o500..=0o507 | 0o540..=0o547)
}
