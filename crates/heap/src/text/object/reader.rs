//! Reads the statements that are not declarations: objects, gaps and roots.

use std::collections::HashMap;

use halfword_pdp10::Addr;

use super::declarations;
use super::statements::{self, Statements, count, counted};
use super::values::{Contents, Filler};
use crate::HeapError;
use crate::draft::Draft;
use crate::draft::identifiers::{KEYWORDS, check_name};
use crate::draft::placer::{Item, Placer};
use crate::limits::MAX_ROOTS;
use crate::text::problem::{At, Parsed, Problem, Problems};
use crate::text::{spaces, tokens};

/// Where the text asks for an object to lie.
#[derive(Clone, Copy)]
enum Position<'a> {
    In(&'a str),
    At(Addr, &'a str),
}

/// Where an item stands in the text.
pub struct Source<'a> {
    pub label: Option<&'a str>,
    /// Its mode, or a gap's count.
    at: &'a str,
}

pub struct Reader<'a, 'm> {
    pub draft: Draft<'m>,
    /// One for each of the draft's items.
    pub sources: Vec<Source<'a>>,
    pub contents: Contents<'a>,
    pub roots: Vec<&'a str>,
    /// The addresses that items ask for, by item.
    asked: HashMap<usize, &'a str>,
    /// For each space, its declaration, or else its first object.
    spaces_at: Vec<&'a str>,
}

impl<'a, 'm> Reader<'a, 'm> {
    pub fn new(draft: Draft<'m>, spaces_at: Vec<&'a str>) -> Reader<'a, 'm> {
        let (sources, contents, roots, asked) = Default::default();
        Reader { draft, sources, contents, roots, asked, spaces_at }
    }

    pub fn read(&mut self, text: &'a str, problems: &mut Problems<'a>) {
        let (mut rest, mut tokens) = (Statements(text), Vec::new());
        let next = || Some(rest.read(&mut tokens)?.and_then(|()| self.statement(&tokens)));
        problems.try_each(std::iter::from_fn(next), |outcome| outcome);
    }

    /// Gives the spaces their pages, and then the objects their addresses.
    pub fn place(&mut self) -> Result<(), Problems<'a>> {
        let (draft, mut problems) = (&mut self.draft, Problems::default());
        problems
            .try_each(self.spaces_at.iter().enumerate(), |(it, at)| draft.allot_pages(it).at(at));
        problems.stop_if_any()?;
        let mut placer = Placer::new(&draft.spaces);
        problems.try_each(draft.items.iter_mut().enumerate(), |(index, item)| {
            placer.place(index, item).map_err(|error| {
                let other = match error {
                    HeapError::Overlap { other_object, .. } => Some(self.sources[other_object].at),
                    _ => None,
                };
                let at = self.asked.get(&index).unwrap_or(&self.sources[index].at);
                Problem::of(at, error).earlier(other)
            })
        });
        problems.stop_if_any()
    }

    fn statement(&mut self, tokens: &[&'a str]) -> Parsed<'a, ()> {
        if let Some(label) = tokens[0].strip_suffix(':') {
            check_name(label, "a label").at(label)?;
            let at = statements::rest(tokens).expect("a mode")?;
            return self.object(Some(label), at, &tokens[2..]);
        }
        let (first, mut rest) = (tokens[0], statements::rest(tokens));
        match KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(first)) {
            None => self.object(None, first, &tokens[1..]),
            Some(keyword) if declarations::KEYWORDS.contains(&keyword) => Ok(()),
            Some("root") => {
                self.root(rest.expect("a label")?)?;
                rest.try_for_each(|target| self.root(target))
            }
            Some("gap") => {
                let space = spaces::find(&self.draft.spaces, rest.expect("a space")?)?;
                let at = rest.expect("a number of words")?;
                self.draft.add(Item::gap(count(at, 1)?, space)).at(at)?;
                self.sources.push(Source { label: None, at });
                rest.finish()
            }
            Some(_) => Err(Problem::new(first, "an object heap has no `reserve` lines")
                .help("end the space's own line with it, in decimal: `space INT reserve 100`")),
        }
    }

    fn root(&mut self, target: &'a str) -> Parsed<'a, ()> {
        if self.roots.len() == MAX_ROOTS {
            return Err(Problem::of(target, HeapError::TooManyRoots));
        }
        self.roots.push(target);
        Ok(())
    }

    /// Reads `MODE[LENGTH] VALUES at ADDRESS`, of which only the mode, `at`, is needed.
    fn object(
        &mut self,
        label: Option<&'a str>,
        at: &'a str,
        values: &[&'a str],
    ) -> Parsed<'a, ()> {
        let (index, draft) = (self.sources.len(), &mut self.draft);
        let (name, length) = counted(at, 0)?;
        let mode = draft.modes.position(name).ok_or_else(|| {
            let keywords = KEYWORDS.into_iter().filter(|_| label.is_none());
            Problem::unknown("mode", name, draft.modes.names().chain(keywords))
                .help("an object is `LABEL: MODE VALUES`, as in `one: INT 1`")
        })?;
        let (values, position) = split_position(values)?;
        let (space, asked) = match position {
            None => {
                let space = draft.default_space(mode);
                self.spaces_at.resize(draft.spaces.list.len(), at);
                (space.map_err(|it| spaces::problem(at, it, &draft.spaces, &self.spaces_at))?, None)
            }
            Some(Position::In(name)) => {
                (draft.admit(spaces::find(&draft.spaces, name)?, mode).at(name)?, None)
            }
            Some(Position::At(addr, token)) => {
                self.asked.insert(index, token);
                (draft.space_at(addr).and_then(|it| draft.admit(it, mode)).at(token)?, Some(addr))
            }
        };
        // After a fault the contents are out of step with the items, but no later stage is run.
        let contents = &mut self.contents;
        let size = Filler::fill(contents, index as u32, draft.modes, (mode, length), at, values)?;
        draft.add(Item::object(mode, size, space, asked)).at(at)?;
        self.sources.push(Source { label, at });
        Ok(())
    }
}

/// Takes `in SPACE` or `at ADDRESS` off the end of an object's values.
fn split_position<'a, 't>(
    tokens: &'t [&'a str],
) -> Parsed<'a, (&'t [&'a str], Option<Position<'a>>)> {
    let begins =
        |token: &&str| token.eq_ignore_ascii_case("at") || token.eq_ignore_ascii_case("in");
    let Some(start) = tokens.iter().position(begins) else { return Ok((tokens, None)) };
    let (values, clause) = tokens.split_at(start);
    let mut rest = statements::rest(clause);
    let position = if clause[0].eq_ignore_ascii_case("at") {
        let token = rest.expect("an address")?;
        Position::At(tokens::address(token)?, token)
    } else {
        Position::In(rest.expect("a space")?)
    };
    match rest.next() {
        Some(extra) => Err(Problem::new(extra, "an object's line ends with its place")
            .help("give its values first, then one of `in SPACE` and `at ADDRESS`")),
        None => Ok((values, Some(position))),
    }
}
