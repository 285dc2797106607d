//! Commands that move through the run.

use halfword_pdp10::Addr;
use halfword_pdp10::cpu::Machine;

use crate::Debugger;
use crate::calls::{self, Frame, is_call};
use crate::error::{Result, fail};
use crate::points::{Point, Trigger};
use crate::search::{self, Access, Agent, Goal, Hit, Outcome};
use crate::steps::{change, recall, recall_one};
use crate::text::{STRONG, count, count_or, counted, printable, say, styled, suggestion};

/// Up to this many steps of one command are each shown.
const STEPS_SHOWN: u64 = 16;

/// The most that one command shows of what the program printed.
const PRINTED_BYTES_SHOWN: usize = 1 << 20;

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
        let before = debugger.now();
        outcome = debugger.forward(before + 1, &[], None);
        last_call = None;
        if debugger.now() > before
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
    let (began, mut outcome) = (debugger.now(), Outcome::Arrived);
    let mut last_return = None;
    for _ in 0..count_or(arguments, 1)? {
        let (before, open) = (debugger.now(), debugger.frames()?);
        outcome = debugger.backward(before.saturating_sub(1), &[]);
        let is_closed = |frame: &&Frame| !open.iter().any(|it| it.is_same_call(frame));
        last_return = None;
        if matches!(outcome, Outcome::Arrived)
            && let Some(&frame) = debugger.frames()?.iter().find(is_closed)
        {
            outcome = debugger.back_to_call(frame);
            last_return = Some(before);
        }
        if !matches!(outcome, Outcome::Arrived) || debugger.now() == 0 {
            break;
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
        self.with_places(places, |debugger| {
            search::forward(&mut debugger.timeline, &mut debugger.points, limit, goal)
        })
    }

    /// Runs back to a point, to the step `limit` or to one of `places`.
    pub(crate) fn backward(&mut self, limit: u64, places: &[Addr]) -> Outcome {
        self.with_places(places, |debugger| {
            search::backward(&mut debugger.timeline, &mut debugger.points, limit)
        })
    }

    fn with_places(&mut self, places: &[Addr], run: impl FnOnce(&mut Self) -> Outcome) -> Outcome {
        let lasting = self.points.len();
        self.points.extend(places.iter().map(|&addr| Point::new(0, Trigger::Arrival(addr))));
        let outcome = run(self);
        self.points.truncate(lasting);
        match outcome {
            Outcome::Hit(hit) if hit.point >= lasting => Outcome::Arrived,
            other => other,
        }
    }

    pub(crate) fn frames(&mut self) -> Result<Vec<Frame>> {
        let pointer = self.stack_pointer();
        calls::frames(&mut self.timeline, pointer)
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
        let is_left = |machine: &Machine| outer.is_left(machine) || inner.is_left(machine);
        if is_left(self.machine()) {
            return Outcome::Arrived;
        }
        self.forward(u64::MAX, &[], Some(&is_left))
    }

    fn back_to_call(&mut self, frame: Frame) -> Outcome {
        if let Some(step) = frame.step {
            return self.backward(step - 1, &[]);
        }
        // The same instruction may have made deeper calls since.
        loop {
            let outcome = self.backward(0, &[frame.call]);
            if !matches!(outcome, Outcome::Arrived)
                || self.now() == 0
                || frame.is_left(self.machine())
            {
                return outcome;
            }
        }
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
        let mut label = [Point::new(0, Trigger::Arrival(self.phases()[phase].entry))];
        Ok(match search::forward(&mut self.timeline, &mut label, u64::MAX, None) {
            Outcome::Hit(_) => Outcome::Arrived,
            other => other,
        })
    }

    fn show_call(&mut self, call: u64, last: u64, is_undone: bool, out: &mut String) -> Result<()> {
        if let Some(step) = recall_one(&mut self.timeline, call)? {
            *out += &step.heading(&self.names, is_undone);
            say!(out, "  the call takes {}", counted(last - call + 1, "step"));
        }
        Ok(())
    }

    /// Says what a move from the step `began` came to.
    pub(crate) fn report(
        &mut self,
        outcome: Outcome,
        began: u64,
        shows_steps: bool,
        out: &mut String,
    ) -> Result<()> {
        self.timeline.clear_interrupt();
        self.listed = None;
        let now = self.now();
        self.show_new_output(out);
        let is_undone = now < began;
        let shown = match (began.abs_diff(now), outcome) {
            (distance @ ..=STEPS_SHOWN, _) if shows_steps => distance,
            (0, _) => 0,
            (_, Outcome::Hit(Hit { access: Some(_), .. })) => 1,
            _ => u64::from(shows_steps),
        };
        if let Outcome::Hit(hit) = outcome {
            say!(out, "{}", self.describe_hit(hit));
        }
        let (from, to) = if is_undone { (now, now + shown) } else { (now - shown, now) };
        let mut steps = if shown == 0 { Vec::new() } else { recall(&mut self.timeline, from, to)? };
        if is_undone {
            steps.reverse();
        }
        steps.iter().for_each(|step| *out += &step.describe(&self.names, is_undone));
        if matches!(outcome, Outcome::Interrupted) {
            say!(out, "Interrupted.");
        }
        self.show_place(out);
        if now == 0 && matches!(outcome, Outcome::Arrived) && !self.timeline.is_at_end() {
            say!(out, "{}", styled(STRONG, "The run begins here."));
        }
        Ok(())
    }

    pub(crate) fn describe_hit(&self, hit: Hit) -> String {
        let number = self.points[hit.point].number;
        let Some(Access { addr, old, new, by }) = hit.access else {
            return styled(STRONG, format_args!("Breakpoint {number}."));
        };
        let title = styled(STRONG, format_args!("Watchpoint {number}:"));
        let word = self.names.with_name(addr, self.pc());
        match (new, by) {
            (None, _) => format!("{title} {word} is read, {old}"),
            (Some(new), Agent::Instruction) => {
                format!("{title} {word} is written, {}", change(old, new))
            }
            (Some(new), Agent::Monitor) => {
                format!("{title} the monitor writes {word}, {}", change(old, new))
            }
            (Some(new), Agent::User) => {
                format!("{title} `set` writes {word}, {}", change(old, new))
            }
        }
    }

    /// What the program printed is shown once, when the run first passes it.
    pub(crate) fn show_new_output(&mut self, out: &mut String) {
        let printed = self.timeline.printed(self.shown_until, self.now());
        self.shown_until = self.shown_until.max(self.now());
        show_printed(&printed, out);
    }
}

pub fn show_printed(printed: &[u8], out: &mut String) {
    let skipped = printed.len().saturating_sub(PRINTED_BYTES_SHOWN);
    if skipped > 0 {
        say!(out, "({} left out)", counted(skipped, "character"));
    }
    String::from_utf8_lossy(&printed[skipped..])
        .lines()
        .for_each(|it| say!(out, "{}", printable(it)));
}
