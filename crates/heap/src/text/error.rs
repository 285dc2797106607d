//! Shows the faults of a heap file, each with its line.

use std::fmt;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::habits;
use super::problem::{MAX_PROBLEMS, Problem, Problems};

pub const NO_HEAP: &str = "this is not a heap file";

/// The bytes of a line that are shown on either side of an error's start.
const CONTEXT_BYTES: usize = 400;

const COLOUR_CODES: &str = "this holds a terminal's colour codes; save the file as plain text";
const COMMAS: &str = "blanks separate the items of a line, and commas do not";

impl<'a> Problems<'a> {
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
