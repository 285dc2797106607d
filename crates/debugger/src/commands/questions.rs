//! `why` and `follow`.

use halfword_pdp10::Addr;
use halfword_text::plural;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::moves::{Move, Moves};
use crate::points::{Point, Trigger};
use crate::search::{self, Access, Agent, Hit, Outcome};
use crate::steps::{change, recall_one};
use crate::text::{PLACE, STRONG, say, styled};
use crate::timeline::Store;

/// How far each way `follow` looks in a program, which has no collection to bound it.
const PROGRAM_WINDOW: u64 = 20_000_000;

/// The most events that `follow` shows on each side of the present.
const EVENTS_SHOWN: usize = 12;

pub fn why(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let addr = debugger.address(text)?;
    let name = debugger.names.with_name(addr, debugger.pc());
    let word = debugger.machine().read(addr);
    let Some((step, Access { old, by, .. })) = debugger.last_write(addr)? else {
        say!(out, "{name} holds {word}. Nothing has written it since the run began.");
        return Ok(());
    };
    let ago = plural(debugger.now() - step, "step");
    say!(out, "{name} holds {word}, and held {old} before.");
    if by == Agent::User {
        say!(out, "`set` wrote it at {}, {ago} ago.", debugger.moment(step));
        return Ok(());
    }
    let writer = if by == Agent::Monitor { "The monitor wrote it" } else { "It was written" };
    say!(out, "{writer} at {}, {ago} ago:", debugger.moment_of_instruction(step));
    if let Some(step) = recall_one(&mut debugger.timeline, step)? {
        *out += &step.describe(&debugger.names, false);
    }
    if by == Agent::Monitor { Ok(()) } else { debugger.show_history(addr, step, out) }
}

enum Event {
    /// A move, and where the word was before it.
    Moved(Move, Addr),
    Stored(Store),
}

impl Event {
    fn step(&self) -> u64 {
        match self {
            Event::Moved(found, _) => found.step,
            Event::Stored(store) => store.step,
        }
    }
}

pub fn follow(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let (now, is_collection) = (debugger.now(), debugger.is_collecting());
    debugger.address(text)?;
    let moves = if is_collection {
        debugger.moves()?
    } else {
        let to = debugger.timeline.frontier().min(now + PROGRAM_WINDOW);
        let from = now.saturating_sub(PROGRAM_WINDOW);
        Moves::watch(&mut debugger.timeline, from, to, Vec::new(), None)?.into()
    };
    let (_, origin) = debugger.word_named(text, &moves)?;
    let is_live = !is_collection || moves.mark(origin.get()).is_live();
    let mut events = debugger.events(&moves, origin, is_live)?;
    let past = events.partition_point(|event| event.step() <= now);

    let label = moves.names().word(origin).map(|label| format!(" ({label})")).unwrap_or_default();
    let first = debugger.timeline.snapshot_at(moves.steps.0).read(origin);
    let what = if is_live { "The word" } else { "A word that is not live" };
    say!(out, "{what} is at {origin}{label} at step {}, and holds {first}.", moves.steps.0);
    let later = events.split_off(past);
    debugger.show_events(&events[past.saturating_sub(EVENTS_SHOWN)..], past, true, out);
    let here =
        if is_live { format!(": it is at {}", moves.place(origin, now)) } else { String::new() };
    say!(out, "{}", styled(STRONG, format_args!("> {}{here}", debugger.moment(now))));
    debugger.show_events(&later[..later.len().min(EVENTS_SHOWN)], later.len(), false, out);
    match moves.place(origin, moves.steps.1) {
        _ if !is_live => say!(out, "The collection does not keep it."),
        last if !is_collection => say!(out, "At step {}, it is at {last}.", moves.steps.1),
        last if last == origin => say!(out, "It ends up where it began."),
        last => say!(out, "It ends up at {last}."),
    }
    Ok(())
}

impl Debugger {
    /// The last store in `addr` up to this step, and its step.
    pub(crate) fn last_write(&mut self, addr: Addr) -> Result<Option<(u64, Access)>> {
        let trigger = Trigger::Access { first: addr, last: addr, reads: false, writes: true };
        let mut watch = [Point::new(0, trigger)];
        match self.timeline.excursion(|timeline| search::backward(timeline, &mut watch, 0)) {
            Outcome::Hit(Hit { step, access: Some(access), .. }) => Ok(Some((step, access))),
            Outcome::Interrupted => fail!("interrupted"),
            _ => Ok(self
                .timeline
                .first_edit(addr)
                .map(|(old, new)| (0, Access { addr, old, new: Some(new), by: Agent::User }))),
        }
    }

    /// The moves of the word that began at `origin`, and the stores that changed it between them.
    fn events(&mut self, moves: &Moves, origin: Addr, is_live: bool) -> Result<Vec<Event>> {
        let (mut events, mut at) = (Vec::new(), origin);
        let mut pending = moves.log.iter().filter(|_| is_live).peekable();
        let mut moved_at = 0;
        self.timeline.each_store(moves.steps.0, moves.steps.1, |store| {
            while let Some(found) = pending.next_if(|found| found.step <= store.step) {
                if found.takes(at) {
                    events.push(Event::Moved(*found, at));
                    (at, moved_at) = (found.destination(at), found.step);
                }
            }
            if store.addr == at && store.step != moved_at && store.old != store.new {
                events.push(Event::Stored(store));
            }
        })?;
        Ok(events)
    }

    fn show_events(&self, events: &[Event], of: usize, are_past: bool, out: &mut String) {
        let left_out = |out: &mut String| say!(out, "  ... {} more", of - events.len());
        if of > events.len() && are_past {
            left_out(out);
        }
        for event in events {
            let (pc, what) = match *event {
                Event::Moved(found, from) => {
                    let others = match found.count - 1 {
                        0 => String::new(),
                        others => format!(", with {}", plural(others, "other")),
                    };
                    let to = self.names.with_name(found.destination(from), found.pc);
                    (found.pc, format!("moves to {to}{others}"))
                }
                Event::Stored(store) => (store.pc, change(store.old, store.new)),
            };
            let moment = self.moment_of_instruction(event.step());
            say!(out, "  {moment}: {what}  {}", styled(PLACE, self.names.place(pc)));
        }
        if of > events.len() && !are_past {
            left_out(out);
        }
    }
}
