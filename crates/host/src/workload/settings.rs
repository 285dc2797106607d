//! The policy cells, and what else the host may choose about a run.

use halfword_heap::layout::{self, LAST_HEAP_PAGE};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Word};

use super::Workload;

/// What the allocator does when a free list cannot meet a request.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Policy {
    /// Gives out this many new pages between one collection and the next.
    Freebie(u32),
    /// Collects.
    WhenEmpty,
    /// Collects, and then gives each space that is in use pages until it has this many words free.
    /// They are in the order of [`Workload::space_names`]; the I/O buffers have no minimum.
    MinFree(Vec<u32>),
}

/// How a workload is run.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// When to collect.
    pub policy: Policy,
    /// Compact at every nth collection, and sooner if a request would otherwise fail. 0 is never.
    pub compact_every: u32,
    /// Whether to make a compacting collection when a port opens.
    pub compact_on_open: bool,
    /// The pages of core below the ROM, counting those of the roots and the stack.
    pub core_pages: u32,
    /// A value for SEED, if not the source's.
    pub seed: Option<u32>,
    /// A value for ROUNDS, if the workload has such a variable and it is not to be the source's.
    pub rounds: Option<u32>,
    /// Request a break whenever the task has run this many instructions since the last request.
    pub break_every: Option<u64>,
    /// The most instructions that the guest may take.
    pub max_steps: u64,
    /// The most collections that it may make. Judging one takes longer than many thousand steps.
    pub max_collections: usize,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            policy: Policy::Freebie(16),
            compact_every: 1,
            compact_on_open: true,
            core_pages: LAST_HEAP_PAGE + 1,
            seed: None,
            rounds: None,
            break_every: None,
            max_steps: 2_000_000_000,
            max_collections: 5_000,
        }
    }
}

impl Settings {
    pub(super) fn deposit(&self, workload: &Workload, machine: &mut Machine) {
        let names = &workload.names;
        let mut set = |cell: Addr, value: u32| machine.deposit(cell, Word::new(value.into()));
        match &self.policy {
            Policy::Freebie(pages) => {
                set(names.policy, 0);
                set(names.freepg, *pages);
            }
            Policy::WhenEmpty => set(names.policy, 1),
            Policy::MinFree(minima) => {
                set(names.policy, 2);
                let cells = names.smminf.span(workload.space_names().count() as u32);
                cells.zip(minima).skip(1).for_each(|(cell, &words)| set(cell, words));
            }
        }
        set(names.cgcfrq, self.compact_every);
        set(names.opencg, self.compact_on_open.into());
        set(layout::TOPPAG, self.core_pages.saturating_sub(1).min(LAST_HEAP_PAGE));
        if let Some(seed) = self.seed {
            set(names.seed, seed);
        }
        if let (Some(rounds), Some(cell)) = (self.rounds, workload.rounds_cell()) {
            set(cell, rounds);
        }
    }
}

impl Workload {
    /// Its variable ROUNDS, if it has one.
    pub fn rounds_cell(&self) -> Option<Addr> {
        let cell = Addr::new(self.rom.program().symbol("ROUNDS")?.right());
        (layout::VARIABLES..layout::SCRATCH).contains(&cell).then_some(cell)
    }
}
