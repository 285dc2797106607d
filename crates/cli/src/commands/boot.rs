//! `halfword boot`.

mod text;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::host::Verdict;

use crate::collectors::{self, BlameArg, CollectorArg, GrainArg, LimitArg};
use crate::destination::{self, Destination};
use crate::heaps;
use crate::output::{self, Outcome};

/// Collect a heap on the PDP-10, and check every phase against Rust
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword boot                               Collect the built-in 30-page heap
  halfword boot my.heap -o after.heap         Save the result
  halfword boot my.heap --collector mine.mac  Put your own collector before the judges")]
pub struct Args {
    /// A marked heap or an object heap [default: the built-in one]
    heap: Option<PathBuf>,
    /// Write the collected heap here, as a marked heap, if it is right
    #[arg(short, long, value_name = "AFTER")]
    #[arg(value_parser = destination::file())]
    output: Option<Destination>,
    #[command(flatten)]
    collector: CollectorArg,
    #[command(flatten)]
    grain: GrainArg,
    #[command(flatten)]
    limit: LimitArg,
    #[command(flatten)]
    blame: BlameArg,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let heap_to_stdout = args.output.as_ref().is_some_and(Destination::is_standard_output);
    let takes_stdout = args.output.as_ref().is_some_and(Destination::is_dash);
    ensure!(!(takes_stdout && args.json), "`-o -` and `--json` cannot share standard output");
    destination::claims::allow_in_place(args.heap.as_deref());
    let (heap_name, collector) = (heaps::name(args.heap.as_deref()), &args.collector.collector);
    let rom = collectors::rom(collector)?;
    let heap = heaps::read(args.heap.as_deref())?;
    let options = args.limit.apply(args.grain.options());
    let mut report = halfword::boot(&heap, &rom, &options)
        .with_context(|| format!("{collector} refuses {heap_name}"))?;
    args.blame.apply(&mut report);
    let heap = report.heap(&heap);

    if let (Verdict::Match(checked), Some(file)) = (&report.verdict, &args.output) {
        file.write(checked.heap.to_marked_text())?;
    }
    if !args.json {
        let text = text::report(&heap_name, heap, collector, &rom, &report);
        if heap_to_stdout { output::note(text.trim_end()) } else { output::print(text)? }
    }
    let verdict = collectors::verdict(&report, heap, &rom);
    verdict.iter().for_each(output::error);
    collectors::blame(&report, heap, &rom).lines().for_each(output::note);
    if args.json {
        output::print_json(&halfword::lab::report::json(heap, collector, &rom, &report))?;
    }
    Ok(if verdict.is_some() { Outcome::Wrong } else { Outcome::Right })
}
