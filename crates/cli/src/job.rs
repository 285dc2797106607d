//! What the commands that run a guest under the monitor share.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use halfword::pdp10::cpu::{Machine, Stop};
use halfword::pdp10::disasm::Symbols;
use halfword::pdp10::{Addr, StepLimit};
use halfword::tops10::{Clock, Folders, Pause};

use crate::console::Ending;
use crate::destination::{self, claims};
use crate::output::{self, Outcome};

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
    /// The work folder, in which the guest may change none of the command's own inputs.
    pub fn folders(&self) -> Result<Folders> {
        let folders = Folders::new(existing_folder(&self.work)?).protecting(claims::is_input);
        Ok(folders.saving_with(destination::write_for_guest))
    }

    pub fn clock(&self) -> Clock {
        if self.zero_clock { Clock::Zero } else { Clock::Ka10 }
    }
}

pub fn existing_folder(path: &Path) -> Result<&Path> {
    path.read_dir().with_context(|| format!("cannot read the folder {}", path.display()))?;
    Ok(path)
}

/// How a run ended, for a report.
pub struct End {
    /// The JSON `stop`.
    pub key: &'static str,
    pub message: String,
    /// After a fault, the instruction at fault. Otherwise the next.
    pub pc: Addr,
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
    pub fn show_fault(&self, program: &halfword::pdp10::Program, machine: &Machine) {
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
