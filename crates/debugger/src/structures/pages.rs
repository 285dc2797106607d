//! `qmap` and `plan`.

use halfword_heap::layout::{self, QmapEntry};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};
use halfword_text::plural;

use super::ecl;
use crate::Debugger;
use crate::error::{Result, fail};
use crate::text::{STRONG, say, styled};

/// The marker sets this bit of an entry's FREE field on a page that it must scan again.
const FLAG: u32 = 0o400;

/// What the shuffle has done to a QMAP entry.
#[derive(Clone, Copy, Default)]
struct Shuffled {
    has_to: bool,
    /// How often its LINK field has changed. A LINK is never its own page, and the first FROM is,
    /// so the first change is the one that turns it. A page that is filled changes twice more.
    from_changes: u32,
}

pub fn qmap(debugger: &mut Debugger, pages: &str, out: &mut String) -> Result<()> {
    if debugger.has_ecl_tables() {
        return ecl::qmap(debugger, pages, out);
    }
    debugger.collector()?;
    let in_use = |page: &u32| debugger.read(layout::QMAP + *page) != Word::ZERO;
    let (first, last) = match pages {
        "" => (1, (0..PAGE_WORDS).rfind(in_use).unwrap_or(1)),
        _ => debugger.range(pages, 1).map(|(first, last)| (first.get(), last.get()))?,
    };
    if last >= PAGE_WORDS {
        fail!("there is no page {last:o}; the last is 777");
    }
    let shuffled = debugger.shuffled_entries()?;
    let is_shuffling = shuffled.iter().any(|entry| entry.has_to);
    let is_marking = debugger.phase_at(debugger.now()).is_some_and(|phase| phase.name == "mark");
    let (spaces, relpag) = (debugger.space_names(), debugger.page_in(layout::RELPAG));
    let width = spaces.iter().map(String::len).fold(6, usize::max);
    let fields = if is_shuffling { "LINK    TO  FROM" } else { "LINK" };
    say!(out, "{}", styled(STRONG, format_args!("page  {:width$}  {fields}", "space")));
    for page in first..=last {
        let QmapEntry { to, link, code } = debugger.read(layout::QMAP + page).into();
        let Shuffled { has_to, from_changes } = shuffled[page as usize];
        let space = match debugger.space_of_code(code) {
            Some(index) => spaces[index].clone(),
            None if code == 0 => "-".to_owned(),
            None => format!("{code:06o}"),
        };
        let field = |value: u32, is_shown: bool| match is_shown {
            true => format!("{value:o}"),
            false => String::new(),
        };
        let has_from = from_changes > 0;
        let mut fields = format!("{:>4}", field(link, !has_from && (code != 0 || link != 0)));
        if is_shuffling {
            fields += &format!("{:>6}{:>6}", field(to, has_to), field(link, has_from));
        }
        let remark = match () {
            () if code != 0 && debugger.space_of_code(code).is_none() => "not a type code".into(),
            () if has_from && from_changes >= 3 && link == page => "filled".into(),
            () if has_from && to == page => "stays".into(),
            () if has_from && to == 0 => "empty".into(),
            () if has_to => String::new(),
            () if to == FLAG && is_marking => "flagged, to be scanned again".into(),
            () if to != 0 => format!("its FREE field is {to:o}"),
            () if page < relpag => "fixed".into(),
            () => String::new(),
        };
        say!(out, "{page:>4o}  {space:width$}  {fields}  {remark}");
    }
    Ok(())
}

pub fn plan(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    if debugger.has_ecl_tables() {
        return ecl::plan(debugger, out);
    }
    debugger.collector()?;
    let spaces = debugger.space_names();
    let planned = |index: u32| debugger.read(layout::SMPLAN + index);
    let has_begun = debugger.phase_steps("plan", debugger.now()).is_some();
    if !has_begun && (0..spaces.len() as u32).all(|index| planned(index) == Word::ZERO) {
        match debugger.has_phase("plan") {
            true => say!(out, "There is no plan yet."),
            false => say!(out, "This collector makes no plan."),
        }
        return Ok(());
    }
    let live_table = debugger.names.symbol("SMLIVE").map(|symbol| Addr::new(symbol.value.right()));
    let is_planning = matches!(debugger.phase_steps("plan", debugger.now()), Some((_, None)));
    let width = spaces.iter().map(String::len).fold(5, usize::max);
    let heading = format!("{:width$}    live  request    free  pages", "space");
    say!(out, "{}", styled(STRONG, heading));
    for (index, name) in (0..).zip(&spaces) {
        let (word, count) = (planned(index), |table: Addr| debugger.read(table + index).signed());
        let (origin, pages) = (word.right(), word.left().wrapping_neg() & 0o777777);
        let place = match (origin, pages) {
            (0, _) if is_planning => "not planned yet".to_owned(),
            (0, 0) => "its plan has been dropped".to_owned(),
            (_, 0) => "none".to_owned(),
            _ if origin + pages - 1 > layout::LAST_HEAP_PAGE => {
                format!("{pages} from {origin:o}, which is beyond the heap")
            }
            (_, 1) => format!("{origin:o}"),
            _ => format!("{origin:o}..{:o}", origin + pages - 1),
        };
        let live = live_table.filter(|_| word != Word::ZERO).map(|table| count(table).to_string());
        let (live, request, free) =
            (live.unwrap_or_default(), count(layout::SMREQS), count(layout::SMFREE));
        say!(out, "{name:width$} {live:>7} {request:>8} {free:>7}  {place}");
    }
    let cell = |addr: Addr| debugger.read(addr).bits();
    let (relpag, hipage) = (cell(layout::RELPAG), cell(layout::HIPAGE));
    match (cell(layout::LACKS), cell(layout::MAXPAG)) {
        (0, _) if is_planning => say!(out, "RELPAG is {relpag:o}, and HIPAGE {hipage:o}."),
        (0, maxpag) => say!(out, "RELPAG is {relpag:o}, HIPAGE {hipage:o}, and MAXPAG {maxpag:o}."),
        (lacks, _) => say!(out, "The plan does not fit: it lacks {}.", plural(lacks, "page")),
    }
    Ok(())
}

impl Debugger {
    /// For each page, what the shuffle has done to its entry, unless that has been rewritten since.
    fn shuffled_entries(&mut self) -> Result<Vec<Shuffled>> {
        let (now, mut entries) = (self.now(), vec![Shuffled::default(); PAGE_WORDS as usize]);
        let Some((began, ended)) = self.phase_steps("shuffle", now) else { return Ok(entries) };
        self.timeline.each_store(began, now, |store| {
            let Some(entry) = entries.get_mut((store.addr - layout::QMAP) as usize) else { return };
            if ended.is_some_and(|ended| store.step > ended) {
                *entry = Shuffled::default();
                return;
            }
            entry.has_to = true;
            let link = |word: Word| QmapEntry::from(word).link;
            entry.from_changes += u32::from(link(store.old) != link(store.new));
        })?;
        Ok(entries)
    }
}
