//! Bugs of design, which the symbol BUG switches into the right collectors of `planted/`.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};
use halfword::lab::test::{Settings, heaps_until_failure};
use halfword::{Rom, assembly};

use crate::FOLDER;

/// Tests each bug that `planted/bugs.txt` lists, and each collector with none.
pub fn score(settings: &Settings) -> Result<()> {
    let list = fs::read_to_string(format!("{FOLDER}/planted/bugs.txt"))?;
    let (mut files, mut caught, mut all) = (BTreeSet::new(), 0, 0);
    for line in list.lines().filter(|line| !line.is_empty() && !line.starts_with(';')) {
        let (bug, rest) = line.trim().split_once(' ').context("a line is `N FILE ; BUG`")?;
        let file = rest.split_whitespace().next().unwrap_or_default();
        let source = fs::read_to_string(format!("{FOLDER}/planted/{file}"))?;
        let fails_after = |bug: &str| -> Result<Option<u64>> {
            let program = assembly::assemble(file, &format!("BUG==^D{bug}\n{source}"))?.program;
            Ok(heaps_until_failure(&Rom::new(program)?, settings))
        };
        ensure!(!files.insert(file) || fails_after("0")?.is_none(), "{file} fails with no bug");
        let heaps = fails_after(bug)?;
        println!("{:>6}  {line}", heaps.map_or("MISSED".to_owned(), |heaps| heaps.to_string()));
        (caught, all) = (caught + u32::from(heaps.is_some()), all + 1);
    }
    println!("planted, {all} bugs: {caught} caught, each after the heaps shown");
    Ok(())
}
