use std::path::PathBuf;

use anyhow::Result;
use halfword_tops10::System;
use halfword_tops10::ecl::{Ecl, Image};

use super::run::console::{self, Console};
use super::run::{End, JobArgs};
use crate::{Outcome, output};

/// Boot the real Harvard ECL of 1979, from your own copy
///
/// ECL reads from the terminal or from a pipe, and the run ends when the input does. `;` ends a
/// command, and ESC ends one and prints its value. To get ECL, clone
/// https://github.com/PDP-10/harvard-ecl and name its folder extracted/ecl.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder with ecl.exe and ECL's libraries
    folder: PathBuf,

    #[command(flatten)]
    job: JobArgs,

    /// Do not work around the bug with which the original frees live data in very deep structures
    #[arg(long)]
    show_mark_bug: bool,

    /// Stop after this many instructions [default: no limit]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Print the instruction count and the estimated KA10 time on standard error at the end
    #[arg(long)]
    stats: bool,
}

const EXAMPLES: &str = "\
Examples:
  halfword ecl harvard-ecl/extracted/ecl
  halfword ecl harvard-ecl/extracted/ecl --zero-clock < program.ecl
  halfword ecl harvard-ecl/extracted/ecl --check --capture heaps < program.ecl";

const KEYS: &str =
    "Esc, or $ and Enter, prints a value. Ctrl-C breaks into a computation. Ctrl-D leaves.";

pub fn run(args: Args) -> Result<Outcome> {
    let image = Image::open(&args.folder)?;
    let (mut ecl, mut machine) = Ecl::boot(&image, args.job.work()?);
    ecl.monitor().set_clock(args.job.clock());
    if args.show_mark_bug {
        ecl.show_mark_bug();
    }
    let mut console = Console::new(false)?;
    if console.is_interactive() {
        output::note(KEYS);
    }
    let ending = console.run(&mut ecl, &mut machine, args.max_steps.unwrap_or(u64::MAX))?;
    console.end_line();
    console::warn_of_unclosed_files(&mut ecl);

    let mut end = End::of(&ending, &machine);
    // ECL leaves by EXIT, and halts only when it finds itself broken.
    if end.key == "halt" {
        end.outcome = Outcome::Wrong;
    }
    if end.outcome == Outcome::Wrong {
        end.show_fault(&image.program, &machine);
    }
    if args.stats {
        let counters = machine.counters();
        let seconds = counters.ka10_nanoseconds as f64 / 1e9;
        output::note(format_args!(
            "{} instructions, an estimated {seconds:.3} s on a KA10",
            counters.instructions
        ));
    }
    Ok(end.outcome)
}
