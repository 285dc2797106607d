//! Made-up results of collections, for the checker to judge.

use std::collections::HashMap;

use halfword_heap::Heap;
use halfword_heap::check::{Checked, Collected, Violation, check};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

pub struct Outcome {
    pub memory: Vec<Word>,
    pub pages: Vec<Vec<u32>>,
    pub free_blocks: Vec<Vec<(Addr, u32)>>,
}

impl Outcome {
    /// `heap` with the words that `moves` names moved, and all else where it was.
    pub fn moving(heap: &Heap, moves: impl IntoIterator<Item = (Addr, Addr)>) -> Outcome {
        let moves: HashMap<Addr, Addr> = moves.into_iter().collect();
        let moved = |addr: Addr| moves.get(&addr).copied().unwrap_or(addr);
        let mut memory = vec![Word::new(0o525252525252); MEMORY_WORDS];
        let mut in_use = vec![false; MEMORY_WORDS];
        for (addr, word, mark) in heap.live() {
            memory[moved(addr).index()] = mark.map_pointers(word, moved);
            in_use[moved(addr).index()] = true;
        }
        let free_blocks = heap.spaces.iter().map(|space| {
            space.addresses().filter(|addr| !in_use[addr.index()]).map(|addr| (addr, 1)).collect()
        });
        let pages = heap.spaces.iter().map(|space| space.pages.clone()).collect();
        Outcome { memory, pages, free_blocks: free_blocks.collect() }
    }

    /// `heap` with the words of each run of movable pages slid to the run's start.
    pub fn sliding(heap: &Heap) -> Outcome {
        let movable = heap
            .spaces
            .iter()
            .map(|space| &space.pages[space.pages.partition_point(|&page| page < heap.relpag)..]);
        let runs = movable.flat_map(|pages| pages.chunk_by(|page, next| page + 1 == *next));
        let moves = runs.flat_map(|run| {
            let words = Addr::of_page(run[0]).span(512 * run.len() as u32);
            words.clone().filter(|&addr| heap.mark(addr).is_live()).zip(words)
        });
        Outcome::moving(heap, moves)
    }

    pub fn judge(&self, before: &Heap) -> Result<Checked, Violation> {
        let (pages, free_blocks) = (self.pages.clone(), self.free_blocks.clone());
        check(before, &Collected { memory: &self.memory, pages, free_blocks })
    }
}
