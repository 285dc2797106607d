//! Finds the instruction that last stored each word.

use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::Store;

/// The last store to every word in a run.
pub(crate) struct LastStores {
    running: Store,
    /// Step 0 stands for no store.
    last: Vec<Store>,
}

impl LastStores {
    /// Runs `machine`, through any breakpoints, until its count of instructions is `last_step`.
    pub fn record(mut machine: Machine, last_step: u64) -> LastStores {
        let none = Store { step: 0, pc: machine.pc() };
        let running = Store { step: machine.counters().instructions, ..none };
        let mut stores = LastStores { running, last: vec![none; MEMORY_WORDS] };
        while machine.run_observed(last_step - stores.running.step, &mut stores) == Stop::Breakpoint
        {
        }
        stores
    }

    /// The last store to `addr`.
    pub fn to(&self, addr: Addr) -> Option<Store> {
        Some(self.last[addr.index()]).filter(|store| store.step != 0)
    }
}

impl Observer for LastStores {
    fn start(&mut self, pc: Addr, _: Word) {
        self.running = Store { step: self.running.step + 1, pc };
    }

    fn write(&mut self, addr: Addr, _: Word, _: Word) {
        self.last[addr.index()] = self.running;
    }
}
