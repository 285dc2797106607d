//! One collection of a heap that a guest has laid before the ROM.

use halfword_heap::{Heap, layout};
use halfword_pdp10::cpu::Machine;
use halfword_reference::Refusal;

use crate::judges::judge;
use crate::load::{break_at_phases, protect_between_roots};
use crate::{Options, Report, Rom};

/// As [`boot`](crate::boot), in a `machine` that has `heap`, its tables and `rom` already, and
/// stands at the ROM's start. It is left as the run ends, with `boot`'s guards and breakpoints.
pub fn boot_loaded(
    machine: &mut Machine,
    heap: &Heap,
    rom: &Rom,
    options: &Options,
) -> Result<Report, Refusal> {
    rom.accepts(heap)?;
    machine.protect(layout::ROM..=layout::QMAP - 1, true);
    protect_between_roots(machine, heap);
    break_at_phases(machine, rom);
    let last_step = machine.counters().instructions.saturating_add(options.step_limit(heap));
    Ok(judge(machine, heap, rom, None, last_step))
}
