//! Commands that change the run or the session.

use halfword_heap::{Half, Holds};
use halfword_text::{plural, printable};

use crate::error::{Result, fail};
use crate::steps::change;
use crate::target::Subject;
use crate::text::{first_word, say};
use crate::timeline::Edit;
use crate::{Debugger, Obstacle};

const ESCAPE: char = '\x1B';

pub fn set(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (place, value) = match arguments.split_once('=') {
        Some((place, value)) if !place.contains(['"', '\'', '/']) => (place.trim(), value.trim()),
        _ => first_word(arguments),
    };
    if value.is_empty() {
        fail!("usage: set ADDR VALUE");
    }
    if place.eq_ignore_ascii_case("pc") {
        let pc = debugger.location(value)?;
        debugger.edit(Edit::Pc(pc), out);
        debugger.show_place(out);
    } else {
        let (addr, new) = (debugger.address(place)?, debugger.value(value)?);
        let old = debugger.machine().read(addr);
        let new = match debugger.place_named(place).and_then(|place| place.half) {
            Some(Half::Left) => old.with_left(new.right()),
            Some(Half::Right) => old.with_right(new.right()),
            None => new,
        };
        say!(out, "{}: {}", debugger.names.with_name(addr, debugger.pc()), change(old, new));
        // An integer field is shown in decimal, so that is how one may expect to type it.
        let field = debugger.place_named(place).and_then(|it| debugger.heap_names()?.word(it.addr));
        let is_integer = field.is_some_and(|field| field.holds == Holds::Integer);
        if let Some(typed) =
            value.parse::<i64>().ok().filter(|&it| is_integer && it != new.signed())
        {
            let (sign, digits) = (if typed < 0 { "-" } else { "" }, typed.unsigned_abs());
            say!(
                out,
                "{value} is octal for {}. For decimal, write {sign}^D{digits}.",
                new.signed()
            );
        }
        debugger.edit(Edit::Word(addr, new), out);
    }
    Ok(())
}

pub fn type_line(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let (frontier, printed) = (debugger.timeline.frontier(), debugger.printed_at_frontier());
    debugger.type_in(&match text.strip_suffix('$') {
        Some(text) => format!("{text}{ESCAPE}"),
        None => format!("{text}\n"),
    })?;
    if debugger.now() < frontier {
        say!(
            out,
            "The run is recorded up to step {frontier}, so the program reads this after that."
        );
    } else if debugger.printed_at_frontier() != printed {
        // The call that was waiting has printed something, in a step that has been shown.
        debugger.shown_until = frontier.saturating_sub(1);
    }
    Ok(())
}

pub fn request_break(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let Some(workload) = debugger.subject.as_ref().and_then(Subject::workload) else {
        fail!("only a workload has a breakcell{}", (debugger.advice)(Obstacle::NoWorkload));
    };
    let ((cell, request), entry) = (workload.break_request(), workload.break_entry());
    let (began, old) = (debugger.now(), debugger.read(cell));
    say!(out, "{}: {}", debugger.names.with_name(cell, debugger.pc()), change(old, request));
    debugger.edit(Edit::Word(cell, request), out);
    let outcome = debugger.forward(u64::MAX, &[entry], None);
    if debugger.pc() == entry {
        say!(
            out,
            "The break is taken at a clean point, {} later.",
            plural(debugger.now() - began, "step")
        );
    }
    debugger.report(outcome, began, false, out)
}

pub fn echo(_: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    say!(out, "{}", printable(text));
    Ok(())
}

pub fn quit(debugger: &mut Debugger, _: &str, _: &mut String) -> Result<()> {
    debugger.has_quit = true;
    Ok(())
}

impl Debugger {
    pub(crate) fn edit(&mut self, edit: Edit, out: &mut String) {
        let (now, frontier) = (self.now(), self.timeline.frontier());
        self.timeline.edit(edit);
        self.moves = None;
        self.shown_until = self.shown_until.min(now);
        if now < frontier {
            say!(out, "The run after step {now} is forgotten, and will be made anew.");
        }
    }

    fn printed_at_frontier(&self) -> Vec<u8> {
        let frontier = self.timeline.frontier();
        self.timeline.printed(frontier.saturating_sub(1), frontier)
    }
}
