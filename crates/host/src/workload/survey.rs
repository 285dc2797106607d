//! Reads a running workload's heap, and makes sure that it is fit to collect.
//!
//! A collector that is handed a stale pointer cannot be right or wrong. So the workload answers
//! for the heap as a collection begins, and the collector for what it makes of it.

use halfword_heap::layout::{self, LAST_HEAP_PAGE};
use halfword_heap::{Field, Heap, Mark, ModeId, Run, Shape, Types};
use halfword_pdp10::{Addr, PAGE_WORDS, Word};

use super::Workload;
use crate::read_back::read_back;

/// The first thing found wrong with a workload's heap.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct Unsound {
    /// The word that shows it.
    pub at: Addr,
    /// What is wrong, as a sentence without its full stop.
    pub message: String,
}

pub(super) fn survey(workload: &Workload, memory: &[Word]) -> Result<Heap, Unsound> {
    let mut spaces = workload.declarations.spaces.clone();
    let found = read_back(memory, &spaces)
        .map_err(|damage| Unsound { at: damage.at, message: damage.message })?;
    for ((index, space), pages) in (0..).zip(&mut spaces).zip(found.pages) {
        space.pages = pages;
        space.reserve = memory[(layout::SMREQS + index).index()].signed();
    }
    let cell = |name: &str, at: Addr, least: u32, most: u32| {
        let word = memory[at.index()];
        match u32::try_from(word.bits()) {
            Ok(value) if (least..=most).contains(&value) => Ok(value),
            _ => Err(Unsound { at, message: format!("{name} cannot be {word}") }),
        }
    };
    let relpag = cell("RELPAG", layout::RELPAG, 1, LAST_HEAP_PAGE + 1)?;
    let top = spaces.iter().flat_map(|space| &space.pages).copied().fold(relpag - 1, u32::max);
    cell("HIPAGE", layout::HIPAGE, top, top)?;
    cell("NSPACE", layout::NSPACE, spaces.len() as u32, spaces.len() as u32)?;

    let mut heap = Heap::new(relpag, spaces);
    for addr in Addr::new(0).span((top + 1) * PAGE_WORDS) {
        heap.set(addr, memory[addr.index()], Mark::Free);
    }
    heap.types = Some(types_now(workload, memory));
    let reached = heap.mark_from_roots();

    let mut is_free = vec![false; ((top + 1) * PAGE_WORDS) as usize];
    for &(first, size) in found.free_blocks.iter().flatten() {
        is_free[first.index()..][..size as usize].fill(true);
    }
    let floor = Addr::of_page(cell("LOWPAG", workload.names.lowpag, 1, relpag)?);
    let owners = heap.page_owners();
    let surveyor = Surveyor { workload, heap: &heap, owners, is_free, floor };
    reached.iter().try_for_each(|&(slot, field)| surveyor.check(slot, field))?;
    heap.last_page = memory[layout::TOPPAG.index()].right().clamp(top, LAST_HEAP_PAGE);
    if memory[layout::MARKED.index()] != Word::ZERO {
        heap.types = None;
    }
    Ok(heap)
}

/// The declared modes, with the stack at its present depth as the roots' last field.
fn types_now(workload: &Workload, memory: &[Word]) -> Types {
    let mut types = workload.declarations.types.clone();
    let count = memory[workload.declarations.stack_run.index()].left();
    if let Some(Shape::Struct(runs)) = types.roots.map(|(mode, _)| &mut types.modes[mode.0].shape) {
        runs.extend((count > 0).then_some(Run { count, field: Field::Pointer }));
    }
    types
}

struct Surveyor<'a> {
    workload: &'a Workload,
    heap: &'a Heap,
    owners: Vec<Option<usize>>,
    is_free: Vec<bool>,
    /// The heap's first address. The roots and the stack are below it.
    floor: Addr,
}

impl Surveyor<'_> {
    /// Checks a word that the roots reach.
    fn check(&self, slot: Addr, field: Field) -> Result<(), Unsound> {
        let word = self.heap.word(slot);
        let left = Addr::new(word.left());
        let modes = self.workload.declarations.types.modes.len();
        let is_mode = ModeId::at(left).is_some_and(|mode| mode.0 < modes);
        let why = if slot >= self.floor && self.vacancy(slot).is_some() {
            "is not allocated, yet a live object runs on into it".to_owned()
        } else if field == Field::Ref && word != Word::ZERO && !is_mode {
            format!("is a REF, but holds {word}, whose left half is no mode")
        } else if field == Field::Ref && self.belies_its_space(word) {
            format!("is a REF, but holds {word}, and nothing in that space has that mode")
        } else if field == Field::Pair && left >= layout::MODES {
            format!("is a PAIR, but holds {word}, whose left half is no pointer")
        } else {
            let fault = field.mark().pointers(word).find_map(|target| self.dangling(target));
            let Some(why) = fault else { return Ok(()) };
            why
        };
        Err(Unsound { at: slot, message: format!("{} {why}", self.describe(slot)) })
    }

    /// In a space that has a mode, a REF of another mode can only be to a component: a struct.
    fn belies_its_space(&self, reference: Word) -> bool {
        let types = &self.workload.declarations.types;
        let space = self.owners[Addr::new(reference.right()).page() as usize];
        let modes = space
            .and_then(|space| types.space_modes[space])
            .zip(ModeId::at(Addr::new(reference.left())));
        modes.is_some_and(|(theirs, own)| {
            own != theirs && !matches!(types.modes[own.0].shape, Shape::Struct(_))
        })
    }

    fn dangling(&self, target: Addr) -> Option<String> {
        if target == self.workload.names.spoilt {
            return Some(
                "holds SPOILT: a pointer was left in an accumulator across a call \
                         that may collect"
                    .to_owned(),
            );
        }
        if !(self.floor..self.workload.declarations.rooms.heap_end()).contains(&target) {
            return None;
        }
        let is_dead = !self.heap.mark(target).is_live();
        let why =
            self.vacancy(target).or(is_dead.then_some("in an object that no REF keeps alive"));
        why.map(|why| format!("points to {target}, which is {why}"))
    }

    /// Why no object can be at `addr`, if none can.
    fn vacancy(&self, addr: Addr) -> Option<&'static str> {
        match self.owners[addr.page() as usize] {
            None => Some("on no space's page"),
            Some(_) => self.is_free[addr.index()].then_some("on a free list"),
        }
    }

    fn describe(&self, slot: Addr) -> String {
        match self.owners[slot.page() as usize] {
            Some(space) => format!("word {slot} in {}", self.heap.spaces[space].name),
            None if slot < self.workload.names.nxtrt => {
                format!("root {}", self.heap.describe(slot))
            }
            None if slot < self.floor => format!("word {slot} of the stack"),
            None => format!("word {slot}"),
        }
    }
}
