//! Runs a collector again, and writes down all that the page will show.

use std::ops::{ControlFlow, RangeInclusive};

use foldhash::HashSet;
use halfword_heap::{Heap, Paged};
use halfword_host::{Options, Verdict, WordTracker};
use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};
use halfword_text::count;

use crate::paths::{Paths, Step};
use crate::stores::{Stores, is_in_heap};
use crate::workspace::Workspace;
use crate::{Collection, TooLong};

// At either limit a collector takes about 80 MB of the browser's memory.
const MAX_STORES: usize = 4_000_000;
const MAX_LOOPS: usize = 8_000_000;
/// A collector that makes up its instructions as it goes has sentences for only this many.
const MAX_INSTRUCTIONS: usize = 10_000;

pub struct RecordedRun {
    /// A path's phase is an index into the report's phases.
    pub paths: Paths,
    pub stores: Stores,
    pub workspace: Workspace,
    /// The instruction to show when the run is over: the HALT, or the one that it stopped at.
    pub last_pc: Addr,
    /// The PC after the last step.
    pub final_pc: Addr,
    /// Every word that ran as an instruction.
    pub instructions: HashSet<Word>,
    /// The steps that were recorded.
    pub steps: u64,
    /// It is added afterwards, on a small heap.
    pub story: Option<serde_json::Value>,
}

/// Records the first `steps` of a run. One that never halted may be cut shorter, to fit.
pub fn record(
    heap: &Heap,
    shown_memory: Paged<Word>,
    collection: &Collection,
    options: &Options,
    steps: u64,
    windows: Vec<RangeInclusive<u64>>,
) -> Result<RecordedRun, TooLong> {
    let Collection { rom, report, .. } = collection;
    let mut machine = halfword_host::load(heap, rom, options);
    let mut phase_entries = Paged::default();
    for phase in rom.phases() {
        let number = report.phases.iter().position(|ran| ran.name == phase.name);
        phase_entries[phase.entry] = number.map(|number| number as u32);
    }
    let mut recorder = Recorder {
        paths: Paths::default(),
        stores: Stores::new(shown_memory),
        workspace: Workspace::new(windows, machine.memory()),
        tracker: collection.tracker(heap),
        phase_entries,
        phase: 0,
        instructions: HashSet::default(),
        pc: machine.pc(),
        stores_before: 0,
        writes_before: 0,
        nanoseconds_before: 0,
    };
    let stop = machine.run_observed(steps, &mut recorder);
    let steps = machine.counters().instructions;
    if stop == Stop::Observer && !collection.ran_out() {
        let limit = match recorder.stores.count() > MAX_STORES {
            true => format!("{} stores", count(MAX_STORES as u64)),
            false => format!("{} loops", count(MAX_LOOPS as u64)),
        };
        return Err(TooLong { collector: collection.name.clone(), limit, step: steps });
    }
    let last_pc = match (&report.verdict, stop) {
        (Verdict::Fault(fault), _) if !collection.ran_out() => fault.pc,
        (_, Stop::Halt(_)) => recorder.pc,
        _ => machine.pc(),
    };
    recorder.paths.finish();
    let Recorder { paths, stores, workspace, instructions, .. } = recorder;
    let final_pc = machine.pc();
    Ok(RecordedRun {
        paths,
        stores,
        workspace,
        last_pc,
        final_pc,
        instructions,
        steps,
        story: None,
    })
}

struct Recorder {
    paths: Paths,
    stores: Stores,
    workspace: Workspace,
    tracker: WordTracker,
    /// By address, the phase that begins there.
    phase_entries: Paged<Option<u32>>,
    phase: u32,
    instructions: HashSet<Word>,
    pc: Addr,
    stores_before: usize,
    writes_before: usize,
    nanoseconds_before: u64,
}

impl Recorder {
    fn note(&mut self, instruction: Word) {
        if self.instructions.len() < MAX_INSTRUCTIONS {
            self.instructions.insert(instruction);
        }
    }
}

impl Observer for Recorder {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        self.pc = pc;
        self.phase = self.phase_entries[pc].unwrap_or(self.phase);
        self.note(instruction);
        self.tracker.start(pc, instruction);
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.note(instruction);
        self.tracker.execute(addr, instruction);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.tracker.write(addr, old, new);
        self.workspace.write(addr, new);
        let mut is_stored = false;
        for found in self.tracker.latest_moves() {
            if found.origin.is_some() || is_in_heap(found.from) || is_in_heap(found.to) {
                // Any move but the store's own puts aside the word that the store replaces.
                is_stored = found.to == addr;
                self.stores.push(found.to, if is_stored { new } else { old }, Some(found.from));
            }
        }
        if !is_stored && self.stores.wants(addr) {
            self.stores.push(addr, new, None);
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let (stores, nanoseconds) = (self.stores.count(), machine.counters().ka10_nanoseconds);
        self.workspace.reach(machine.counters().instructions, machine.memory());
        let writes = self.workspace.count();
        let step = Step {
            pc: self.pc.get(),
            nanoseconds: (nanoseconds - self.nanoseconds_before) as u32,
            stores: (stores - self.stores_before) as u32,
            writes: (writes - std::mem::replace(&mut self.writes_before, writes)) as u32,
        };
        self.paths.push(self.phase, step);
        (self.stores_before, self.nanoseconds_before) = (stores, nanoseconds);
        match stores > MAX_STORES || self.paths.size() > MAX_LOOPS {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        }
    }
}
