//! The settings of an experiment, and of each of its runs.

use std::fmt;

use halfword_host::workload::{self, Settings, Workload};
use halfword_pdp10::PAGE_WORDS;

use crate::{Error, require};

/// The words in a K.
pub const K: u32 = 1024;

/// Which runs to make, and how the allocator is to behave in them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Experiment {
    /// The FREEBIE counts, from 1 to 224 K words. With none, it takes the paper's, or four of
    /// them to compare collectors.
    pub counts: Vec<u32>,
    /// When to collect.
    pub policy: Policy,
    /// Under [`Policy::Minfree`], the spaces that have a minimum of their own, in words.
    pub min_free: Vec<(String, u32)>,
    /// When to compact.
    pub compact: Compact,
    /// Whether to compact when a port opens.
    pub compact_on_open: bool,
    /// Run every policy with several kinds of compaction, at one count.
    pub compare: bool,
    /// The size of core, from 1 to 224 K words.
    pub core: u32,
    /// A value for the workload's SEED.
    pub seed: Option<u32>,
    /// A value for its ROUNDS.
    pub rounds: Option<u32>,
    /// Request a break after this many instructions of the task, again and again.
    pub break_every: Option<u64>,
    /// Count page faults, as if only this many pages could be in core at once.
    pub resident: Option<u32>,
    /// The most collections in a run.
    pub max_collections: usize,
    /// The most instructions in a run, if not the usual limit.
    pub max_steps: Option<u64>,
}

impl Default for Experiment {
    fn default() -> Experiment {
        let settings = Settings::default();
        Experiment {
            counts: Vec::new(),
            policy: Policy::Freebie,
            min_free: Vec::new(),
            compact: Compact::ALWAYS,
            compact_on_open: true,
            compare: false,
            core: settings.core_pages * PAGE_WORDS / K,
            seed: None,
            rounds: None,
            break_every: None,
            resident: None,
            max_collections: settings.max_collections,
            max_steps: None,
        }
    }
}

/// What the allocator does when a free list fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Give out the count in new pages, then collect
    Freebie,
    /// Collect at once; the count plays no part
    Empty,
    /// Collect, then fill each space's free list up to the count
    Minfree,
}

impl Policy {
    /// Every policy.
    pub const ALL: &[Policy] = &[Policy::Freebie, Policy::Empty, Policy::Minfree];

    /// Its name in one word.
    pub fn name(self) -> &'static str {
        match self {
            Policy::Freebie => "freebie",
            Policy::Empty => "empty",
            Policy::Minfree => "minfree",
        }
    }
}

/// Which collections compact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compact {
    pub(super) period: u32,
    if_split: bool,
}

impl Compact {
    /// None does.
    pub const NEVER: Compact = Compact::every(0);
    /// All do.
    pub const ALWAYS: Compact = Compact::every(1);
    /// Those do whose sweep finds the free space split.
    pub const FRAGMENTED: Compact = Compact { period: 0, if_split: true };

    /// Every nth does, or with 0 none.
    pub const fn every(nth: u32) -> Compact {
        Compact { period: nth, if_split: false }
    }
}

impl fmt::Display for Compact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Compact::NEVER => f.write_str("never"),
            Compact::ALWAYS => f.write_str("always"),
            Compact::FRAGMENTED => f.write_str("when fragmented"),
            Compact { period, .. } => write!(f, "1 in {period}"),
        }
    }
}

/// What differs between the runs of one experiment.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Variant {
    /// When to collect.
    pub policy: Policy,
    /// When to compact.
    pub compact: Compact,
    /// In K words. The policy `empty` has none.
    pub count: Option<u32>,
}

impl Variant {
    pub(super) fn new(policy: Policy, compact: Compact, count: u32) -> Variant {
        Variant { policy, compact, count: (policy != Policy::Empty).then_some(count) }
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = self.count.map(|count| format!(" {count}K")).unwrap_or_default();
        write!(f, "{}{count}, compacting {}", self.policy.name(), self.compact)
    }
}

impl Experiment {
    /// The counts that were asked for, each once and the largest first, or else `default`.
    pub(super) fn counts_or(&self, default: &[u32]) -> Vec<u32> {
        let mut counts =
            if self.counts.is_empty() { default.to_vec() } else { self.counts.clone() };
        counts.sort_by(|one, other| other.cmp(one));
        counts.dedup();
        counts
    }

    /// Refuses a number that is out of range.
    pub(super) fn check_ranges(&self) -> Result<(), Error> {
        let most = Experiment::default().core;
        for size in self.counts.iter().chain([&self.core]) {
            require!(
                (1..=most).contains(size),
                Other,
                "a count and core are from 1 to {most} K words, not {size}"
            );
        }
        require!(self.break_every != Some(0), Other, "a break cannot come every 0 instructions");
        require!(self.resident != Some(0), Other, "at least one page must be resident");
        Ok(())
    }

    /// Refuses what makes no sense, or would have no effect on `workload`.
    pub(super) fn check(&self, name: &str, workload: &Workload) -> Result<(), Error> {
        self.check_ranges()?;
        require!(
            self.min_free.is_empty() || self.compare || self.policy == Policy::Minfree,
            MinimumUnused,
            "a space's minimum applies only under the policy minfree"
        );
        let spaces: Vec<&str> =
            workload.space_names().filter(|&space| space != Workload::BUFFERS).collect();
        for (space, _) in &self.min_free {
            require!(
                spaces.contains(&space.as_str()),
                UnknownSpace,
                "{name} has no space {space} with a free list; it has {}",
                spaces.join(", ")
            );
        }
        require!(
            self.rounds.is_none() || workload.rounds_cell().is_some(),
            RoundsUnused,
            "{name} has no `SETTING ROUNDS`"
        );
        require!(
            self.compact != Compact::FRAGMENTED || workload.can_wait_for_split(),
            Other,
            "{name} has an allocator that cannot wait for fragmentation; assemble its source again"
        );
        require!(
            self.compact != Compact::NEVER || workload.collector().is_none(),
            CollectorUnused,
            "a workload calls its collector only to compact, and so would never call it"
        );
        Ok(())
    }

    /// The settings of one run of `workload`, at a `count` in K words, as for a debugger.
    pub fn settings_at(
        &self,
        count: u32,
        name: &str,
        workload: &Workload,
    ) -> Result<Settings, Error> {
        Experiment { counts: vec![count], ..self.clone() }.check(name, workload)?;
        Ok(self.settings(workload, Variant::new(self.policy, self.compact, count)))
    }

    pub(super) fn settings(&self, workload: &Workload, variant: Variant) -> Settings {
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
        settings.compact_every = variant.compact.period;
        settings.compact_if_split = variant.compact.if_split;
        settings.resident_pages = self.resident;
        settings.compact_on_open = self.compact_on_open && variant.compact != Compact::NEVER;
        settings.core_pages = self.core * K / PAGE_WORDS;
        settings.seed = self.seed;
        settings.rounds = self.rounds;
        settings.break_every = self.break_every;
        settings.max_collections = self.max_collections;
        settings.max_steps = self.max_steps.unwrap_or(settings.max_steps);
        settings
    }
}
