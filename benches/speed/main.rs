//! Halfword's speed, as whole processes: `cargo bench --bench speed [SECTION...]`.
//!
//! | Section | Measures | Needs |
//! |---|---|---|
//! | `simh` | the emulator against SIMH | `pdp10` on PATH |
//! | `scale` | `boot` from 44 to 440 pages | |
//! | `trees` | the comparison of every collector on `trees` | |
//! | `test` | the heaps that `test` judges in a second | |
//! | `grain` | the directory's grain | `ECL_DIR` for real heaps, or else it generates one |
//! | `real` | our compactor beside Conrad's and in its place, and `boot` on his heaps | `ECL_DIR` |
//! | `ecl` | the emulator's speed on the real ECL | `ECL_DIR` |
//! | `baseline` | this build beside an earlier one | its command in `HALFWORD_BASELINE` |
//!
//! `ECL_DIR` is the folder with `ecl.exe`. The programs are those of `examples/ecl`.

mod baseline;
mod collector;
mod emulator;
mod examples;
mod timing;

use anyhow::{Result, ensure};

use crate::timing::Bench;

type Section = fn(&Bench) -> Result<()>;

const SECTIONS: [(&str, Section); 8] = [
    ("simh", emulator::against_simh),
    ("scale", collector::scale),
    ("trees", collector::on_trees),
    ("test", collector::test),
    ("grain", collector::grain),
    ("real", collector::real_heaps),
    ("ecl", emulator::real_ecl),
    ("baseline", baseline::compare),
];

fn main() -> Result<()> {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    for name in &chosen {
        ensure!(SECTIONS.iter().any(|(known, _)| known == name), "there is no section `{name}`");
    }
    let bench = Bench::new()?;
    for (name, section) in SECTIONS {
        if chosen.is_empty() || chosen.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            section(&bench)?;
        }
    }
    Ok(())
}
