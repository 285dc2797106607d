//! The prompt, with its history and completion.

use std::cell::RefCell;

use anyhow::{Context as _, Result};
use halfword::debugger::Debugger;
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::DefaultHistory;
use rustyline::validate::Validator;
use rustyline::{Behavior, CompletionType, Config, Context, Editor, Helper};

use crate::{output, progress};

const PROMPT: &str = "(halfword) ";
const WELCOME: &str = "`help` lists the commands. Tab completes, Enter repeats, and Ctrl-D leaves.";

struct Completion<'a>(&'a RefCell<Debugger>);

impl Completer for Completion<'_> {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        at: usize,
        _: &Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let (start, mut choices) = self.0.borrow().complete(&line[..at]);
        // As in a shell, a finished command is ready for its arguments.
        if let ([command], true) = (&mut choices[..], line[..start].trim().is_empty()) {
            command.push(' ');
        }
        Ok((start, choices))
    }
}

impl Hinter for Completion<'_> {
    type Hint = String;
}

impl Highlighter for Completion<'_> {}
impl Validator for Completion<'_> {}
impl Helper for Completion<'_> {}

pub fn run(debugger: Debugger) -> Result<()> {
    let debugger = RefCell::new(debugger);
    let config = Config::builder().behavior(Behavior::PreferTerm).auto_add_history(true);
    let config = config.completion_type(CompletionType::List).max_history_size(1000)?.build();
    let mut editor: Editor<Completion, DefaultHistory> =
        Editor::with_config(config).context("cannot set up the terminal")?;
    editor.set_helper(Some(Completion(&debugger)));
    crate::signals::on_control_c(debugger.borrow().interrupt_flag())?;
    output::note(WELCOME);
    while !debugger.borrow().has_quit() {
        let pause = progress::pause();
        let typed = match editor.readline(PROMPT) {
            Ok(line) if line.trim().is_empty() => {
                debugger.borrow().repetition().unwrap_or_default().to_owned()
            }
            Ok(line) => line,
            Err(ReadlineError::Interrupted) => continue,
            Err(ReadlineError::Eof) => break,
            Err(error) => return Err(error).context("cannot read the terminal"),
        };
        drop(pause);
        // Pasted text may be several lines.
        for line in typed.lines() {
            match debugger.borrow_mut().execute(line) {
                Ok(answer) => output::print(answer)?,
                Err(error) => {
                    output::error(error);
                    break;
                }
            }
        }
    }
    Ok(())
}
