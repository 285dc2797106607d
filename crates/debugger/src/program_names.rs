//! The debugger's names for a collector's words, for a front that must use the same.

use halfword_host::source_names::Names;
use halfword_pdp10::{Addr, Program};

/// What a collector's source calls its accumulators and its addresses.
pub struct ProgramNames(Names);

impl ProgramNames {
    /// Reads them from `collector`'s symbols and source.
    pub fn new(collector: &Program) -> ProgramNames {
        ProgramNames(Names::new(collector.clone(), true))
    }

    /// What the code at `pc` calls each accumulator.
    pub fn accumulators(&self, pc: Addr) -> [Option<String>; 16] {
        self.0.registers(pc)
    }

    /// The word that the assembler made for brackets in the instruction at `pc`, and its name.
    pub fn literal(&self, pc: Addr) -> Option<(Addr, &'static str)> {
        self.0.named_literal(pc, *self.0.program.words.get(&pc)?)
    }

    /// The names that the code at `pc` has for tables, which come before those of [`Self::places`].
    pub fn tables(&self, pc: Addr) -> impl Iterator<Item = (Addr, &str)> {
        self.0.tables(pc)
    }

    /// Each address that has a name, descending.
    pub fn places(&self) -> impl Iterator<Item = (Addr, String)> {
        self.0.places()
    }
}
