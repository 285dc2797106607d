//! The things that a story is about, and their names. Every address here is an origin: where a
//! word began.

use halfword_heap::{Half, Heap, HeapNames, Mark, layout};
use halfword_pdp10::{Addr, PAGE_WORDS};
use halfword_text::count;

use crate::halves::{half_of, is_pointer};

/// A longer list of names ends with a count.
const MOST_LISTED: usize = 4;

/// An object. A marked heap has none, so there it is a word with a pointer, or a run of data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Thing {
    pub addr: Addr,
    pub size: u32,
}

pub struct Cast<'a> {
    pub heap: &'a Heap,
    /// The pages up to the last that the spaces have, and as many as their reserves may add.
    pub pages_in_use: u32,
    names: HeapNames,
    /// Ascending, garbage included.
    things: Vec<Thing>,
}

/// An address as the picture has it, with no leading zeros.
pub fn octal(addr: Addr) -> String {
    format!("{:o}", addr.get())
}

impl<'a> Cast<'a> {
    pub fn of(heap: &'a Heap) -> Cast<'a> {
        let names = HeapNames::of(heap);
        let objects = names.objects().iter().map(|it| Thing { addr: it.addr, size: it.size });
        let things = if heap.types.is_some() { objects.collect() } else { runs_of(heap) };
        let highest = heap.spaces.iter().flat_map(|space| &space.pages).max().unwrap_or(&0);
        let reserves = heap.spaces.iter().map(|it| (it.reserve.max(0) as u32).div_ceil(PAGE_WORDS));
        Cast { heap, pages_in_use: reserves.fold(highest + 1, u32::saturating_add), names, things }
    }

    pub fn thing_at(&self, origin: Addr) -> Option<Thing> {
        let following = self.things.partition_point(|thing| thing.addr <= origin);
        self.things[..following].last().copied().filter(|thing| origin - thing.addr < thing.size)
    }

    pub fn live_words(&self, thing: Thing) -> u32 {
        thing.addr.span(thing.size).filter(|&addr| self.heap.mark(addr).is_live()).count() as u32
    }

    /// The live word that this half pointed to at first.
    pub fn target(&self, origin: Addr, half: Half) -> Option<Addr> {
        let target = Addr::new(half_of(self.heap.word(origin), half));
        let is_live = target < layout::ROM && self.heap.mark(target).is_live();
        (is_pointer(self.heap.mark(origin), half) && is_live).then_some(target)
    }

    /// What a pointer to `origin` points to: `c`, or a part such as `c.left`.
    pub fn name(&self, origin: Addr) -> String {
        self.names.target(origin, None).unwrap_or_else(|| self.word_name(origin))
    }

    /// `c.header`, `root c`; in a marked heap `@4100+2`.
    pub fn word_name(&self, origin: Addr) -> String {
        if let Some(word) = self.names.word(origin) {
            return word.to_string();
        }
        match self.thing_at(origin).filter(|thing| thing.addr != origin) {
            Some(thing) => format!("@{}+{:o}", octal(thing.addr), origin - thing.addr),
            None => format!("@{}", octal(origin)),
        }
    }

    /// `c.left`, `cell.cdr`.
    pub fn half_name(&self, origin: Addr, half: Half) -> String {
        match (self.names.word(origin), self.heap.mark(origin), half) {
            (Some(word), ..) => word.half(half),
            (None, Mark::Both, Half::Left) => self.word_name(origin) + ".car",
            (None, Mark::Both, Half::Right) => self.word_name(origin) + ".cdr",
            (None, ..) => self.word_name(origin),
        }
    }

    /// `a`, `a and b`, `a, b, c and 12 others`.
    pub fn list(&self, things: &[Thing]) -> String {
        let named = if things.len() > MOST_LISTED { MOST_LISTED - 1 } else { things.len() };
        let mut names = Vec::from_iter(things[..named].iter().map(|thing| self.name(thing.addr)));
        if named < things.len() {
            names.push(format!("{} others", count((things.len() - named) as u64)));
        }
        match names.split_last() {
            Some((last, rest @ [_, ..])) => format!("{} and {last}", rest.join(", ")),
            _ => names.concat(),
        }
    }
}

fn runs_of(heap: &Heap) -> Vec<Thing> {
    let mut things: Vec<Thing> = Vec::new();
    for (addr, _, mark) in heap.live() {
        let continues = |last: &Thing| {
            last.addr + last.size == addr && [mark, heap.mark(last.addr)] == [Mark::Data; 2]
        };
        match things.last_mut() {
            Some(last) if continues(last) => last.size += 1,
            _ => things.push(Thing { addr, size: 1 }),
        }
    }
    things
}
