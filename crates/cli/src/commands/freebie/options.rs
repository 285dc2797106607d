//! The options that say how the allocator is to behave.

use clap::builder::PossibleValue;
use halfword::host::workload::Settings;
use halfword::lab::freebie::{Compact, Experiment, Policy};

use crate::choice::one_of;
use crate::commands::test::shell_word;

#[derive(clap::Args)]
#[command(next_help_heading = "The allocator")]
pub struct Options {
    /// What to do when a free list fails
    #[arg(long, default_value = "freebie", value_parser = one_of(Policy::ALL, described))]
    policy: Policy,
    /// Under minfree, give this space a minimum of its own instead of the count
    #[arg(long, value_name = "SPACE=WORDS", value_delimiter = ',', value_parser = parse_minimum)]
    min_free: Vec<(String, u32)>,
    /// Which collections compact: always, never, every Nth, or those that find the free space split
    #[arg(long, value_name = "always|never|N|fragmented", default_value = "always",
          value_parser = parse_compact)]
    compact: Compact,
    /// Do not compact when a port opens, so that its buffer may pin the heap below it
    #[arg(long)]
    no_port_compaction: bool,
    /// Limit the roots, the stack and the heap to this many K words
    #[arg(long, value_name = "K", default_value_t = 224, value_parser = kilowords)]
    core: u32,
    /// Set the workload's SEED
    #[arg(long, value_name = "N")]
    seed: Option<u32>,
    /// Set the workload's ROUNDS
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    /// Request a break after every N instructions of the task, to test its clean points
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    break_every: Option<u64>,
    /// Stop a run after this many collections
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_collections)]
    max_collections: usize,
}

impl Options {
    pub fn experiment(&self) -> Experiment {
        let mut experiment = Experiment::default();
        experiment.policy = self.policy;
        experiment.min_free = self.min_free.clone();
        experiment.compact = self.compact;
        experiment.compact_on_open = !self.no_port_compaction;
        experiment.core = self.core;
        experiment.seed = self.seed;
        experiment.rounds = self.rounds;
        experiment.break_every = self.break_every;
        experiment.max_collections = self.max_collections;
        experiment
    }

    /// The flags that would give these options again, each after a space.
    pub fn flags(&self) -> String {
        let usual = Experiment::default();
        let compact = self.compact.to_string();
        let minima = self.min_free.iter().map(|(space, words)| format!("{space}={words}"));
        let given = |is_given: bool, value: &dyn ToString| is_given.then(|| value.to_string());
        let flags = [
            ("policy", given(self.policy != usual.policy, &self.policy.name())),
            (
                "min-free",
                given(!self.min_free.is_empty(), &shell_word(&Vec::from_iter(minima).join(","))),
            ),
            // The last word of `1 in 4` or `when fragmented`.
            (
                "compact",
                compact
                    .rsplit(' ')
                    .next()
                    .filter(|_| self.compact != usual.compact)
                    .map(str::to_owned),
            ),
            ("core", given(self.core != usual.core, &self.core)),
            ("seed", self.seed.map(|it| it.to_string())),
            ("rounds", self.rounds.map(|it| it.to_string())),
            ("break-every", self.break_every.map(|it| it.to_string())),
            (
                "max-collections",
                given(self.max_collections != usual.max_collections, &self.max_collections),
            ),
        ];
        let flags =
            flags.into_iter().filter_map(|(flag, value)| Some(format!(" --{flag} {}", value?)));
        String::from_iter(flags)
            + if self.no_port_compaction { " --no-port-compaction" } else { "" }
    }
}

fn described(policy: Policy) -> PossibleValue {
    let value = PossibleValue::new(policy.name());
    match policy {
        Policy::Freebie => value.help("Give out the count in new pages, then collect"),
        Policy::Empty => value.help("Collect at once; the count plays no part"),
        Policy::Minfree => value.help("Collect, then fill each space's free list up to the count"),
        _ => value,
    }
}

fn parse_compact(text: &str) -> Result<Compact, &'static str> {
    match text {
        "always" => Ok(Compact::ALWAYS),
        "never" => Ok(Compact::NEVER),
        "fragmented" => Ok(Compact::FRAGMENTED),
        _ => (text.parse().ok().filter(|&period| period > 0).map(Compact::every))
            .ok_or("it must be always, never, fragmented, or a number from 1 up"),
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
