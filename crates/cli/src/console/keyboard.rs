//! Line editing for a guest, and the ways to type ESC.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use rustyline::error::ReadlineError;
use rustyline::{
    Behavior, Cmd, ConditionalEventHandler, Config, DefaultEditor, Event, EventContext,
    EventHandler, KeyCode, KeyEvent, Modifiers, RepeatCount,
};

use crate::output;

const ESCAPE: &str = "\x1B";

/// DEC's terminals showed ESC so, and its manuals print it so.
const SHOWN_ESCAPE: char = '$';

/// An ESC that nothing follows for this long is the key, not the start of an arrow's sequence.
const ESCAPE_MILLISECONDS: u16 = 30;

pub enum Typed {
    Text(String),
    End,
}

pub struct Keyboard {
    editor: DefaultEditor,
    ended_by_escape: Arc<AtomicBool>,
}

/// Ends the line at once, as ESC did under TOPS-10.
struct EscapeKey(Arc<AtomicBool>);

impl ConditionalEventHandler for EscapeKey {
    fn handle(&self, _: &Event, _: RepeatCount, _: bool, _: &EventContext) -> Option<Cmd> {
        self.0.store(true, Ordering::Relaxed);
        Some(Cmd::AcceptLine)
    }
}

impl Keyboard {
    pub fn new() -> Result<Keyboard> {
        let config = Config::builder().behavior(Behavior::PreferTerm);
        let config = config.keyseq_timeout(Some(ESCAPE_MILLISECONDS)).build();
        let mut editor =
            DefaultEditor::with_config(config).context("cannot set up the terminal")?;
        let ended_by_escape = Arc::default();
        let handler = EventHandler::Conditional(Box::new(EscapeKey(Arc::clone(&ended_by_escape))));
        editor.bind_sequence(KeyEvent(KeyCode::Esc, Modifiers::NONE), handler);
        Ok(Keyboard { editor, ended_by_escape })
    }

    /// Reads a line after `prompt`, which the guest has printed and the editor draws again.
    pub fn read(&mut self, prompt: &str) -> Result<Typed> {
        let mut line = loop {
            match self.editor.readline(prompt) {
                Ok(line) => break line,
                Err(ReadlineError::Interrupted) => output::note("(Ctrl-D leaves)"),
                Err(ReadlineError::Eof) => return Ok(Typed::End),
                Err(error) => return Err(error).context("cannot read the terminal"),
            }
        };
        if self.ended_by_escape.swap(false, Ordering::Relaxed) {
            line.push(SHOWN_ESCAPE);
        }
        self.editor.add_history_entry(&line)?;
        let text = line.trim_end_matches(SHOWN_ESCAPE);
        Ok(Typed::Text(match line.len() - text.len() {
            0 => format!("{text}\n"),
            escapes => format!("{text}{}", ESCAPE.repeat(escapes)),
        }))
    }
}
