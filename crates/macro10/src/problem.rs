//! Errors and warnings as the passes find them.

use foldhash::{HashMap, HashSet};

use crate::diagnostic::{Diagnostic, Diagnostics, Excerpt, Severity};
use crate::limits;
use crate::source::{Position, SourceMap, Span};

/// Something to tell the user about a place in the source.
#[derive(Clone, Debug)]
pub struct Problem {
    pub severity: Severity,
    pub message: String,
    pub span: Span,
    /// Other places that bear on it, each with a label.
    pub related: Vec<(Span, String)>,
    pub help: Option<String>,
    /// Where the outermost macro call was written, or else the problem itself.
    pub root: Position,
}

impl Problem {
    fn into_diagnostic(self, map: &SourceMap) -> Diagnostic {
        let Problem { severity, message, span, related, help, .. } = self;
        let related = related.into_iter().map(|(span, label)| Excerpt::new(span, Some(label), map));
        let excerpts = std::iter::once(Excerpt::new(span, None, map)).chain(related).collect();
        Diagnostic { severity, message, excerpts, help }
    }

    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Problem {
        let (message, related) = (message.into(), Vec::new());
        Problem { severity, message, span, related, help: None, root: span.start }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(Severity::Error, span, message)
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Problem {
        Problem::new(Severity::Warning, span, message)
    }

    pub fn also(mut self, span: Span, label: impl Into<String>) -> Problem {
        self.related.push((span, label.into()));
        self
    }

    pub fn help(self, help: impl Into<String>) -> Problem {
        Problem { help: Some(help.into()), ..self }
    }
}

/// A statement, by where it was written and where the outermost call that reached it was.
pub type StatementId = (Position, Position);

/// The problems of an assembly.
///
/// Pass 2 knows more, so what it finds in a statement replaces pass 1's. What pass 1 found stands only
/// for statements that pass 2 does not read, such as those under IF1.
#[derive(Clone, Default)]
pub struct Problems {
    provisional: HashMap<StatementId, Vec<Problem>>,
    confirmed: Vec<Problem>,
    /// What this pass has reported, so that a REPEAT says each thing once.
    seen: HashSet<(Position, Position, String)>,
    errors: usize,
    others: usize,
    fatal: bool,
}

impl Problems {
    pub fn begin_pass(&mut self) {
        (self.errors, self.others) = (0, 0);
        self.seen.clear();
    }

    pub fn is_fatal(&self) -> bool {
        self.fatal
    }

    /// The errors of this pass.
    pub fn errors(&self) -> usize {
        self.errors
    }

    /// Whether `problem` is new and within the limit; if so it is counted.
    pub fn admit(&mut self, problem: &Problem) -> bool {
        let is_error = problem.severity == Severity::Error;
        let count = if is_error { &mut self.errors } else { &mut self.others };
        let identity = || (problem.span.start, problem.root, problem.message.clone());
        let admitted = !self.fatal && *count < limits::DIAGNOSTICS && self.seen.insert(identity());
        *count += usize::from(admitted);
        admitted
    }

    pub fn add_provisional(&mut self, statement: StatementId, problem: Problem) {
        self.provisional.entry(statement).or_default().push(problem);
    }

    pub fn withdraw(&mut self, statement: StatementId) {
        if !self.provisional.is_empty() {
            self.provisional.remove(&statement);
        }
    }

    pub fn add(&mut self, problem: Problem) {
        self.confirmed.push(problem);
    }

    /// Adds the last problem of the assembly.
    pub fn add_fatal(&mut self, problem: Problem) {
        if !std::mem::replace(&mut self.fatal, true) {
            self.add(problem);
        }
    }

    /// The problems in the order of the source, but for a fatal one, which is last.
    pub fn into_diagnostics(mut self, map: &SourceMap) -> Diagnostics {
        let last = if self.fatal { self.confirmed.pop() } else { None };
        let mut provisional: Vec<_> = self.provisional.into_iter().collect();
        provisional.sort_by_key(|&(statement, _)| statement);
        let mut problems: Vec<_> = provisional.into_iter().flat_map(|(_, found)| found).collect();
        problems.extend(self.confirmed);
        problems.sort_by_key(|problem| problem.root);
        problems.extend(last);
        Diagnostics::new(problems.into_iter().map(|it| it.into_diagnostic(map)).collect())
    }
}
