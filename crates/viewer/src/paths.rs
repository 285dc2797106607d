//! Which instruction ran when. `page/trace.js` reads it.
//!
//! The run is cut into *paths*, each of which ends with a backward jump or with its phase. Few
//! paths are distinct, so each is stored once, and the run is a list of *loops*: a path, and how
//! many times in a row it was taken. A search of a thousand holes is one loop.

use foldhash::HashMap;
use serde::Serialize;

use crate::archive::{Archive, Column, ColumnId};

/// One instruction as it ran. The same one may cost more or store more another time.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub pc: u32,
    pub nanoseconds: u32,
    pub stores: u32,
    /// To the workspace.
    pub writes: u32,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Path {
    phase: u32,
    steps: Vec<Step>,
}

#[derive(Default)]
pub struct Paths {
    growing: Path,
    /// The path of the loop that is not yet written, and its rounds so far.
    looping: Path,
    rounds: u64,
    known: HashMap<Path, u32>,
    /// For each distinct path: its phase, its length, and its steps.
    dictionary: Column,
    last_pc: i64,
    loop_paths: Column,
    loop_rounds: Column,
    size: usize,
}

#[derive(Serialize)]
pub struct PackedPaths {
    dictionary: ColumnId,
    paths: ColumnId,
    rounds: ColumnId,
}

impl Paths {
    pub fn push(&mut self, phase: u32, step: Step) {
        let Path { phase: phase_so_far, steps } = &self.growing;
        if steps.last().is_some_and(|last| step.pc <= last.pc || phase != *phase_so_far) {
            self.end_path();
        }
        self.growing.phase = phase;
        self.growing.steps.push(step);
    }

    /// The loops and the dictionary's steps, which is what the browser must hold.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The address of every instruction that has run, some more than once. Call `finish` first.
    pub fn addresses(&self) -> impl Iterator<Item = u32> {
        self.known.keys().flat_map(|path| &path.steps).map(|step| step.pc)
    }

    pub fn finish(&mut self) {
        if !self.growing.steps.is_empty() {
            self.end_path();
        }
        self.end_loop();
    }

    pub fn pack(self, archive: &mut Archive) -> PackedPaths {
        PackedPaths {
            dictionary: archive.add(self.dictionary),
            paths: archive.add(self.loop_paths),
            rounds: archive.add(self.loop_rounds),
        }
    }

    fn end_path(&mut self) {
        if self.growing != self.looping {
            self.end_loop();
            std::mem::swap(&mut self.growing, &mut self.looping);
        }
        self.rounds += 1;
        self.growing.steps.clear();
    }

    fn end_loop(&mut self) {
        if self.rounds == 0 {
            return;
        }
        let number = self.known.get(&self.looping).copied().unwrap_or_else(|| self.define());
        self.loop_paths.push(number);
        self.loop_rounds.push(std::mem::take(&mut self.rounds));
        self.size += 1;
    }

    /// Adds the looping path to the dictionary, and returns its number.
    fn define(&mut self) -> u32 {
        let Path { phase, steps } = &self.looping;
        self.dictionary.push(*phase);
        self.dictionary.push(steps.len() as u64);
        for step in steps {
            self.dictionary.push_change(&mut self.last_pc, step.pc);
            self.dictionary.push(step.nanoseconds);
            self.dictionary.push(step.stores);
            self.dictionary.push(step.writes);
        }
        self.size += steps.len();
        let number = self.known.len() as u32;
        self.known.insert(self.looping.clone(), number);
        number
    }
}
