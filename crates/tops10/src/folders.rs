//! The host's side of the disk: the two folders that a guest can see, and nothing else.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use crate::{Disk, Folder};

/// The file in `folder` that is called `name` in either case, or else the highest generation of
/// it: archives of TOPS-20 disks have names such as `lib.bin.3`.
pub(crate) fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    generations(folder, name).max().map(|(_, path)| path)
}

const NO_GENERATION: u64 = u64::MAX;

fn generations(folder: &Path, name: &str) -> impl Iterator<Item = (u64, PathBuf)> {
    let wanted = name.to_ascii_uppercase();
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(move |entry| {
        let found = entry.file_name().to_str()?.to_ascii_uppercase();
        let generation = match found.strip_prefix(&wanted)? {
            "" => NO_GENERATION,
            // Without an extension, `NAME.1` would be another file, and TOPS-20 writes `NAME..1`.
            suffix => {
                let dots = if wanted.contains('.') { "." } else { ".." };
                suffix.strip_prefix(dots)?.parse::<u32>().ok()?.into()
            }
        };
        entry.path().is_file().then(|| (generation, entry.path()))
    })
}

/// Writes a file whole or not at all.
fn save(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(bytes)?;
    if let Ok(existing) = fs::metadata(path) {
        draft.as_file().set_permissions(existing.permissions())?;
        draft.as_file().sync_all()?;
    }
    draft.persist(path).map(drop).map_err(|failed| failed.error)
}

/// A [`Disk`] of the host's own folders.
#[derive(Clone, Debug)]
pub struct Folders {
    library: Option<PathBuf>,
    work: PathBuf,
    is_protected: fn(&Path) -> bool,
    save: fn(&Path, &[u8]) -> io::Result<()>,
}

impl Folders {
    /// A guest may read and write the files in `work`, but not those in its subfolders.
    pub fn new(work: impl Into<PathBuf>) -> Folders {
        Folders { library: None, work: work.into(), is_protected: |_| false, save }
    }

    /// It may also read those in `library`, which is searched first for any device but DSK.
    #[must_use]
    pub fn with_library(self, library: impl Into<PathBuf>) -> Folders {
        Folders { library: Some(library.into()), ..self }
    }

    /// It may not replace, update, rename or delete a file for which `is_protected` holds.
    #[must_use]
    pub fn protecting(self, is_protected: fn(&Path) -> bool) -> Folders {
        Folders { is_protected, ..self }
    }

    /// Files are written by `save`. The command's own knows of signals, which a library must not.
    #[doc(hidden)]
    #[must_use]
    pub fn saving_with(self, save: fn(&Path, &[u8]) -> io::Result<()>) -> Folders {
        Folders { save, ..self }
    }

    /// The file that a guest would find for `path`: in either case, or of the highest generation.
    pub fn find(path: &Path) -> Option<PathBuf> {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let found = || find(folder.unwrap_or(Path::new(".")), path.file_name()?.to_str()?);
        if path.is_file() { Some(path.to_owned()) } else { found() }
    }

    fn is_locked(&self, path: &Path) -> bool {
        let is_locked = |found: fs::Metadata| !found.is_file() || found.permissions().readonly();
        fs::metadata(path).is_ok_and(is_locked) || (self.is_protected)(path)
    }

    fn path_of(&self, folder: Folder) -> Option<&PathBuf> {
        if folder == Folder::Work { Some(&self.work) } else { self.library.as_ref() }
    }

    /// A symbolic link must not lead the guest out of its folders.
    fn holds_target_of(&self, path: &Path) -> bool {
        let Ok(target) = path.canonicalize() else { return false };
        let folders = [&self.work].into_iter().chain(&self.library);
        folders
            .filter_map(|folder| folder.canonicalize().ok())
            .any(|folder| target.parent() == Some(&folder))
    }

    /// Where a new file called `name` will go. It takes the place of one that differs only in case.
    fn destination(&self, name: &str) -> PathBuf {
        let existing = generations(&self.work, name).filter(|found| found.0 == NO_GENERATION).max();
        existing.map_or_else(|| self.work.join(name), |(_, path)| path)
    }

    /// The file `name` of the work folder, if it may be renamed or deleted.
    fn changeable(&self, name: &str) -> io::Result<PathBuf> {
        let found = find(&self.work, name).filter(|path| !self.is_locked(path));
        Ok(found.ok_or(ErrorKind::PermissionDenied)?)
    }
}

impl Disk for Folders {
    fn read(&self, folder: Folder, name: &str, limit: usize) -> io::Result<Vec<u8>> {
        let path = self
            .path_of(folder)
            .and_then(|folder| find(folder, name))
            .ok_or(ErrorKind::NotFound)?;
        if !self.holds_target_of(&path) {
            return Err(ErrorKind::PermissionDenied.into());
        }
        let mut bytes = Vec::new();
        File::open(&path)?.take(limit as u64).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn list(&self, folder: Folder) -> Vec<String> {
        let entries = self.path_of(folder).into_iter().flat_map(fs::read_dir).flatten().flatten();
        let files = entries.filter(|entry| entry.path().is_file());
        let name = |found: String| match found.rsplit_once('.') {
            Some((name, generation)) if name.contains('.') && generation.parse::<u32>().is_ok() => {
                name.trim_end_matches('.').to_owned()
            }
            _ => found,
        };
        files.map(|file| name(file.file_name().to_string_lossy().to_ascii_uppercase())).collect()
    }

    fn is_writable(&self, name: &str) -> bool {
        !self.is_locked(&self.destination(name)) && tempfile::tempfile_in(&self.work).is_ok()
    }

    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()> {
        (self.save)(&self.destination(name), bytes)
    }

    fn rename(&self, name: &str, new_name: &str) -> io::Result<()> {
        let path = self.changeable(name)?;
        match find(&self.work, new_name) {
            Some(existing) if existing == path => Ok(()),
            Some(_) => Err(ErrorKind::AlreadyExists.into()),
            None if self.is_writable(new_name) => fs::rename(path, self.destination(new_name)),
            None => Err(ErrorKind::PermissionDenied.into()),
        }
    }

    fn delete(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.changeable(name)?)
    }
}
