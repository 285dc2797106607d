//! Running vectors, and finding how the machine's answers differ from theirs.

use std::collections::BTreeSet;
use std::fmt::Display;

use halfword_pdp10::cpu::{Flags, Machine, Observer, Stop};
use halfword_pdp10::{Addr, Word};
use serde::Serialize;

use super::vector::Vector;

/// Searching all of memory costs a hundred times what a vector does, so it is done once for this
/// many. If anything is amiss, each of them is run again with a search of its own.
const BATCH: usize = 512;

/// One way in which the machine disagreed with a vector.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The word, the flags, the PC or the stop.
    pub what: String,
    /// The vector's value.
    pub expected: String,
    /// The machine's.
    pub found: String,
}

/// The differences for each vector, in order.
pub fn run_all(vectors: &[Vector]) -> Vec<Vec<Difference>> {
    let mut machine = Machine::new();
    machine.trap_pushdown_overflow(true);
    let mut results = Vec::new();
    for batch in vectors.chunks(BATCH) {
        let mut found: Vec<_> =
            batch.iter().map(|vector| run(&mut machine, vector, false)).collect();
        let strays = nonzero_words(&machine);
        if !strays.is_empty() || found.iter().any(|differences| !differences.is_empty()) {
            strays.into_iter().for_each(|addr| machine.deposit(addr, Word::ZERO));
            found = batch.iter().map(|vector| run(&mut machine, vector, true)).collect();
        }
        results.extend(found);
    }
    results
}

/// Runs a vector by both of the machine's drivers.
fn run(machine: &mut Machine, vector: &Vector, search: bool) -> Vec<Difference> {
    struct Idle;
    impl Observer for Idle {}

    let mut differences = attempt(machine, vector, search, |machine| machine.run(1));
    let observed = attempt(machine, vector, search, |machine| machine.run_observed(1, &mut Idle));
    if observed != differences {
        let relabel = |it: Difference| Difference { what: format!("{} (observed)", it.what), ..it };
        differences.extend(observed.into_iter().map(relabel));
    }
    differences
}

/// Takes memory as all zero, and clears the words that it compares.
fn attempt(
    machine: &mut Machine,
    vector: &Vector,
    search: bool,
    step: fn(&mut Machine) -> Stop,
) -> Vec<Difference> {
    let mut differences = Vec::new();
    let mut differ = |what: &str, expected: &dyn Display, found: &dyn Display| {
        let (expected, found) = (expected.to_string(), found.to_string());
        differences.push(Difference { what: what.to_owned(), expected, found });
    };
    for &addr in vector.after.words.keys() {
        if machine.read(addr) != Word::ZERO {
            differ(&format!("word {addr} beforehand"), &Word::ZERO, &machine.read(addr));
        }
        machine.deposit(addr, vector.before.word(addr));
    }
    machine.set_pc(vector.before.pc);
    machine.set_flags(vector.before.flags);

    let stop = step(machine);
    match (stop, vector.pushdown_overflow) {
        (Stop::OutOfSteps | Stop::Halt(_), false) | (Stop::PushdownOverflow { .. }, true) => {}
        (Stop::OutOfSteps, true) => differ("stop", &"pushdown overflow", &"none"),
        (_, true) => differ("stop", &"pushdown overflow", &stop),
        (_, false) => differ("stop", &"none", &stop),
    }
    let after = &vector.after;
    if machine.pc() != after.pc {
        differ("pc", &after.pc, &machine.pc());
    }
    if machine.flags() != after.flags {
        differ("flags", &with_names(after.flags), &with_names(machine.flags()));
    }
    let mut compared = if search { nonzero_words(machine) } else { BTreeSet::new() };
    compared.extend(after.words.keys());
    for addr in compared {
        if machine.read(addr) != after.word(addr) {
            differ(&format!("word {addr}"), &after.word(addr), &machine.read(addr));
        }
        machine.deposit(addr, Word::ZERO);
    }
    differences
}

fn nonzero_words(machine: &Machine) -> BTreeSet<Addr> {
    let words = machine.memory().iter().enumerate();
    words.filter(|(_, word)| word.bits() != 0).map(|(index, _)| Addr::new(index as u32)).collect()
}

fn with_names(flags: Flags) -> String {
    match flags.names().collect::<Vec<_>>().join(", ") {
        names if names.is_empty() => flags.to_string(),
        names => format!("{flags} ({names})"),
    }
}
