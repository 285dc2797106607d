//! Runs the cases in order, on all cores, until one fails.

use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};

use halfword_heap::sketch::Sketch;
use halfword_heap::{Dice, Heap};
use halfword_host::coverage::{Counter, Counts, Coverage};
use halfword_host::{Options, Verdict};
use halfword_pdp10::PAGE_WORDS;
use halfword_pdp10::cpu::Stop;
use halfword_reference::{Need, Refusal};
use rayon::prelude::*;

use super::builder::OF_OBJECT_HEAPS;
use super::cases::Case;
use super::subject::{Bench, Subject};
use super::{Stage, Supervisor, cases, vary};
use crate::Progress;

/// What one batch of heaps shows can steer the next.
const BATCH: u64 = 512;
/// One heap in this many is a variation, once there is something to vary.
const VARIED: u64 = 3;
/// A heap that takes more steps than this is too slow to vary.
const MOST_STEPS_TO_VARY: u64 = 600_000;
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
    /// What it is supposed to declare, for the sake of argument.
    supposed: Vec<Need>,
    /// Those, what it does declare, and what its reference seems to need.
    tailored: Vec<Need>,
}

/// A heap to try.
#[derive(Clone, Copy)]
enum Job {
    /// The case with this number.
    Case(u64),
    /// The variation with this number, of a heap in the corpus.
    Variation(u64),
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
        /// The heap, and how often the collector's instructions ran on it.
        counted: Option<Box<(Case, Counts)>>,
    },
    Failed(Box<Case>),
}

/// What became of all that were tried.
#[derive(Default)]
pub struct Run {
    pub counts: super::Counts,
    pub failure: Option<Case>,
    pub first_refusal: Option<Refusal>,
    pub was_stopped: bool,
    pub last_turn: u64,
    /// The most steps that a heap which passed took.
    pub most_steps: u64,
    /// What the heaps that passed have shown, if the search is to be steered by that.
    pub coverage: Option<Coverage>,
    /// The heaps that each showed something new, the oldest first.
    corpus: Vec<Case>,
}

impl<'a> Suite<'a> {
    pub fn new(subject: Subject<'a>, seed: u64) -> Suite<'a> {
        Suite { subject, seed, supposed: Vec::new(), tailored: apparent_needs(subject) }
    }

    /// The suite that the collector would get if it declared `needs` too.
    pub fn supposing(&self, needs: &[Need]) -> Suite<'a> {
        let [supposed, tailored] = [&self.supposed, &self.tailored].map(|it| [it, needs].concat());
        Suite { supposed, tailored, ..*self }
    }

    /// Tries all stages together, until `heaps` have been judged.
    pub fn search(&self, heaps: u64, supervisor: Supervisor) -> Run {
        let run = Run { coverage: self.subject.coverage(), ..Run::default() };
        self.take_turns(run, 0..u64::MAX, cases::interleaved, heaps, supervisor)
    }

    /// Tries these `cases`, in the order of their numbers.
    pub fn run(&self, cases: Range<u64>, supervisor: Supervisor) -> Run {
        self.take_turns(Run::default(), cases, |turn| turn, u64::MAX, supervisor)
    }

    /// Whether unallocated words between objects spoil none of the small graphs that it gets right.
    pub fn takes_gaps(&self) -> bool {
        let mut bench = self.subject.bench(&[]);
        let mut passes = |sketch: &Sketch, grain| {
            let Ok(heap) = sketch.build() else { return false };
            let booted = bench.boot(&heap, &options(grain, STEPS_FOR_A_GRAPH), None);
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
        mut run: Run,
        mut turns: Range<u64>,
        case_at: fn(u64) -> u64,
        heaps: u64,
        supervisor: Supervisor,
    ) -> Run {
        let (benches, mut variations) = (Mutex::new(Vec::new()), 0..);
        while run.counts.judged() < heaps && !turns.is_empty() {
            if run.counts.judged() == 0 && turns.start > cases::scripted() + PATIENCE {
                break;
            }
            let job = |place: u64| match place % VARIED == VARIED - 1 && !run.corpus.is_empty() {
                true => Some((turns.start - 1, Job::Variation(variations.next()?))),
                false => turns.next().map(|turn| (turn, Job::Case(case_at(turn)))),
            };
            let batch = Vec::from_iter((0..BATCH.min(heaps - run.counts.judged())).map_while(job));
            let (done, cutoff) =
                (AtomicU64::new(run.counts.judged()), AtomicUsize::new(usize::MAX));
            let attempt = |(place, &(_, job)): (usize, &(u64, Job))| {
                let progress = Progress::new(done.load(Ordering::Relaxed), heaps);
                if place > cutoff.load(Ordering::Relaxed) || supervisor(progress).is_break() {
                    return None;
                }
                let spare = benches.lock().ok()?.pop();
                let mut bench = spare.unwrap_or_else(|| self.subject.bench(&self.supposed));
                let (stage, trial) = self.try_job(job, &run, &mut bench);
                benches.lock().ok()?.push(bench);
                match trial {
                    Trial::Failed(_) => drop(cutoff.fetch_min(place, Ordering::Relaxed)),
                    Trial::Passed { .. } => drop(done.fetch_add(1, Ordering::Relaxed)),
                    _ => {}
                }
                Some((stage, trial))
            };
            let trials: Vec<_> =
                batch.par_iter().enumerate().with_max_len(1).map(attempt).collect();
            for ((turn, _), trial) in batch.into_iter().zip(trials) {
                run.last_turn = turn;
                match trial {
                    Some((stage, trial)) => run.count(stage, trial),
                    None => run.was_stopped = true,
                }
                if run.was_stopped || run.failure.is_some() {
                    return run;
                }
            }
        }
        run
    }

    fn try_job(&self, job: Job, run: &Run, bench: &mut Bench) -> (Stage, Trial) {
        match job {
            Job::Case(number) => {
                let is_untailored =
                    number >= cases::scripted() && number.is_multiple_of(UNTAILORED);
                let required = [self.subject.needs(), &self.supposed].concat();
                let needs = if is_untailored { &required } else { &self.tailored };
                let (stage, Some(case)) = cases::case(number, self.seed, needs) else {
                    return (Stage::Boundaries, Trial::Absent);
                };
                let heap = case.sketch.build();
                let heap = heap.unwrap_or_else(|error| panic!("case {number} is no heap: {error}"));
                (stage, try_heap(case, &heap, run, bench))
            }
            Job::Variation(number) => {
                // Cases take their dice from the other end.
                let dice = Dice::stream(self.seed, u64::MAX - number);
                let case = vary::one_of(&run.corpus, dice, &self.tailored);
                // A variation that is no heap for this collector is the tester's miss.
                match case.sketch.build().map(|heap| try_heap(case, &heap, run, bench)) {
                    Ok(Trial::Refused(_)) | Err(_) => (Stage::Guided, Trial::Absent),
                    Ok(trial) => (Stage::Guided, trial),
                }
            }
        }
    }
}

fn try_heap(case: Case, heap: &Heap, run: &Run, bench: &mut Bench) -> Trial {
    let (limit, mut counter) = (step_limit(heap), run.coverage.as_ref().map(Counter::new));
    match bench.boot(heap, &options(case.grain, limit), counter.as_mut()) {
        Err(refusal) => Trial::Refused(refusal),
        Ok((verdict @ (Verdict::Match(_) | Verdict::DoesNotFit { .. }), cost)) => Trial::Passed {
            steps: cost.instructions,
            fits: matches!(verdict, Verdict::Match(_)),
            counted: counter.map(|counter| Box::new((case, counter.counts))),
        },
        Ok((verdict, _)) if is_runaway(&verdict) && limit == Options::default().max_steps => {
            Trial::Unfinished
        }
        Ok(_) => Trial::Failed(Box::new(case)),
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
            Trial::Passed { steps, fits, counted } => {
                if let (Some(coverage), Some((case, counts))) =
                    (&mut self.coverage, counted.map(|it| *it))
                    && coverage.absorb(&counts)
                    && steps <= MOST_STEPS_TO_VARY
                {
                    self.corpus.push(case);
                }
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

/// Whether it met the step limit, and might have ended under a higher one.
pub fn is_runaway(verdict: &Verdict) -> bool {
    matches!(verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps && fault.period.is_none())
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
