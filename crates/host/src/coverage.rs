//! Which of a collector's own instructions have run, and how often each condition went each way.
//!
//! Counting is by breakpoints, each of which is lifted once it has nothing more to tell. So a long
//! run is soon at full speed.

use std::collections::BTreeSet;

use halfword_heap::layout::{ROM, TYPES};
use halfword_pdp10::cpu::{Machine, Observer, Stop};
use halfword_pdp10::opcodes::{self, JRST, POPJ, XCT};
use halfword_pdp10::{Addr, Program, Word, field};

use crate::Rom;
use crate::opcode::Opcode;
use crate::stock::Stock;

/// Counts are told apart by their powers of two, up to this.
const MOST_COUNTED: u8 = 32;

/// What some runs have shown.
#[derive(Clone, Debug)]
pub struct Coverage {
    /// The instructions that are watched, ascending.
    probes: Vec<Probe>,
    /// By address from the ROM's first, an index into `probes`.
    indices: Vec<Option<u16>>,
}

#[derive(Clone, Copy, Debug)]
struct Probe {
    pc: Addr,
    is_condition: bool,
    /// An XCT is always followed, to see what it runs.
    is_execute: bool,
    is_phase: bool,
    /// For going on and for skipping or jumping, a bit for each size of count that a run has had.
    seen: [u8; 2],
}

/// For each probe, how often one run went on from it, and how often it skipped or jumped.
pub type Counts = Vec<[u8; 2]>;

/// An instruction that the runs have not tried in full.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Untried {
    /// Its address.
    pub pc: Addr,
    /// What it did not do.
    pub lack: Lack,
}

/// What an instruction never did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lack {
    /// It never ran.
    NeverRan,
    /// Its condition never held, so it never skipped or jumped.
    NeverHeld,
    /// Its condition always held.
    AlwaysHeld,
}

fn size_of_count(count: u8) -> u8 {
    match count {
        0..=2 => count,
        _ => 2 << count.ilog2(),
    }
}

impl Coverage {
    /// That of no run, for the instructions in the user's files.
    pub fn new(rom: &Rom) -> Coverage {
        let (program, mut indices) = (rom.program(), vec![None; (TYPES - ROM) as usize]);
        let stock = Stock::of(program);
        let own = instructions(program).into_iter().filter(|&pc| stock.is_in_users_file(pc));
        let probe = |(index, pc): (u16, Addr)| {
            indices[(pc - ROM) as usize] = Some(index);
            let (word, opcode) = (program.words[&pc], Opcode::of(program.words[&pc]));
            // A jump to the next word goes there either way.
            let is_moot =
                opcode.jumps() && field::is_direct(word) && field::address(word) == pc + 1;
            Probe {
                pc,
                is_condition: opcode.is_conditional() && !is_moot,
                is_execute: opcode.0 == XCT,
                is_phase: rom.phases().iter().any(|phase| phase.entry == pc),
                seen: [0; 2],
            }
        };
        let probes = (0..).zip(own).map(probe).collect();
        Coverage { probes, indices }
    }

    /// Takes in one run, and says whether that showed something new.
    pub fn absorb(&mut self, counts: &Counts) -> bool {
        let mut is_new = false;
        for (probe, counts) in self.probes.iter_mut().zip(counts) {
            for (seen, &count) in probe.seen.iter_mut().zip(counts) {
                let size = if probe.is_condition { size_of_count(count) } else { count.min(1) };
                is_new |= size & !*seen != 0;
                *seen |= size;
            }
        }
        is_new
    }

    /// The instructions that never ran, or whose condition went only one way, ascending.
    pub fn untried(&self) -> Vec<Untried> {
        let lack = |probe: &Probe| match probe.seen {
            [0, 0] => Some(Lack::NeverRan),
            [_, 0] if probe.is_condition => Some(Lack::NeverHeld),
            [0, _] => Some(Lack::AlwaysHeld),
            _ => None,
        };
        self.probes.iter().filter_map(|it| Some(Untried { pc: it.pc, lack: lack(it)? })).collect()
    }

    fn index(&self, pc: Addr) -> Option<usize> {
        self.indices.get((pc - ROM) as usize).copied().flatten().map(usize::from)
    }
}

/// Counts one run, beyond what a [`Coverage`] knows.
pub struct Counter<'a> {
    known: &'a Coverage,
    /// The counts so far.
    pub counts: Counts,
}

/// Notes the word that an XCT runs.
struct Executed(Option<Addr>);

impl Observer for Executed {
    fn execute(&mut self, addr: Addr, _: Word) {
        self.0 = Some(addr);
    }
}

impl<'a> Counter<'a> {
    /// For a run that may add to `known`.
    pub fn new(known: &'a Coverage) -> Counter<'a> {
        Counter { known, counts: vec![[0; 2]; known.probes.len()] }
    }

    /// Sets the breakpoints that counting needs, or else lifts them all. Those of phases stay.
    pub(crate) fn arm(&self, machine: &mut Machine, is_on: bool) {
        for (index, probe) in self.known.probes.iter().enumerate() {
            let is_set = probe.is_phase || is_on && self.can_tell_more(index);
            if machine.has_breakpoint(probe.pc) != is_set {
                machine.set_breakpoint(probe.pc, is_set);
            }
        }
    }

    fn can_tell_more(&self, index: usize) -> bool {
        let (probe, counts) = (self.known.probes[index], self.counts[index]);
        let has_gone = |way: usize| probe.seen[way] != 0 || counts[way] != 0;
        match probe.is_condition {
            true => !(has_gone(0) && has_gone(1) && counts.contains(&MOST_COUNTED)),
            false => probe.is_execute || !has_gone(0),
        }
    }

    /// As [`Machine::run`], which it stops as if it had only the breakpoints of the phases.
    pub(crate) fn run(&mut self, machine: &mut Machine, steps: u64) -> Stop {
        let last = machine.counters().instructions + steps;
        loop {
            let (pc, left) = (machine.pc(), last - machine.counters().instructions);
            let stop = match self.known.index(pc).filter(|_| left > 0 && machine.has_breakpoint(pc))
            {
                Some(index) => self.step(machine, index),
                None => machine.run(left),
            };
            let is_probe = |index: usize| !self.known.probes[index].is_phase;
            match stop {
                Stop::OutOfSteps if left > 0 => {}
                Stop::Breakpoint if self.known.index(machine.pc()).is_some_and(is_probe) => {}
                stop => return stop,
            }
        }
    }

    fn step(&mut self, machine: &mut Machine, index: usize) -> Stop {
        let (probe, mut executed) = (self.known.probes[index], Executed(None));
        let stop = machine.run_observed(1, &mut executed);
        let has_left = machine.pc() != probe.pc + 1;
        let target = executed.0.and_then(|addr| self.known.index(addr));
        for index in [index].into_iter().chain(target) {
            let way = usize::from(has_left && self.known.probes[index].is_condition);
            self.counts[index][way] = MOST_COUNTED.min(self.counts[index][way] + 1);
        }
        if !probe.is_phase && !self.can_tell_more(index) {
            machine.set_breakpoint(probe.pc, false);
        }
        stop
    }
}

/// The words of the ROM that are instructions: those whose lines begin with their opcodes, and all
/// that control can pass to from those or from the start.
fn instructions(program: &Program) -> BTreeSet<Addr> {
    let is_written_so = |&pc: &Addr| {
        let code = program.source_at(pc).and_then(|(_, _, text)| text.split(';').next());
        let statement = code.and_then(|code| code.rsplit(':').next()).unwrap_or_default();
        let known = statement.split_whitespace().next().and_then(opcodes::lookup);
        known.is_some_and(|it| Opcode::of(it.word) == Opcode::of(program.words[&pc]))
    };
    let written = program.words.keys().copied().filter(is_written_so);
    let (mut pending, mut found) = (Vec::from_iter(written.chain(program.start)), BTreeSet::new());
    while let Some(pc) = pending.pop() {
        let Some(&word) = program.words.get(&pc).filter(|_| pc < TYPES) else { continue };
        let opcode = Opcode::of(word);
        if opcodes::name(opcode.0).is_none() || !found.insert(pc) {
            continue;
        }
        let is_halt = opcode.0 == JRST && field::accumulator(word) == 4;
        if (opcode.jumps() || opcode.links()) && field::is_direct(word) && !is_halt {
            // JSR and JSA store at their address, and go on after it.
            pending.push(field::address(word) + u32::from(matches!(opcode.0, 0o264 | 0o266)));
        }
        if opcode.0 != POPJ && (opcode.is_conditional() || !opcode.jumps()) {
            pending.push(pc + 1);
        }
    }
    found
}
