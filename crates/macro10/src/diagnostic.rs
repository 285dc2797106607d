//! Errors and warnings as the user sees them.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use halfword_pdp10::SourceFile;

use crate::source::{SourceMap, Span};

/// Bytes of a line that are kept on either side of a span's start.
const CONTEXT_BYTES: usize = 500;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// No program is made.
    Error,
    /// The program may not be what was meant.
    Warning,
    /// A message from the source itself, by PRINTX.
    Note,
}

/// One error, warning or note.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How much it matters.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// The place at fault, then places that bear on it.
    pub(crate) excerpts: Vec<Excerpt>,
    pub(crate) help: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Excerpt {
    file: String,
    line: usize,
    text: String,
    marked: Range<usize>,
    label: Option<String>,
}

impl Excerpt {
    /// A span may run on into another line, or out of a macro; then only its first line is marked.
    pub fn new(span: Span, label: Option<String>, map: &SourceMap) -> Excerpt {
        let line = map.line(span.start);
        let boundary = |offset: usize| {
            (offset..line.text.len())
                .find(|&at| line.text.is_char_boundary(at))
                .unwrap_or(line.text.len())
        };
        let start = boundary((span.start - line.start) as usize);
        let from = boundary(start.saturating_sub(CONTEXT_BYTES));
        let to = boundary(start + CONTEXT_BYTES);
        let length = span.end.saturating_sub(span.start).max(1) as usize;
        let end = boundary(start + length).min(to);
        Excerpt {
            file: line.file.to_owned(),
            line: line.number,
            text: line.text[from..to].to_owned(),
            marked: start - from..end - from,
            label,
        }
    }
}

impl Diagnostic {
    /// The file at fault and the line in it, from 1.
    pub fn place(&self) -> Option<(&str, usize)> {
        self.excerpts.first().map(|excerpt| (excerpt.file.as_str(), excerpt.line))
    }

    fn group(&self) -> Group<'_> {
        let (level, excerpts) = match self.severity {
            Severity::Error => (Level::ERROR, &self.excerpts[..]),
            Severity::Warning => (Level::WARNING, &self.excerpts[..]),
            Severity::Note => (Level::NOTE, &[][..]),
        };
        let snippets = excerpts.iter().map(|excerpt| {
            let Excerpt { file, line, text, marked, label } = excerpt;
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            let annotation = kind.span(marked.clone()).label(label.as_deref());
            Snippet::source(text).path(file).line_start(*line).annotation(annotation)
        });
        let help = self.help.iter().map(|help| Level::HELP.message(help));
        level.primary_title(&self.message).elements(snippets).elements(help)
    }
}

/// The diagnostics of an assembly, in the order of the source. They display as rustc's do.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    pub(crate) fn new(diagnostics: Vec<Diagnostic>) -> Diagnostics {
        Diagnostics(diagnostics)
    }

    /// One error that has no place.
    pub(crate) fn of_error(message: String) -> Diagnostics {
        let error = Diagnostic { severity: Severity::Error, message, excerpts: vec![], help: None };
        Diagnostics(vec![error])
    }

    /// Adds a warning about a whole line of a program that has assembled.
    #[doc(hidden)]
    pub fn warn_of(&mut self, file: &SourceFile, line: usize, message: String) {
        let text = file.lines[line - 1].trim_end().to_owned();
        let marked = text.len() - text.trim_start().len()..text.len();
        let excerpts = vec![Excerpt { file: file.name.clone(), line, text, marked, label: None }];
        self.0.push(Diagnostic { severity: Severity::Warning, message, excerpts, help: None });
    }

    /// Whether there is nothing to report.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each diagnostic.
    pub fn iter(&self) -> impl Iterator<Item = &Diagnostic> {
        self.0.iter()
    }

    /// What they display as, with a terminal's colours.
    pub fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let each = self.iter().map(|diagnostic| renderer.render(&[diagnostic.group()]));
        each.collect::<Vec<_>>().join("\n\n")
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl std::error::Error for Diagnostics {}
