//! The options that say how the allocator is to behave.

use std::fmt;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use halfword_host::workload::{self, Settings, Workload};
use halfword_pdp10::PAGE_WORDS;

/// The words in a K.
pub const K: u32 = 1024;

#[derive(clap::Args)]
#[command(next_help_heading = "The allocator")]
pub struct Options {
    /// What to do when a free list fails
    #[arg(long, default_value = "freebie")]
    pub policy: Policy,
    /// Under minfree, give this space a minimum of its own instead of the count
    #[arg(long, value_name = "SPACE=WORDS", value_delimiter = ',', value_parser = parse_minimum)]
    min_free: Vec<(String, u32)>,
    /// Which collections compact: always, never, or every Nth
    #[arg(long, value_name = "always|never|N", default_value = "always",
          value_parser = parse_compact)]
    pub compact: Compact,
    /// Do not compact when a port opens, so that its buffer may pin the heap below it
    #[arg(long)]
    no_port_compaction: bool,
    /// Run every policy, compacting always, every 4th time and never
    #[arg(long, conflicts_with_all = ["policy", "compact", "plot"])]
    pub compare: bool,
    /// Limit the roots, the stack and the heap to this many K words
    #[arg(long, value_name = "K", default_value_t = 224, value_parser = kilowords)]
    core: u32,
    /// Set the workload's SEED
    #[arg(long, value_name = "N")]
    pub seed: Option<u32>,
    /// Set the workload's ROUNDS
    #[arg(long, value_name = "N")]
    pub rounds: Option<u32>,
    /// Request a break after every N instructions of the task, to test its clean points
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    break_every: Option<u64>,
    /// Stop a run after this many collections
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_collections)]
    max_collections: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Policy {
    /// Give out the count in new pages, then collect
    Freebie,
    /// Collect at once; the count plays no part
    Empty,
    /// Collect, then fill each space's free list up to the count
    Minfree,
}

impl Policy {
    pub fn name(self) -> &'static str {
        match self {
            Policy::Freebie => "freebie",
            Policy::Empty => "empty",
            Policy::Minfree => "minfree",
        }
    }
}

/// Every nth collection compacts, or with 0 none.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Compact(pub u32);

impl Compact {
    pub const NEVER: Compact = Compact(0);
    pub const ALWAYS: Compact = Compact(1);
}

impl fmt::Display for Compact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Compact::NEVER => f.write_str("never"),
            Compact::ALWAYS => f.write_str("always"),
            Compact(period) => write!(f, "1 in {period}"),
        }
    }
}

/// What differs between the runs of one experiment.
#[derive(Clone, Copy)]
pub struct Variant {
    pub policy: Policy,
    pub compact: Compact,
    /// In K words. The policy `empty` has none.
    pub count: Option<u32>,
}

impl Variant {
    pub fn new(policy: Policy, compact: Compact, count: u32) -> Variant {
        Variant { policy, compact, count: (policy != Policy::Empty).then_some(count) }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.count.map(|count| format!(" {count}K")).unwrap_or_default();
        write!(f, "{}{count}, compacting {}", self.policy.name(), self.compact)
    }
}

impl Options {
    /// Refuses what would have no effect on `workload`.
    pub fn check(&self, name: &str, workload: &Workload) -> Result<()> {
        ensure!(
            self.min_free.is_empty() || self.compare || self.policy == Policy::Minfree,
            "--min-free needs `--policy minfree` or `--compare`"
        );
        let spaces: Vec<&str> = workload.space_names().skip(1).collect();
        for (space, _) in &self.min_free {
            ensure!(
                spaces.contains(&space.as_str()),
                "--min-free: {name} has no space {space} with a free list; it has {}",
                spaces.join(", ")
            );
        }
        if self.rounds.is_some() {
            workload
                .rounds_cell()
                .with_context(|| format!("--rounds: {name} has no `SETTING ROUNDS`"))?;
        }
        Ok(())
    }

    pub fn settings(&self, workload: &Workload, variant: Variant) -> Settings {
        let words = variant.count.unwrap_or(0) * K;
        let minimum = |space: &str| {
            let given = self.min_free.iter().rfind(|(name, _)| name == space);
            given.map_or(words, |&(_, words)| words)
        };
        let mut settings = Settings::default();
        settings.policy = match variant.policy {
            Policy::Freebie => workload::Policy::Freebie(words / PAGE_WORDS),
            Policy::Empty => workload::Policy::WhenEmpty,
            Policy::Minfree => {
                workload::Policy::MinFree(workload.space_names().map(minimum).collect())
            }
        };
        settings.compact_every = variant.compact.0;
        settings.compact_on_open = !self.no_port_compaction && variant.compact != Compact::NEVER;
        settings.core_pages = self.core * K / PAGE_WORDS;
        settings.seed = self.seed;
        settings.rounds = self.rounds;
        settings.break_every = self.break_every;
        settings.max_collections = self.max_collections;
        settings
    }
}

fn parse_compact(text: &str) -> Result<Compact, &'static str> {
    match text {
        "always" => Ok(Compact::ALWAYS),
        "never" => Ok(Compact::NEVER),
        _ => (text.parse().ok().filter(|&period| period > 0).map(Compact))
            .ok_or("it must be always, never, or a number from 1 up"),
    }
}

fn parse_minimum(text: &str) -> Result<(String, u32), &'static str> {
    let pair = text.split_once('=');
    pair.and_then(|(space, words)| Some((space.to_uppercase(), words.parse().ok()?)))
        .ok_or("it must be a space and a decimal number of words, as in DTPRS=2000")
}

/// A size that core can hold, written `32` or, as the table has it, `32K`.
pub fn kilowords(text: &str) -> Result<u32, &'static str> {
    let number = text.strip_suffix(['K', 'k']).unwrap_or(text).parse().ok();
    number.filter(|size| (1..=224).contains(size)).ok_or("it must be from 1 to 224, in K words")
}
