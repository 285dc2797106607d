//! The object-heap form: modes, labelled objects and roots.
//!
//! It is read in stages: modes, spaces, objects, their places, their pointers, and then marks.

mod labels;
mod link;
mod literals;
mod modes;
mod place;
mod statements;
mod values;

use std::ops::Range;

use halfword_pdp10::Addr;

use self::labels::Labels;
use self::link::FIRST_ROOT;
pub(crate) use self::link::MAX_ROOTS;
use self::modes::ModeTable;
use self::statements::{KEYWORDS, MAX_WORDS, Rest, Statements, count, counted, is_one_of};
use self::values::{Contents, Filler};
use super::error::{Parsed, Problem, Problems, quoted};
use super::spaces::{self, MAX_RESERVE, SpaceTable};
use super::tokens::{self, decimal};
use crate::{Heap, ModeId, Object, Types};

/// The statements that are read before the objects.
const DECLARATIONS: [&str; 3] = ["mode", "relpag", "space"];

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
    /// Few objects have one, and a heap may have a great many objects.
    position: Option<Box<Position<'a>>>,
    space: usize,
    /// Zero until it is placed.
    addr: Addr,
    /// Its part of [`Contents::words`].
    words: Range<u32>,
    /// Its part of [`Contents::links`].
    links: Range<u32>,
}

impl<'a> Declared<'a> {
    fn size(&self) -> u32 {
        self.words.len() as u32
    }

    /// The token to blame for where it lies.
    fn place_token(&self) -> &'a str {
        match self.position.as_deref() {
            Some(&Position::At(_, token)) => token,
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
    words_left: usize,
    items: Vec<Item<'a>>,
    objects: Vec<Declared<'a>>,
    contents: Contents<'a>,
    labels: Labels,
    roots: Vec<&'a str>,
}

/// Reads `body`, the text after the first line.
pub fn parse(body: &str) -> Result<Heap, Problems<'_>> {
    let mut problems = Problems::default();
    let mut draft = Draft::read(body)?;
    draft.allot_pages(&mut problems);
    problems.stop_if_any()?;
    draft.place(&mut problems);
    problems.stop_if_any()?;

    let mut heap = Heap::new(draft.relpag(), draft.table.spaces.clone());
    draft.deposit_objects(&mut heap, &mut problems);
    let roots = draft.deposit_roots(&mut heap, &mut problems);
    problems.stop_if_any()?;
    heap.types = Some(draft.into_types(roots));
    heap.mark_from_roots();
    Ok(heap)
}

impl<'a> Draft<'a> {
    fn read(body: &'a str) -> Result<Draft<'a>, Problems<'a>> {
        let mut draft = Draft {
            modes: ModeTable::new(),
            table: SpaceTable::new(),
            space_modes: Vec::new(),
            declares_spaces: false,
            words_left: MAX_WORDS as usize,
            items: Vec::new(),
            objects: Vec::new(),
            contents: Contents::default(),
            labels: Labels::default(),
            roots: Vec::new(),
        };
        let mut problems = Problems::default();
        // Each stage needs all of the one before, wherever in the file that stands.
        let (mut rest, mut tokens) = (Statements(body), Vec::new());
        let declarations = rest.beginning_with(&DECLARATIONS);
        for wants_modes in [true, false] {
            let stage =
                declarations.iter().filter(|(keyword, _)| (*keyword == "mode") == wants_modes);
            problems.try_each(stage.copied(), |(_, mut statement)| {
                statement.read(&mut tokens).unwrap_or(Ok(()))?;
                draft.statement(&tokens)
            });
            problems.stop_if_any()?;
        }
        let others = std::iter::from_fn(|| {
            Some(rest.read(&mut tokens)?.and_then(|()| match is_one_of(tokens[0], &DECLARATIONS) {
                true => Ok(()),
                false => draft.statement(&tokens),
            }))
        });
        problems.try_each(others, |outcome| outcome);
        problems.stop_if_any()?;
        Ok(draft)
    }

    /// The labels are copied last, once the rest of the draft has made room for them.
    fn into_types(self, roots: Option<ModeId>) -> Types {
        drop((self.items, self.contents, self.labels));
        let mut types = Types::new(self.space_modes);
        let extent = |it: &Declared| Object { addr: it.addr, mode: it.mode, size: it.size() };
        let mut extents: Vec<Object> = self.objects.iter().map(extent).collect();
        extents.sort_by_key(|object| object.addr);
        types.declared.objects = Some(extents.into());
        types.declared.layouts = self.modes.layouts().into();
        types.modes = self.modes.modes;
        types.roots = roots.map(|mode| (mode, FIRST_ROOT));
        let roots = FIRST_ROOT.span(MAX_ROOTS as u32).zip(self.roots);
        let objects = self
            .objects
            .into_iter()
            .filter_map(|object| Some((object.addr, object.label?.to_owned())));
        types.labels =
            objects.chain(roots.map(|(addr, target)| (addr, format!("root {target}")))).collect();
        types
    }

    fn relpag(&self) -> u32 {
        self.table.relpag().unwrap_or(1)
    }

    /// Reads `space NAME of MODE PAGES reserve WORDS`, of which only the name is needed.
    fn space(&mut self, mut rest: Rest<'a, '_>) -> Parsed<'a, ()> {
        let name = statements::name(rest.expect("a name")?, "a space's name")?;
        let space = self.table.declare(name, name)?;
        self.space_modes.push(self.modes.position(name));
        self.declares_spaces = true;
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

    fn statement(&mut self, tokens: &[&'a str]) -> Parsed<'a, ()> {
        let (first, mut rest) = (tokens[0], statements::rest(tokens));
        match KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(first)) {
            Some("mode") => self.modes.declare(rest),
            Some("space") => self.space(rest),
            Some("relpag") => {
                self.table.set_relpag(rest.expect("a page")?)?;
                rest.finish()
            }
            Some("root") => {
                self.root(rest.expect("a label")?)?;
                rest.try_for_each(|target| self.root(target))
            }
            Some("gap") => {
                let space = self.table.find(rest.expect("a space")?)?;
                let at = rest.expect("a number of words")?;
                let words = count(at, 1)?;
                self.take_words(words as usize, at)?;
                self.items.push(Item::Gap { space, words, at });
                rest.finish()
            }
            Some("reserve") => Err(Problem::new(first, "an object heap has no `reserve` lines")
                .help("end the space's own line with it, in decimal: `space INT reserve 100`")),
            _ => self.object(tokens),
        }
    }

    /// Counts words against the most that a heap has, which bounds all later work.
    fn take_words(&mut self, words: usize, at: &'a str) -> Parsed<'a, ()> {
        self.words_left = self.words_left.checked_sub(words).ok_or_else(|| {
            Problem::new(
                at,
                format!("objects and gaps need more than a whole heap, {MAX_WORDS} words"),
            )
        })?;
        Ok(())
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
        let (first_word, first_link) = self.contents.ends();
        Filler::fill(&mut self.contents, &self.modes, (mode, length), at, values)
            .and_then(|()| self.take_words(self.contents.words.len() - first_word as usize, at))
            .inspect_err(|_| self.contents.truncate(first_word, first_link))?;
        let (end_word, end_link) = self.contents.ends();
        let (words, links) = (first_word..end_word, first_link..end_link);
        let position = position.map(Box::new);
        let (index, addr) = (self.objects.len(), Addr::new(0));
        self.items.push(Item::Object(index));
        self.objects.push(Declared { label, at, mode, position, space, addr, words, links });
        if let Some(label) = label
            && let Some(first) = self.labels.insert(label, index)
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
