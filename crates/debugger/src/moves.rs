//! The log of a collection's moves, as the host's tracker finds them.

use std::rc::Rc;
use std::sync::OnceLock;

use halfword_heap::{Heap, HeapNames, Mark, layout};
use halfword_host::WordTracker;
use halfword_host::events::Story;
use halfword_pdp10::cpu::Observer;
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::error::Result;
use crate::timeline::Timeline;

/// A longer log is cut short. A collection of the largest heap makes a fraction of this.
const MAX_MOVES: usize = 2_000_000;

/// In place of a word's origin, where there is no live word.
pub const NOTHING: u32 = u32::MAX;

/// Neighbouring words that one instruction moved.
#[derive(Clone, Copy)]
pub struct Move {
    pub step: u64,
    pub pc: Addr,
    pub from: Addr,
    pub to: Addr,
    pub count: u32,
}

impl Move {
    pub fn takes(&self, addr: Addr) -> bool {
        addr - self.from < self.count
    }

    pub fn fills(&self, addr: Addr) -> bool {
        addr - self.to < self.count
    }

    pub fn destination(&self, addr: Addr) -> Addr {
        self.to + (addr - self.from)
    }

    pub fn source(&self, addr: Addr) -> Addr {
        self.from + (addr - self.to)
    }

    /// Carries each word's entry in `origins` along with it.
    pub fn apply(&self, origins: &mut [u32]) {
        for addr in self.from.span(self.count) {
            let origin = std::mem::replace(&mut origins[addr.index()], NOTHING);
            origins[self.destination(addr).index()] = origin;
        }
    }
}

/// The mark that the guest's bitmap gives `addr`, which is below the ROM.
pub fn mark_in_bitmap(read: impl Fn(Addr) -> Word, addr: Addr) -> Mark {
    let (offset, bit) = layout::bitmap_bit(addr);
    let is_set = |plane: Addr| read(plane + offset).bits() & bit != 0;
    Mark::from_planes(is_set(layout::HIMAP), is_set(layout::LOMAP))
}

/// A tracker of the `live` words, which expects them to end as they are at the step `end`.
pub fn tracker_until(
    timeline: &mut Timeline,
    end: u64,
    live: impl IntoIterator<Item = Addr>,
    heap: Option<&Heap>,
) -> WordTracker {
    let lowest_movable = Addr::of_page(heap.map_or(0, |heap| heap.relpag));
    let mut tracker = WordTracker::of_words(live, lowest_movable);
    if let Some(heap) = heap {
        timeline.excursion(|timeline| {
            timeline.goto(end);
            tracker.expect_ending(heap, timeline.machine().memory());
        });
    }
    tracker
}

/// The moves of part of a run, in order.
pub struct Moves {
    /// The steps that were watched: those after the first, up to the second.
    pub steps: (u64, u64),
    /// The mark of each word below the ROM, by the address that it had at first.
    pub marks: Vec<Mark>,
    pub log: Vec<Move>,
    /// The heap as it was at first, if that is known.
    pub heap: Option<Rc<Heap>>,
    /// Its events, once they have been asked for.
    pub story: OnceLock<Rc<Story>>,
    names: OnceLock<HeapNames>,
    ending: OnceLock<Arrangement>,
}

impl Moves {
    /// Watches the steps after `from` up to `to`. With no `marks`, only BLTs move anything.
    pub fn watch(
        timeline: &mut Timeline,
        from: u64,
        to: u64,
        marks: Vec<Mark>,
        heap: Option<Rc<Heap>>,
    ) -> Result<Moves> {
        let live = (0..).map(Addr::new).zip(&marks).filter(|(_, mark)| mark.is_live());
        let tracker = tracker_until(timeline, to, live.map(|(addr, _)| addr), heap.as_deref());
        let mut logger = Logger { tracker, log: Vec::new(), step: from, pc: Addr::new(0) };
        timeline.observe(from, to, &mut logger, |_, _| {})?;
        let (story, names, ending) = Default::default();
        Ok(Moves { steps: (from, to), marks, log: logger.log, heap, story, names, ending })
    }

    pub fn names(&self) -> &HeapNames {
        self.names.get_or_init(|| self.heap.as_deref().map(HeapNames::of).unwrap_or_default())
    }

    /// Where the words are after the last move.
    pub fn ending(&self) -> &Arrangement {
        self.ending.get_or_init(|| Arrangement::at(self, self.steps.1))
    }

    /// For each address, itself if it is live before any move, and otherwise [`NOTHING`].
    pub fn first_origins(&self) -> Vec<u32> {
        let origin =
            |addr: usize| if self.mark(addr as u32).is_live() { addr as u32 } else { NOTHING };
        (0..MEMORY_WORDS).map(origin).collect()
    }

    pub fn mark(&self, origin: u32) -> Mark {
        self.marks.get(origin as usize).copied().unwrap_or(Mark::Free)
    }

    /// The moves that are done by `step`.
    pub fn until(&self, step: u64) -> &[Move] {
        &self.log[..self.log.partition_point(|found| found.step <= step)]
    }

    /// Where the word that began at `origin` is at `step`.
    pub fn place(&self, origin: Addr, step: u64) -> Addr {
        let carry = |at: Addr, it: &Move| if it.takes(at) { it.destination(at) } else { at };
        self.until(step).iter().fold(origin, carry)
    }

    /// Where the word that is at `addr` at `step` began.
    pub fn origin(&self, addr: Addr, step: u64) -> Addr {
        let carry = |at: Addr, it: &Move| if it.fills(at) { it.source(at) } else { at };
        self.until(step).iter().rev().fold(addr, carry)
    }
}

/// Where every word is after some moves. A word is known by its *origin*: where it began.
pub struct Arrangement {
    /// By address, the origin of the word there.
    origins: Vec<u32>,
    /// By origin, the word's address, unless it has been overwritten.
    places: Vec<u32>,
}

impl Arrangement {
    /// Garbage is followed too, since a BLT may take it along.
    pub fn at(moves: &Moves, step: u64) -> Arrangement {
        let mut origins = moves.first_origins();
        let objects = moves.names().objects().iter();
        for addr in objects.flat_map(|object| object.addr.span(object.size)) {
            origins[addr.index()] = addr.get();
        }
        moves.until(step).iter().for_each(|found| found.apply(&mut origins));
        let mut places = vec![NOTHING; MEMORY_WORDS];
        for (addr, &origin) in (0..).zip(&origins).filter(|(_, origin)| **origin != NOTHING) {
            places[origin as usize] = addr;
        }
        Arrangement { origins, places }
    }

    pub fn origin(&self, addr: Addr) -> Option<Addr> {
        Some(self.origins[addr.index()]).filter(|&origin| origin != NOTHING).map(Addr::new)
    }

    pub fn place(&self, origin: Addr) -> Option<Addr> {
        Some(self.places[origin.index()]).filter(|&place| place != NOTHING).map(Addr::new)
    }
}

struct Logger {
    tracker: WordTracker,
    log: Vec<Move>,
    step: u64,
    pc: Addr,
}

impl Observer for Logger {
    fn inner_observer(&mut self) -> Option<&mut dyn Observer> {
        Some(&mut self.tracker)
    }

    fn start(&mut self, pc: Addr, instruction: Word) {
        (self.step, self.pc) = (self.step + 1, pc);
        self.tracker.start(pc, instruction);
    }

    fn write(&mut self, addr: Addr, old: Word, new: Word) {
        self.tracker.write(addr, old, new);
        let (step, pc) = (self.step, self.pc);
        for &halfword_host::Move { from, to, .. } in self.tracker.latest_moves() {
            let is_full = self.log.len() == MAX_MOVES;
            match self.log.last_mut() {
                Some(last)
                    if (last.step, last.from + last.count, last.to + last.count)
                        == (step, from, to) =>
                {
                    last.count += 1;
                }
                _ if is_full => {}
                _ => self.log.push(Move { step, pc, from, to, count: 1 }),
            }
        }
    }
}
