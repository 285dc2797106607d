//! `halfword debug`.

mod prompt;
mod script;
mod target;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use anyhow::{Context, Result, ensure};
use halfword::debugger::{Debugger, Obstacle};

use self::target::TargetArgs;
use crate::destination::claims;
use crate::input;
use crate::output::{self, Outcome};

/// Step through a collection or a program, forwards and backwards
///
/// Commands are read at a prompt, where `help` lists them, or else from standard input, where the
/// first that fails ends the script with exit 2.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword debug                                  Collect the built-in heap
  halfword debug --tui                            The same, on the full screen
  halfword debug my.heap --collector mine.mac     Then `diverge` finds the first wrong store
  halfword debug --workload table                 Watch a program allocate and collect
  halfword debug hello.sav --at 1000
  halfword debug harvard-ecl/extracted/ecl --input program.ecl
  halfword debug harvard-ecl/extracted/ecl --input program.ecl --splice
  printf 'phase slide\\nfreelist DTPR\\n' | halfword debug")]
pub struct Args {
    #[command(flatten)]
    target: TargetArgs,

    /// Begin at this step
    #[arg(long, value_name = "STEP")]
    at: Option<u64>,

    /// Use the full screen, with a live map of the heap
    #[arg(long)]
    tui: bool,

    /// Run the commands in this file first
    #[arg(long, value_name = "FILE")]
    script: Option<PathBuf>,

    /// Type this file at the program's terminal
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let is_interactive = io::stdin().is_terminal();
    ensure!(
        !args.tui || (is_interactive && io::stdout().is_terminal()),
        "--tui needs a terminal on standard input and output"
    );
    let from_stdin = [args.target.path(), args.script.as_deref(), args.input.as_deref()];
    let from_stdin = from_stdin.into_iter().flatten().filter(|it| input::is_standard_stream(it));
    let from_stdin = from_stdin.count();
    ensure!(from_stdin <= 1, "only one file can be standard input");
    ensure!(
        from_stdin == 0 || is_interactive || args.script.is_some() || args.at.is_some(),
        "`-` takes standard input from the commands; give them with --script"
    );

    // With --at, the guest runs before the script is read.
    args.script.as_deref().map(claims::claim_input).transpose()?;
    let mut debugger = Debugger::new(args.target.open()?).with_advice(advice);
    if let Some(path) = &args.input {
        debugger.type_in(&input::read_text(path)?).context("--input")?;
    }
    let greeting = match args.at {
        Some(step) => debugger.execute(&format!("goto {step}"))?,
        None if is_interactive => debugger.execute("where")?,
        None => String::new(),
    };
    if !args.tui {
        output::print(greeting)?;
    }
    if let Some(path) = &args.script {
        script::run(&mut debugger, path)?;
    }
    match (debugger.has_quit(), args.tui, is_interactive) {
        (true, ..) => {}
        (_, true, _) => {
            let has_colour = AutoStream::choice(&io::stdout()) != ColorChoice::Never;
            let _pause = crate::progress::pause();
            debugger.full_screen(has_colour).context("cannot use the terminal")?;
        }
        (_, _, true) => prompt::run(debugger)?,
        (_, _, false) => script::run(&mut debugger, Path::new("-"))?,
    }
    Ok(Outcome::Right)
}

fn advice(obstacle: Obstacle) -> &'static str {
    match obstacle {
        Obstacle::StepLimit => " (--max-steps)",
        Obstacle::NoHalt => "; --max-steps raises the limit",
        Obstacle::NotSpliced => ", as under --splice",
        Obstacle::NoWorkload => "; `halfword debug --workload NAME` opens one",
        _ => "",
    }
}
