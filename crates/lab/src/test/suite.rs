//! Runs the cases in order, on all cores, until one fails.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use halfword_heap::Heap;
use halfword_heap::sketch::Sketch;
use halfword_host::{Options, Verdict};
use halfword_pdp10::PAGE_WORDS;
use halfword_pdp10::cpu::Stop;
use halfword_reference::{Need, Refusal};
use rayon::prelude::*;

use super::builder::OF_OBJECT_HEAPS;
use super::cases::Case;
use super::subject::{Bench, Subject};
use super::{Counts, Stage, Supervisor, cases};
use crate::Progress;

const BATCH: u64 = 1024;
/// A collector that has taken no heap this far into the random ones takes none.
const PATIENCE: u64 = 1000;
/// One random heap in this many is not tailored to the reference, in case its needs were misread.
const UNTAILORED: u64 = 16;
/// Enough for a collector that goes over all of memory, on a heap of three objects.
const STEPS_FOR_A_GRAPH: u64 = 3_000_000;

/// The cases for one collector.
pub struct Suite<'a> {
    subject: Subject<'a>,
    seed: u64,
    /// What it declares, and what it is supposed to declare for the sake of argument.
    required: Vec<Need>,
    /// Those, and what its reference seems to need.
    tailored: Vec<Need>,
}

/// What became of one heap.
pub enum Trial {
    /// The case describes none.
    Absent,
    Refused(Refusal),
    /// It is so large that a slow collector could rightly have reached the step limit.
    Unfinished,
    Passed {
        steps: u64,
        fits: bool,
    },
    Failed(Box<Case>),
}

/// What became of all that were tried.
#[derive(Default)]
pub struct Run {
    pub counts: Counts,
    pub failure: Option<Case>,
    pub first_refusal: Option<Refusal>,
    pub was_stopped: bool,
    pub last_turn: u64,
    /// The most steps that a heap which passed took.
    pub most_steps: u64,
}

impl<'a> Suite<'a> {
    pub fn new(subject: Subject<'a>, seed: u64) -> Suite<'a> {
        Suite {
            subject,
            seed,
            required: subject.needs().to_vec(),
            tailored: apparent_needs(subject),
        }
    }

    /// The suite that the collector would get if it declared `needs` too.
    pub fn supposing(&self, needs: &[Need]) -> Suite<'a> {
        let [required, tailored] = [&self.required, &self.tailored].map(|it| [it, needs].concat());
        Suite { required, tailored, ..*self }
    }

    /// Tries all stages together, until `heaps` have been judged.
    pub fn search(&self, heaps: u64, supervisor: Supervisor) -> Run {
        self.take_turns(0..u64::MAX, cases::interleaved, heaps, supervisor)
    }

    /// Tries these `cases`, in the order of their numbers.
    pub fn run(&self, cases: Range<u64>, supervisor: Supervisor) -> Run {
        self.take_turns(cases, |turn| turn, u64::MAX, supervisor)
    }

    /// Whether unallocated words between objects spoil none of the small graphs that it gets right.
    pub fn takes_gaps(&self) -> bool {
        let mut bench = self.subject.bench();
        let mut passes = |sketch: &Sketch, grain| {
            let Ok(heap) = sketch.build() else { return false };
            let booted = bench.boot(&heap, &options(grain, STEPS_FOR_A_GRAPH));
            matches!(booted, Ok((Verdict::Match(_), _)))
        };
        let numbers = (0..cases::graphs()).step_by(37);
        numbers.filter_map(|it| cases::case(it, self.seed, &self.tailored).1).all(
            |Case { sketch, grain }| {
                let mut spread = sketch.clone();
                for (gaps, object) in (1..).zip(sketch.ascending()) {
                    spread.objects[object].addr += 5 * gaps;
                }
                passes(&spread, grain) || !passes(&sketch, grain)
            },
        )
    }

    /// The result is that of trying the cases one by one, however many threads there are.
    fn take_turns(
        &self,
        turns: Range<u64>,
        case_at: fn(u64) -> u64,
        heaps: u64,
        supervisor: Supervisor,
    ) -> Run {
        let (mut run, benches) = (Run::default(), Mutex::new(Vec::new()));
        let Range { start: mut next, end } = turns;
        while run.counts.judged() < heaps && next < end {
            if run.counts.judged() == 0 && next > cases::scripted() + PATIENCE {
                break;
            }
            let batch = next..end.min(next + BATCH.min(heaps - run.counts.judged()));
            let (done, cutoff) = (AtomicU64::new(run.counts.judged()), AtomicU64::new(u64::MAX));
            let attempt = |turn: u64| {
                let progress = Progress::new(done.load(Ordering::Relaxed), heaps);
                if turn > cutoff.load(Ordering::Relaxed) || supervisor(progress).is_break() {
                    return None;
                }
                let spare = benches.lock().ok()?.pop();
                let mut bench = spare.unwrap_or_else(|| self.subject.bench());
                let (stage, trial) = self.try_case(case_at(turn), &mut bench);
                benches.lock().ok()?.push(bench);
                match trial {
                    Trial::Failed(_) => drop(cutoff.fetch_min(turn, Ordering::Relaxed)),
                    Trial::Passed { .. } => drop(done.fetch_add(1, Ordering::Relaxed)),
                    _ => {}
                }
                Some((stage, trial))
            };
            let trials: Vec<_> =
                batch.clone().into_par_iter().map(|turn| (turn, attempt(turn))).collect();
            for (turn, trial) in trials {
                run.last_turn = turn;
                match trial {
                    Some((stage, trial)) => run.count(stage, trial),
                    None => run.was_stopped = true,
                }
                if run.was_stopped || run.failure.is_some() {
                    return run;
                }
            }
            next = batch.end;
        }
        run
    }

    fn try_case(&self, number: u64, bench: &mut Bench) -> (Stage, Trial) {
        let is_untailored = number >= cases::scripted() && number.is_multiple_of(UNTAILORED);
        let needs = if is_untailored { &self.required } else { &self.tailored };
        let (stage, Some(case)) = cases::case(number, self.seed, needs) else {
            return (Stage::Boundaries, Trial::Absent);
        };
        let heap =
            case.sketch.build().unwrap_or_else(|error| panic!("case {number} is no heap: {error}"));
        let supposed = &self.required[self.subject.needs().len()..];
        if let Err(refusal) = supposed.iter().try_for_each(|need| need.check(&heap)) {
            return (stage, Trial::Refused(refusal));
        }
        let limit = step_limit(&heap);
        let trial = match bench.boot(&heap, &options(case.grain, limit)) {
            Err(refusal) => Trial::Refused(refusal),
            Ok((Verdict::Match(_), cost)) => Trial::Passed { steps: cost.instructions, fits: true },
            Ok((Verdict::DoesNotFit { .. }, cost)) => {
                Trial::Passed { steps: cost.instructions, fits: false }
            }
            Ok((verdict, _)) if is_runaway(&verdict) && limit == Options::default().max_steps => {
                Trial::Unfinished
            }
            Ok(_) => Trial::Failed(Box::new(case)),
        };
        (stage, trial)
    }
}

impl Run {
    fn count(&mut self, stage: Stage, trial: Trial) {
        match trial {
            Trial::Absent => {}
            Trial::Refused(refusal) => {
                self.counts.refused += 1;
                self.first_refusal.get_or_insert(refusal);
            }
            Trial::Unfinished => self.counts.unfinished += 1,
            Trial::Passed { steps, fits } => {
                self.counts.by_stage[stage as usize] += 1;
                self.counts.did_not_fit += u64::from(!fits);
                self.most_steps = self.most_steps.max(steps);
            }
            Trial::Failed(case) => {
                self.counts.by_stage[stage as usize] += 1;
                self.failure = Some(*case);
            }
        }
    }
}

pub fn options(grain: u32, max_steps: u64) -> Options {
    let mut options = Options::default().with_step_limit(max_steps);
    options.grain = grain;
    options
}

pub fn is_runaway(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps)
}

/// More steps than a correct collector takes, even one that goes over all of memory several times
/// and searches the whole heap for each pointer. It is never more than `boot` allows.
pub fn step_limit(heap: &Heap) -> u64 {
    let highest = heap.spaces.iter().filter_map(|space| space.pages.last().copied());
    let span = u64::from((highest.fold(heap.relpag, u32::max) + 1) * PAGE_WORDS);
    let searches: usize = heap.live().map(|(_, word, mark)| 1 + mark.pointers(word).count()).sum();
    let limit = 30_000_000 + 1000 * span + 15 * searches as u64 * span;
    limit.min(Options::default().max_steps)
}

/// What a collector declares, and each other need without which it refuses many heaps.
/// A reference states its needs only by refusing, so they are found by trial.
fn apparent_needs(subject: Subject) -> Vec<Need> {
    let suits = |needs: &[Need]| {
        let is_refused = |&number: &u64| {
            cases::probe(number, needs).build().is_ok_and(|heap| subject.accepts(&heap).is_err())
        };
        (0..32).filter(is_refused).nth(3).is_none()
    };
    let declared = subject.needs();
    if suits(declared) {
        return declared.to_vec();
    }
    let is_possible = |need: &Need| match declared.contains(&Need::Marked) {
        true => !OF_OBJECT_HEAPS.contains(need),
        false => *need != Need::Marked,
    };
    let mut needs = Vec::from_iter(Need::ALL.iter().copied().filter(is_possible));
    for &need in Need::ALL.iter().rev().filter(|need| !declared.contains(need)) {
        let fewer = Vec::from_iter(needs.iter().copied().filter(|&other| other != need));
        if suits(&fewer) {
            needs = fewer;
        }
    }
    needs
}
