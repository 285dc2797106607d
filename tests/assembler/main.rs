//! The assembler, as a library and as `halfword asm`.

mod answers;
mod command;
mod diagnostics;
mod fuzz;
mod library;
mod limits;
mod offered;
mod outside;
mod round_trip;
mod text;

use std::fs;
use std::path::{Path, PathBuf};

use halfword_macro10::{Assembly, Diagnostics, Source};
use halfword_pdp10::Program;

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/assembler").join(name)
}

/// The files of a folder of fixtures, in order of name.
fn sources_in(folder: &str) -> Vec<Source> {
    let files = fs::read_dir(fixture(folder)).unwrap().map(|entry| entry.unwrap().path());
    let mut sources: Vec<Source> = files.map(|path| read_source(&path)).collect();
    sources.sort_by(|a, b| a.name.cmp(&b.name));
    assert!(!sources.is_empty());
    sources
}

fn read_source(path: &Path) -> Source {
    let text = fs::read_to_string(path).unwrap_or_else(|why| panic!("{}: {why}", path.display()));
    Source::new(path.file_name().unwrap().to_string_lossy(), text)
}

fn assemble(sources: impl IntoIterator<Item = Source>) -> Result<Assembly, Diagnostics> {
    halfword_macro10::assemble(sources, |_, _| Err("there is no such file".into()))
}

fn program_of(text: &str) -> Program {
    halfword_macro10::assemble_text(text).unwrap_or_else(|errors| panic!("{errors}")).program
}

fn words_of(text: &str) -> Vec<u64> {
    program_of(text).words.values().map(|word| word.bits()).collect()
}

fn octal(digits: &str) -> u64 {
    u64::from_str_radix(digits, 8).unwrap_or_else(|_| panic!("{digits} is not octal"))
}
