//! `object` and `roots`: words one by one, with their names and meanings.
//!
//! An object's shape is as the collection found it, since a collector may thread or overwrite a
//! header. Its words are read as they are now, wherever each has got to.

use halfword_heap::layout::{self, QmapEntry};
use halfword_heap::{Half, Holds, ModeId, Object};
use halfword_pdp10::{Addr, Word};
use halfword_text::plural;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::scene::{Aim, Scene, State};
use crate::text::{STRONG, ascii, say, styled};

const ROWS_SHOWN: usize = 24;

/// The most words that are counted as the same as the one before.
const MAX_REPEATS: usize = 1024;

/// The room in a row for what a word means.
const MEANING_WIDTH: usize = 50;

/// How many words are shown where there is no mode to say where an object ends.
const UNTYPED_WORDS: u32 = 8;

/// One pointer of a word.
pub struct Pointer {
    /// Which half of a pair it is.
    pub half: Option<Half>,
    /// `None` for NIL.
    pub target: Option<String>,
    pub aim: Aim,
    pub now: Addr,
}

/// The pointers in a word that was `old`, and is `new`.
pub fn pointers(holds: Holds, (old, new): (Word, Word), scene: &Scene) -> Vec<Pointer> {
    let pointer = |half: Option<Half>| {
        let of = |word: Word| {
            Addr::new(if half == Some(Half::Left) { word.left() } else { word.right() })
        };
        let mode = ModeId::at(Addr::new(old.left())).filter(|_| holds == Holds::Ref);
        let target = (of(old).get() != 0).then(|| scene.target(of(old), mode));
        Pointer { half, target, aim: scene.aim(of(old), of(new)), now: of(new) }
    };
    match holds {
        Holds::Pointer | Holds::Ref => vec![pointer(None)],
        Holds::Pair => vec![pointer(Some(Half::Left)), pointer(Some(Half::Right))],
        _ => Vec::new(),
    }
}

/// A word that holds no pointer.
pub fn data(holds: Holds, word: Word) -> String {
    match holds {
        Holds::Header => format!("the object has {}", plural(word.left(), "word")),
        Holds::Real => halfword_primer::real(word),
        Holds::Text => format!("\"{}\"", text(word)),
        Holds::Code => halfword_pdp10::disasm::instruction(word),
        _ => word.signed().to_string(),
    }
}

/// A word of data whose mode is not known.
fn guess(word: Word) -> String {
    let letters = text(word);
    let is_wordy = |letter: char| letter.is_ascii_alphanumeric() || letter == ' ';
    match word.left() {
        _ if letters.len() > 1 && letters.chars().all(is_wordy) => format!("data, \"{letters}\""),
        1..0o777777 => "data".to_owned(),
        _ => format!("data, {}", word.signed()),
    }
}

/// A word's characters, up to the first that is zero.
pub fn text(word: Word) -> String {
    let length = word.characters().iter().take_while(|&&code| code != 0).count();
    ascii(word)[..length].to_owned()
}

pub fn object(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let scene = debugger.scene()?;
    let (addr, mut origin) = debugger.word_named(text, &scene.moves)?;
    if debugger.place_named(text).is_none() {
        origin = scene.now.origin(addr).unwrap_or(origin);
    }
    if origin >= layout::ROM {
        fail!("{addr} is not in the heap");
    }
    let is_live = |origin: &Addr| scene.true_mark(*origin).is_live();
    if is_live(&origin) && scene.place(origin) != addr {
        say!(out, "{addr} has been vacated. This is what was there.");
    }
    let object = scene.names().object_at(origin);
    let untyped = || origin.span(UNTYPED_WORDS).take_while(is_live).count().max(1) as u32;
    let is_root = scene.names().word(origin).is_some();
    let (first, size) = object
        .map_or_else(|| (origin, if is_root { 1 } else { untyped() }), |it| (it.addr, it.size));
    say!(out, "{}", debugger.title(object, first, size, &scene));
    let skipped = if size <= ROWS_SHOWN as u32 { 0 } else { origin - first };
    let origins: Vec<Addr> = (first + skipped).span(size - skipped).collect();
    if let Some(next) = debugger.show_words(&origins, ROWS_SHOWN, &scene, out) {
        say!(out, "  ... `object {:o}` goes on.", scene.place(next));
    }
    Ok(())
}

pub fn roots(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let scene = debugger.scene()?;
    let Some(heap) = &scene.moves.heap else {
        fail!("the heap is not sound at this step, so its roots are not known");
    };
    let owners = heap.page_owners();
    let live = heap.live().map(|(addr, ..)| addr);
    let roots: Vec<Addr> = live.filter(|addr| owners[addr.page() as usize].is_none()).collect();
    match roots.len() {
        0 => say!(out, "There are no roots, so every object is garbage."),
        count => say!(
            out,
            "{}, which never move{}:",
            plural(count, "root"),
            if count == 1 { "s" } else { "" }
        ),
    }
    debugger.show_words(&roots, usize::MAX, &scene, out);
    Ok(())
}

impl Debugger {
    /// Shows at most `rows` rows of these words, and gives the first word that is left out.
    fn show_words(
        &self,
        origins: &[Addr],
        rows: usize,
        scene: &Scene,
        out: &mut String,
    ) -> Option<Addr> {
        let (mut shown, mut rest) = (Vec::new(), origins);
        while let Some((&origin, others)) = rest.split_first().filter(|_| shown.len() < rows) {
            let name = scene.names().word(origin).map_or(String::new(), |word| match word.object {
                Some(_) => word.path.trim_start_matches('.').to_owned(),
                None => word.owner,
            });
            let look = |origin| (scene.values(origin, self), scene.holds(origin));
            let is_repeat = |&(after, &next): &(u32, &Addr)| {
                scene.place(next) == scene.place(origin) + after && look(next) == look(origin)
            };
            // Only the elements of a long row are folded, so that every field keeps its name.
            let is_folded = origins.len() > ROWS_SHOWN && (name.is_empty() || name.ends_with(']'));
            let in_row =
                |next: &Addr| scene.names().word(*next).is_none_or(|it| it.path.ends_with(']'));
            let others = (1..)
                .zip(others.iter().take(MAX_REPEATS).take_while(|next| is_folded && in_row(next)));
            let repeats = others.take_while(is_repeat).count();
            shown.push((origin, name, repeats));
            rest = &rest[1 + repeats..];
        }
        let width = shown.iter().map(|(_, name, _)| name.chars().count()).max().unwrap_or(0);
        for (origin, name, repeats) in shown {
            let (at, gap) = (scene.place(origin), if width == 0 { "" } else { "  " });
            let mut start = format!("  {at}  {name:width$}{gap}{}  ", self.read(at));
            let mut phrases = self.meaning(origin, scene);
            let is_partly_live = |&it: &Object| self.state_of(it, scene) == State::PartlyLive;
            let owner = scene.names().object_at(origin).filter(is_partly_live);
            match owner.filter(|_| !scene.true_mark(origin).is_live()) {
                Some(owner) if scene.place_of_whole(owner).is_some() => phrases.push("dead".into()),
                Some(_) => {
                    start = format!("  {:6}  {name:width$}{gap}", "");
                    phrases = vec!["dead, and reclaimed".to_owned()];
                }
                None => {}
            }
            let is_long = phrases.iter().map(String::len).sum::<usize>() > MEANING_WIDTH;
            let joint =
                if is_long { format!(",\n{:1$}", "", start.chars().count()) } else { ", ".into() };
            say!(out, "{start}{}", phrases.join(&joint));
            if repeats > 0 {
                say!(out, "  ... and {} the same", plural(repeats, "word"));
            }
        }
        rest.first().copied()
    }

    /// What the word that began at `origin` means: a phrase for it, or for each half of a pair.
    fn meaning(&self, origin: Addr, scene: &Scene) -> Vec<String> {
        let ((old, new), holds) = (scene.values(origin, self), scene.holds(origin));
        let (is_live, is_known) =
            (scene.true_mark(origin).is_live(), scene.names().word(origin).is_some());
        if !is_live && (old != new || scene.now.place(origin).is_none() && is_known) {
            return vec![format!("overwritten; it was {old}")];
        } else if !is_live && !is_known {
            return vec!["not live".to_owned()];
        }
        let describe = |Pointer { half, target, aim, .. }| {
            let (half, old) = match half {
                Some(Half::Left) => ("car ", old.left()),
                Some(Half::Right) => ("cdr ", old.right()),
                None => ("", old.right()),
            };
            let target = target.map_or("NIL".to_owned(), |target: String| format!("-> {target}"));
            match aim {
                _ if !is_live => format!("{half}{target}"),
                Aim::True => format!("{half}{target}"),
                Aim::Early(here) => format!("{half}{target} (relocated; it is still at {here})"),
                Aim::Late(here) => format!("{half}{target} (not relocated; it is at {here})"),
                Aim::Changed => format!("{half}{target} (changed from {old:06o})"),
            }
        };
        let mut phrases: Vec<String> =
            pointers(holds, (old, new), scene).into_iter().map(describe).collect();
        let mode = ModeId::at(Addr::new(old.left())).and_then(|mode| scene.names().mode_name(mode));
        match mode.filter(|_| holds == Holds::Ref) {
            Some(mode) => phrases.insert(0, format!("mode {mode}")),
            None if !phrases.is_empty() => {}
            None if old == new && !is_known => phrases.push(guess(old)),
            None if old == new => phrases.push(data(holds, old)),
            None => phrases.push(format!("it was {old}")),
        }
        phrases
    }

    fn title(&self, object: Option<Object>, first: Addr, size: u32, scene: &Scene) -> String {
        let live = first.span(size).filter(|&it| scene.true_mark(it).is_live()).count() as u32;
        let is_remnant = object.is_some_and(|it| scene.place_of_whole(it).is_none())
            && (1..size).contains(&live);
        let words = plural(size, "word");
        let words = if is_remnant { format!("{live} of its {words}") } else { words };
        let first = object.and_then(|it| scene.anchor(it)).unwrap_or(first);
        let (names, at) = (scene.names(), scene.place(first));
        let is_live = scene.true_mark(first).is_live();
        let mut title = match object {
            Some(object) => {
                let mode = names.mode_name(object.mode).unwrap_or_default();
                format!("{}: {mode}, {words} at {at}", styled(STRONG, names.object_name(object)))
            }
            None if is_live && names.word(first).is_none() => {
                format!("{words} of no known mode at {at}")
            }
            None => format!("{words} at {at}"),
        };
        let code = QmapEntry::from(scene.before.read(layout::QMAP + first.page())).code;
        title += &match self.space_of_code(code) {
            Some(space) => format!(", in space {}", self.space_names()[space]),
            None if is_live => ", a root".to_owned(),
            None => ", in no space".to_owned(),
        };
        if at != first {
            title += &format!(", moved from {first}");
        }
        let knows_garbage =
            scene.moves.heap.as_ref().is_some_and(|heap| heap.garbage_words().is_some());
        title
            + match object.map(|object| self.state_of(object, scene)) {
                Some(State::Garbage) => ", garbage",
                Some(State::PartlyLive) => ", partly live",
                Some(State::Missed) => ", reachable but not marked",
                Some(State::Marked) => ", marked",
                None if !is_live && knows_garbage => ", never allocated",
                None if !is_live => ", free",
                _ => "",
            }
    }
}
