//! W. R. Conrad, "A Compactifying Garbage Collector for ECL's Non-homogeneous Heap" (draft),
//! Harvard CRCT 2-74, sections 1.1 to 1.5.
//!
//! It takes any heap. It departs from the draft just as `asm/ecl/ecl.mac` does.

pub(crate) mod directory;
pub(crate) mod plan;
pub(crate) mod shuffle;
pub(crate) mod slide;

use crate::collector::phase;
use crate::{Collector, Phase, mark, sweep};

/// Conrad's collector.
pub static ECL: Collector = Collector {
    name: "ecl",
    accepts: |_| Ok(()),
    phases: &[
        Phase::MARK,
        Phase::SWEEP,
        Phase::PLAN,
        phase!("directory", directory::make_directory),
        phase!("relocate", directory::relocate_pointers),
        phase!("slide", slide::slide_fragments),
        Phase::SHUFFLE,
        Phase::FIXUP,
    ],
};

/// Conrad's phases that other collectors borrow. Each does what the routine of its name in `asm/`
/// does, and needs those before it.
impl Phase {
    /// Marks the words that the roots reach.
    pub const MARK: Phase = phase!("mark", mark::mark);
    /// Chains each space's holes.
    pub const SWEEP: Phase = phase!("sweep", sweep::sweep);
    /// Chooses each space's [origin](crate::Core::origin). Until the fixup, a space's pages and
    /// holes are only those that may move.
    pub const PLAN: Phase = Phase { name: "plan", run: plan::plan_spaces };
    /// Moves whole pages to where the plan wants them. Each space's live words must fill its own
    /// first pages, and it must be [trimmed](crate::Core::trim).
    pub const SHUFFLE: Phase = phase!("shuffle", shuffle::shuffle_pages);
    /// Makes the tables describe the result.
    pub const FIXUP: Phase = phase!("fixup", plan::fix_up);
}
