//! Where a word's value came from, right or wrong.

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Observer;

use super::flow::{HALVES, Trace};
use super::slice::{Lead, Role, Slice};
use crate::Store;

/// Follows a word back through its copies to the store that made its value, and on to the
/// instructions that computed that, as [`Report::blame`](crate::Report::blame) does a wrong one.
///
/// It is shown a run in pieces, the last piece first. For each, call [`Lineage::begin_piece`], run
/// it as the [`Observer`], and call [`Lineage::end_piece`].
pub struct Lineage {
    slice: Slice,
    trace: Trace,
    /// Stores in this piece that no instruction made, each with the step that it followed.
    outside: Vec<(u64, Addr)>,
}

impl Lineage {
    /// For the value that `addr` has at the end of the first piece that it is shown.
    pub fn of(addr: Addr) -> Lineage {
        let mut slice = Slice::new(0);
        HALVES.into_iter().for_each(|half| slice.suspect(addr, half, true, true));
        Lineage { slice, trace: Trace::default(), outside: Vec::new() }
    }

    /// Begins a piece that comes after this many `steps`.
    pub fn begin_piece(&mut self, steps: u64) {
        self.trace.begin(steps);
        self.outside.clear();
    }

    /// Something other than an instruction has just stored in `addr`, so the trail ends there.
    pub fn note_outside_store(&mut self, addr: Addr) {
        self.outside.extend(self.trace.steps().next_back().map(|step| (step.number, addr)));
    }

    /// Follows the value back through the piece.
    pub fn end_piece(&mut self) {
        for step in self.trace.steps().rev() {
            while let Some((_, addr)) = self.outside.pop_if(|(after, _)| *after == step.number) {
                self.slice.forget(addr);
            }
            self.slice.undo(step);
        }
    }

    /// At most this `many` of the instructions nearest to the value, the latest first, each with
    /// what it did: `copied`, `stored` or `computed`.
    pub fn history(&self, many: usize) -> Vec<(Store, &'static str)> {
        let part = |lead: Lead| {
            let (rank, verb) = match lead.role {
                Role::Stored => (0, "stored"),
                Role::Copied => (1, "copied"),
                Role::Computed => (2, "computed"),
                _ => return None,
            };
            Some((rank, Store { step: lead.step, pc: lead.pc }, verb))
        };
        let mut parts: Vec<_> = self.slice.leads().into_iter().filter_map(part).collect();
        parts.sort_by_key(|&(rank, ..)| rank);
        parts.truncate(many);
        parts.sort_by_key(|(_, store, _)| std::cmp::Reverse(store.step));
        parts.into_iter().map(|(_, store, verb)| (store, verb)).collect()
    }

    /// Whether the instruction at `pc` had any part in the value, its address or the path to it.
    pub fn involves(&self, pc: Addr) -> bool {
        self.slice.leads().iter().any(|lead| lead.pc == pc && lead.is_suspect)
    }
}

impl Observer for Lineage {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.trace)
    }
}
