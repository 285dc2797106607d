//! Where some words of the heap are at each step of a collection, for a watchpoint to follow them.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use halfword_heap::{Place, layout};
use halfword_host::source_names::ACCUMULATORS;
use halfword_pdp10::Addr;

use crate::moves::Moves;

/// A time that one word spends at one address.
#[derive(Clone, Copy)]
pub struct Stay {
    pub origin: Addr,
    /// Where it came from, unless it began here.
    pub from: Option<Addr>,
    /// The step that brought it, and the step that takes it away or overwrites it.
    pub steps: (u64, u64),
}

pub struct Route {
    pub name: String,
    pub place: Place,
    /// The moves that it was worked out from.
    pub moves: Rc<Moves>,
    stays: BTreeMap<Addr, Vec<Stay>>,
}

impl Route {
    pub fn new(name: String, place: Place, moves: Rc<Moves>) -> Route {
        let first = |origin| (origin, Stay { origin, from: None, steps: (0, u64::MAX) });
        let mut present: HashMap<Addr, Stay> = place.addr.span(place.words).map(first).collect();
        let mut stays: BTreeMap<Addr, Vec<Stay>> = BTreeMap::new();
        for found in &moves.log {
            for from in found.from.span(found.count) {
                let mut leave = |addr: Addr| {
                    let stay = present.remove(&addr)?;
                    let ended = Stay { steps: (stay.steps.0, found.step), ..stay };
                    stays.entry(addr).or_default().push(ended);
                    Some(stay.origin)
                };
                let to = found.destination(from);
                if let (Some(origin), _) = (leave(from), leave(to)) {
                    let steps = (found.step, u64::MAX);
                    present.insert(to, Stay { origin, from: Some(from), steps });
                }
            }
        }
        present.into_iter().for_each(|(addr, stay)| stays.entry(addr).or_default().push(stay));
        // A swap passes a word through an accumulator, or by way of the ROM's first address.
        stays.retain(|&addr, _| addr.get() >= ACCUMULATORS && addr != layout::ROM);
        Route { name, place, moves, stays }
    }

    /// Every address that one of the words ever has.
    pub fn addresses(&self) -> impl Iterator<Item = Addr> {
        self.stays.keys().copied()
    }

    /// The word that is at `addr` during `step`. One that arrives comes before one that leaves.
    pub fn stay(&self, addr: Addr, step: u64) -> Option<Stay> {
        let stays = self.stays.get(&addr)?;
        stays.iter().rfind(|stay| (stay.steps.0..=stay.steps.1).contains(&step)).copied()
    }

    /// How many of the words `step` moves.
    pub fn moved_by(&self, step: u64) -> usize {
        let arrives = |stay: &&Stay| stay.from.is_some() && stay.steps.0 == step;
        self.stays.values().flatten().filter(arrives).count()
    }
}
