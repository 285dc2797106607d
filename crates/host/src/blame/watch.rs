//! What is noted as a collection is run again.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use halfword_heap::{Half, layout};
use halfword_pdp10::cpu::{Counters, Machine, Observer};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word, field};

use super::case::Case;
use super::flow::{HALVES, Opcode, PUSH, PUSHJ};
use super::overruns::Overruns;
use crate::load::LOW_CORE;
use crate::{Store, WordTracker};

/// How many stores of each instruction are kept. A shrunk heap seldom needs more of a guilty one.
const EARLY_STORES: u32 = 8;

/// Steps, and words moved by BLT: each takes about as long to watch.
pub fn work(counters: Counters) -> u64 {
    counters.instructions + counters.blt_words
}

/// A [`WordTracker`], and the times of what it sees. Step 0 stands for never.
pub struct Watch {
    pub tracker: WordTracker,
    /// By origin, when the word last moved.
    arrivals: Vec<u64>,
    /// By origin, when each half of the word was last stored in where it lay.
    changes: Vec<[u64; 2]>,
    /// By address, when the word was last read.
    reads: Vec<u64>,
    /// By address, for the words of the program.
    visits: Vec<Option<Visits>>,
    /// By address, whether the word is undefined, and has not been set or read yet.
    is_unset: Vec<bool>,
    /// The first read of each such word, in order.
    pub unset_reads: Vec<(Addr, Store)>,
    /// The first few stores of each instruction, but for pushes and those in accumulators.
    pub early_stores: Vec<Store>,
    /// The routines that were called.
    pub routines: BTreeSet<Addr>,
    /// The last step that took the PC out of the program, where to, and the last word that it read.
    pub departure: Option<(Store, Addr, Addr)>,
    /// By accumulator, the size of its stack, and the stack's last word once that is known.
    stacks: [(u32, Option<u32>); 16],
    /// The first push past the end of a stack, with the accumulator and the stack's size.
    pub overflow: Option<(Store, u32, u32)>,
    pub overruns: Overruns,
    /// The watching pauses when this much [`work`] is done.
    pub pause: u64,
    /// The steps done before it began.
    before: u64,
    /// From this step the accumulators count as unset, but for P.
    first_unproven_step: u64,
    now: Store,
    instruction: Word,
    last_read: Addr,
}

/// When an instruction ran.
#[derive(Clone, Copy, Default)]
pub struct Visits {
    pub first: u64,
    pub last: u64,
    /// The first time that it went on to the next word, and that it did not.
    pub ways: [u64; 2],
    stores: u32,
}

fn ever(step: u64) -> Option<u64> {
    Some(step).filter(|&step| step != 0)
}

impl Watch {
    pub fn new(case: Case, before: u64) -> Watch {
        let (mut visits, mut is_unset) = (vec![None; MEMORY_WORDS], vec![false; MEMORY_WORDS]);
        // Within a larger program, the rest of memory is that program's.
        if before == case.first_step() && case.scene.exit.is_none() {
            case.heap.undefined_words().into_iter().for_each(|it| is_unset[it.1].fill(true));
        }
        for (addr, &word) in &case.rom.program().words {
            visits[addr.index()] = Some(Visits::default());
            is_unset[addr.index()] &= case.scene.start.read(*addr) != word;
        }
        let mut stacks = [(0, None); 16];
        stacks[0o17] = (layout::VARIABLES - layout::PDL, Some(layout::VARIABLES.get() - 1));
        Watch {
            tracker: WordTracker::new(case.heap).keeping_stores(),
            arrivals: vec![0; MEMORY_WORDS],
            changes: vec![[0; 2]; MEMORY_WORDS],
            reads: vec![0; MEMORY_WORDS],
            visits,
            is_unset,
            unset_reads: Vec::new(),
            early_stores: Vec::new(),
            routines: BTreeSet::new(),
            departure: None,
            stacks,
            overflow: None,
            overruns: Overruns::new(),
            pause: 0,
            before,
            first_unproven_step: case.first_unproven_step(),
            now: Store { step: before, pc: Addr::new(0) },
            instruction: Word::ZERO,
            last_read: Addr::new(0),
        }
    }

    /// When `addr` was last stored in.
    pub fn stored(&self, addr: Addr) -> Option<u64> {
        self.tracker.last_store(addr).map(|store| self.before + store.step)
    }

    /// When `addr` was last read.
    pub fn last_read(&self, addr: Addr) -> Option<u64> {
        ever(self.reads[addr.index()])
    }

    /// When the live word that began at `origin` last moved.
    pub fn arrived(&self, origin: Addr) -> Option<u64> {
        ever(self.arrivals[origin.index()])
    }

    /// When `half` of the live word that began at `origin` was last stored in, moves aside.
    pub fn changed(&self, origin: Addr, half: Half) -> Option<u64> {
        ever(self.changes[origin.index()][half as usize])
    }

    /// When the instruction at `pc` ran, if it did.
    pub fn visits(&self, pc: Addr) -> Option<Visits> {
        self.visits[pc.index()].filter(|visits| visits.first != 0)
    }

    /// The left half of a stack pointer counts up to zero, which it reaches at the last word.
    fn push(&mut self, ac: u32, pointer: Word) {
        let (size, last) = &mut self.stacks[ac as usize];
        if *last == Some(pointer.right()) && pointer.left() < 0o400000 {
            self.overflow.get_or_insert((self.now, ac, *size));
        } else if let room @ 1..0o400000 = (1 << 18) - pointer.left() {
            let end = Some(pointer.right() + room);
            (*size, *last) = (if *last == end { room.max(*size) } else { room }, end);
        }
    }

    fn visit(&mut self, pc: Addr) {
        if let Some(visits) = &mut self.visits[pc.index()] {
            visits.first = ever(visits.first).unwrap_or(self.now.step);
            visits.last = self.now.step;
        }
    }
}

impl Observer for Watch {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.now, self.instruction) = (Store { step: self.now.step + 1, pc }, instruction);
        if self.now.step == self.first_unproven_step {
            self.is_unset[..0o17].fill(true);
        }
        self.visit(pc);
        self.tracker.start(pc, instruction);
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.instruction = instruction;
        self.visit(addr);
        self.tracker.execute(addr, instruction);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        (self.last_read, self.reads[addr.index()]) = (addr, self.now.step);
        if std::mem::take(&mut self.is_unset[addr.index()]) {
            self.unset_reads.push((addr, self.now));
        }
        self.overruns.read(self.now.pc, addr);
        self.tracker.read(addr, value);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        let (opcode, step) = (Opcode::of(self.instruction), self.now.step);
        self.overruns.write(self.now, addr, (!self.is_unset[addr.index()]).then_some(old), new);
        // To store in one half is not to use the other, which stays unset.
        let was_kept = |it: &mut (Addr, Store)| *it == (addr, self.now) && opcode.keeps().is_some();
        self.is_unset[addr.index()] = self.unset_reads.pop_if(was_kept).is_some();
        if matches!(opcode.0, PUSH | PUSHJ) {
            if addr.get() == field::accumulator(self.instruction).into() {
                self.push(addr.get(), old);
            }
        } else if let Some(visits) = &mut self.visits[self.now.pc.index()]
            && addr >= LOW_CORE
            && visits.stores < EARLY_STORES
        {
            visits.stores += 1;
            self.early_stores.push(self.now);
        }

        self.tracker.write(addr, old, new);
        let moves = self.tracker.latest_moves();
        for origin in moves.iter().filter(|it| it.from != it.to).filter_map(|it| it.origin) {
            self.arrivals[origin.index()] = step;
        }
        if let Some(origin) = self.tracker.origin(addr).filter(|_| moves.is_empty()) {
            let is_copy_in_place = opcode.copies() && old == new;
            for half in HALVES {
                if opcode.keeps() != Some(half) && !is_copy_in_place {
                    self.changes[origin.index()][half as usize] = step;
                }
            }
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let (Store { step, pc }, to) = (self.now, machine.pc());
        if let Some(visits) = &mut self.visits[pc.index()] {
            let way = &mut visits.ways[usize::from(to != pc + 1)];
            *way = ever(*way).unwrap_or(step);
            match self.visits[to.index()] {
                None => self.departure = Some((self.now, to, self.last_read)),
                Some(Visits { first: 0, .. }) if Opcode::of(self.instruction).0 == PUSHJ => {
                    self.routines.insert(to);
                }
                Some(_) => {}
            }
        }
        match work(machine.counters()) < self.pause {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        }
    }
}
