//! Measures `halfword test` by spoiling each instruction of the `ecl` compactor in turn.
//!
//! `cargo bench --bench mutants` takes the compactor's sources. Arguments choose others of that ROM
//! by a part of a file's name or of a key, as in `-- mark.mac`. A number sets the heaps for each.
//! It fails if a mutant survives that `harmless.txt` has no reason for.

mod mutations;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use halfword::lab::test::{Settings, heaps_until_failure};
use halfword::{Rom, collectors};

use crate::mutations::mutants;

const COMPACTOR: [&str; 2] = ["ecl/", "spaces.mac"];

fn main() -> Result<()> {
    let (mut settings, mut files) = (Settings::default(), Vec::new());
    for argument in std::env::args().skip(1).filter(|word| !word.starts_with('-')) {
        match argument.parse() {
            Ok(heaps) => settings.heaps = heaps,
            Err(_) => files.push(argument),
        }
    }
    if files.is_empty() {
        files.extend(COMPACTOR.map(String::from));
    }
    let (ecl, reasons) = (collectors::rom("ecl")?, reasons()?);
    ensure!(heaps_until_failure(&ecl, &settings).is_none(), "`ecl` itself fails the test");

    let mut chosen = mutants(&ecl);
    for key in reasons.keys().filter(|&key| chosen.iter().all(|mutant| mutant.key != *key)) {
        println!("no such mutant any more: {key}");
    }
    chosen.retain(|mutant| {
        files.iter().any(|it| mutant.place.contains(it) || mutant.key.contains(it))
    });
    ensure!(!chosen.is_empty(), "no source of `ecl` has such a name");
    let (mut caught_after, mut harmless, mut unexplained) = (Vec::new(), 0, 0);
    for mutant in &chosen {
        let mut program = ecl.program().clone();
        program.words.insert(mutant.addr, mutant.word);
        let (key, place) = (&mutant.key, &mutant.place);
        match (heaps_until_failure(&Rom::new(program)?, &settings), reasons.contains_key(key)) {
            (Some(heaps), has_reason) => {
                caught_after.push(heaps);
                if has_reason {
                    println!("caught, though it is said to be harmless: {key} ({place})");
                }
            }
            (None, true) => harmless += 1,
            (None, false) => {
                unexplained += 1;
                println!("SURVIVED with no reason: {key} ({place})");
            }
        }
    }

    caught_after.sort_unstable();
    let (all, caught) = (chosen.len(), caught_after.len());
    println!("{all} mutants: {caught} caught, {harmless} harmless, {unexplained} unexplained");
    if let (Some(median), Some(most)) = (caught_after.get(caught / 2), caught_after.last()) {
        println!("Half were caught within {median} heaps, and all within {most}.");
    }
    ensure!(unexplained == 0, "each survivor needs a new test heap, or a line in harmless.txt");
    Ok(())
}

/// Why each harmless mutant is, by its key.
fn reasons() -> Result<BTreeMap<String, String>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/mutants/harmless.txt");
    let text = std::fs::read_to_string(path).with_context(|| format!("cannot read {path}"))?;
    let entry = |line: &str| {
        let (key, reason) = line.split_once(" ; ").with_context(|| format!("no reason: {line}"))?;
        Ok((key.trim().to_owned(), reason.to_owned()))
    };
    text.lines().filter(|line| !line.is_empty() && !line.starts_with(';')).map(entry).collect()
}
