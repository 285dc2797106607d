//! Tells a collection as a textbook would: objects are marked, freed, forwarded, threaded and
//! moved, and pointers are updated.
//!
//! It all comes from what the guest reads and stores, so no collector is known by name. What stores
//! cannot show, a source may say in [`hints`].

mod board;
mod cast;
mod entries;
mod fingers;
pub mod hints;
mod holes;
mod live_words;
mod marks;
mod moving;
mod narrator;
mod old_copies;
mod updates;

use halfword_heap::Half;
use halfword_pdp10::Addr;

pub use narrator::Narrator;

/// A run's events, and what to draw meanwhile.
#[derive(Clone, Debug, Default)]
pub struct Story {
    /// In order, and at most one to a step.
    pub events: Vec<Event>,
    /// In order of their first steps.
    pub signs: Vec<Sign>,
    /// The step after which the rest was left out, if the story grew too long.
    pub cut_at: Option<u64>,
}

/// One change to the heap.
#[derive(Clone, Debug)]
pub struct Event {
    /// The instructions that are done when it has just happened.
    pub step: u64,
    pub kind: Kind,
    /// What has happened, in the heap's own names.
    pub sentence: String,
    /// The first of the words that it concerns, where they are afterwards.
    pub at: Addr,
    pub size: u32,
    /// The halves whose links it changes, or for a mark the pointer that led there.
    pub links: Vec<(Addr, Half)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Mark,
    Free,
    Forward,
    Thread,
    Update,
    Move,
    /// Anything else, such as an entry of a table.
    Note,
}

/// Something of the collector's own that a picture of the heap should show.
#[derive(Clone, Debug)]
pub struct Sign {
    /// The first step at which it holds.
    pub from: u64,
    /// The first step at which it holds no longer.
    pub until: Option<u64>,
    pub at: Addr,
    /// The name of the finger, the region or the entry, or else of the object.
    pub label: String,
    pub figure: Figure,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Figure {
    /// A pointer of the collector's, such as `scan`.
    Finger,
    /// From-space or to-space.
    Region { size: u32 },
    /// What a moved object has left behind.
    Old { size: u32 },
    /// A half that holds an object's new address.
    Forwarding { half: Half, to: Addr },
    /// A half on an object's chain. The last one links to nothing.
    Chain { half: Half, to: Option<Addr> },
    /// A word of a table, with the name and the text of each field.
    Entry { fields: Vec<(String, String)> },
}

impl Story {
    /// How many events have happened when `step` instructions are done.
    pub fn events_by(&self, step: u64) -> usize {
        self.events.partition_point(|event| event.step <= step)
    }
}

impl Sign {
    pub fn holds_at(&self, step: u64) -> bool {
        self.from <= step && self.until.is_none_or(|until| step < until)
    }
}
