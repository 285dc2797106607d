//! Commands from a file or a pipe.

use std::io::{self, BufRead, Read};
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use halfword::debugger::Debugger;

use crate::{input, output};

/// A pipe is read in pieces of at most this size, unless it is in UTF-16.
const MAX_PIECE_BYTES: u64 = 128 << 20;

/// Runs commands until they end, one fails, or one quits.
pub fn run(debugger: &mut Debugger, path: &Path) -> Result<()> {
    let name = input::name_of(path);
    let mut number = 0;
    let mut run_text = |text: &str| -> Result<bool> {
        for line in text.lines() {
            number += 1;
            ensure!(
                !line.contains("\x1B["),
                "{name}:{number}: this holds a terminal's colour codes; save it as plain text"
            );
            let answer =
                debugger.execute(&line.replace(['\x0C', halfword::text::END_OF_FILE], " "));
            output::print(answer.map_err(|error| anyhow!("{name}:{number}: {error}"))?)?;
            if debugger.has_quit() {
                return Ok(false);
            }
        }
        Ok(true)
    };
    let cannot_read = || format!("cannot read {name}");
    if !input::is_standard_stream(path) || is_utf16().with_context(cannot_read)? {
        return run_text(&input::read_text(path)?).map(drop);
    }
    // A line at a time, so that a program at the other end of two pipes can hold a conversation.
    loop {
        let mut bytes = Vec::new();
        let mut stdin = io::stdin().lock().take(MAX_PIECE_BYTES);
        stdin.read_until(b'\n', &mut bytes).with_context(cannot_read)?;
        let text = halfword::text::decode(&bytes).with_context(cannot_read)?;
        ensure!(stdin.limit() > 0, "{name} has a line of over 128 MB");
        if bytes.is_empty() || !run_text(&text)? {
            return Ok(());
        }
    }
}

fn is_utf16() -> io::Result<bool> {
    let mut stdin = io::stdin().lock();
    Ok(halfword::text::is_utf16(stdin.fill_buf()?))
}
