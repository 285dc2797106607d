//! The one hook through which a run is watched.

use std::ops::ControlFlow;

use super::Machine;
use crate::{Addr, Word};

/// Watches [`Machine::run_observed`]. Every method does nothing unless overridden.
///
/// Each instruction calls `start`, then the others in the order that things happen, then `end`.
/// An instruction that is [refused](super::Stop) does not call `end`.
///
/// ```
/// use halfword_pdp10::cpu::{Machine, Observer};
/// use halfword_pdp10::{Addr, Word};
///
/// #[derive(Default)]
/// struct UndoLog(Vec<(Addr, Word)>);
///
/// impl Observer for UndoLog {
///     fn write(&mut self, addr: Addr, old: Word, _new: Word) {
///         self.0.push((addr, old));
///     }
/// }
///
/// let (mut machine, mut log) = (Machine::new(), UndoLog::default());
/// machine.deposit(Addr::new(0), Word::new(0o476000_000500)); // SETOM 500
/// machine.run_observed(1, &mut log);
/// assert_eq!(log.0, [(Addr::new(0o500), Word::ZERO)]);
/// ```
pub trait Observer {
    /// The instruction at `pc` begins.
    fn start(&mut self, pc: Addr, instruction: Word) {
        if let Some(inner) = self.inner_observer() {
            inner.start(pc, instruction);
        }
    }

    /// An XCT or a local UUO goes on to the instruction at `addr`, as part of the same step.
    fn execute(&mut self, addr: Addr, instruction: Word) {
        if let Some(inner) = self.inner_observer() {
            inner.execute(addr, instruction);
        }
    }

    /// The effective address of the instruction last given to `start` or `execute`.
    fn effective_address(&mut self, addr: Addr) {
        if let Some(inner) = self.inner_observer() {
            inner.effective_address(addr);
        }
    }

    /// A word is read as data: an operand, an indirect word, a byte's word, a stack word or a word
    /// of a BLT. An accumulator or index register is read at its address, below 20 octal.
    fn read(&mut self, addr: Addr, value: Word) {
        if let Some(inner) = self.inner_observer() {
            inner.read(addr, value);
        }
    }

    /// A word is stored, accumulators and each word of a BLT included. `new` may equal `old`.
    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        if let Some(inner) = self.inner_observer() {
            inner.write(addr, old, new);
        }
    }

    /// The instruction has finished: `machine` has the new PC, flags and counters. `Break` ends
    /// the run with [`Stop::Observer`](super::Stop::Observer), unless the instruction itself
    /// stops the machine.
    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        self.inner_observer().map_or(ControlFlow::Continue(()), |inner| inner.end(machine))
    }

    /// The observer that this one is built on. It gets each call that this one does not override.
    #[doc(hidden)]
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        None
    }
}

/// The observer of a run that nothing watches.
pub(super) struct Nobody;

impl Observer for Nobody {}
