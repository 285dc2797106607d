//! Assembles sources that may `.INSERT` the built-in ones.

use std::collections::{BTreeMap, HashMap};
use std::path::{Component, Path, PathBuf};

use halfword_host::events::hints::Hints;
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
        (Source::new(path.display().to_string(), text), Home::Folder(path))
    };
    let open = |home: Home| match &home {
        Home::Folder(path) => Some(read(path)?.map(|text| (Source::new(home.name(), text), home))),
        Home::Library(_) => open_built_in(home).map(Ok),
    };
    assemble_from(files.into_iter().map(source).collect(), open)
}

/// Assembles the file `main`, as if there were a folder with `texts` and the [`built_in_sources`]
/// in it. A text with the name of a built-in source takes its place, however it is inserted.
pub fn assemble_texts(
    main: &str,
    texts: &BTreeMap<String, String>,
) -> Result<Assembly, Diagnostics> {
    let open = |home: Home| {
        let name = without_parents(&home.name());
        let built_in = || crate::built_in::source(name.strip_prefix("asm/")?);
        let text = texts.get(&name).map(String::as_str).or_else(built_in)?;
        Some((Source::new(&name, text), Home::Folder(name.into())))
    };
    let home = Home::Folder(main.into());
    let main = open(home.clone()).unwrap_or((Source::new(main, ""), home));
    assemble_from(vec![main], |home| open(home).map(Ok))
}

/// Every built-in source: its name, such as `asm/ecl/slide.mac`, and its text.
pub fn built_in_sources() -> impl Iterator<Item = (String, &'static str)> {
    crate::built_in::sources().map(|(path, text)| (format!("asm/{}", normalised(path)), text))
}

/// Assembles a built-in source, by its path under `asm/`, if there is one.
pub(crate) fn assemble_built_in(path: &str) -> Option<Result<Assembly, Diagnostics>> {
    let main = open_built_in(Home::library(Path::new(path)))?;
    Some(assemble_from(vec![main], |home| open_built_in(home).map(Ok)))
}

/// `.INSERT` tries to `open` a file beside the inserting one, and then one in the library.
fn assemble_from(
    sources: Vec<(Source, Home)>,
    open: impl Fn(Home) -> Option<Result<(Source, Home), String>>,
) -> Result<Assembly, Diagnostics> {
    let mut homes: HashMap<String, Home> =
        sources.iter().map(|(source, home)| (source.name.clone(), home.clone())).collect();
    let resolve = |inserter: &str, path: &str| {
        let beside = homes[inserter].beside(Path::new(path));
        let missing = format!("there is no file {}, nor a built-in one", beside.name());
        let found = open(beside).or_else(|| open(Home::library(Path::new(path))));
        let (source, home) = found.ok_or(missing)??;
        homes.insert(source.name.clone(), home);
        Ok(source)
    };
    let sources = sources.into_iter().map(|(source, _)| source);
    let mut assembly = halfword_macro10::assemble(sources, resolve)?;
    for (place, reason) in Hints::of(&assembly.program).mistakes {
        assembly.warnings.warn_of(&assembly.program.sources[place.file], place.line, reason);
    }
    Ok(assembly)
}

/// Where a source is, which is where its own inserts are first looked for.
#[derive(Clone)]
enum Home {
    /// A path among the user's files.
    Folder(PathBuf),
    /// A path under the built-in `asm/`.
    Library(String),
}

impl Home {
    fn library(path: &Path) -> Home {
        Home::Library(without_parents(&normalised(path)))
    }

    fn beside(&self, path: &Path) -> Home {
        let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(path);
        match self {
            Home::Folder(file) => Home::Folder(beside(file)),
            Home::Library(file) => Home::library(&beside(Path::new(file))),
        }
    }

    /// What messages call it.
    fn name(&self) -> String {
        match self {
            Home::Folder(path) => normalised(path),
            Home::Library(path) => format!("asm/{path}"),
        }
    }
}

fn open_built_in(home: Home) -> Option<(Source, Home)> {
    let Home::Library(path) = &home else { return None };
    Some((Source::new(home.name(), crate::built_in::source(path)?), home))
}

/// A normalised path in a folder that has no parent, where `..` leads nowhere.
fn without_parents(path: &str) -> String {
    path.trim_start_matches("../").to_owned()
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
