//! Standard output and standard error, as every command uses them.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result};
use halfword::text::{visible, visible_in_colour};
use serde::Serialize;

use crate::progress;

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

/// Whether an input has an ESC in it. Its colours could not be told from ours, so none are shown.
static HAS_SEEN_ESCAPE: AtomicBool = AtomicBool::new(false);

/// Takes note of text from outside, which a message may come to quote.
pub fn notice(text: &str) {
    HAS_SEEN_ESCAPE.fetch_or(text.contains('\x1B'), Relaxed);
}

/// All results and messages pass through this, so that no file can command the terminal.
fn harmless(text: impl Display) -> String {
    visible_in_colour(&text.to_string(), !HAS_SEEN_ESCAPE.load(Relaxed))
}

/// Prints results. Styles are stripped off a terminal.
pub fn print(text: impl Display) -> Result<()> {
    to_stdout(&mut anstream::stdout(), harmless(text).as_bytes())
}

/// Prints `value` as JSON.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    let mut json = serde_json::to_string_pretty(value)? + "\n";
    // JSON lets these controls stand unescaped.
    let last = if json.is_ascii() { '\x7F' } else { '\u{9F}' };
    for control in '\x7F'..=last {
        if json.contains(control) {
            json = json.replace(control, &format!("\\u{:04x}", u32::from(control)));
        }
    }
    print_bytes(json.as_bytes())
}

/// Prints a line of progress or advice on standard error.
pub fn note(text: impl Display) {
    let _pause = progress::pause();
    // There is nowhere to report a failure of standard error.
    let _ = writeln!(anstream::stderr(), "{}", harmless(text));
}

/// Prints `error: text` on standard error.
pub fn error(text: impl Display) {
    note(format_args!("{BAD}error{BAD:#}: {text}"));
}

/// Prints a file's content: as it is, unless to a terminal.
pub fn print_bytes(bytes: &[u8]) -> Result<()> {
    to_stdout(&mut io::stdout(), &fit_for(&io::stdout(), bytes))
}

/// A file's content as `stream` should get it.
pub fn fit_for<'a>(stream: &impl IsTerminal, bytes: &'a [u8]) -> Cow<'a, [u8]> {
    match stream.is_terminal() {
        true => visible(&String::from_utf8_lossy(bytes)).as_bytes().to_vec().into(),
        false => bytes.into(),
    }
}

/// A reader that has gone away has all it wants, so the command carries on to its own exit code.
fn to_stdout(stream: &mut impl Write, bytes: &[u8]) -> Result<()> {
    let _pause = progress::pause();
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}
