//! Follows each live word as the guest copies it about.
//!
//! An instruction that copies whole words takes the word's identity along. One that changes a word
//! in place leaves its identity alone. Any other store ends it.

use halfword_heap::layout::ROM;
use halfword_heap::{Heap, Mark};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

const MOVE: u32 = 0o200;
const MOVEM: u32 = 0o202;
const EXCH: u32 = 0o250;
const BLT: u32 = 0o251;
const PUSH: u32 = 0o261;
const POP: u32 = 0o262;
const SKIP: u32 = 0o330;
const SKIPG: u32 = 0o337;

/// A live word, wherever a copy of it lies.
#[derive(Clone, Copy)]
struct Tenant {
    /// Its index in [`Tenants::originals`].
    id: u32,
    /// Where in the heap this copy was last stored.
    home: Addr,
}

/// A live word as it began.
struct Original {
    word: Word,
    mark: Mark,
    borrowed: bool,
}

pub(super) struct Tenants {
    originals: Vec<Original>,
    /// What each word of memory holds, accumulators included.
    at: Vec<Option<Tenant>>,
    lowest_movable: Addr,
    moves: u64,
    opcode: u32,
    /// The operands that the running instruction has read.
    reads: Vec<(Addr, Word, Option<Tenant>)>,
}

impl Tenants {
    pub fn new(heap: &Heap) -> Tenants {
        let (mut originals, mut at) = (Vec::new(), vec![None; MEMORY_WORDS]);
        for (home, word, mark) in heap.live() {
            at[home.index()] = Some(Tenant { id: originals.len() as u32, home });
            originals.push(Original { word, mark, borrowed: false });
        }
        let lowest_movable = Addr::of_page(heap.relpag);
        Tenants { originals, at, lowest_movable, moves: 0, opcode: 0, reads: Vec::new() }
    }

    pub fn moves(&self) -> u64 {
        self.moves
    }

    pub fn borrowed(&self) -> u64 {
        self.originals.iter().filter(|original| original.borrowed).count() as u64
    }

    pub fn begin(&mut self, instruction: Word) {
        self.opcode = instruction.left() >> 9;
    }

    /// What was read before this point was no operand of what follows.
    pub fn forget_reads(&mut self) {
        self.reads.clear();
    }

    /// Notes a read, and says whether it was of a live word.
    pub fn read(&mut self, addr: Addr, value: Word) -> bool {
        let tenant = self.at[addr.index()];
        self.reads.push((addr, value, tenant));
        tenant.is_some()
    }

    pub fn write(&mut self, addr: Addr, new: Word) {
        let copies = matches!(self.opcode, MOVE | MOVEM | EXCH | BLT | PUSH | POP | SKIP..=SKIPG);
        let is_source = |&&(from, value, _): &&(Addr, Word, _)| match copies {
            true => value == new,
            false => from == addr,
        };
        let mut tenant = self.reads.iter().rfind(is_source).and_then(|&(.., tenant)| tenant);
        if let Some(Tenant { id, home }) = &mut tenant
            && (self.lowest_movable..ROM).contains(&addr)
        {
            self.moves += u64::from(std::mem::replace(home, addr) != addr);
            let original = &mut self.originals[*id as usize];
            let data_of = |word| original.mark.map_pointers(word, |_| Addr::new(0));
            original.borrowed |= data_of(new) != data_of(original.word);
        }
        self.at[addr.index()] = tenant;
        if self.opcode == BLT {
            self.reads.clear();
        }
    }
}
