//! `directory` and `reloc`.

use halfword_heap::Place;
use halfword_heap::layout::{self, END_OF_LIST, MAX_DIRECTORY_WORDS, QmapEntry};
use halfword_pdp10::cpu::Snapshot;
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};
use halfword_text::plural;
use halfword_tops10::ecl::cells;

use super::ecl;
use super::object::{Pointer, pointers};
use crate::Debugger;
use crate::error::{Result, fail};
use crate::expression::Scope;
use crate::text::{STRONG, say, signed_half, styled};

/// The most rows that are shown unless a range asks for them.
const ROWS_SHOWN: usize = 40;

/// Of a longer search, only this many of the last holes are shown.
const HOLES_SHOWN: usize = 20;

/// What has been stored in an entry's word since the directory was begun.
#[derive(Clone, Copy, Default)]
struct EntryHistory {
    in_phase: u32,
    is_reused: bool,
}

/// Where the compactor that is running keeps its directory, and the bounds of what moves.
#[derive(Clone, Copy)]
struct Cells {
    dirnum: Addr,
    dirsiz: Addr,
    dirloc: Addr,
    relpag: Addr,
    hipage: Addr,
    is_ecl: bool,
}

impl Cells {
    fn of(debugger: &Debugger) -> Cells {
        let is_ecl = debugger.has_ecl_tables();
        let [dirnum, dirsiz, dirloc, relpag, hipage] = if is_ecl {
            let dirloc = Addr::new(debugger.read(cells::DIRLOC).right());
            [cells::DIRNUM, cells::DIRSIZ, dirloc, cells::RELPAG, cells::HIPAGE]
        } else {
            [layout::DIRNUM, layout::DIRSIZ, layout::DIRLOC, layout::RELPAG, layout::HIPAGE]
        };
        Cells { dirnum, dirsiz, dirloc, relpag, hipage, is_ecl }
    }

    /// The entry or the hole at `addr`.
    fn link(self, memory: &Snapshot, addr: Addr) -> Word {
        if self.is_ecl { ecl::with_our_end(memory.read(addr)) } else { memory.read(addr) }
    }
}

pub fn directory(debugger: &mut Debugger, range: &str, out: &mut String) -> Result<()> {
    let is_ecl = debugger.has_ecl_tables();
    if !is_ecl {
        debugger.collector()?;
    } else if ecl::is_between_compactions(debugger, "directory", out) {
        return Ok(());
    }
    let (now, Cells { dirnum, dirsiz, dirloc, .. }) = (debugger.now(), Cells::of(debugger));
    let Some((began, ended)) = debugger.phase_steps("directory", now) else {
        match debugger.has_phase("directory") {
            true => say!(out, "There is no directory yet."),
            false => say!(out, "This collector makes no directory."),
        }
        return Ok(());
    };
    let (span, size) = (debugger.read(dirnum).bits(), debugger.read(dirsiz).bits());
    if !(1..=MEMORY_WORDS as u64).contains(&span)
        || !(1..=MAX_DIRECTORY_WORDS.into()).contains(&size)
    {
        say!(out, "DIRNUM is {span} and DIRSIZ is {size}, which describe no directory yet.");
        return Ok(());
    }
    let (span, size) = (span as u32, size as u32);
    let (first, last) = match range {
        "" => (0, size - 1),
        _ => debugger.range(range, PAGE_WORDS).map(|(a, b)| (a.get() / span, b.get() / span))?,
    };
    if first >= size {
        fail!("the directory ends at address {:06o}", size * span - 1);
    }
    let mut stores = vec![EntryHistory::default(); size as usize];
    debugger.timeline.each_store(began, now, |store| {
        if let Some(entry) = stores.get_mut((store.addr - dirloc) as usize) {
            entry.in_phase += 1;
            entry.is_reused |= ended.is_some_and(|ended| store.step > ended);
        }
    })?;

    // A run of entries that say the same is one row.
    let mut rows: Vec<(u32, u32, String)> = Vec::new();
    for index in first..=last.min(size - 1) {
        let word = debugger.read(dirloc + index);
        let (stores, is_being_made) = (stores[index as usize], ended.is_none());
        let text = match (is_ecl, stores.in_phase) {
            // The original stores the link before the factor.
            (true, 2) if is_being_made => "its factor is not written yet".to_owned(),
            (true, _) => describe_entry(ecl::with_our_end(word), stores, is_being_made),
            (false, _) => describe_entry(word, stores, is_being_made),
        };
        match rows.last_mut() {
            Some((_, until, same)) if *same == text => *until = index,
            _ => rows.push((index, index, text)),
        }
    }
    say!(out, "{size} entries at {dirloc}, one for every {}.", plural(span, "word"));
    say!(out, "{}", styled(STRONG, "entry  for addresses    factor  next hole"));
    let shown = if range.is_empty() { rows.len().min(ROWS_SHOWN) } else { rows.len() };
    for (from, until, text) in &rows[..shown] {
        say!(out, "{from:>5o}  {:06o}..{:06o}  {text}", from * span, (until + 1) * span - 1);
    }
    if let Some((next, ..)) = rows.get(shown) {
        let (rows, top) = (plural(rows.len() - shown, "row"), size * span - 1);
        say!(out, "... {rows} more; `directory {:o}..{top:o}` shows them.", next * span);
    }
    Ok(())
}

/// An entry is first cleared, then given its factor, and then its link.
fn describe_entry(word: Word, stores: EntryHistory, is_being_made: bool) -> String {
    let factor = signed_half(word.left());
    match stores.in_phase {
        _ if stores.is_reused => "its room has been reused".to_owned(),
        0 => "not written yet".to_owned(),
        1 if word == Word::new(END_OF_LIST.get().into()) => {
            if is_being_made { "cleared" } else { "nothing moves" }.to_owned()
        }
        2 if is_being_made => format!("{factor:>7}  not written yet"),
        _ => format!("{factor:>7}  {}", next_hole(word)),
    }
}

fn next_hole(word: Word) -> String {
    match Addr::new(word.right()) {
        END_OF_LIST => "none".to_owned(),
        hole => hole.to_string(),
    }
}

pub fn reloc(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let cells = Cells::of(debugger);
    if !cells.is_ecl {
        debugger.collector()?;
    }
    if let Some(pointers) = pointers_in_field(debugger, text, out)? {
        return pointers.into_iter().try_for_each(|it| relocate(debugger, cells, it, out));
    }
    let labels = debugger.labels_in(text);
    debugger.note_ambiguous_names(labels.keys());
    let scope = Scope { names: &debugger.names, pc: debugger.pc(), labels };
    let pointer = match scope.address(text, debugger.machine()) {
        Ok(pointer) => pointer,
        Err(_) => debugger.address(text)?,
    };
    relocate(debugger, cells, pointer, out)
}

/// If `text` names a field or a root that holds pointers, says what they were at first, and gives
/// those that are not NIL.
fn pointers_in_field(
    debugger: &mut Debugger,
    text: &str,
    out: &mut String,
) -> Result<Option<Vec<Addr>>> {
    let is_field = |place: &Place| place.words == 1 && text.contains(['.', '[', ' ']);
    let Some(Place { addr, half, .. }) = debugger.place_named(text).filter(is_field) else {
        return Ok(None);
    };
    let scene = debugger.scene()?;
    let word = scene.before.read(addr);
    let mut found = pointers(scene.holds(addr), (word, word), &scene);
    found.retain(|pointer| half.is_none() || pointer.half == half);
    for Pointer { target, now, .. } in &found {
        match target {
            Some(target) => say!(out, "The pointer in {text} is {now}, to {target}."),
            None => say!(out, "The pointer in {text} is NIL, which stays as it is."),
        }
    }
    if found.is_empty() {
        say!(out, "{text} holds no pointer, so this is for its address.");
        return Ok(None);
    }
    say!(out, "For a pointer to that word itself, use `reloc {addr:o}`.");
    Ok(Some(found.iter().filter(|it| it.target.is_some()).map(|it| it.now).collect()))
}

fn relocate(debugger: &mut Debugger, cells: Cells, pointer: Addr, out: &mut String) -> Result<()> {
    if cells.is_ecl && ecl::is_between_compactions(debugger, "factor", out) {
        return Ok(());
    }
    let Some(phase) = debugger.factor_phase() else {
        let moves = debugger.moves()?;
        say!(out, "This collector keeps no factors in its holes.");
        match moves.place(pointer, moves.steps.1) {
            _ if !moves.mark(pointer.get()).is_live() => say!(out, "No live word is at {pointer}."),
            last => say!(out, "The word at {pointer} is seen to end up at {last}."),
        }
        return Ok(());
    };
    let (end, now) = (debugger.collection_end()?, debugger.now());
    let Some((_, Some(made))) = debugger.phase_steps(phase, end) else {
        fail!("the run never finishes its {phase} phase, so there are no factors");
    };
    let spoiled = match cells.is_ecl {
        true => debugger.phase_steps("slide", end).map(|(began, _)| began),
        false => debugger.moves()?.log.iter().map(|it| it.step).find(|&step| step > made),
    };
    let are_whole = now >= made && spoiled.is_none_or(|spoiled| now < spoiled) && now < end;
    if !are_whole {
        let why = if now < made { "are not all made yet" } else { "are being overwritten" };
        say!(out, "The factors {why}, so this is as at step {made}.");
    }
    let memory = debugger.timeline.snapshot_at(if are_whole { now } else { made });
    let page = u64::from(pointer.page());
    if page < memory.read(cells.relpag).bits() {
        say!(out, "{pointer} is below RELPAG, so it stays as it is.");
    } else if page > memory.read(cells.hipage).bits() || pointer >= layout::ROM {
        say!(out, "{pointer} is above the heap, so it stays as it is.");
    } else {
        let (start, correction) = match phase {
            "directory" => (enter(cells, &memory, pointer, out)?, None),
            _ => head(&memory, pointer, out).map(|(head, correction)| (head, Some(correction)))?,
        };
        let factor = search(cells, &memory, pointer, start, out)?;
        let term =
            |half: u32| format!(" {}", signed_half(half).replace('+', "+ ").replace('-', "- "));
        let terms = term(factor) + &correction.map(term).unwrap_or_default();
        say!(
            out,
            "{pointer}{terms} = {}",
            styled(STRONG, pointer + factor + correction.unwrap_or(0))
        );
        let is_live = match cells.is_ecl {
            true => ecl::is_live(debugger, pointer),
            false => debugger.moves()?.mark(pointer.get()).is_live(),
        };
        if !is_live {
            say!(out, "No live word is at {pointer}, so no pointer should have that value.");
        }
    }
    Ok(())
}

/// The directory's entry for `pointer`.
fn enter(cells: Cells, memory: &Snapshot, pointer: Addr, out: &mut String) -> Result<Word> {
    let span = memory.read(cells.dirnum).bits();
    let index = u64::from(pointer.get()).checked_div(span);
    let Some(index) = index.filter(|&index| index < memory.read(cells.dirsiz).bits()) else {
        fail!("DIRNUM and DIRSIZ give {pointer} no entry");
    };
    say!(out, "{pointer} / {span:o} (DIRNUM) is entry {index:o} of the directory.");
    let word = cells.link(memory, cells.dirloc + index as u32);
    show_link(&format!("entry {index:o}"), word, pointer, out);
    Ok(word)
}

/// With no directory, the search begins at the head of the space's list, and the factor that it
/// finds leaves out how far the page itself moves. This gives the head, and that correction.
fn head(memory: &Snapshot, pointer: Addr, out: &mut String) -> Result<(Word, u32)> {
    let entry = |addr: Addr| QmapEntry::from(memory.read(addr));
    let space = Addr::new(entry(layout::QMAP + pointer.page()).code) - layout::TYPES;
    let first = (space < layout::MAX_SPACES as u32).then(|| entry(layout::SMCODE + space).link);
    let chain = std::iter::successors(first, |&page| Some(entry(layout::QMAP + page).link));
    let Some(rank) = chain.take(PAGE_WORDS as usize).position(|page| page == pointer.page()) else {
        fail!("page {:o} is on no space's chain, so its words do not move", pointer.page());
    };
    let planned = memory.read(layout::SMPLAN + space).right() + rank as u32;
    let correction = Addr::of_page(planned) - Addr::of_page(pointer.page());
    let (page, by) = (pointer.page(), signed_half(correction));
    say!(out, "But for the holes, page {page:o} would go to page {planned:o}, which is {by}.");
    let word = memory.read(layout::SMHEAD + space);
    show_link("SMHEAD", word, pointer, out);
    Ok((word, correction))
}

/// Goes up the list from `start`, and gives the factor.
fn search(
    cells: Cells,
    memory: &Snapshot,
    pointer: Addr,
    start: Word,
    out: &mut String,
) -> Result<u32> {
    let (mut word, mut holes) = (start, Vec::<Addr>::new());
    while word.right() <= pointer.get() {
        let hole = Addr::new(word.right());
        if let Some(last) = holes.last().filter(|&&last| hole <= last) {
            fail!("the free list goes back from {last} to {hole}, so the search need never end");
        }
        holes.push(hole);
        word = cells.link(memory, hole);
    }
    let skipped = holes.len().saturating_sub(HOLES_SHOWN);
    if skipped > 0 {
        say!(out, "  ... {}", plural(skipped, "hole"));
    }
    for &hole in &holes[skipped..] {
        show_link(&format!("hole {hole}"), cells.link(memory, hole), pointer, out);
    }
    Ok(word.left())
}

fn show_link(name: &str, word: Word, pointer: Addr, out: &mut String) {
    let verdict = match Addr::new(word.right()) {
        END_OF_LIST => "there is no next hole".to_owned(),
        next if next > pointer => format!("the next hole, {next}, is above it"),
        next => format!("the next hole, {next}, is not above it"),
    };
    say!(out, "  {name:<11}  factor {:<7} {verdict}", signed_half(word.left()));
}
