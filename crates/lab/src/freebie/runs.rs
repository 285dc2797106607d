//! Runs a workload in every variant that an experiment asks for.

use halfword_host::workload::{Ending, Run, Trigger, Workload};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_reference::ECL;
use halfword_reference::freebie::{self, Figures};

use super::experiment::{Compact, K, Policy, Variant};
use super::rows::{self, Details, Fragmentation, PAPER_COUNTS, PageFaults, Row, WholeRun, rounded};
use super::{Expected, Experiment, Findings, Trial, failure};
use crate::parallel::in_parallel;
use crate::{Error, Watcher, require};

/// The count at which policies are compared, unless one is given.
const COMPARED_COUNT: u32 = 4;
/// The counts at which collectors are compared, unless others are given.
const COLLECTOR_COUNTS: [u32; 4] = [16, 8, 4, 2];
/// A comparison tries this, as well as compacting always and never.
const SOMETIMES: Compact = Compact::every(4);

impl Experiment {
    /// Runs `workload`, with every collection judged. `name` is what its rows are called; if that is
    /// a built-in workload's and it has a SEED and ROUNDS, Rust computes the answer that it must give.
    pub fn run(
        &self,
        name: &str,
        workload: &Workload,
        watcher: Watcher,
    ) -> Result<Findings, Error> {
        self.check(name, workload)?;
        let (mut variants, contrasted) = variants(self, &PAPER_COUNTS)?;
        let asked_for = variants.len();
        variants.extend(contrasted.map(|index| opposite(variants[index])));

        let jobs = Vec::from_iter(variants.iter().map(|&variant| (ECL.name(), workload, variant)));
        let trials = self.trials(&jobs, watcher);
        let expected = expected(name, workload, self, &trials);
        let mut rows = Vec::from_iter(trials.iter().map(|trial| row(name, trial, expected, false)));

        // The contrast was not asked for, so its running out of core is a finding and no failure.
        let counts = |&(index, row): &(usize, &Row)| {
            row.failed.is_some_and(|verdict| index < asked_for || verdict != "exhausted")
        };
        let failed =
            Vec::from_iter(rows.iter().enumerate().filter(counts).map(|(at, _)| &trials[at]));
        let explanation = failure::explain(&failed, workload, expected, false);

        let contrast = rows.split_off(asked_for).pop();
        if !self.compare && self.policy == Policy::Freebie {
            rows::predict(&mut rows, in_k(trials[0].run.fixed_pages.into()));
        }
        rows::mark_best(&mut rows);
        if let Some(index) = contrasted {
            rows[index].details.contrast = contrast.map(Box::new);
        }
        let expected = expected.filter(|_| explanation.is_none());
        Ok(Findings { trials, expected, ..Findings::new(rows, explanation) })
    }

    /// Runs one workload with each of several collectors, at every count. Each of `collectors` is a
    /// name, and the workload [with that collector](Workload::with_collector).
    ///
    /// Sizes are then the pages in use, with any to-space. A collector that does not suit the
    /// workload has the verdict `refused`; it is an error if none suits it.
    pub fn run_collectors(
        &self,
        name: &str,
        collectors: &[(String, Workload)],
        watcher: Watcher,
    ) -> Result<Findings, Error> {
        require!(!collectors.is_empty(), Other, "there is no collector to run");
        require!(!self.compare, Other, "policies and collectors are not compared at once");
        collectors.iter().try_for_each(|(_, workload)| self.check(name, workload))?;
        let (variants, _) = variants(self, &COLLECTOR_COUNTS)?;
        let jobs = Vec::from_iter(collectors.iter().flat_map(|(collector, workload)| {
            variants.iter().map(move |&variant| (collector.as_str(), workload, variant))
        }));
        let trials = self.trials(&jobs, watcher);
        let expected = expected(name, &collectors[0].1, self, &trials);
        let mut rows = Vec::from_iter(trials.iter().map(|trial| row(name, trial, expected, true)));

        let refusals = Vec::from_iter(rows.chunks_mut(variants.len()).filter_map(spread_refusal));
        if rows.iter().all(is_refused) {
            let line = |(collector, why)| format!("{collector} refuses {name}: {why}");
            return Err(Error::other(Vec::from_iter(refusals.into_iter().map(line)).join("\n")));
        }
        let has_failed = |&index: &usize| rows[index].failed.is_some() && !is_refused(&rows[index]);
        let failed = Vec::from_iter((0..rows.len()).filter(has_failed));
        let explanation = failed.first().and_then(|&first| {
            let failed = Vec::from_iter(failed.iter().map(|&index| &trials[index]));
            failure::explain(&failed, jobs[first].1, expected, true)
        });
        rows::mark_best(&mut rows);
        let expected = expected.filter(|_| explanation.is_none());
        Ok(Findings { trials, expected, ..Findings::new(rows, explanation) })
    }

    fn trials(&self, jobs: &[(&str, &Workload, Variant)], watcher: Watcher) -> Vec<Trial> {
        in_parallel(jobs, watcher, |&(collector, workload, variant), progress| {
            let settings = self.settings(workload, variant);
            let run = workload.run(&settings, &mut |_| progress.add_collections(1));
            Trial { collector: collector.to_owned(), variant, run }
        })
    }
}

fn is_refused(row: &Row) -> bool {
    row.failed == Some("refused")
}

/// A collector that refuses a heap of one run does not suit the workload, even if its other runs
/// happened to collect at better moments. This gives its name and the reason.
fn spread_refusal(runs: &mut [Row]) -> Option<(String, String)> {
    let reason = runs.iter().find(|row| is_refused(row))?.details.reason.clone()?;
    for row in runs.iter_mut().filter(|row| row.failed.is_none()) {
        (row.failed, row.details.verdict) = (Some("refused"), Some("refused"));
        row.details.reason = Some(reason.clone());
    }
    Some((runs[0].compared()?.to_owned(), reason))
}

/// The runs to make, and the index of the one to repeat with the opposite compaction.
fn variants(
    options: &Experiment,
    usual_counts: &[u32],
) -> Result<(Vec<Variant>, Option<usize>), Error> {
    if options.compare {
        let counts = options.counts_or(&[COMPARED_COUNT]);
        require!(
            counts.len() == 1,
            SeveralCounts,
            "policies are compared at one count, not several"
        );
        let compactions = [Compact::ALWAYS, SOMETIMES, Compact::NEVER];
        let ways = |policy| compactions.map(|compact| Variant::new(policy, compact, counts[0]));
        return Ok(([Policy::Freebie, Policy::Minfree, Policy::Empty].map(ways).concat(), None));
    }
    let mut counts = options.counts_or(usual_counts);
    if options.policy == Policy::Empty {
        require!(options.counts.is_empty(), CountsUnused, "the policy empty has no count to set");
        counts.truncate(1);
    }
    let variant = |&count: &u32| Variant::new(options.policy, options.compact, count);
    Ok((counts.iter().map(variant).collect(), Some(counts.len() / 2)))
}

fn opposite(variant: Variant) -> Variant {
    let compact = if variant.compact == Compact::NEVER { Compact::ALWAYS } else { Compact::NEVER };
    Variant { compact, ..variant }
}

fn expected(
    name: &str,
    workload: &Workload,
    options: &Experiment,
    trials: &[Trial],
) -> Option<Expected> {
    let program = workload.rom().program();
    let setting = |given: Option<u32>, symbol: &str| {
        let cell = Addr::new(program.symbol(symbol)?.right());
        given.map(u64::from).or(Some(program.words.get(&cell)?.bits()))
    };
    let first_answer = trials.iter().find_map(|trial| match trial.run.ending {
        Ending::Answer(answer) => Some(answer),
        _ => None,
    })?;
    let inputs = setting(options.seed, "SEED").zip(setting(options.rounds, "ROUNDS"));
    let computed = inputs.and_then(|(seed, rounds)| freebie::answer(name, seed, rounds));
    let declared = program.symbol("EXPECT").filter(|_| options.seed.or(options.rounds).is_none());
    Some(match (computed, declared) {
        (Some(answer), _) => Expected { answer: Word::new(answer), authority: "Rust computes" },
        (_, Some(answer)) => Expected { answer, authority: "EXPECT says" },
        _ => Expected { answer: first_answer, authority: "the first run gave" },
    })
}

/// Pages as K words.
pub fn in_k(pages: f64) -> f64 {
    pages * f64::from(PAGE_WORDS) / f64::from(K)
}

fn seconds(nanoseconds: u64) -> f64 {
    nanoseconds as f64 / 1e9
}

fn whole_run(collector: &str, run: &Run, is_compared: bool) -> WholeRun {
    let per = |total: u64, count: u64| rounded(total as f64 / count.max(1) as f64);
    let far_pointers = run.collections.iter().map(|it| it.far_pointers).sum();
    let size = |&(time, pages): &(u64, u32)| (seconds(time), in_k(pages.into()));
    WholeRun {
        collector: collector.to_owned(),
        collector_calls: run.collector_calls,
        longest_pause: rounded(seconds(run.longest_pause)),
        words_moved: run.collections.iter().map(|it| it.words_moved).sum(),
        instructions_an_allocation: per(run.allocator_instructions, run.allocations),
        far_pointers_after: per(far_pointers, run.collections.len() as u64),
        page_faults: (run.page_faults)
            .map(|faults| PageFaults { collector: faults.collector, program: faults.program }),
        is_compared,
        sizes: run.pages_in_use.iter().map(size).collect(),
        collections: run.collections.iter().map(|it| seconds(it.began)).collect(),
    }
}

fn row(name: &str, trial: &Trial, expected: Option<Expected>, is_compared: bool) -> Row {
    let Trial { collector, variant, run } = trial;
    let most_in_use = run.pages_in_use.iter().map(|&(_, pages)| pages).max().unwrap_or(0);
    let (average_pages, peak_pages) = match is_compared {
        true => (run.average_pages_in_use, most_in_use),
        false => (run.average_pages, run.peak_pages),
    };
    let collections = &run.collections;
    let total = |of: fn(&_) -> u64| collections.iter().map(of).sum::<u64>();
    let mean = |of| rounded(total(of) as f64 / collections.len().max(1) as f64);
    let measured = Figures::new(
        collections.len() as u64,
        seconds(total(|collection| collection.cost.ka10_nanoseconds)),
        in_k(average_pages),
        seconds(run.cost.ka10_nanoseconds),
    );
    let (answer, failed) = match &run.ending {
        &Ending::Answer(answer) => {
            let is_wrong = expected.is_some_and(|expected| expected.answer != answer);
            (Some(answer.signed()), is_wrong.then_some("mismatch"))
        }
        Ending::Rejected(report, _) => (None, Some(report.verdict.name())),
        Ending::Refused(_) => (None, Some("refused")),
        Ending::Exhausted { .. } | Ending::NoRoomToCollect(_) => (None, Some("exhausted")),
        _ => (None, Some("fault")),
    };
    let details = Details {
        verdict: Some(failed.unwrap_or("match")),
        answer,
        instructions: Some(run.cost.instructions),
        compactions: Some(total(|collection| collection.compacted.into())),
        peak_size: Some(in_k(peak_pages.into())),
        fragmentation: Some(Fragmentation {
            misses: run.misses,
            split_misses: run.split_misses,
            split_words: rounded(run.split_words as f64 / run.split_misses.max(1) as f64),
            free_blocks: mean(|collection| collection.free_blocks.into()),
            sparse_pages: mean(|collection| collection.sparse_pages.into()),
            most_sparse_pages: collections.iter().map(|it| it.sparse_pages).max().unwrap_or(0),
        }),
        reason: failed
            .and_then(|_| Some(failure::cause(run, expected)?.lines().next()?.to_owned())),
        limit: failure::limit(run),
        whole_run: Some(whole_run(collector, run, is_compared)),
        contrast: None,
    };
    let forced = total(|collection| (collection.trigger != Trigger::Miss).into());
    Row { failed, details, ..Row::new(name, *variant, forced, measured) }
}
