//! Runs a workload in every variant that an experiment asks for.

use halfword_host::workload::{Ending, Trigger, Workload};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_reference::freebie::{self, Figures};

use super::experiment::{Compact, K, Policy, Variant};
use super::rows::{self, Details, Fragmentation, PAPER_COUNTS, Row, rounded};
use super::{Expected, Experiment, Findings, Trial, failure};
use crate::parallel::in_parallel;
use crate::{Error, Watcher, require};

/// The count at which policies are compared, unless one is given.
const COMPARED_COUNT: u32 = 4;
/// A comparison tries this, as well as compacting always and never.
const SOMETIMES: Compact = Compact(4);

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
        let (mut variants, contrasted) = variants(self)?;
        let asked_for = variants.len();
        variants.extend(contrasted.map(|index| opposite(variants[index])));

        let trials = in_parallel(&variants, watcher, |&variant, progress| {
            let settings = self.settings(workload, variant);
            Trial { variant, run: workload.run(&settings, &mut |_| progress.add_collections(1)) }
        });
        let expected = expected(name, workload, self, &trials);
        let mut rows = Vec::from_iter(trials.iter().map(|trial| row(name, trial, expected)));

        // The contrast was not asked for, so its running out of core is a finding and no failure.
        let counts = |&(index, row): &(usize, &Row)| {
            row.failed.is_some_and(|verdict| index < asked_for || verdict != "exhausted")
        };
        let failed =
            Vec::from_iter(rows.iter().enumerate().filter(counts).map(|(at, _)| &trials[at]));
        let explanation = failure::explain(&failed, workload, expected);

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
}

/// The runs to make, and the index of the one to repeat with the opposite compaction.
fn variants(options: &Experiment) -> Result<(Vec<Variant>, Option<usize>), Error> {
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
    let mut counts = options.counts_or(&PAPER_COUNTS);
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

fn row(name: &str, Trial { variant, run }: &Trial, expected: Option<Expected>) -> Row {
    let collections = &run.collections;
    let total = |of: fn(&_) -> u64| collections.iter().map(of).sum::<u64>();
    let mean = |of| rounded(total(of) as f64 / collections.len().max(1) as f64);
    let measured = Figures::new(
        collections.len() as u64,
        total(|collection| collection.cost.ka10_nanoseconds) as f64 / 1e9,
        in_k(run.average_pages),
        run.cost.ka10_nanoseconds as f64 / 1e9,
    );
    let (answer, failed) = match run.ending {
        Ending::Answer(answer) => {
            let is_wrong = expected.is_some_and(|expected| expected.answer != answer);
            (Some(answer.signed()), is_wrong.then_some("mismatch"))
        }
        Ending::Rejected(..) => (None, Some("mismatch")),
        Ending::Exhausted { .. } => (None, Some("exhausted")),
        _ => (None, Some("fault")),
    };
    let details = Details {
        verdict: Some(failed.unwrap_or("match")),
        answer,
        instructions: Some(run.cost.instructions),
        compactions: Some(total(|collection| collection.compacted.into())),
        peak_size: Some(in_k(run.peak_pages.into())),
        fragmentation: Some(Fragmentation {
            misses: run.misses,
            split_misses: run.split_misses,
            split_words: rounded(run.split_words as f64 / run.split_misses.max(1) as f64),
            free_blocks: mean(|collection| collection.free_blocks.into()),
            sparse_pages: mean(|collection| collection.sparse_pages.into()),
            most_sparse_pages: collections.iter().map(|it| it.sparse_pages).max().unwrap_or(0),
        }),
        contrast: None,
    };
    let forced = total(|collection| (collection.trigger != Trigger::Miss).into());
    Row { failed, details, ..Row::new(name, *variant, forced, measured) }
}
