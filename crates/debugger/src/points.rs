//! Breakpoints and watchpoints.

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Machine;

use crate::condition::Condition;

/// A breakpoint or a watchpoint.
#[derive(Clone)]
pub struct Point {
    pub number: u64,
    pub trigger: Trigger,
    pub condition: Option<Condition>,
    /// How many more hits go by before one stops the run.
    pub to_pass: u64,
    pub hits: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Arrival(Addr),
    Access { first: Addr, last: Addr, reads: bool, writes: bool },
}

impl Point {
    pub fn new(number: u64, trigger: Trigger) -> Point {
        Point { number, trigger, condition: None, to_pass: 0, hits: 0 }
    }

    /// A breakpoint of the debugger's own, which has no number.
    pub fn at(addr: Addr) -> Point {
        Point::new(0, Trigger::Arrival(addr))
    }

    #[inline]
    pub fn condition_holds(&self, machine: &Machine) -> bool {
        self.condition.as_ref().is_none_or(|condition| condition.holds(machine))
    }

    /// Whether this is a breakpoint that `machine` has hit.
    #[inline]
    pub fn is_hit_by(&self, machine: &Machine) -> bool {
        self.trigger == Trigger::Arrival(machine.pc()) && self.condition_holds(machine)
    }

    #[inline]
    pub fn watches(&self, addr: Addr, is_write: bool) -> bool {
        matches!(self.trigger, Trigger::Access { first, last, reads, writes }
            if (first..=last).contains(&addr) && if is_write { writes } else { reads })
    }

    /// Counts a hit, and says whether it stops the run.
    #[inline]
    pub fn count_hit(&mut self) -> bool {
        self.hits += 1;
        let stops = self.to_pass == 0;
        self.to_pass = self.to_pass.saturating_sub(1);
        stops
    }
}
