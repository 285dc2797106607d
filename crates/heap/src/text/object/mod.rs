//! The object-heap form: modes, labelled objects and roots.
//!
//! It is read in stages: modes, spaces, objects, their places, their pointers, and then marks.

mod link;
mod literals;
mod modes;
mod place;
mod statements;
mod values;

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use halfword_pdp10::{Addr, Word};

pub(crate) use self::link::MAX_ROOTS;
use self::modes::ModeTable;
use self::statements::{KEYWORDS, MAX_WORDS, Rest, Statements, count, counted};
use self::values::{Filler, Link};
use super::error::{Parsed, Problem, Problems, quoted};
use super::spaces::{self, MAX_RESERVE, SpaceTable};
use super::tokens::{self, decimal};
use crate::objects::ObjectReader;
use crate::{Heap, ModeId, Types};

/// Where the text asks for an object to lie.
#[derive(Clone, Copy)]
enum Position<'a> {
    In(&'a str),
    At(Addr, &'a str),
}

/// An object as the text gives it.
struct Declared<'a> {
    label: Option<&'a str>,
    /// Its mode's token.
    at: &'a str,
    mode: ModeId,
    position: Option<Position<'a>>,
    space: usize,
    /// Zero until it is placed.
    addr: Addr,
    /// Its part of [`Draft::words`].
    words: Range<usize>,
    /// Its part of [`Draft::links`].
    links: Range<usize>,
}

impl<'a> Declared<'a> {
    fn size(&self) -> u32 {
        self.words.len() as u32
    }

    /// The token to blame for where it lies.
    fn place_token(&self) -> &'a str {
        match self.position {
            Some(Position::At(_, token)) => token,
            _ => self.at,
        }
    }
}

/// Something that takes up words of a space.
enum Item<'a> {
    /// An index into [`Draft::objects`].
    Object(usize),
    Gap {
        space: usize,
        words: u32,
        at: &'a str,
    },
}

/// The heap so far.
struct Draft<'a> {
    modes: ModeTable<'a>,
    table: SpaceTable<'a>,
    space_modes: Vec<Option<ModeId>>,
    /// If not, each mode that is used gets a space.
    declares_spaces: bool,
    items: Vec<Item<'a>>,
    objects: Vec<Declared<'a>>,
    words: Vec<Word>,
    links: Vec<Link<'a>>,
    labels: HashMap<Cow<'a, str>, usize>,
    roots: Vec<&'a str>,
}

/// Reads `body`, the text after the first line.
pub fn parse(body: &str) -> Result<Heap, Problems<'_>> {
    let mut problems = Problems::default();
    let mut draft = Draft::read(&Statements::split(body)?)?;
    draft.allot_pages(&mut problems);
    problems.stop_if_any()?;
    draft.place(&mut problems);
    problems.stop_if_any()?;

    let mut heap = Heap::new(draft.relpag(), draft.table.spaces.clone());
    let mut types = Types::new(draft.space_modes.clone());
    let label = |object: &Declared| Some((object.addr, object.label?.to_owned()));
    types.labels = draft.objects.iter().filter_map(label).collect();
    draft.deposit_objects(&mut heap, &mut problems);
    draft.deposit_roots(&mut heap, &mut types, &mut problems);
    problems.stop_if_any()?;
    types.modes = draft.into_modes();

    for (addr, field) in ObjectReader::new(&heap, &types).trace().words {
        heap.set(addr, heap.word(addr), field.mark());
    }
    heap.types = Some(types);
    Ok(heap)
}

/// Labels are the same in either case.
fn label_key(label: &str) -> Cow<'_, str> {
    if label.contains(char::is_uppercase) { label.to_lowercase().into() } else { label.into() }
}

impl<'a> Draft<'a> {
    fn read(statements: &Statements<'a>) -> Result<Draft<'a>, Problems<'a>> {
        let mut draft = Draft {
            modes: ModeTable::new(),
            table: SpaceTable::new(),
            space_modes: Vec::new(),
            declares_spaces: statements.with_keyword("space").next().is_some(),
            items: Vec::new(),
            objects: Vec::new(),
            words: Vec::new(),
            links: Vec::new(),
            labels: HashMap::new(),
            roots: Vec::new(),
        };
        let mut problems = Problems::default();
        problems.try_each(statements.with_keyword("mode"), |rest| draft.modes.declare(rest));
        problems.stop_if_any()?;
        problems.try_each(statements.with_keyword("relpag"), |mut rest| {
            draft.table.set_relpag(rest.expect("a page")?)?;
            rest.finish()
        });
        problems.try_each(statements.with_keyword("space"), |rest| draft.space(rest));
        problems.stop_if_any()?;
        problems.try_each(statements.iter(), |tokens| draft.statement(tokens));
        problems.stop_if_any()?;
        Ok(draft)
    }

    fn into_modes(self) -> Vec<crate::Mode> {
        self.modes.modes
    }

    fn relpag(&self) -> u32 {
        self.table.relpag().unwrap_or(1)
    }

    /// Reads `space NAME of MODE PAGES reserve WORDS`, of which only the name is needed.
    fn space(&mut self, mut rest: Rest<'a, '_>) -> Parsed<'a, ()> {
        let name = statements::name(rest.expect("a name")?, "a space's name")?;
        let space = self.table.declare(name, name)?;
        self.space_modes.push(self.modes.position(name));
        let mut mode_at = name;
        while let Some(token) = rest.next() {
            if token.eq_ignore_ascii_case("of") && mode_at.as_ptr() == name.as_ptr() {
                mode_at = rest.expect("a mode")?;
                self.space_modes[space] = Some(self.modes.find(mode_at)?);
            } else if token.eq_ignore_ascii_case("reserve") {
                let words = rest.expect("a number of words")?;
                self.table.spaces[space].reserve = decimal(words, "a reserve", 0..=MAX_RESERVE)?;
                break;
            } else {
                self.claim_pages(space, token)?;
            }
        }
        if self.space_modes[space] == Some(ModeId::CEXPR) {
            return Err(Problem::new(mode_at, "code cannot be in a space with a mode").help(
                "its addresses of its own words would be traced as objects; use `space UHEAP`",
            ));
        }
        rest.finish()
    }

    /// Reads `PAGE` or `FIRST-LAST`.
    fn claim_pages(&mut self, space: usize, token: &'a str) -> Parsed<'a, ()> {
        let (first, last) = token.split_once('-').unwrap_or((token, token));
        let (first, last) = (spaces::page(first)?, spaces::page(last)?);
        if first > last {
            return Err(Problem::new(token, "a range of pages goes from low to high"));
        }
        (first..=last).try_for_each(|page| self.table.claim(space, page, token))
    }

    /// Reads any statement but those read already.
    fn statement(&mut self, tokens: &[&'a str]) -> Parsed<'a, ()> {
        let (first, mut rest) = (tokens[0], statements::rest(tokens));
        if !statements::is_keyword(first) {
            self.object(tokens)
        } else if first.eq_ignore_ascii_case("root") {
            let targets = std::iter::once(rest.expect("a label")?).chain(rest);
            targets.into_iter().try_for_each(|target| self.root(target))
        } else if first.eq_ignore_ascii_case("gap") {
            let space = self.table.find(rest.expect("a space")?)?;
            let at = rest.expect("a number of words")?;
            self.items.push(Item::Gap { space, words: count(at, 0)?, at });
            rest.finish()
        } else if first.eq_ignore_ascii_case("reserve") {
            Err(Problem::new(first, "an object heap has no `reserve` lines")
                .help("end the space's own line with it, in decimal: `space INT reserve 100`"))
        } else {
            Ok(())
        }
    }

    fn root(&mut self, target: &'a str) -> Parsed<'a, ()> {
        if self.roots.len() == MAX_ROOTS {
            return Err(Problem::new(target, format!("a heap has at most {MAX_ROOTS} roots"))
                .help("put more in a sequence of REFs, and make that a root"));
        }
        self.roots.push(target);
        Ok(())
    }

    /// Reads `LABEL: MODE[LENGTH] VALUES at ADDRESS`, of which only the mode is needed.
    fn object(&mut self, tokens: &[&'a str]) -> Parsed<'a, ()> {
        let label = tokens[0].strip_suffix(':');
        let (at, values) = match label {
            Some(label) => {
                statements::name(label, "a label")?;
                (statements::rest(tokens).expect("a mode")?, &tokens[2..])
            }
            None => (tokens[0], &tokens[1..]),
        };
        let (name, length) = counted(at, 0)?;
        let mode = self.modes.position(name).ok_or_else(|| {
            let keywords = KEYWORDS.into_iter().filter(|_| label.is_none());
            Problem::unknown("mode", name, self.modes.names().chain(keywords))
                .help("an object is `LABEL: MODE VALUES`, as in `one: INT 1`")
        })?;
        let (values, position) = split_position(values)?;
        let space = self.choose_space(mode, at, position)?;
        let (words, links) = Filler::fill(&self.modes, (mode, length), at, values)?;
        if self.words.len() + words.len() > MAX_WORDS as usize {
            let message = format!("the objects need more than a whole heap, {MAX_WORDS} words");
            return Err(Problem::new(at, message));
        }
        let (words, links) = (append(&mut self.words, words), append(&mut self.links, links));
        let (index, addr) = (self.objects.len(), Addr::new(0));
        self.items.push(Item::Object(index));
        self.objects.push(Declared { label, at, mode, position, space, addr, words, links });
        if let Some(label) = label
            && let Some(first) = self.labels.insert(label_key(label), index)
        {
            let message = format!("label {} is defined twice", quoted(label));
            return Err(
                Problem::new(label, message).earlier(self.objects[first].label.unwrap_or(at))
            );
        }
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

fn append<T>(all: &mut Vec<T>, more: Vec<T>) -> Range<usize> {
    let start = all.len();
    all.extend(more);
    start..all.len()
}
