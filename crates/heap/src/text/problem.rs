//! The faults of a heap file, as the reader finds them.

use super::hints::hint;
use crate::error::{HeapError, quoted};

/// Reading stops at this many errors.
pub const MAX_PROBLEMS: usize = 20;
/// Suggestions cost the square of a name's length for each candidate, so both are bounded.
const MAX_SUGGESTED_BYTES: usize = 24;
const MAX_CANDIDATES: usize = 100_000;

/// One fault. Its places are slices of the file's text.
#[derive(Debug)]
pub struct Problem<'a> {
    pub at: &'a str,
    pub message: String,
    pub help: Option<String>,
    pub earlier: Option<&'a str>,
}

pub type Parsed<'a, T> = Result<T, Problem<'a>>;

impl<'a> Problem<'a> {
    pub fn new(at: &'a str, message: impl Into<String>) -> Problem<'a> {
        Problem { at, message: message.into(), help: None, earlier: None }
    }

    /// `at` breaks a rule.
    pub fn of(at: &'a str, error: HeapError) -> Problem<'a> {
        Problem { help: hint(&error), ..Problem::new(at, error.to_string()) }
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

    /// Shows the earlier place that this one clashes with, if there is one.
    pub fn earlier(self, place: Option<&'a str>) -> Problem<'a> {
        Problem { earlier: place, ..self }
    }
}

/// Blames a broken rule on a token.
pub trait At<T> {
    fn at(self, token: &str) -> Parsed<'_, T>;
}

impl<T> At<T> for Result<T, HeapError> {
    fn at(self, token: &str) -> Parsed<'_, T> {
        self.map_err(|error| Problem::of(token, error))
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
pub struct Problems<'a>(pub Vec<Problem<'a>>);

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

    /// Adds faults of the same stage that were found apart, and keeps those that come first.
    pub fn merge(&mut self, others: Problems<'a>) {
        self.0.extend(others.0);
        self.0.sort_by_key(|problem| problem.at.as_ptr());
        self.0.truncate(MAX_PROBLEMS);
    }

    /// Ends a stage. Later stages would only report the consequences of its faults.
    pub fn stop_if_any(&mut self) -> Result<(), Problems<'a>> {
        if self.0.is_empty() { Ok(()) } else { Err(std::mem::take(self)) }
    }
}
