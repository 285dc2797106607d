//! The debugger, kept at the picture's step and with the margin's breakpoints.

use std::collections::BTreeSet;

use halfword::debugger::{Debugger, Error, Target};
use halfword::pdp10::{Addr, Program};
use halfword::text::count;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::run::{Run, quick_limit};
use crate::session::Subject;

/// A command line, and how the page stood when it was typed.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Command {
    line: String,
    step: u64,
    /// Where the picture ends, if there is one.
    last_step: Option<u64>,
    breakpoints: Vec<Line>,
}

#[derive(Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Line {
    file: String,
    line: usize,
}

pub struct Console {
    debugger: Debugger,
    program: Program,
    /// Whether `set` has made this another run than the picture's.
    is_changed: bool,
}

impl Console {
    /// The console in `slot`, which is made if there is none. If `run` gave up, so does it, and
    /// as soon, or a command that looks ahead would take as long as Run does.
    pub fn open<'a>(
        slot: &'a mut Option<Console>,
        Subject { project, heap, rom }: Subject,
        run: Option<&Run>,
    ) -> Result<&'a mut Console, String> {
        if let Some(console) = slot {
            return Ok(console);
        }
        let mut options = project.heap.options();
        if run.is_some_and(Run::gave_up) {
            options = options.with_step_limit(quick_limit(heap));
        }
        let target = Target::collection(heap.clone(), rom.clone(), &options);
        let target = target.map_err(|refusal| format!("The heap is refused: {refusal}"))?;
        let debugger = Debugger::new(target).hiding_mends(project.exercise.is_some());
        let program = rom.program().clone();
        Ok(slot.insert(Console { debugger, program, is_changed: false }))
    }

    /// The command's output, and the step and the breakpoints after it.
    pub fn obey(&mut self, command: &Command) -> Value {
        let output = self.execute(command);
        let lines = self.debugger.numbered_breakpoints().filter_map(|(_, addr)| self.line_of(addr));
        json!({
            "hasFailed": output.is_err(),
            "text": output.unwrap_or_else(|error| format!("error: {error}")),
            "step": self.step(),
            "breakpoints": BTreeSet::from_iter(lines),
            "repetition": self.debugger.repetition(),
        })
    }

    /// The start of `line` that stays, and the words that may follow it.
    pub fn complete(&self, line: &str) -> Value {
        let (start, words) = self.debugger.complete(line);
        json!({ "kept": line[..start], "words": words })
    }

    fn execute(&mut self, command: &Command) -> Result<String, Error> {
        if self.step() != command.step {
            self.debugger.execute(&format!("goto {}", command.step))?;
        }
        self.set_breakpoints(&command.breakpoints)?;
        let mut output = self.debugger.execute(&command.line)?;
        let name = command.line.split_whitespace().next().unwrap_or_default().to_lowercase();
        if matches!(&*name, "se" | "set") {
            self.is_changed = true;
            output += "The picture still shows the run without this change. Run undoes it.\n";
        }
        if let Some(last) = command.last_step.filter(|&it| it < self.step() && !self.is_changed) {
            output += &format!("This run is shown only up to step {}, so:\n", count(last));
            output += &self.debugger.execute(&format!("goto {last}"))?;
        }
        Ok(output)
    }

    /// A breakpoint that is on one of `lines` already stays, with any condition that it has.
    fn set_breakpoints(&mut self, lines: &[Line]) -> Result<(), Error> {
        let addresses = BTreeSet::from_iter(lines.iter().filter_map(|line| self.address_of(line)));
        let wanted = BTreeSet::from_iter(addresses.iter().filter_map(|&addr| self.line_of(addr)));
        let mut present = BTreeSet::new();
        for (number, addr) in Vec::from_iter(self.debugger.numbered_breakpoints()) {
            match self.line_of(addr) {
                Some(line) if !wanted.contains(&line) => {
                    self.debugger.execute(&format!("delete {number}"))?;
                }
                line => present.extend(line),
            }
        }
        for addr in addresses {
            if self.line_of(addr).is_some_and(|line| !present.contains(&line)) {
                self.debugger.execute(&format!("break {addr}"))?;
            }
        }
        Ok(())
    }

    fn step(&self) -> u64 {
        self.debugger.machine().counters().instructions
    }

    fn line_of(&self, addr: Addr) -> Option<Line> {
        self.program.source_at(addr).map(|(file, line, _)| Line { file: file.to_owned(), line })
    }

    /// The first instruction on that line or after it.
    fn address_of(&self, Line { file, line }: &Line) -> Option<Addr> {
        let file = self.program.sources.iter().position(|source| source.name == *file)?;
        let later = self.program.lines.iter().filter(|(_, at)| at.file == file && at.line >= *line);
        later.map(|(&addr, at)| (at.line, addr)).min().map(|(_, addr)| addr)
    }
}
