//! Says where each live word is, and which instruction gave each word its value.

use halfword_heap::check::{Checked, check};
use halfword_heap::{Heap, Paged, layout};
use halfword_pdp10::cpu::Observer;
use halfword_pdp10::field;
use halfword_pdp10::opcodes::{BLT, EXCH, MOVE, MOVEM, POP, PUSH, SETM, SKIP, SKIPG};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::Store;
use crate::addr_map::AddrMap;
use crate::load::LOW_CORE;
use crate::read_back::read_back;

/// Two words that trade places do so in three moves, by way of this word, which is never written.
const IN_TRANSIT: Addr = layout::ROM;

/// Follows the live words of a heap by watching loads and stores. It knows no collector.
///
/// A live word is known by its *origin*, the address that it began at, and has one place at a
/// time. It moves in these ways, unless it began below RELPAG:
///
/// - A BLT takes it, to the heap or to a buffer.
/// - It is loaded, perhaps altered, and stored in a heap word that no live word occupies.
/// - It is stored over a live word that has just been put aside unexamined, as in a swap. Any
///   other store over a live word, as in threading, only changes that word.
/// - Its last place is free, and gets its last value. This catches a word that is put together
///   from its halves, and needs [`WordTracker::expect_ending`].
///
/// Run it as an [`Observer`], or pass it the calls that your own observer gets.
pub struct WordTracker {
    /// By address, the origin of the live word that is there. Outside the heap it may be a copy.
    contents: AddrMap,
    /// By origin, where the word is, if it has ever moved.
    places: AddrMap,
    /// By origin, where the word was last put aside, unless that copy has been examined since.
    put_aside: AddrMap,
    /// By address, the live word that ends there and its last value.
    endings: Paged<Option<(Addr, Word)>>,
    /// By address, the last store, with step 0 for none. It is empty unless asked for.
    stores: Vec<Store>,
    lowest_movable: Addr,
    running: Store,
    transfer: Transfer,
    /// The live words that the running instruction has read, or for a BLT any word.
    loads: Vec<Load>,
    moves: Vec<Move>,
}

/// One word's change of place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move {
    /// Where it was.
    pub from: Addr,
    /// Where it is now.
    pub to: Addr,
    /// The live word's origin, or `None` for a word that is not live and that a BLT took along.
    pub origin: Option<Addr>,
}

#[derive(Clone, Copy)]
struct Load {
    addr: Addr,
    value: Word,
    origin: Option<Addr>,
}

/// Where the words that an instruction stores come from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Transfer {
    Block,
    Exchange,
    Word,
    /// They are worked out, perhaps from the word that they replace.
    Computed,
}

impl Transfer {
    /// A table, since the opcodes of a run follow no pattern that a branch could predict.
    #[inline(always)]
    fn of(instruction: Word) -> Transfer {
        static BY_OPCODE: [Transfer; 0o1000] = {
            let (mut table, mut opcode) = ([Transfer::Computed; 0o1000], 0);
            while opcode < table.len() {
                table[opcode] = match opcode as u32 {
                    BLT => Transfer::Block,
                    EXCH => Transfer::Exchange,
                    MOVE | MOVEM | PUSH | POP | SKIP..=SKIPG | SETM => Transfer::Word,
                    _ => Transfer::Computed,
                };
                opcode += 1;
            }
            table
        };
        BY_OPCODE[field::opcode(instruction) as usize]
    }
}

pub(crate) fn is_in_heap(addr: Addr) -> bool {
    (LOW_CORE..layout::ROM).contains(&addr)
}

impl WordTracker {
    /// For a run that is about to collect `heap`.
    pub fn new(heap: &Heap) -> WordTracker {
        WordTracker::of_words(heap.live().map(|(addr, ..)| addr), Addr::of_page(heap.relpag))
    }

    /// For a run that begins with these words live. None below `lowest_movable` can move.
    pub fn of_words(live: impl IntoIterator<Item = Addr>, lowest_movable: Addr) -> WordTracker {
        let mut contents = AddrMap::new();
        for addr in live.into_iter().filter(|&addr| is_in_heap(addr)) {
            contents.set(addr, Some(addr));
        }
        let none = Store { step: 0, pc: Addr::new(0) };
        WordTracker {
            contents,
            places: AddrMap::new(),
            put_aside: AddrMap::new(),
            endings: Paged::default(),
            stores: Vec::new(),
            lowest_movable,
            running: none,
            transfer: Transfer::Computed,
            loads: Vec::new(),
            moves: Vec::new(),
        }
    }

    /// The same tracker, which also keeps each word's [`WordTracker::last_store`].
    #[must_use]
    pub fn keeping_stores(self) -> WordTracker {
        WordTracker { stores: vec![Store { step: 0, pc: Addr::new(0) }; MEMORY_WORDS], ..self }
    }

    /// Tells it the `memory` that the run will end with. That helps only if it is a right
    /// collection of `heap`.
    pub fn expect_ending(&mut self, heap: &Heap, memory: &[Word]) {
        let after = read_back(memory, &heap.spaces).ok();
        if let Some(checked) = after.and_then(|after| check(heap, &after).ok()) {
            self.expect(&checked);
        }
    }

    /// As [`WordTracker::expect_ending`], for a run that has been judged right already.
    pub fn expect(&mut self, checked: &Checked) {
        self.endings = Paged::default();
        for &(old, new) in &checked.moves {
            self.endings[new] = Some((old, checked.heap.word(new)));
        }
    }

    /// The origin of the live word that will end at `addr`, if the ending is expected.
    pub(crate) fn ending_at(&self, addr: Addr) -> Option<Addr> {
        self.endings[addr].map(|(origin, _)| origin)
    }

    /// The origin of the live word whose place is `addr`.
    #[inline]
    pub fn origin(&self, addr: Addr) -> Option<Addr> {
        self.contents.get(addr).filter(|&origin| self.last_place(origin) == addr)
    }

    /// Where the live word that began at `origin` is, unless it has been overwritten.
    #[inline]
    pub fn place(&self, origin: Addr) -> Option<Addr> {
        Some(self.last_place(origin)).filter(|&at| self.contents.get(at) == Some(origin))
    }

    /// The moves that the latest store made, to be taken one after another.
    #[inline]
    pub fn latest_moves(&self) -> &[Move] {
        &self.moves
    }

    /// The last store to `addr`. Steps count from the first that the tracker saw.
    pub fn last_store(&self, addr: Addr) -> Option<Store> {
        self.stores.get(addr.index()).copied().filter(|store| store.step != 0)
    }

    /// The operand that a store of `value` in `addr` copies, or alters in place.
    fn source(&self, addr: Addr, value: Word) -> Option<Load> {
        let is_source = |load: &&Load| match self.transfer {
            Transfer::Computed => load.addr == addr,
            _ => load.value == value && load.addr != addr,
        };
        self.loads.iter().rfind(is_source).copied()
    }

    #[inline(never)]
    fn store(&mut self, addr: Addr, value: Word) {
        self.follow(addr, value, self.source(addr, value));
        if self.transfer == Transfer::Block {
            self.loads.clear();
        }
    }

    fn follow(&mut self, addr: Addr, value: Word, source: Option<Load>) {
        let origin = source.and_then(|load| load.origin);
        if let (Transfer::Block, Some(Load { addr: from, .. })) = (self.transfer, source)
            && from >= self.lowest_movable
            && origin.is_none_or(|origin| self.last_place(origin) == from)
        {
            return self.shift(from, addr);
        }
        if !is_in_heap(addr) {
            self.contents.set(addr, origin);
            if let Some(origin) = origin.filter(|_| self.transfer != Transfer::Computed) {
                self.put_aside.set(origin, Some(addr));
            }
            return;
        }
        let occupant = self.contents.get(addr);
        let ending = || self.endings[addr].filter(|&(_, last)| last == value);
        let origin = origin.or_else(|| Some(ending().filter(|_| occupant.is_none())?.0));
        let Some(mut from) = origin.and_then(|origin| self.place(origin)).filter(|&at| at != addr)
        else {
            return;
        };
        if let Some(occupant) = occupant {
            let holds_it = |&at: &Addr| self.contents.get(at) == Some(occupant);
            let aside = match self.transfer {
                Transfer::Exchange => source.map(|accumulator| accumulator.addr),
                _ => self.put_aside.get(occupant).filter(holds_it),
            };
            let Some(aside) = aside else { return };
            if aside == from {
                self.shift(from, IN_TRANSIT);
                from = IN_TRANSIT;
            }
            self.shift(addr, aside);
        }
        self.shift(from, addr);
    }

    fn shift(&mut self, from: Addr, to: Addr) {
        let origin = self.contents.get(from);
        self.contents.set(from, None);
        self.contents.set(to, origin);
        if let Some(origin) = origin {
            self.places.set(origin, Some(to));
        }
        self.moves.push(Move { from, to, origin });
    }

    /// The instruction has used these operands other than to copy them.
    #[inline(never)]
    fn examine_loads(&mut self) {
        while let Some(Load { addr, origin, .. }) = self.loads.pop() {
            if let Some(origin) = origin.filter(|&it| self.put_aside.get(it) == Some(addr)) {
                self.put_aside.set(origin, None);
            }
        }
    }

    #[inline(always)]
    fn last_place(&self, origin: Addr) -> Addr {
        self.places.get(origin).unwrap_or(origin)
    }

    /// Whether a read of `addr` could matter. Most cannot, and then cost only this.
    #[inline(always)]
    pub(crate) fn heeds(&self, addr: Addr) -> bool {
        self.contents.get(addr).is_some() || self.transfer == Transfer::Block
    }

    #[inline(never)]
    fn load(&mut self, addr: Addr, value: Word) {
        let origin = self.contents.get(addr).filter(|&origin| origin >= self.lowest_movable);
        if origin.is_some() || self.transfer == Transfer::Block {
            self.loads.push(Load { addr, value, origin });
        }
    }
}

impl Observer for WordTracker {
    #[inline]
    fn start(&mut self, pc: Addr, instruction: Word) {
        self.running = Store { step: self.running.step + 1, pc };
        self.execute(pc, instruction);
    }

    #[inline]
    fn execute(&mut self, _: Addr, instruction: Word) {
        match std::mem::replace(&mut self.transfer, Transfer::of(instruction)) {
            _ if self.loads.is_empty() => {}
            Transfer::Computed => self.examine_loads(),
            _ => self.loads.clear(),
        }
    }

    #[inline]
    fn effective_address(&mut self, _: Addr) {
        if !self.loads.is_empty() {
            self.examine_loads();
        }
    }

    #[inline]
    fn read(&mut self, addr: Addr, value: Word) {
        if self.heeds(addr) {
            self.load(addr, value);
        }
    }

    #[inline]
    fn write(&mut self, addr: Addr, _: Word, new: Word) {
        if let Some(store) = self.stores.get_mut(addr.index()) {
            *store = self.running;
        }
        self.moves.clear();
        if self.loads.is_empty() && !is_in_heap(addr) {
            self.contents.set(addr, None);
            return;
        }
        self.store(addr, new);
    }
}
