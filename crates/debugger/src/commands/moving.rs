//! Commands that move through the run.

use halfword_pdp10::Addr;

use crate::Debugger;
use crate::calls::{self, Frame, is_call, may_call};
use crate::condition::Condition;
use crate::error::{Result, fail};
use crate::points::Point;
use crate::search::{self, Goal, Outcome};
use crate::steps::recall_one;
use crate::text::{count, count_or, suggestion};

pub fn step(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let began = debugger.now();
    let outcome = debugger.forward(began.saturating_add(count_or(arguments, 1)?), &[], None);
    debugger.report(outcome, began, true, out)
}

pub fn back(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let began = debugger.now();
    let outcome = debugger.backward(began.saturating_sub(count_or(arguments, 1)?), &[]);
    debugger.report(outcome, began, true, out)
}

pub fn next(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (began, mut outcome) = (debugger.now(), Outcome::Arrived);
    let mut last_call = None;
    for _ in 0..count_or(arguments, 1)? {
        let (before, word) = (debugger.now(), debugger.read(debugger.pc()));
        outcome = debugger.forward(before + 1, &[], None);
        last_call = None;
        if debugger.now() > before
            && may_call(word)
            && matches!(outcome, Outcome::Arrived)
            && let Some(frame) = debugger.call_just_made()?
        {
            outcome = debugger.leave(&[frame]);
            last_call = Some(before + 1);
        }
        if !matches!(outcome, Outcome::Arrived) {
            break;
        }
    }
    if let Some(call) = last_call.filter(|_| matches!(outcome, Outcome::Arrived)) {
        debugger.show_call(call, debugger.now(), false, out)?;
    }
    debugger.report(outcome, began, last_call.is_none(), out)
}

pub fn reverse_next(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (began, pointer) = (debugger.now(), debugger.stack_pointer());
    let (mut left, mut outcome, mut last_return) =
        (count_or(arguments, 1)?, Outcome::Arrived, None);
    while left > 0 && debugger.now() > 0 && matches!(outcome, Outcome::Arrived) {
        // One replay tells where to go, as far back as it reaches.
        let recent = calls::replay(&mut debugger.timeline, pointer)?;
        let (mut goal, mut older_call) = (debugger.now(), None);
        while left > 0 && goal > recent.from && older_call.is_none() {
            let closed = recent.returns.get(&goal).copied();
            last_return = closed.map(|_| goal);
            older_call = closed.filter(|frame| frame.step.is_none());
            goal = closed.and_then(|frame| frame.step).unwrap_or(goal) - 1;
            left -= 1;
        }
        outcome = debugger.backward(goal, &[]);
        if let (Outcome::Arrived, Some(frame)) = (outcome, older_call) {
            outcome = debugger.back_to_call(frame);
        }
    }
    if let Some(returned) = last_return.filter(|_| matches!(outcome, Outcome::Arrived)) {
        debugger.show_call(debugger.now() + 1, returned, true, out)?;
    }
    debugger.report(outcome, began, last_return.is_none(), out)
}

pub fn finish(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let (began, frames) = (debugger.now(), debugger.open_frames()?);
    let outcome = debugger.leave(&frames);
    debugger.report(outcome, began, false, out)
}

pub fn reverse_finish(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let (began, frames) = (debugger.now(), debugger.open_frames()?);
    let outcome = debugger.back_to_call(frames[frames.len() - 1]);
    debugger.report(outcome, began, false, out)
}

pub fn until(debugger: &mut Debugger, location: &str, out: &mut String) -> Result<()> {
    let (began, addr) = (debugger.now(), debugger.location(location)?);
    let outcome = debugger.forward(u64::MAX, &[addr], None);
    debugger.report(outcome, began, false, out)
}

pub fn reverse_until(debugger: &mut Debugger, location: &str, out: &mut String) -> Result<()> {
    let (began, addr) = (debugger.now(), debugger.location(location)?);
    let outcome = debugger.backward(0, &[addr]);
    debugger.report(outcome, began, false, out)
}

pub fn resume(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let began = debugger.now();
    let outcome = debugger.forward(u64::MAX, &[], None);
    debugger.report(outcome, began, false, out)
}

pub fn reverse_resume(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let began = debugger.now();
    let outcome = debugger.backward(0, &[]);
    debugger.report(outcome, began, false, out)
}

pub fn phase(debugger: &mut Debugger, name: &str, out: &mut String) -> Result<()> {
    let began = debugger.now();
    let outcome = if name.is_empty() {
        let here = debugger.running_phase()?;
        let others = debugger.phases().iter().filter(|phase| phase.entry != here);
        debugger.forward(u64::MAX, &others.map(|phase| phase.entry).collect::<Vec<_>>(), None)
    } else {
        debugger.goto_phase(name)?
    };
    debugger.report(outcome, began, false, out)
}

pub fn reverse_phase(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    debugger.running_phase()?;
    let began = debugger.now();
    let earlier = debugger.timeline.phases_until(began.saturating_sub(1));
    let outcome = debugger.backward(earlier.last().map_or(0, |entry| entry.step), &[]);
    debugger.report(outcome, began, false, out)
}

pub fn goto(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let step = match &*arguments.to_lowercase() {
        "start" => 0,
        "end" => u64::MAX,
        _ => count(arguments)?,
    };
    let began = debugger.now();
    debugger.timeline.goto(step);
    let falls_short = debugger.now() < step && !debugger.timeline.is_at_end();
    debugger.report(
        if falls_short { Outcome::Interrupted } else { Outcome::Arrived },
        began,
        false,
        out,
    )
}

impl Debugger {
    /// Runs on to a point, to the step `limit`, to one of `places` or to `goal`.
    pub(crate) fn forward(&mut self, limit: u64, places: &[Addr], goal: Option<Goal>) -> Outcome {
        self.with_points(places.iter().copied().map(Point::at), |debugger| {
            search::forward(&mut debugger.timeline, &mut debugger.points, limit, goal)
        })
    }

    /// Runs back to a point, to the step `limit` or to one of `places`.
    pub(crate) fn backward(&mut self, limit: u64, places: &[Addr]) -> Outcome {
        self.with_points(places.iter().copied().map(Point::at), |debugger| {
            search::backward(&mut debugger.timeline, &mut debugger.points, limit)
        })
    }

    /// Searches with `points` as well as the user's. A hit on one of them counts as reaching the goal.
    fn with_points(
        &mut self,
        points: impl IntoIterator<Item = Point>,
        run: impl FnOnce(&mut Self) -> Outcome,
    ) -> Outcome {
        if self.refresh_routes().is_err() {
            return Outcome::Interrupted;
        }
        let lasting = self.points.len();
        self.points.extend(points);
        let outcome = run(self);
        self.points.truncate(lasting);
        match outcome {
            Outcome::Hit(hit) if hit.point >= lasting => Outcome::Arrived,
            other => other,
        }
    }

    pub(crate) fn frames(&mut self) -> Result<Vec<Frame>> {
        let pointer = self.stack_pointer();
        Ok(calls::replay(&mut self.timeline, pointer)?.frames)
    }

    fn open_frames(&mut self) -> Result<Vec<Frame>> {
        match self.frames()? {
            frames if frames.is_empty() => fail!("this code was not called, so it cannot return"),
            frames => Ok(frames),
        }
    }

    /// The call that the last step made, if it made one.
    fn call_just_made(&mut self) -> Result<Option<Frame>> {
        let now = self.now();
        let Some(step) = recall_one(&mut self.timeline, now)? else { return Ok(None) };
        let word = step.executed.map_or(step.word, |(_, word)| word);
        Ok(is_call(word).then(|| Frame::made_by(word, step.pc, self.machine())))
    }

    /// Runs until the last of `frames` is left, or the innermost that is on a stack.
    fn leave(&mut self, frames: &[Frame]) -> Outcome {
        let from =
            frames.iter().rposition(|frame| frame.stack.is_some()).unwrap_or(frames.len() - 1);
        let (outer, inner) = (frames[from], frames[frames.len() - 1]);
        if outer.is_left(self.machine()) || inner.is_left(self.machine()) {
            return Outcome::Arrived;
        }
        self.forward(u64::MAX, &[], Some([outer, inner]))
    }

    fn back_to_call(&mut self, frame: Frame) -> Outcome {
        if let Some(step) = frame.step {
            return self.backward(step - 1, &[]);
        }
        // The same instruction may have made deeper calls since.
        let condition = frame.stack.map(|(pointer, slot)| Condition::points_below(pointer, slot));
        let call = Point { condition, ..Point::at(frame.call) };
        self.with_points([call], |debugger| {
            search::backward(&mut debugger.timeline, &mut debugger.points, 0)
        })
    }

    /// The label of the phase that is running.
    fn running_phase(&self) -> Result<Addr> {
        match self.phase_at(self.now()) {
            Some(phase) => Ok(phase.entry),
            None => {
                fail!("this program has no phases; a collector's label that begins with $ is one")
            }
        }
    }

    /// The index of the phase whose name is, or begins with, `name`.
    pub(crate) fn find_phase(&self, name: &str) -> Result<usize> {
        self.running_phase()?;
        let wanted = name.trim_start_matches('$').to_lowercase();
        let names = || self.phases().iter().map(|phase| phase.name.as_str());
        let exact = names().position(|known| known == wanted);
        match exact.or_else(|| names().position(|known| known.starts_with(&wanted))) {
            Some(index) => Ok(index),
            None => fail!("there is no phase `{name}`{}", suggestion(name, names())),
        }
    }

    /// Goes to the phase's start in this collection, or else to its next.
    fn goto_phase(&mut self, name: &str) -> Result<Outcome> {
        let (phase, start) = (self.find_phase(name)?, self.collection_start());
        let mut entries = self.timeline.phase_entries().iter();
        if let Some(entry) = entries.find(|entry| entry.phase == phase && entry.step >= start) {
            self.timeline.goto(entry.step);
            return Ok(Outcome::Arrived);
        }
        let mut label = [Point::at(self.phases()[phase].entry)];
        Ok(match search::forward(&mut self.timeline, &mut label, u64::MAX, None) {
            Outcome::Hit(_) => Outcome::Arrived,
            other => other,
        })
    }
}
