//! One run of the original compactor, as heaps, and as the judge of another collector's result.

use std::fmt;

use halfword_heap::{Heap, Mark};
use halfword_pdp10::cpu::{Counters, Machine};
use halfword_pdp10::{Addr, MEMORY_WORDS, PAGE_WORDS, Word};

use super::addresses::*;
use super::tables::Memory;
use super::unmarked;

/// Catches the compactions of a machine that runs the [known](super::Image::is_known) image.
#[derive(Default)]
pub struct Recorder {
    /// Memory and the counters at the compactor's entry, while it runs.
    entry: Option<(Memory, Counters)>,
    has_aborted: bool,
    /// The entry of what ECL calls, which is the adapter if one is spliced in.
    compactor: Option<Addr>,
}

impl Recorder {
    /// Sets the breakpoints that it needs in `machine`.
    pub fn new(machine: &mut Machine) -> Recorder {
        let compactor = Addr::new(machine.read(CALL_OF_CGC).right());
        for addr in [compactor, CGC_ABORT, AFTER_CGC] {
            machine.set_breakpoint(addr, true);
        }
        Recorder { compactor: Some(compactor), ..Recorder::default() }
    }

    /// Whether `machine` stands at the first instruction of a compaction.
    pub fn is_at_entry(&self, machine: &Machine) -> bool {
        machine.pc() == self.compactor.unwrap_or(CGC)
    }

    /// Whether a compaction has begun, and not ended.
    pub fn is_compacting(&self) -> bool {
        self.entry.is_some()
    }

    /// [`Compaction::meets_path_bug`] for the compaction that has not ended.
    pub fn meets_path_bug(&self) -> bool {
        self.entry.as_ref().is_some_and(|(memory, _)| meets_path_bug(memory))
    }

    /// [`Compaction::before`] for the compaction that has not ended.
    pub fn before(&self) -> Option<Heap> {
        self.entry.as_ref().map(|(memory, _)| marked_heap(memory))
    }

    /// To be called at every breakpoint. Gives a compaction as it ends.
    pub fn notice(&mut self, machine: &Machine) -> Option<Compaction> {
        let memory = || Memory(machine.memory().to_vec());
        match machine.pc() {
            _ if self.is_at_entry(machine) => {
                self.entry = Some((memory(), machine.counters()));
                self.has_aborted = false;
            }
            CGC_ABORT => self.has_aborted = true,
            AFTER_CGC => {
                let (before, counters) = self.entry.take()?;
                let cost = machine.counters() - counters;
                return Some(Compaction {
                    before,
                    after: memory(),
                    cost,
                    was_aborted: self.has_aborted,
                });
            }
            _ => {}
        }
        None
    }
}

/// ECL's memory as its compactor was entered, and as it returned.
pub struct Compaction {
    before: Memory,
    after: Memory,
    cost: Counters,
    was_aborted: bool,
}

/// A word in which another collector's result departs from the original's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// Its address after compaction.
    pub addr: Addr,
    /// What the original left there.
    pub original: Word,
    /// What the other result implies.
    pub other: Word,
}

impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "word {} is {}, but the original has {}", self.addr, self.other, self.original)
    }
}

impl Compaction {
    /// The original's work, from its entry to its return.
    pub fn cost(&self) -> Counters {
        self.cost
    }

    /// Whether the original found too little core for its plan, and so moved nothing.
    pub fn was_aborted(&self) -> bool {
        self.was_aborted
    }

    /// Whether the original ran with its [path bug](super::Ecl::show_path_bug), and had a path
    /// besides the main one to show it on.
    pub fn meets_path_bug(&self) -> bool {
        meets_path_bug(&self.before)
    }

    /// Each pointer outside the bitmap that addresses a free word, as its word's address and its
    /// target. ECL leaves one when a path is dropped without being deleted; no result is then right.
    pub fn dangling_pointers(&self) -> Vec<(Addr, Addr)> {
        let heap = self.before();
        let owners = heap.page_owners();
        let is_free =
            |addr: Addr| owners[addr.page() as usize].is_some() && !heap.mark(addr).is_live();
        let fields = unmarked::fields(&self.before).into_iter().filter(|&(slot, _)| !is_free(slot));
        let pointers =
            fields.filter_map(|(slot, field)| Some((slot, field.target(self.before.word(slot))?)));
        pointers.filter(|&(_, target)| is_free(target)).collect()
    }

    /// The marked heap that the compactor was given. Unmarked words that are on no free list, as
    /// on stack pages, are live data. What the last compaction left in its working storage is zero.
    pub fn before(&self) -> Heap {
        marked_heap(&self.before)
    }

    /// The heap that it returned: its own pages, free lists and words, with the marks carried over.
    ///
    /// ECL's tables and the fields outside its bitmap are data in [`Compaction::before`], so they
    /// keep their old values here. [`Compaction::differences`] compares their new ones.
    pub fn after(&self) -> Heap {
        let before = self.before();
        let mut spaces = self.after.spaces();
        spaces.iter_mut().for_each(|space| space.reserve = 0);
        let mut heap = Heap::new(self.after.relpag(), spaces);
        let owners = before.page_owners();
        for (addr, _, mark) in
            before.live().filter(|(addr, ..)| owners[addr.page() as usize].is_none())
        {
            heap.set(addr, self.after.word(addr), mark);
        }
        for (old, new) in self.before.occupied().into_iter().zip(self.after.occupied()) {
            let marks =
                old.iter().map(|&addr| before.mark(addr)).chain(std::iter::repeat(Mark::Data));
            for (addr, mark) in new.into_iter().zip(marks) {
                heap.set(addr, self.after.word(addr), mark);
            }
        }

        let tables = [SMHEAD, SMFREE, SMREQS, SMCODE].map(|table| table.span(SPACES.len() as u32));
        for addr in tables.into_iter().flatten().chain(working_storage()) {
            if before.mark(addr) == Mark::Data {
                heap.set(addr, before.word(addr), Mark::Data);
            }
        }
        let moves = self.moves_to(&heap);
        for (old, field) in unmarked::fields(&self.before) {
            let Some(new) = moves[old.index()] else { continue };
            if heap.mark(new).is_live() {
                heap.set(new, field.copied(before.word(old), heap.word(new)), heap.mark(new));
            }
        }
        heap
    }

    /// Lays out `result`, which is some collector's result for [`Compaction::before`], as ECL
    /// would, and compares it with the original's memory: all below RELPAG but the working
    /// storage, every live word, and the head of every free block.
    pub fn differences(&self, result: &Heap) -> Vec<Difference> {
        let mut expected = self.before.clone();
        let mut is_compared = vec![false; MEMORY_WORDS];
        fixed_addresses(&self.before).for_each(|addr| is_compared[addr.index()] = true);
        let mut expect = |addr: Addr, word| {
            expected.set(addr, word);
            is_compared[addr.index()] = true;
        };
        result.live().for_each(|(addr, word, _)| expect(addr, word));
        self.lay_out_tables(result, expect);

        let moves = self.moves_to(result);
        for (old, field) in unmarked::fields(&self.before) {
            let Some(new) = moves[old.index()] else { continue };
            let relocate = |addr: Addr| moves[addr.index()].unwrap_or(addr);
            expected.set(new, field.updated(expected.word(new), relocate));
        }
        working_storage().for_each(|addr| is_compared[addr.index()] = false);

        let compared =
            Addr::new(0).span(MEMORY_WORDS as u32).filter(|addr| is_compared[addr.index()]);
        compared
            .map(|addr| Difference {
                addr,
                original: self.after.word(addr),
                other: expected.word(addr),
            })
            .filter(|found| found.original != found.other)
            .collect()
    }

    /// Compares the memory that the original left with that which another compactor, behind an
    /// adapter, left after the same entry: as [`Compaction::differences`] does, and the size of
    /// core too.
    pub fn differences_from(&self, other: &Compaction) -> Vec<Difference> {
        let (ours, theirs) = (&self.after, &other.after);
        let spaces = 0..SPACES.len() as u32;
        let holes = spaces.flat_map(|space| ours.free_blocks(space)).map(|(first, _)| first);
        let is_stored = |addr: &Addr| !WORKING_STORAGE.iter().any(|it| it.contains(&addr.get()));
        let compared = Addr::new(0).span(PAGE_WORDS).chain(ours.occupied().into_iter().flatten());
        let mut found: Vec<Difference> = (compared.chain(holes).filter(is_stored))
            .map(|addr| Difference { addr, original: ours.word(addr), other: theirs.word(addr) })
            .filter(|found| found.original != found.other)
            .collect();
        found.sort_by_key(|found| found.addr);
        found
    }

    /// Writes the QMAP, the space tables and the free lists that describe `result`.
    fn lay_out_tables(&self, result: &Heap, mut write: impl FnMut(Addr, Word)) {
        (self.before.relpag()..QMAP_PAGES).for_each(|page| write(QMAP + page, Word::ZERO));
        for (nth, space) in (0..SPACES.len() as u32).zip(&result.spaces) {
            let code = self.before.word(SMCODE + nth).right();
            let entries = space.pages.iter().map(|&page| QMAP + page);
            let links = space.pages.iter().copied().chain([0]);
            for (entry, link) in [SMCODE + nth].into_iter().chain(entries).zip(links) {
                write(entry, Word::from_halves(link, code));
            }

            let free: Vec<Addr> =
                space.addresses().filter(|&addr| !result.mark(addr).is_live()).collect();
            let is_joined = |low: &Addr, high: &Addr| {
                *low + 1 == *high && *high != Addr::of_page(result.relpag)
            };
            let mut link = 0;
            for block in free.chunk_by(is_joined).rev() {
                write(block[0], Word::from_halves(block.len() as u32, link));
                link = block[0].get();
            }
            write(SMHEAD + nth, Word::from_halves(0, link));
            write(SMFREE + nth, Word::new(free.len() as u64));
            write(SMREQS + nth, Word::ZERO);
        }
    }

    /// For each old address, its place in `result`: a space's nth movable word goes to its nth.
    /// `None` for a movable word that is free.
    fn moves_to(&self, result: &Heap) -> Vec<Option<Addr>> {
        let mut moves: Vec<_> = Addr::new(0).span(MEMORY_WORDS as u32).map(Some).collect();
        let is_movable = |addr: &Addr| addr.page() >= result.relpag;
        for space in self.before.spaces() {
            space.addresses().filter(is_movable).for_each(|addr| moves[addr.index()] = None);
        }
        for (old, space) in self.before.occupied().into_iter().zip(&result.spaces) {
            let Some(origin) = space.addresses().find(is_movable) else { continue };
            for (nth, addr) in (0..).zip(old.into_iter().filter(is_movable)) {
                moves[addr.index()] = Some(origin + nth);
            }
        }
        moves
    }
}

fn marked_heap(memory: &Memory) -> Heap {
    let mut heap = Heap::new(memory.relpag(), memory.spaces());
    for addr in fixed_addresses(memory) {
        let mark = memory.mark(addr);
        if mark.is_live() {
            heap.set(addr, memory.word(addr), mark);
        }
    }
    for addr in memory.occupied().into_iter().flatten() {
        let mark = Some(memory.mark(addr)).filter(|mark| mark.is_live());
        heap.set(addr, memory.word(addr), mark.unwrap_or(Mark::Data));
    }
    // These words differ with the compactor that ran last, and the heap must not.
    for addr in working_storage() {
        if heap.mark(addr) == Mark::Data {
            heap.set(addr, Word::ZERO, Mark::Data);
        }
    }
    heap
}

/// Everything below RELPAG, except the accumulators.
fn fixed_addresses(memory: &Memory) -> impl Iterator<Item = Addr> + use<> {
    Addr::new(0).span(memory.relpag() * PAGE_WORDS).skip(0o20)
}

fn working_storage() -> impl Iterator<Item = Addr> {
    WORKING_STORAGE.into_iter().flatten().chain(ACCOUNTS).map(Addr::new)
}

fn meets_path_bug(memory: &Memory) -> bool {
    memory.word(PATH_STEP).right() != RIGHT_PATH_STEP && memory.chain(PTHRNG, PTHRNG).count() > 1
}
