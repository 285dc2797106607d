//! The record of monitor calls. Each is served once, and afterwards only its effect is replayed.

use std::collections::BTreeMap;

use halfword_lab::ecl::Spliced;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::field;
use halfword_pdp10::opcodes::{CALLI, TTCALL};
use halfword_tops10::ecl::Ecl;
use halfword_tops10::{Effect, Monitor, Pause};

/// The most memory that the record may take.
pub const MAX_RECORD_BYTES: usize = 200 << 20;

/// About what an effect and a copy of the monitor cost, apart from their contents.
const EFFECT_BYTES: usize = 200;
const SYSTEM_BYTES: usize = 4096;

/// What serves a program's calls.
#[derive(Clone)]
pub enum System {
    Monitor(Monitor),
    Ecl(Ecl),
    Spliced(Spliced),
}

impl System {
    fn get(&mut self) -> &mut dyn halfword_tops10::System {
        match self {
            System::Monitor(monitor) => monitor,
            System::Ecl(ecl) => ecl,
            System::Spliced(spliced) => spliced,
        }
    }
}

pub struct Record {
    /// The system as it is at the furthest step.
    live: System,
    /// The system after each call that may have touched the disk, and after each typing. The calls
    /// between two of these can safely be served again.
    saved: BTreeMap<u64, System>,
    effects: BTreeMap<u64, Effect>,
    bytes: usize,
}

impl Record {
    pub fn new(system: System) -> Record {
        let saved = BTreeMap::from([(0, system.clone())]);
        Record { live: system, saved, effects: BTreeMap::new(), bytes: 0 }
    }

    pub fn is_full(&self) -> bool {
        self.bytes > MAX_RECORD_BYTES
    }

    /// What the monitor did at the end of `step`.
    pub fn effect(&self, step: u64) -> Option<&Effect> {
        self.effects.get(&step)
    }

    /// All that was printed after step `from` and up to step `to`.
    pub fn printed(&self, from: u64, to: u64) -> Vec<u8> {
        let effects = self.effects.range(from + 1..).take_while(|&(&step, _)| step <= to);
        effects.flat_map(|(_, effect)| effect.printed.iter().copied()).collect()
    }

    /// Serves the `stop` that `machine` has made for the first time, and keeps the effect.
    pub fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<(), Pause> {
        let step = machine.counters().instructions;
        let effect = self.live.get().serve(machine, stop)?;
        self.bytes += size_of_effect(&effect);
        self.effects.insert(step, effect);
        if may_touch_disk(stop) {
            self.save(step);
        }
        Ok(())
    }

    pub fn type_in(&mut self, text: &str) {
        self.live.get().monitor().type_in(text);
    }

    /// Keeps the system as it now is, at `step`.
    pub fn save(&mut self, step: u64) {
        self.bytes += SYSTEM_BYTES;
        self.saved.insert(step, self.live.clone());
    }

    /// Takes the system back to the last step, not after `step`, at which it was saved.
    pub fn rewind(&mut self, step: u64) -> u64 {
        self.saved.split_off(&(step + 1));
        let (&saved_at, system) = self.saved.last_key_value().expect("step 0 is saved");
        self.live = system.clone();
        self.effects.split_off(&(saved_at + 1));
        self.bytes = self.effects.values().map(size_of_effect).sum::<usize>()
            + self.saved.len() * SYSTEM_BYTES;
        saved_at
    }
}

fn size_of_effect(effect: &Effect) -> usize {
    EFFECT_BYTES + size_of_val(&*effect.deposits) + effect.printed.len()
}

/// Transfers, TTCALLs and the like work on what the monitor holds in memory.
fn may_touch_disk(stop: Stop) -> bool {
    const RESET_EXIT_LOGOUT_GETSEG: [u32; 4] = [0o0, 0o12, 0o17, 0o40];
    const PHYSICAL_ONLY: u32 = 0o200000;
    let Stop::MonitorCall { instruction, effective_address, .. } = stop else { return false };
    match field::opcode(instruction) {
        CALLI => RESET_EXIT_LOGOUT_GETSEG.contains(&(effective_address.get() & !PHYSICAL_ONLY)),
        TTCALL | 0o056 | 0o057 | 0o060..=0o067 => false,
        _ => true,
    }
}
