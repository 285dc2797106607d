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
    /// Compact instead when a sweep finds the free space split: see `asm/allocator/split.mac`.
    pub compact_if_split: bool,
    /// Count page faults, as if only this many pages could be in core at once.
    pub resident_pages: Option<u32>,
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
            compact_if_split: false,
            resident_pages: None,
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
                for ((index, space), &words) in (0..).zip(workload.space_names()).zip(minima) {
                    set(names.smminf + index, if space == Workload::BUFFERS { 0 } else { words });
                }
            }
        }
        set(names.cgcfrq, self.compact_every);
        if let Some((ifsplit, remark)) = workload.split_cells.filter(|_| self.compact_if_split) {
            // No collection's turn comes, but one still compacts if a request would fail.
            set(names.cgcfrq, u32::MAX);
            set(ifsplit, 1);
            set(remark, workload.apart.as_ref().is_some_and(|it| !it.takes_marked_heaps()).into());
        }
        set(names.opencg, self.compact_on_open.into());
        let most_pages = workload.declarations.rooms.heap_end().page();
        set(layout::TOPPAG, self.core_pages.min(most_pages).saturating_sub(1));
        if let Some(seed) = self.seed {
            set(names.seed, seed);
        }
        if let (Some(rounds), Some(cell)) = (self.rounds, workload.rounds_cell()) {
            set(cell, rounds);
        }
    }
}

impl Workload {
    /// The space of the ports' buffers, which has no free list.
    #[doc(hidden)]
    pub const BUFFERS: &str = "IOBUF";

    /// Whether its allocator knows [`Settings::compact_if_split`].
    #[doc(hidden)]
    pub fn can_wait_for_split(&self) -> bool {
        self.split_cells.is_some()
    }

    pub(super) fn waits_for_split(&self, machine: &Machine) -> bool {
        self.split_cells.is_some_and(|(ifsplit, _)| machine.read(ifsplit) != Word::ZERO)
    }

    /// Its variable ROUNDS, if it has one.
    pub fn rounds_cell(&self) -> Option<Addr> {
        let cell = Addr::new(self.rom.program().symbol("ROUNDS")?.right());
        self.declarations.rooms.variables.contains(&cell).then_some(cell)
    }
}
