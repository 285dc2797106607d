//! Finds the instruction that last stored each word.

use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::Store;

/// The last store to every word in a run.
pub(crate) struct LastStores {
    running: Store,
    /// Step 0 stands for no store.
    last: Vec<Store>,
}

impl LastStores {
    /// Runs `machine` for `steps` instructions.
    pub fn record(mut machine: Machine, steps: u64) -> LastStores {
        let none = Store { step: 0, pc: machine.pc() };
        let mut stores = LastStores { running: none, last: vec![none; MEMORY_WORDS] };
        machine.run_observed(steps, &mut stores);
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
