//! Runs a collection again under watch, and then shows it piece by piece from its end.

use std::ops::ControlFlow;

use halfword_heap::Half;
use halfword_pdp10::cpu::{Counters, Machine, Observer, Snapshot, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use super::Case;
use super::flow::{HALVES, Opcode, Trace};
use crate::{Verdict, WordTracker};

/// The most [`work`] that is watched. Of a longer run, it is the end.
const MOST_WORK: u64 = 40_000_000;
/// A run is cut into this many pieces, unless they would be smaller than the next figure.
const PIECES: u64 = 48;
const LEAST_PIECE: u64 = 4_000;

/// Steps, and words moved by BLT: each takes about as long to watch.
fn work(counters: Counters) -> u64 {
    counters.instructions + counters.blt_words
}

/// A collection that has been run again.
pub struct Replay {
    /// As the collection began.
    pub start: Machine,
    /// As the watching ended.
    pub end: Machine,
    /// Whether the run ended with a HALT.
    pub has_halted: bool,
    /// Whether it was watched from its start, without which the tracker's places mean nothing.
    pub is_whole: bool,
    pub watch: Watch,
    /// The state at the beginning of each piece.
    checkpoints: Vec<Snapshot>,
    /// The last step to show. It is one beyond the machine's count if it was refused.
    last_shown: u64,
}

/// A [`WordTracker`], and the times of what it sees. Step 0 stands for never.
pub struct Watch {
    pub tracker: WordTracker,
    /// By origin, when the word last moved.
    arrivals: Vec<u64>,
    /// By origin, when each half of the word was last stored in where it lay.
    changes: Vec<[u64; 2]>,
    /// The last time that the PC left the program.
    pub departure: Option<Departure>,
    is_program: Vec<bool>,
    /// The steps done before it began.
    before: u64,
    step: u64,
    pc: Addr,
    opcode: Opcode,
    last_read: Addr,
    piece_ends: u64,
}

/// A step that took the PC out of the program.
#[derive(Clone, Copy)]
pub struct Departure {
    pub step: u64,
    pub pc: Addr,
    pub to: Addr,
    /// When the last word that it read was stored: for a POPJ, its return address.
    pub stored: Option<u64>,
}

impl Replay {
    pub fn new(case: Case, start: Machine) -> Replay {
        let (cost, first) = (case.report.cost, start.counters().instructions);
        let stop = match &case.report.verdict {
            Verdict::Fault(fault) => Some(fault.stop),
            _ => None,
        };
        let mut steps = cost.instructions;
        if let (Some(Stop::OutOfSteps), Some(phase)) = (stop, case.report.phases.last()) {
            // A runaway is in its loop long before it reaches the limit.
            steps -= phase.cost.instructions.saturating_sub(2 * case.ample_steps());
        }
        let affordable =
            u128::from(MOST_WORK) * u128::from(cost.instructions) / u128::from(work(cost).max(1));
        let skipped = steps.saturating_sub(affordable.max(1) as u64);

        let mut end = start.clone();
        let done = |machine: &Machine| machine.counters().instructions - first;
        while done(&end) < skipped && end.run(skipped - done(&end)) == Stop::Breakpoint {}
        let mut watch = Watch::new(case, end.counters().instructions);
        let expected_work = u128::from(work(cost)) * u128::from(steps - skipped)
            / u128::from(cost.instructions.max(1));
        let piece = (expected_work as u64 / PIECES).max(LEAST_PIECE);
        let most_work = work(end.counters()) + 2 * MOST_WORK;
        let (mut checkpoints, mut has_halted) = (Vec::new(), false);
        loop {
            let so_far = work(end.counters());
            if so_far >= watch.piece_ends {
                checkpoints.push(end.snapshot());
                // Pieces grow if there is more work than was expected, so that they stay few.
                let grown = piece << (checkpoints.len() as u64 / PIECES * 4).min(16);
                watch.piece_ends = so_far + grown.min(2 * MOST_WORK / PIECES);
            }
            match end.run_observed(steps - done(&end), &mut watch) {
                Stop::Breakpoint | Stop::Observer if work(end.counters()) < most_work => {}
                stop => break has_halted |= matches!(stop, Stop::Halt(_)),
            }
        }
        let was_refused = matches!(
            stop,
            Some(Stop::WriteProtected { .. } | Stop::IndirectLoop(_) | Stop::ExecuteLoop(_))
        );
        let last_shown = end.counters().instructions + u64::from(was_refused);
        Replay { start, end, has_halted, is_whole: skipped == 0, watch, checkpoints, last_shown }
    }

    /// The steps done before the collection.
    pub fn first_step(&self) -> u64 {
        self.start.counters().instructions
    }

    /// The steps done when the watching ended.
    pub fn last_step(&self) -> u64 {
        self.end.counters().instructions
    }

    /// The step that ended the run, even if it was refused.
    pub fn final_step(&self) -> u64 {
        self.last_shown
    }

    /// The latest saved state from before `step`.
    pub fn checkpoint_before(&self, step: u64) -> &Snapshot {
        let later = self.checkpoints.partition_point(|it| it.instructions() < step);
        &self.checkpoints[later.saturating_sub(1)]
    }

    /// Gives `visit` each piece, the last first, until it says to stop.
    pub fn go_back(&self, mut visit: impl FnMut(&Trace) -> ControlFlow<()>) {
        let (mut machine, mut trace) = (self.start.clone(), Trace::default());
        let mut last = self.last_shown;
        for checkpoint in self.checkpoints.iter().rev() {
            machine.restore(checkpoint);
            trace.begin(checkpoint.instructions());
            while machine.run_observed(last - machine.counters().instructions, &mut trace)
                == Stop::Breakpoint
            {}
            if visit(&trace).is_break() {
                return;
            }
            last = checkpoint.instructions();
        }
    }
}

fn ever(step: u64) -> Option<u64> {
    Some(step).filter(|&step| step != 0)
}

impl Watch {
    fn new(case: Case, before: u64) -> Watch {
        let mut is_program = vec![false; MEMORY_WORDS];
        case.rom.program().words.keys().for_each(|addr| is_program[addr.index()] = true);
        Watch {
            tracker: WordTracker::new(case.heap).keeping_stores(),
            arrivals: vec![0; MEMORY_WORDS],
            changes: vec![[0; 2]; MEMORY_WORDS],
            departure: None,
            is_program,
            before,
            step: before,
            pc: Addr::new(0),
            opcode: Opcode(0),
            last_read: Addr::new(0),
            piece_ends: 0,
        }
    }

    /// When `addr` was last stored in.
    pub fn stored(&self, addr: Addr) -> Option<u64> {
        self.tracker.last_store(addr).map(|store| self.before + store.step)
    }

    /// When the live word that began at `origin` last moved.
    pub fn arrived(&self, origin: Addr) -> Option<u64> {
        ever(self.arrivals[origin.index()])
    }

    /// When `half` of the live word that began at `origin` was last stored in, moves aside.
    pub fn changed(&self, origin: Addr, half: Half) -> Option<u64> {
        ever(self.changes[origin.index()][half as usize])
    }
}

impl Observer for Watch {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.step, self.pc, self.opcode) = (self.step + 1, pc, Opcode::of(instruction));
        self.tracker.start(pc, instruction);
    }

    fn execute(&mut self, addr: Addr, instruction: Word) {
        self.opcode = Opcode::of(instruction);
        self.tracker.execute(addr, instruction);
    }

    fn read(&mut self, addr: Addr, value: Word) {
        self.last_read = addr;
        self.tracker.read(addr, value);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.tracker.write(addr, old, new);
        let moves = self.tracker.latest_moves();
        for moved in moves.iter().filter(|moved| moved.from != moved.to) {
            if let Some(origin) = moved.origin {
                self.arrivals[origin.index()] = self.step;
            }
        }
        if let Some(origin) = self.tracker.origin(addr).filter(|_| moves.is_empty()) {
            let is_copy_in_place = self.opcode.copies() && old == new;
            for half in HALVES {
                if self.opcode.keeps() != Some(half) && !is_copy_in_place {
                    self.changes[origin.index()][half as usize] = self.step;
                }
            }
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let to = machine.pc();
        if !self.is_program[to.index()] && self.is_program[self.pc.index()] {
            let stored = self.stored(self.last_read);
            self.departure = Some(Departure { step: self.step, pc: self.pc, to, stored });
        }
        if work(machine.counters()) < self.piece_ends {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }
}
