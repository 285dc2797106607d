//! The files that this command reads and writes, by their real paths. No file may be both,
//! whichever comes first, except a heap that is collected in place.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use same_file::{Handle, is_same_file};

struct Claims {
    inputs: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

fn claims() -> MutexGuard<'static, Claims> {
    static CLAIMS: Mutex<Claims> = Mutex::new(Claims { inputs: Vec::new(), outputs: Vec::new() });
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn real_file(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().filter(|real| real.is_file())
}

/// Notes that `path` is about to be read.
pub fn claim_input(path: &Path) -> Result<()> {
    let Some(real) = real_file(path) else { return Ok(()) };
    let mut claims = claims();
    ensure!(!claims.outputs.contains(&real), "it is one of the inputs");
    claims.inputs.push(real);
    Ok(())
}

pub(super) fn claim_output(real: PathBuf) -> Result<()> {
    let mut claims = claims();
    ensure!(!claims.inputs.contains(&real), "it is one of the inputs");
    ensure!(!claims.outputs.contains(&real), "another output goes there too");
    claims.outputs.push(real);
    Ok(())
}

/// Lets the output replace `heap`, of which it is a new state. Call it before reading `heap`.
pub fn allow_in_place(heap: Option<&Path>) {
    let real = heap.and_then(real_file);
    claims().outputs.retain(|output| Some(output) != real.as_ref());
}

/// Whether a guest must leave `path` alone.
pub fn is_input(path: &Path) -> bool {
    let is_same = |input: &PathBuf| is_same_file(input, path).unwrap_or(false);
    path.is_file() && (claims().inputs.iter().any(is_same) || is_open_as(path, Handle::stdin()))
}

/// Whether `stream` is open on `file`, which must not be a pipe, as opening one may block.
pub(super) fn is_open_as(file: &Path, stream: io::Result<Handle>) -> bool {
    stream.is_ok_and(|stream| Handle::from_path(file).is_ok_and(|file| file == stream))
}
