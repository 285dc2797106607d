//! Goes on with a run that met the step limit, to see whether it ends, or else where it loops.

use std::collections::BTreeMap;

use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, field};

use super::case::Case;
use super::flow::{Opcode, POPJ, PUSHJ};
use super::replay::WATCHING;
use super::watch::work;
use crate::judges::{Pace, judge_quickly};
use crate::{Fault, Options, Referee, Verdict};

/// The loop that is running at the limit.
pub struct Loop {
    pub head: Addr,
    /// The jump back to that.
    pub tail: Addr,
    /// The conditions that are tested on the way round.
    pub tests: Vec<Addr>,
}

/// The fault and the machine at the limit, if the run met it.
fn at_limit<'a>(case: Case<'a>) -> Option<(&'a Fault, Machine)> {
    let Verdict::Fault(fault @ Fault { stop: Stop::OutOfSteps, .. }) = &case.report.verdict else {
        return None;
    };
    let mut machine = case.unstopped();
    machine.restore(&case.scene.end);
    Some((fault, machine))
}

/// The steps done when the collection ends, if nothing but the step limit is wrong with it.
pub fn steps_to_end_rightly(case: Case) -> Option<u64> {
    let (_, mut machine) = at_limit(case).filter(|(fault, _)| fault.period.is_none())?;
    let done = case.report.cost.instructions;
    let ample = Options::default().with_step_limit(done).with_ample_limit(case.heap).max_steps;
    if case.run(&mut machine, (ample - done).min(case.share())) == Stop::OutOfSteps {
        return None;
    }
    let (steps, mut machine) = (machine.counters().instructions, case.scene.start.clone());
    case.spend(steps - case.first_step());
    let referee = case.rom.reference().map(|it| Referee::new(it, machine.memory()));
    let pace = Pace::until(&machine, case.scene.exit, steps + 1);
    let verdict = judge_quickly(&mut machine, case.heap, case.rom, referee, pace);
    matches!(verdict, Verdict::Match(_) | Verdict::DoesNotFit { .. }).then_some(steps)
}

impl Loop {
    /// Of the loops that come back to where the run stopped, the outermost is the endless one.
    pub fn at_limit(case: Case) -> Option<Loop> {
        let (fault, mut machine) = at_limit(case)?;
        let steps = fault.period.map_or(4 * case.ample_steps(), |period| 2 * period);
        let (began, most_work) = (work(machine.counters()), case.share() / WATCHING / 8);
        // By jump: the calls that it is within, the times that it was taken, its target, and when.
        let (mut jumps, mut tests) = (BTreeMap::new(), BTreeMap::new());
        let (mut depth, mut came_back) = (0, None);
        for step in 0..steps {
            let (pc, word) = (machine.pc(), machine.read(machine.pc()));
            if machine.run(1) != Stop::OutOfSteps || work(machine.counters()) - began > most_work {
                break;
            }
            let (opcode, to) = (Opcode::of(word), machine.pc());
            depth += i32::from(opcode.0 == PUSHJ) - i32::from(opcode.0 == POPJ);
            let is_return = Opcode::of(machine.read(to)).0 == POPJ;
            if opcode.jumps() && field::is_direct(word) && to <= pc && !is_return {
                jumps.entry(pc).or_insert((depth, 0, to, step)).1 += 1;
            }
            if opcode.is_conditional() {
                tests.entry(pc).or_insert(step);
            }
            came_back = if to == fault.pc { Some(step) } else { came_back };
        }
        case.spend(WATCHING * (work(machine.counters()) - began));
        let is_in_loop = |step: u64| came_back.is_none_or(|last| step <= last);
        jumps.retain(|_, &mut (_, times, _, step)| times > 1 && is_in_loop(step));
        tests.retain(|_, &mut step| is_in_loop(step));
        let (&tail, &(_, _, head, _)) = jumps.iter().min_by_key(|jump| jump.1)?;
        Some(Loop { head, tail, tests: tests.into_keys().collect() })
    }
}

/// How much of the run to look at. A runaway shows all that it will soon after it enters its loop.
pub fn steps_that_matter(case: Case, endless: Option<&Loop>) -> u64 {
    let steps = case.report.cost.instructions;
    let (Some(_), Some(phase)) = (at_limit(case), case.report.phases.last()) else { return steps };
    let mut machine = case.unstopped();
    if let Some(endless) = endless {
        machine.set_breakpoint(endless.tail, true);
        case.run(&mut machine, steps.min(case.share() / 2));
    }
    let entered = machine.counters().instructions - case.first_step();
    steps.min(entered.max(steps - phase.cost.instructions) + case.ample_steps()).min(case.share())
}
