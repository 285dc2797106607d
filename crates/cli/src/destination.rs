//! The one gate for output: only a [`Destination`] can write a file.
//!
//! A flag that names an output is parsed by [`file`] or [`folder`], so its place has been checked
//! before the command starts:
//!
//! ```text
//! #[arg(short, long, value_parser = destination::file(Kind::Plot))]
//! output: Option<Destination>,
//! ```

pub mod claims;
mod kind;

use std::ffi::OsStr;
use std::fmt::{self, Display};
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::builder::TypedValueParser;

use self::claims::Identity;
pub use self::kind::Kind;
use crate::{input, output, progress, signals};

/// A place that has been checked, and may be given a file of one kind.
#[derive(Clone)]
pub struct Destination {
    path: PathBuf,
    kind: Kind,
    route: Route,
}

#[derive(Clone, Copy, PartialEq)]
enum Route {
    StandardOutput,
    /// A device or a pipe is written to, and not replaced.
    Stream,
    File,
}

/// The parser of a flag that names a file to write. `-` is standard output.
pub fn file(kind: Kind) -> impl TypedValueParser<Value = Destination> {
    Checked(move |path: &Path| Destination::check(path, kind))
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
    pub fn check(path: &Path, kind: Kind) -> Result<Destination> {
        let check = || {
            let identity = Identity::of(path);
            let is_redirected = identity.is_some() && identity == Identity::of_standard_output();
            let route = match fs::metadata(path) {
                _ if input::is_standard_stream(path) || is_redirected => Route::StandardOutput,
                Ok(found) if !found.is_file() && !found.is_dir() => Route::Stream,
                _ => Route::File,
            };
            match route {
                Route::StandardOutput => claims::claim_output(Identity::StandardOutput, false)?,
                Route::Stream => {}
                Route::File => {
                    claims::ensure_not_input(path)?;
                    let (target, replaced) = inspect(path, kind)?;
                    let in_place = kind == Kind::MarkedHeap && replaced == Some(kind);
                    claims::claim_output(identity.unwrap_or(Identity::Path(target)), in_place)?;
                }
            }
            anyhow::Ok(Destination { path: path.to_owned(), kind, route })
        };
        check().with_context(|| format!("cannot write {}", path.display()))
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    pub fn is_standard_output(&self) -> bool {
        self.route == Route::StandardOutput
    }

    /// Checks the place again, for a kind that only the other flags have decided.
    pub fn narrowed_to(self, kind: Kind) -> Result<Destination> {
        if self.route == Route::File {
            inspect(&self.path, kind).with_context(|| format!("cannot write {self}"))?;
        }
        Ok(Destination { kind, ..self })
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
        match place.route {
            Route::StandardOutput => output::print_bytes(bytes.as_ref())?,
            Route::Stream => stream(&place.path, bytes.as_ref()).with_context(|| failed(place))?,
            Route::File => files.push((place, bytes.as_ref())),
        }
    }
    let hold = (!files.is_empty()).then(signals::Hold::begin);
    let mut drafts = Vec::new();
    for (place, bytes) in files {
        drafts.push((place, draft(place, bytes).with_context(|| failed(place))?));
    }
    ensure!(!hold.as_ref().is_some_and(signals::Hold::is_interrupted), "interrupted");
    for (place, (draft, target)) in drafts {
        draft.persist(target).map_err(|it| it.error).with_context(|| failed(place))?;
    }
    Ok(())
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

/// Gives the file that `path` leads to and the kind that it holds, if a `kind` may take its place.
fn inspect(path: &Path, kind: Kind) -> Result<(PathBuf, Option<Kind>)> {
    let replaced = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        found => {
            let found = found?;
            ensure!(!found.is_dir(), "it is a folder");
            // The system would let root write it, and let anyone rename another file over it.
            ensure!(!found.permissions().readonly(), "Permission denied: it is read-only");
            kind.may_replace(path, File::options().read(true).write(true).open(path)?)?
        }
    };
    let mut target = path.to_owned();
    // A link may lead to a file that is yet to be made. One that loops was refused above.
    while let Ok(next) = fs::read_link(&target) {
        target = folder_of(&target).join(next);
    }
    let names_a_folder = target.to_string_lossy().ends_with(std::path::is_separator);
    let name = target.file_name().filter(|_| !names_a_folder).context("it is no file's name")?;
    Ok((try_folder(folder_of(&target))?.join(name), replaced))
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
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

fn stream(device: &Path, bytes: &[u8]) -> Result<()> {
    let _pause = progress::pause();
    let mut device = File::create(device)?;
    Ok(device.write_all(&output::fit_for(&device, bytes))?)
}

/// A temporary file that holds `bytes`, and the name that it is to take.
fn draft(place: &Destination, bytes: &[u8]) -> Result<(tempfile::NamedTempFile, PathBuf)> {
    // The place may have changed while the work went on.
    let (target, _) = inspect(&place.path, place.kind)?;
    let create = |name: &Path| File::create_new(name);
    let mut draft = tempfile::Builder::new().make_in(folder_of(&target), create)?;
    if let Ok(existing) = fs::metadata(&target) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    draft.as_file_mut().write_all(bytes)?;
    Ok((draft, target))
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
