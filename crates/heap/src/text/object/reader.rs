//! Reads the statements that are no declarations: objects, gaps and roots.

use halfword_pdp10::Addr;

use super::Item;
use super::declarations::{self, Spaces};
use super::link::MAX_ROOTS;
use super::modes::ModeTable;
use super::span::Span;
use super::statements::{self, KEYWORDS, MAX_WORDS, Statements, count, counted};
use super::values::{Contents, Filler};
use crate::text::error::{Parsed, Problem, Problems};
use crate::text::tokens;

/// Where the text asks for an object to lie.
#[derive(Clone, Copy)]
pub enum Position<'a> {
    In(&'a str),
    At(Addr, &'a str),
}

pub struct Reader<'a, 'm> {
    text: &'a str,
    modes: &'m ModeTable<'a>,
    pub spaces: Spaces<'a>,
    /// Of all the items.
    words: u32,
    pub items: Vec<Item>,
    pub contents: Contents,
    pub roots: Vec<&'a str>,
}

impl<'a, 'm> Reader<'a, 'm> {
    pub fn new(text: &'a str, modes: &'m ModeTable<'a>, spaces: Spaces<'a>) -> Reader<'a, 'm> {
        let (items, contents, roots) = Default::default();
        Reader { text, modes, spaces, words: 0, items, contents, roots }
    }

    /// Reads some whole statements of the text.
    pub fn read(&mut self, part: &'a str, problems: &mut Problems<'a>) {
        let (mut rest, mut tokens) = (Statements(part), Vec::new());
        let next = || Some(rest.read(&mut tokens)?.and_then(|()| self.statement(&tokens)));
        problems.try_each(std::iter::from_fn(next), |outcome| outcome);
    }

    /// Takes in what `later` has read and gives its contents, unless the two pass a limit together.
    pub fn absorb(&mut self, later: Reader<'a, 'm>) -> Option<Contents> {
        let fits = self.words + later.words <= MAX_WORDS
            && self.roots.len() + later.roots.len() <= MAX_ROOTS;
        fits.then(|| {
            self.items.extend(later.items);
            self.roots.extend(later.roots);
            later.contents
        })
    }

    fn statement(&mut self, tokens: &[&'a str]) -> Parsed<'a, ()> {
        if let Some(label) = tokens[0].strip_suffix(':') {
            statements::name(label, "a label")?;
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
                let space = self.spaces.table.find(rest.expect("a space")?)?;
                let at = rest.expect("a number of words")?;
                let gap = self.item(space, count(at, 1)?, at)?;
                self.items.push(Item { is_gap: true, ..gap });
                rest.finish()
            }
            Some(_) => Err(Problem::new(first, "an object heap has no `reserve` lines")
                .help("end the space's own line with it, in decimal: `space INT reserve 100`")),
        }
    }

    /// Counts its words against the most that a heap has, which bounds all later work.
    #[inline]
    fn item(&mut self, space: usize, size: u32, at: &'a str) -> Parsed<'a, Item> {
        if size > MAX_WORDS - self.words {
            let message =
                format!("objects and gaps need more than a whole heap, {MAX_WORDS} words");
            return Err(Problem::new(at, message));
        }
        self.words += size;
        let (label, asked, addr, mode, is_gap) = Default::default();
        let (at, space) = (Span::of(at, self.text), space as u8);
        Ok(Item { label, at, asked, addr, size, mode, space, is_gap })
    }

    fn root(&mut self, target: &'a str) -> Parsed<'a, ()> {
        if self.roots.len() == MAX_ROOTS {
            return Err(Problem::new(target, format!("a heap has at most {MAX_ROOTS} roots"))
                .help("put more in a sequence of REFs, and make that a root"));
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
        let (name, length) = counted(at, 0)?;
        let mode = self.modes.position(name).ok_or_else(|| {
            let keywords = KEYWORDS.into_iter().filter(|_| label.is_none());
            Problem::unknown("mode", name, self.modes.names().chain(keywords))
                .help("an object is `LABEL: MODE VALUES`, as in `one: INT 1`")
        })?;
        let (values, position) = split_position(values)?;
        let space = self.spaces.choose(self.modes, mode, at, position)?;
        let (first_word, first_link) = self.contents.ends();
        let text = self.text;
        let mut item =
            Filler::fill(&mut self.contents, text, self.modes, (mode, length), at, values)
                .and_then(|()| self.item(space, self.contents.ends().0 - first_word, at))
                .inspect_err(|_| self.contents.truncate(first_word, first_link))?;
        item.mode = mode.0 as u16;
        item.label = label.map(|label| Span::of(label, text)).unwrap_or_default();
        if let Some(Position::At(addr, token)) = position {
            (item.addr, item.asked) = (addr, Span::of(token, text));
        }
        self.items.push(item);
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
