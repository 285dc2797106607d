//! Measures `halfword test` on collectors that are known to be wrong.
//!
//! `cargo bench --bench mutants` spoils each instruction of the compactor, the marker and a copier
//! in turn, and then tries the planted bugs. Arguments choose among `compactor`, `marker`, `copier`
//! and `planted`. Any other word chooses mutants by a part of their keys, and a number sets the
//! heaps for each. It fails if a mutant survives that `survivors/` has no reason for.

mod mutations;
mod planted;

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use halfword::lab::test::{Settings, heaps_until_failure};
use halfword::{Rom, collectors};

use crate::mutations::mutants;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/mutants");

/// Some instructions to spoil.
struct Part {
    name: &'static str,
    collector: &'static str,
    /// Parts of its files' names.
    files: &'static [&'static str],
}

const PARTS: [Part; 3] = [
    Part { name: "compactor", collector: "ecl", files: &["ecl/", "spaces.mac"] },
    Part { name: "marker", collector: "ecl", files: &["common/mark"] },
    Part { name: "copier", collector: "cheney", files: &["cheney/"] },
];

fn main() -> Result<()> {
    let (mut settings, mut names, mut words) = (Settings::default(), Vec::new(), Vec::new());
    for argument in std::env::args().skip(1).filter(|word| !word.starts_with('-')) {
        match argument.parse() {
            Ok(heaps) => settings.heaps = heaps,
            _ if argument == "planted" || PARTS.iter().any(|it| it.name == argument) => {
                names.push(argument);
            }
            _ => words.push(argument),
        }
    }
    let is_chosen = |name: &str| names.is_empty() || names.iter().any(|it| it == name);
    let mut unexplained = 0;
    for part in PARTS.iter().filter(|part| is_chosen(part.name)) {
        unexplained += score(part, &words, &settings)?;
    }
    if is_chosen("planted") && words.is_empty() {
        planted::score(&settings)?;
    }
    ensure!(unexplained == 0, "each survivor needs a new test heap, or a line in survivors/");
    Ok(())
}

/// Tests the part's mutants whose keys have one of `words`, and gives how many survive unexplained.
fn score(part: &Part, words: &[String], settings: &Settings) -> Result<usize> {
    let (rom, reasons) = (collectors::rom(part.collector)?, reasons(part.name)?);
    ensure!(heaps_until_failure(&rom, settings).is_none(), "`{}` itself fails", part.collector);

    let mut chosen = mutants(&rom);
    chosen.retain(|mutant| part.files.iter().any(|file| mutant.place.contains(file)));
    for key in reasons.keys().filter(|&key| chosen.iter().all(|mutant| mutant.key != *key)) {
        println!("no such mutant any more: {key}");
    }
    chosen.retain(|mutant| words.is_empty() || words.iter().any(|it| mutant.key.contains(it)));
    let (mut caught_after, mut explained, mut unexplained) = (Vec::new(), 0, 0);
    for mutant in &chosen {
        let mut program = rom.program().clone();
        program.words.insert(mutant.addr, mutant.word);
        let (key, place) = (&mutant.key, &mutant.place);
        match (heaps_until_failure(&Rom::new(program)?, settings), reasons.contains_key(key)) {
            (Some(heaps), has_reason) => {
                caught_after.push(heaps);
                if has_reason {
                    println!("caught, though it is said to survive: {key} ({place})");
                }
            }
            (None, true) => explained += 1,
            (None, false) => {
                unexplained += 1;
                println!("SURVIVED with no reason: {key} ({place})");
            }
        }
    }

    caught_after.sort_unstable();
    let (name, all, caught) = (part.name, chosen.len(), caught_after.len());
    println!(
        "{name}, {all} mutants: {caught} caught, {explained} explained, {unexplained} unexplained"
    );
    if let (Some(median), Some(most)) = (caught_after.get(caught / 2), caught_after.last()) {
        println!("Half were caught within {median} heaps, and all within {most}.");
    }
    Ok(unexplained)
}

/// Why each survivor of a part survives, by its key.
fn reasons(part: &str) -> Result<BTreeMap<String, String>> {
    let path = format!("{FOLDER}/survivors/{part}.txt");
    let text = std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
    let entry = |line: &str| {
        let (key, reason) = line.split_once(" ; ").with_context(|| format!("no reason: {line}"))?;
        Ok((key.trim().to_owned(), reason.to_owned()))
    };
    text.lines().filter(|line| !line.is_empty() && !line.starts_with(';')).map(entry).collect()
}
