//! The files that this command reads and writes. No file may be both, whichever comes first.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};

/// What all the names of one file share.
#[derive(PartialEq)]
pub enum Identity {
    /// A device and an inode.
    #[cfg(unix)]
    Node(u64, u64),
    /// The real path, of a file that does not exist yet or on a system with no inodes.
    Path(PathBuf),
    StandardOutput,
}

#[cfg(unix)]
impl Identity {
    pub fn of(path: &Path) -> Option<Identity> {
        Identity::of_metadata(path.metadata().ok()?)
    }

    pub fn of_standard_output() -> Option<Identity> {
        Identity::of_stream(std::io::stdout())
    }

    fn of_standard_input() -> Option<Identity> {
        Identity::of_stream(std::io::stdin())
    }

    fn of_stream(stream: impl std::os::fd::AsFd) -> Option<Identity> {
        let file = std::fs::File::from(stream.as_fd().try_clone_to_owned().ok()?);
        Identity::of_metadata(file.metadata().ok()?)
    }

    /// A terminal or /dev/null has none, as any number may share it.
    fn of_metadata(found: std::fs::Metadata) -> Option<Identity> {
        use std::os::unix::fs::{FileTypeExt, MetadataExt};
        (!found.file_type().is_char_device()).then(|| Identity::Node(found.dev(), found.ino()))
    }
}

#[cfg(not(unix))]
impl Identity {
    pub fn of(path: &Path) -> Option<Identity> {
        path.canonicalize().ok().map(Identity::Path)
    }

    pub fn of_standard_output() -> Option<Identity> {
        None
    }

    fn of_standard_input() -> Option<Identity> {
        None
    }
}

#[derive(PartialEq)]
enum Use {
    Input,
    Output,
    /// A marked heap, which may be collected in place.
    Update,
}

fn claims() -> MutexGuard<'static, Vec<(Identity, Use)>> {
    static CLAIMS: Mutex<Vec<(Identity, Use)>> = Mutex::new(Vec::new());
    CLAIMS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes that `path` is about to be read.
pub fn claim_input(path: &Path) -> Result<()> {
    let Some(identity) = Identity::of(path) else { return Ok(()) };
    let mut claims = claims();
    let is_output = claims.iter().any(|claim| claim.0 == identity && claim.1 == Use::Output);
    ensure!(!is_output, "it is one of the inputs, so no output may replace it");
    claims.push((identity, Use::Input));
    Ok(())
}

/// Whether a guest must leave `path` alone.
pub fn is_input(path: &Path) -> bool {
    ensure_not_input(path).is_err()
}

pub(super) fn ensure_not_input(path: &Path) -> Result<()> {
    let Some(identity) = Identity::of(path) else { return Ok(()) };
    ensure!(Identity::of_standard_input().as_ref() != Some(&identity), "it is the standard input");
    ensure!(!claims().contains(&(identity, Use::Input)), "it is one of the inputs");
    Ok(())
}

pub(super) fn claim_output(identity: Identity, in_place: bool) -> Result<()> {
    let mut claims = claims();
    ensure!(claims.iter().all(|claim| claim.0 != identity), "another output goes there too");
    claims.push((identity, if in_place { Use::Update } else { Use::Output }));
    Ok(())
}
