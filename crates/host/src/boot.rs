//! One collection of a heap that the host has loaded.

use halfword_heap::Heap;
use halfword_reference::Refusal;

use crate::judges::judge;
use crate::load::load_with_phases;
use crate::{Options, Report, Rom};

/// Runs `rom` on `heap` under all the judges.
pub fn boot(heap: &Heap, rom: &Rom, options: &Options) -> Result<Report, Refusal> {
    rom.accepts(heap)?;
    let mut machine = load_with_phases(heap, rom, options);
    Ok(judge(&mut machine, heap, rom, None, options.step_limit(heap)))
}
