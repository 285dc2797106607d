//! A guest's terminal: standard input and output, with line editing when a person is typing.

mod keyboard;

use std::io::{self, BufRead, ErrorKind, IsTerminal, Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Context, Result};
use halfword::pdp10::StepLimit;
use halfword::pdp10::cpu::{Machine, Stop};
use halfword::tops10::{Pause, System};

use self::keyboard::{Keyboard, Typed};
use crate::{input, output, progress};

/// The instructions that run at a time: a few milliseconds, so output and Ctrl-C are prompt.
const SLICE: u64 = 1 << 20;

/// Printed text is shown at once when this much is waiting. A report keeps no more than this.
const MAX_TEXT_BYTES: usize = 16 << 20;

/// A longer line of a script is given to the guest in pieces.
const MAX_LINE_BYTES: u64 = 1 << 20;

/// Why a guest is not running any more.
pub enum Ending {
    /// It wants input, and there is no more.
    EndOfInput,
    /// The user stopped it.
    Interrupted,
    /// It prints on and on to a reader that has gone.
    OutputClosed,
    /// Any other pause, the step limit included.
    Paused(Pause),
}

pub struct Console {
    keyboard: Option<Keyboard>,
    control_c: Arc<AtomicBool>,
    /// Everything printed, if it is to be reported instead of shown.
    kept: Option<Vec<u8>>,
    /// What is printed after the last line end, which is the guest's prompt.
    open_line: Vec<u8>,
    has_printed: bool,
    bytes_unread: usize,
    /// Whether Ctrl-C has been passed to the guest, which has not asked for input since.
    is_reentering: bool,
}

impl Console {
    /// With `keep_output`, nothing is shown, and [`Console::kept_output`] has it.
    pub fn new(keep_output: bool) -> Result<Console> {
        let keyboard = io::stdin().is_terminal().then(Keyboard::new).transpose()?;
        let control_c = Arc::default();
        if keyboard.is_some() {
            crate::signals::on_control_c(Arc::clone(&control_c))?;
        }
        Ok(Console {
            keyboard,
            control_c,
            kept: keep_output.then(Vec::new),
            open_line: Vec::new(),
            has_printed: false,
            bytes_unread: 0,
            is_reentering: false,
        })
    }

    pub fn is_interactive(&self) -> bool {
        self.keyboard.is_some()
    }

    pub fn has_printed(&self) -> bool {
        self.has_printed
    }

    pub fn kept_output(&self) -> String {
        String::from_utf8_lossy(self.kept.as_deref().unwrap_or_default()).into_owned()
    }

    /// Makes room on a screen for a message of the host's, without touching standard output.
    pub fn end_line(&mut self) {
        let shares_screen =
            self.kept.is_none() && io::stdout().is_terminal() && io::stderr().is_terminal();
        if !std::mem::take(&mut self.open_line).is_empty() && shares_screen {
            output::note("");
        }
    }

    /// Runs until the guest ends, meets a breakpoint, or has done `max_steps` since it was loaded.
    pub fn run(
        &mut self,
        system: &mut impl System,
        machine: &mut Machine,
        max_steps: u64,
    ) -> Result<Ending> {
        // A guest that meets a breakpoint in every slice must hear Ctrl-C too.
        if let Some(ending) = self.attend_to_host(system, machine) {
            return Ok(ending);
        }
        let limit = StepLimit::new(max_steps);
        loop {
            let steps_left = limit.allowance(machine.counters());
            let mut shown = Ok(());
            let mut pending = Vec::new();
            let pause = system.run(machine, steps_left.min(SLICE), None, &mut |_, effect| {
                pending.extend(&effect.printed);
                if pending.len() > MAX_TEXT_BYTES && shown.is_ok() {
                    shown = self.show(&std::mem::take(&mut pending));
                }
            });
            shown.and_then(|()| self.show(&pending)).context("cannot write to standard output")?;
            let ending = match pause {
                Pause::NeedsInput => self.feed(system)?,
                Pause::Machine(Stop::OutOfSteps) if limit.allowance(machine.counters()) > 0 => {
                    self.attend_to_host(system, machine)
                }
                _ => Some(Ending::Paused(pause)),
            };
            if let Some(ending) = ending {
                return Ok(ending);
            }
        }
    }

    fn show(&mut self, text: &[u8]) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        self.has_printed = true;
        let last_line = text.rsplit(|byte| b"\r\n".contains(byte)).next().unwrap_or_default();
        if last_line.len() < text.len() || self.open_line.len() > MAX_TEXT_BYTES {
            self.open_line.clear();
        }
        self.open_line.extend(last_line);
        if let Some(kept) = &mut self.kept {
            kept.extend(text.iter().take(MAX_TEXT_BYTES - kept.len()));
            return Ok(());
        }
        let mut stdout = io::stdout().lock();
        let pause = stdout.is_terminal().then(progress::pause);
        pause
            .iter()
            .filter(|_| !self.open_line.is_empty())
            .for_each(progress::Pause::leave_line_open);
        match stdout.write_all(text).and_then(|()| stdout.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => self.bytes_unread += text.len(),
            other => other?,
        }
        Ok(())
    }

    /// Ctrl-C goes to a guest that can be reentered. A second one before it listens ends the run.
    fn attend_to_host(
        &mut self,
        system: &mut impl System,
        machine: &mut Machine,
    ) -> Option<Ending> {
        progress::tell(machine.counters().instructions, "instructions");
        if self.bytes_unread > MAX_LINE_BYTES as usize {
            return Some(Ending::OutputClosed);
        }
        if !self.control_c.swap(false, Ordering::Relaxed) {
            return None;
        }
        self.open_line.extend(b"^C");
        self.end_line();
        if std::mem::replace(&mut self.is_reentering, true) {
            return Some(Ending::Interrupted);
        }
        let Some(effect) = system.monitor().reenter(machine) else {
            return Some(Ending::Interrupted);
        };
        effect.apply(machine);
        None
    }

    fn feed(&mut self, system: &mut impl System) -> Result<Option<Ending>> {
        let _pause = self.keyboard.is_some().then(progress::pause);
        let typed = match &mut self.keyboard {
            Some(keyboard) => {
                let prompt = std::mem::take(&mut self.open_line);
                let typed = keyboard.read(&String::from_utf8_lossy(&prompt))?;
                self.is_reentering = false;
                self.control_c.store(false, Ordering::Relaxed);
                typed
            }
            None => read_script().context("cannot read standard input")?,
        };
        Ok(match typed {
            Typed::Text(text) => {
                system.monitor().type_in(&text);
                None
            }
            Typed::End => Some(Ending::EndOfInput),
        })
    }
}

/// One line, so that a program at the other end of two pipes can hold a conversation.
fn read_script() -> Result<Typed> {
    let mut stdin = io::stdin().lock();
    let mut bytes = Vec::new();
    if halfword::text::is_utf16(stdin.fill_buf()?) {
        drop(stdin);
        bytes = input::read_bytes("-".as_ref())?;
    } else {
        stdin.take(MAX_LINE_BYTES).read_until(b'\n', &mut bytes)?;
    }
    Ok(if bytes.is_empty() { Typed::End } else { Typed::Text(halfword::text::decode(&bytes)?) })
}

/// Says which calls a guest that has ended made in vain, and which files it misread or left open.
pub fn warn_of_what_went_amiss(system: &mut impl System) {
    let calls = system.monitor().declined_calls().join(", ");
    if !calls.is_empty() {
        output::note(format_args!(
            "warning: the monitor lacks these calls, so they failed: {calls}"
        ));
    }
    for name in system.monitor().misread_files() {
        output::note(format_args!(
            "warning: {name} has bytes outside ASCII, which the program could not read as they are"
        ));
    }
    for name in system.monitor().unclosed_files() {
        output::note(format_args!("warning: {name} was never closed, so it is not saved"));
    }
}
