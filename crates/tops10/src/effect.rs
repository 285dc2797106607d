//! What the monitor does to a machine, as a value.

use std::collections::BTreeMap;

use halfword_pdp10::cpu::{Flags, Machine};
use halfword_pdp10::{Addr, Word};

/// The whole effect of one monitor call or trap. Applying it touches no file and no terminal.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Effect {
    /// The words that change, ascending, with their new values.
    pub deposits: Vec<(Addr, Word)>,
    /// Where the program goes on.
    pub pc: Addr,
    /// The flags with which it goes on.
    pub flags: Flags,
    /// What appears on the terminal: seven-bit ASCII, with CR LF as the program sent it.
    pub printed: Vec<u8>,
    /// The flags whose raising traps from now on.
    trapped_flags: Flags,
}

impl Effect {
    /// Makes the change in a machine that has stopped as the one that was served had.
    pub fn apply(&self, machine: &mut Machine) {
        for &(addr, word) in &self.deposits {
            machine.deposit(addr, word);
        }
        machine.set_pc(self.pc);
        machine.set_flags(self.flags);
        machine.trap_flags(self.trapped_flags);
    }
}

/// An [`Effect`] in the making. It reads as the machine will once the effect is applied.
pub(crate) struct Reply<'a> {
    pub machine: &'a Machine,
    pub pc: Addr,
    pub flags: Flags,
    pub printed: Vec<u8>,
    pub trapped_flags: Flags,
    deposits: BTreeMap<Addr, Word>,
}

impl<'a> Reply<'a> {
    pub fn new(machine: &'a Machine) -> Reply<'a> {
        let (pc, flags, trapped_flags) = (machine.pc(), machine.flags(), machine.trapped_flags());
        Reply { machine, pc, flags, printed: Vec::new(), trapped_flags, deposits: BTreeMap::new() }
    }

    pub fn read(&self, addr: Addr) -> Word {
        self.deposits.get(&addr).copied().unwrap_or_else(|| self.machine.read(addr))
    }

    /// The address in the right half of the word at `addr`.
    pub fn pointer(&self, addr: Addr) -> Addr {
        Addr::new(self.read(addr).right())
    }

    pub fn write(&mut self, addr: Addr, word: Word) {
        if word == self.machine.read(addr) {
            self.deposits.remove(&addr);
        } else {
            self.deposits.insert(addr, word);
        }
    }

    pub fn write_right(&mut self, addr: Addr, right: u32) {
        self.write(addr, self.read(addr).with_right(right));
    }

    pub fn write_left(&mut self, addr: Addr, left: u32) {
        self.write(addr, self.read(addr).with_left(left));
    }

    pub fn clear(&mut self, first: Addr, count: u32) {
        first.span(count).for_each(|addr| self.write(addr, Word::ZERO));
    }

    pub fn skip_if(&mut self, condition: bool) {
        self.pc += u32::from(condition);
    }

    pub fn finish(self) -> Effect {
        let Reply { pc, flags, printed, trapped_flags, deposits, .. } = self;
        Effect { deposits: deposits.into_iter().collect(), pc, flags, printed, trapped_flags }
    }
}
