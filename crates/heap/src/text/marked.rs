//! The marked-heap form: every live word with its mark, all in octal.

use std::fmt::{self, Write};

use halfword_pdp10::{Addr, MEMORY_WORDS};

use super::problem::{Parsed, Problem, Problems};
use super::spaces::{self, SpaceTable};
use super::tokens::{self, Tokens, octal, signed_octal, split_line};
use crate::error::quoted;
use crate::limits::{ACCUMULATORS, MAX_RESERVE};
use crate::{Heap, HeapError, Mark};

const LIVE_MARKS: [Mark; 3] = [Mark::Data, Mark::Right, Mark::Both];

fn spelling(mark: Mark) -> &'static str {
    match mark {
        Mark::Free => "free",
        Mark::Data => "-",
        Mark::Right => "R",
        Mark::Both => "LR",
    }
}

/// As the marked form spells it: `-`, `R` or `LR`. A free word, which it leaves out, is `free`.
impl fmt::Display for Mark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(spelling(*self))
    }
}

/// Reads `body`, the text after the line that begins with `header`. Its lines may be in any order.
pub fn parse<'a>(header: &'a str, body: &'a str) -> Result<Heap, Problems<'a>> {
    let mut reader = Reader {
        body,
        heap: Heap::new(1, Vec::new()),
        table: SpaceTable::new(),
        reserves: Vec::new(),
        listed_at: vec![0; MEMORY_WORDS],
    };
    let mut problems = Problems::default();
    problems
        .try_each(body.lines().filter_map(split_line), |(first, rest)| reader.line(first, rest));
    problems.stop_if_any()?;
    problems.try_each(0..reader.reserves.len(), |index| reader.apply_reserve(index));
    reader.table.relpag_at.ok_or_else(|| {
        Problem::new(header, "the heap has no `relpag` line")
            .help("`relpag 1` lets every page move")
    })?;
    (reader.heap.relpag, reader.heap.spaces) =
        (reader.table.spaces.relpag, reader.table.spaces.list.clone());
    problems.try_each(reader.heap.live(), |(addr, ..)| reader.check_word(addr));
    problems.stop_if_any()?;
    Ok(reader.heap)
}

struct Reader<'a> {
    body: &'a str,
    heap: Heap,
    table: SpaceTable<'a>,
    reserves: Vec<(&'a str, i64)>,
    /// For each listed word, where in `body` its address stands.
    listed_at: Vec<usize>,
}

impl<'a> Reader<'a> {
    fn line(
        &mut self,
        first: &'a str,
        mut rest: Tokens<'a, impl Iterator<Item = &'a str>>,
    ) -> Parsed<'a, ()> {
        if first.starts_with(|character: char| character.is_ascii_digit()) {
            self.word(first, &mut rest)?;
        } else if first.eq_ignore_ascii_case("relpag") {
            self.table.set_relpag(rest.expect("a page")?)?;
        } else if first.eq_ignore_ascii_case("space") {
            let name = rest.expect("a name")?;
            let space = self.table.declare(name)?;
            rest.try_for_each(|token| self.table.claim(space, spaces::page(token)?, token))?;
        } else if first.eq_ignore_ascii_case("reserve") {
            self.reserve(rest.expect("a space")?, rest.expect("a number of words")?)?;
        } else {
            return Err(Problem::unknown("keyword", first, ["relpag", "space", "reserve"])
                .help("a line begins with `relpag`, `space`, `reserve` or an octal address"));
        }
        rest.finish()
    }

    fn word(
        &mut self,
        first: &'a str,
        rest: &mut Tokens<'a, impl Iterator<Item = &'a str>>,
    ) -> Parsed<'a, ()> {
        let addr = tokens::address(first)?;
        let word = tokens::word(rest.expect("a word")?)?;
        let token = rest.expect("a mark (`-`, `R` or `LR`)")?;
        let is_spelt = |mark: &Mark| spelling(*mark).eq_ignore_ascii_case(token);
        let Some(mark) = LIVE_MARKS.into_iter().find(is_spelt) else {
            return Err(Problem::new(token, format!("unknown mark {}", quoted(token)))
                .help("`-` is no pointer, `R` one in the right half, and `LR` one in each half"));
        };
        if addr.get() < ACCUMULATORS {
            return Err(Problem::of(first, HeapError::Accumulator(addr)));
        }
        if self.heap.mark(addr).is_live() {
            let message = format!("word {addr} is listed twice");
            return Err(Problem::new(first, message).earlier(Some(self.token(addr, 0))));
        }
        self.heap.set(addr, word, mark);
        self.listed_at[addr.index()] = first.as_ptr().addr() - self.body.as_ptr().addr();
        Ok(())
    }

    /// The `nth` token of the line that listed `addr`.
    fn token(&self, addr: Addr, nth: usize) -> &'a str {
        let line = &self.body[self.listed_at[addr.index()]..];
        line.split(tokens::is_blank).filter(|token| !token.is_empty()).nth(nth).unwrap_or(line)
    }

    fn reserve(&mut self, name: &'a str, words: &'a str) -> Parsed<'a, ()> {
        let words = octal(words, "a reserve", -MAX_RESERVE..=MAX_RESERVE)?;
        if let Some((first, _)) = self.reserves.iter().find(|(n, _)| n.eq_ignore_ascii_case(name)) {
            let message = format!("space {} has two reserves", quoted(name));
            return Err(Problem::new(name, message).earlier(Some(first)));
        }
        if self.reserves.len() == crate::layout::MAX_SPACES {
            return Err(Problem::new(name, "there are more reserves than a heap can have spaces"));
        }
        self.reserves.push((name, words));
        Ok(())
    }

    fn apply_reserve(&mut self, index: usize) -> Parsed<'a, ()> {
        let (name, words) = self.reserves[index];
        let space = spaces::find(&self.table.spaces, name)?;
        self.table.spaces.list[space].reserve = words;
        Ok(())
    }

    fn check_word(&self, addr: Addr) -> Parsed<'a, ()> {
        self.heap.check_live_word(addr, &self.table.spaces.owners).map_err(|error| {
            let is_in_word = matches!(error, HeapError::DanglingPointer { .. });
            Problem::of(self.token(addr, is_in_word.into()), error)
        })
    }
}

impl Heap {
    /// The heap in canonical marked form. An object heap gives its live words.
    pub fn to_marked_text(&self) -> String {
        let mut text = format!("{}relpag {:o}\n", self.life.heading("marked-heap"), self.relpag);
        for space in &self.spaces {
            text += "space ";
            text += &space.name;
            text.extend(space.pages.iter().map(|page| format!(" {page:o}")));
            text.push('\n');
        }
        for space in self.spaces.iter().filter(|space| space.reserve != 0) {
            // Writing to a string cannot fail.
            let _ = writeln!(text, "reserve {} {}", space.name, signed_octal(space.reserve));
        }
        for (addr, word, mark) in self.live() {
            for (half, after) in [(addr.get(), " "), (word.left(), ",,"), (word.right(), " ")] {
                // Several times faster than `{:06o}`.
                let digit = |place: u32| char::from(b'0' + (half >> (3 * place) & 7) as u8);
                text.extend((0..6).rev().map(digit));
                text += after;
            }
            text += spelling(mark);
            text.push('\n');
        }
        text
    }
}
