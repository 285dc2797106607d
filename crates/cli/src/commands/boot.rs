//! `halfword boot`.

mod text;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::heap::{Heap, parse_unlabelled};
use halfword::host::{Report, Verdict};
use halfword::reference::Refusal;

use crate::collectors::{self, CollectorArg, GrainArg, LimitArg};
use crate::destination::{self, Destination, Kind};
use crate::output::{self, Outcome};
use crate::{heaps, input};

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
    #[arg(value_parser = destination::file(Kind::MarkedHeap))]
    output: Option<Destination>,
    #[command(flatten)]
    collector: CollectorArg,
    #[command(flatten)]
    grain: GrainArg,
    #[command(flatten)]
    limit: LimitArg,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let heap_to_stdout = args.output.as_ref().is_some_and(Destination::is_standard_output);
    ensure!(!(heap_to_stdout && args.json), "`-o -` and `--json` cannot share standard output");
    let (heap_name, collector) = (heaps::name(args.heap.as_deref()), &args.collector.collector);
    let rom = collectors::rom(collector)?;
    let text = args.heap.as_deref().map(input::read_text).transpose()?;
    let options = args.limit.apply(args.grain.options());
    let boot = |heap: &Heap| halfword::host::boot(heap, &rom, &options);
    let (heap, report) = match text {
        Some(text) => boot_text(&heap_name, &text, boot)?,
        None => {
            let heap = halfword::heaps::built_in();
            let report = boot(&heap);
            (heap, report)
        }
    };
    let report = report.with_context(|| format!("{collector} refuses {heap_name}"))?;

    if let (Verdict::Match(checked), Some(file)) = (&report.verdict, &args.output) {
        file.write(checked.heap.to_marked_text())?;
    }
    if args.json {
        output::print_json(&halfword::lab::report::json(&heap, collector, &rom, &report))?;
    } else {
        let text = text::report(&heap_name, &heap, collector, &rom, &report);
        if heap_to_stdout { output::note(text.trim_end()) } else { output::print(text)? }
    }
    let Some(explanation) = report.explain(&heap, &rom) else { return Ok(Outcome::Right) };
    output::error(explanation);
    Ok(Outcome::Wrong)
}

type Booted = Result<Report, Refusal>;

/// Only messages use a heap's labels, so they are read only if something is wrong.
fn boot_text(name: &str, text: &str, boot: impl Fn(&Heap) -> Booted) -> Result<(Heap, Booted)> {
    let bare = parse_unlabelled(name, text).map_err(|error| heaps::refusal(name, text, &error))?;
    let booted = boot(&bare);
    Ok(match booted.as_ref().map(|report| &report.verdict) {
        Ok(Verdict::Match(_)) => (bare, booted),
        // A fault names no object, and may have taken seconds to come.
        Ok(Verdict::Fault(_)) => (heaps::parse(name, text)?, booted),
        _ => {
            let heap = heaps::parse(name, text)?;
            let booted = boot(&heap);
            (heap, booted)
        }
    })
}
