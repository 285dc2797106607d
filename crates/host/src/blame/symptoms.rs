//! Finds where a failure showed itself, which is where the walk backwards begins.

use halfword_heap::layout;
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Stop;

use super::case::Case;
use super::flow::{Opcode, POPJ};
use super::replay::Replay;
use super::runaway::Loop;
use super::slice::{Role, Slice};
use super::wrong_words::WrongWords;
use crate::{Fault, Mismatch, Verdict};

#[derive(Default)]
pub struct Symptoms {
    pub account: Option<String>,
    /// When it halted, if it had work still to do, so that its wrong words say nothing.
    pub early_halt: Option<String>,
    /// Whether the run was stopped after a wrong phase, and so its result is not known.
    pub is_of_phase: bool,
}

/// Tells `slice` what went wrong.
pub fn find(case: Case, replay: &Replay, endless: Option<&Loop>, slice: &mut Slice) -> Symptoms {
    let account = match &case.report.verdict {
        Verdict::Mismatch(mismatch) => return of_mismatch(case, mismatch, replay, slice),
        Verdict::Fault(fault) => of_fault(case, fault, replay, endless, slice),
        Verdict::Match(_) | Verdict::DoesNotFit { .. } => None,
    };
    Symptoms { account, ..Symptoms::default() }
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
        let account = wrong.accuse(slice);
        return Symptoms { account, early_halt: None, is_of_phase: !wrong.are_of_result };
    };
    slice.accuse(replay.final_step, Role::Halted);
    let early_halt = Some(format!("it halted after {}, {undone}", mismatch.phase));
    Symptoms { early_halt, ..Symptoms::default() }
}

fn of_fault(
    case: Case,
    fault: &Fault,
    replay: &Replay,
    endless: Option<&Loop>,
    slice: &mut Slice,
) -> Option<String> {
    let (watch, is_outside) = (&replay.watch, !case.rom.program().words.contains_key(&fault.pc));
    if let Some((jump, to, last_read)) = watch.departure.filter(|_| is_outside) {
        let opcode = Opcode::of(case.scene.start.read(jump.pc));
        slice.accuse(jump.step, Role::Jumped);
        if let Some(step) = watch.stored(last_read).filter(|&it| opcode.0 == POPJ && it < jump.step)
        {
            slice.accuse(step, Role::Pushed);
        }
        let how = match opcode {
            Opcode(POPJ) => "returned",
            _ if opcode.jumps() || opcode.links() => "jumped",
            _ => "ran on",
        };
        return Some(format!(
            "at step {} it {how} to {to}, which is not in the program",
            jump.step
        ));
    }
    if let Some(Loop { head, tail, tests }) = endless {
        for (pc, role) in tests.iter().map(|pc| (pc, Role::InLoop)).chain([(tail, Role::Loops)]) {
            watch.visits(*pc).into_iter().for_each(|visits| slice.accuse(visits.last, role));
        }
        let (head, tail) = (case.source(*head), case.source(*tail));
        let place =
            if head == tail { format!("at {head}") } else { format!("from {head} to {tail}") };
        return Some(format!("it is going round the loop {place}"));
    }
    slice.accuse(replay.final_step, Role::Stopped);
    if matches!(fault.stop, Stop::MonitorCall { .. } | Stop::InputOutput { .. }) {
        // The word may be data, which the step before should not have come to.
        slice.accuse(replay.final_step - 1, Role::Led);
    }
    None
}
