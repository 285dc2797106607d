//! What single steps did, found by replaying them.

use std::ops::ControlFlow;

use halfword_host::source_names::{ACCUMULATORS, Names};
use halfword_pdp10::cpu::{Flags, Machine, Observer};
use halfword_pdp10::opcodes::BLT;
use halfword_pdp10::{Addr, Word, field};
use halfword_text::plural;

use crate::error::Result;
use crate::text::{CHANGED, FAINT, PLACE, say, styled};
use crate::timeline::Timeline;

/// A step's changes are listed up to this many, and counted beyond.
const CHANGES_SHOWN: usize = 4;

#[derive(Clone, Copy)]
pub struct Change {
    pub addr: Addr,
    pub old: Word,
    pub new: Word,
}

/// One instruction as it ran.
#[derive(Clone, Default)]
pub struct Step {
    pub number: u64,
    pub pc: Addr,
    pub word: Word,
    /// The instruction that an XCT or a local UUO led to, and its address.
    pub executed: Option<(Addr, Word)>,
    pub effective_address: Addr,
    /// The first few stores that changed a word.
    pub changes: Vec<Change>,
    pub change_count: usize,
    /// The first word of memory that it read and the first that it wrote, with how many of each.
    pub read: Option<(Addr, u32)>,
    pub written: Option<(Addr, u32)>,
    pub flags: (Flags, Flags),
    /// Where a BLT's words came from and went.
    block: Option<(Addr, Addr, u32)>,
    pointer: Option<Word>,
}

impl Step {
    fn note_change(&mut self, addr: Addr, old: Word, new: Word) {
        self.change_count += usize::from(old != new);
        if old != new && self.changes.len() < CHANGES_SHOWN {
            self.changes.push(Change { addr, old, new });
        }
    }

    fn is_blt(&self) -> bool {
        field::opcode(self.executed.map_or(self.word, |(_, word)| word)) == BLT
    }

    /// The step's place, effective address and source line.
    pub fn heading(&self, names: &Names, is_undone: bool) -> String {
        let mut out = String::new();
        let verb = if is_undone { "undid step" } else { "step" };
        let (place, e) = (styled(PLACE, names.code(self.pc)), self.effective_address);
        let e = if e.get() < ACCUMULATORS { e.to_string() } else { names.with_name(e, self.pc) };
        say!(out, "{verb} {}: {place}, E = {e}", self.number);
        out + &quote(names, self.pc, self.word, '|')
    }

    /// The heading and the changes. An undone step's changes are shown as they are undone.
    pub fn describe(&self, names: &Names, is_undone: bool) -> String {
        let mut out = self.heading(names, is_undone);
        if let Some((at, word)) = self.executed {
            say!(out, "  executed {} at {}", names.instruction(word, at), names.place(at));
        }
        for effect in self.effects(names, is_undone) {
            say!(out, "  {effect}");
        }
        out
    }

    /// The new values alone, for a trace.
    pub fn results(&self, names: &Names) -> String {
        if let Some((from, to, count)) = self.block {
            return format!("{} from {from} to {to}", plural(count, "word"));
        }
        let result =
            |change: &Change| format!("{}={}", names.word(change.addr, self.pc), change.new);
        self.changes.iter().map(result).collect::<Vec<_>>().join(" ")
    }

    /// A phrase for each thing that changed.
    pub fn effects(&self, names: &Names, is_undone: bool) -> Vec<String> {
        let mut effects = Vec::new();
        if let Some((from, to, count)) = self.block {
            let verb = if is_undone { "took back" } else { "moved" };
            effects.push(format!("{verb} {} from {from} to {to}", plural(count, "word")));
        }
        if self.block.is_none() || self.change_count <= CHANGES_SHOWN {
            effects.extend(self.changes.iter().map(|&Change { addr, old, new }| {
                let (old, new) = if is_undone { (new, old) } else { (old, new) };
                format!("{}: {}", names.word(addr, self.pc), change(old, new))
            }));
            if self.change_count > self.changes.len() {
                effects.push(format!("and {} more", self.change_count - self.changes.len()));
            }
        }
        let (old, new) = if is_undone { (self.flags.1, self.flags.0) } else { self.flags };
        for (verb, flags) in [("set", new.without(old)), ("cleared", old.without(new))] {
            if flags != Flags::NONE {
                effects.push(format!("{verb} {}", flags.names().collect::<Vec<_>>().join(", ")));
            }
        }
        effects
    }
}

/// `OLD -> NEW`.
pub fn change(old: Word, new: Word) -> String {
    format!("{old} -> {}", styled(CHANGED, new))
}

/// The source of the instruction `word` at `pc`, each line after `margin`.
pub fn quote(names: &Names, pc: Addr, word: Word, margin: char) -> String {
    let mut out = String::new();
    for line in names.statement(pc, word) {
        let (code, comment) = line.split_at(line.find(';').unwrap_or(line.len()));
        let comment = if comment.is_empty() { String::new() } else { styled(FAINT, comment) };
        say!(out, "{} {code}{comment}", styled(PLACE, margin));
    }
    out
}

/// The steps after `from`, up to `to`.
pub fn recall(timeline: &mut Timeline, from: u64, to: u64) -> Result<Vec<Step>> {
    let flags = timeline.excursion(|timeline| {
        timeline.goto(from);
        timeline.machine().flags()
    });
    let mut recorder = StepLog { steps: Vec::new(), running: Step::default(), flags };
    timeline.observe(from, to, &mut recorder, |recorder, stores| {
        if let Some(step) = recorder.steps.last_mut() {
            let by_monitor = stores.iter().filter(|store| !store.by_user);
            by_monitor.for_each(|store| step.note_change(store.addr, store.old, store.new));
        }
    })?;
    Ok(recorder.steps)
}

/// The step that led to the state `step`, unless that is the start.
pub fn recall_one(timeline: &mut Timeline, step: u64) -> Result<Option<Step>> {
    Ok(recall(timeline, step.saturating_sub(1), step)?.pop())
}

struct StepLog {
    steps: Vec<Step>,
    running: Step,
    flags: Flags,
}

fn count_access(access: &mut Option<(Addr, u32)>, addr: Addr) {
    match access {
        _ if addr.get() < ACCUMULATORS => {}
        Some((first, count)) if *first + *count == addr => *count += 1,
        _ => *access = Some((addr, 1)),
    }
}

impl Observer for StepLog {
    fn start(&mut self, pc: Addr, word: Word) {
        self.running = Step { pc, word, ..Step::default() };
    }

    fn execute(&mut self, addr: Addr, word: Word) {
        self.running.executed = Some((addr, word));
    }

    fn effective_address(&mut self, addr: Addr) {
        self.running.pointer = None;
        if self.running.executed.is_none() {
            self.running.effective_address = addr;
        }
    }

    fn read(&mut self, addr: Addr, value: Word) {
        // The first thing that a BLT reads is its accumulator.
        self.running.pointer.get_or_insert(value);
        count_access(&mut self.running.read, addr);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        let step = &mut self.running;
        step.note_change(addr, old, new);
        count_access(&mut step.written, addr);
        if let Some(pointer) = step.pointer.filter(|_| step.is_blt()) {
            step.block.get_or_insert((Addr::new(pointer.left()), addr, 0)).2 += 1;
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let mut step = std::mem::take(&mut self.running);
        step.number = machine.counters().instructions;
        step.flags = (std::mem::replace(&mut self.flags, machine.flags()), machine.flags());
        self.steps.push(step);
        ControlFlow::Continue(())
    }
}
