//! Finds where a failure showed itself, which is where the walk backwards begins.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use halfword_heap::layout;
use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, Program};

use super::Case;
use super::flow::{Opcode, POPJ, PUSHJ, Use};
use super::replay::Replay;
use super::slice::{Role, Slice};
use super::wrong_words::WrongWords;
use crate::{Fault, Mismatch, Verdict};

/// How many of a runaway's last steps are taken to show its loop.
const LOOP_STEPS: u64 = 30_000;

#[derive(Default)]
pub struct Symptoms {
    pub account: Option<String>,
    pub halted_early: bool,
}

/// Tells `slice` what went wrong.
pub fn find(case: Case, replay: &Replay, slice: &mut Slice) -> Symptoms {
    match &case.report.verdict {
        Verdict::Mismatch(mismatch) => of_mismatch(case, mismatch, replay, slice),
        Verdict::Fault(fault) => {
            Symptoms { account: of_fault(case, fault, replay, slice), halted_early: false }
        }
        Verdict::Match(_) | Verdict::DoesNotFit { .. } => Symptoms::default(),
    }
}

fn of_mismatch(case: Case, mismatch: &Mismatch, replay: &Replay, slice: &mut Slice) -> Symptoms {
    let wrong = WrongWords::new(case, mismatch, replay);
    if replay.has_halted {
        // Nothing will read what is left in the accumulators.
        Addr::new(0).span(0o20).for_each(|ac| slice.forget(ac));
    }
    let has_begun = |name: &str| case.report.phases.iter().any(|phase| phase.name == name);
    let phases = case.rom.phases();
    let this = phases.iter().position(|phase| phase.name == mismatch.phase);
    let next = phases.iter().skip(this.map_or(0, |it| it + 1)).find(|it| !has_begun(&it.name));
    let is_uncalled = |routine: &str| {
        let program = case.rom.program();
        let is_used = |entry: u32| {
            program.words.values().any(|word| word.right() == entry)
                || phases.iter().any(|phase| phase.entry.get() == entry)
        };
        replay.end.read(layout::LACKS).bits() == 0
            && program.symbol(routine).is_some_and(|entry| !is_used(entry.right()))
    };
    let undone = match next {
        _ if !replay.has_halted || !wrong.are_of_result => None,
        _ if is_uncalled("FIXUP") && has_begun("plan") => {
            let also = if is_uncalled("SHUFFLE") { "SHUFFLE or " } else { "" };
            Some(format!("and never called {also}FIXUP"))
        }
        _ if wrong.nothing_has_moved => Some("before it had compacted".to_owned()),
        Some(next) => Some(format!("before {} had begun", next.name)),
        None => None,
    };
    let Some(undone) = undone else {
        return Symptoms { account: wrong.accuse(slice), halted_early: false };
    };
    slice.accuse(replay.final_step(), Role::Halted, 1.0);
    let account = format!("it halted after {}, {undone}", mismatch.phase);
    Symptoms { account: Some(account), halted_early: true }
}

fn of_fault(case: Case, fault: &Fault, replay: &Replay, slice: &mut Slice) -> Option<String> {
    let program = case.rom.program();
    let is_outside = !program.words.contains_key(&fault.pc);
    if let Some(jump) = replay.watch.departure.filter(|_| is_outside) {
        let opcode = Opcode::of(replay.start.read(jump.pc));
        slice.accuse(jump.step, Role::Jumped, 1.0);
        if let Some(step) = jump.stored.filter(|_| opcode.0 == POPJ) {
            slice.accuse(step, Role::Pushed, 1.1);
        }
        let how = match opcode {
            Opcode(POPJ) => "returned",
            _ if opcode.jumps() || opcode.links() => "jumped",
            _ => "ran on",
        };
        return Some(format!(
            "at step {} it {how} to {}, which is not in the program",
            jump.step, jump.to
        ));
    }
    if fault.stop == Stop::OutOfSteps {
        return of_loop(program, replay, slice);
    }
    slice.accuse(replay.final_step(), Role::Stopped, 1.0);
    if matches!(fault.stop, Stop::MonitorCall { .. } | Stop::InputOutput { .. }) {
        // The word may be data, which the step before should not have come to.
        slice.accuse(replay.final_step() - 1, Role::Led, 1.0);
    }
    None
}

/// One instruction's part in a loop.
struct Turn {
    last_step: u64,
    times: u32,
    /// The calls that it is within, counted from those at the end of the run.
    depth: i32,
    opcode: Opcode,
    /// Where it jumps back to, if it does.
    back_to: Option<Addr>,
}

fn of_loop(program: &Program, replay: &Replay, slice: &mut Slice) -> Option<String> {
    let last = replay.final_step();
    let first = last - LOOP_STEPS.min((last - replay.first_step()) / 2);
    let (mut turns, mut next) = (BTreeMap::new(), replay.end.pc());
    let mut depth = 0;
    replay.go_back(|trace| {
        for step in trace.steps().rev() {
            if step.number < first {
                return ControlFlow::Break(());
            }
            depth += i32::from(step.opcode.0 == POPJ) - i32::from(step.opcode.0 == PUSHJ);
            let turn = Turn {
                last_step: step.number,
                times: 0,
                depth,
                opcode: step.opcode,
                back_to: None,
            };
            let turn = turns.entry(step.pc).or_insert(turn);
            turn.times += 1;
            let is_return = Opcode::of(replay.start.read(next)).0 == POPJ;
            let is_computed = step.words(Use::Address).next().is_some();
            if step.opcode.jumps() && next <= step.pc && !is_return && !is_computed {
                turn.back_to = Some(next);
            }
            next = step.pc;
        }
        ControlFlow::Continue(())
    });
    for turn in turns.values().filter(|turn| turn.opcode.is_conditional()) {
        slice.accuse(turn.last_step, Role::InLoop, 0.9);
    }
    // The outermost loop that it goes round is the one that does not end.
    let closers = turns.iter().filter_map(|(&pc, turn)| Some((pc, turn, turn.back_to?)));
    let (pc, turn, head) = closers
        .filter(|(_, turn, _)| turn.times > 1)
        .min_by_key(|&(_, turn, head)| (turn.depth, turn.times, head))?;
    slice.accuse(turn.last_step, Role::Loops, 1.0);
    let (head, tail) = (super::source(program, head), super::source(program, pc));
    let place = if head == tail { format!("at {head}") } else { format!("from {head} to {tail}") };
    Some(format!("it is going round the loop {place}"))
}
