//! The accumulators, and all other memory that `stores.rs` leaves out. `page/workspace.js` reads it.
//!
//! Nearly every instruction changes an accumulator, so a long run is recorded only in *windows*.

use std::ops::RangeInclusive;

use halfword_heap::{Paged, layout};
use halfword_pdp10::{Addr, Word};
use serde::Serialize;

use crate::archive::{Archive, Column, ColumnId, fold_sign};
use crate::stores::is_shown;

const ACCUMULATORS: usize = 16;

/// Each write is its address, and what it adds to each half.
pub struct Workspace {
    /// The moments, in steps done, at which the page will know this memory. They ascend.
    windows: Vec<RangeInclusive<u64>>,
    /// The window that is open, or that comes next.
    window: usize,
    is_open: bool,
    /// The moment at which that window next opens or closes.
    next_change: u64,
    /// Memory as the page will have it after the writes so far.
    memory: Paged<Word>,
    count: usize,
    /// The writes that come before the first step.
    initial: usize,
    addresses: Column,
    last_address: i64,
    /// A column for each accumulator, and one for the rest.
    changes: [Column; ACCUMULATORS + 1],
}

#[derive(Serialize)]
pub struct PackedWorkspace {
    windows: Vec<[u64; 2]>,
    count: usize,
    initial: usize,
    addresses: ColumnId,
    changes: Vec<ColumnId>,
}

impl Workspace {
    /// `wanted` may overlap, and be in any order.
    pub fn new(mut wanted: Vec<RangeInclusive<u64>>, memory: &[Word]) -> Workspace {
        wanted.sort_by_key(|window| *window.start());
        let mut windows: Vec<RangeInclusive<u64>> = Vec::new();
        for window in wanted {
            match windows.last_mut().filter(|last| *window.start() <= last.end() + 1) {
                Some(last) => *last = *last.start()..=*last.end().max(window.end()),
                None => windows.push(window),
            }
        }
        let mut workspace = Workspace {
            windows,
            window: 0,
            is_open: false,
            next_change: 0,
            memory: Paged::default(),
            count: 0,
            initial: 0,
            addresses: Column::default(),
            last_address: 0,
            changes: Default::default(),
        };
        workspace.reach(0, memory);
        workspace.initial = workspace.count;
        workspace
    }

    /// The writes since the first step began.
    pub fn count(&self) -> usize {
        self.count - self.initial
    }

    #[inline]
    pub fn write(&mut self, addr: Addr, word: Word) {
        if self.is_open && !is_shown(addr) {
            self.push(addr, word);
        }
    }

    /// Opens or closes a window, now that `steps` are done.
    #[inline]
    pub fn reach(&mut self, steps: u64, memory: &[Word]) {
        if steps == self.next_change {
            self.change_window(steps, memory);
        }
    }

    fn change_window(&mut self, steps: u64, memory: &[Word]) {
        let Some(window) = self.windows.get(self.window).cloned() else { return };
        if steps == *window.start() {
            self.is_open = true;
            let tables = layout::ROM.span(layout::LOMAP - layout::ROM);
            for addr in Addr::new(0).span(ACCUMULATORS as u32).chain(tables) {
                if memory[addr.index()] != self.memory[addr] {
                    self.write(addr, memory[addr.index()]);
                }
            }
        }
        if steps == *window.end() {
            self.is_open = false;
            self.window += 1;
        }
        if let Some(window) = self.windows.get(self.window) {
            self.next_change = if self.is_open { *window.end() } else { *window.start() };
        }
    }

    pub fn pack(self, archive: &mut Archive) -> PackedWorkspace {
        PackedWorkspace {
            windows: self.windows.iter().map(|window| [*window.start(), *window.end()]).collect(),
            count: self.count,
            initial: self.initial,
            addresses: archive.add(self.addresses),
            changes: self.changes.map(|column| archive.add(column)).into(),
        }
    }

    fn push(&mut self, addr: Addr, word: Word) {
        let old = std::mem::replace(&mut self.memory[addr], word);
        let column = addr.index().min(ACCUMULATORS);
        self.addresses.push(column as u64);
        if column == ACCUMULATORS {
            self.changes[column].push_change(&mut self.last_address, addr.get());
        }
        for (new, old) in [(word.left(), old.left()), (word.right(), old.right())] {
            self.changes[column].push(fold_sign(i64::from(new) - i64::from(old)));
        }
        self.count += 1;
    }
}
