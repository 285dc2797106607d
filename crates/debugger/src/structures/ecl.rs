//! The views of the real ECL's own tables, which are the paper's with a few differences.
//!
//! A list ends in zero, and descends until the plan reverses it. The plan takes the place of the
//! requests. The bitmap and the directory lie in pages of the heap, which the shuffle may reuse.

use std::collections::{BTreeMap, HashMap};

use halfword_heap::layout::{END_OF_LIST, QmapEntry};
use halfword_pdp10::cpu::Snapshot;
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_text::plural;
use halfword_tops10::ecl::cells::{self, SPACES, mark_in_bitmap};

use super::rows::{Content, Hole, draw_marks, show_holes};
use crate::Debugger;
use crate::error::{Result, fail};
use crate::target::Source;
use crate::text::{STRONG, say, styled};

impl Debugger {
    /// Whether the tables in force are ECL's own, and not a ROM's.
    pub(crate) fn has_ecl_tables(&self) -> bool {
        match self.subject.as_ref().map(|subject| &subject.source) {
            Some(Source::Ecl) => true,
            Some(Source::Spliced(_)) => !self.is_in_collection(),
            _ => false,
        }
    }

    /// Memory as the compactor found it. Between compactions, it is as it is now.
    fn memory_at_entry(&mut self) -> Snapshot {
        let start = self.collection_start();
        self.timeline.snapshot_at(start)
    }

    fn is_in_phase(&self, names: &[&str]) -> bool {
        self.phase_at(self.now()).is_some_and(|phase| names.contains(&phase.name.as_str()))
    }
}

/// An entry or a hole, with the link that ends a ROM's lists in place of ECL's.
pub(super) fn with_our_end(word: Word) -> Word {
    if word.right() == 0 { word.with_right(END_OF_LIST.get()) } else { word }
}

/// Whether ECL is between compactions. If it is, this tells the user that there is no `what`.
pub(super) fn is_between_compactions(debugger: &Debugger, what: &str, out: &mut String) -> bool {
    let is_between = !debugger.is_in_collection();
    if is_between {
        say!(out, "No compactor is running, so there is no {what}. `phase` goes to the next one.");
    }
    is_between
}

/// Whether the word at `addr` was in no hole when the compaction began.
pub(super) fn is_live(debugger: &mut Debugger, addr: Addr) -> bool {
    let memory = debugger.memory_at_entry();
    let mut holes = (0..SPACES.len() as u32).flat_map(|space| holes(&memory, space));
    !holes.any(|(first, size)| addr - first < size)
}

/// The first address and the size of each hole on a list of `size,,link`.
fn holes(memory: &Snapshot, space: u32) -> BTreeMap<Addr, u32> {
    let (mut holes, mut linker) = (BTreeMap::new(), cells::SMHEAD + space);
    loop {
        linker = Addr::new(memory.read(linker).right());
        if linker.get() == 0 || holes.insert(linker, memory.read(linker).left()).is_some() {
            return holes;
        }
    }
}

pub(super) fn qmap(debugger: &mut Debugger, pages: &str, out: &mut String) -> Result<()> {
    let in_use = |page: &u32| debugger.read(cells::QMAP + *page) != Word::ZERO;
    let (first, last) = match pages {
        "" => (1, (0..cells::QMAP_PAGES).rfind(in_use).unwrap_or(1)),
        _ => debugger.range(pages, 1).map(|(first, last)| (first.get(), last.get()))?,
    };
    if last >= cells::QMAP_PAGES {
        fail!("ECL's QMAP has no page {last:o}; the last is 377");
    }
    let codes = cells::SMCODE.span(SPACES.len() as u32).map(|addr| debugger.read(addr).right());
    let others = [(0, "-"), (cells::MARKER_PAGE, "marker"), (cells::BITMAP_PAGE, "bitmap")];
    let names: HashMap<u32, &str> = codes.zip(SPACES).chain(others).collect();
    let has_from = debugger.is_in_phase(&["shuffle"]);
    let has_to = has_from || debugger.is_in_phase(&["slide"]);
    let heading = format!(
        "page  space   LINK{}{}",
        if has_to { "    TO" } else { "" },
        if has_from { "  FROM" } else { "" }
    );
    say!(out, "{}", styled(STRONG, heading));
    let relpag = debugger.read(cells::RELPAG).right();
    for page in first..=last {
        let QmapEntry { to, link, code } = debugger.read(cells::QMAP + page).into();
        let space = names.get(&code).map_or_else(|| format!("{code:06o}"), |&name| name.to_owned());
        let fields = match () {
            () if page < relpag => format!("{link:>4o}  fixed"),
            () if has_from => format!("{to:>10o}{link:>6o}"),
            () if has_to => format!("{link:>4o}{to:>6o}"),
            () if code == 0 && link == 0 => String::new(),
            () => format!("{link:>4o}"),
        };
        say!(out, "{page:>4o}  {space:6}  {fields}");
    }
    if debugger.is_in_phase(&["fixup"]) {
        say!(out, "An entry that fixup has not yet rewritten has the shuffle's FROM as its LINK.");
    }
    Ok(())
}

pub(super) fn bitmap(debugger: &mut Debugger, range: &str, out: &mut String) -> Result<()> {
    let top = Addr::of_page(cells::QMAP_PAGES) - 1;
    let (first, last) = match range {
        "" => (Addr::new(0), top),
        _ => debugger.range(range, PAGE_WORDS)?,
    };
    if first > top {
        fail!("{first} is above the heap, so the bitmap does not cover it");
    }
    let memory = debugger.memory_at_entry();
    let page_of = |pointer: Addr| Addr::new(memory.read(pointer).right()).page();
    let code_of = |page: u32| memory.read(cells::QMAP + page).right();
    if code_of(page_of(cells::BMAPE)) != cells::BITMAP_PAGE {
        say!(
            out,
            "ECL is not collecting, so it has no bitmap. `phase` goes to the next compaction."
        );
        return Ok(());
    }
    let last_page = (0..cells::QMAP_PAGES).rfind(|&page| code_of(page) != 0).unwrap_or(0);
    let last = last.min(if range.is_empty() { Addr::of_page(last_page + 1) - 1 } else { top });
    let mark = |addr| Some(mark_in_bitmap(|at| memory.read(at), addr));
    draw_marks((first, last), range.is_empty(), mark, out);
    if debugger.is_in_phase(&["slide", "shuffle", "fixup"]) {
        say!(out, "Words are moving; these marks are for where they were.");
    }
    Ok(())
}

pub(super) fn plan(debugger: &mut Debugger, out: &mut String) -> Result<()> {
    if is_between_compactions(debugger, "plan", out) {
        return Ok(());
    }
    let (end, now) = (debugger.collection_end()?, debugger.now());
    let Some((made, _)) = debugger.phase_steps("directory", end) else {
        say!(out, "The plan does not fit in core, so this compaction is aborted.");
        return Ok(());
    };
    if debugger.is_in_phase(&["plan", "fixup"]) {
        let why = if now < made { "is not all made yet" } else { "is being used up" };
        say!(out, "The plan {why}, so this is as at step {made}.");
    }
    let (before, memory) = (debugger.memory_at_entry(), debugger.timeline.snapshot_at(made));
    let [relpag, hipage, maxpag] =
        [cells::RELPAG, cells::HIPAGE, cells::MAXPAG].map(|cell| memory.read(cell).right());
    let request = before.read(cells::SMRQST);
    say!(out, "{}", styled(STRONG, "space     live  request    free  pages"));
    for (index, name) in (0..).zip(SPACES) {
        let code = before.read(cells::SMCODE + index).right();
        let movable = relpag..cells::QMAP_PAGES;
        let pages = movable.filter(|&page| before.read(cells::QMAP + page).right() == code).count();
        let holes = holes(&before, index).split_off(&Addr::of_page(relpag));
        let live =
            pages as i64 * i64::from(PAGE_WORDS) - holes.into_values().map(i64::from).sum::<i64>();
        let wanted = match Addr::new(request.right() + cells::SPACE_ZERO).get() == index {
            true => request.left().into(),
            false => before.read(cells::SMREQS + index).signed(),
        };
        let (planned, free) =
            (memory.read(cells::SMREQS + index), memory.read(cells::SMFREE + index));
        let place = match (planned.right(), planned.left().wrapping_neg() & 0o777777) {
            (_, 0) => "none".to_owned(),
            (origin, 1) => format!("{origin:o}"),
            (origin, pages) => format!("{origin:o}..{:o}", origin + pages - 1),
        };
        say!(out, "{name:6} {live:>7} {wanted:>8} {:>7}  {place}", free.right());
    }
    say!(out, "RELPAG is {relpag:o}, HIPAGE {hipage:o}, and MAXPAG {maxpag:o}.");
    Ok(())
}

/// The holes are those that the compactor was given, each with what its first word holds now.
pub(super) fn freelist<'a>(
    debugger: &mut Debugger,
    spaces: impl Iterator<Item = (u32, &'a String)>,
    is_brief: bool,
    out: &mut String,
) -> Result<()> {
    let call = cells::AFTER_CGC - 1;
    let edges = [call, Addr::new(debugger.read(call).right()), cells::AFTER_CGC];
    if !debugger.is_in_collection() && !edges.contains(&debugger.pc()) {
        say!(out, "Between compactions, ECL's allocators keep the holes in forms of their own.");
        say!(out, "`phase` goes to the next compaction, which has lists.");
        return Ok(());
    }
    let (before, now) = (debugger.memory_at_entry(), debugger.now());
    let mut stored = HashMap::new();
    let factors = debugger.phase_steps("directory", now).filter(|_| debugger.is_in_collection());
    if let Some((began, _)) = factors {
        debugger.timeline.each_store(began, now, |store| {
            stored.insert(store.addr, store.step);
        })?;
    }
    let factors_until = factors.and_then(|(_, ended)| ended).unwrap_or(now);
    for (index, space) in spaces {
        let hole = |(addr, size): (Addr, u32)| {
            let content = match stored.get(&addr) {
                None => Content::Size,
                Some(&step) if step <= factors_until => Content::Factor(debugger.read(addr).left()),
                Some(&step) => Content::Overwritten(step),
            };
            Hole { addr, size, content }
        };
        let holes: Vec<Hole> = holes(&before, index).into_iter().map(hole).collect();
        let words: u64 = holes.iter().map(|hole| u64::from(hole.size)).sum();
        match (styled(STRONG, space), holes.len()) {
            (title, 0) => say!(out, "{title} has no holes."),
            (title, count) => {
                say!(
                    out,
                    "{title} has {} of {} in all.",
                    plural(count, "hole"),
                    plural(words, "word")
                );
            }
        }
        show_holes(space, &holes, is_brief, out);
    }
    Ok(())
}
