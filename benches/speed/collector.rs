//! What `boot` and the ROM cost.

use std::fs;

use anyhow::{Context, Result};
use serde_json::Value;

use crate::examples;
use crate::timing::{Bench, HALFWORD, count};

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
        println!(" {seconds:.3} | {} |", bench.peak(HALFWORD, "boot test.heap -o after.heap"));
    }
    Ok(())
}

pub fn on_trees(bench: &Bench) -> Result<()> {
    const COMMAND: &str = "freebie trees --collector all --json";
    let report = bench.halfword(COMMAND)?.json()?;
    let rows = report.as_array().context("the report is no array")?;
    let runs = Vec::from_iter(rows.iter().filter(|row| row["verdict"] == "match"));
    let collections = runs.iter().map(|row| count(&row["measured"], "collections"));
    println!("| Runs | Collections judged | Seconds | With `--resident 32` |\n|---|---|---|---|");
    println!(
        "| {} | {} | {:.2} | {:.2} |",
        runs.len(),
        collections.sum::<Result<u64>>()?,
        bench.median_seconds(COMMAND)?,
        bench.median_seconds(&format!("{COMMAND} --resident 32"))?
    );
    Ok(())
}

pub fn grain(bench: &Bench) -> Result<()> {
    let heaps: Vec<String> = match bench.examples()? {
        Some(examples) => {
            examples.iter().flat_map(|it| &it.heaps).map(|[before, _]| before.clone()).collect()
        }
        None => vec![bench.halfword("gen --pages 60")?.stdout],
    };
    println!("Instructions, summed over {} heap(s).\n", heaps.len());
    println!("| --grain | Directory | Relocate | Plan to fixup |\n|---|---|---|---|");
    for grain in [512, 256, 128, 64, 32, 16] {
        let (mut directory, mut relocate, mut compactor) = (0, 0, 0);
        for heap in &heaps {
            fs::write(bench.path("test.heap"), heap)?;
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
    let Some(examples) = bench.examples()? else {
        println!("Not measured: set ECL_DIR.");
        return Ok(());
    };
    let words = halfword::collectors::rom(halfword::collectors::DEFAULT)?.compactor_words();
    println!("Every compaction matches the original's. Our compactor is {words} words long.\n");
    println!("{}", examples::table(examples));
    println!("| Program | Fastest boot, ms | Slowest |\n|---|--:|--:|");
    for example in examples {
        let boot = |[before, _]: &[String; 2]| {
            fs::write(bench.path("test.heap"), before)?;
            Ok(1e3 * bench.median_seconds("boot test.heap -o after.heap")?)
        };
        let times = example.heaps.iter().map(boot).collect::<Result<Vec<f64>>>()?;
        let [least, most] =
            [f64::min, f64::max].map(|pick| times.iter().copied().fold(f64::NAN, pick));
        println!("| {} | {least:.0} | {most:.0} |", example.name);
    }
    Ok(())
}

/// The default test, on all cores.
pub fn test(bench: &Bench) -> Result<()> {
    println!("| Collector | Seconds | Heaps a second |\n|---|--:|--:|");
    bench.halfword("new starter.mac")?;
    for collector in ["ecl", "cheney", "starter.mac"] {
        let run = bench.halfword(&format!("test --heaps 10000 --json --collector {collector}"))?;
        let rate = count(&run.json()?, "heaps")? as f64 / run.seconds;
        println!("| `{collector}` | {:.1} | {rate:.0} |", run.seconds);
    }
    Ok(())
}
