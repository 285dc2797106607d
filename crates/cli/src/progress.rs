//! Shows on a terminal that a long job is going on.
//!
//! Any command that has been silent for a second gets a line on standard error, with no help from
//! the command. One that can say how far it has come does so through [`showing`] or [`tell`].

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};
use std::{panic, thread};

use halfword::lab::{Progress, Watcher};
use halfword::text::count;
use indicatif::{ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);
const PATIENCE: Duration = Duration::from_secs(1);

struct State {
    line: Option<ProgressBar>,
    /// When the command was first seen to be silent.
    silent_since: Option<Instant>,
    pauses: usize,
    /// Whether a guest has printed half a line, which ours would overwrite.
    is_line_open: bool,
    /// Runs done, and runs in all.
    runs: Option<(u64, u64)>,
    detail: String,
}

static STATE: Mutex<State> = Mutex::new(State {
    line: None,
    silent_since: None,
    pauses: 0,
    is_line_open: false,
    runs: None,
    detail: String::new(),
});

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Begins to watch for silence.
pub fn watch() {
    let tick_on = || {
        loop {
            thread::sleep(TICK);
            state().tick();
        }
    };
    if io::stderr().is_terminal() {
        // The work can do without a display.
        let _ = thread::Builder::new().spawn(tick_on);
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            // The display must not overwrite the message. The thread that panics may hold the lock.
            if let Ok(mut state) = STATE.try_lock() {
                state.pause();
            }
            report(panic);
        }));
    }
}

impl State {
    fn pause(&mut self) {
        self.pauses += 1;
        (self.silent_since, self.is_line_open) = (None, false);
        if let Some(line) = self.line.take() {
            line.finish_and_clear();
        }
    }

    fn tick(&mut self) {
        if self.pauses > 0 || self.is_line_open {
            return;
        }
        let silence = self.silent_since.get_or_insert_with(Instant::now).elapsed();
        if silence < PATIENCE {
            return;
        }
        let template = match self.runs {
            Some(_) => "{bar:30} {pos}/{len} runs{msg}, {elapsed}",
            None => "{spinner} working{msg}, {elapsed}",
        };
        let line = self.line.get_or_insert_with(|| ProgressBar::no_length().with_elapsed(silence));
        line.set_style(ProgressStyle::with_template(template).expect("it is well formed"));
        let (done, total) = self.runs.unwrap_or_default();
        line.update(|bar| {
            bar.set_len(total);
            bar.set_pos(done);
        });
        line.set_message(self.detail.clone());
    }
}

/// While this lives, the terminal is its holder's, to print on or to read from.
pub struct Pause(());

pub fn pause() -> Pause {
    state().pause();
    Pause(())
}

impl Pause {
    /// Keeps the display away until the next pause, as the cursor is in the middle of a line.
    pub fn leave_line_open(&self) {
        state().is_line_open = true;
    }
}

impl Drop for Pause {
    fn drop(&mut self) {
        state().pauses -= 1;
    }
}

/// Says how many of something have been done, such as `instructions`.
pub fn tell(done: u64, what: &str) {
    state().detail = format!(", {} {what}", count(done));
}

/// Does `work`, which tells of its runs.
pub fn showing<R>(work: impl FnOnce(Watcher) -> R) -> R {
    let result = work(&|Progress { done, total, collections, .. }| {
        state().runs = Some((done, total));
        if collections > 0 {
            tell(collections, "collections");
        }
    });
    let mut state = state();
    (state.runs, state.detail) = (None, String::new());
    result
}
