//! What is wrong with a heap file, and how it is shown.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::habits;

pub const NO_HEAP: &str = "this is not a heap file";

/// Reading stops at this many errors.
const MAX_PROBLEMS: usize = 20;
/// The bytes of a line that are shown on either side of an error's start.
const CONTEXT_BYTES: usize = 400;
/// Suggestions cost the square of a name's length for each candidate, so both are bounded.
const MAX_SUGGESTED_BYTES: usize = 24;
const MAX_CANDIDATES: usize = 100_000;

const COLOUR_CODES: &str = "this holds a terminal's colour codes; save the file as plain text";
const COMMAS: &str = "blanks separate the items of a line, and commas do not";

/// One fault. Its places are slices of the file's text.
#[derive(Debug)]
pub struct Problem<'a> {
    at: &'a str,
    message: String,
    help: Option<String>,
    earlier: Option<&'a str>,
}

pub type Parsed<'a, T> = Result<T, Problem<'a>>;

impl<'a> Problem<'a> {
    pub fn new(at: &'a str, message: impl Into<String>) -> Problem<'a> {
        Problem { at, message: message.into(), help: None, earlier: None }
    }

    /// `name` is not a known `kind` of thing. Suggests the nearest of `known`.
    pub fn unknown<'k>(
        kind: &str,
        name: &'a str,
        known: impl IntoIterator<Item = &'k str>,
    ) -> Problem<'a> {
        let help = nearest(name, known).map(|near| format!("did you mean `{near}`?"));
        Problem { help, ..Problem::new(name, format!("unknown {kind} {}", quoted(name))) }
    }

    /// Adds a hint, unless there is one already.
    pub fn help(mut self, help: impl Into<String>) -> Problem<'a> {
        self.help.get_or_insert_with(|| help.into());
        self
    }

    /// Shows the earlier place that this one clashes with.
    pub fn earlier(self, place: &'a str) -> Problem<'a> {
        Problem { earlier: Some(place), ..self }
    }
}

/// `token` in backquotes, cut short if it is long.
pub fn quoted(token: &str) -> String {
    match token.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &token[..end]),
        None => format!("`{token}`"),
    }
}

fn nearest<'k>(name: &str, known: impl IntoIterator<Item = &'k str>) -> Option<&'k str> {
    if name.len() > MAX_SUGGESTED_BYTES {
        return None;
    }
    halfword_text::nearest(name, known.into_iter().take(MAX_CANDIDATES), name.len().div_ceil(3))
}

/// The faults found so far.
#[derive(Debug, Default)]
pub struct Problems<'a>(Vec<Problem<'a>>);

impl<'a> From<Problem<'a>> for Problems<'a> {
    fn from(problem: Problem<'a>) -> Problems<'a> {
        Problems(vec![problem])
    }
}

impl<'a> Problems<'a> {
    /// Tries `step` on each item, going on past faults until there are too many.
    pub fn try_each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut step: impl FnMut(T) -> Parsed<'a, ()>,
    ) {
        for item in items {
            if self.0.len() == MAX_PROBLEMS {
                return;
            }
            if let Err(problem) = step(item) {
                self.0.push(problem);
            }
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds faults of the same stage that were found apart, and keeps those that come first.
    pub fn merge(&mut self, others: Problems<'a>) {
        self.0.extend(others.0);
        self.0.sort_by_key(|problem| problem.at.as_ptr());
        self.0.truncate(MAX_PROBLEMS);
    }

    /// Ends a stage. Later stages would only report the consequences of its faults.
    pub fn stop_if_any(&mut self) -> Result<(), Problems<'a>> {
        if self.is_empty() { Ok(()) } else { Err(std::mem::take(self)) }
    }

    pub fn into_error(mut self, name: &str, text: &'a str) -> ParseError {
        for problem in &mut self.0 {
            let at = problem.at.as_ptr().addr() - text.as_ptr().addr();
            let line = text[text[..at].rfind('\n').map_or(0, |end| end + 1)..].lines().next();
            let behind = |line| habits::behind(line, problem.at, &problem.message);
            let habit = line.and_then(|line| habits::find(line).or_else(|| behind(line)));
            // A file that is no heap at all has no such habit to mend.
            if let Some(habit) = habit.filter(|_| problem.message != NO_HEAP) {
                *problem = habit;
            }
        }
        self.0.sort_by_key(|problem| problem.at.as_ptr());
        self.0
            .dedup_by(|one, other| std::ptr::eq(one.at, other.at) && one.message == other.message);
        let locate = |problem: Problem| Fault {
            place: Place::of(problem.at, text),
            earlier: problem.earlier.map(|earlier| Place::of(earlier, text)),
            message: problem.message,
            help: if problem.at.contains('\x1B') {
                Some(COLOUR_CODES.into())
            } else if problem.at.ends_with(',') && !problem.at.ends_with(",,") {
                Some(COMMAS.into())
            } else {
                problem.help
            },
        };
        ParseError { name: name.to_owned(), faults: self.0.into_iter().map(locate).collect() }
    }
}

#[derive(Clone, Debug)]
struct Place {
    line: usize,
    source: String,
    span: std::ops::Range<usize>,
}

impl Place {
    fn of(token: &str, text: &str) -> Place {
        let (before, after) = text.split_at(token.as_ptr().addr() - text.as_ptr().addr());
        let head = before.rsplit('\n').next().unwrap_or_default();
        let tail = after.lines().next().unwrap_or_default();
        let from = head.len().saturating_sub(CONTEXT_BYTES);
        let head = (from..head.len()).find_map(|from| head.get(from..)).unwrap_or_default();
        let tail = (0..=CONTEXT_BYTES).rev().find_map(|to| tail.get(..to)).unwrap_or_default();
        Place {
            line: before.matches('\n').count() + 1,
            source: format!("{head}{tail}"),
            span: head.len()..head.len() + token.len().min(tail.len()),
        }
    }
}

#[derive(Clone, Debug)]
struct Fault {
    place: Place,
    earlier: Option<Place>,
    message: String,
    help: Option<String>,
}

/// The faults of a heap file, up to twenty. It displays without colour.
#[derive(Clone, Debug)]
pub struct ParseError {
    name: String,
    faults: Vec<Fault>,
}

impl ParseError {
    /// Each fault's line number and message, in the file's order.
    pub fn messages(&self) -> impl Iterator<Item = (usize, &str)> {
        self.faults.iter().map(|fault| (fault.place.line, fault.message.as_str()))
    }

    /// The faults as they display, with a terminal's colours.
    pub fn styled(&self) -> String {
        self.render(&Renderer::styled())
    }

    fn render(&self, renderer: &Renderer) -> String {
        let mut reports: Vec<String> =
            self.faults.iter().map(|fault| renderer.render(&[self.group(fault)])).collect();
        if self.faults.len() == MAX_PROBLEMS {
            let title = Level::NOTE.primary_title(format!("stopped at {MAX_PROBLEMS} errors"));
            reports.push(renderer.render(&[Group::with_title(title)]));
        }
        reports.join("\n\n")
    }

    fn group<'e>(&'e self, fault: &'e Fault) -> Group<'e> {
        let snippet = |place: &'e Place, kind: AnnotationKind, label: Option<&'e str>| {
            let source = Snippet::source(&place.source).path(&self.name).line_start(place.line);
            source.annotation(kind.span(place.span.clone()).label(label))
        };
        let earlier = |place| snippet(place, AnnotationKind::Context, Some("first here"));
        Group::with_title(Level::ERROR.primary_title(&fault.message))
            .element(snippet(&fault.place, AnnotationKind::Primary, None))
            .elements(fault.earlier.iter().map(earlier))
            .elements(fault.help.iter().map(|help| Level::HELP.message(help)))
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(&Renderer::plain()))
    }
}

impl std::error::Error for ParseError {}
