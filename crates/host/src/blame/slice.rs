//! Walks a run backwards from what went wrong, and finds how near each instruction came to it.
//!
//! Suspicion passes from a stored half word to what it was made from, to its address, and to the
//! tests that led there, and each of those links is counted. Trust passes back in the same way from
//! the words that came out right: a step that also fed those is seldom the wrong one.

use std::collections::BTreeMap;

use halfword_heap::Half;
use halfword_pdp10::{Addr, MEMORY_WORDS};

use super::flow::{BLT, HALVES, POP, POPJ, PUSH, PUSHJ, Source, Step, Use};

/// How one step bears on another, from the loosest way to the closest.
#[derive(Clone, Copy)]
enum Link {
    /// It only jumped, called or carried a word along, or it also fed words that are right.
    Aside,
    /// It formed the address, or chose the path.
    Turn,
    /// It made an operand.
    Operand,
}

/// The links of each kind on the way to what went wrong. Looser links are compared first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Distance([u8; 3]);

impl Distance {
    const ZERO: Distance = Distance([0; 3]);
    /// There is no way.
    const NONE: Distance = Distance([u8::MAX; 3]);

    fn plus(mut self, link: Option<Link>) -> Distance {
        if let Some(link) = link {
            self.0[link as usize] = self.0[link as usize].saturating_add(1);
        }
        self
    }
}

impl Default for Distance {
    fn default() -> Distance {
        Distance::NONE
    }
}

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
    LastRead,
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
            Role::LastRead => "was the last to read the word, which stays wrong",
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
struct Evidence {
    distance: Distance,
    /// How it leads there. `Stored` is for the wrong value itself.
    role: Role,
    /// Whether it is a wrong value in a word that gets to the right place.
    is_carried: bool,
    /// Whether it leads to a word that is right.
    is_trusted: bool,
    is_read: bool,
}

impl Evidence {
    fn add(&mut self, other: Evidence) {
        self.is_trusted |= other.is_trusted;
        self.is_read |= other.is_read;
        if other.distance < self.distance {
            (self.distance, self.role) = (other.distance, other.role);
            self.is_carried = other.is_carried;
        }
    }

    /// As it bears on something that it depends on, in `role` unless it is already at a remove.
    fn through(self, link: impl Into<Option<Link>>, role: Role) -> Evidence {
        if self.distance == Distance::NONE {
            return Evidence { is_trusted: self.is_trusted, ..Evidence::default() };
        }
        let is_direct = matches!(self.role, Role::Stored | Role::Computed | Role::Copied);
        let role = if is_direct || role != Role::Computed { role } else { self.role };
        Evidence { distance: self.distance.plus(link.into()), role, is_carried: false, ..self }
    }
}

/// An instruction that ran, and the case against it.
#[derive(Clone, Copy, Debug)]
pub struct Lead {
    pub pc: Addr,
    /// The step at which it looks worst.
    pub step: u64,
    pub role: Role,
    /// Whether it had a part in what went wrong, after the last phase that was right.
    pub is_suspect: bool,
    /// Whether it ran only after that phase, and nothing read what it made.
    pub is_unused: bool,
}

/// All the steps of one instruction.
#[derive(Clone, Copy, Default)]
struct Tally {
    first_step: u64,
    worst: Evidence,
    worst_step: u64,
    is_used: bool,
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
            first_unproven_step,
        }
    }

    /// Notes that a half word is right at the end of the run.
    pub fn trust(&mut self, addr: Addr, half: Half) {
        self.halves[addr.index()][half as usize].is_trusted = true;
    }

    /// Notes that one is wrong. Unless it is the first, it may only be a consequence.
    pub fn suspect(&mut self, addr: Addr, half: Half, is_carried: bool, is_first: bool) {
        let distance = Distance::ZERO.plus(Some(if is_first { Link::Operand } else { Link::Turn }));
        let evidence = Evidence { distance, role: Role::Stored, is_carried, ..Evidence::default() };
        self.halves[addr.index()][half as usize].add(evidence);
    }

    /// Suspects a step, and all that it read.
    pub fn accuse(&mut self, step: u64, role: Role) {
        let distance = Distance::ZERO.plus(match role {
            Role::Jumped | Role::InLoop | Role::Led | Role::LastRead => Some(Link::Operand),
            Role::Ended => Some(Link::Turn),
            _ => None,
        });
        let evidence = Evidence { distance, role, ..Evidence::default() };
        self.accused.entry(step).or_default().add(evidence);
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
                let (link, role) = match source {
                    Source::Word(_) if found.is_carried => (Some(Link::Aside), Role::Copied),
                    Source::Word(_) if found.role == Role::Stored => (None, Role::Copied),
                    Source::Stack => (Some(Link::Aside), found.role),
                    _ => (None, found.role),
                };
                let part = found.through(link, role);
                own.add(part);
                is_doubted |=
                    part.distance != Distance::NONE && !part.is_trusted && step.opcode.0 != BLT;
                own.is_read |= found.is_read;
                let made = found.through(Link::Operand, Role::Computed);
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
                    Source::Word(from) => copy(from, half, found.through(None, Role::Computed)),
                    Source::Half(from, part) => copy(from, part, made),
                    Source::SameHalves => operands[half as usize].add(made),
                    Source::Operands => operands.iter_mut().for_each(|it| it.add(made)),
                    Source::Stack | Source::Constant | Source::Kept => {}
                }
                if !matches!(source, Source::Stack) {
                    address.add(part.through(Link::Turn, Role::Addressed));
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
            test = std::mem::take(&mut self.path).through(Link::Turn, Role::Decided);
        } else if step.opcode.jumps() || step.opcode.links() {
            own.add(self.path.through(Link::Aside, Role::Led));
            address.add(self.path.through(Link::Aside, Role::Led));
        }
        own.add(test);
        if let Some(accused) = self.accused.last_entry().filter(|it| *it.key() >= step.number) {
            let accused = accused.remove();
            own.add(accused);
            own.is_trusted = false;
            let role = if step.opcode.is_conditional() { Role::Decided } else { Role::Addressed };
            test.add(accused.through(Link::Turn, role));
            address.add(accused.through(Link::Turn, role));
        }
        operands.iter_mut().for_each(|it| it.add(test));
        if step.address_is_operand() {
            address = operands[Half::Right as usize];
        } else if step.opcode.is_conditional() && !step.opcode.jumps() {
            address.add(test.through(Link::Turn, Role::Decided));
        }
        self.pass_to_reads(step, address, operands);

        own.distance = own.distance.plus(own.is_trusted.then_some(Link::Aside));
        self.path.add(Evidence { is_trusted: false, ..own.through(None, Role::Decided) });
        let only_loads = stores > 0 && step.words(Use::Store).all(|addr| addr.get() < 0o20);
        let has_effect = !only_loads || step.opcode.is_conditional() || step.opcode.links();
        own.is_read |= has_effect || step.opcode.jumps() || step.opcode.0 == POP;
        self.count(step, own);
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

    fn count(&mut self, step: Step, own: Evidence) {
        let number = &mut self.numbers[step.pc.index()];
        if *number == 0 {
            self.tallies.push((step.pc, Tally::default()));
            *number = self.tallies.len() as u32;
        }
        let tally = &mut self.tallies[*number as usize - 1].1;
        tally.first_step = step.number;
        tally.is_used |= own.is_read;
        // Of equals, the earliest; but one in a phase that was right only if there is no other.
        let is_unproven = step.number >= self.first_unproven_step;
        if own.distance != Distance::NONE
            && own.distance <= tally.worst.distance
            && (is_unproven || tally.worst_step < self.first_unproven_step)
        {
            (tally.worst, tally.worst_step) = (own, step.number);
        }
    }

    /// Every instruction that ran, the nearest first.
    pub fn leads(&self) -> Vec<Lead> {
        let lead = |&(pc, Tally { first_step, worst, worst_step, is_used }): &(Addr, Tally)| {
            let has_part = worst.distance != Distance::NONE;
            let is_late = worst_step >= self.first_unproven_step || worst.role == Role::Halted;
            // What a phase that was right also ran is less likely to be wrong.
            let is_tried = first_step < self.first_unproven_step && worst.role != Role::Halted;
            let (step, is_suspect) = (worst_step.max(first_step), has_part && is_late);
            let is_unused = !is_used && !is_tried;
            let rank =
                (!is_suspect && is_tried, worst.distance.plus(is_tried.then_some(Link::Aside)));
            (rank, Lead { pc, step, role: worst.role, is_suspect, is_unused })
        };
        let mut leads = Vec::from_iter(self.tallies.iter().map(lead));
        leads.sort_by_key(|&(rank, _)| rank);
        leads.into_iter().map(|(_, lead)| lead).collect()
    }
}
