//! The calls that have not yet returned.
//!
//! A PDP-10 stack has no frames, and JSP, JSR and JSA do not use it at all. So the latest steps are
//! replayed, which finds their calls exactly, and only older calls are read off the stack.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::opcodes::{JSA, JSP, JSR, PUSHJ, XCT};
use halfword_pdp10::{Addr, Word, field};

use crate::error::Result;
use crate::timeline::Timeline;

/// How many steps are replayed.
const WINDOW: u64 = 200_000;

/// How far past its call a routine may return: it may skip, or have arguments there.
const MAX_SKIP: u32 = 4;

/// This many words with no return address among them are taken to be below the stack.
const MAX_GAP: u32 = 0o400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Frame {
    /// The address of the calling instruction.
    pub call: Addr,
    /// The step that made the call, if it was recent.
    pub step: Option<u64>,
    /// For a PUSHJ, its accumulator and where it put the return address.
    pub stack: Option<(Addr, Addr)>,
    /// For any other call, how many of the words after it may be returned to.
    returns: u32,
}

impl Frame {
    /// The call that `word` at `call` has just made in `machine`.
    pub fn made_by(word: Word, call: Addr, machine: &Machine) -> Frame {
        let pointer = Addr::new(field::accumulator(word).into());
        let slot = Addr::new(machine.read(pointer).right());
        let stack = (field::opcode(word) == PUSHJ).then_some((pointer, slot));
        // The routine itself may begin just after the call.
        let returns =
            if stack.is_some() { 0 } else { MAX_SKIP.min(machine.pc() - (call + 1)).max(1) };
        Frame { call, step: Some(machine.counters().instructions), stack, returns }
    }

    /// Where the call may return to, if it keeps no stack.
    pub fn stackless_returns(self) -> impl Iterator<Item = Addr> {
        (self.call + 1).span(self.returns)
    }

    /// Whether the call is over in `machine`, which has run on from inside it.
    #[inline]
    pub fn is_left(&self, machine: &Machine) -> bool {
        match self.stack {
            Some((pointer, slot)) => machine.read(pointer).right() < slot.get(),
            None => (1..=self.returns).contains(&(machine.pc() - self.call)),
        }
    }
}

/// Whether `word` calls a subroutine.
pub fn is_call(word: Word) -> bool {
    matches!(field::opcode(word), PUSHJ | JSR | JSP | JSA)
}

/// Whether `word` calls a subroutine, or is an XCT or a local UUO and so may lead to a call.
pub fn may_call(word: Word) -> bool {
    is_call(word) || matches!(field::opcode(word), XCT | 0o001..=0o037)
}

/// The calls of the latest steps.
pub struct Calls {
    /// The steps after this one were replayed.
    pub from: u64,
    /// The calls that are open, outermost first.
    pub frames: Vec<Frame>,
    /// For each step that returned, the outermost call that it ended.
    pub returns: BTreeMap<u64, Frame>,
    pc: Addr,
    instruction: Word,
}

/// Replays the latest steps. `pointer` is the accumulator that holds the usual stack.
pub fn replay(timeline: &mut Timeline, pointer: Addr) -> Result<Calls> {
    let now = timeline.now();
    let from = now.saturating_sub(WINDOW);
    let frames = timeline.excursion(|timeline| {
        timeline.goto(from);
        if from == 0 { Vec::new() } else { read_stack(timeline.machine(), pointer) }
    });
    let returns = BTreeMap::new();
    let mut calls = Calls { from, frames, returns, pc: Addr::new(0), instruction: Word::ZERO };
    timeline.observe(from, now, &mut calls, |_, _| {})?;
    Ok(calls)
}

/// The words on the stack that address the instruction after a PUSHJ, or the one after that.
fn read_stack(machine: &Machine, pointer: Addr) -> Vec<Frame> {
    let is_pushj = |at: &Addr| {
        let word = machine.read(*at);
        field::opcode(word) == PUSHJ && u32::from(field::accumulator(word)) == pointer.get()
    };
    let mut frames = Vec::new();
    let mut gap = 0;
    for slot in (0o20..=machine.read(pointer).right()).rev().map(Addr::new) {
        let saved = machine.read(slot);
        let back = Addr::new(saved.right());
        match [back - 1, back - 2].into_iter().find(is_pushj).filter(|_| field::is_direct(saved)) {
            Some(call) => {
                frames.push(Frame { call, step: None, stack: Some((pointer, slot)), returns: 0 });
                gap = 0;
            }
            None if gap == MAX_GAP => break,
            None => gap += 1,
        }
    }
    frames.reverse();
    frames
}

/// How many of the innermost frames may be calls that keep no stack, and may never return.
const MAX_STACKLESS: usize = 8;

impl Calls {
    /// The index after that of the innermost PUSHJ.
    fn stackless_from(&self) -> usize {
        self.frames.iter().rposition(|frame| frame.stack.is_some()).map_or(0, |index| index + 1)
    }

    fn return_from(&mut self, depth: usize, machine: &Machine) {
        self.returns.insert(machine.counters().instructions, self.frames[depth]);
        self.frames.truncate(depth);
    }

    fn drop_returned(&mut self, machine: &Machine) {
        let mut from = self.stackless_from();
        while from > 0 && self.frames[from - 1].is_left(machine) {
            self.return_from(from - 1, machine);
            from = self.stackless_from();
        }
        if let Some(left) = self.frames[from..].iter().position(|frame| frame.is_left(machine)) {
            self.return_from(from + left, machine);
        }
    }
}

impl Observer for Calls {
    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.pc, self.instruction) = (pc, instruction);
    }

    fn execute(&mut self, _: Addr, instruction: Word) {
        self.instruction = instruction;
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        self.drop_returned(machine);
        if is_call(self.instruction) {
            let from = self.stackless_from();
            // A call that is made again before it has returned was really a jump.
            if let Some(same) = self.frames[from..].iter().position(|it| it.call == self.pc) {
                self.frames.truncate(from + same);
            } else if self.frames.len() - from == MAX_STACKLESS {
                self.frames.remove(from);
            }
            self.frames.push(Frame::made_by(self.instruction, self.pc, machine));
        }
        ControlFlow::Continue(())
    }
}
