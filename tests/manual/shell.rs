//! Runs a page's commands as its reader would, in a scratch folder that looks like the repository.

use std::cell::OnceCell;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, PipeReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::{files_in, folder_for, repository};

/// The debugger is told to echo this after each answer.
const END_OF_ANSWER: &str = "end of answer";

pub struct Shell {
    debugger: Option<Process>,
    folder: OnceCell<TempDir>,
    ecl: Option<PathBuf>,
}

impl Shell {
    pub fn new(at_hand: &[&str]) -> Shell {
        let ecl = folder_for("ecl").filter(|_| at_hand.contains(&"ecl"));
        Shell { debugger: None, folder: OnceCell::new(), ecl }
    }

    /// The scratch folder. It is made when it is first wanted, as many pages run nothing.
    pub fn folder(&self) -> &Path {
        let make = || {
            let scratch = TempDir::new().unwrap();
            for name in ["asm", "examples", "tests/fixtures/cpu"] {
                copy_folder(&repository().join(name), &scratch.path().join(name));
            }
            if let Some(ecl) = &self.ecl {
                copy_folder(ecl, &scratch.path().join("harvard-ecl/extracted/ecl"));
            }
            fs::create_dir_all(scratch.path().join("docs/images")).unwrap();
            scratch
        };
        self.folder.get_or_init(make).path()
    }

    /// Where the commands have drawn their plots, if any has run.
    pub fn images(&self) -> Option<PathBuf> {
        Some(self.folder.get()?.path().join("docs/images"))
    }

    /// What a command prints. A debugger stays open until the next command.
    pub fn run(&mut self, line: &str, should_fail: bool) -> Result<String> {
        self.debugger = None;
        let process = Process::start(self.folder(), line)?;
        if line.starts_with("halfword debug") {
            self.debugger.insert(process).answer()
        } else {
            process.finish(should_fail)
        }
    }

    pub fn ask_debugger(&mut self, command: &str) -> Result<String> {
        let debugger = self.debugger.as_mut().context("no `$ halfword debug` comes before this")?;
        debugger.type_line(command)?;
        debugger.answer()
    }
}

/// What a command that must succeed prints.
pub fn output_of(folder: &Path, line: &str) -> Result<String> {
    Process::start(folder, line)?.finish(false)
}

fn copy_folder(from: &Path, to: &Path) {
    for file in files_in(from) {
        fs::create_dir_all(to.join(&file).parent().unwrap()).unwrap();
        fs::copy(from.join(&file), to.join(&file)).unwrap();
    }
}

struct Process {
    line: String,
    child: Child,
    /// Standard output and standard error together, as on a terminal.
    output: BufReader<PipeReader>,
}

impl Process {
    /// Takes `[echo 'TEXT' |] halfword WORDS [< FILE] [> /dev/null]`, and no other shell syntax.
    fn start(folder: &Path, line: &str) -> Result<Process> {
        let echo = line.strip_prefix("echo '").and_then(|rest| rest.split_once("' | "));
        let mut words = echo.map_or(line, |(_, rest)| rest).split_whitespace();
        ensure!(words.next() == Some("halfword"), "only `halfword` can be run, not `{line}`");

        let (output, writer) = io::pipe()?;
        let mut command = Command::new(env!("CARGO_BIN_EXE_halfword"));
        command.current_dir(folder).env("NO_COLOR", "1");
        command.stdin(Stdio::piped()).stdout(writer.try_clone()?).stderr(writer);
        while let Some(word) = words.next() {
            match word {
                "<" => command.stdin(File::open(folder.join(words.next().unwrap_or_default()))?),
                ">" if words.next() == Some("/dev/null") => command.stdout(Stdio::null()),
                ">" | "|" | "&&" => bail!("there is no shell for the `{word}` in `{line}`"),
                _ => command.arg(word),
            };
        }
        let (line, child) = (line.to_owned(), command.spawn()?);
        let mut process = Process { line, child, output: BufReader::new(output) };
        if let Some((text, _)) = echo {
            process.type_line(text)?;
        }
        Ok(process)
    }

    fn type_line(&mut self, text: &str) -> Result<()> {
        Ok(writeln!(self.child.stdin.as_ref().context("its input is a file")?, "{text}")?)
    }

    fn answer(&mut self) -> Result<String> {
        // If the debugger has gone, its last words say more than the broken pipe does.
        self.type_line(&format!("echo {END_OF_ANSWER}")).ok();
        let mut answer = String::new();
        while self.output.read_line(&mut answer)? > 0 {
            if let Some(whole) = answer.strip_suffix(&format!("{END_OF_ANSWER}\n")) {
                return Ok(whole.to_owned());
            }
        }
        bail!("`{}` failed:\n{answer}", self.line)
    }

    fn finish(mut self, should_fail: bool) -> Result<String> {
        self.child.stdin = None;
        let output = io::read_to_string(&mut self.output)?;
        match (self.child.wait()?.code(), should_fail) {
            (Some(0), false) | (Some(1 | 2), true) => Ok(output),
            (Some(0), true) => bail!("`{}` should fail:\n{output}", self.line),
            _ => bail!("`{}` failed:\n{output}", self.line),
        }
    }
}

impl Drop for Process {
    /// Waiting closes the input, and that ends a debugger.
    fn drop(&mut self) {
        self.child.wait().ok();
    }
}
