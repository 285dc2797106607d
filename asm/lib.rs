//! The sources in this folder, for the assembler's `.INSERT` and for blame.

use std::path::Path;

use include_dir::{Dir, include_dir};

static FOLDER: Dir = include_dir!("$CARGO_MANIFEST_DIR");

/// The text of a source file, by its path, such as `ecl/slide.mac`.
pub fn source(path: &str) -> Option<&'static str> {
    FOLDER.get_file(path).filter(|_| path.ends_with(".mac"))?.contents_utf8()
}

/// The path and the text of every source file.
pub fn sources() -> impl Iterator<Item = (&'static Path, &'static str)> {
    let files = FOLDER.dirs().flat_map(Dir::files);
    files.filter_map(|file| Some((file.path(), file.contents_utf8()?)))
}
