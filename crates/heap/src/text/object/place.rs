//! Gives each object its space and its address.

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::declarations::Spaces;
use super::modes::ModeTable;
use super::reader::Position;
use super::{Draft, Item};
use crate::layout::LAST_HEAP_PAGE;
use crate::text::error::{Parsed, Problem, Problems};
use crate::{ModeId, Paged, Shape};

/// The space that a heap gets for its code if it declares none.
const CODE_SPACE: &str = "UHEAP";

impl<'a> Spaces<'a> {
    /// The space for an object of `mode`, whose name is at `at`.
    #[inline]
    pub fn choose(
        &mut self,
        modes: &ModeTable,
        mode: ModeId,
        at: &'a str,
        position: Option<Position<'a>>,
    ) -> Parsed<'a, usize> {
        let (space, at) = match position {
            None => return self.default_space(modes, mode, at),
            Some(Position::In(name)) => (self.table.find(name)?, name),
            Some(Position::At(addr, token)) => {
                let page = addr.page();
                if !(1..=LAST_HEAP_PAGE).contains(&page) {
                    let last = (LAST_HEAP_PAGE + 1) * PAGE_WORDS - 1;
                    let message = format!("{addr} is on page {page:o}, where no object may lie");
                    let help = format!("an address is octal, from {PAGE_WORDS:o} to {last:o}");
                    return Err(Problem::new(token, message).help(help));
                }
                let unowned = || {
                    Problem::new(token, format!("{addr} is on page {page:o}, which is in no space"))
                        .help(format!(
                            "list the page on a `space` line, as in `space HEAP {page:o}`"
                        ))
                };
                (self.table.owner(page).ok_or_else(unowned)?, token)
            }
        };
        match self.modes[space] {
            Some(held) if held != mode => {
                let (space, held) = (&self.table.spaces[space].name, modes.name(held));
                let mode = modes.name(mode);
                Err(Problem::new(at, format!("space {space} holds only {held}, not {mode}"))
                    .help("a space with no mode, such as `space UHEAP`, holds any object"))
            }
            _ => Ok(space),
        }
    }

    fn default_space(&mut self, modes: &ModeTable, mode: ModeId, at: &'a str) -> Parsed<'a, usize> {
        let is_code = *modes.shape(mode) == Shape::Code;
        let own = if is_code { None } else { Some(mode) };
        let holding = |held| self.modes.iter().position(|&other| other == held);
        let name = modes.name(mode);
        if let Some(space) = holding(own).or_else(|| holding(None).filter(|_| self.are_declared)) {
            Ok(space)
        } else if self.are_declared {
            let own = if is_code { String::new() } else { format!("`space {name}`, or ") };
            Err(Problem::new(at, format!("no space holds {name}"))
                .help(format!("declare {own}a space with no mode, such as `space {CODE_SPACE}`")))
        } else {
            let space = self.table.declare(if is_code { CODE_SPACE } else { name }, at)?;
            self.modes.push(own);
            Ok(space)
        }
    }
}

impl<'a> Draft<'a> {
    /// Gives each space that lists no page the lowest adjacent movable pages that hold its items.
    pub(super) fn allot_pages(&mut self, problems: &mut Problems<'a>) {
        let (relpag, table) = (self.spaces.relpag(), &mut self.spaces.table);
        if table.spaces.iter().all(|space| !space.pages.is_empty()) {
            return;
        }
        let mut needs = vec![0u64; table.spaces.len()];
        self.items.iter().for_each(|item| needs[item.space()] += u64::from(item.size));
        problems.try_each(needs.into_iter().enumerate(), |(space, words)| {
            if words == 0 || !table.spaces[space].pages.is_empty() {
                return Ok(());
            }
            let (pages, at) = (words.div_ceil(PAGE_WORDS.into()), table.declared_at[space]);
            let unused = |first: u32| {
                (first..=LAST_HEAP_PAGE).take_while(|&page| table.owner(page).is_none())
            };
            let first =
                (relpag..=LAST_HEAP_PAGE).find(|&first| unused(first).count() as u64 >= pages);
            let first = first.ok_or_else(|| {
                let name = &table.spaces[space].name;
                Problem::new(
                    at,
                    format!("there is no run of {pages} unused pages for space {name}"),
                )
                .help(format!("spaces lie on pages 1 to {LAST_HEAP_PAGE:o} (octal)"))
            })?;
            (first..first + pages as u32).try_for_each(|page| table.claim(space, page, at))
        });
    }

    /// Places the objects in the file's order. Each space has its own location counter.
    pub(super) fn place(&mut self, problems: &mut Problems<'a>) {
        let (text, relpag, spaces) = (self.text, self.spaces.relpag(), &self.spaces.table.spaces);
        let mut counters = Vec::from_iter(spaces.iter().map(|it| Counter::new(&it.pages, relpag)));
        // For each word, one more than the index of its item.
        let mut occupants: Paged<u32> = Paged::default();
        problems.try_each(0..self.items.len(), |index| {
            let item = &self.items[index];
            let (counter, name) = (&mut counters[item.space()], &spaces[item.space()].name);
            if item.is_gap {
                let past = || format!("this gap runs past the end of {name}");
                return counter
                    .skip(item.size)
                    .ok_or_else(|| Problem::new(item.at.read(text), past()));
            }
            let addr = counter.place(item, text, name)?;
            for word in addr.span(item.size) {
                let other = std::mem::replace(&mut occupants[word], index as u32 + 1);
                if let Some(other) = other.checked_sub(1) {
                    let at = item.asked.read_any(text).unwrap_or(item.at.read(text));
                    return Err(Problem::new(at, format!("word {word} is in two objects"))
                        .earlier(self.items[other as usize].at.read(text)));
                }
            }
            self.items[index].addr = addr;
            Ok(())
        });
    }
}

/// A place in a space, as a count of the words of its pages that come before.
struct Counter {
    pages: Vec<u32>,
    /// For each page, the count at the end of its run: adjacent pages on one side of RELPAG.
    run_ends: Vec<u32>,
    next: u32,
}

impl Counter {
    fn new(pages: &[u32], relpag: u32) -> Counter {
        let mut run_ends = Vec::new();
        for run in pages.chunk_by(|&page, &next| next == page + 1 && next != relpag) {
            let pages_so_far = run_ends.len() + run.len();
            run_ends.resize(pages_so_far, pages_so_far as u32 * PAGE_WORDS);
        }
        Counter { pages: pages.to_vec(), run_ends, next: 0 }
    }

    fn skip(&mut self, words: u32) -> Option<()> {
        let end = self.next + words;
        (end <= self.pages.len() as u32 * PAGE_WORDS).then(|| self.next = end)
    }

    fn run_end(&self, count: u32) -> Option<u32> {
        self.run_ends.get((count / PAGE_WORDS) as usize).copied()
    }

    fn address(&self, count: u32) -> Addr {
        Addr::of_page(self.pages[(count / PAGE_WORDS) as usize]) + count % PAGE_WORDS
    }

    fn place<'a>(&mut self, object: &Item, text: &'a str, space: &str) -> Parsed<'a, Addr> {
        let size = object.size;
        let start = match object.asked.read_any(text) {
            Some(token) => self.fit_at(object.addr, size, token, space)?,
            None => self.fit_next(size).ok_or_else(|| {
                let message = format!("space {space} has no room left for this object");
                Problem::new(object.at.read(text), message).help(format!(
                    "it needs {size} adjacent words on one side of RELPAG; list more pages, \
                     or list none and the space gets all that it needs"
                ))
            })?,
        };
        self.next = start + size;
        Ok(self.address(start))
    }

    fn fit_next(&self, size: u32) -> Option<u32> {
        let mut starts = std::iter::successors(Some(self.next), |&start| self.run_end(start));
        starts.find(|&start| self.run_end(start).is_some_and(|end| start + size <= end))
    }

    fn fit_at<'a>(&self, addr: Addr, size: u32, at: &'a str, space: &str) -> Parsed<'a, u32> {
        let rank = self.pages.partition_point(|&page| page < addr.page());
        let (start, end) =
            (rank as u32 * PAGE_WORDS + addr.get() % PAGE_WORDS, self.run_ends[rank]);
        if start + size <= end {
            return Ok(start);
        }
        let beyond = self.address(end - 1).page() + 1;
        Err(if self.pages.contains(&beyond) {
            Problem::new(at, format!("this object of {size} words crosses RELPAG, page {beyond:o}"))
                .help("compaction would move only its upper part; put it wholly on one side")
        } else {
            let message = format!(
                "this object of {size} words runs onto page {beyond:o}, which is not {space}'s"
            );
            Problem::new(at, message).help("an object lies on adjacent pages of one space")
        })
    }
}
