//! The machine as its host sees it.

use std::fmt;
use std::ops::{Add, AddAssign, RangeInclusive, Sub};

use super::memory::MachineState;
use super::observer::Nobody;
use super::snapshot::Pages;
use super::timing::NANOSECONDS_PER_TICK;
use super::{Flags, Observer, Stop, threaded};
use crate::{Addr, MEMORY_WORDS, Program, Word};

/// A KA10 with 256K words of memory, whose first sixteen are the accumulators.
pub struct Machine {
    pub(super) state: Box<MachineState>,
    pub(super) traps_pushdown_overflow: bool,
    /// The pages of the last snapshot taken or restored, for the next one to share.
    pub(super) last_snapshot: Option<Pages>,
}

/// The work done so far. Subtract two readings to cost what ran between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Instructions finished. A BLT is one, and so is an XCT or a local UUO with its target.
    pub instructions: u64,
    /// Words moved by BLT.
    pub blt_words: u64,
    /// An estimate, good to about 10%, of the time on a KA10 with 1 µs core.
    pub ka10_nanoseconds: u64,
}

impl Machine {
    /// A machine in executive mode, with memory, the PC and the counters zero.
    pub fn new() -> Machine {
        Machine { state: MachineState::new(), traps_pushdown_overflow: false, last_snapshot: None }
    }

    /// Deposits the program's words, and sets the PC to its start if it has one.
    pub fn load(&mut self, program: &Program) {
        for (&addr, &word) in &program.words {
            self.deposit(addr, word);
        }
        if let Some(start) = program.start {
            self.set_pc(start);
        }
    }

    /// The word at `addr`.
    #[inline]
    pub fn read(&self, addr: Addr) -> Word {
        self.state.words[addr.index()]
    }

    /// Stores a word on the host's behalf, even if it is protected.
    #[inline]
    pub fn deposit(&mut self, addr: Addr, word: Word) {
        self.state.deposit(addr, word);
    }

    /// As [`Machine::deposit`], for a block that ends within memory.
    #[doc(hidden)]
    pub fn deposit_block(&mut self, first: Addr, words: &[Word]) {
        self.state.deposit_block(first, words);
    }

    /// All of memory.
    #[inline]
    pub fn memory(&self) -> &[Word; MEMORY_WORDS] {
        &self.state.words
    }

    /// The address of the next instruction.
    #[inline]
    pub fn pc(&self) -> Addr {
        self.state.registers.pc
    }

    /// Chooses the next instruction.
    pub fn set_pc(&mut self, pc: Addr) {
        self.state.registers.pc = pc;
    }

    /// The flags.
    #[inline]
    pub fn flags(&self) -> Flags {
        self.state.registers.flags
    }

    /// Replaces the flags, the mode included.
    pub fn set_flags(&mut self, flags: Flags) {
        self.state.registers.flags = flags;
    }

    /// The work done since the machine was made.
    #[inline]
    pub fn counters(&self) -> Counters {
        let registers = &self.state.registers;
        Counters {
            instructions: registers.instructions,
            blt_words: registers.blt_words,
            ka10_nanoseconds: registers.ticks * NANOSECONDS_PER_TICK,
        }
    }

    /// Forbids or allows the guest's stores in these words. Accumulators are always writable.
    pub fn protect(&mut self, words: RangeInclusive<Addr>, protected: bool) {
        self.state.protect(words.start().index()..words.end().index() + 1, protected);
    }

    /// Whether the guest's stores in `addr` are forbidden.
    pub fn is_protected(&self, addr: Addr) -> bool {
        self.state.is_protected(addr)
    }

    /// Sets or clears a breakpoint, which does not slow the run.
    ///
    /// A run stops when the PC arrives at `addr`, even on its last allowed step, so a run in
    /// slices misses none. It does not stop where it begins, nor for a word that XCT executes.
    pub fn set_breakpoint(&mut self, addr: Addr, set: bool) {
        self.state.set_breakpoint(addr, set);
    }

    /// Whether `addr` has a breakpoint. A host that resumes after another kind of stop, such as a
    /// monitor call, asks this of the PC, because the next run will not stop where it begins.
    #[inline]
    pub fn has_breakpoint(&self, addr: Addr) -> bool {
        self.state.has_breakpoint(addr)
    }

    /// Chooses whether pushdown overflow gives [`Stop::PushdownOverflow`]. At first it is ignored.
    pub fn trap_pushdown_overflow(&mut self, enabled: bool) {
        self.traps_pushdown_overflow = enabled;
    }

    /// Chooses the flags whose raising gives [`Stop::ArithmeticOverflow`]; at first, none. While
    /// there are any, the machine runs at the speed of an observed one. A snapshot keeps them.
    pub fn trap_flags(&mut self, flags: Flags) {
        self.state.registers.trapped_flags = flags;
    }

    /// What [`Machine::trap_flags`] chose.
    pub fn trapped_flags(&self) -> Flags {
        self.state.registers.trapped_flags
    }

    /// Runs at most `max_steps` instructions at full speed.
    pub fn run(&mut self, max_steps: u64) -> Stop {
        let mut steps_left = max_steps;
        while steps_left > 0 {
            match threaded::run(&mut self.state, steps_left) {
                0 => match self.step(&mut Nobody) {
                    Ok(()) => steps_left -= 1,
                    Err(stop) => return stop,
                },
                steps => steps_left -= steps,
            }
            if self.has_breakpoint(self.pc()) {
                return Stop::Breakpoint;
            }
        }
        Stop::OutOfSteps
    }

    /// Runs as [`Machine::run`] does, to the same state and counters, telling `observer` of all.
    pub fn run_observed(&mut self, max_steps: u64, observer: &mut dyn Observer) -> Stop {
        for _ in 0..max_steps {
            if let Err(stop) = self.step(observer) {
                return stop;
            }
            if observer.end(self).is_break() {
                return Stop::Observer;
            }
            if self.has_breakpoint(self.pc()) {
                return Stop::Breakpoint;
            }
        }
        Stop::OutOfSteps
    }

    /// Chooses the words for [`Machine::run_watching`], accumulators or others; at first, none.
    /// While there are any, every run is somewhat slower.
    pub fn watch(&mut self, words: &[RangeInclusive<Addr>]) {
        self.state.watch(words);
    }

    /// Runs as [`Machine::run_observed`] does, but much faster, since `observer` need be told only
    /// of the instructions that read or write a [watched](Machine::watch) word.
    pub fn run_watching(&mut self, max_steps: u64, observer: &mut dyn Observer) -> Stop {
        let mut steps_left = max_steps;
        while steps_left > 0 {
            let may_touch = threaded::may_touch(&self.state, self.read(self.pc()));
            match if may_touch { 0 } else { threaded::run(&mut self.state, steps_left) } {
                0 => match self.run_observed(1, observer) {
                    Stop::OutOfSteps => steps_left -= 1,
                    stop => return stop,
                },
                _ if self.has_breakpoint(self.pc()) => return Stop::Breakpoint,
                steps => steps_left -= steps,
            }
        }
        Stop::OutOfSteps
    }
}

impl Default for Machine {
    fn default() -> Machine {
        Machine::new()
    }
}

impl Clone for Machine {
    fn clone(&self) -> Machine {
        Machine {
            state: self.state.duplicate(),
            traps_pushdown_overflow: self.traps_pushdown_overflow,
            last_snapshot: self.last_snapshot.clone(),
        }
    }
}

impl fmt::Debug for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Machine")
            .field("pc", &self.pc())
            .field("flags", &self.flags())
            .field("counters", &self.counters())
            .finish_non_exhaustive()
    }
}

impl Counters {
    #[inline]
    fn combine(self, other: Counters, operation: impl Fn(u64, u64) -> u64) -> Counters {
        Counters {
            instructions: operation(self.instructions, other.instructions),
            blt_words: operation(self.blt_words, other.blt_words),
            ka10_nanoseconds: operation(self.ka10_nanoseconds, other.ka10_nanoseconds),
        }
    }
}

impl Add for Counters {
    type Output = Counters;

    #[inline]
    fn add(self, other: Counters) -> Counters {
        self.combine(other, u64::saturating_add)
    }
}

impl AddAssign for Counters {
    #[inline]
    fn add_assign(&mut self, other: Counters) {
        *self = *self + other;
    }
}

/// The work done since `earlier`, or zero if that reading is the later.
impl Sub for Counters {
    type Output = Counters;

    #[inline]
    fn sub(self, earlier: Counters) -> Counters {
        self.combine(earlier, u64::saturating_sub)
    }
}
