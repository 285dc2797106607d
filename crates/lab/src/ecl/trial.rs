//! Judges a spliced compaction before it happens, on a copy of the machine.
//!
//! The machine is deterministic, so the real run does just what the copy did. A collector that is
//! wrong has therefore never touched ECL's own memory.

use halfword_heap::layout::{self, QmapEntry};
use halfword_heap::{Heap, Mark, Space};
use halfword_host::{Options, Report, Rom, Symptom, Verdict};
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, PAGE_WORDS};
use halfword_tops10::ecl::cells::SPACES;

use super::Finding;
use super::flaws::flaws;
use super::layout::misfit;

/// ECL's heap lies below this, and its code from here up to the adapter.
const HIGH_SEGMENT: Addr = Addr::new(0o400000);
/// The adapter has the addresses from here up to the ROM.
const ADAPTER: Addr = Addr::new(0o470000);

/// What a ROM makes of the heap that the adapter has laid before it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Trial {
    /// The heap, as the ROM's own tables describe it.
    pub heap: Heap,
    /// The judges' report, if the ROM could be run.
    pub report: Option<Report>,
    /// The verdict.
    pub finding: Finding,
    /// Why it cannot be run, or why ECL cannot use a result that the judges accept.
    objections: Vec<String>,
}

impl Trial {
    /// `machine` must stand at the start of `rom`, as the adapter leaves it. A step limit too low
    /// for the compaction is raised, since it would say nothing of the collector.
    pub fn of(machine: &Machine, rom: &Rom, options: &Options) -> Trial {
        let heap = given_heap(machine);
        let flaws = flaws(&heap);
        if !flaws.is_empty() {
            return Trial { heap, report: None, finding: Finding::BadHeap, objections: flaws };
        }
        // A fresh machine has none of the breakpoints, guards and traps of ECL's.
        let mut copy = Machine::new();
        copy.restore(&machine.clone().snapshot());
        let page = |cell: Addr| machine.read(cell).right();
        let last_page = page(layout::TOPPAG).max(page(layout::HIPAGE));
        copy.protect(
            Addr::of_page((last_page + 1).min(HIGH_SEGMENT.page()))..=layout::ROM - 1,
            true,
        );
        let options = options.clone().with_ample_limit(&heap);
        let report = match halfword_host::boot_loaded(&mut copy, &heap, rom, &options) {
            Ok(report) => report,
            Err(refusal) => {
                let objections = vec![refusal.to_string()];
                return Trial { heap, report: None, finding: Finding::Refused, objections };
            }
        };
        let (finding, objection) = match &report.verdict {
            Verdict::Match(result) => (Finding::Right, misfit(&heap, result, last_page)),
            Verdict::DoesNotFit { .. } => {
                let is_as_it_was =
                    spaces(&copy).iter().zip(&heap.spaces).all(|(new, old)| new.pages == old.pages)
                        && heap.live().all(|(addr, word, _)| copy.read(addr) == word);
                let objection = "LACKS is set, but the heap is not as it was";
                (Finding::Aborted, (!is_as_it_was).then(|| objection.to_owned()))
            }
            _ => (Finding::Wrong, None),
        };
        let objections = Vec::from_iter(
            objection.map(|it| format!("The result is right, but ECL cannot use it: {it}")),
        );
        let finding = if objections.is_empty() { finding } else { Finding::Refused };
        Trial { heap, report: Some(report), finding, objections }
    }

    /// Whether ECL may go on afterwards.
    pub fn is_safe(&self) -> bool {
        matches!(self.finding, Finding::Right | Finding::Aborted)
    }

    /// What has become of `before`, if the judges accept the result. That is the same heap as ECL
    /// marked it, so the fields that only the adapter marks are data, and keep their old values.
    pub fn result(&self, before: &Heap) -> Option<Heap> {
        let Verdict::Match(result) = &self.report.as_ref()?.verdict else { return None };
        let mut after = Heap::new(result.heap.relpag, result.heap.spaces.clone());
        for &(old, new) in &result.moves {
            let (word, moved, mark) = (before.word(old), result.heap.word(new), before.mark(old));
            match mark {
                Mark::Free => {}
                Mark::Data => after.set(new, word, mark),
                Mark::Right => after.set(new, word.with_right(moved.right()), mark),
                Mark::Both => after.set(new, moved, mark),
            }
        }
        Some(after)
    }

    /// Why ECL may not go on, with the lines of `rom` that are to blame.
    pub fn faults(&self, rom: &Rom) -> Vec<String> {
        let Some(report) = self.report.as_ref().filter(|_| self.finding == Finding::Wrong) else {
            return self.objections.clone();
        };
        let Some(mut explanation) = report.explanation(&self.heap, rom) else { return Vec::new() };
        if let Symptom::ForbiddenStore { at, place, .. } = &mut explanation.symptom
            && let Some(guarded) = self.guarded_place(*at)
        {
            guarded.clone_into(place);
        }
        vec![explanation.to_string()]
    }

    /// What ECL has at a protected address, where `boot` would have an unused page.
    fn guarded_place(&self, addr: Addr) -> Option<&'static str> {
        match addr {
            _ if addr >= layout::ROM || addr.page() < self.heap.relpag => None,
            _ if addr >= ADAPTER => Some("the adapter's memory"),
            _ if addr >= HIGH_SEGMENT => Some("ECL's code"),
            _ => Some("a page above TOPPAG, beyond ECL's core"),
        }
    }
}

/// The heap that the adapter has described in the tables of the ROM interface.
///
/// Marks on the pages of ECL's marker mean nothing, and are left out.
pub fn given_heap(machine: &Machine) -> Heap {
    let relpag = machine.read(layout::RELPAG).bits();
    let relpag = if relpag <= HIGH_SEGMENT.page().into() { relpag as u32 } else { 0 };
    let mut heap = Heap::new(relpag, spaces(machine));
    let owners = heap.page_owners();
    let pages =
        (0..HIGH_SEGMENT.page()).filter(|&page| page < relpag || owners[page as usize].is_some());
    for addr in pages.flat_map(|page| Addr::of_page(page).span(PAGE_WORDS)) {
        let (offset, bit) = layout::bitmap_bit(addr);
        let is_set = |plane: Addr| machine.read(plane + offset).bits() & bit != 0;
        let mark = Mark::from_planes(is_set(layout::HIMAP), is_set(layout::LOMAP));
        if mark.is_live() {
            heap.set(addr, machine.read(addr), mark);
        }
    }
    heap
}

fn spaces(machine: &Machine) -> Vec<Space> {
    let after = |page: u32, linker: Addr| {
        let next = QmapEntry::from(machine.read(linker)).link;
        (next > page && next < HIGH_SEGMENT.page()).then_some(next)
    };
    let space = |(index, name): (u32, &str)| {
        let first = after(0, layout::SMCODE + index);
        let pages = std::iter::successors(first, |&page| after(page, layout::QMAP + page));
        let mut space = Space::new(name, pages.collect());
        space.reserve = machine.read(layout::SMREQS + index).signed();
        space
    };
    (0..).zip(SPACES).map(space).collect()
}
