//! What every reference collector is: a name, its needs, and its phases.

use halfword_heap::{Heap, initial_pages, layout};
use halfword_pdp10::Word;

use crate::{Core, Refusal};

/// A garbage collector in Rust.
#[derive(Debug)]
pub struct Collector {
    pub(crate) name: &'static str,
    pub(crate) phases: &'static [Phase],
    pub(crate) accepts: fn(&Heap) -> Result<(), Refusal>,
}

/// One step of a collection, at whose end the ROM must agree with the reference.
#[derive(Debug)]
pub struct Phase {
    pub(crate) name: &'static str,
    pub(crate) run: fn(&mut Core) -> Result<(), DoesNotFit>,
}

/// A [`Phase`] from a function that cannot fail.
macro_rules! phase {
    ($name:literal, $run:path) => {
        $crate::Phase {
            name: $name,
            run: |core| {
                $run(core);
                Ok(())
            },
        }
    };
}
pub(crate) use phase;

/// The live words and the reserves need more pages than there are. Nothing has moved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the plan does not fit: it needs {} than core has", halfword_text::plural(.lacks, "more page"))]
pub struct DoesNotFit {
    /// How many pages it falls short by.
    pub lacks: u64,
}

/// Why a heap was not collected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The algorithm cannot handle it.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// Its result would be too large.
    #[error(transparent)]
    DoesNotFit(#[from] DoesNotFit),
}

impl Collector {
    /// A collector of your own. `accepts` refuses the heaps that it is not meant for, as
    /// [`Need::check`](crate::Need::check) does. Keep it in a `static`, to judge a ROM by it.
    pub const fn new(
        name: &'static str,
        accepts: fn(&Heap) -> Result<(), Refusal>,
        phases: &'static [Phase],
    ) -> Collector {
        Collector { name, phases, accepts }
    }

    /// Its name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Its phases, in order.
    pub fn phases(&self) -> &'static [Phase] {
        self.phases
    }

    /// Whether `heap` is valid, and has what the algorithm needs. Only then may the phases run.
    pub fn accepts(&self, heap: &Heap) -> Result<(), Refusal> {
        heap.validate_layout()?;
        (self.accepts)(heap)
    }

    /// Runs every phase, and returns the result as a marked heap.
    pub fn collect(&self, heap: &Heap) -> Result<Heap, Failure> {
        self.accepts(heap)?;
        let mut core = Core::from_pages(initial_pages(heap));
        for phase in self.phases {
            phase.run(&mut core)?;
        }
        Ok(core.to_heap(heap.spaces.iter().map(|space| space.name.clone())))
    }
}

impl Phase {
    /// A phase of your own, which judges the ROM's phase `$NAME`. Five letters of a name count.
    pub const fn new(name: &'static str, run: fn(&mut Core) -> Result<(), DoesNotFit>) -> Phase {
        Phase { name, run }
    }

    /// Its name in lower case. The ROM's label for it is `$` and this name.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Runs the phase. All earlier ones must have run on `core`.
    pub fn run(&self, core: &mut Core) -> Result<(), DoesNotFit> {
        (self.run)(core).inspect_err(|short| core.set(layout::LACKS, Word::new(short.lacks)))
    }
}
