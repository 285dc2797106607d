//! Tests a collector on thousands of heaps, and shrinks the first that it gets wrong.
//!
//! The heaps go from small to large, in both forms. What happens follows from the ROM and the
//! [`Settings`] alone, however many threads there are, unless the [`Supervisor`] cuts it short.

mod advice;
mod builder;
mod cases;
mod modes;
mod shrink;
mod subject;
mod suite;
mod vary;
mod weave;

use std::ops::ControlFlow;

use halfword_heap::Heap;
use halfword_heap::sketch::{Sketch, Style};
use halfword_host::{Options, Report, Rom, Untried};
use halfword_reference::{Collector, Need, Refusal};

use self::advice::{Advice, advise};
use self::cases::Case;
use self::shrink::{shrink, shrink_with_gaps};
use self::subject::Subject;
use self::suite::Suite;
use crate::{Progress, Ruling};

/// The comment that ends the first line of a [`Failure`]'s text, to tell it from a person's heap.
pub const SIGNATURE: &str = "; halfword test";

/// How much to test.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// How many heaps to judge. Those that the collector refuses do not count.
    pub heaps: u64,
    /// The seed of every random choice.
    pub seed: u64,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings { heaps: 10_000, seed: 1 }
    }
}

/// Is told of [`Progress`] before each heap, from any thread, and says whether to go on.
pub type Supervisor<'a> = &'a (dyn Fn(Progress) -> ControlFlow<()> + Sync);

/// A part of the test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Every small graph, every pattern of live words at an edge, and every order of four pages.
    Exhaustive,
    /// Pointers, spaces, RELPAG, reserves and the marker's stack at their limits.
    Boundaries,
    /// Seeded heaps of every shape.
    Random,
    /// Variations of the heaps that took the collector's own code somewhere new.
    Guided,
}

impl Stage {
    /// Every stage, in order.
    pub const ALL: &'static [Stage] =
        &[Stage::Exhaustive, Stage::Boundaries, Stage::Random, Stage::Guided];

    /// Its name in a report.
    pub fn name(self) -> &'static str {
        match self {
            Stage::Exhaustive => "exhaustive",
            Stage::Boundaries => "boundaries",
            Stage::Random => "random",
            Stage::Guided => "guided",
        }
    }
}

/// How many heaps came to each end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    by_stage: [u64; Stage::ALL.len()],
    /// Those judged whose reserves the collector rightly said do not fit.
    pub did_not_fit: u64,
    /// Those that lack something that the collector needs.
    pub refused: u64,
    /// Those that it did not finish, but that are too large for this to prove a runaway.
    pub unfinished: u64,
}

impl Counts {
    /// The heaps that were judged, with the one that failed.
    pub fn judged(&self) -> u64 {
        self.by_stage.iter().sum()
    }

    /// Those of one stage.
    pub fn judged_in(&self, stage: Stage) -> u64 {
        self.by_stage[stage as usize]
    }
}

/// What a test found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Findings {
    /// What became of the heaps.
    pub counts: Counts,
    /// Whether the [`Supervisor`] ended the search early, or the search for a declaration.
    pub was_stopped: bool,
    /// Whether the search ended before it had tried every exhaustive and boundary heap.
    pub is_sample: bool,
    /// Why the first heap that was refused was.
    pub first_refusal: Option<Refusal>,
    /// The heap that the collector got wrong, if there is one.
    pub failure: Option<Failure>,
    /// After a pass, the instructions in the user's files that it says nothing or only half about.
    pub untried: Vec<Untried>,
}

/// A heap that a collector gets wrong, as small as it could be made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// Its file.
    pub text: String,
    /// What that file holds.
    pub heap: Heap,
    /// The options that show the failure.
    pub options: Options,
    /// The report of [`boot`](halfword_host::boot) with those.
    pub report: Report,
    /// If there are any, the collector passed a shorter test when supposed to declare these too.
    pub excluded_by: Vec<Need>,
}

impl Findings {
    /// How the collector came out. A test that judged no heap is no pass.
    pub fn ruling(&self) -> Ruling {
        match &self.failure {
            Some(failure) => Ruling::of(&failure.report.verdict),
            None if self.counts.judged() > 0 => Ruling::Match,
            None if self.counts.refused > 0 => Ruling::Refused,
            None => Ruling::Untested,
        }
    }

    /// The name of that ruling.
    pub fn verdict(&self) -> &'static str {
        self.ruling().name()
    }
}

/// Tests `rom`, and explains a failure.
pub fn test(rom: &Rom, settings: &Settings, supervisor: Supervisor) -> Findings {
    test_subject(Subject::Rom(rom), settings, supervisor)
}

/// Tests a collector's phases in Rust on the same heaps, with the graph checker as the only judge.
/// Each heap is collected once. A failure's verdict is a mismatch, even for a panic. A phase that never ends is not stopped.
pub fn test_reference(
    collector: &'static Collector,
    settings: &Settings,
    supervisor: Supervisor,
) -> Findings {
    test_subject(Subject::Reference(collector), settings, supervisor)
}

fn test_subject(subject: Subject, settings: &Settings, supervisor: Supervisor) -> Findings {
    let suite = Suite::new(subject, settings.seed);
    let run = suite.search(settings.heaps, supervisor);
    let is_sample = run.last_turn + 1 < cases::interleaved_turns();
    let mut was_stopped = run.was_stopped;
    let failure = run.failure.map(|case| {
        // The heaps tried from here on are not the test's, so its progress stands still.
        let progress = Progress::new(run.counts.judged(), settings.heaps);
        // A small graph that fails is a better start than the heap that happened to come first.
        let graphs = suite.run(0..cases::graphs(), &|_| supervisor(progress));
        let most_steps = run.most_steps.max(graphs.most_steps);
        let shrunk = shrink(subject, &[], graphs.failure.unwrap_or(case), most_steps);
        let (mut shrunk, excluded_by) =
            match advise(subject, &suite, &shrunk.heap, &|_| supervisor(progress)) {
                Advice::Declare(needs) => (shrunk, needs),
                Advice::PlainerFailure(plainer) => (*plainer, Vec::new()),
                Advice::OutOfTime => {
                    was_stopped = true;
                    (shrunk, Vec::new())
                }
                Advice::None => (shrunk, Vec::new()),
            };
        // Only now, or the advice would be to declare NOGAPS.
        if shrunk.sketch.objects.len() > 1 && suite.takes_gaps() {
            let case = Case { sketch: shrunk.sketch, grain: shrunk.grain };
            shrunk = shrink_with_gaps(subject, &[], case, most_steps);
        }
        let (heap, text) = heap_and_file(shrunk.sketch);
        let mut options = suite::options(shrunk.grain, shrunk.max_steps);
        let report = subject.report(&heap, &options).expect("it has been booted");
        if !suite::is_runaway(&report.verdict) {
            options = Options::default();
            options.grain = shrunk.grain;
        }
        Failure { text, heap, options, report, excluded_by }
    });
    let (counts, first_refusal) = (run.counts, run.first_refusal);
    let coverage = run.coverage.filter(|_| failure.is_none() && counts.judged() > 0);
    let untried = coverage.map(|coverage| coverage.untried()).unwrap_or_default();
    Findings { counts, was_stopped, is_sample, first_refusal, failure, untried }
}

/// Labels the objects `a`, `b` and so on from the lowest, and gives the heap and its text.
fn heap_and_file(mut sketch: Sketch) -> (Heap, String) {
    for (rank, index) in sketch.ascending().into_iter().enumerate() {
        let letter = ('a'..='z').nth(rank);
        sketch.objects[index].label = Some(letter.map_or(format!("o{rank}"), String::from));
    }
    let heap = sketch.build().expect("it has been booted");
    let text = match sketch.is_marked {
        true => heap.to_marked_text(),
        false => sketch.life.heading("object-heap") + &sketch.statements(Style::Terse),
    };
    (heap, text.replacen('\n', &format!(" {SIGNATURE}\n"), 1))
}

/// How many heaps are judged up to the first that `rom` gets wrong, or `None` if it gets none
/// wrong. This is [`test()`] without the work of shrinking and explaining.
pub fn heaps_until_failure(rom: &Rom, settings: &Settings) -> Option<u64> {
    let go_on = |_| ControlFlow::Continue(());
    let run = Suite::new(Subject::Rom(rom), settings.seed).search(settings.heaps, &go_on);
    run.failure.map(|_| run.counts.judged())
}
