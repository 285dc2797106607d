//! The emulator's speed.

use std::fs::{self, File};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use halfword_pdp10::files::{self, Packing};
use halfword_pdp10::{Addr, Word};
use serde_json::Value;

use crate::timing::{Bench, HALFWORD, ROUNDS, count, files_in, median, path_in, time};

/// How often the collector program collects its heap.
const COLLECTIONS: u32 = 60;

pub fn against_simh(bench: &Bench) -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/programs");
    let expected: Value = serde_json::from_str(&fs::read_to_string(folder.join("expected.json"))?)?;
    println!("| Program | Instructions | Halfword, s | SIMH, s | Halfword, M/s | Times SIMH |");
    println!("|---|---|---|---|---|---|");
    for (name, path) in files_in(&folder, "mac")? {
        time(bench.command(HALFWORD).arg("asm").arg(path).args(["-o", "program.sav"]))?;
        let word = expected[&name]["word777"].as_str().context("no expected word")?;
        let instructions = race(bench, &name, &format!("777:\t{word}"))?;
        ensure!(instructions == count(&expected[&name], "instructions")?, "{name} miscounted");
    }
    write_collector_program(bench)?;
    race(bench, "collector", "777:\t000000000000").map(drop)
}

/// Runs `program.sav` on each emulator in turn, prints a row, and returns the instructions.
fn race(bench: &Bench, name: &str, word_777: &str) -> Result<u64> {
    fs::write(bench.path("program.sim"), "load program.sav\ngo\ne 777\nquit\n")?;
    let (mut ours, mut theirs, mut instructions) = (Vec::new(), Vec::new(), 0);
    for _ in 0..ROUNDS {
        let halfword = bench.halfword("run program.sav --json")?;
        let simh = time(bench.command("pdp10").arg("program.sim")).context("install SIMH")?;
        let finished = simh.stdout.contains("HALT instruction") && simh.stdout.contains(word_777);
        ensure!(finished, "SIMH did not finish {name}: {}", simh.stdout);
        instructions = count(&halfword.json()?, "instructions")?;
        ours.push(halfword.seconds);
        theirs.push(simh.seconds);
    }
    let ratio = median(theirs.iter().zip(&ours).map(|(theirs, ours)| theirs / ours).collect());
    let (ours, theirs) = (median(ours), median(theirs));
    let rate = instructions as f64 / ours / 1e6;
    println!("| {name} | {instructions} | {ours:.3} | {theirs:.3} | {rate:.0} | {ratio:.1} |");
    Ok(instructions)
}

/// Exports a 440-page heap, and turns the ROM's last HALT into a loop that counts word 777 down.
fn write_collector_program(bench: &Bench) -> Result<()> {
    bench.halfword("gen --pages 440 -o large.heap")?;
    bench.halfword("export large.heap -o large.rom")?;
    let mut program = files::read_rom(&fs::read_to_string(bench.path("large.rom"))?)?;
    let symbol = |name: &str| program.symbol(name).map(Word::right).context("no such symbol");
    let (start, halt, patch) = (symbol("START")?, symbol("$FIXUP")? + 1, symbol("TYPES")? - 3);
    let source = format!(
        "LOC 777\n^D{COLLECTIONS}\nLOC {halt:o}\nJRST {patch:o}\n\
         LOC {patch:o}\nSOSLE 777\nJRST {start:o}\nHALT .\nEND\n"
    );
    ensure!(!program.words.contains_key(&Addr::new(0o777)), "word 777 is a root");
    fs::write(bench.path("loop.mac"), source)?;
    program.words.extend(files::read_rom(&bench.halfword("asm loop.mac -o -")?.stdout)?.words);
    Ok(fs::write(bench.path("program.sav"), files::write_sav(&program, Packing::Data8))?)
}

pub fn real_ecl(bench: &Bench) -> Result<()> {
    let (Some(ecl), Some(examples)) = (path_in("ECL_DIR")?, bench.examples()?) else {
        println!("Not measured: set ECL_DIR.");
        return Ok(());
    };
    println!("| Program | Instructions | Seconds | M/s |\n|---|--:|--:|--:|");
    let row = |name: &str, instructions: u64, seconds: f64| {
        let rate = instructions as f64 / seconds / 1e6;
        println!("| {name} | {instructions} | {seconds:.3} | {rate:.0} |");
    };
    let mut total = 0.0;
    for example in examples {
        let run = |_| -> Result<f64> {
            let mut command = bench.command(HALFWORD);
            command.arg("ecl").arg(&ecl).arg("--zero-clock").stdin(File::open(&example.path)?);
            Ok(time(&mut command)?.seconds)
        };
        let seconds = median((0..ROUNDS).map(run).collect::<Result<_>>()?);
        row(&example.name, example.instructions, seconds);
        total += seconds;
    }
    row("all", examples.iter().map(|example| example.instructions).sum(), total);
    Ok(())
}
