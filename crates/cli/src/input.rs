//! Reading files.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};
use halfword::text::decode;

/// The largest input: ten times a full heap with a comment on every line.
const MAX_FILE_BYTES: u64 = 128 << 20;

/// The real path of each file that has been read, so that no output takes an input's place.
static FILES_READ: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Whether this command has read the file at `path`, under any name.
pub fn has_read(path: &Path) -> bool {
    real_file(path).is_some_and(|real| FILES_READ.lock().is_ok_and(|files| files.contains(&real)))
}

/// Whether two paths name one file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    real_file(one).is_some_and(|one| Some(one) == real_file(other))
}

fn real_file(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|real| real.is_file() && !is_standard_stream(path))
}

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
    let bytes = read().with_context(|| format!("cannot read {name}"))?;
    let limit = MAX_FILE_BYTES >> 20;
    ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "{name} is over the limit of {limit} MB");
    if let Ok(mut files) = FILES_READ.lock() {
        files.extend(real_file(path));
    }
    Ok(bytes)
}

/// Reads a text file; see [`decode`].
pub fn read_text(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).with_context(|| format!("cannot read {}", name_of(path)))
}
