//! Assembling source files, for every command that takes them.

use std::collections::HashMap;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
pub use halfword_macro10::Assembly;
use halfword_macro10::Source;

use crate::{input, library, output};

/// Assembles `paths` as one text. Warnings go to standard error; errors are [`output::Rendered`].
pub fn assemble(paths: &[PathBuf]) -> Result<Assembly> {
    let mut finder = Finder::default();
    let sources = paths.iter().map(|path| finder.open(path)).collect::<Result<_>>()?;
    assemble_with(sources, finder)
}

/// Assembles `text`, which has been read from `path`.
pub fn assemble_text(path: &Path, text: String) -> Result<Assembly> {
    let mut finder = Finder::default();
    assemble_with(vec![finder.adopt(path, text)], finder)
}

/// Assembles a file of the built-in library, by its path under `asm/`.
pub fn assemble_built_in(path: &str) -> Result<Assembly> {
    let (source, home) =
        built_in(Path::new(path)).with_context(|| format!("asm/{path} is not built in"))?;
    let homes = HashMap::from([(source.name.clone(), home)]);
    assemble_with(vec![source], Finder { homes })
}

fn assemble_with(sources: Vec<Source>, mut finder: Finder) -> Result<Assembly> {
    let resolve = |inserter: &str, path: &str| finder.insert(inserter, Path::new(path));
    let assembly = halfword_macro10::assemble(sources, resolve)
        .map_err(|diagnostics| output::Rendered(diagnostics.styled()))?;
    if !assembly.warnings.is_empty() {
        output::note(assembly.warnings.styled());
    }
    Ok(assembly)
}

/// Where a source came from, which is where its own inserts are looked for.
#[derive(Clone)]
enum Home {
    Disk(PathBuf),
    /// A path under the built-in `asm/`.
    Library(PathBuf),
}

/// Finds inserted files: beside the inserting file, or else in the built-in library.
#[derive(Default)]
struct Finder {
    homes: HashMap<String, Home>,
}

impl Finder {
    fn open(&mut self, path: &Path) -> Result<Source> {
        Ok(self.adopt(path, input::read_text(path)?))
    }

    fn adopt(&mut self, path: &Path, text: String) -> Source {
        let source = Source::new(input::name_of(path), text);
        self.homes.insert(source.name.clone(), Home::Disk(path.to_owned()));
        source
    }

    fn insert(&mut self, inserter: &str, path: &Path) -> Result<Source, String> {
        let (source, home) = match &self.homes[inserter] {
            Home::Library(inserter) => {
                built_in(&beside(inserter, path)).ok_or("the built-in library has no such file")?
            }
            Home::Disk(inserter) => {
                let file = beside(inserter, path);
                let name = normalised(&file);
                if file.is_file() {
                    // The leading `.` keeps a file called `-` from meaning standard input.
                    let text = input::read_text(&Path::new(".").join(&file));
                    let text = text.map_err(|error| error.root_cause().to_string())?;
                    (Source::new(name, text), Home::Disk(file))
                } else {
                    built_in(path).ok_or(format!("there is no file {name}, nor a built-in one"))?
                }
            }
        };
        self.homes.insert(source.name.clone(), home);
        Ok(source)
    }
}

fn beside(file: &Path, path: &Path) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(path)
}

fn built_in(path: &Path) -> Option<(Source, Home)> {
    let path = normalised(path);
    let path = path.trim_start_matches("../");
    let source = Source::new(format!("asm/{path}"), library::source(path)?);
    Some((source, Home::Library(path.into())))
}

/// `path` without `.`, with `..` only at its start, and with `/` on every system.
fn normalised(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}
