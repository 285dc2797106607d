//! `halfword reference`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::reference::Failure;

use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::{collectors, heaps, programs};

/// Collect a heap in Rust, without the PDP-10
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword reference my.heap -o expected.heap
  halfword reference my.heap | halfword show -")]
pub struct Args {
    /// A marked heap or an object heap [default: the built-in one]
    heap: Option<PathBuf>,
    /// Write the collected heap here, as a marked heap
    #[arg(short, long, value_name = "AFTER", default_value = "-")]
    #[arg(value_parser = destination::file())]
    output: Destination,
    /// A built-in collector's name
    #[arg(long, value_name = "NAME", default_value = collectors::DEFAULT)]
    collector: String,
}

pub fn run(args: Args) -> Result<Outcome> {
    ensure!(
        !programs::names_a_file(&args.collector),
        "only a built-in collector has a reference in Rust; `halfword boot` runs one from a file"
    );
    let collector = halfword::collectors::reference(&args.collector)?;
    destination::claims::allow_in_place(args.heap.as_deref());
    let heap_name = heaps::name(args.heap.as_deref());
    match collector.collect(&heaps::read(args.heap.as_deref())?) {
        Ok(after) => args.output.write(after.to_marked_text())?,
        Err(Failure::DoesNotFit(cause)) => {
            output::error(format_args!("{heap_name}: {cause}"));
            return Ok(Outcome::Wrong);
        }
        Err(refusal) => {
            Err(refusal).context(format!("{} refuses {heap_name}", collector.name()))?
        }
    }
    Ok(Outcome::Right)
}
