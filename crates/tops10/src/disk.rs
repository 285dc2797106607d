//! What the monitor asks of whatever keeps a guest's files.

use std::collections::BTreeSet;
use std::panic::RefUnwindSafe;
use std::{fmt, io};

use halfword_pdp10::Word;
use halfword_pdp10::files::Packing;

/// Words in a disk block, and so in a disk's buffer.
pub(crate) const BLOCK_WORDS: usize = 128;

/// Keeps a guest's files, in two folders.
///
/// A name is `NAME` or `NAME.EXT` in upper case, and has no character that means anything in a
/// path. The guest is told an error's kind if that is `NotFound`, `AlreadyExists` or
/// `PermissionDenied`. Text that a guest writes has CR LF at the end of each line.
pub trait Disk: fmt::Debug + Send + Sync + RefUnwindSafe {
    /// A file's bytes, up to `limit` of them.
    fn read(&self, folder: Folder, name: &str, limit: usize) -> io::Result<Vec<u8>>;

    /// The names of a folder's files, in any order. Those that a guest cannot have are passed over.
    fn list(&self, _folder: Folder) -> Vec<String> {
        Vec::new()
    }

    /// Whether [`Disk::write`] can be expected to succeed. It changes nothing.
    fn is_writable(&self, name: &str) -> bool;

    /// Makes or replaces a file of the work folder, whole or not at all.
    fn write(&self, name: &str, bytes: &[u8]) -> io::Result<()>;

    /// Gives a file of the work folder a name that no other has.
    fn rename(&self, name: &str, new_name: &str) -> io::Result<()>;

    /// Deletes a file of the work folder.
    fn delete(&self, name: &str) -> io::Result<()>;
}

/// One of a [`Disk`]'s folders.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Folder {
    /// The one that a guest may change.
    Work,
    /// The one that it may only read.
    Library,
}

/// The longest file that a guest may read or write: sixteen times its memory.
pub(crate) const MAX_FILE_WORDS: usize = 1 << 22;
/// The same in bytes, at five to a word.
const MAX_FILE_BYTES: usize = MAX_FILE_WORDS * 5;

/// Why LOOKUP, ENTER, RENAME or GETSEG failed, with TOPS-10's code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    /// Also given for a name that no file may have.
    NotFound = 0,
    Protected = 2,
    BeingModified = 3,
    AlreadyExists = 4,
    OutOfSequence = 5,
    Unreadable = 6,
    NotAProgram = 7,
    NoSuchDevice = 0o12,
    CannotUpdate = 0o30,
    Overlap = 0o31,
}

impl From<io::Error> for Refusal {
    fn from(error: io::Error) -> Refusal {
        match error.kind() {
            io::ErrorKind::NotFound => Refusal::NotFound,
            io::ErrorKind::AlreadyExists => Refusal::AlreadyExists,
            io::ErrorKind::PermissionDenied | io::ErrorKind::ReadOnlyFilesystem => {
                Refusal::Protected
            }
            _ => Refusal::Unreadable,
        }
    }
}

/// `NAME.EXT` in upper case. It has no character that means anything in a host's path.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FileName(pub String);

impl FileName {
    /// From the first two words of a LOOKUP block.
    pub fn from_sixbit(name: Word, extension: Word) -> Result<FileName, Refusal> {
        let [name, extension] =
            [name, extension.with_right(0)].map(|word| word.sixbit().trim_end().to_owned());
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

/// The bytes of the file `name`, and the folder that had it.
pub(crate) fn search(
    disk: &dyn Disk,
    name: &FileName,
    library_first: bool,
) -> Result<(Folder, Vec<u8>), Refusal> {
    let mut order = [Folder::Work, Folder::Library];
    if library_first {
        order.reverse();
    }
    for folder in order {
        match disk.read(folder, &name.0, MAX_FILE_BYTES + 1).map_err(Refusal::from) {
            Ok(bytes) if bytes.len() > MAX_FILE_BYTES => return Err(Refusal::Unreadable),
            Err(Refusal::NotFound) => {}
            found => return found.map(|bytes| (folder, bytes)),
        }
    }
    Err(Refusal::NotFound)
}

/// The bytes of a folder as a directory file: the name and the extension of each of its files.
pub(crate) fn listing(disk: &dyn Disk, folder: Folder) -> Vec<u8> {
    let entry = |found: String| {
        let (name, extension) = found.split_once('.').unwrap_or((&found, ""));
        let [name, extension] = [name, extension].map(sixbit);
        (FileName::from_sixbit(name, extension).ok()?.0 == found).then_some([name, extension])
    };
    let names = BTreeSet::from_iter(disk.list(folder));
    Packing::Ascii.pack(&Vec::from_iter(names.into_iter().filter_map(entry).flatten()))
}

/// The first six characters of `text`, which is in upper case.
pub(crate) fn sixbit(text: &str) -> Word {
    let codes = text.bytes().map(|byte| u64::from(byte.wrapping_sub(b' ') & 0o77));
    Word::new(codes.zip([30, 24, 18, 12, 6, 0]).map(|(code, shift)| code << shift).sum())
}
