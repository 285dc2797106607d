//! The judges of one collection: it is run by phases, compared as each ends, then checked as a
//! graph.

pub(crate) mod marking;
mod result;

use halfword_heap::Heap;
use halfword_pdp10::cpu::{Counters, Machine, Snapshot, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, StepLimit};
use halfword_reference::Core;

use self::marking::MarkingWatch;
pub(crate) use self::result::check_result;
use crate::referee::Referee;
use crate::report::Scene;
use crate::{
    Cause, Fault, Judgement, Mismatch, PhaseReport, Report, Rom, Store, Verdict, WordTracker,
};

/// Runs the collection of `heap` that `machine` is about to make, until its count of instructions
/// is `last_step` at most. It ends at `exit`, or if there is none at a HALT.
///
/// The machine must have a breakpoint at `exit` and at each of the ROM's phases.
pub(crate) fn judge(
    machine: &mut Machine,
    heap: &Heap,
    rom: &Rom,
    exit: Option<Addr>,
    last_step: u64,
) -> Report {
    judge_with(machine, heap, rom, exit, last_step, None)
}

/// What a [`Rig`](crate::Rig) brings, so that judging need not read or copy all of memory.
pub(crate) struct Shortcuts {
    /// Stands for the state at the start, which only a replay would use.
    pub empty: Snapshot,
    pub referee: Option<Referee>,
    /// The most words that BLTs may move.
    pub blt_words: u64,
}

/// As [`judge`]. With `shortcuts`, a wrong run is not replayed.
pub(crate) fn judge_with(
    machine: &mut Machine,
    heap: &Heap,
    rom: &Rom,
    exit: Option<Addr>,
    last_step: u64,
    shortcuts: Option<Shortcuts>,
) -> Report {
    let start = shortcuts.as_ref().map_or_else(|| machine.snapshot(), |it| it.empty.clone());
    let cost_before = machine.counters();
    let phases = Vec::new();
    let limit = StepLimit::new(last_step);
    let mut run = JudgedRun {
        shortcuts,
        heap,
        rom,
        exit,
        limit,
        start,
        first_step: cost_before.instructions,
        marking: MarkingWatch::new(heap, rom, machine),
        machine,
        phases,
        current: 0,
        phase_began: 0,
    };
    let verdict = run.judge().unwrap_or_else(Verdict::Mismatch);
    let scene = match run.shortcuts {
        Some(_) => None,
        None => Scene::of(&verdict, run.machine, &run.start, exit),
    };
    let (cost, marker_cost) = (run.machine.counters() - cost_before, run.marking.cost());
    Report { phases: run.phases, cost, verdict, marker_cost, scene }
}

struct JudgedRun<'a> {
    heap: &'a Heap,
    rom: &'a Rom,
    shortcuts: Option<Shortcuts>,
    exit: Option<Addr>,
    limit: StepLimit,
    start: Snapshot,
    /// The steps done before the collection.
    first_step: u64,
    marking: MarkingWatch<'a>,
    machine: &'a mut Machine,
    phases: Vec<PhaseReport>,
    /// The index in `phases` of the one that is running, and the steps done before it.
    current: usize,
    phase_began: u64,
}

impl JudgedRun<'_> {
    fn judge(&mut self) -> Result<Verdict, Mismatch> {
        let memory = self.machine.memory();
        let mut referee = match &mut self.shortcuts {
            Some(shortcuts) => shortcuts.referee.take(),
            None => self.rom.reference().map(|reference| Referee::new(reference, memory)),
        };
        loop {
            let stop = self.run_phase();
            self.marking.end_phase(self.machine);
            let has_ended = match self.exit {
                Some(exit) => stop == Stop::Breakpoint && self.machine.pc() == exit,
                None => matches!(stop, Stop::Halt(_)),
            };
            if !has_ended && stop != Stop::Breakpoint {
                let phase = &mut self.phases[self.current];
                phase.judgement = Judgement::Fault;
                return Ok(Verdict::Fault(Fault::new(&phase.name, stop, self.machine)));
            }
            let name = &self.phases[self.current].name;
            if let Some(core) = referee.as_mut().and_then(|it| it.run_through(name)) {
                self.compare(core)?;
            }
            if has_ended {
                break;
            }
        }
        // A workload's collection may rightly end before the reference's last phase.
        if let (Some(referee), None) = (&mut referee, self.exit) {
            // A phase that was right in itself is not at fault for what was left undone after it.
            let own = self.phases[self.current].judgement;
            let result = self.compare(referee.finish());
            if own == Judgement::Match {
                self.phases[self.current].judgement = own;
            }
            result?;
        }
        self.check_graph()
    }

    /// Runs from one phase's label to another's, or to the end.
    fn run_phase(&mut self) -> Stop {
        let (before, rom) = (self.machine.counters(), self.rom);
        let mut name = self.label_here();
        let stop = loop {
            let steps = self.allowance();
            let stop = self.machine.run(steps);
            if stop == Stop::OutOfSteps && steps > 0 {
                continue;
            }
            if stop != Stop::Breakpoint || Some(self.machine.pc()) == self.exit {
                break stop;
            }
            // Whatever comes before the first label counts as part of its phase.
            match (name, self.label_here()) {
                (Some(running), Some(next)) if running != next => break stop,
                (running, next) => name = running.or(next),
            }
        };
        self.phase_began = before.instructions;
        let name = name.map_or("collect", |index| &rom.phases()[index].name);
        self.charge(name, self.machine.counters() - before);
        stop
    }

    /// How many steps may run before the limits must be looked at again.
    fn allowance(&self) -> u64 {
        let done = self.machine.counters();
        let blt_words = self.shortcuts.as_ref().map_or(u64::MAX, |it| it.blt_words);
        let longest_blts = blt_words.saturating_sub(done.blt_words).div_ceil(MEMORY_WORDS as u64);
        self.limit.allowance(done).min(longest_blts)
    }

    fn label_here(&self) -> Option<usize> {
        self.rom.phases().iter().rposition(|phase| phase.entry == self.machine.pc())
    }

    /// A phase that is entered again keeps its one row.
    fn charge(&mut self, name: &str, cost: Counters) {
        let seen = self.phases.iter().position(|phase| phase.name == name);
        self.current = seen.unwrap_or(self.phases.len());
        match seen {
            Some(index) => self.phases[index].cost += cost,
            None => {
                let judgement = Judgement::Unjudged;
                self.phases.push(PhaseReport { name: name.to_owned(), cost, judgement });
            }
        }
    }

    fn compare(&mut self, core: &Core) -> Result<(), Mismatch> {
        let wrong: Vec<Addr> = core.differences(self.machine.memory()).collect();
        let Some(&lowest) = wrong.first() else {
            self.phases[self.current].judgement = Judgement::Match;
            return Ok(());
        };
        self.phases[self.current].judgement = Judgement::Mismatch;
        let tracker = self.replay();
        let stored_in_phase = wrong
            .iter()
            .filter_map(|&addr| Some((self.last_store(tracker.as_ref(), addr)?.step, addr)));
        let earliest = stored_in_phase.filter(|&(step, _)| step > self.phase_began).min();
        let at = earliest.map_or(lowest, |(_, addr)| addr);
        let (expected, found) = (core.word(at), self.machine.read(at));
        let cause = Cause::Reference { expected, found, wrong_words: wrong.len() };
        Err(self.mismatch(Some(at), cause, tracker.as_ref()))
    }

    fn check_graph(&self) -> Result<Verdict, Mismatch> {
        // A reference has judged LACKS already.
        let trusts_lacks = self.rom.reference().is_some();
        check_result(self.heap, self.machine.memory(), trusts_lacks).map_err(|(at, message)| {
            self.mismatch(at, Cause::Checker(message), self.replay().as_ref())
        })
    }

    /// Watching every store would slow a run that is right, so one that is wrong is run again.
    fn replay(&self) -> Option<WordTracker> {
        if self.shortcuts.is_some() {
            return None;
        }
        let (mut fresh, mut tracker) =
            (self.machine.clone(), WordTracker::new(self.heap).keeping_stores());
        fresh.restore(&self.start);
        let last_step = self.machine.counters().instructions;
        while fresh.run_observed(last_step - fresh.counters().instructions, &mut tracker)
            == Stop::Breakpoint
        {}
        Some(tracker)
    }

    /// The tracker counts from the collection's start, and a report from the machine's.
    fn last_store(&self, tracker: Option<&WordTracker>, addr: Addr) -> Option<Store> {
        tracker?.last_store(addr).map(|store| Store { step: self.first_step + store.step, ..store })
    }

    fn mismatch(&self, at: Option<Addr>, cause: Cause, tracker: Option<&WordTracker>) -> Mismatch {
        let phase = self.phases[self.current].name.clone();
        Mismatch {
            phase,
            at,
            cause,
            last_store: at.and_then(|addr| self.last_store(tracker, addr)),
        }
    }
}
