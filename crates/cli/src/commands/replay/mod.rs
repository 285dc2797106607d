//! `halfword replay`.
//!
//! Each collector runs twice: under the judges, and then under a [`recorder`]. The page holds the
//! recordings and plays them back. It knows no collector, and executes no PDP-10 instruction.

mod archive;
mod html;
mod manifest;
mod paths;
mod recorder;
mod stores;
mod whereabouts;

use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use halfword_heap::Heap;
use halfword_host::{Options, Report, Rom, Verdict};
use halfword_pdp10::cpu::Stop;
use rayon::prelude::*;

use super::boot::{explain, verdict_name};
use crate::collectors::{self, GrainArg};
use crate::table::{count, counted};
use crate::{Outcome, heaps, output};

/// More would leave each heap too small to see.
const MAX_COLLECTORS: usize = 12;

/// Write a web page that replays a collection, instruction by instruction
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword replay -o ecl.html                               Conrad's collector on the built-in heap
  halfword replay my.heap --collector mine.mac -o mine.html Your own, right or wrong
  halfword replay --collector ecl,wegbreit -o two.html      Side by side, on one clock

The page is one file, and works offline.")]
pub struct Args {
    /// A marked heap or an object heap [default: the built-in one]
    heap: Option<PathBuf>,
    /// Write the page here
    #[arg(short, long, value_name = "PAGE.html")]
    output: PathBuf,
    /// A built-in collector's name, or your own as a .mac or .rom file; several have commas between
    #[arg(long = "collector", value_name = "NAME|FILE", default_value = collectors::DEFAULT)]
    collectors: Vec<String>,
    #[command(flatten)]
    grain: GrainArg,
    /// Stop each collector after this many instructions, and replay those
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

/// A collector, and what the judges made of its run.
struct Entrant {
    name: String,
    rom: Rom,
    report: Report,
}

pub fn run(args: Args) -> Result<Outcome> {
    let names = collectors::names(&args.collectors);
    ensure!(
        names.len() <= MAX_COLLECTORS,
        "a page has room for {MAX_COLLECTORS} collectors, not {}",
        names.len()
    );
    let roms: Vec<Rom> = names.iter().map(|name| collectors::rom(name)).collect::<Result<_>>()?;
    let heap_name = heaps::name(args.heap.as_deref());
    let heap = heaps::read(args.heap.as_deref())?;
    let mut options = args.grain.options();
    options.max_steps = args.max_steps.unwrap_or(options.max_steps);

    let entrants = in_order(
        names.par_iter().zip(roms).map(|(name, rom)| judge(name, rom, &heap_name, &heap, &options)),
    )?;
    let recordings = in_order(entrants.par_iter().map(|entrant| {
        let steps = match args.max_steps {
            None if entrant.ran_out() => entrant.steps_worth_showing(),
            _ => entrant.report.cost.instructions,
        };
        recorder::record(&heap, entrant, &options, steps)
            .with_context(|| format!("{}'s run is too long for a page", entrant.name))
    }))?;
    let page = html::page(&manifest::pack(&heap_name, &heap, &entrants, recordings)?);
    output::write_file(&args.output, page.as_bytes())?;

    if !output::is_standard_stream(&args.output) {
        let lines: String = entrants.iter().map(Entrant::summary).collect();
        let size = count(page.len().div_ceil(1000) as u64);
        output::print(format_args!("{lines}Wrote {} ({size} kB)\n", args.output.display()))?;
    }
    let mut outcome = Outcome::Right;
    for Entrant { name, rom, report } in &entrants {
        if let Some(explanation) = explain(report, &heap, rom) {
            output::error(format_args!("{name}: {explanation}"));
            outcome = Outcome::Wrong;
        }
    }
    Ok(outcome)
}

/// The results, or the error that comes first in the list rather than first in time.
fn in_order<T: Send>(results: impl ParallelIterator<Item = Result<T>>) -> Result<Vec<T>> {
    results.collect::<Vec<_>>().into_iter().collect()
}

fn judge(name: &str, rom: Rom, heap_name: &str, heap: &Heap, options: &Options) -> Result<Entrant> {
    let report = halfword_host::boot(heap, &rom, options).map_err(|refusal| {
        anyhow!(
            "{name} refuses {heap_name}: {refusal}\n  \
             Every built-in collector takes the heaps of `halfword gen --profile uniform`."
        )
    })?;
    Ok(Entrant { name: name.to_owned(), rom, report })
}

impl Entrant {
    fn ran_out(&self) -> bool {
        matches!(&self.report.verdict, Verdict::Fault(fault) if fault.stop == Stop::OutOfSteps)
    }

    /// Of a run that does not end: the phases that did, and as much again of the one that does not.
    fn steps_worth_showing(&self) -> u64 {
        let endless = self.report.phases.iter().map(|phase| phase.cost.instructions).max();
        let finished = self.report.cost.instructions - endless.unwrap_or(0);
        (2 * finished).max(100_000).min(self.report.cost.instructions)
    }

    fn summary(&self) -> String {
        let instructions = counted(self.report.cost.instructions, "instruction");
        format!("{}: {instructions}, {}\n", self.name, verdict_name(&self.report.verdict))
    }
}
