//! Commands that move by events: the changes that a textbook would draw.

use std::rc::Rc;

use halfword_host::events::hints::Hints;
use halfword_host::events::{Event, Figure, Narrator, Story};
use halfword_pdp10::Addr;
use halfword_text::count;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::moves::{Moves, tracker_until};
use crate::search::Outcome;
use crate::target::{Source, TASK};
use crate::text::{STRONG, count_or, say, styled};

/// A collection of the largest heap has fewer events than this.
const MAX_TOLD: usize = 2_000_000;

/// One command tells this many events, and of more only the last ones.
const EVENTS_SHOWN: usize = 100;

pub fn event(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (began, mut left) = (debugger.now(), count_or(arguments, 1)? as usize);
    debugger.require_events()?;
    let (mut outcome, mut told) = (Outcome::Arrived, Vec::new());
    while left > 0 && matches!(outcome, Outcome::Arrived) {
        let before = debugger.now();
        if debugger.is_in_collection() {
            let (moves, story) = debugger.story()?;
            let done = story.events_by(before);
            let goal = story.events[done..].get(left - 1).map_or(moves.steps.1, |event| event.step);
            outcome = debugger.forward(goal.max(before), &[], None);
            let reached = story.events_by(debugger.now());
            told.extend((done..reached).rev().take(EVENTS_SHOWN).rev().map(|it| line(&story, it)));
            left -= reached - done;
        } else {
            let phases = debugger.phases().iter().filter(|phase| phase.name != TASK);
            outcome = debugger.forward(u64::MAX, &Vec::from_iter(phases.map(|it| it.entry)), None);
        }
        if debugger.now() == before {
            break;
        }
    }
    told[told.len().saturating_sub(EVENTS_SHOWN)..].iter().for_each(|line| say!(out, "{line}"));
    if left > 0 && matches!(outcome, Outcome::Arrived) {
        say!(out, "There are no more events.");
    }
    debugger.show_fingers(out)?;
    debugger.report(outcome, began, false, out)
}

pub fn reverse_event(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let (began, mut left) = (debugger.now(), count_or(arguments, 1)? as usize);
    let mut outcome = Outcome::Arrived;
    debugger.require_events()?;
    // Events before this step are still to be passed.
    let mut below = began;
    while left > 0 && debugger.now() > 0 && matches!(outcome, Outcome::Arrived) {
        let mut goal =
            debugger.timeline.phases_until(debugger.now()).last().map_or(0, |it| it.step);
        if debugger.is_in_collection() {
            let (moves, story) = debugger.story()?;
            let earlier = story.events_by(below - 1);
            if let Some(index) = earlier.checked_sub(left) {
                outcome = debugger.backward(story.events[index].step, &[]);
                if matches!(outcome, Outcome::Arrived) {
                    say!(out, "{}", line(&story, index));
                }
                break;
            }
            (goal, left) = (moves.steps.0, left - earlier);
        }
        outcome = debugger.backward(goal.saturating_sub(1), &[]);
        below = goal.max(1);
    }
    debugger.show_fingers(out)?;
    debugger.report(outcome, began, false, out)
}

fn line(story: &Story, index: usize) -> String {
    let Event { sentence, .. } = &story.events[index];
    let all = if story.cut_at.is_some() { "over " } else { "" };
    let number =
        format!("event {} of {all}{}:", count(index as u64 + 1), count(story.events.len() as u64));
    format!("{} {sentence}", styled(STRONG, number))
}

impl Debugger {
    /// A spliced collector is not running yet, but it will be.
    fn require_events(&self) -> Result<()> {
        match self.subject()?.source {
            Source::Spliced(_) => Ok(()),
            _ => self.collector().map(drop),
        }
    }

    /// The line of the event that this step makes, if events have been asked for.
    #[cfg(feature = "terminal")]
    pub(crate) fn present_event(&self) -> Option<String> {
        let story = self.moves.as_ref()?.story.get()?;
        let index = story.events.binary_search_by_key(&self.now(), |event| event.step).ok()?;
        Some(anstream::adapter::strip_str(&line(story, index)).to_string())
    }

    /// The collection that this step belongs to.
    fn story(&mut self) -> Result<(Rc<Moves>, Rc<Story>)> {
        let moves = self.moves()?;
        if let Some(story) = moves.story.get() {
            return Ok((Rc::clone(&moves), Rc::clone(story)));
        }
        let Some(heap) = &moves.heap else {
            fail!("the heap of this collection is not known, so it has no events")
        };
        let ((from, to), hints) = (moves.steps, Hints::of(&self.names.program));
        let live = Vec::from_iter(heap.live().map(|(addr, ..)| addr));
        let tracker = tracker_until(&mut self.timeline, to, live, Some(heap));
        let mut narrator = Narrator::new(heap, &hints, self.phases(), tracker, from, MAX_TOLD);
        self.timeline.observe(from, to, &mut narrator, |_, _| {})?;
        let story = Rc::clone(moves.story.get_or_init(|| Rc::new(narrator.finish())));
        Ok((moves, story))
    }

    fn show_fingers(&mut self, out: &mut String) -> Result<()> {
        if !self.is_in_collection() {
            return Ok(());
        }
        let (now, (_, story)) = (self.now(), self.story()?);
        let fingers =
            story.signs.iter().filter(|it| it.figure == Figure::Finger && it.holds_at(now));
        let mut fingers: Vec<(Addr, &str)> = fingers.map(|it| (it.at, it.label.as_str())).collect();
        fingers.sort();
        let places =
            Vec::from_iter(fingers.iter().map(|(at, name)| format!("{name} is at {:o}", at.get())));
        if !places.is_empty() {
            say!(out, "  {}", places.join(", "));
        }
        Ok(())
    }
}
