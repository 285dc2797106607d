//! Reading files.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use halfword::text::decode_owned;

use crate::destination::claims;
use crate::{output, progress};

/// The largest input: ten times a full heap with a comment on every line.
pub const MAX_FILE_BYTES: u64 = 128 << 20;

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

/// The name of `path` for messages.
pub fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a whole file. `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let _waiting = is_standard_stream(path).then(progress::pause);
    let read = || -> io::Result<Vec<u8>> {
        let source: Box<dyn Read> = if is_standard_stream(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let mut bytes = Vec::new();
        source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let name = name_of(path);
    if !is_standard_stream(path) {
        claims::claim_input(path).with_context(|| format!("cannot write {name}"))?;
    }
    let bytes = read().with_context(|| format!("cannot read {name}"))?;
    let limit = MAX_FILE_BYTES >> 20;
    ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "{name} is over the limit of {limit} MB");
    Ok(bytes)
}

/// Reads a text file; see [`decode_owned`].
pub fn read_text(path: &Path) -> Result<String> {
    let text = decode_owned(read_bytes(path)?).inspect(|text| output::notice(text));
    text.with_context(|| format!("cannot read {}", name_of(path)))
}
