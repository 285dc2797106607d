//! Reads RELPAG, spaces and pages, which both forms have.

use super::problem::{At, Parsed, Problem};
use super::tokens::octal;
use crate::HeapError;
use crate::draft::spaces::Spaces;
use crate::layout::LAST_HEAP_PAGE;

/// The spaces declared so far, with where each thing was said.
pub struct SpaceTable<'a> {
    pub spaces: Spaces,
    pub relpag_at: Option<&'a str>,
    /// By space.
    pub declared_at: Vec<&'a str>,
    /// By page.
    claimed_at: Vec<Option<&'a str>>,
}

impl<'a> SpaceTable<'a> {
    pub fn new() -> SpaceTable<'a> {
        let claimed_at = vec![None; LAST_HEAP_PAGE as usize + 1];
        SpaceTable { spaces: Spaces::new(1), relpag_at: None, declared_at: Vec::new(), claimed_at }
    }

    pub fn set_relpag(&mut self, token: &'a str) -> Parsed<'a, ()> {
        if self.relpag_at.is_some() {
            return Err(Problem::new(token, "RELPAG is given twice").earlier(self.relpag_at));
        }
        self.spaces.relpag = octal(token, "RELPAG", 1..=i64::from(LAST_HEAP_PAGE) + 1)? as u32;
        self.relpag_at = Some(token);
        Ok(())
    }

    /// Adds a space with no pages, and gives its index.
    pub fn declare(&mut self, name: &'a str) -> Parsed<'a, usize> {
        let declared = self.spaces.declare(name, None);
        let space =
            declared.map_err(|error| problem(name, error, &self.spaces, &self.declared_at))?;
        self.declared_at.push(name);
        Ok(space)
    }

    /// Gives `page`, a result of [`page`], to `space`.
    pub fn claim(&mut self, space: usize, page: u32, at: &'a str) -> Parsed<'a, ()> {
        let first = *self.claimed_at[page as usize].get_or_insert(at);
        self.spaces.claim(space, page).at(at).map_err(|problem| problem.earlier(Some(first)))
    }
}

/// An error in declaring a space. If the name is taken, it shows where.
pub fn problem<'a>(
    at: &'a str,
    error: HeapError,
    spaces: &Spaces,
    declared_at: &[&'a str],
) -> Problem<'a> {
    let first = match &error {
        HeapError::DuplicateSpace(name) => spaces.position(name),
        _ => None,
    };
    Problem::of(at, error).earlier(first.map(|space| declared_at[space]))
}

pub fn find<'a>(spaces: &Spaces, name: &'a str) -> Parsed<'a, usize> {
    let known = spaces.list.iter().map(|space| space.name.as_str());
    spaces.position(name).ok_or_else(|| Problem::unknown("space", name, known))
}

/// A page that a space may own.
pub fn page(token: &str) -> Parsed<'_, u32> {
    Ok(octal(token, "a space's page", 1..=LAST_HEAP_PAGE.into())? as u32)
}
