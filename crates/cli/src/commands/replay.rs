//! `halfword replay`.

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use halfword::heap::Heap;
use halfword::host::{Options, Rom};
use halfword::text::{count, counted};
use halfword::viewer::{Collection, MAX_COLLECTORS};
use rayon::prelude::*;

use crate::collectors::{self, GrainArg};
use crate::destination::{self, Destination};
use crate::heaps;
use crate::output::{self, Outcome};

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
    #[arg(value_parser = destination::file())]
    output: Destination,
    /// A built-in collector's name, or your own as a .mac or .rom file; several have commas between
    #[arg(long = "collector", value_name = "NAME|FILE", default_value = collectors::DEFAULT)]
    collectors: Vec<String>,
    #[command(flatten)]
    grain: GrainArg,
    /// Stop each collector after this many instructions, and replay those
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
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
    let mut heap = heaps::read(args.heap.as_deref())?;
    if roms.len() > 1 && std::mem::replace(&mut heap.life.collections, 1) > 1 {
        output::note(
            "Only the first collection is shown, since after it each collector has another heap.",
        );
    }
    let mut options = args.grain.options();
    options.max_steps = args.max_steps.unwrap_or(options.max_steps);

    let judged: Vec<Result<Collection>> = (names.par_iter().zip(roms))
        .map(|(name, rom)| judge(name, rom, &heap_name, &heap, &options))
        .collect();
    let collections: Vec<Collection> = judged.into_iter().collect::<Result<_>>()?;
    let page = halfword::viewer::page(&heap_name, &heap, &collections, &options)
        .map_err(|error| anyhow!("{error}, or `--max-steps {}`", error.steps_that_fit()))?;
    args.output.write(&page)?;

    if !args.output.is_standard_output() {
        let lines: String = collections.iter().map(summary).collect();
        let size = count(page.len().div_ceil(1000) as u64);
        output::print(format_args!("{lines}Wrote {} ({size} kB)\n", args.output))?;
    }
    let mut outcome = Outcome::Right;
    for Collection { name, rom, report, .. } in &collections {
        if let Some(explanation) = collectors::explain(report, &heap, rom) {
            output::error(format_args!("{name}: {explanation}"));
            outcome = Outcome::Wrong;
        }
    }
    Ok(outcome)
}

fn judge(
    name: &str,
    rom: Rom,
    heap_name: &str,
    heap: &Heap,
    options: &Options,
) -> Result<Collection> {
    let report = halfword::host::boot(heap, &rom, options).map_err(|refusal| {
        anyhow!(
            "{name} refuses {heap_name}: {refusal}\n  \
             Every built-in collector takes the heaps of `halfword gen --profile uniform --upward`."
        )
    })?;
    Ok(Collection::new(name, rom, report))
}

fn summary(Collection { name, report, .. }: &Collection) -> String {
    let instructions = counted(report.cost.instructions, "instruction");
    format!("{name}: {instructions}, {}\n", report.verdict.name())
}
