//! The collections of a heap that the host has loaded.

use std::borrow::Cow;
use std::sync::Arc;

use halfword_heap::Heap;
use halfword_reference::Refusal;

use crate::judges::judge;
use crate::load::load_with_phases;
use crate::{Options, Report, Rig, Rom, Verdict};

/// Runs `rom` on `heap` under all the judges. If the heap is to be collected several times, the
/// report is on its [`last_collection`].
pub fn boot(heap: &Heap, rom: &Rom, options: &Options) -> Result<Report, Refusal> {
    let heap = last_collection(heap, rom, options)?;
    let mut machine = load_with_phases(&heap, rom, options);
    let mut report = judge(&mut machine, &heap, rom, None, options.step_limit(&heap));
    // Stale marks would make any collector seem wrong, but tracing is too slow for every boot.
    if !matches!(report.verdict, Verdict::Match(_)) {
        heap.validate()?;
    }
    if let Cow::Owned(heap) = heap {
        report.heap = Some(Arc::new(heap));
    }
    Ok(report)
}

/// The heap that `rom` meets in the last collection of `heap`'s life, with all that the earlier
/// ones left in memory. A life ends early at a collection that is not a match, or before a heap
/// that the ROM refuses.
pub fn last_collection<'a>(
    heap: &'a Heap,
    rom: &Rom,
    options: &Options,
) -> Result<Cow<'a, Heap>, Refusal> {
    rom.accepts(heap)?;
    Ok(match heap.life.collections > 1 || !heap.life.junk.is_empty() {
        true => Cow::Owned(Rig::new(rom).last_heap(heap, options)),
        false => Cow::Borrowed(heap),
    })
}
