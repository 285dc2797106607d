//! What a command prints after it has moved through the run.

use halfword_text::{plural, printable};

use crate::Debugger;
use crate::error::Result;
use crate::search::{Access, Agent, Hit, Outcome};
use crate::steps::{change, recall, recall_one};
use crate::text::{STRONG, say, styled};

/// Up to this many steps of one command are each shown.
const STEPS_SHOWN: u64 = 16;

/// The most that one command shows of what the program printed.
const PRINTED_BYTES_SHOWN: usize = 1 << 20;

impl Debugger {
    /// Tells of a call that was run or undone whole, from the step `call` to the step `last`.
    pub(crate) fn show_call(
        &mut self,
        call: u64,
        last: u64,
        is_undone: bool,
        out: &mut String,
    ) -> Result<()> {
        if let Some(step) = recall_one(&mut self.timeline, call)? {
            *out += &step.heading(&self.names, is_undone);
            say!(out, "  the call takes {}", plural(last - call + 1, "step"));
        }
        Ok(())
    }

    /// Says where a command that began at the step `began` has stopped, and why.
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
        let mut word = self.names.with_name(addr, self.pc());
        if let Some(route) = &self.points[hit.point].route
            && let Some(stay) = route.stay(addr, hit.step)
            && let Some(name) = route.moves.names().word(stay.origin)
        {
            if let Some(from) = stay.from.filter(|_| stay.steps.0 == hit.step && new.is_some()) {
                let moved = route.moved_by(hit.step);
                let (name, others) = match moved - 1 {
                    _ if moved == route.place.words as usize => (route.name.clone(), String::new()),
                    0 => (name.to_string(), String::new()),
                    more => (name.to_string(), format!(", with {more} more of {}", route.name)),
                };
                return format!("{title} {name} moves from {from} to {addr}{others}");
            }
            word = format!("{addr} ({name})");
        }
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
        say!(out, "({} left out)", plural(skipped, "character"));
    }
    String::from_utf8_lossy(&printed[skipped..])
        .lines()
        .for_each(|it| say!(out, "{}", printable(it)));
}
