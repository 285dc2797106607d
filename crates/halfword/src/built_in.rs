//! The assembly sources, ROMs and examples that are built into the library.

use std::path::Path;

use include_dir::{Dir, include_dir};

static SOURCES: Dir = include_dir!("$CARGO_MANIFEST_DIR/asm");
static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");
static ROMS: Dir = include_dir!("$CARGO_MANIFEST_DIR/roms");

/// The text of a built-in source file, by its path under `asm/`.
pub fn source(path: &str) -> Option<&'static str> {
    SOURCES.get_file(path)?.contents_utf8()
}

/// The path under `asm/` and the text of every built-in source file.
pub fn sources() -> impl Iterator<Item = (&'static Path, &'static str)> {
    let files = SOURCES.dirs().flat_map(Dir::files);
    files.filter_map(|file| Some((file.path(), file.contents_utf8()?)))
}

/// The text of a file in `examples/`, such as `tutorial.heap`.
pub fn example(name: &str) -> Option<&'static str> {
    EXAMPLES.get_file(name)?.contents_utf8()
}

/// The text of `roms/NAME.rom`.
pub fn rom(name: &str) -> Option<&'static str> {
    ROMS.get_file(format!("{name}.rom"))?.contents_utf8()
}
