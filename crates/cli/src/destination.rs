//! The one gate for output: only a [`Destination`] can write a file. See docs/files.md.
//!
//! A flag that names an output is parsed by [`file`] or [`folder`], so its place has been checked
//! before the command starts:
//!
//! ```text
//! #[arg(short, long, value_parser = destination::file())]
//! output: Option<Destination>,
//! ```

mod backup;
pub mod claims;
mod draft;
mod stream;

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::iter;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::TypedValueParser;

use self::draft::Draft;
use self::stream::Stream;
use crate::{input, signals};

/// A place that has been checked, and may be written.
#[derive(Clone)]
pub struct Destination {
    path: PathBuf,
    /// `None` for a file that is replaced.
    stream: Option<Stream>,
}

/// The parser of a flag that names a file to write. `-` is standard output.
pub fn file() -> impl TypedValueParser<Value = Destination> {
    Checked(Destination::check)
}

/// The parser of a flag that names a folder to write in, which need not exist yet.
pub fn folder() -> impl TypedValueParser<Value = Folder> {
    Checked(|path: &Path| {
        let mut ancestors = path.ancestors();
        let existing = ancestors.find(|it| it.symlink_metadata().is_ok()).unwrap_or(Path::new("."));
        try_folder(existing).with_context(|| format!("cannot write in {}", path.display()))?;
        Ok(Folder(path.to_owned()))
    })
}

impl Destination {
    /// Checks a name that no flag gave, such as a default. Call it before the work.
    pub fn check(path: &Path) -> Result<Destination> {
        let stream = Stream::at(path);
        let claim = || match stream {
            None => claims::claim_output(target_of(path)?),
            Some(_) if input::is_standard_stream(path) => claims::claim_output(path.to_owned()),
            Some(_) => Ok(()),
        };
        claim().with_context(|| format!("cannot write {}", path.display()))?;
        Ok(Destination { path: path.to_owned(), stream })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is standard output, by any name.
    pub fn is_standard_output(&self) -> bool {
        self.stream == Some(Stream::StandardOutput)
    }

    /// Whether it is `-`, which asks to have standard output to itself.
    pub fn is_dash(&self) -> bool {
        input::is_standard_stream(&self.path)
    }

    /// Writes a file whole or not at all.
    pub fn write(&self, bytes: impl AsRef<[u8]>) -> Result<()> {
        write_together(&[(self, bytes)])
    }
}

/// Replaces no file until every output has been written.
pub fn write_together(outputs: &[(&Destination, impl AsRef<[u8]>)]) -> Result<()> {
    let failed = |place: &Destination| format!("cannot write {place}");
    // A stream may block, so it goes before signals are held.
    let mut files = Vec::new();
    for &(place, ref bytes) in outputs {
        match place.stream {
            Some(it) => it.write(&place.path, bytes.as_ref()).with_context(|| failed(place))?,
            None => files.push((place, bytes.as_ref())),
        }
    }
    let hold = signals::Hold::begin();
    let mut drafts = Vec::new();
    for (place, bytes) in files {
        // The place may have changed while the work went on.
        let draft = target_of(&place.path).and_then(|target| Ok(Draft::new(&target, bytes)?));
        let draft = draft.with_context(|| failed(place))?;
        backup::stamp(draft.path(), bytes);
        drafts.push((place, bytes, draft));
    }
    ensure!(!hold.is_interrupted(), "interrupted");
    for (place, bytes, draft) in drafts {
        backup::keep_if_in_doubt(draft.target(), bytes, |old, backup| fs::rename(old, backup))
            .and_then(|()| Ok(draft.commit()?))
            .with_context(|| failed(place))?;
    }
    Ok(())
}

/// Saves a file that a guest has closed. The guest chose to supersede any old one, so no backup
/// is made; and the new one is not stamped, as it may hold what a person typed to the guest.
pub fn write_for_guest(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let _hold = signals::Hold::begin();
    Draft::new(path, bytes)?.commit()
}

impl Display for Destination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.display().fmt(f)
    }
}

/// A folder that has been checked.
#[derive(Clone)]
pub struct Folder(PathBuf);

impl Folder {
    /// Makes the folder, if need be.
    pub fn open(&self) -> Result<&Path> {
        fs::create_dir_all(&self.0).with_context(|| format!("cannot make {}", self.0.display()))?;
        Ok(&self.0)
    }
}

/// The real path of the file that `path` leads to, if that can be made or replaced.
fn target_of(path: &Path) -> Result<PathBuf> {
    match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {}
        found => {
            let found = found?;
            ensure!(!found.is_dir(), "it is a folder");
            // The system would let root write it, and let anyone rename another file over it.
            let opened = File::options().write(true).open(path);
            let is_denied = opened.is_err_and(|it| it.kind() == ErrorKind::PermissionDenied);
            let is_read_only = is_denied || found.permissions().readonly();
            ensure!(!is_read_only, "Permission denied: it is read-only");
        }
    }
    let target = links_from(path).last().unwrap_or_default();
    let names_a_folder = target.to_string_lossy().ends_with(std::path::is_separator);
    let name = target.file_name().filter(|_| !names_a_folder).context("it is no file's name")?;
    let target = try_folder(folder_of(&target))?.join(name);
    // Where names ignore case, as on macOS and Windows, a file may be named in another case.
    Ok(target.canonicalize().unwrap_or(target))
}

/// `path`, and each name that its symbolic links lead to. The last need not exist.
fn links_from(path: &Path) -> impl Iterator<Item = PathBuf> {
    /// More than any system follows.
    const MAX_LINKS: usize = 64;
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    iter::successors(Some(path.to_owned()), next).take(MAX_LINKS)
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A real path as a message should give it: from the current folder, if it lies there.
fn shown(path: &Path) -> std::path::Display<'_> {
    let here = Path::new(".").canonicalize().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display()
}

/// The real path of `folder`, if a file can be made in it.
fn try_folder(folder: &Path) -> Result<PathBuf> {
    let name = folder.display();
    ensure!(folder.is_dir(), "there is no folder {name}");
    if let Err(error) = tempfile::tempfile_in(folder) {
        bail!("the folder {name} takes no new file: {}", error.kind());
    }
    Ok(folder.canonicalize()?)
}

/// A parser whose refusal reads as any other error does.
#[derive(Clone)]
struct Checked<F>(F);

impl<T, F> TypedValueParser for Checked<F>
where
    T: Clone + Send + Sync + 'static,
    F: Fn(&Path) -> Result<T> + Clone + Send + Sync + 'static,
{
    type Value = T;

    fn parse_ref(
        &self,
        _: &clap::Command,
        _: Option<&clap::Arg>,
        value: &OsStr,
    ) -> Result<T, clap::Error> {
        let refusal = |error| clap::Error::raw(clap::error::ErrorKind::Io, format!("{error:#}"));
        self.0(Path::new(value)).map_err(refusal)
    }
}
