//! Line editing for a guest, and the ways to type ESC.

use anyhow::{Context, Result};
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use crate::output;

const ESCAPE: char = '\x1B';

/// DEC's terminals showed ESC so, and its manuals print it so.
const SHOWN_ESCAPE: char = '$';

pub enum Typed {
    Text(String),
    End,
}

pub struct Keyboard {
    editor: DefaultEditor,
}

impl Keyboard {
    pub fn new() -> Result<Keyboard> {
        let config =
            Config::builder().behavior(Behavior::PreferTerm).auto_add_history(true).build();
        let editor = DefaultEditor::with_config(config).context("cannot set up the terminal")?;
        Ok(Keyboard { editor })
    }

    /// Reads a line after `prompt`, which the guest has printed and the editor draws again.
    pub fn read(&mut self, prompt: &str) -> Result<Typed> {
        loop {
            match self.editor.readline(prompt) {
                Ok(line) => {
                    return Ok(Typed::Text(match line.strip_suffix(SHOWN_ESCAPE) {
                        Some(text) => format!("{text}{ESCAPE}"),
                        None => line + "\n",
                    }));
                }
                Err(ReadlineError::Interrupted) => output::note("(Ctrl-D leaves)"),
                Err(ReadlineError::Eof) => return Ok(Typed::End),
                Err(error) => return Err(error).context("cannot read the terminal"),
            }
        }
    }
}
