//! Standard output, standard error and output files, as every command uses them.

use std::fmt::{self, Display};
use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};
use anyhow::{Context, Result, ensure};
use serde::Serialize;

use crate::input::{self, is_standard_stream};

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

/// Refuses to lose a file that this command has read.
pub fn ensure_not_input(path: &Path) -> Result<()> {
    ensure!(!input::has_read(path), "cannot write {}: it is one of the inputs", path.display());
    Ok(())
}

/// Writes a file whole or not at all, and never over an input. `-` is standard output.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    ensure_not_input(path)?;
    update_file(path, bytes)
}

/// As [`write_file`], but the file may be an input, of which `bytes` are a new state.
pub fn update_file(path: &Path, bytes: &[u8]) -> Result<()> {
    if is_standard_stream(path) {
        return to_stdout(&mut io::stdout().lock(), bytes);
    }
    replace(path, bytes).with_context(|| format!("cannot write {}", path.display()))
}

/// A reader that has gone away has all it wants, so the command carries on to its own exit code.
fn to_stdout(stream: &mut impl Write, bytes: &[u8]) -> Result<()> {
    match stream.write_all(bytes).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        other => other.context("cannot write to standard output"),
    }
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|found| !found.is_file()) {
        // A device or a pipe must be written to, not replaced.
        return fs::write(path, bytes);
    }
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    let create = |name: &Path| fs::File::create_new(name);
    let mut draft = tempfile::Builder::new().make_in(folder.unwrap_or(Path::new(".")), create)?;
    draft.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.persist(&target).map(drop).map_err(|failed| failed.error)
}
