//! Keeping a file that may be a person's work.
//!
//! Content can seldom show that a file is unedited: a marked heap with one value changed is as
//! canonical as before. So each output is stamped with its checksum, outside its bytes.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use halfword::heap::{Profile, Recipe, generate};

use super::{folder_of, shown};
use crate::{input, output};

#[cfg(unix)]
pub const STAMP: &str = "user.halfword.checksum";

/// Marks the file at `path`, which holds `bytes`, as ours. A failure only costs a backup later.
pub fn stamp(path: &Path, bytes: &[u8]) {
    let _ = attribute::set(path, checksum(bytes).as_bytes());
}

fn checksum(bytes: &[u8]) -> String {
    format!("{} {:08x}", bytes.len(), crc32fast::hash(bytes))
}

/// Whether nothing is lost if `new` takes the place of the file at `path`.
fn is_expendable(path: &Path, new: &[u8]) -> bool {
    if fs::metadata(path).is_ok_and(|found| found.len() > input::MAX_FILE_BYTES) {
        return false;
    }
    let old = match fs::read(path) {
        Ok(old) => old,
        Err(error) => return error.kind() == io::ErrorKind::NotFound,
    };
    old.is_empty()
        || old == new
        || attribute::get(path).is_some_and(|stamp| stamp == checksum(&old).as_bytes())
        || recipe_of(&old).is_some_and(|recipe| generate(&recipe).as_bytes() == old)
}

/// The options on the first line of a heap of `gen`'s, by which it is known even with no stamp.
fn recipe_of(heap: &[u8]) -> Option<Recipe> {
    let line = str::from_utf8(heap).ok()?.lines().next()?.split_once("; halfword gen ")?.1;
    let value = |flag| line.split(' ').skip_while(|&word| word != flag).nth(1);
    let number = |flag| value(flag)?.parse().ok();
    let profile = *Profile::ALL.iter().find(|it| Some(it.name()) == value("--profile"))?;
    let mut recipe = Recipe::new(profile, number("--pages")?, value("--seed")?.parse().ok()?);
    recipe.object_words = number("--size").unwrap_or(recipe.object_words);
    recipe.live_percent = number("--live").unwrap_or(recipe.live_percent);
    recipe.pointer_percent = number("--pointers").unwrap_or(recipe.pointer_percent);
    recipe.is_upward = line.ends_with(" --upward");
    Some(recipe)
}

/// Has `keep` move or copy the file at `path` to a numbered backup, unless it is expendable.
pub fn keep_if_in_doubt(
    path: &Path,
    new: &[u8],
    keep: fn(&Path, &Path) -> io::Result<()>,
) -> Result<()> {
    if is_expendable(path, new) {
        return Ok(());
    }
    let backup = reserve_name(path).context("cannot make a backup")?;
    if let Err(error) = keep(path, &backup) {
        let _ = fs::remove_file(&backup);
        return Err(error).context("cannot make a backup");
    }
    output::note(format_args!("Kept the old {} as {}", shown(path), shown(&backup)));
    Ok(())
}

/// Makes an empty `NAME.~N~`, numbered above all the others.
fn reserve_name(path: &Path) -> io::Result<PathBuf> {
    let prefix = format!("{}.~", path.file_name().unwrap_or_default().display());
    let number_of = |entry: fs::DirEntry| -> Option<u32> {
        entry.file_name().to_str()?.strip_prefix(&prefix)?.strip_suffix('~')?.parse().ok()
    };
    let entries = fs::read_dir(folder_of(path)).into_iter().flatten().flatten();
    let mut number = u64::from(entries.filter_map(number_of).max().unwrap_or(0));
    loop {
        number += 1;
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".~{number}~"));
        match File::create_new(&name) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
            made => return made.map(|_| name.into()),
        }
    }
}

/// An extended attribute.
#[cfg(unix)]
mod attribute {
    use super::{Path, STAMP, io};

    pub fn set(path: &Path, value: &[u8]) -> io::Result<()> {
        xattr::set(path, STAMP, value)
    }

    pub fn get(path: &Path) -> Option<Vec<u8>> {
        xattr::get(path, STAMP).ok()?
    }
}

/// One of NTFS's alternate data streams.
#[cfg(not(unix))]
mod attribute {
    use super::{Path, fs, io};

    fn stream_of(path: &Path) -> String {
        format!("{}:halfword.checksum", path.display())
    }

    pub fn set(path: &Path, value: &[u8]) -> io::Result<()> {
        fs::write(stream_of(path), value)
    }

    pub fn get(path: &Path) -> Option<Vec<u8>> {
        fs::read(stream_of(path)).ok()
    }
}
