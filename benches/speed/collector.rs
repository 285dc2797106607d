//! What `boot` and the ROM cost.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::timing::{Bench, HALFWORD, count, files_in, folder_in, time};

pub fn scale(bench: &Bench) -> Result<()> {
    const PAGES: [u64; 4] = [44, 110, 220, 440];
    println!("Guest instructions a page, and the whole of `boot` at 440 pages.\n");
    println!("| Profile | 44 | 110 | 220 | 440 | Seconds | MB |\n|---|---|---|---|---|---|---|");
    for profile in ["mixed", "lists", "fragmented", "live", "dead", "deep"] {
        print!("| {profile} |");
        for pages in PAGES {
            bench.halfword(&format!("gen --profile {profile} --pages {pages} -o test.heap"))?;
            let report = bench.halfword("boot test.heap --json")?.json()?;
            print!(" {} |", count(&report, "instructions")? / pages);
        }
        let seconds = bench.median_seconds("boot test.heap -o after.heap")?;
        let megabytes =
            peak_megabytes(bench).map_or("needs GNU time".to_owned(), |mb| mb.to_string());
        println!(" {seconds:.3} | {megabytes} |");
    }
    Ok(())
}

fn peak_megabytes(bench: &Bench) -> Result<u64> {
    let boot = [HALFWORD, "boot", "test.heap", "-o", "after.heap"];
    time(bench.command("time").args(["-f", "%M", "-o", "peak"]).args(boot))?;
    Ok(fs::read_to_string(bench.path("peak"))?.trim().parse::<u64>()?.div_ceil(1024))
}

fn real_heap_files() -> Result<Option<Vec<(String, PathBuf)>>> {
    folder_in("ECL_HEAPS")?.map(|folder| files_in(&folder, "heap")).transpose()
}

pub fn grain(bench: &Bench) -> Result<()> {
    bench.halfword("gen --pages 60 -o generated.heap")?;
    let generated = vec![(String::new(), bench.path("generated.heap"))];
    let heaps = real_heap_files()?.unwrap_or(generated);
    println!("Instructions, summed over {} heap(s).\n", heaps.len());
    println!("| --grain | Directory | Relocate | Plan to fixup |\n|---|---|---|---|");
    for grain in [512, 256, 128, 64, 32, 16] {
        let (mut directory, mut relocate, mut compactor) = (0, 0, 0);
        for (_, path) in &heaps {
            fs::write(bench.path("test.heap"), fs::read(path)?)?;
            let report =
                bench.halfword(&format!("boot test.heap --json --grain {grain}"))?.json()?;
            directory += phase_instructions(&report, "directory")?;
            relocate += phase_instructions(&report, "relocate")?;
            compactor += count(&report, "compactor_instructions")?;
        }
        println!("| {grain} | {directory} | {relocate} | {compactor} |");
    }
    Ok(())
}

fn phase_instructions(report: &Value, name: &str) -> Result<u64> {
    let mut phases = report["phases"].as_array().into_iter().flatten();
    count(phases.find(|phase| phase["name"] == name).context("no such phase")?, "instructions")
}

pub fn real_heaps(bench: &Bench) -> Result<()> {
    let Some(heaps) = real_heap_files()? else {
        println!("Not measured: set ECL_HEAPS.");
        return Ok(());
    };
    println!("| Heap | Plan to fixup | BLT words | boot, ms |\n|---|---|---|---|");
    for (name, path) in heaps {
        fs::write(bench.path("test.heap"), fs::read(path)?)?;
        let report = bench.halfword("boot test.heap --json")?.json()?;
        let (instructions, moved) =
            (count(&report, "compactor_instructions")?, count(&report, "blt_words")?);
        let milliseconds = 1e3 * bench.median_seconds("boot test.heap -o after.heap")?;
        println!("| {name} | {instructions} | {moved} | {milliseconds:.0} |");
    }
    Ok(())
}
