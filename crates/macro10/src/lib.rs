//! A MACRO-10 cross assembler for absolute PDP-10 programs.
//!
//! ```
//! use halfword_macro10::assemble_text;
//! use halfword_pdp10::{Addr, Word};
//!
//! let source = "
//!         LOC 1000
//! START:  MOVE 1,[ASCII /Hello/]
//!         HALT .
//!         END START";
//! let program = assemble_text(source)?.program;
//! assert_eq!(program.start, Some(Addr::new(0o1000)));
//! assert_eq!(program.words[&Addr::new(0o1000)], Word::from_halves(0o200040, 0o1002));
//!
//! let errors = assemble_text("MOOVE 1,2").unwrap_err();
//! assert!(errors.to_string().contains("did you mean `MOVE`?"));
//! # Ok::<(), halfword_macro10::Diagnostics>(())
//! ```
//!
//! As in DEC's assembler, each of two passes reads the text a character at a time, with no syntax
//! tree between: macros substitute text, so only the reader knows what the next statement is.

mod attribute;
mod conditional;
mod data;
mod diagnostic;
mod directive;
mod expression;
mod files;
mod instruction;
mod library;
mod limits;
mod listing;
mod literal;
mod lookup;
mod macros;
mod name;
mod number;
mod pass;
mod pool;
mod problem;
mod reader;
mod source;
mod statement;
mod storage;
mod symbols;
mod universal;
mod value;

use halfword_pdp10::Program;

pub use diagnostic::{Diagnostic, Diagnostics, Severity};
pub use source::Source;

use files::Files;
use library::Library;
use listing::Listing;
use pass::{Carried, Pass};

/// A program, with its warnings and its listing.
#[derive(Debug)]
#[non_exhaustive]
pub struct Assembly {
    /// The words, the start address, the symbols and the source lines.
    pub program: Program,
    /// The warnings, and the messages of PRINTX.
    pub warnings: Diagnostics,
    listing: Listing,
}

impl Assembly {
    /// The source beside its addresses and words, and then the symbols.
    pub fn listing(&self) -> String {
        self.listing.render(&self.program)
    }
}

/// Assembles `sources` as one text.
///
/// For each `.INSERT`, `resolve` is given the name of the inserting file and the path as written.
/// It returns that file, or why it cannot be had.
///
/// # Errors
///
/// Every diagnostic of the run, if any of them is an error.
pub fn assemble(
    sources: impl IntoIterator<Item = Source>,
    mut resolve: impl FnMut(&str, &str) -> Result<Source, String>,
) -> Result<Assembly, Diagnostics> {
    let mut files = Files::new(sources, &mut resolve)?;
    let mut carried = Pass::first(&mut files).run().carried;
    if !carried.clashes.is_empty() {
        let mut again = Pass::first(&mut files);
        again.reader.library = Library::keeping_apart(carried.clashes);
        carried = again.run().carried;
    }
    if carried.problems.is_fatal() {
        return Err(carried.problems.into_diagnostics(&files.map));
    }
    place_labels_in_literals(&mut files, &mut carried);
    let mut last = Pass::second(&mut files, carried).run();
    let diagnostics = last.carried.problems.into_diagnostics(&files.map);
    if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
        return Err(diagnostics);
    }
    last.listing.locate_lines(&files.map);
    let mut program = last.program;
    program.symbols = last.carried.symbols.into_program_symbols();
    program.sources = files.map.into_source_files();
    Ok(Assembly { program, warnings: diagnostics, listing: last.listing })
}

/// Assembles one text that inserts no file.
///
/// # Errors
///
/// As for [`assemble`].
pub fn assemble_text(text: &str) -> Result<Assembly, Diagnostics> {
    assemble([Source::new("<text>", text)], |_, _| Err("this text has no files beside it".into()))
}

/// A literal's address is settled only in pass 2, so labels inside literals need an extra run of it.
fn place_labels_in_literals(files: &mut Files, carried: &mut Carried) {
    if carried.symbols.release_literal_labels() {
        let rehearsal = Pass::second(files, carried.clone()).run();
        carried.symbols.copy_literal_labels(&rehearsal.carried.symbols);
    }
}
