//! What Check asks of an exercise, be it built in or from a link.

use halfword::text::{count, counted};
use serde::{Deserialize, Serialize};

/// How many of `halfword test`'s heaps a collector must pass.
pub const TEST_HEAPS: u64 = 1_000;

/// The collection must always be right, and each field may ask for more. Links hold this, so a
/// field keeps its name and its meaning. One from a later release is refused, not passed over.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, deny_unknown_fields)]
pub struct Goal {
    /// Whether it must be right on the first [`TEST_HEAPS`] heaps of Test too.
    pub test: bool,
    pub instructions: Option<Limit>,
    /// The most pages that may be left.
    pub pages: Option<u64>,
    pub uses: Option<Use>,
    /// The most words of the heap that may be changed.
    pub changes: Option<u64>,
    /// The labels of objects that must be live.
    pub live: Vec<String>,
    /// The labels of objects that must be garbage.
    pub garbage: Vec<String>,
}

/// The most instructions that a part of the run may take.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    pub most: u64,
    pub of: Part,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Part {
    All,
    /// All but marking and sweeping.
    Compacting,
    Phase(String),
}

/// An instruction that must run at least so many times, in the file to work on.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Use {
    pub instruction: String,
    pub times: u64,
}

impl Goal {
    /// All that it asks of a collection of the heap `heap_name`, as a sentence with no full stop.
    pub fn describe(&self, heap_name: &str) -> String {
        let test = format!(" and on {} of Test", counted(TEST_HEAPS, "heap"));
        let test = if self.test { &test } else { "" };
        let mut clauses = vec![format!("the collection is right on {heap_name}{test}")];
        clauses.extend(self.instructions.as_ref().map(|Limit { most, of }| {
            format!("{} takes at most {}", of.name(), counted(*most, "instruction"))
        }));
        clauses.extend(self.uses.as_ref().map(|Use { instruction, times }| {
            format!("{instruction} runs at least {}", counted(*times, "time"))
        }));
        clauses
            .extend(self.pages.map(|most| format!("it leaves at most {}", counted(most, "page"))));
        clauses.extend(self.live.iter().map(|label| format!("`{label}` is live")));
        clauses.extend(self.garbage.iter().map(|label| format!("`{label}` is garbage")));
        clauses.extend(self.changes.map(|most| match most {
            1 => "just one word of the heap is changed".to_owned(),
            _ => format!("at most {} words of the heap are changed", count(most)),
        }));
        clauses.join("; ")
    }
}

impl Part {
    pub fn name(&self) -> String {
        match self {
            Part::All => "the whole run".to_owned(),
            Part::Compacting => "compacting".to_owned(),
            Part::Phase(name) => format!("the phase `{name}`"),
        }
    }
}
