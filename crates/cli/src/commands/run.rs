//! `halfword run`.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use halfword::pdp10::Addr;
use halfword::programs::locate;
use halfword::tops10::{Mode, Monitor};
use serde::Serialize;

use crate::console::{self, Console};
use crate::input;
use crate::job::{End, JobArgs, existing_folder};
use crate::output::{self, Outcome};
use crate::programs::{self, PackingArg, Span};

/// Run a program until it halts or exits
///
/// A bare program runs in executive mode. One that was saved with job data, or that has a RESET or
/// an EXIT, runs in user mode. A small TOPS-10 monitor gives either a terminal and files. If the
/// program prints, the report goes to standard error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .mac, .rom, .sav, .exe, .shr, .hgh, .low or .sim file, or - for standard input
    program: PathBuf,

    /// Start here, in octal or at a symbol, instead of at the program's own start
    #[arg(long, value_name = "ADDR")]
    start: Option<String>,

    /// Stop after this many instructions
    #[arg(long, value_name = "N", default_value_t = 2_000_000_000)]
    max_steps: u64,

    /// Afterwards, print these words: ADDR or FIRST-LAST, each octal, SYMBOL or SYMBOL+N
    #[arg(short = 'x', long, value_name = "RANGE", value_delimiter = ',')]
    examine: Vec<Span>,

    /// Start in this mode, whatever the program looks like
    #[arg(long)]
    mode: Option<ModeArg>,

    /// A folder whose files the program may read but not change
    #[arg(long, value_name = "FOLDER")]
    library: Option<PathBuf>,

    #[command(flatten)]
    job: JobArgs,

    #[command(flatten)]
    packing: PackingArg,

    /// Print the report as JSON, with the program's own output in it
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum ModeArg {
    /// As a TOPS-10 job, with its job data filled in
    User,
    /// On the bare machine
    Executive,
}

const EXAMPLES: &str = "\
Examples:
  halfword run hello.mac
  halfword run list.sav --examine 777
  halfword run loop.sim --start 1000 --max-steps 500 --json";

#[derive(Serialize)]
struct Report {
    stop: &'static str,
    message: String,
    pc: String,
    instructions: u64,
    blt_words: u64,
    ka10_microseconds: u64,
    output: String,
    declined_calls: Vec<String>,
    words: BTreeMap<String, String>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut program = programs::read(&args.program, args.packing.packing)?;
    let mode = match args.mode {
        Some(ModeArg::User) => Mode::User,
        Some(ModeArg::Executive) => Mode::Executive,
        None => Mode::of(&program),
    };
    if let Some(start) = &args.start {
        program.start = Some(locate(&program, start).context("--start")?);
    }
    let name = input::name_of(&args.program);
    program.start.with_context(|| format!("{name} has no start address; give one with --start"))?;
    let mut examined = Vec::new();
    for span in &args.examine {
        let (first, last) = span.resolve(&program).context("--examine")?.into_inner();
        examined.extend(first.span(last - first + 1));
    }

    let mut folders = args.job.folders()?;
    if let Some(library) = &args.library {
        folders = folders.with_library(existing_folder(library)?);
    }
    let mut monitor = Monitor::new(folders);
    monitor.set_clock(args.job.clock());
    let mut machine = monitor.load(&program, mode);
    let mut console = Console::new(args.json)?;
    let ending = console.run(&mut monitor, &mut machine, args.max_steps)?;
    console.end_line();
    console::warn_of_what_went_amiss(&mut monitor);

    let end = End::of(&ending, &machine);
    let counters = machine.counters();
    let microseconds = counters.ka10_nanoseconds / 1000;
    if args.json {
        let word_at = |&addr: &Addr| (addr.to_string(), format!("{:012o}", machine.read(addr)));
        output::print_json(&Report {
            stop: end.key,
            message: end.message,
            pc: end.pc.to_string(),
            instructions: counters.instructions,
            blt_words: counters.blt_words,
            ka10_microseconds: microseconds,
            output: console.kept_output(),
            declined_calls: monitor.declined_calls().to_vec(),
            words: examined.iter().map(word_at).collect(),
        })?;
        return Ok(end.outcome);
    }

    let mut report = String::new();
    if end.outcome == Outcome::Right {
        writeln!(report, "{}", end.message)?;
    } else {
        end.show_fault(&program, &machine);
    }
    writeln!(report, "instructions  {}", counters.instructions)?;
    writeln!(report, "BLT words     {}", counters.blt_words)?;
    writeln!(report, "KA10 time     {:.6} s (estimated)", microseconds as f64 / 1e6)?;
    for addr in examined {
        writeln!(report, "{addr}: {:012o}", machine.read(addr))?;
    }
    if console.has_printed() {
        output::note(report.trim_end());
    } else {
        output::print(report)?;
    }
    Ok(end.outcome)
}
