//! `halfword ecl`.

mod judge;
pub mod setup;

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::host::{Options, Rom};
use halfword::lab::ecl::{Audit, is_comparable, suits};
use halfword::pdp10::Program;
use halfword::pdp10::cpu::{Machine, Stop};
use halfword::tops10::Pause;
use halfword::tops10::ecl::{Ecl, Image};

use self::judge::Judge;
use self::setup::SetupArgs;
use crate::collectors;
use crate::console::{self, Console, Ending};
use crate::destination::{self, Folder};
use crate::job::{End, JobArgs};
use crate::output::{self, Outcome};

/// Boot the real Harvard ECL of 1979, from your own copy
///
/// ECL reads from the terminal or from a pipe, and the run ends when the input does. `;` ends a
/// command, and ESC ends one and prints its value. On a terminal `$` types ESC; a pipe must send ESC
/// itself, as `printf '6 * 7\033'` does. To get ECL, clone
/// https://github.com/PDP-10/harvard-ecl and name its folder extracted/ecl.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(group(clap::ArgGroup::new("judged").args(["check", "splice"]).multiple(true)))]
pub struct Args {
    /// The folder with ecl.exe and ECL's libraries
    folder: PathBuf,

    /// Run our ROM and our reference on the heap of every compaction, and compare them word for
    /// word with the original
    #[arg(long)]
    check: bool,

    #[command(flatten)]
    setup: SetupArgs,

    /// Check or splice this collector instead: a built-in name, or a .mac or .rom file
    #[arg(long, value_name = "NAME|FILE", requires = "judged")]
    collector: Option<String>,

    /// Make it an error, with exit 1, if --check or --splice finds no compaction to judge
    #[arg(long, requires = "judged")]
    strict: bool,

    /// Save every compaction here, as NNN.heap and NNN.after.heap
    #[arg(long, value_name = "FOLDER")]
    #[arg(value_parser = destination::folder())]
    capture: Option<Folder>,

    #[command(flatten)]
    job: JobArgs,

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
  halfword ecl harvard-ecl/extracted/ecl --check --capture heaps < program.ecl
  halfword ecl harvard-ecl/extracted/ecl --splice --collector mine.mac < program.ecl";

const KEYS: &str = "Esc (or $ and Enter) prints a value, Ctrl-C breaks in, and Ctrl-D leaves.";

pub fn run(args: Args) -> Result<Outcome> {
    let image = Image::open(&args.folder)?;
    let (mut ecl, mut machine) = args.setup.boot(&image, &args.job)?;
    let max_steps = args.max_steps.unwrap_or(u64::MAX);
    if !args.check && !args.setup.splice && args.capture.is_none() {
        let mut console = console()?;
        let ending = console.run(&mut ecl, &mut machine, max_steps)?;
        console.end_line();
        console::warn_of_what_went_amiss(&mut ecl);
        let outcome = show_end(&ending, &image.program, &machine);
        args.show_stats(&machine);
        return Ok(outcome);
    }

    setup::ensure_known(&image, "--check and --capture know")?;
    let mut audit = args.audit(ecl, &mut machine)?;
    let (mut judge, mut console) = (Judge::new(&args)?, console()?);
    let ending = loop {
        let ending = console.run(&mut audit, &mut machine, max_steps)?;
        if !matches!(ending, Ending::Paused(Pause::Machine(Stop::Breakpoint))) {
            break ending;
        }
        if let Some(account) = audit.notice(&machine) {
            judge.take(&account, &mut console)?;
        }
    };
    console.end_line();
    console::warn_of_what_went_amiss(&mut audit);
    let outcome = match audit.failure() {
        Some(account) => judge.fail(&account).map(|()| Outcome::Wrong)?,
        None => {
            let program = audit.program_at(machine.pc()).unwrap_or(&image.program);
            let outcome = show_end(&ending, program, &machine);
            audit.unfinished().into_iter().for_each(output::note);
            outcome
        }
    };
    args.show_stats(&machine);
    judge.conclude(audit.tally(), outcome)
}

fn console() -> Result<Console> {
    let console = Console::new(false)?;
    if console.is_interactive() {
        output::note(KEYS);
    }
    Ok(console)
}

fn show_end(ending: &Ending, program: &Program, machine: &Machine) -> Outcome {
    let mut end = End::of(ending, machine);
    // ECL leaves by EXIT, and halts only when it finds itself broken.
    if end.key == "halt" {
        end.outcome = Outcome::Wrong;
    }
    if end.outcome == Outcome::Wrong {
        end.show_fault(program, machine);
    }
    end.outcome
}

impl Args {
    fn collector(&self) -> &str {
        self.collector.as_deref().unwrap_or(collectors::DEFAULT)
    }

    fn audit(&self, ecl: Ecl, machine: &mut Machine) -> Result<Audit> {
        let name = self.collector();
        if self.setup.splice {
            let options =
                self.max_steps.into_iter().fold(Options::default(), Options::with_step_limit);
            let spliced = setup::splice(ecl, machine, name, &options)?;
            self.ensure_comparable(spliced.rom())?;
            return Ok(Audit::of_splice(spliced, machine, self.check));
        }
        let rom = self.check.then(|| collectors::rom(name)).transpose()?;
        rom.iter().try_for_each(suits).with_context(|| format!("{name} does not suit ECL"))?;
        rom.iter().try_for_each(|rom| self.ensure_comparable(rom))?;
        Ok(Audit::of_original(ecl, machine, rom))
    }

    fn ensure_comparable(&self, rom: &Rom) -> Result<()> {
        ensure!(
            !self.check || is_comparable(rom),
            "--check compares word for word, and {} lays out a heap in another way than Conrad's \
             compactor; use --splice alone to judge it",
            self.collector()
        );
        Ok(())
    }

    fn show_stats(&self, machine: &Machine) {
        if self.stats {
            let counters = machine.counters();
            let seconds = counters.ka10_nanoseconds as f64 / 1e9;
            output::note(format_args!(
                "{} instructions, an estimated {seconds:.3} s on a KA10",
                counters.instructions
            ));
        }
    }
}
