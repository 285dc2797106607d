//! Gathers the moves of single words into the moves of objects and pages.

use foldhash::HashSet;
use halfword_heap::layout;
use halfword_pdp10::{Addr, PAGE_WORDS};
use halfword_text::counted;

use super::Kind;
use super::cast::{Thing, octal};
use super::narrator::Narrator;
use crate::Move;
use crate::tracker::is_in_heap;

/// Words that go the same distance, by one instruction or as parts of one object.
pub struct Moving {
    step: u64,
    /// The lowest word's old place.
    from: Addr,
    distance: u32,
    /// All the words, and the live ones among them.
    words: u32,
    live_words: u32,
    /// The origin of the latest live word.
    latest: Option<Addr>,
    things: Vec<Thing>,
    /// Whether they go to a page that no space owns.
    is_copy: bool,
    /// The object whose old copy they begin with.
    old_copy: Option<Thing>,
    /// The first live word that these have been stored over.
    lost: Option<Addr>,
}

fn place(addr: Addr) -> String {
    if is_in_heap(addr) { octal(addr) } else { "a buffer".to_owned() }
}

impl Narrator<'_> {
    /// Takes in the latest store's moves, and gives the live word that it has brought, if any.
    pub(super) fn follow_moves(&mut self) -> Option<Addr> {
        let mut arrival = None;
        for index in 0..self.tracker.latest_moves().len() {
            let found = self.tracker.latest_moves()[index];
            if found.from != found.to {
                self.add_move(found);
                arrival = found.origin;
            }
        }
        arrival
    }

    fn add_move(&mut self, Move { from, to, origin }: Move) {
        let (step, thing) = (self.step, origin.and_then(|origin| self.cast.thing_at(origin)));
        let goes_on = |moving: &Moving| {
            let is_same_thing = thing.is_some() && moving.things.last() == thing.as_ref();
            moving.distance == to - from && (moving.step == step || is_same_thing)
        };
        if !self.moving.as_ref().is_some_and(goes_on) {
            self.tell_move();
        }
        let old_copy = self.moving.is_none().then(|| self.old_copy_at(from)).flatten();
        let is_copy = is_in_heap(to) && !self.holes.is_owned(to.page());
        let moving = self.moving.get_or_insert_with(|| Moving {
            step,
            from,
            distance: to - from,
            words: 0,
            live_words: 0,
            latest: None,
            things: Vec::new(),
            old_copy,
            is_copy,
            lost: None,
        });
        (moving.step, moving.from, moving.words) = (step, moving.from.min(from), moving.words + 1);
        if let Some(origin) = origin {
            (moving.live_words, moving.latest) = (moving.live_words + 1, Some(origin));
            moving.things.extend(thing.filter(|thing| moving.things.last() != Some(thing)));
            self.has_moved = true;
            self.wipe(to);
            self.vacate(from, origin);
            self.board.carry(from, to, step);
        }
    }

    pub(super) fn is_moving_live_words(&self) -> bool {
        self.moving.as_ref().is_some_and(|it| it.step == self.step && it.live_words > 0)
    }

    /// A BLT has overwritten the live word that began at `origin`.
    pub(super) fn lose(&mut self, origin: Addr) {
        if let Some(moving) = &mut self.moving {
            moving.lost.get_or_insert(origin);
        }
    }

    pub(super) fn tell_move(&mut self) {
        let Some(mut moving) = self.moving.take() else { return };
        // A BLT that overlaps itself takes the same words again and again.
        let mut seen = HashSet::default();
        moving.things.retain(|&thing| seen.insert(thing));
        let to = moving.from + moving.distance;
        let loss = moving.lost.map(|origin| {
            format!("{}, which is live, is overwritten.", self.cast.word_name(origin))
        });
        let sentence = Vec::from_iter(self.move_sentence(&moving, to).into_iter().chain(loss));
        if !sentence.is_empty() {
            self.tell(moving.step, Kind::Move, to, sentence.join(" ")).size = moving.words;
        }
    }

    fn move_sentence(&self, moving: &Moving, to: Addr) -> Option<String> {
        let (from, things) = (moving.from, &moving.things[..]);
        let (names, way) =
            (self.cast.list(things), format!("from {} to {}", place(from), place(to)));
        let Some(latest) = moving.latest else {
            let thing = moving.old_copy.filter(|thing| thing.size == moving.words)?;
            return Some(format!(
                "{}'s old copy is copied again, {way}.",
                self.cast.name(thing.addr)
            ));
        };
        let page = |addr: Addr| match addr < layout::ROM {
            true => format!("page {:o}", addr.page()),
            false => place(addr),
        };
        let is_page =
            moving.words == PAGE_WORDS && [from, to].iter().all(|it| it.get() % PAGE_WORDS == 0);
        let all_words: u32 = things.iter().map(|&thing| self.cast.live_words(thing)).sum();
        let words = counted(moving.live_words.into(), "word");
        Some(match things {
            _ if is_page => {
                format!("A whole page moves from {} to {}, with {names}.", page(from), page(to))
            }
            [_, _, ..] if moving.live_words >= all_words => {
                format!("{names} move together, {way}.")
            }
            [_] if moving.live_words >= all_words => {
                format!("{names} {} {way}.", if moving.is_copy { "is copied" } else { "moves" })
            }
            _ if moving.live_words == 1 => format!("{} moves {way}.", self.cast.word_name(latest)),
            _ => format!("{words} of {names} move {way}."),
        })
    }
}
