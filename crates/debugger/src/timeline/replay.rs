//! Looking at another part of the run, and coming back.

use std::ops::ControlFlow;

use halfword_host::source_names::ACCUMULATORS;
use halfword_pdp10::cpu::{Machine, Observer, Snapshot};
use halfword_pdp10::{Addr, Word};

use super::{OutsideStore, Stride, Timeline};
use crate::error::{Result, fail};

/// One word stored by one instruction.
#[derive(Clone, Copy)]
pub struct Store {
    pub step: u64,
    pub pc: Addr,
    pub addr: Addr,
    pub old: Word,
    pub new: Word,
}

impl Timeline {
    /// Lets `visit` move about in the run, and comes back to this step.
    pub fn excursion<T>(&mut self, visit: impl FnOnce(&mut Timeline) -> T) -> T {
        let here = self.machine.snapshot();
        let result = visit(self);
        self.machine.restore(&here);
        result
    }

    /// The state at `step`, which has been reached before.
    pub fn snapshot_at(&mut self, step: u64) -> Snapshot {
        self.excursion(|timeline| {
            timeline.goto(step);
            timeline.machine.snapshot()
        })
    }

    /// Records the run up to `step` or its end, without moving.
    pub fn explore(&mut self, step: u64) -> Result<()> {
        if self.end.is_none() && self.frontier < step {
            self.excursion(|timeline| timeline.goto(step));
            self.check_interrupt()?;
        }
        Ok(())
    }

    pub fn check_interrupt(&self) -> Result<()> {
        if self.is_interrupted() {
            fail!("interrupted");
        }
        Ok(())
    }

    /// Shows `observer` the steps after `from` up to `to`, without moving. `outside` is told what
    /// the monitor or the user stored at the end of the step that was last observed.
    pub fn observe<O: Observer>(
        &mut self,
        from: u64,
        to: u64,
        observer: &mut O,
        mut outside: impl FnMut(&mut O, &[OutsideStore]),
    ) -> Result<()> {
        self.excursion(|timeline| {
            timeline.goto(from);
            while timeline.now() < to {
                timeline.check_interrupt()?;
                if timeline.stride(to, Some(observer), |_| true) == Stride::End {
                    break;
                }
                outside(observer, timeline.outside_stores());
            }
            Ok(())
        })
    }

    /// Calls `note` for each store, but for those in accumulators, after `from` up to `to`.
    pub fn each_store(&mut self, from: u64, to: u64, note: impl FnMut(Store)) -> Result<()> {
        let mut stores = StoreReporter { step: from + 1, pc: Addr::new(0), note };
        self.observe(from, to, &mut stores, |_, _| {})
    }
}

struct StoreReporter<F> {
    step: u64,
    pc: Addr,
    note: F,
}

impl<F: FnMut(Store)> Observer for StoreReporter<F> {
    fn start(&mut self, pc: Addr, _: Word) {
        self.pc = pc;
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        if addr.get() >= ACCUMULATORS {
            (self.note)(Store { step: self.step, pc: self.pc, addr, old, new });
        }
    }

    fn end(&mut self, _: &Machine) -> ControlFlow<()> {
        self.step += 1;
        ControlFlow::Continue(())
    }
}
