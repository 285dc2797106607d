//! The heap at the present step: where each word has got to, and what it is called.

use std::rc::Rc;

use halfword_heap::{HeapNames, Holds, Mark, ModeId, Object, layout};
use halfword_pdp10::cpu::Snapshot;
use halfword_pdp10::{Addr, Word};

use crate::Debugger;
use crate::error::Result;
use crate::moves::{Arrangement, Moves, mark_in_bitmap};

/// How an object stands with the collector.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Live,
    /// Only components of it are reachable.
    PartlyLive,
    Garbage,
    /// While the marker runs: it is reachable, and its bits are set or still clear.
    Marked,
    Unmarked,
    /// It is reachable, and the marker has finished without it.
    Missed,
}

impl State {
    pub fn name(self) -> &'static str {
        match self {
            State::Live | State::Unmarked => "live",
            State::PartlyLive => "partly live",
            State::Garbage => "garbage",
            State::Marked => "live, marked",
            State::Missed => "MISSED",
        }
    }
}

/// What has become of a pointer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// It addresses its target.
    True,
    /// It has its target's final address, and the target is still at this one.
    Early(Addr),
    /// It has not changed, and its target has gone on to this address.
    Late(Addr),
    /// It holds something else, as when it is threaded.
    Changed,
}

pub struct Scene {
    pub moves: Rc<Moves>,
    /// Memory as the collection found it.
    pub before: Snapshot,
    pub now: Arrangement,
    pub is_marking: bool,
}

impl Debugger {
    pub(crate) fn scene(&mut self) -> Result<Scene> {
        self.collector()?;
        let (moves, step) = (self.moves()?, self.now());
        Ok(Scene {
            before: self.timeline.snapshot_at(moves.steps.0),
            now: Arrangement::at(&moves, step),
            is_marking: matches!(self.phase_steps("mark", step), Some((_, None))),
            moves,
        })
    }

    /// The scene, if a collection of named objects is running.
    pub(crate) fn named_scene(&mut self) -> Result<Option<Scene>> {
        let is_marked = self.heap_names().is_some_and(|names| names.objects().is_empty());
        if is_marked || !self.is_collecting() { Ok(None) } else { self.scene().map(Some) }
    }

    pub(crate) fn state_of(&self, object: Object, scene: &Scene) -> State {
        let words = object.addr.span(object.size);
        let mut reachable = words.filter(|&origin| scene.true_mark(origin).is_live()).peekable();
        let Some(&first) = reachable.peek() else { return State::Garbage };
        match scene.is_marking {
            _ if reachable.count() < object.size as usize => State::PartlyLive,
            true if mark_in_bitmap(|at| self.read(at), first).is_live() => State::Marked,
            true => State::Unmarked,
            false if !scene.moves.mark(first.get()).is_live() => State::Missed,
            false => State::Live,
        }
    }
}

impl Scene {
    pub fn names(&self) -> &HeapNames {
        self.moves.names()
    }

    /// The mark that the word deserves, whatever the guest has given it.
    pub fn true_mark(&self, origin: Addr) -> Mark {
        let by_guest = || self.moves.mark(origin.get());
        self.moves.heap.as_ref().map_or_else(by_guest, |heap| heap.mark(origin))
    }

    /// Where the word is, or else where it began.
    pub fn place(&self, origin: Addr) -> Addr {
        self.now.place(origin).unwrap_or(origin)
    }

    /// Where the object is, if all its words are still there, side by side.
    pub fn place_of_whole(&self, object: Object) -> Option<Addr> {
        let at = self.now.place(object.addr)?;
        let mut words = object.addr.span(object.size);
        words.all(|it| self.now.place(it) == Some(at + (it - object.addr))).then_some(at)
    }

    /// The origin of the word that gives an object its address: its first, or once it has been
    /// broken up, its first live one. Garbage then has none.
    pub fn anchor(&self, object: Object) -> Option<Addr> {
        let live = || object.addr.span(object.size).find(|&it| self.true_mark(it).is_live());
        self.place_of_whole(object).map(|_| object.addr).or_else(live)
    }

    /// What the word is for. A marked heap says only which halves are pointers.
    pub fn holds(&self, origin: Addr) -> Holds {
        self.names().word(origin).map_or_else(
            || match self.true_mark(origin) {
                Mark::Right => Holds::Pointer,
                Mark::Both => Holds::Pair,
                _ => Holds::Integer,
            },
            |word| word.holds,
        )
    }

    /// The name of the word that is at `addr` now.
    pub fn word_at(&self, addr: Addr) -> Option<String> {
        Some(self.names().word(self.now.origin(addr)?)?.to_string())
    }

    /// The name of what a pointer to `origin` pointed to at first, or else where that is.
    pub fn target(&self, origin: Addr, mode: Option<ModeId>) -> String {
        self.names().target(origin, mode).unwrap_or_else(|| self.place(origin).to_string())
    }

    /// How a pointer stands that was `old`, and is `new`.
    pub fn aim(&self, old: Addr, new: Addr) -> Aim {
        let is_live = old < layout::ROM && self.moves.mark(old.get()).is_live();
        let here = if is_live { self.place(old) } else { old };
        match () {
            () if new == here => Aim::True,
            () if new == old => Aim::Late(here),
            () if is_live && Some(new) == self.moves.ending().place(old) => Aim::Early(here),
            () => Aim::Changed,
        }
    }

    /// The word's value at first, and now.
    pub fn values(&self, origin: Addr, debugger: &Debugger) -> (Word, Word) {
        (self.before.read(origin), debugger.read(self.place(origin)))
    }
}
