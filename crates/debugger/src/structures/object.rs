//! `object`.
//!
//! An object's shape is read from memory as the collection found it, since a collector may thread
//! or overwrite a header. Its words are read as they are now, wherever each has got to.

use halfword_heap::layout::{self, QmapEntry, kind};
use halfword_heap::{Mark, ModeId};
use halfword_pdp10::cpu::Snapshot;
use halfword_pdp10::{Addr, Word};
use halfword_text::plural;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::moves::Moves;
use crate::text::{STRONG, ascii, say, styled};

const ROWS_SHOWN: usize = 24;

/// The most words that are counted as the same as the one before.
const MAX_REPEATS: u32 = 1024;

/// The room in a row for what a word means, and the columns before it.
const MEANING_WIDTH: usize = 54;
const MEANING_MARGIN: usize = 26;

/// How many words are shown where there is no mode to say where an object ends.
const UNTYPED_WORDS: u32 = 8;

/// An object as the collection found it.
struct Found {
    origin: Addr,
    size: u32,
    mode: Option<ModeId>,
}

pub fn object(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    debugger.collector()?;
    let (now, moves) = (debugger.now(), debugger.moves()?);
    let (addr, origin) = debugger.word_named(text, &moves)?;
    if origin >= layout::ROM {
        fail!("{addr} is not in the heap");
    }
    let before = debugger.timeline.snapshot_at(moves.steps.0);
    let found = debugger.find_object(origin, &before, &moves);
    let is_live = moves.mark(origin.get()).is_live();
    if is_live && moves.place(origin, now) != addr {
        say!(out, "{addr} has been vacated. This is what was there.");
    }
    say!(out, "{}", debugger.title(&found, is_live, &before, &moves));
    let first = if found.size <= ROWS_SHOWN as u32 { 0 } else { origin - found.origin };
    let mut origins = (found.origin + first).span(found.size - first).peekable();
    for _ in 0..ROWS_SHOWN {
        let Some(origin) = origins.next() else { break };
        let row = |origin: Addr| debugger.describe_word(origin, &before, &moves);
        let (at, text) = row(origin);
        say!(out, "  {at}  {text}");
        let mut repeats = 0;
        while origins
            .next_if(|&next| repeats < MAX_REPEATS && row(next) == (at + repeats + 1, text.clone()))
            .is_some()
        {
            repeats += 1;
        }
        if repeats > 0 {
            say!(out, "  ... and {} the same", plural(repeats, "word"));
        }
    }
    if let Some(next) = origins.next() {
        say!(out, "  ... `object {:o}` goes on.", moves.place(next, now));
    }
    Ok(())
}

fn mode_name(mode: ModeId, moves: &Moves) -> Option<&str> {
    Some(&moves.heap.as_ref()?.types.as_ref()?.modes.get(mode.0)?.name)
}

fn describe_data(word: Word) -> String {
    let text = ascii(word);
    let letters = text.trim_end_matches('.');
    let is_wordy = |letter: char| letter.is_ascii_alphanumeric() || letter == ' ';
    let is_text = letters.len() > 1 && letters.chars().all(is_wordy) && word.bits() & 1 == 0;
    match (word.left(), word.right()) {
        _ if is_text => format!("data, \"{letters}\""),
        (1..0o777777, _) => "data".to_owned(),
        _ => format!("data, {}", word.signed()),
    }
}

/// The size that the descriptor of `mode` gives the object at `addr`.
fn size_of(mode: Addr, addr: Addr, memory: &Snapshot) -> Option<u32> {
    let descriptor = memory.read(mode);
    let size = match descriptor.right() {
        1..=3 => 1,
        kind::STRUCT => {
            let runs = Addr::new(descriptor.left()).span(layout::MAX_LAYOUT_WORDS as u32);
            runs.map(|run| memory.read(run).left()).take_while(|&count| count > 0).sum()
        }
        kind::HEADED | kind::CEXPR => memory.read(addr).left(),
        kind::ATOM => {
            let goes_on = |at: &Addr| memory.read(*at).bits() & 0o376 != 0;
            3 + (addr + 2).span(layout::ROM.get()).take_while(goes_on).count() as u32
        }
        _ => return None,
    };
    Some(size.clamp(1, layout::ROM - addr))
}

impl Debugger {
    /// The object that holds the word which began at `origin`.
    fn find_object(&self, origin: Addr, before: &Snapshot, moves: &Moves) -> Found {
        let types = moves.heap.as_ref().and_then(|heap| heap.types.as_ref());
        let mut objects = moves.heap.iter().flat_map(|heap| heap.objects());
        if let Some(object) = objects.find(|object| origin - object.addr < object.size) {
            return Found { origin: object.addr, size: object.size, mode: Some(object.mode) };
        }
        let code = QmapEntry::from(before.read(layout::QMAP + origin.page())).code;
        let of_space = self.space_of_code(code).and_then(|space| *types?.space_modes.get(space)?);
        let of_ref = || {
            let words = Addr::new(0).span(layout::ROM.get()).map(|addr| before.read(addr));
            let mut refs = words.filter(|word| word.right() == origin.get());
            refs.find_map(|word| ModeId::at(Addr::new(word.left())))
        };
        let mode = of_space.or_else(of_ref).filter(|_| types.is_some());
        let is_live = |addr: &Addr| moves.mark(addr.get()).is_live();
        let untyped = || origin.span(UNTYPED_WORDS).take_while(is_live).count().max(1) as u32;
        let size = mode.and_then(|mode| size_of(mode.address(), origin, before));
        Found { origin, size: size.unwrap_or_else(untyped), mode }
    }

    /// Where the word that began at `origin` is, and then its value and what that means.
    fn describe_word(&self, origin: Addr, before: &Snapshot, moves: &Moves) -> (Addr, String) {
        let mark = moves.mark(origin.get());
        let at = if mark.is_live() { moves.place(origin, self.now()) } else { origin };
        let (old, word) = (before.read(origin), self.read(at));
        let right = || self.describe_pointer(old.right(), word.right(), moves);
        let meaning = match mark {
            Mark::Free if word != old => format!("overwritten; it was {old}"),
            Mark::Free => "not live".to_owned(),
            Mark::Data if word != old => format!("it was {old}"),
            Mark::Data => describe_data(word),
            Mark::Right => right(),
            Mark::Both => match (self.describe_pointer(old.left(), word.left(), moves), right()) {
                (left, right) if left.len() + right.len() < MEANING_WIDTH => {
                    format!("{left}, {right}")
                }
                (left, right) => format!("{left},\n{:MEANING_MARGIN$}{right}", ""),
            },
        };
        (at, format!("{word}  {meaning}"))
    }

    fn title(&self, found: &Found, is_live: bool, before: &Snapshot, moves: &Moves) -> String {
        let code = QmapEntry::from(before.read(layout::QMAP + found.origin.page())).code;
        let label = self.label_of(found.origin).map(|label| styled(STRONG, label) + ": ");
        let (words, at) = (plural(found.size, "word"), moves.place(found.origin, self.now()));
        let at = if is_live { at } else { found.origin };
        let mut title = label.unwrap_or_default();
        title += &match found.mode.and_then(|mode| mode_name(mode, moves)) {
            Some(mode) => format!("{mode}, {words} at {at}"),
            None => format!("{words} of no known mode at {at}"),
        };
        title += &match self.space_of_code(code) {
            Some(space) => format!(", in space {}", self.space_names()[space]),
            None if is_live => ", a root".to_owned(),
            None => ", in no space".to_owned(),
        };
        match is_live {
            true if at != found.origin => title + &format!(", moved from {}", found.origin),
            true => title,
            false => title + ", garbage",
        }
    }

    /// A half word that held the pointer `old`, and now holds `new`.
    fn describe_pointer(&self, old: u32, new: u32, moves: &Moves) -> String {
        let (old, new) = (Addr::new(old), Addr::new(new));
        if let Some(mode) =
            ModeId::at(old).and_then(|mode| mode_name(mode, moves)).filter(|_| old == new)
        {
            return format!("mode {mode}");
        }
        let target = match self.label_of(old) {
            _ if old.get() == 0 => "NIL".to_owned(),
            Some(label) => format!("-> {label}"),
            None => format!("-> {}", moves.place(old, self.now())),
        };
        let is_live = moves.mark(old.get()).is_live();
        let (here, last) = (moves.place(old, self.now()), moves.place(old, moves.steps.1));
        match () {
            () if new == old && (!is_live || last == old) => target,
            () if is_live && new == last && here == last => target,
            () if is_live && new == last => format!("{target} (relocated; it is still at {here})"),
            () if new == old && here == old => target,
            () if new == old => format!("{target} (not relocated; it is at {here})"),
            () => format!("{target} (changed from {old})"),
        }
    }
}
