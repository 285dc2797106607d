//! Replacing a file whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{folder_of, shown};
use crate::output;

/// A temporary file that is to take another's name. Signals must be held while it lasts.
pub struct Draft {
    file: NamedTempFile,
    target: PathBuf,
    /// What writing in place would have kept, and replacing cannot.
    losses: Vec<&'static str>,
}

impl Draft {
    pub fn new(target: &Path, bytes: &[u8]) -> io::Result<Draft> {
        let create = |name: &Path| File::create_new(name);
        let mut file = tempfile::Builder::new().make_in(folder_of(target), create)?;
        let old = fs::metadata(target).ok();
        let losses =
            old.as_ref().map(|old| inherit(file.as_file(), target, old)).unwrap_or_default();
        file.as_file_mut().write_all(bytes)?;
        if old.is_some() {
            // Otherwise a crash could leave neither the old content nor the new.
            file.as_file().sync_all()?;
        }
        Ok(Draft { file, target: target.to_owned(), losses })
    }

    pub fn path(&self) -> &Path {
        self.file.path()
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn commit(self) -> io::Result<()> {
        self.file.persist(&self.target).map_err(|failed| failed.error)?;
        for loss in self.losses {
            output::note(format_args!("warning: {} is a new file: {loss}", shown(&self.target)));
        }
        Ok(())
    }
}

/// Gives `new` the owner, group, permissions and attributes of the `old` file at `path`, but not its
/// right to run as another user. Says what could not be kept.
#[cfg(unix)]
fn inherit(new: &File, path: &Path, old: &Metadata) -> Vec<&'static str> {
    use std::ffi::OsString;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use xattr::FileExt;

    use super::backup;

    let permissions = fs::Permissions::from_mode(old.mode() & 0o777);
    // An access list is among the attributes. The checksum is of the old bytes.
    let is_lasting = |name: &OsString| name != backup::STAMP && name != "security.capability";
    let copy = |name| xattr::get(path, &name)?.map_or(Ok(()), |value| new.set_xattr(&name, &value));
    let mut names = xattr::list(path).into_iter().flatten().filter(is_lasting);
    let outcomes = [
        (old.nlink() == 1, "its other hard links keep the old content"),
        (fchown(new, None, Some(old.gid())).is_ok(), "its group has changed"),
        (new.set_permissions(permissions).is_ok(), "its permissions have changed"),
        (names.try_for_each(copy).is_ok(), "its access list or other attributes have changed"),
        (fchown(new, Some(old.uid()), None).is_ok(), "its owner has changed"),
    ];
    outcomes.into_iter().filter_map(|(is_kept, loss)| (!is_kept).then_some(loss)).collect()
}

#[cfg(not(unix))]
fn inherit(_: &File, _: &Path, _: &Metadata) -> Vec<&'static str> {
    Vec::new()
}
