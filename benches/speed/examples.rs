//! Runs the programs of `examples/ecl` on the real ECL. The tests share this with the benchmark.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use halfword::lab::ecl::{Account, Audit, Finding, Spliced, Tally};
use halfword::pdp10::cpu::Machine;
use halfword::tops10::ecl::{Ecl, Image};
use halfword::tops10::{Clock, Pause, System};
use halfword::{Options, collectors, splice};
use tempfile::TempDir;

/// A program that has printed its `.out` file, both with Conrad's compactor and with ours.
pub struct Example {
    pub name: String,
    pub path: PathBuf,
    /// Those of the whole run, with Conrad's compactor.
    pub instructions: u64,
    /// The marked heap that each of his compactions was given, and the one that it returned.
    pub heaps: Vec<[String; 2]>,
    /// Ours beside his, as `--check` runs it.
    pub checked: Tally,
    /// Ours in place of his, as `--splice --check` runs it.
    pub spliced: Tally,
}

/// It is an error unless every compaction matches the original's, word for word.
pub fn run_all(ecl_folder: &Path) -> Result<Vec<Example>> {
    let image = Image::open(ecl_folder)?;
    ensure!(image.is_known(), "{} is not the archive's ecl.exe.3", image.path.display());
    let files = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/ecl").read_dir()?;
    let mut paths = files.map(|file| Ok(file?.path())).collect::<Result<Vec<_>>>()?;
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ecl"));
    paths.sort();
    paths.into_iter().map(|path| run(&image, path)).collect()
}

fn run(image: &Image, path: PathBuf) -> Result<Example> {
    let boot = |work: &TempDir| {
        let (mut ecl, machine) = Ecl::boot(image, work.path());
        ecl.monitor().set_clock(Clock::Zero);
        (ecl, machine)
    };
    let (rom, mut heaps) = (collectors::rom(collectors::DEFAULT)?, Vec::new());

    let work = TempDir::new()?;
    let (ecl, mut machine) = boot(&work);
    let audit = Audit::of_original(ecl, &mut machine, Some(rom.clone()));
    let checked = finish(audit, &mut machine, &path, |Account { before, after, .. }| {
        heaps.extend(after.map(|after| [before.to_marked_text(), after.to_marked_text()]));
    })?;
    let instructions = machine.counters().instructions;

    let work = TempDir::new()?;
    let (ecl, mut machine) = boot(&work);
    let spliced = Spliced::new(ecl, &mut machine, &splice::adapter()?, rom, &Options::default())?;
    let audit = Audit::of_splice(spliced, &mut machine, true);
    let spliced = finish(audit, &mut machine, &path, drop)?;

    let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    Ok(Example { name, path, instructions, heaps, checked, spliced })
}

fn finish(
    mut audit: Audit,
    machine: &mut Machine,
    path: &Path,
    on_account: impl FnMut(Account),
) -> Result<Tally> {
    let (printed, pause) = audit.run_program(machine, &fs::read_to_string(path)?, on_account);
    let (tally, name) = (audit.tally(), path.display());
    ensure!(pause == Pause::NeedsInput, "{name}: {pause}");
    ensure!(tally.count(Finding::Right) == tally.findings.len(), "{name}: {:?}", tally.findings);
    ensure!(printed == fs::read(path.with_extension("out"))?, "{name} printed something else");
    Ok(tally.clone())
}

/// Instructions for each program and for all, with each figure's share of the original's.
pub fn table(examples: &[Example]) -> String {
    let figures = |Example { checked, spliced, .. }: &Example| {
        let in_all = spliced.ours + spliced.sweep + spliced.adapter;
        let compactions = checked.findings.len() as u64;
        [compactions, checked.original, checked.ours, spliced.adapter, spliced.sweep, in_all]
    };
    let all = std::array::from_fn(|nth| examples.iter().map(|it| figures(it)[nth]).sum());
    let mut text =
        "| Program | Compactions | Original | `ecl` | Adapter | Second sweep | Spliced |\n\
                    |---|--:|--:|--:|--:|--:|--:|\n"
            .to_owned();
    let rows = examples.iter().map(|example| (example.name.as_str(), figures(example)));
    for (name, [compactions, original, ours @ ..]) in rows.chain([("all", all)]) {
        let ours = ours.map(|count| format!("{count} ({:.3})", count as f64 / original as f64));
        let _ = writeln!(text, "| {name} | {compactions} | {original} | {} |", ours.join(" | "));
    }
    text
}
