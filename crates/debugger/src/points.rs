//! Breakpoints and watchpoints.

use std::rc::Rc;

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Machine;

use crate::condition::Condition;
use crate::route::Route;

/// A breakpoint or a watchpoint.
#[derive(Clone)]
pub struct Point {
    pub number: u64,
    pub trigger: Trigger,
    /// Set for a watchpoint that follows words of the heap, in place of its trigger's range.
    pub route: Option<Rc<Route>>,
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
        Point { number, trigger, route: None, condition: None, to_pass: 0, hits: 0 }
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
    pub fn watches(&self, addr: Addr, is_write: bool, step: u64) -> bool {
        let Trigger::Access { first, last, reads, writes } = self.trigger else { return false };
        let is_there = |route: &Rc<Route>| route.stay(addr, step).is_some();
        (if is_write { writes } else { reads })
            && self.route.as_ref().map_or((first..=last).contains(&addr), is_there)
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
