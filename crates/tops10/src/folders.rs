//! The host's side of the disk: the two folders that a guest can see, and nothing else.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use halfword_pdp10::Word;

/// The longest file that a guest may read or write: sixteen times its memory.
pub(crate) const MAX_FILE_WORDS: usize = 1 << 22;
const WORD_BYTES: usize = 5;

/// Why LOOKUP, ENTER or RENAME failed, with TOPS-10's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// Also given for a name that no file may have.
    NotFound = 0,
    Protected = 2,
    AlreadyExists = 4,
    NothingSelected = 5,
    Unreadable = 6,
}

/// The text of a SIXBIT word, without trailing blanks.
pub(crate) fn sixbit(word: Word) -> String {
    let characters =
        (0..6).rev().map(|nth| char::from((word.bits() >> (6 * nth)) as u8 % 64 + b' '));
    characters.collect::<String>().trim_end().to_owned()
}

/// `NAME.EXT` in upper case. It has no character that means anything in a host's path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FileName(String);

impl FileName {
    /// From the first two words of a LOOKUP block.
    pub fn from_sixbit(name: Word, extension: Word) -> Result<FileName, Refusal> {
        let (name, extension) = (sixbit(name), sixbit(extension.with_right(0)));
        let is_safe = |c: char| c.is_ascii_alphanumeric() || "$%#_-".contains(c);
        if name.is_empty() || !name.chars().chain(extension.chars()).all(is_safe) {
            return Err(Refusal::NotFound);
        }
        Ok(FileName(if extension.is_empty() { name } else { format!("{name}.{extension}") }))
    }
}

impl fmt::Display for FileName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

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

/// Where a guest's files are.
#[derive(Clone, Debug)]
pub struct Folders {
    library: Option<PathBuf>,
    work: PathBuf,
}

impl Folders {
    /// A guest may read and write the files in `work`, but not those in its subfolders.
    pub fn new(work: impl Into<PathBuf>) -> Folders {
        Folders { library: None, work: work.into() }
    }

    /// It may also read those in `library`, which is searched first for any device but DSK.
    #[must_use]
    pub fn with_library(self, library: impl Into<PathBuf>) -> Folders {
        Folders { library: Some(library.into()), ..self }
    }

    /// The file's path and bytes.
    pub(crate) fn read(
        &self,
        name: &FileName,
        library_first: bool,
    ) -> Result<(PathBuf, Vec<u8>), Refusal> {
        let mut order: Vec<&PathBuf> = self.all().collect();
        if library_first {
            order.reverse();
        }
        let path =
            order.iter().find_map(|folder| find(folder, &name.0)).ok_or(Refusal::NotFound)?;
        if !self.holds_target_of(&path) {
            return Err(Refusal::Protected);
        }
        let limit = MAX_FILE_WORDS * WORD_BYTES;
        let mut bytes = Vec::new();
        match File::open(&path).and_then(|file| file.take(limit as u64 + 1).read_to_end(&mut bytes))
        {
            Ok(length) if length <= limit => Ok((path, bytes)),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                Err(Refusal::Protected)
            }
            _ => Err(Refusal::Unreadable),
        }
    }

    fn all(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.work].into_iter().chain(&self.library)
    }

    /// A symbolic link must not lead the guest out of its folders.
    fn holds_target_of(&self, path: &Path) -> bool {
        let Ok(target) = path.canonicalize() else { return false };
        let mut folders = self.all().filter_map(|folder| folder.canonicalize().ok());
        folders.any(|folder| target.parent() == Some(&folder))
    }

    /// Where a new file called `name` will go. It takes the place of one that differs only in case.
    pub(crate) fn destination(&self, name: &FileName) -> Result<PathBuf, Refusal> {
        let existing =
            generations(&self.work, &name.0).filter(|found| found.0 == NO_GENERATION).max();
        let path = existing.map_or_else(|| self.work.join(&name.0), |(_, path)| path);
        let is_locked = |found: fs::Metadata| !found.is_file() || found.permissions().readonly();
        if fs::metadata(&path).is_ok_and(is_locked) || tempfile::tempfile_in(&self.work).is_err() {
            return Err(Refusal::Protected);
        }
        Ok(path)
    }

    /// Writes the file at a [`Folders::destination`] whole or not at all.
    pub(crate) fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        let mut draft =
            tempfile::Builder::new().make_in(&self.work, |name| File::create_new(name))?;
        draft.write_all(bytes)?;
        if let Ok(existing) = fs::metadata(path) {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.persist(path).map(drop).map_err(|failed| failed.error)
    }

    /// Gives a file of the work folder another name, and says where it now is.
    pub(crate) fn rename(&self, path: &Path, name: &FileName) -> Result<PathBuf, Refusal> {
        self.check_changeable(path)?;
        match find(&self.work, &name.0) {
            Some(existing) if existing == path => Ok(existing),
            Some(_) => Err(Refusal::AlreadyExists),
            None => {
                let destination = self.destination(name)?;
                fs::rename(path, &destination).map_err(|_| Refusal::Protected)?;
                Ok(destination)
            }
        }
    }

    /// Deletes a file of the work folder.
    pub(crate) fn delete(&self, path: &Path) -> Result<(), Refusal> {
        self.check_changeable(path)?;
        fs::remove_file(path).map_err(|_| Refusal::Protected)
    }

    fn check_changeable(&self, path: &Path) -> Result<(), Refusal> {
        let is_writable = fs::metadata(path).is_ok_and(|found| !found.permissions().readonly());
        let is_allowed = is_writable && path.parent() == Some(&self.work);
        is_allowed.then_some(()).ok_or(Refusal::Protected)
    }
}
