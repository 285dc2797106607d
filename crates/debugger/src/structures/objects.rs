//! `objects`: the heap with a line for each object, in the order of their present addresses.

use halfword_heap::{Half, Holds, Object};
use halfword_pdp10::{Addr, PAGE_WORDS};
use halfword_text::{count, counted};

use super::object::{Pointer, data, pointers, text};
use crate::Debugger;
use crate::error::{Result, fail};
use crate::scene::{Aim, Scene, State};
use crate::text::{FAINT, STRONG, first_word, say, styled};

const ROWS_SHOWN: usize = 48;
const CONTENTS_WIDTH: usize = 56;

const EARLY: (&str, &str) = ("=>", "relocated, though its target has not moved yet");
const LATE: (&str, &str) = ("~>", "not relocated, though its target has moved");

/// The objects that are in memory now, with their addresses, ascending. Garbage counts until any
/// of it is overwritten by a word that moves.
pub fn present(scene: &Scene) -> Vec<(Addr, Object)> {
    let place = |&object: &Object| Some((scene.place(scene.anchor(object)?), object));
    let mut objects: Vec<(Addr, Object)> =
        scene.names().objects().iter().filter_map(place).collect();
    objects.sort_by_key(|&(at, _)| at);
    objects
}

pub fn objects(debugger: &mut Debugger, arguments: &str, out: &mut String) -> Result<()> {
    let scene = debugger.scene()?;
    let Some(heap) = scene.moves.heap.as_ref().filter(|heap| heap.types.is_some()) else {
        fail!(
            "no modes are known here, as in a marked heap, so no objects; `bitmap` shows live words"
        );
    };
    let (names, (word, rest)) = (scene.names(), first_word(arguments));
    let is = |name: &str| word.eq_ignore_ascii_case(name);
    let modes = heap.types.iter().flat_map(|types| &types.modes);
    let is_mode = modes.clone().any(|mode| is(&mode.name))
        && debugger.place_named(word).is_none_or(|_| word == word.to_uppercase());
    let (kind, from) =
        if is("live") || is("garbage") || is_mode { (word, rest) } else { ("", arguments) };
    let from = if from.is_empty() { Addr::new(0) } else { debugger.address(from)? };
    let is_garbage = |object: Object| debugger.state_of(object, &scene) == State::Garbage;
    let mut objects = present(&scene);
    objects.retain(|&(at, object)| {
        let is_kind = match kind {
            "" => true,
            _ if is_mode => names.mode_name(object.mode).is_some_and(is),
            _ => is_garbage(object) == is("garbage"),
        };
        is_kind && at.get() + object.size > from.get()
    });
    let shown = &objects[..objects.len().min(ROWS_SHOWN)];
    let lines = debugger.object_lines(shown, CONTENTS_WIDTH, &scene);
    for (line, &(_, object)) in lines.iter().zip(shown) {
        say!(out, "{}", if is_garbage(object) { styled(FAINT, line) } else { line.clone() });
    }
    if let Some((next, _)) = objects.get(ROWS_SHOWN) {
        let (more, gap) = (objects.len() - ROWS_SHOWN, if kind.is_empty() { "" } else { " " });
        say!(out, "... and {more} more; `objects {kind}{gap}{next:o}` goes on.");
    }
    arrows_key(&lines).for_each(|line| say!(out, "{line}"));
    let garbage = names.objects().iter().filter(|&&object| is_garbage(object)).count();
    let (live, live_words) = (names.objects().len() - garbage, heap.live_words());
    let mut sum = counted(live as u64, "live object");
    sum += &match heap.garbage_words() {
        Some(words) => {
            let unused = heap.page_count() * PAGE_WORDS as usize - live_words - words;
            let [garbage, live, words, unused] =
                [garbage, live_words, words, unused].map(|number| count(number as u64));
            format!(
                " and {garbage} of garbage. Words: {live} live, {words} garbage, {unused} never allocated"
            )
        }
        None => format!(", in {}", counted(live_words as u64, "word")),
    };
    say!(out, "{}", styled(STRONG, format_args!("At first, {sum}.")));
    Ok(())
}

/// The meaning of each unusual arrow in `lines`.
pub fn arrows_key(lines: &[String]) -> impl Iterator<Item = String> {
    let is_used =
        |&(arrow, _): &(&str, &str)| lines.iter().any(|line| line.contains(&format!("{arrow} ")));
    [EARLY, LATE]
        .into_iter()
        .filter(is_used)
        .map(|(arrow, meaning)| format!("{arrow} is {meaning}."))
}

impl Debugger {
    /// A line for each object, in columns. Its contents are cut to about `width` characters.
    pub(crate) fn object_lines(
        &self,
        objects: &[(Addr, Object)],
        width: usize,
        scene: &Scene,
    ) -> Vec<String> {
        let names = scene.names();
        let cells = |&(_, object): &(Addr, Object)| {
            let mode = names.mode_name(object.mode).unwrap_or_default().to_owned();
            [names.object_name(object), mode, self.state_of(object, scene).name().to_owned()]
        };
        let cells: Vec<[String; 3]> = objects.iter().map(cells).collect();
        let widest = |column: usize| cells.iter().map(|row| row[column].chars().count()).max();
        let [a, b, c] = [0, 1, 2].map(|column| widest(column).unwrap_or(0));
        let line = |(&(at, object), [name, mode, state]): (&(Addr, Object), &[String; 3])| {
            let contents = self.contents(object.addr.span(object.size), width, scene);
            format!("{at}  {name:a$}  {mode:b$}  {state:c$}  {contents}")
        };
        objects.iter().zip(&cells).map(line).collect()
    }

    /// These words in brief: `key 5, left -> b, right NIL`.
    pub(crate) fn contents(
        &self,
        origins: impl Iterator<Item = Addr>,
        width: usize,
        scene: &Scene,
    ) -> String {
        let mut phrases: Vec<String> = Vec::new();
        let mut origins = origins.peekable();
        while let Some(origin) = origins.next() {
            if phrases.iter().map(|phrase| phrase.len() + 2).sum::<usize>() > width {
                phrases.truncate(phrases.len().max(2) - 1);
                phrases.push("...".to_owned());
                break;
            }
            let Some(word) = scene.names().word(origin) else { continue };
            let (old, now) = scene.values(origin, self);
            // What the collector has written in garbage is no part of the object.
            let new = if scene.true_mark(origin).is_live() { now } else { old };
            let is_element = word.path.starts_with('[') && word.path.ends_with(']');
            let is_nameless = is_element || word.path.starts_with('+');
            let field = if is_nameless { "" } else { word.path.trim_start_matches('.') };
            let found = pointers(word.holds, (old, new), scene);
            let mut add = |name: &str, value: String| {
                phrases.push(format!("{name} {value}").trim_start().to_owned())
            };
            let is_dead = !scene.true_mark(origin).is_live()
                && word.object.is_some_and(|it| self.state_of(it, scene) == State::PartlyLive);
            match word.holds {
                Holds::Header if is_dead => {}
                _ if is_dead => {
                    // Neighbours share a phrase, which leaves room for the fields that are live.
                    let is_dead = |it: &Addr| !scene.true_mark(*it).is_live();
                    let last = std::iter::from_fn(|| origins.next_if(is_dead)).last();
                    let first = word.path.trim_start_matches('.');
                    match last.and_then(|last| scene.names().word(last)) {
                        Some(last) => {
                            add(first, format!("to {} dead", last.path.trim_start_matches('.')))
                        }
                        None => add(first, "dead".to_owned()),
                    }
                }
                _ if found.is_empty() && new != old => add(field, format!("= {new}")),
                Holds::Header => {}
                Holds::Text => {
                    let mut whole = text(old);
                    while let Some(next) = origins.next_if(|_| whole.len() <= width) {
                        whole += &text(scene.before.read(next));
                    }
                    let more = if origins.by_ref().count() > 0 { "..." } else { "" };
                    add("", format!("\"{whole}\"{more}"));
                }
                holds if found.is_empty() => add(field, data(holds, old)),
                _ => {
                    for pointer in found {
                        let half = pointer
                            .half
                            .map_or("", |it| if it == Half::Left { ".car" } else { ".cdr" });
                        let aim =
                            if scene.true_mark(origin).is_live() { pointer.aim } else { Aim::True };
                        add(
                            format!("{field}{half}").trim_start_matches('.'),
                            brief(Pointer { aim, ..pointer }),
                        );
                    }
                }
            }
        }
        phrases.join(", ")
    }
}

fn brief(pointer: Pointer) -> String {
    match (pointer.target, pointer.aim) {
        (_, Aim::Changed) => format!("= {}", pointer.now),
        (None, _) => "NIL".to_owned(),
        (Some(target), Aim::True) => format!("-> {target}"),
        (Some(target), Aim::Early(_)) => format!("{} {target}", EARLY.0),
        (Some(target), Aim::Late(_)) => format!("{} {target}", LATE.0),
    }
}
