//! What is in the two editors, and what is wrong with it.

use std::collections::BTreeMap;

use halfword::assembly::assemble_texts;
use halfword::heap::layout::DEFAULT_GRAIN;
use halfword::macro10::{Diagnostics, Severity};
use halfword::{Heap, Options, Rom};
use serde::{Deserialize, Serialize};

/// A heap and a collector, as text.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct Project {
    /// The heap.
    pub heap: HeapFile,
    /// The name of the collector's first file, which is among `sources` or is built in.
    pub main: String,
    /// The user's own files, and the built-in ones that have been changed, by name.
    pub sources: BTreeMap<String, String>,
    /// The exercise that it is for. Blame and Test then give no remedies.
    pub exercise: Option<String>,
}

/// A heap's file.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
pub struct HeapFile {
    /// What messages call it.
    pub name: String,
    /// All of it.
    pub text: String,
    /// The command's `--grain`, if a test found that the heap needs one to fail.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grain: Option<u32>,
}

/// The errors and warnings of one editor's text.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Problems {
    /// As the command prints them, with a terminal's colours.
    pub text: String,
    marks: Vec<Mark>,
}

#[derive(Clone, Debug, Serialize)]
struct Mark {
    file: String,
    line: usize,
    severity: &'static str,
    message: String,
}

impl HeapFile {
    pub(crate) fn new(name: &str, text: impl Into<String>) -> HeapFile {
        HeapFile { name: name.to_owned(), text: text.into(), grain: None }
    }

    /// A heap that is known to be in `examples/`.
    pub(crate) fn example(name: &str) -> HeapFile {
        HeapFile::new(name, halfword::example(name).expect("it is built in"))
    }

    pub(crate) fn parse(&self) -> (Option<Heap>, Problems) {
        let error = match halfword::heap::parse(&self.name, &self.text) {
            Ok(heap) => return (Some(heap), Problems::default()),
            Err(error) => error,
        };
        let marks = error.messages().map(|(line, message)| Mark::error(&self.name, line, message));
        (None, Problems { text: error.styled(), marks: marks.collect() })
    }

    pub(crate) fn options(&self) -> Options {
        let mut options = Options::default();
        options.grain = self.grain.unwrap_or(DEFAULT_GRAIN);
        options
    }
}

impl Project {
    pub(crate) fn assemble(&self) -> (Option<Rom>, Problems) {
        let assembly = match assemble_texts(&self.main, &self.sources) {
            Ok(assembly) => assembly,
            Err(errors) => return (None, Problems::of(&errors)),
        };
        let mut problems = Problems::of(&assembly.warnings);
        let rom = Rom::new(assembly.program).inspect_err(|error| {
            problems.text += &format!("\n\n{} cannot be a collector: {error}", self.main);
            problems.marks.push(Mark::error(&self.main, 1, &error.to_string()));
        });
        (rom.ok(), problems)
    }

    /// A built-in collector's name, or else the name of the first file.
    pub(crate) fn collector_name(&self) -> &str {
        let file = self.main.rsplit('/').next().unwrap_or_default();
        let is_built_in = self.sources.is_empty();
        file.strip_suffix(".mac").filter(|_| is_built_in).unwrap_or(file)
    }
}

impl Problems {
    fn of(diagnostics: &Diagnostics) -> Problems {
        let marks = diagnostics.iter().filter_map(|diagnostic| {
            let (file, line) = diagnostic.place()?;
            let severity = match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                _ => "info",
            };
            Some(Mark { severity, ..Mark::error(file, line, &diagnostic.message) })
        });
        Problems { text: diagnostics.styled(), marks: marks.collect() }
    }
}

impl Mark {
    fn error(file: &str, line: usize, message: &str) -> Mark {
        Mark { file: file.to_owned(), line, severity: "error", message: message.to_owned() }
    }
}
