//! `profile`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::{AddAssign, ControlFlow};

use halfword_heap::Paged;
use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::opcodes::{JRST, POPJ};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word, field};
use halfword_text::{milliseconds, plural};

use crate::Debugger;
use crate::calls::{self, is_call};
use crate::error::{Result, fail};
use crate::text::{PLACE, STRONG, count, say, styled};

const ROUTINES_SHOWN: usize = 20;
const LINES_SHOWN: usize = 10;

#[derive(Clone, Copy, Default)]
struct Cost {
    instructions: u64,
    nanoseconds: u64,
}

impl AddAssign for Cost {
    fn add_assign(&mut self, other: Cost) {
        self.instructions += other.instructions;
        self.nanoseconds += other.nanoseconds;
    }
}

struct Profiler {
    by_address: Vec<Cost>,
    /// Every address that was called. A routine runs from one of these to the next.
    routines: BTreeSet<Addr>,
    /// By address, the last JRST that led there.
    jumps: Paged<Option<Addr>>,
    pc: Addr,
    is_call: bool,
    is_jump: bool,
    nanoseconds: u64,
}

impl Observer for Profiler {
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.pc = pc;
        self.execute(pc, instruction);
    }

    fn execute(&mut self, _: Addr, instruction: Word) {
        // A JRST with an index or an indirect address is a return, or a jump through a table.
        (self.is_call, self.is_jump) =
            (is_call(instruction), instruction == field::instruction(JRST, 0, instruction.right()));
    }

    fn effective_address(&mut self, addr: Addr) {
        if self.is_call {
            self.routines.insert(addr);
        } else if self.is_jump {
            self.jumps[addr] = Some(self.pc);
        }
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        let now = machine.counters().ka10_nanoseconds;
        let nanoseconds = now - std::mem::replace(&mut self.nanoseconds, now);
        self.by_address[self.pc.index()] += Cost { instructions: 1, nanoseconds };
        ControlFlow::Continue(())
    }
}

impl Profiler {
    /// Code that another routine jumps to, and that the word before cannot run into, is a routine.
    fn add_tail_calls(&mut self, machine: &Machine) {
        let routine_of = |addr: Addr| self.routines.range(..=addr).next_back();
        let is_entry = |&to: &Addr| {
            self.jumps[to].is_some_and(|from| routine_of(from) != routine_of(to))
                && matches!(field::opcode(machine.read(to - 1)), JRST | POPJ)
        };
        let targets = self.jumps.pages().flat_map(|(page, _)| Addr::of_page(page).span(PAGE_WORDS));
        for entry in Vec::from_iter(targets.filter(is_entry)) {
            self.routines.insert(entry);
        }
    }
}

pub fn profile(debugger: &mut Debugger, what: &str, out: &mut String) -> Result<()> {
    let is_phase = debugger.phases().iter().any(|phase| phase.name.eq_ignore_ascii_case(what));
    let is_routine = !what.is_empty() && !is_phase && !what.contains("..");
    let routine = is_routine.then(|| debugger.location(what)).transpose()?;
    let (from, to) = debugger.steps_to_profile(if is_routine { "" } else { what })?;
    let mut profiler = debugger.profiler_at(from)?;
    debugger.timeline.observe(from, to, &mut profiler, |_, _| {})?;
    profiler.add_tail_calls(debugger.machine());

    let ran = (0..).map(Addr::new).zip(profiler.by_address).filter(|it| it.1.instructions > 0);
    let (mut total, mut by_routine) = (Cost::default(), BTreeMap::<Addr, Cost>::new());
    // The words that one line made count as one, under the first of them.
    let mut by_line: Vec<(Addr, Cost)> = Vec::new();
    for (addr, cost) in ran {
        let entry = profiler.routines.range(..=addr).next_back().copied();
        let entry = entry.or(debugger.names.label_before(addr)).unwrap_or(addr);
        total += cost;
        *by_routine.entry(entry).or_default() += cost;
        let line = debugger.names.source_line(addr);
        match by_line.last_mut() {
            Some((first, sum)) if line.is_some() && debugger.names.source_line(*first) == line => {
                *sum += cost;
            }
            _ => by_line.push((addr, cost)),
        }
    }
    let (instructions, time) =
        (plural(total.instructions, "instruction"), milliseconds(total.nanoseconds, 3));
    say!(out, "Steps {from} to {to}: {instructions}, {time} ms on a KA10.");
    let table = Table { debugger, total };
    match routine {
        _ if total.instructions == 0 => {}
        Some(first) => {
            let next = profiler.routines.iter().find(|&&entry| entry > first);
            by_line.retain(|&(addr, _)| addr >= first && next.is_none_or(|&next| addr < next));
            table.lines(&by_line, out);
        }
        None => {
            table.routines(&dearest(by_routine.into_iter().collect(), usize::MAX), out);
            table.lines(&dearest(by_line, LINES_SHOWN), out);
        }
    }
    Ok(())
}

fn dearest(mut costs: Vec<(Addr, Cost)>, count: usize) -> Vec<(Addr, Cost)> {
    costs.sort_by_key(|(_, cost)| Reverse(cost.nanoseconds));
    costs.truncate(count);
    costs
}

struct Table<'a> {
    debugger: &'a Debugger,
    total: Cost,
}

impl Table<'_> {
    fn heading(&self, title: &str, out: &mut String) {
        say!(out, "{}", styled(STRONG, format_args!("instructions    KA10 ms   time  {title}")));
    }

    fn row(&self, cost: Cost, text: &str, out: &mut String) {
        let share = 100.0 * cost.nanoseconds as f64 / self.total.nanoseconds as f64;
        say!(
            out,
            "{:>12} {:>10} {share:>5.1}%  {text}",
            cost.instructions,
            milliseconds(cost.nanoseconds, 3)
        );
    }

    fn routines(&self, costs: &[(Addr, Cost)], out: &mut String) {
        self.heading("routine", out);
        let (shown, others) = costs.split_at(costs.len().min(ROUTINES_SHOWN));
        for &(entry, cost) in shown {
            self.row(cost, &styled(PLACE, self.debugger.names.code(entry)), out);
        }
        if !others.is_empty() {
            let mut sum = Cost::default();
            others.iter().for_each(|&(_, cost)| sum += cost);
            self.row(sum, &plural(others.len(), "other"), out);
        }
    }

    fn lines(&self, costs: &[(Addr, Cost)], out: &mut String) {
        self.heading("line", out);
        let names = &self.debugger.names;
        for &(addr, cost) in costs {
            let place = names.line_name(addr).unwrap_or_else(|| names.place(addr));
            let instruction = names.instruction(self.debugger.machine().read(addr), addr);
            self.row(
                cost,
                &format!("{} {instruction}", styled(PLACE, format_args!("{place:<17}"))),
                out,
            );
        }
    }
}

impl Debugger {
    /// The steps that `what` stands for: nothing, a phase or `FROM..TO`.
    fn steps_to_profile(&mut self, what: &str) -> Result<(u64, u64)> {
        if let Some((from, to)) = what.split_once("..") {
            let (from, to) = (count(from.trim())?, count(to.trim())?);
            if from > to {
                fail!("the steps {from}..{to} run backwards");
            }
            // A program's calls are served only when the user runs it.
            if !self.timeline.has_system() {
                self.timeline.explore(to)?;
            }
            return Ok((from.min(self.timeline.frontier()), to.min(self.timeline.frontier())));
        }
        if what.is_empty() && self.subject.as_ref().is_none_or(|it| it.has_task()) {
            return Ok((0, self.now()));
        }
        let end = self.collection_end()?;
        if what.is_empty() {
            return Ok((0, end));
        }
        match self.phase_steps(&what.to_lowercase(), end) {
            Some((from, to)) => Ok((from, to.unwrap_or(end))),
            None => fail!("no collection that is under way comes to {what}"),
        }
    }

    /// A profile that begins inside a routine must know that routine too.
    fn profiler_at(&mut self, step: u64) -> Result<Profiler> {
        let (pointer, start) = (self.stack_pointer(), self.names.program.start);
        self.timeline.excursion(|timeline| {
            timeline.goto(step);
            let frames = calls::replay(timeline, pointer)?.frames;
            let machine = timeline.machine();
            let calls = frames.iter().map(|frame| machine.read(frame.call));
            let direct = calls.filter(|word| word.left() & 0o37 == 0);
            Ok(Profiler {
                by_address: vec![Cost::default(); MEMORY_WORDS],
                routines: direct.map(|word| Addr::new(word.right())).chain(start).collect(),
                pc: machine.pc(),
                jumps: Paged::default(),
                is_call: false,
                is_jump: false,
                nanoseconds: machine.counters().ka10_nanoseconds,
            })
        })
    }
}
