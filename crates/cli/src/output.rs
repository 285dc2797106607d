//! Standard output and standard error, as every command uses them.

use std::fmt::{self, Display};
use std::io::{self, ErrorKind, Write};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use serde::Serialize;

/// Headings and names.
pub const STRONG: Style = Style::new().bold();
/// A verdict that is good.
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
/// A verdict that is bad, or an error.
pub const BAD: Style = AnsiColor::Red.on_default().bold();

/// How a command ended, when its input was good. An `Err` beside it means exit 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Done and right: exit 0.
    Right,
    /// A mismatch, a guest fault or a step limit: exit 1.
    Wrong,
}

/// An error that is already laid out as rustc's are, and so needs no `error:` before it.
#[derive(Debug)]
pub struct Rendered(pub String);

impl Display for Rendered {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Rendered {}

/// Prints results. Styles are stripped off a terminal.
pub fn print(text: impl Display) -> Result<()> {
    to_stdout(&mut anstream::stdout().lock(), text.to_string().as_bytes())
}

/// Prints `value` as JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value)? + "\n")
}

/// Prints a line of progress or advice on standard error.
pub fn note(text: impl Display) {
    // There is nowhere to report a failure of standard error.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Prints `error: text` on standard error.
pub fn error(text: impl Display) {
    note(format_args!("{BAD}error{BAD:#}: {text}"));
}

/// Prints a file's content as it is.
pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    to_stdout(&mut io::stdout().lock(), bytes)
}

/// A reader that has gone away has all it wants, so the command carries on to its own exit code.
fn to_stdout(stream: &mut impl Write, bytes: &[u8]) -> Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}
