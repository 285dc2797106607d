//! `halfword ecl`.

mod judge;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfword::pdp10::cpu::Stop;
use halfword::tops10::ecl::{Ecl, Image, Recorder};
use halfword::tops10::{Pause, System};

use self::judge::Judge;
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
pub struct Args {
    /// The folder with ecl.exe and ECL's libraries
    folder: PathBuf,

    /// Run our ROM and our reference on the heap of every compaction, and compare them word for
    /// word with the original
    #[arg(long)]
    check: bool,

    /// Check this collector's ROM instead: a built-in name, or a .mac or .rom file
    #[arg(long, value_name = "NAME|FILE", requires = "check")]
    collector: Option<String>,

    /// Save every compaction here, as NNN.heap and NNN.after.heap
    #[arg(long, value_name = "FOLDER")]
    #[arg(value_parser = destination::folder())]
    capture: Option<Folder>,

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

const KEYS: &str = "Esc (or $ and Enter) prints a value, Ctrl-C breaks in, and Ctrl-D leaves.";

pub fn run(args: Args) -> Result<Outcome> {
    let image = Image::open(&args.folder)?;
    let (mut ecl, mut machine) = Ecl::boot(&image, args.job.work()?);
    ecl.monitor().set_clock(args.job.clock());
    if args.show_mark_bug {
        ecl.show_mark_bug();
    }
    let mut watch = judge(&args, &image)?.map(|judge| (Recorder::new(&mut machine), judge));
    let mut console = Console::new(false)?;
    if console.is_interactive() {
        output::note(KEYS);
    }
    let ending = loop {
        let ending = console.run(&mut ecl, &mut machine, args.max_steps.unwrap_or(u64::MAX))?;
        let (Ending::Paused(Pause::Machine(Stop::Breakpoint)), Some((recorder, judge))) =
            (&ending, &mut watch)
        else {
            break ending;
        };
        if let Some(compaction) = recorder.notice(&machine) {
            console.end_line();
            judge.take(&compaction)?;
        }
    };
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
    let checked = watch.map_or(Outcome::Right, |(_, judge)| judge.conclude());
    Ok(if checked == Outcome::Right { end.outcome } else { checked })
}

fn judge(args: &Args, image: &Image) -> Result<Option<Judge>> {
    if !args.check && args.capture.is_none() {
        return Ok(None);
    }
    ensure!(
        image.is_known(),
        "--check and --capture know where the compactor and its tables lie in only one ecl.exe, \
         and {} is another\n  its SHA-256 is {}\n  the known one's {}",
        image.path.display(),
        image.sha256,
        Image::KNOWN_SHA256,
    );
    let collector = args.check.then(|| args.collector.as_deref().unwrap_or(collectors::DEFAULT));
    Judge::new(collector, args.capture.as_ref()).map(Some)
}
