//! Code that looks wrong whatever it did, as it does where an instruction has been left out.

use halfword_heap::layout;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, Word};

use super::edits::NOTHING;
use super::flow::{JRST, Opcode, POPJ, PUSHJ};
use super::slice::{Lead, Role};
use crate::stock::Stock;

/// The least score of an instruction that looks odd.
const ODD: f32 = 0.8;
/// More than the slice gives any.
const CERTAIN: f32 = 2.0;

/// Raises the scores of the odd `leads` that ran from `first_unproven_step` on.
pub fn raise(program: &Program, stock: &Stock, leads: &mut [Lead], first_unproven_step: u64) {
    let ran: std::collections::HashSet<Addr> = leads.iter().map(|lead| lead.pc).collect();
    let word = |addr: Addr| program.words.get(&addr).copied();
    for lead in leads.iter_mut().filter(|lead| lead.first_step >= first_unproven_step) {
        let ignores_skip = word(lead.pc - 1).is_some_and(|it| Opcode::of(it).0 == PUSHJ);
        let role = if word(lead.pc) == Some(NOTHING) && !ignores_skip {
            Role::Idle
        } else if ran.contains(&(lead.pc + 1)) && runs_into_routine(program, lead.pc) {
            Role::RanOn
        } else {
            continue;
        };
        if lead.score < ODD && !stock.has(lead.pc) {
            (lead.score, lead.role) = (ODD, role);
        }
    }
}

/// Whether the run, now at its `end`, went on from PLAN's failure. If so, that lead is the best.
pub fn ignores_failed_plan(program: &Program, end: &Machine, leads: &mut [Lead]) -> bool {
    let Some(plan) = program.symbol("PLAN") else { return false };
    let is_call = |word: &Word| Opcode::of(*word).0 == PUSHJ && word.right() == plan.right();
    let follows_call = |lead: &&mut Lead| program.words.get(&(lead.pc - 1)).is_some_and(is_call);
    let goes_on = |lead: &&mut Lead| Opcode::of(end.read(lead.pc)).0 != JRST;
    let lead = leads.iter_mut().filter(follows_call).find(goes_on);
    let Some(lead) = lead.filter(|_| end.read(layout::LACKS) != Word::ZERO) else { return false };
    (lead.score, lead.role, lead.step) = (CERTAIN, Role::WentOn, lead.first_step);
    true
}

/// Whether the instruction at `pc` can go on to one that is set apart from it as a routine is: by
/// a blank line and a label, or by being in another file.
pub fn runs_into_routine(program: &Program, pc: Addr) -> bool {
    let (Some(&word), Some(this), Some(next)) =
        (program.words.get(&pc), program.lines.get(&pc), program.lines.get(&(pc + 1)))
    else {
        return false;
    };
    if matches!(Opcode::of(word).0, JRST | POPJ | 0o324 | 0o344 | 0o364) {
        return false;
    }
    if this.file != next.file || next.line < this.line {
        return true;
    }
    let lines = program.sources.get(this.file).and_then(|it| it.lines.get(this.line..next.line));
    let lines = lines.unwrap_or_default().iter().map(|line| line.trim());
    let is_label = |line: &str| line.split(';').next().is_some_and(|code| code.contains(':'));
    let has_heading = lines.clone().any(|line| line.starts_with(';'));
    // A blank line may also set off a loop.
    let jumps_there = |word: &Word| Opcode::of(*word).jumps() && word.right() == (pc + 1).get();
    lines.clone().any(str::is_empty)
        && lines.clone().any(|line| is_label(line) && !line.starts_with('$'))
        && (has_heading || !program.words.values().any(jumps_there))
}
