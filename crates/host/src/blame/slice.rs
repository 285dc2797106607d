//! Walks a run backwards from what went wrong, and weighs the part that each instruction had in it.
//!
//! Suspicion passes from a stored half word to what it was made from, to its address, and to the
//! tests that led there, and weakens as it goes. Trust passes back in the same way from the words
//! that came out right: a step that also fed those is seldom the wrong one. So suspicion gathers on
//! the steps between the last right thing and the first wrong one.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use halfword_heap::Half;
use halfword_pdp10::{Addr, MEMORY_WORDS};

use super::flow::{BLT, HALVES, POP, POPJ, PUSH, PUSHJ, Source, Step, Trace, Use};

/// The stack pointer, which is the last accumulator.
const P: usize = 0o17;

// How much suspicion is left after each kind of link.
const OPERAND: f32 = 0.95;
const ADDRESS: f32 = 0.8;
const TEST: f32 = 0.7;
const JUMP: f32 = 0.35;
const STACK: f32 = 0.2;
/// A copy of a whole word that is in the right place, and only holds the wrong value.
const CARRIER: f32 = 0.08;
const TRUSTED: f32 = 0.3;
/// A step in a phase that the reference found right.
const PROVEN: f32 = 0.15;
/// Less than this is no suspicion.
const FAINT: f32 = 0.02;
/// The score of an instruction whose result is never used, as when the next one has been left out.
const UNUSED: f32 = 0.9;
/// The score of one that uses what an earlier phase left in an accumulator, or what nothing put there.
const UNSET: f32 = 0.95;
/// An instruction that also ran in a phase that the reference found right.
const TRIED: f32 = 0.5;

/// An instruction's part in what went wrong.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    #[default]
    Ran,
    Stored,
    Copied,
    Computed,
    Addressed,
    Decided,
    Led,
    Unused,
    Unset,
    Idle,
    RanOn,
    WentOn,
    NearestStore,
    Jumped,
    Pushed,
    Stopped,
    Halted,
    Ended,
    Loops,
    InLoop,
}

impl Role {
    pub fn describe(self) -> &'static str {
        match self {
            Role::Ran => "ran before it went wrong",
            Role::Stored => "stored the wrong value",
            Role::Copied => "copied the value",
            Role::Computed => "helped to compute the value",
            Role::Addressed => "helped to form an address on the way",
            Role::Decided => "had a part in choosing the path",
            Role::Led => "led there",
            Role::Unused => "made a value that is never used",
            Role::Unset => "read an accumulator that had not been set for it",
            Role::Idle => "did nothing",
            Role::RanOn => "ran on into the next routine",
            Role::WentOn => "came next when PLAN did not skip, where a HALT belongs",
            Role::NearestStore => "made the nearest store that did happen",
            Role::Jumped => "made the jump",
            Role::Pushed => "stored the word that was taken as the return address",
            Role::Stopped => "stopped the run",
            Role::Halted => "halted",
            Role::Ended => "came last, with the store still to make",
            Role::Loops => "closes the loop",
            Role::InLoop => "is a test in the loop",
        }
    }

    /// Whether this is where the fault showed itself.
    pub fn is_witness(self) -> bool {
        use Role::*;
        matches!(self, Stored | NearestStore | Jumped | Stopped | Halted | Loops)
    }
}

/// What the rest of the run says of a half word's present value.
#[derive(Clone, Copy, Default)]
pub struct Evidence {
    /// A bit for each symptom that it leads to.
    pub symptoms: u32,
    /// From 0 to 1.
    pub suspicion: f32,
    /// How it leads there. `Stored` is for the wrong value itself.
    pub role: Role,
    /// Whether it is a wrong value in a word that gets to the right place.
    pub is_carried: bool,
    /// Whether it leads to a word that is right.
    pub is_trusted: bool,
    pub is_read: bool,
}

impl Evidence {
    fn add(&mut self, other: Evidence) {
        self.symptoms |= other.symptoms;
        self.is_trusted |= other.is_trusted;
        self.is_read |= other.is_read;
        if other.suspicion > self.suspicion {
            (self.suspicion, self.role) = (other.suspicion, other.role);
            self.is_carried = other.is_carried;
        }
    }

    /// As it bears on something that it depends on, in `role` unless it is already at a remove.
    fn through(self, share: f32, role: Role) -> Evidence {
        let suspicion = self.suspicion * share;
        if suspicion < FAINT {
            return Evidence { is_trusted: self.is_trusted, ..Evidence::default() };
        }
        let is_direct = matches!(self.role, Role::Stored | Role::Computed | Role::Copied);
        let role = if is_direct || role != Role::Computed { role } else { self.role };
        Evidence { suspicion, role, is_carried: false, ..self }
    }
}

/// An instruction that ran, and the case against it.
#[derive(Clone, Copy, Debug)]
pub struct Lead {
    pub pc: Addr,
    /// The step at which it looks worst.
    pub step: u64,
    pub first_step: u64,
    pub last_step: u64,
    pub role: Role,
    pub score: f32,
}

/// All the steps of one instruction.
#[derive(Clone, Copy, Default)]
struct Tally {
    first_step: u64,
    last_step: u64,
    worst: Evidence,
    worst_step: u64,
    suspected: u32,
    trusted: u32,
    is_used: bool,
    /// When it read an accumulator that had not been set.
    read_unset: Option<u64>,
}

pub struct Slice {
    /// By address and half, as of the step that the walk has come back to.
    halves: Vec<[Evidence; 2]>,
    /// Steps that are suspect in themselves.
    accused: BTreeMap<u64, Evidence>,
    /// The suspicion that waits for the test which chose this path.
    path: Evidence,
    /// By PC, an index into `tallies`, from 1.
    numbers: Vec<u32>,
    tallies: Vec<(Addr, Tally)>,
    /// By accumulator, the first step to read its present value.
    readers: [Option<(Addr, u64)>; P],
    all_symptoms: u32,
    first_unproven_step: u64,
}

impl Slice {
    pub fn new(first_unproven_step: u64) -> Slice {
        let at_end = Evidence { is_read: true, ..Evidence::default() };
        Slice {
            halves: vec![[at_end; 2]; MEMORY_WORDS],
            accused: BTreeMap::new(),
            path: Evidence::default(),
            numbers: vec![0; MEMORY_WORDS],
            tallies: Vec::new(),
            readers: [None; P],
            all_symptoms: 0,
            first_unproven_step,
        }
    }

    /// Notes what is known of a half word at the end of the run.
    pub fn note(&mut self, addr: Addr, half: Half, evidence: Evidence) {
        self.all_symptoms |= evidence.symptoms;
        self.halves[addr.index()][half as usize].add(evidence);
    }

    /// Suspects a step, and all that it read.
    pub fn accuse(&mut self, step: u64, role: Role, suspicion: f32) {
        let evidence = Evidence { symptoms: u32::MAX, suspicion, role, ..Evidence::default() };
        self.accused.entry(step).or_default().add(evidence);
    }

    /// Takes the steps that come just before those that it has had.
    pub fn go_back(&mut self, trace: &Trace) -> ControlFlow<()> {
        trace.steps().rev().for_each(|step| self.undo(step));
        ControlFlow::Continue(())
    }

    /// Drops what is known of a word, whose value did not come from an earlier step.
    pub fn forget(&mut self, addr: Addr) {
        self.halves[addr.index()] = Default::default();
    }

    /// Takes the step just before those that it has had.
    pub fn undo(&mut self, step: Step) {
        // The case against the step, and what passes to its address and its operands.
        let (mut own, mut address) = (Evidence::default(), Evidence::default());
        let mut operands = [Evidence::default(); 2];
        let mut copies = [None; 4];
        let (mut stores, mut is_doubted) = (0, false);
        for (index, access) in step.accesses.iter().enumerate().rev() {
            if access.kind != Use::Store {
                continue;
            }
            for half in HALVES {
                let source = step.source(index, half);
                if matches!(source, Source::Kept) {
                    continue;
                }
                let found = std::mem::take(&mut self.halves[access.addr.index()][half as usize]);
                let (share, role) = match source {
                    Source::Word(_) if found.is_carried => (CARRIER, Role::Copied),
                    Source::Word(_) if found.role == Role::Stored => (1.0, Role::Copied),
                    Source::Stack => (STACK, found.role),
                    _ => (1.0, found.role),
                };
                let part = found.through(share, role);
                own.add(part);
                is_doubted |= part.suspicion > 0.0 && !part.is_trusted && step.opcode.0 != BLT;
                own.is_read |= found.is_read;
                let made = found.through(OPERAND, Role::Computed);
                let mut copy = |from: Addr, half: Half, evidence: Evidence| {
                    copies[stores % 2 * 2 + usize::from(copies[stores % 2 * 2].is_some())] =
                        Some((from, half, evidence));
                };
                match source {
                    Source::Word(from)
                        if access.addr.get() < 0o20 || found.role == Role::Stored =>
                    {
                        copy(from, half, found);
                    }
                    Source::Word(from) => copy(from, half, found.through(1.0, Role::Computed)),
                    Source::Half(from, part) => copy(from, part, made),
                    Source::SameHalves => operands[half as usize].add(made),
                    Source::Operands => operands.iter_mut().for_each(|it| it.add(made)),
                    Source::Stack | Source::Constant | Source::Kept => {}
                }
                if !matches!(source, Source::Stack) {
                    address.add(found.through(share * ADDRESS, Role::Addressed));
                }
            }
            stores += 1;
            // A BLT may read what it has just stored, so each of its words is undone in turn.
            if step.opcode.0 == BLT {
                self.pass_back(&mut copies);
            }
        }
        self.pass_back(&mut copies);

        // A right half is no excuse for a wrong one beside it.
        own.is_trusted &= !is_doubted;

        let mut test = Evidence::default();
        if step.opcode.is_conditional() {
            test = std::mem::take(&mut self.path).through(TEST, Role::Decided);
        } else if step.opcode.jumps() || step.opcode.links() {
            own.add(self.path.through(JUMP, Role::Led));
            address.add(self.path.through(JUMP, Role::Led));
        }
        own.add(test);
        if let Some(accused) = self.accused.last_entry().filter(|it| *it.key() >= step.number) {
            let accused = accused.remove();
            own.add(accused);
            own.is_trusted = false;
            let role = if step.opcode.is_conditional() { Role::Decided } else { Role::Addressed };
            test.add(accused.through(ADDRESS, role));
            address.add(accused.through(ADDRESS, role));
        }
        operands.iter_mut().for_each(|it| it.add(test));
        if step.address_is_operand() {
            address = operands[Half::Right as usize];
        } else if step.opcode.is_conditional() && !step.opcode.jumps() {
            address.add(test.through(ADDRESS, Role::Decided));
        }
        self.pass_to_reads(step, address, operands);

        let doubt = if own.is_trusted { TRUSTED } else { 1.0 };
        self.path.add(Evidence { is_trusted: false, ..own.through(doubt, Role::Decided) });
        let only_loads = stores > 0 && step.words(Use::Store).all(|addr| addr.get() < 0o20);
        let has_effect = !only_loads || step.opcode.is_conditional() || step.opcode.links();
        own.is_read |= has_effect || step.opcode.jumps() || step.opcode.0 == POP;
        self.count(step, own, doubt);
        self.note_readers(step);
    }

    /// A phase seldom means to use an accumulator as it found it.
    fn note_readers(&mut self, step: Step) {
        for access in step.accesses.iter().rev().filter(|access| access.addr.index() < P) {
            let is_read = access.kind != Use::Store;
            self.readers[access.addr.index()] = is_read.then_some((step.pc, step.number));
        }
        if step.number != self.first_unproven_step {
            return;
        }
        for (reader, halves) in self.readers.iter().zip(&self.halves) {
            if let Some((pc, step)) =
                reader.filter(|_| halves[Half::Right as usize].suspicion > 0.0)
            {
                self.tallies[self.numbers[pc.index()] as usize - 1].1.read_unset = Some(step);
            }
        }
    }

    fn pass_back(&mut self, copies: &mut [Option<(Addr, Half, Evidence)>; 4]) {
        for (from, half, evidence) in copies.iter_mut().filter_map(Option::take) {
            self.halves[from.index()][half as usize].add(evidence);
        }
    }

    fn pass_to_reads(&mut self, step: Step, address: Evidence, operands: [Evidence; 2]) {
        let read = Evidence { is_read: true, ..Evidence::default() };
        let mut nth = 0;
        for access in step.accesses.iter().filter(|access| access.kind != Use::Store) {
            let halves = &mut self.halves[access.addr.index()];
            if access.kind == Use::Address {
                halves[Half::Right as usize].add(Evidence { is_read: true, ..address });
                continue;
            }
            let evidence = match (step.opcode.0, nth) {
                (BLT, 0) => [address; 2],
                (BLT, _) | (PUSHJ | POP | POPJ, 0) | (PUSH, 1) => [read; 2],
                (_, 1) if step.opcode.keeps().is_some() => {
                    nth += 1;
                    continue;
                }
                _ => operands,
            };
            for (half, evidence) in halves.iter_mut().zip(evidence) {
                half.add(Evidence { is_read: true, ..evidence });
            }
            nth += 1;
        }
    }

    fn count(&mut self, step: Step, own: Evidence, doubt: f32) {
        let number = &mut self.numbers[step.pc.index()];
        if *number == 0 {
            self.tallies.push((step.pc, Tally { last_step: step.number, ..Tally::default() }));
            *number = self.tallies.len() as u32;
        }
        let tally = &mut self.tallies[*number as usize - 1].1;
        tally.first_step = step.number;
        tally.is_used |= own.is_read;
        tally.trusted += u32::from(own.is_trusted);
        if own.suspicion == 0.0 {
            return;
        }
        tally.suspected += u32::from(!own.is_trusted);
        let is_proven = step.number < self.first_unproven_step && own.role != Role::Halted;
        let suspicion = own.suspicion * doubt * if is_proven { PROVEN } else { 1.0 };
        let symptoms = tally.worst.symptoms | own.symptoms;
        // Of equals, the earliest.
        if suspicion >= tally.worst.suspicion {
            (tally.worst, tally.worst_step) = (Evidence { suspicion, ..own }, step.number);
        }
        tally.worst.symptoms = symptoms;
    }

    /// Every instruction that ran, the likeliest first. One that `is_stock` is meant to be as it is.
    pub fn leads(&self, is_stock: impl Fn(Addr) -> bool) -> Vec<Lead> {
        let all = if self.all_symptoms == 0 { u32::MAX } else { self.all_symptoms };
        let lead = |&(pc, tally): &(Addr, Tally)| {
            let Tally { first_step, last_step, worst, suspected, trusted, .. } = tally;
            let explained = (worst.symptoms & all).count_ones() as f32 / all.count_ones() as f32;
            let guilt = (suspected as f32 + 0.5) / (suspected as f32 + trusted as f32 + 0.5);
            let score = worst.suspicion * (0.3 + 0.7 * explained) * (0.5 + 0.5 * guilt.sqrt());
            let lead = Lead {
                pc,
                step: tally.worst_step.max(first_step),
                first_step,
                last_step,
                role: worst.role,
                score,
            };
            match tally.read_unset {
                _ if first_step < self.first_unproven_step => Lead { score: score * TRIED, ..lead },
                Some(step) if score < UNSET => {
                    Lead { step, role: Role::Unset, score: UNSET, ..lead }
                }
                _ if !tally.is_used && score < UNUSED && !is_stock(pc) => {
                    Lead { role: Role::Unused, score: UNUSED, ..lead }
                }
                _ => lead,
            }
        };
        let mut leads: Vec<Lead> = self.tallies.iter().map(lead).collect();
        leads.sort_by(|one, other| other.score.total_cmp(&one.score));
        leads
    }
}
