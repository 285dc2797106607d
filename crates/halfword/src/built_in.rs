//! The assembly sources, ROMs and examples that are built into the library.

pub use halfword_asm::{source, sources};
use include_dir::{Dir, include_dir};

static EXAMPLES: Dir = include_dir!("$CARGO_MANIFEST_DIR/examples");
static ROMS: Dir = include_dir!("$CARGO_MANIFEST_DIR/roms");

/// The text of a file in `examples/`, such as `tutorial.heap`.
pub fn example(name: &str) -> Option<&'static str> {
    EXAMPLES.get_file(name)?.contents_utf8()
}

/// The text of `roms/NAME.rom`.
pub fn rom(name: &str) -> Option<&'static str> {
    ROMS.get_file(format!("{name}.rom"))?.contents_utf8()
}
