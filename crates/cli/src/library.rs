//! The assembly sources and ROMs that are built into the command.

use include_dir::{Dir, include_dir};

static SOURCES: Dir = include_dir!("$CARGO_MANIFEST_DIR/asm");

/// The text of a built-in source file, by its path under `asm/`.
pub fn source(path: &str) -> Option<&'static str> {
    SOURCES.get_file(path)?.contents_utf8()
}
