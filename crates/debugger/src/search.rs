//! Running until something happens, in either direction.
//!
//! Breakpoints are the machine's own, and watched words are write-protected, so a search runs at
//! full speed between hits. For reads and accumulators, the machine picks out the instructions that
//! must be observed.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use halfword_host::source_names::ACCUMULATORS;
use halfword_pdp10::cpu::{Machine, Observer};
use halfword_pdp10::{Addr, Word};

use crate::calls::Frame;
use crate::points::{Point, Trigger};
use crate::timeline::{Stride, Timeline};

/// The most hits that a backward search keeps at once. One step makes far fewer.
const MAX_HITS: usize = 1 << 16;

/// The steps at a search's start that are observed, since a goal is most often near.
const NEAR_GOAL: u64 = 10_000;

/// The end of either of two calls.
pub type Goal = [Frame; 2];

fn is_reached(goal: Option<Goal>, machine: &Machine) -> bool {
    goal.is_some_and(|frames| frames.iter().any(|frame| frame.is_left(machine)))
}

/// Who touched a watched word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Agent {
    Instruction,
    Monitor,
    User,
}

/// A watched word being read or written.
#[derive(Clone, Copy)]
pub struct Access {
    pub addr: Addr,
    pub old: Word,
    /// `None` for a read.
    pub new: Option<Word>,
    pub by: Agent,
}

#[derive(Clone, Copy)]
pub struct Hit {
    /// An index into the search's points.
    pub point: usize,
    /// The step that arrived at the breakpoint, or that made the access.
    pub step: u64,
    pub access: Option<Access>,
}

impl Hit {
    /// Going backwards, a watchpoint stops before its instruction, with the access undone.
    fn backward_stop(&self) -> u64 {
        self.step - u64::from(self.access.is_some())
    }
}

/// Why a search ended.
#[derive(Clone, Copy)]
pub enum Outcome {
    /// It came to its limit or its goal.
    Arrived,
    Hit(Hit),
    End,
    Interrupted,
}

/// Runs forwards, at most to the step `limit`.
pub fn forward(
    timeline: &mut Timeline,
    points: &mut [Point],
    limit: u64,
    goal: Option<Goal>,
) -> Outcome {
    Search::new(timeline, points, goal).scan(limit, &mut |point, _| point.count_hit())
}

/// Runs backwards, at most to the step `limit`, by scanning from one checkpoint after another.
pub fn backward(timeline: &mut Timeline, points: &mut [Point], limit: u64) -> Outcome {
    let began = timeline.now();
    let mut upper = if points.is_empty() { limit } else { began };
    while upper > limit {
        let lower = timeline.checkpoint_before(upper - 1).max(limit);
        timeline.goto(lower);
        let (mut hits, mut has_lost_some) = (VecDeque::new(), false);
        let mut search = Search::new(timeline, points, None);
        let mut gather = |_: &mut Point, hit: Hit| {
            if hits.len() == MAX_HITS {
                hits.pop_front();
                has_lost_some = true;
            }
            hits.push_back(hit);
            false
        };
        search.note_arrivals(&mut gather);
        let scanned = search.scan(upper, &mut gather);
        drop(search);
        if matches!(scanned, Outcome::Interrupted) {
            timeline.goto(upper);
            return Outcome::Interrupted;
        }
        // If the earliest hits were lost, the steps that had them are scanned again.
        let lower = hits.front().filter(|_| has_lost_some).map_or(lower, |first| first.step + 1);
        let is_due = |hit: &Hit| (lower..upper).contains(&hit.backward_stop());
        let mut earlier = hits.into_iter().rev().filter(is_due);
        if let Some(hit) = earlier.find(|hit| points[hit.point].count_hit()) {
            timeline.goto(hit.backward_stop());
            return Outcome::Hit(hit);
        }
        upper = lower;
    }
    timeline.goto(limit);
    if timeline.is_interrupted() { Outcome::Interrupted } else { Outcome::Arrived }
}

/// A function that is told of each hit, and says whether to stop.
type Judge<'a> = dyn FnMut(&mut Point, Hit) -> bool + 'a;

/// The points, set in the machine for as long as this lives.
struct Search<'a> {
    timeline: &'a mut Timeline,
    points: &'a mut [Point],
    goal: Option<Goal>,
    /// The watched ranges, less what the machine protects anyway.
    guarded: Vec<(Addr, Addr)>,
    observes_all: bool,
}

impl<'a> Search<'a> {
    fn new(timeline: &'a mut Timeline, points: &'a mut [Point], goal: Option<Goal>) -> Self {
        let mut search =
            Search { timeline, points, goal, guarded: Vec::new(), observes_all: false };
        for index in 0..search.points.len() {
            match search.points[index].trigger {
                Trigger::Arrival(addr) => search.timeline.set_breakpoint(addr, true),
                Trigger::Access { first, reads, .. } if reads || first.get() < ACCUMULATORS => {
                    search.observes_all = true;
                }
                Trigger::Access { first, last, .. } => match search.points[index].route.clone() {
                    Some(route) => search.add_guards(route.addresses()),
                    None => search.add_guards(first.span(last - first + 1)),
                },
            }
        }
        for frame in goal.into_iter().flatten() {
            // Once a stack is popped, it stays below the call's slot until that is stored in.
            search.add_guards(frame.stack.map(|(_, slot)| slot).into_iter());
            frame.stackless_returns().for_each(|addr| search.timeline.set_breakpoint(addr, true));
        }
        if search.observes_all
            && goal.is_none()
            && search.points.iter().all(|it| it.route.is_none())
        {
            let words = search.points.iter().filter_map(|point| match point.trigger {
                Trigger::Access { first, last, .. } => Some(first..=last),
                Trigger::Arrival(_) => None,
            });
            search.timeline.watch(&Vec::from_iter(words));
        }
        search
    }

    fn add_guards(&mut self, addresses: impl Iterator<Item = Addr>) {
        let machine = self.timeline.machine();
        for addr in addresses.filter(|&addr| !machine.is_protected(addr)) {
            match self.guarded.last_mut() {
                Some((_, last)) if *last + 1 == addr => *last = addr,
                _ => self.guarded.push((addr, addr)),
            }
        }
    }

    fn guard(&mut self, on: bool) {
        if self.timeline.is_guarded != on && !self.guarded.is_empty() {
            self.timeline.is_guarded = on;
            self.guarded.iter().for_each(|&(first, last)| self.timeline.protect(first, last, on));
        }
    }

    fn scan(&mut self, limit: u64, judge: &mut Judge) -> Outcome {
        let near = self.timeline.now() + NEAR_GOAL;
        let mut observes_until = if self.goal.is_some() { near } else { 0 };
        let mut was_refused = false;
        while self.timeline.now() < limit {
            if self.timeline.is_interrupted() {
                return Outcome::Interrupted;
            }
            let began = self.timeline.now();
            let observes = self.observes_all || was_refused || began < observes_until;
            self.guard(!observes);
            let (stride, mut found) = if observes {
                let (points, goal) = (&mut *self.points, self.goal);
                let mut lookout =
                    Lookout { points, goal, judge, step: began + 1, seen: Vec::new(), found: None };
                (self.timeline.stride(limit, Some(&mut lookout), |_| true), lookout.found)
            } else {
                let passes = |machine: &Machine| {
                    !self.points.iter().any(|it| it.is_hit_by(machine))
                        && !is_reached(self.goal, machine)
                };
                (self.timeline.stride(limit, None, passes), None)
            };
            if !observes && is_reached(self.goal, self.timeline.machine()) {
                // It was reached somewhere in that stride, which is run again to see where.
                observes_until = self.timeline.now();
                self.guard(false);
                self.timeline.goto(began);
                continue;
            }
            if self.timeline.now() > began {
                found = found.or(self.note_outside_stores(judge)).or(self.note_arrivals(judge));
            }
            match (found, stride) {
                (Some(hit), _) => return Outcome::Hit(hit),
                (_, Stride::End) => return Outcome::End,
                _ if is_reached(self.goal, self.timeline.machine()) => break,
                _ => was_refused = stride == Stride::Refused,
            }
        }
        Outcome::Arrived
    }

    fn note_arrivals(&mut self, judge: &mut Judge) -> Option<Hit> {
        let (machine, step) = (self.timeline.machine(), self.timeline.now());
        let mut found = None;
        if machine.has_breakpoint(machine.pc()) {
            for (index, point) in self.points.iter_mut().enumerate() {
                let hit = Hit { point: index, step, access: None };
                if point.is_hit_by(machine) && judge(point, hit) {
                    found = found.or(Some(hit));
                }
            }
        }
        found
    }

    fn note_outside_stores(&mut self, judge: &mut Judge) -> Option<Hit> {
        let (machine, step) = (self.timeline.machine(), self.timeline.now());
        let mut found = None;
        for (index, point) in self.points.iter_mut().enumerate() {
            let mut stores = self.timeline.outside_stores().iter();
            let Some(store) = stores.rfind(|store| point.watches(store.addr, true, step)) else {
                continue;
            };
            let by = if store.by_user { Agent::User } else { Agent::Monitor };
            let access = Access { addr: store.addr, old: store.old, new: Some(store.new), by };
            let hit = Hit { point: index, step, access: Some(access) };
            if point.condition_holds(machine) && judge(point, hit) {
                found = found.or(Some(hit));
            }
        }
        found
    }
}

impl Drop for Search<'_> {
    fn drop(&mut self) {
        self.guard(false);
        self.timeline.watch(&[]);
        for addr in self.goal.into_iter().flatten().flat_map(|frame| frame.stackless_returns()) {
            self.timeline.set_breakpoint(addr, false);
        }
        for point in self.points.iter() {
            if let Trigger::Arrival(addr) = point.trigger {
                self.timeline.set_breakpoint(addr, false);
            }
        }
    }
}

/// Watches every access, and the goal.
struct Lookout<'a, 'j> {
    points: &'a mut [Point],
    goal: Option<Goal>,
    judge: &'a mut Judge<'j>,
    /// The step that is running.
    step: u64,
    /// For each point that this step has touched, its first write, or else its first read.
    seen: Vec<(usize, Access)>,
    found: Option<Hit>,
}

impl Lookout<'_, '_> {
    #[inline]
    fn note(&mut self, addr: Addr, old: Word, new: Option<Word>) {
        for (index, point) in self.points.iter().enumerate() {
            if point.watches(addr, new.is_some(), self.step) {
                let access = Access { addr, old, new, by: Agent::Instruction };
                match self.seen.iter_mut().find(|(seen, _)| *seen == index) {
                    Some((_, first)) if first.new.is_none() && new.is_some() => *first = access,
                    Some(_) => {}
                    None => self.seen.push((index, access)),
                }
            }
        }
    }
}

impl Observer for Lookout<'_, '_> {
    fn read(&mut self, addr: Addr, value: Word) {
        self.note(addr, value, None);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.note(addr, old, Some(new));
    }

    fn end(&mut self, machine: &Machine) -> ControlFlow<()> {
        while let Some((index, access)) = self.seen.pop() {
            let step = machine.counters().instructions;
            let (point, hit) =
                (&mut self.points[index], Hit { point: index, step, access: Some(access) });
            if point.condition_holds(machine) && (self.judge)(point, hit) {
                self.found = Some(hit);
            }
        }
        self.step = machine.counters().instructions + 1;
        let is_done = self.found.is_some() || is_reached(self.goal, machine);
        if is_done { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
