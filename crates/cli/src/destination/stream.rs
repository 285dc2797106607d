//! Outputs that are written to, and not replaced: descriptors, devices and pipes.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::Result;
use same_file::Handle;

use super::{backup, claims, folder_of, links_from};
use crate::{input, output, progress, signals};

#[derive(Clone, Copy, PartialEq)]
pub enum Stream {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a descriptor that the shell opened with `>>`.
    Appended,
    /// Any other descriptor of a file. It is emptied first, as the shell's `>` would do.
    Rewritten,
}

impl Stream {
    pub fn at(path: &Path) -> Option<Stream> {
        if input::is_standard_stream(path) {
            return Some(Stream::StandardOutput);
        }
        let found = fs::metadata(path).ok().filter(|found| !found.is_dir())?;
        let is_file_of = |handle| found.is_file() && claims::is_open_as(path, handle);
        match descriptor(path) {
            Some(1) => Some(Stream::StandardOutput),
            Some(2) => Some(Stream::StandardError),
            _ if !found.is_file() => Some(Stream::Appended),
            _ if is_file_of(Handle::stdout()) => Some(Stream::StandardOutput),
            _ if is_file_of(Handle::stderr()) => Some(Stream::StandardError),
            Some(number) if appends(number) => Some(Stream::Appended),
            Some(_) => Some(Stream::Rewritten),
            None => None,
        }
    }

    pub fn write(self, path: &Path, bytes: &[u8]) -> Result<()> {
        match self {
            Stream::StandardOutput => output::print_bytes(bytes),
            Stream::StandardError => send(io::stderr(), bytes),
            Stream::Appended => send(File::options().append(true).open(path)?, bytes),
            Stream::Rewritten => {
                let _hold = signals::Hold::begin();
                // A file that has been deleted has no name to keep a backup under.
                if let Ok(name) = path.canonicalize() {
                    backup::keep_if_in_doubt(&name, bytes, |old, to| fs::copy(old, to).map(drop))?;
                    backup::stamp(&name, bytes);
                }
                send(File::create(path)?, bytes)
            }
        }
    }
}

fn send(mut stream: impl Write + io::IsTerminal, bytes: &[u8]) -> Result<()> {
    let _pause = progress::pause();
    let bytes = output::fit_for(&stream, bytes);
    Ok(stream.write_all(&bytes)?)
}

/// The descriptor that `path` names, as /dev/fd/3 and /dev/stderr do.
fn descriptor(path: &Path) -> Option<i32> {
    let descriptors = Path::new("/dev/fd").canonicalize().ok()?;
    let name = links_from(path)
        .find(|name| folder_of(name).canonicalize().is_ok_and(|it| it == descriptors))?;
    name.file_name()?.to_str()?.parse().ok()
}

#[cfg(unix)]
#[allow(unsafe_code)]
fn appends(descriptor: i32) -> bool {
    // SAFETY: F_GETFL takes no pointer and changes nothing. No safe call takes a bare number.
    unsafe { libc::fcntl(descriptor, libc::F_GETFL) & libc::O_APPEND != 0 }
}

#[cfg(not(unix))]
fn appends(_: i32) -> bool {
    false
}
