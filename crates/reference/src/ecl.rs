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
        phase!("mark", mark::mark),
        phase!("sweep", sweep::sweep),
        Phase { name: "plan", run: plan::plan_spaces },
        phase!("directory", directory::make_directory),
        phase!("relocate", directory::relocate_pointers),
        phase!("slide", slide::slide_fragments),
        phase!("shuffle", shuffle::shuffle_pages),
        phase!("fixup", plan::fix_up),
    ],
};
