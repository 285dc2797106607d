//! The sweep on the real ECL, by its own FREEPAGES.

use std::path::Path;

use halfword_pdp10::PAGE_WORDS;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_reference::freebie::Figures;
use halfword_tops10::ecl::{Ecl, Image, Statistics};
use halfword_tops10::{Pause, System};

use super::experiment::K;
use super::rows::{self, PAPER_COUNTS, Row};
use super::runs::in_k;
use super::{Experiment, Explanation, Findings, Limit};
use crate::parallel::{ProgressCounter, in_parallel};
use crate::{Error, Watcher, require};

const MAX_STEPS: u64 = 20_000_000_000;

/// As in the paper, every collection is to compact.
const PRELUDE: &str = "POKE(CGCFREQUENCY, 1);\n";

/// The prompt of the break level that an error opens.
const ERROR_PROMPT: &str = "1:>";

/// How much of ECL's latest output is kept, to show what led to an error.
const KEPT_BYTES: usize = 400;

impl Experiment {
    /// Runs the EL1 `program` on the real ECL. Only the counts and the step limit apply.
    ///
    /// `forced` is the model's N0: how many collections the program forces. The runs go on side by
    /// side and each may write files, so `new_folder` must make a work folder for each.
    pub fn run_on_ecl<F: AsRef<Path> + Sync>(
        &self,
        image: &Image,
        (name, program): (&str, &str),
        forced: u64,
        new_folder: impl Fn() -> std::io::Result<F>,
        watcher: Watcher,
    ) -> Result<Findings, Error> {
        self.check_ranges()?;
        require!(
            image.is_known(),
            UnknownEcl,
            "the place of FREEPAGES is known in only one ecl.exe, and {} is another",
            image.path.display()
        );
        let runs =
            self.counts_or(&PAPER_COUNTS).into_iter().map(|count| Ok((count, new_folder()?)));
        let runs: Vec<(u32, F)> = runs.collect::<std::io::Result<_>>().map_err(Error::other)?;
        let sessions = in_parallel(&runs, watcher, |(count, work), progress| {
            let (mut ecl, mut machine) = Ecl::boot(image, work.as_ref());
            ecl.hold_free_pages(count * K / PAGE_WORDS);
            ecl.monitor().type_in(&format!("{PRELUDE}{program}\n"));
            let session =
                Session::run(&mut ecl, &mut machine, self.max_steps.unwrap_or(MAX_STEPS), progress);
            (session.row(name, *count, forced, &machine), session)
        });
        let (mut rows, sessions): (Vec<Row>, Vec<Session>) = sessions.into_iter().unzip();

        let explanation = rows.iter().zip(&sessions).find_map(|(row, session)| {
            let cause = format!("at a count of {}K, {}", row.count?, session.failure.as_ref()?);
            Some(Explanation { cause, limit: session.limit, context: Vec::new(), scene: None })
        });
        rows::predict(&mut rows, in_k(sessions[0].first_pages.into()));
        rows::mark_best(&mut rows);
        Ok(Findings::new(rows, explanation))
    }
}

/// One run of ECL, seen at each of its monitor calls. Core changes size only in those.
struct Session {
    first_pages: u32,
    peak_pages: u32,
    page_nanoseconds: f64,
    /// The time and the count of collections at the last call.
    then: u64,
    collections: u64,
    printed: Vec<u8>,
    failure: Option<String>,
    limit: Option<Limit>,
}

impl Session {
    fn run(
        ecl: &mut Ecl,
        machine: &mut Machine,
        max_steps: u64,
        progress: &ProgressCounter,
    ) -> Session {
        let pages = Statistics::of(machine).pages;
        let mut session = Session {
            first_pages: pages,
            peak_pages: pages,
            page_nanoseconds: 0.0,
            then: 0,
            collections: 0,
            printed: Vec::new(),
            failure: None,
            limit: None,
        };
        let pause = ecl.run(machine, max_steps, None, &mut |machine, effect| {
            session.look(machine, progress);
            session.listen(&effect.printed);
        });
        session.look(machine, progress);
        match pause {
            _ if session.failure.is_some() => {}
            Pause::NeedsInput | Pause::Exit => {}
            Pause::Machine(Stop::OutOfSteps) => {
                session.failure = Some("ECL reached the step limit".to_owned());
                session.limit = Some(Limit::Steps);
            }
            other => session.failure = Some(format!("ECL stopped: {other}")),
        }
        session
    }

    /// The call has not taken effect yet, so the size is what it has been since the last.
    fn look(&mut self, machine: &Machine, progress: &ProgressCounter) {
        let (now, statistics) = (machine.counters().ka10_nanoseconds, Statistics::of(machine));
        self.page_nanoseconds += f64::from(statistics.pages) * (now - self.then) as f64;
        self.peak_pages = self.peak_pages.max(statistics.pages);
        progress.add_collections(statistics.collections.saturating_sub(self.collections));
        (self.then, self.collections) = (now, statistics.collections);
    }

    fn listen(&mut self, printed: &[u8]) {
        if printed.is_empty() || self.failure.is_some() {
            return;
        }
        self.printed.extend(printed);
        self.printed.drain(..self.printed.len().saturating_sub(KEPT_BYTES));
        let text = String::from_utf8_lossy(&self.printed);
        if text.trim_end().ends_with(&format!("\n{ERROR_PROMPT}")) {
            let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
            let quoted: String = lines.flat_map(|line| ["\n   | ", line]).collect();
            self.failure = Some(format!("the program met an error; ECL printed{quoted}"));
        }
    }

    fn row(&self, name: &str, count: u32, forced: u64, machine: &Machine) -> Row {
        let (statistics, counters) = (Statistics::of(machine), machine.counters());
        let nanoseconds = counters.ka10_nanoseconds as f64;
        let measured = Figures::new(
            statistics.collections,
            statistics.collector_milliseconds as f64 / 1e3,
            in_k(self.page_nanoseconds / nanoseconds.max(1.0)),
            nanoseconds / 1e9,
        );
        let mut row = Row::as_in_paper(name, count, forced, measured);
        row.failed = self.failure.is_some().then_some("fault");
        row.details.verdict = Some(row.failed.unwrap_or("done"));
        row.details.reason = self.failure.clone();
        row.details.limit = self.limit;
        row.details.instructions = Some(counters.instructions);
        row.details.compactions = Some(statistics.compactions);
        row.details.peak_size = Some(in_k(self.peak_pages.into()));
        row
    }
}
