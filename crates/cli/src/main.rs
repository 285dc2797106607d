//! The `halfword` command.

mod choice;
mod collectors;
mod commands;
mod console;
mod destination;
mod heaps;
mod input;
mod job;
mod output;
mod programs;
mod progress;
mod signals;
mod table;

use std::process::ExitCode;
use std::{panic, thread};

use clap::{CommandFactory, Parser};

use crate::output::Outcome;

/// A PDP-10 that runs the compacting garbage collector of Harvard's ECL, and checks every word.
///
/// Addresses and words are octal; counts are decimal. Exit 0 means done and right; 1 a mismatch,
/// a guest fault or a step limit; 2 bad usage or bad input.
#[derive(Parser)]
#[command(name = "halfword", version, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: commands::Command,
}

const EXAMPLES: &str = "\
Examples:
  halfword boot                     Collect the built-in heap and check the result
  halfword help HRRZ                Explain a PDP-10 instruction
  halfword gen --pages 100 -o a.heap
  halfword boot a.heap -o after.heap";

/// What Linux and macOS give the main thread. Windows gives it 1 MB, which the assembler's deepest
/// nesting can pass.
const STACK_BYTES: usize = 8 << 20;

fn main() -> ExitCode {
    // On Unix only the main thread is sure to be told, by a signal, that the window is resized.
    if cfg!(unix) {
        return run();
    }
    let command = thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
    command.expect("a thread can be made").join().unwrap_or_else(|it| panic::resume_unwind(it))
}

fn run() -> ExitCode {
    std::env::args_os().for_each(|argument| output::notice(&argument.to_string_lossy()));
    progress::watch();
    let result = match Cli::try_parse() {
        Ok(cli) => cli.command.run(Cli::command),
        Err(error) => match instruction_help(&error) {
            Some(help) => output::print(help).map(|()| Outcome::Right),
            None => Err(refusal(error)),
        },
    };
    std::mem::forget(progress::pause());
    match result {
        Ok(Outcome::Right) => ExitCode::SUCCESS,
        Ok(Outcome::Wrong) => ExitCode::from(1),
        Err(error) => {
            match error.downcast_ref::<output::Rendered>() {
                Some(text) => output::note(text),
                None => output::error(format_args!("{error:#}")),
            }
            ExitCode::from(2)
        }
    }
}

/// The refusal of an output's place. Help, and any other fault of usage, is clap's to print,
/// unless it might quote a control character.
fn refusal(error: clap::Error) -> anyhow::Error {
    let mut arguments = std::env::args_os();
    let has_control = arguments.any(|it| it.to_string_lossy().contains(char::is_control));
    if error.kind() != clap::error::ErrorKind::Io && !(has_control && error.use_stderr()) {
        error.exit();
    }
    anyhow::anyhow!("{}", error.to_string().trim_start_matches("error: "))
}

/// The answer to `halfword help HRRZ`, which clap takes for an unknown command.
fn instruction_help(error: &clap::Error) -> Option<halfword::primer::Explanation> {
    let arguments: Vec<_> = std::env::args_os().collect();
    let [_, command, topic] = &arguments[..] else { return None };
    let is_wanted = command == "help" && error.kind() == clap::error::ErrorKind::InvalidSubcommand;
    halfword::primer::explain(topic.to_str().filter(|_| is_wanted)?)
}
