pub(super) mod console;
mod keyboard;

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::disasm::Symbols;
use halfword_pdp10::{Addr, StepLimit};
use halfword_tops10::{Clock, Folders, Mode, Monitor, Pause};
use serde::Serialize;

use crate::programs::{self, PackingArg, Span};
use crate::{Outcome, input, output};
use console::{Console, Ending};

/// Run a program until it halts or exits
///
/// A bare program runs in executive mode. One that was saved with job data, or that has a RESET or
/// an EXIT, runs in user mode. A small TOPS-10 monitor gives either a terminal and files. If the
/// program prints, the report goes to standard error.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .rom, .sav, .exe, .sim or .mac file, or - for standard input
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

/// What every command that runs a guest under the monitor takes.
#[derive(clap::Args)]
pub struct JobArgs {
    /// The folder in which the guest reads and writes files
    #[arg(long, value_name = "FOLDER", default_value = ".")]
    work: PathBuf,

    /// Make the guest's clock read zero, instead of estimated KA10 time
    #[arg(long)]
    zero_clock: bool,
}

impl JobArgs {
    pub fn work(&self) -> Result<&Path> {
        existing_folder(&self.work)
    }

    pub fn clock(&self) -> Clock {
        if self.zero_clock { Clock::Zero } else { Clock::Ka10 }
    }
}

fn existing_folder(path: &Path) -> Result<&Path> {
    path.read_dir().with_context(|| format!("cannot read the folder {}", path.display()))?;
    Ok(path)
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
        program.start = Some(programs::locate(&program, start).context("--start")?);
    }
    let name = input::name_of(&args.program);
    program.start.with_context(|| format!("{name} has no start address; give one with --start"))?;
    let mut examined = Vec::new();
    for span in &args.examine {
        let (first, last) = span.resolve(&program).context("--examine")?.into_inner();
        examined.extend(first.span(last - first + 1));
    }

    let mut folders = Folders::new(args.job.work()?);
    if let Some(library) = &args.library {
        folders = folders.with_library(existing_folder(library)?);
    }
    let mut monitor = Monitor::new(folders);
    monitor.set_clock(args.job.clock());
    let mut machine = monitor.load(&program, mode);
    let mut console = Console::new(args.json)?;
    let ending = console.run(&mut monitor, &mut machine, args.max_steps)?;
    console.end_line();
    console::warn_of_unclosed_files(&mut monitor);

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

/// How a run ended, for a report.
pub struct End {
    /// The JSON `stop`.
    pub key: &'static str,
    message: String,
    /// After a fault, the instruction at fault. Otherwise the next.
    pc: Addr,
    pub outcome: Outcome,
}

impl End {
    pub fn of(ending: &Ending, machine: &Machine) -> End {
        use Outcome::{Right, Wrong};
        let next = machine.pc();
        let (key, pc, outcome) = match ending {
            Ending::EndOfInput => ("end-of-input", next, Right),
            Ending::OutputClosed => ("output-closed", next, Right),
            Ending::Interrupted => ("interrupted", next, Wrong),
            Ending::Paused(pause) => match *pause {
                Pause::Exit => ("exit", next, Right),
                Pause::UnknownCall { at, .. } => ("unknown-call", at, Wrong),
                Pause::FailedCall { at, .. } => ("failed-call", at, Wrong),
                Pause::Machine(Stop::Halt(pc)) => ("halt", pc, Right),
                Pause::Machine(Stop::OutOfSteps) => ("step-limit", next, Wrong),
                Pause::Machine(Stop::MonitorCall { at, .. }) => ("illegal-instruction", at, Wrong),
                Pause::Machine(Stop::InputOutput { at, .. }) => ("input-output", at, Wrong),
                Pause::Machine(Stop::PushdownOverflow { at }) => ("pushdown-overflow", at, Wrong),
                Pause::Machine(Stop::IndirectLoop(at)) => ("indirect-loop", at, Wrong),
                Pause::Machine(Stop::ExecuteLoop(at)) => ("execute-loop", at, Wrong),
                _ => ("fault", next, Wrong),
            },
        };
        let message = match ending {
            Ending::EndOfInput => "stopped at the end of its input".to_owned(),
            Ending::OutputClosed => "stopped because standard output is closed".to_owned(),
            Ending::Interrupted => "interrupted".to_owned(),
            Ending::Paused(Pause::Machine(Stop::OutOfSteps))
                if StepLimit::is_due_to_blts(machine.counters()) =>
            {
                let words = machine.counters().blt_words;
                format!("its BLTs have moved {words} words; --max-steps raises the limit")
            }
            Ending::Paused(Pause::Machine(Stop::OutOfSteps)) => {
                format!(
                    "reached the step limit of {} (--max-steps)",
                    machine.counters().instructions
                )
            }
            Ending::Paused(pause) => pause.to_string(),
        };
        End { key, message, pc, outcome }
    }

    /// Prints the message as an error, with the instruction and its source line.
    pub fn show_fault(&self, program: &halfword_pdp10::Program, machine: &Machine) {
        let (symbols, pc) = (Symbols::new(program), self.pc);
        let place = Some(symbols.address(pc)).filter(|place| *place != format!("{pc:o}"));
        let place = place.map(|place| format!(" {place}")).unwrap_or_default();
        output::error(&self.message);
        output::note(format_args!("  {pc}{place}: {}", symbols.instruction(machine.read(pc))));
        if let Some((file, line, text)) = program.source_at(pc) {
            output::note(format_args!("  {file}:{line}: {}", text.trim()));
        }
    }
}
