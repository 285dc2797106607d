//! Assembles sources that may `.INSERT` the built-in ones.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};

use halfword_macro10::{Assembly, Diagnostics, Source};

/// Reads a file that a source inserts. It gives `None` if there is no such file, and otherwise the
/// text or why that cannot be had.
pub type ReadFile<'a> = &'a dyn Fn(&Path) -> Option<Result<String, String>>;

/// Assembles a text that inserts only built-in sources. Messages call it `name`.
pub fn assemble(name: &str, text: &str) -> Result<Assembly, Diagnostics> {
    assemble_files([(PathBuf::from(name), text.to_owned())], &|_| None)
}

/// Assembles the texts of several files as one. `.INSERT` asks `read` for a file beside the
/// inserting one, and then looks among the built-in sources.
pub fn assemble_files(
    files: impl IntoIterator<Item = (PathBuf, String)>,
    read: ReadFile,
) -> Result<Assembly, Diagnostics> {
    let source = |(path, text): (PathBuf, String)| {
        (Source::new(path.display().to_string(), text), Home::Disk(path))
    };
    assemble_from(files.into_iter().map(source).collect(), read)
}

/// Assembles the file `main`, as if there were a folder with `texts` and the [`built_in_sources`]
/// in it. A text with the name of a built-in source takes its place, however it is inserted.
pub fn assemble_texts(
    main: &str,
    texts: &BTreeMap<String, String>,
) -> Result<Assembly, Diagnostics> {
    let find = |name: &str| {
        let built_in = || crate::built_in::source(name.strip_prefix("asm/")?);
        Some(Source::new(name, texts.get(name).map(String::as_str).or_else(built_in)?))
    };
    // The folder has no parent.
    let name_of = |path: &Path| normalised(path).trim_start_matches("../").to_owned();
    let resolve = |inserter: &str, path: &str| {
        let name = name_of(&beside(Path::new(inserter), Path::new(path)));
        let found = find(&name).or_else(|| find(&format!("asm/{}", name_of(Path::new(path)))));
        found.ok_or(format!("there is no file {name}, nor a built-in one"))
    };
    halfword_macro10::assemble([find(main).unwrap_or(Source::new(main, ""))], resolve)
}

/// Every built-in source: its name, such as `asm/ecl/slide.mac`, and its text.
pub fn built_in_sources() -> impl Iterator<Item = (String, &'static str)> {
    crate::built_in::sources().map(|(path, text)| (format!("asm/{}", normalised(path)), text))
}

/// Assembles a built-in source, by its path under `asm/`, if there is one.
pub(crate) fn assemble_built_in(path: &str) -> Option<Result<Assembly, Diagnostics>> {
    Some(assemble_from(vec![built_in(Path::new(path))?], &|_| None))
}

fn assemble_from(sources: Vec<(Source, Home)>, read: ReadFile) -> Result<Assembly, Diagnostics> {
    let homes = sources.iter().map(|(source, home)| (source.name.clone(), home.clone())).collect();
    let mut finder = Finder { homes, read };
    let resolve = |inserter: &str, path: &str| finder.insert(inserter, Path::new(path));
    halfword_macro10::assemble(sources.into_iter().map(|(source, _)| source), resolve)
}

/// Where a source came from, which is where its own inserts are looked for.
#[derive(Clone)]
enum Home {
    Disk(PathBuf),
    /// A path under the built-in `asm/`.
    Library(PathBuf),
}

/// Finds inserted files: beside the inserting file, or else in the built-in library.
struct Finder<'a> {
    read: ReadFile<'a>,
    homes: HashMap<String, Home>,
}

impl Finder<'_> {
    fn insert(&mut self, inserter: &str, path: &Path) -> Result<Source, String> {
        let (source, home) = match &self.homes[inserter] {
            Home::Library(inserter) => {
                built_in(&beside(inserter, path)).ok_or("the built-in library has no such file")?
            }
            Home::Disk(inserter) => {
                let file = beside(inserter, path);
                let name = normalised(&file);
                if let Some(text) = (self.read)(&file) {
                    (Source::new(name, text?), Home::Disk(file))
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
    let source = Source::new(format!("asm/{path}"), crate::built_in::source(path)?);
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
