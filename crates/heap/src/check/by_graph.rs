//! Pairs an object heap by walking it and the result side by side from the roots.

use halfword_pdp10::Addr;

use super::outcome::Violation;
use super::pairing::Pairing;
use crate::objects::{ObjectReader, Visited};
use crate::{ModeId, Types};

/// A pointer of the heap, and the same pointer in the result.
struct Edge {
    /// Where it lies in the result.
    slot: Addr,
    old: Addr,
    new: Addr,
    mode: ModeId,
}

pub fn pair(pairing: &mut Pairing<'_>, types: &Types) -> Result<(), Violation> {
    let before = pairing.before;
    let reader = ObjectReader::new(before, types);
    let roots = types.roots.map(|(mode, addr)| Edge { slot: addr, old: addr, new: addr, mode });
    let mut pending = Vec::from_iter(roots);
    let mut visited = Visited::new();
    let mut fields = Vec::new();
    while let Some(edge) = pending.pop() {
        reader.read_fields(edge.old, edge.mode, &mut fields);
        for (offset, &field) in (0..).zip(&fields) {
            let (old, new) = (edge.old + offset, edge.new + offset);
            if offset > 0 && new == Addr::of_page(before.relpag) {
                return Err(misdirected(pairing, &edge, offset, "it crosses RELPAG"));
            }
            let is_new = pairing.new_address(old).is_none();
            pairing.pair(old, new).map_err(|why| misdirected(pairing, &edge, offset, &why))?;
            if !is_new {
                continue;
            }
            // Checked now, before a wrong word's pointers lead the walk astray.
            pairing.check_data(old, new).map_err(|changed| reached_by(changed, &edge))?;
            let (word, mark) = (before.word(old), field.mark());
            for (target, found) in mark.pointers(word).zip(mark.pointers(pairing.new_word(new))) {
                match reader.target_mode(field, word, target) {
                    Some(mode) if visited.insert(target, mode) => {
                        pending.push(Edge { slot: new, old: target, new: found, mode });
                    }
                    _ => pairing.check_pointer(new, target, found)?,
                }
            }
        }
    }
    match before.live().find(|&(old, ..)| pairing.new_address(old).is_none()) {
        Some((old, ..)) => {
            Err(Violation::general(format!("{old} is marked, but no root leads to it")))
        }
        None => Ok(()),
    }
}

fn misdirected(pairing: &Pairing<'_>, edge: &Edge, offset: u32, why: &str) -> Violation {
    let Edge { slot, new, .. } = *edge;
    let object = pairing.before.describe(edge.old);
    let detail = if offset == 0 { String::new() } else { format!("at its word {offset}, ") };
    let message = format!("{slot} points to {new} for the object from {object}, but {detail}{why}");
    Violation::at(slot, message)
}

/// Either the word or the pointer that led to it may be the one at fault.
fn reached_by(mut violation: Violation, edge: &Edge) -> Violation {
    if edge.slot != edge.new {
        violation.message += &format!("; or else the pointer to it in {} is wrong", edge.slot);
    }
    violation
}
