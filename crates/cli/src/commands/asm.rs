//! `halfword asm`.

use std::path::PathBuf;

use anyhow::Result;

use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::programs::{self, PackingArg};

/// Assemble MACRO-10 source into an absolute program
///
/// Relocatable code is placed at 140. `.INSERT FILE` looks beside the inserting file, and then in
/// the built-in library, which has the definitions that collectors share.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Source files, read in order as one; - is standard input
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,

    /// The program to write: a .rom (text, with symbols and source lines), .sav, .exe or .sim
    #[arg(short, long, value_name = "OUT", required_unless_present = "listing")]
    #[arg(value_parser = destination::file())]
    output: Option<Destination>,

    /// Write the source beside its addresses and words; - is standard output
    #[arg(long, value_name = "FILE")]
    #[arg(value_parser = destination::file())]
    listing: Option<Destination>,

    #[command(flatten)]
    packing: PackingArg,
}

const EXAMPLES: &str = "\
Examples:
  halfword asm sum.mac -o sum.rom
  halfword asm defs.mac main.mac -o main.sav --listing main.lst
  halfword asm sum.mac --listing -";

pub fn run(args: Args) -> Result<Outcome> {
    let assembly = programs::assemble(&args.sources)?;
    let mut outputs = Vec::new();
    if let Some(file) = &args.output {
        outputs.push((file, programs::encode(file, &assembly.program, args.packing.packing)?));
        if assembly.program.words.is_empty() {
            output::note("warning: the source makes no words");
        }
    }
    outputs.extend(args.listing.iter().map(|file| (file, assembly.listing().into_bytes())));
    destination::write_together(&outputs)?;
    Ok(Outcome::Right)
}
