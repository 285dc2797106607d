//! The processor in the middle of an instruction: all that an instruction may do to the machine.

use std::hint::black_box;

use super::memory::MachineState;
use super::{Flags, Observer, timing};
use crate::{Addr, MEMORY_WORDS, Word, field};

/// An instruction whose effective address is known.
#[derive(Clone, Copy)]
pub(super) struct Instruction {
    pub opcode: u32,
    pub ac: u8,
    pub e: Addr,
}

impl Instruction {
    /// AC+1, which wraps from 17 to 0.
    #[inline(always)]
    pub fn next_ac(self) -> u8 {
        self.ac.wrapping_add(1) & 0o17
    }

    /// `0,,E`.
    #[inline(always)]
    pub fn immediate(self) -> Word {
        Word::from_halves(0, self.e.get())
    }
}

/// Why an instruction gave up. It must do so before it has changed anything.
#[derive(Clone, Copy)]
pub(super) enum Refusal {
    /// The careful driver must deal with this instruction.
    NeedsCare,
    Protected(Addr),
    IndirectLoop,
}

pub(super) type Done = Result<(), Refusal>;

/// The indirect words and XCT targets that one instruction may follow in all. Loops are found much
/// sooner. This bounds long chains of XCTs whose addresses are long chains themselves.
const MAX_LINKS: u32 = 3 * MEMORY_WORDS as u32;

/// Longer chains than this are left to the careful driver.
const MAX_HASTY_LINKS: u32 = 32;

/// A `CAREFUL` processor handles every case and reports to its observer. The other kind, once
/// inlined, is a few host registers; it refuses with [`Refusal::NeedsCare`] whatever is unusual.
pub(super) struct Processor<'a, const CAREFUL: bool> {
    pub state: &'a mut MachineState,
    pub observer: &'a mut dyn Observer,
    /// The address of the next instruction. Only its low 18 bits count.
    pub pc: usize,
    /// Whether a conditional skip or jump was taken.
    pub branched: bool,
    pub ticks: u64,
    pub pushdown_overflow: bool,
    /// The flags that a careful processor has raised, whether or not they were set before.
    pub raised: Flags,
    links_left: u32,
}

impl<'a, const CAREFUL: bool> Processor<'a, CAREFUL> {
    /// Begins the instruction at `pc`.
    #[inline(always)]
    pub fn new(
        state: &'a mut MachineState,
        observer: &'a mut dyn Observer,
        pc: usize,
        ticks: u64,
    ) -> Self {
        let links_left = if CAREFUL { MAX_LINKS } else { MAX_HASTY_LINKS };
        Processor {
            state,
            observer,
            pc: pc + 1,
            branched: false,
            ticks,
            pushdown_overflow: false,
            raised: Flags::NONE,
            links_left,
        }
    }

    #[inline(always)]
    pub fn read(&mut self, addr: Addr) -> Word {
        let word = self.state.words[addr.index()];
        if CAREFUL {
            self.observer.read(addr, word);
        }
        word
    }

    #[inline(always)]
    pub fn ac(&mut self, ac: u8) -> Word {
        self.read(Addr::new(ac.into()))
    }

    #[inline(always)]
    pub fn set_ac(&mut self, ac: u8, word: Word) {
        let old = std::mem::replace(&mut self.state.words[usize::from(ac)], word);
        if CAREFUL {
            self.observer.write(Addr::new(ac.into()), old, word);
        }
    }

    /// Refuses unless `addr` may be stored in.
    #[inline(always)]
    pub fn check_store(&self, addr: Addr) -> Done {
        if CAREFUL && self.state.is_protected(addr) {
            Err(Refusal::Protected(addr))
        } else if !CAREFUL && !self.state.is_plain(addr) {
            Err(Refusal::NeedsCare)
        } else {
            Ok(())
        }
    }

    /// Stores in a word that has passed [`Processor::check_store`].
    #[inline(always)]
    pub fn store_checked(&mut self, addr: Addr, word: Word) {
        if CAREFUL {
            self.observer.write(addr, self.state.words[addr.index()], word);
            self.state.deposit(addr, word);
        } else {
            self.state.words[addr.index()] = word;
        }
    }

    #[inline(always)]
    pub fn store(&mut self, addr: Addr, word: Word) -> Done {
        self.check_store(addr)?;
        self.store_checked(addr, word);
        Ok(())
    }

    #[inline(always)]
    pub fn flags(&self) -> Flags {
        self.state.registers.flags
    }

    #[inline(always)]
    pub fn set_flags(&mut self, flags: Flags) {
        self.state.registers.flags = flags;
    }

    /// Flags stay set, so this seldom stores. If it always did, each addition would wait for the last.
    #[inline(always)]
    pub fn raise(&mut self, flags: Flags) {
        if CAREFUL {
            self.raised |= flags;
        }
        if !self.flags().contains(flags) {
            seldom();
            self.state.registers.flags |= flags;
        }
    }

    /// Only JRSTF and the host set First Part Done, and the fast driver does not run while it is.
    #[inline(always)]
    pub fn first_part_done(&self) -> bool {
        CAREFUL && self.flags().contains(Flags::FIRST_PART_DONE)
    }

    #[inline(always)]
    pub fn clear_first_part_done(&mut self) {
        if CAREFUL {
            self.set_flags(self.flags().without(Flags::FIRST_PART_DONE));
        }
    }

    #[inline(always)]
    pub fn spend(&mut self, ticks: u32) {
        self.ticks += u64::from(ticks);
    }

    #[inline(always)]
    pub fn jump(&mut self, target: Addr) {
        self.pc = target.index();
    }

    /// Takes a conditional jump.
    #[inline(always)]
    pub fn branch(&mut self, target: Addr) {
        keep_branch();
        self.branched = true;
        self.jump(target);
    }

    #[inline(always)]
    pub fn jump_if(&mut self, condition: bool, target: Addr) {
        if condition {
            self.branch(target);
        }
    }

    #[inline(always)]
    pub fn skip_if(&mut self, condition: bool) {
        if condition {
            keep_branch();
            self.branched = true;
            self.pc += 1;
        }
    }

    /// Notes whether a stack instruction overflows, before it changes anything.
    #[inline(always)]
    pub fn note_pushdown(&mut self, overflows: bool) -> Done {
        if overflows && !CAREFUL {
            return Err(Refusal::NeedsCare);
        }
        self.pushdown_overflow = overflows;
        Ok(())
    }

    /// Counts one link of a chain, and says whether it is within the limit.
    #[inline(always)]
    pub fn take_link(&mut self) -> bool {
        self.links_left = self.links_left.saturating_sub(1);
        self.links_left > 0
    }

    /// The effective address of `@address(index)`. Its first link is no rarity, so is taken here.
    #[inline(always)]
    pub fn indirect_address(&mut self, index: u8, mut address: Addr) -> Result<Addr, Refusal> {
        if index != 0 {
            address += self.ac(index).right();
            self.spend(timing::INDEXING);
        }
        let word = self.read(address);
        self.spend(timing::INDIRECTION);
        self.effective_address(word, None).map(|(e, _)| e)
    }

    /// The effective address of `word`, and the last word used on the way, where JRSTF finds its
    /// flags. `pending` is a store that is yet to be made, but that the calculation must see.
    #[inline(always)]
    pub fn effective_address(
        &mut self,
        mut word: Word,
        pending: Option<(Addr, Word)>,
    ) -> Result<(Addr, Word), Refusal> {
        let fetch = |cpu: &mut Self, addr: Addr| match pending {
            Some((slot, word)) if slot == addr => word,
            _ => cpu.read(addr),
        };
        let mut chain = LoopFinder::default();
        loop {
            let (mut addr, mut last) = (field::address(word), word);
            if field::index(word) != 0 {
                last = fetch(self, Addr::new(field::index(word).into()));
                addr += last.right();
                self.spend(timing::INDEXING);
            }
            if !field::is_indirect(word) {
                return Ok((addr, last));
            }
            seldom();
            if !self.take_link() || (CAREFUL && chain.has_seen(addr)) {
                return Err(Refusal::IndirectLoop);
            }
            word = fetch(self, addr);
            self.spend(timing::INDIRECTION);
        }
    }
}

/// Finds a loop in a chain whose every state decides the next, by Brent's method.
#[derive(Default)]
pub(super) struct LoopFinder<Link> {
    mark: Link,
    links: u32,
}

impl<Link: PartialEq> LoopFinder<Link> {
    #[inline]
    pub fn has_seen(&mut self, state: Link) -> bool {
        let seen = self.links > 0 && state == self.mark;
        self.links += 1;
        if self.links.is_power_of_two() {
            self.mark = state;
        }
        seen
    }
}

/// Keeps a guest's branch a branch on the host, which predicts it. As a conditional move, it would
/// make the fetch of every later instruction wait for the comparison.
#[inline(always)]
pub(super) fn keep_branch() {
    black_box(());
}

/// Marks a path as rare, so that the compiler lays the common one out straight.
#[cold]
#[inline(always)]
pub(super) fn seldom() {
    keep_branch();
}
