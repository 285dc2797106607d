//! The judges of one collection: it is run by phases, compared as each ends, then checked as a
//! graph.

pub(crate) mod marking;
mod pace;
mod result;

use halfword_heap::Heap;
use halfword_pdp10::Addr;
use halfword_pdp10::cpu::{Counters, Machine, Snapshot, Stop};
use halfword_reference::Core;

use self::marking::MarkingWatch;
pub(crate) use self::pace::Pace;
pub(crate) use self::result::{HostCells, check_result};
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
    let (start, before) = (machine.snapshot(), machine.counters());
    let referee = rom.reference().map(|reference| Referee::new(reference, machine.memory()));
    let (pace, marking) =
        (Pace::until(machine, exit, last_step), MarkingWatch::new(heap, rom, machine));
    let mut run = JudgedRun::new(machine, heap, rom, pace);
    (run.start, run.marking) = (Some(start.clone()), Some(marking));
    let verdict = run.judge(referee).unwrap_or_else(Verdict::Mismatch);
    let JudgedRun { phases, marking, .. } = run;
    let marker_cost = marking.map(|marking| marking.cost()).unwrap_or_default();
    let scene = Scene::of(&verdict, machine, &start, exit);
    Report { phases, cost: machine.counters() - before, verdict, marker_cost, scene, heap: None }
}

/// As [`judge`], for a [`Rig`](crate::Rig): it neither copies memory nor runs a wrong run again.
pub(crate) fn judge_quickly(
    machine: &mut Machine,
    heap: &Heap,
    rom: &Rom,
    referee: Option<Referee>,
    pace: Pace,
) -> Verdict {
    JudgedRun::new(machine, heap, rom, pace).judge(referee).unwrap_or_else(Verdict::Mismatch)
}

struct JudgedRun<'a, 'c> {
    machine: &'a mut Machine,
    heap: &'a Heap,
    rom: &'a Rom,
    pace: Pace<'a, 'c>,
    given: HostCells,
    /// The state at the start, if a wrong run is to be run again.
    start: Option<Snapshot>,
    marking: Option<MarkingWatch<'a>>,
    phases: Vec<PhaseReport>,
    /// The index in `phases` of the one that is running, and the steps done before it.
    current: usize,
    phase_began: u64,
}

impl<'a, 'c> JudgedRun<'a, 'c> {
    fn new(machine: &'a mut Machine, heap: &'a Heap, rom: &'a Rom, pace: Pace<'a, 'c>) -> Self {
        let given = HostCells::of(|cell| machine.read(cell));
        let (start, marking, phases, current, phase_began) = Default::default();
        JudgedRun { machine, heap, rom, pace, given, start, marking, phases, current, phase_began }
    }

    fn judge(&mut self, mut referee: Option<Referee>) -> Result<Verdict, Mismatch> {
        loop {
            let stop = self.run_phase();
            self.marking.iter_mut().for_each(|marking| marking.end_phase(self.machine));
            let has_ended = match self.pace.exit() {
                Some(exit) => stop == Stop::Breakpoint && self.machine.pc() == exit,
                None => matches!(stop, Stop::Halt(_)),
            };
            let phase = &mut self.phases[self.current];
            if !has_ended && stop != Stop::Breakpoint {
                phase.judgement = Judgement::Fault;
                let fault = Fault::new(&phase.name, stop, self.machine);
                return Ok(Verdict::Fault(Fault { period: self.pace.period, ..fault }));
            }
            if let Some(core) = referee.as_mut().and_then(|it| it.run_through(&phase.name)) {
                self.compare(core)?;
            }
            if has_ended {
                break;
            }
        }
        // A workload's collection may rightly end before the reference's last phase.
        if let (Some(referee), None) = (&mut referee, self.pace.exit()) {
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
            let stop = self.pace.run(self.machine);
            if stop != Stop::Breakpoint || Some(self.machine.pc()) == self.pace.exit() {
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
        let verdict = check_result(self.heap, self.machine.memory(), self.given, trusts_lacks);
        verdict.map_err(|(at, why)| self.mismatch(at, Cause::Checker(why), self.replay().as_ref()))
    }

    /// Watching every store would slow a run that is right, so one that is wrong is run again.
    fn replay(&self) -> Option<WordTracker> {
        let start = self.start.as_ref()?;
        let (mut fresh, mut tracker) =
            (self.machine.clone(), WordTracker::new(self.heap).keeping_stores());
        fresh.restore(start);
        let last_step = self.machine.counters().instructions;
        while fresh.run_observed(last_step - fresh.counters().instructions, &mut tracker)
            == Stop::Breakpoint
        {}
        Some(tracker)
    }

    /// The tracker counts from the collection's start, and a report from the machine's.
    fn last_store(&self, tracker: Option<&WordTracker>, addr: Addr) -> Option<Store> {
        let before = self.start.as_ref()?.instructions();
        tracker?.last_store(addr).map(|store| Store { step: before + store.step, ..store })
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
