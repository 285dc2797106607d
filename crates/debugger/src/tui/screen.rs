//! What the screen remembers, and what its commands do to it.

use std::time::Duration;

use anstream::adapter::strip_str;
use halfword_pdp10::Addr;

use super::line::LineEditor;
use crate::Debugger;
use crate::error::Result;
use crate::search::Outcome;

/// In steps a second.
pub const SPEEDS: [u64; 15] = [
    1, 3, 10, 30, 100, 300, 1_000, 3_000, 10_000, 30_000, 100_000, 300_000, 1_000_000, 3_000_000,
    10_000_000,
];
const FIRST_SPEED: usize = 6;

/// A heap of up to this many objects opens with them in view, and a larger one with its map.
const FEW_OBJECTS: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

pub struct Screen<'a> {
    pub debugger: &'a mut Debugger,
    pub has_colour: bool,
    /// The last answer, without what the panes show anyway.
    pub answer: Vec<String>,
    pub is_error: bool,
    /// While the answer covers the panes, its first line that is shown.
    pub paged_from: Option<usize>,
    /// The rows that the answer had when it was last drawn beneath the panes, and over them.
    pub answer_rows: usize,
    pub page_rows: usize,
    pub columns: usize,
    pub editor: LineEditor,
    pub is_typing: bool,
    pub playing: Option<Direction>,
    pub speed: usize,
    /// The fraction of a step that playing owes.
    owed: f64,
    /// How many times finer the map is than it must be to fit, as a power of two.
    pub zoom: u32,
    /// The address that the map keeps in view, and its first row that is shown.
    pub focus: Addr,
    pub first_row: usize,
    /// Whether the objects are shown in place of the map, and the first that is in view.
    pub shows_objects: bool,
    pub first_object: usize,
    /// The lines by which the source has been scrolled from the PC.
    pub scroll: isize,
}

impl<'a> Screen<'a> {
    pub fn new(debugger: &'a mut Debugger, has_colour: bool) -> Screen<'a> {
        let objects = debugger.heap_names().map_or(0, |names| names.objects().len());
        let mut screen = Screen {
            debugger,
            has_colour,
            answer: Vec::new(),
            is_error: false,
            paged_from: None,
            answer_rows: 0,
            page_rows: 0,
            columns: usize::MAX,
            editor: LineEditor::default(),
            is_typing: false,
            playing: None,
            speed: FIRST_SPEED,
            owed: 0.0,
            zoom: 0,
            focus: Addr::new(0),
            first_row: 0,
            shows_objects: (1..=FEW_OBJECTS).contains(&objects),
            first_object: 0,
            scroll: 0,
        };
        screen.execute("where");
        screen.answer.push(
            "Press e for the next event, → to step, or space to play. ? lists the keys.".to_owned(),
        );
        screen
    }

    /// Carries out a command. Its answer goes beneath the panes, whether or not it fits.
    pub fn execute(&mut self, line: &str) {
        let answer = self.debugger.execute(line);
        self.take(answer);
    }

    /// Carries out a command. An answer that is too long for its place covers the panes.
    pub fn execute_typed(&mut self, line: &str) {
        self.execute(line);
        self.wrap_answer();
        if self.answer.len() > self.answer_rows {
            self.paged_from = Some(0);
        }
    }

    pub fn wrap_answer(&mut self) {
        let wrap = |line: &String| halfword_primer::wrapped(line, self.columns);
        self.answer = self.answer.iter().flat_map(wrap).collect();
    }

    pub fn page(&mut self, text: &str) {
        self.take(Ok(text.to_owned()));
        self.paged_from = Some(0);
    }

    fn take(&mut self, answer: Result<String>) {
        (self.is_error, self.scroll, self.paged_from) = (answer.is_err(), 0, None);
        let mut place = String::new();
        self.debugger.show_next_instruction(&mut place);
        let text = answer.unwrap_or_else(|error| error.to_string()).replace(&place, "");
        self.answer = strip_str(&text).to_string().lines().map(str::to_owned).collect();
        let event = self.debugger.present_event();
        self.answer.retain(|line| Some(line) != event.as_ref());
    }

    pub fn toggle_play(&mut self, direction: Direction) {
        self.playing = (self.playing != Some(direction)).then_some(direction);
        self.owed = 1.0;
        self.debugger.timeline.clear_interrupt();
    }

    /// Plays for `elapsed`. A breakpoint, a watchpoint or either end of the run pauses it.
    pub fn play(&mut self, elapsed: Duration) {
        let Some(direction) = self.playing else { return };
        self.owed += elapsed.as_secs_f64() * SPEEDS[self.speed] as f64;
        let (steps, began) = (self.owed as u64, self.debugger.now());
        self.owed = self.owed.fract();
        if steps == 0 {
            return;
        }
        let outcome = match direction {
            Direction::Forward => self.debugger.forward(began + steps, &[], None),
            Direction::Backward => self.debugger.backward(began.saturating_sub(steps), &[]),
        };
        if !matches!(outcome, Outcome::Arrived) || self.debugger.now() == 0 {
            self.playing = None;
        }
        self.report(outcome, began);
    }

    /// Goes to the next or the last step that moves words of the heap.
    pub fn goto_move(&mut self, direction: Direction) {
        let now = self.debugger.now();
        let found = self.debugger.collector().map(drop).and_then(|()| self.debugger.moves());
        let step = found.map(|moves| match direction {
            Direction::Forward => moves.log.get(moves.until(now).len()).map(|it| it.step),
            Direction::Backward => moves.until(now.saturating_sub(1)).last().map(|it| it.step),
        });
        match step {
            Ok(Some(step)) => {
                self.debugger.timeline.goto(step);
                self.report(Outcome::Arrived, step - 1);
            }
            Ok(None) => self.take(Ok("No more words move that way.".to_owned())),
            Err(error) => self.take(Err(error)),
        }
    }

    /// Tells of the last step of a move from `began`.
    fn report(&mut self, outcome: Outcome, began: u64) {
        let now = self.debugger.now();
        let mut text = String::new();
        let result = self.debugger.report(
            outcome,
            began.clamp(now.saturating_sub(1), now + 1),
            true,
            &mut text,
        );
        self.take(result.map(|()| text));
    }

    /// Sets a breakpoint at the PC, or deletes those that are there.
    pub fn toggle_breakpoint(&mut self) {
        let here = crate::points::Trigger::Arrival(self.debugger.pc());
        let set = self.debugger.points.iter().filter(|point| point.trigger == here);
        let numbers: Vec<String> = set.map(|point| point.number.to_string()).collect();
        match numbers.is_empty() {
            true => self.execute("break"),
            false => self.execute(&format!("delete {}", numbers.join(" "))),
        }
    }
}
