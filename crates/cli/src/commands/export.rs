//! `halfword export`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use crate::collectors::{self, CollectorArg, GrainArg};
use crate::destination::{self, Destination};
use crate::heaps;
use crate::output::Outcome;
use crate::programs::{self, PackingArg};

/// Write a collector and an uncollected heap as one program, for another PDP-10
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword export my.heap -o my.sim && pdp10 my.sim </dev/null   Collect it on SIMH
  halfword export -o demo.sav --packing core-dump                For KLH10")]
pub struct Args {
    /// A marked heap or an object heap [default: the built-in one]
    heap: Option<PathBuf>,
    /// The program to write: a .sim (SIMH script), .sav, .exe or .rom
    #[arg(short, long, value_name = "OUT")]
    #[arg(value_parser = destination::file())]
    output: Destination,
    #[command(flatten)]
    collector: CollectorArg,
    #[command(flatten)]
    grain: GrainArg,
    #[command(flatten)]
    packing: PackingArg,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (heap_name, collector) = (heaps::name(args.heap.as_deref()), &args.collector.collector);
    let rom = collectors::rom(collector)?;
    let heap = heaps::read(args.heap.as_deref())?;
    let options = args.grain.options();
    let heap = halfword::host::last_collection(&heap, &rom, &options)
        .with_context(|| format!("{collector} refuses {heap_name}"))?;
    let program = halfword::host::export(&heap, &rom, &options);
    args.output.write(programs::encode(&args.output, &program, args.packing.packing)?)?;
    Ok(Outcome::Right)
}
