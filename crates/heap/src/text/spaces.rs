//! RELPAG, spaces and pages, with the rules that both forms share.

use super::error::{Parsed, Problem, quoted};
use super::tokens::{MAX_NAME_CHARS, octal};
use crate::Space;
use crate::layout::{LAST_HEAP_PAGE, MAX_SPACES};

/// The largest reserve either way. The plan's sums of 64 of them stay within a word.
pub const MAX_RESERVE: i64 = (1 << 27) - 1;

/// The spaces declared so far, with where each thing was said.
#[derive(Clone)]
pub struct SpaceTable<'a> {
    pub spaces: Vec<Space>,
    /// Each space's name as it stands in the file.
    pub declared_at: Vec<&'a str>,
    relpag: Option<(u32, &'a str)>,
    claims: Vec<Option<(usize, &'a str)>>,
}

impl<'a> SpaceTable<'a> {
    pub fn new() -> SpaceTable<'a> {
        let claims = vec![None; LAST_HEAP_PAGE as usize + 1];
        SpaceTable { spaces: Vec::new(), declared_at: Vec::new(), relpag: None, claims }
    }

    pub fn relpag(&self) -> Option<u32> {
        self.relpag.map(|(page, _)| page)
    }

    pub fn set_relpag(&mut self, token: &'a str) -> Parsed<'a, ()> {
        if let Some((_, first)) = self.relpag {
            return Err(Problem::new(token, "RELPAG is given twice").earlier(first));
        }
        let page = octal(token, "RELPAG", 1..=i64::from(LAST_HEAP_PAGE) + 1)?;
        self.relpag = Some((page as u32, token));
        Ok(())
    }

    /// Adds a space with no pages, and gives its index. Names are kept in upper case.
    pub fn declare(&mut self, name: &str, at: &'a str) -> Parsed<'a, usize> {
        let name = name.to_ascii_uppercase();
        if name.chars().count() > MAX_NAME_CHARS || name.contains(char::is_control) {
            let rule = format!("a space's name is at most {MAX_NAME_CHARS} printing characters");
            return Err(Problem::new(at, rule));
        }
        if let Some(first) = self.position(&name) {
            let message = format!("space {} is declared twice", quoted(&name));
            return Err(Problem::new(at, message).earlier(self.declared_at[first]));
        }
        if self.spaces.len() == MAX_SPACES {
            return Err(Problem::new(at, format!("a heap has at most {MAX_SPACES} spaces")));
        }
        self.spaces.push(Space::new(name, Vec::new()));
        self.declared_at.push(at);
        Ok(self.spaces.len() - 1)
    }

    pub fn find(&self, name: &'a str) -> Parsed<'a, usize> {
        let known = self.spaces.iter().map(|space| space.name.as_str());
        self.position(name).ok_or_else(|| Problem::unknown("space", name, known))
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.spaces.iter().position(|space| space.name.eq_ignore_ascii_case(name))
    }

    pub fn owner(&self, page: u32) -> Option<usize> {
        self.claims.get(page as usize)?.map(|(space, _)| space)
    }

    /// Gives `page`, a result of [`page`], to `space`.
    pub fn claim(&mut self, space: usize, page: u32, at: &'a str) -> Parsed<'a, ()> {
        if let Some((owner, first)) = self.claims[page as usize] {
            let (one, other) = (&self.spaces[owner].name, &self.spaces[space].name);
            let message = if owner == space {
                format!("page {page:o} is listed twice in space {one}")
            } else {
                format!("page {page:o} is in two spaces, {one} and {other}")
            };
            return Err(Problem::new(at, message).earlier(first));
        }
        self.claims[page as usize] = Some((space, at));
        let pages = &mut self.spaces[space].pages;
        pages.insert(pages.partition_point(|&lower| lower < page), page);
        Ok(())
    }
}

/// A page that a space may own.
pub fn page(token: &str) -> Parsed<'_, u32> {
    Ok(octal(token, "a space's page", 1..=LAST_HEAP_PAGE.into())? as u32)
}
