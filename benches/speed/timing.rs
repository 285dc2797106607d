//! Running and timing whole processes.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::OnceLock;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use crate::examples::{self, Example};

/// Every time is the median of this many runs.
pub const ROUNDS: usize = 7;

pub const HALFWORD: &str = env!("CARGO_BIN_EXE_halfword");

/// A folder for the processes to work in, and what the sections share.
pub struct Bench {
    folder: TempDir,
    examples: OnceLock<Vec<Example>>,
}

/// A process that ended well.
pub struct Timed {
    pub seconds: f64,
    pub stdout: String,
}

impl Timed {
    pub fn json(&self) -> Result<Value> {
        Ok(serde_json::from_str(&self.stdout)?)
    }
}

impl Bench {
    pub fn new() -> Result<Bench> {
        Ok(Bench { folder: TempDir::new()?, examples: OnceLock::new() })
    }

    /// The runs of `examples/ecl`, which are made once. There are none without `ECL_DIR`.
    pub fn examples(&self) -> Result<Option<&[Example]>> {
        if let (None, Some(ecl)) = (self.examples.get(), path_in("ECL_DIR")?) {
            let examples = examples::run_all(&ecl)?;
            self.examples.get_or_init(|| examples);
        }
        Ok(self.examples.get().map(Vec::as_slice))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        command
    }

    /// Runs `halfword` with these space-separated arguments.
    pub fn halfword(&self, arguments: &str) -> Result<Timed> {
        time(self.command(HALFWORD).args(arguments.split(' ')))
    }

    /// The median seconds of [`Bench::halfword`].
    pub fn median_seconds(&self, arguments: &str) -> Result<f64> {
        let runs = (0..ROUNDS).map(|_| Ok(self.halfword(arguments)?.seconds));
        Ok(median(runs.collect::<Result<_>>()?))
    }

    /// Runs `program` under GNU time, and gives its figures for `format`, such as `%U %S`.
    pub fn usage(&self, format: &str, program: &Command) -> Result<Vec<f64>> {
        let report = tempfile::NamedTempFile::new()?;
        let mut command = self.command("time");
        command.args(["-f", format, "-o"]).arg(report.path());
        command.current_dir(program.get_current_dir().unwrap_or(self.folder.path()));
        time(command.arg(program.get_program()).args(program.get_args()))?;
        fs::read_to_string(report)?.split_whitespace().map(|figure| Ok(figure.parse()?)).collect()
    }

    /// The most memory that a command takes, in MB.
    pub fn peak(&self, program: impl AsRef<OsStr>, arguments: &str) -> String {
        let kilobytes = self.usage("%M", self.command(program).args(arguments.split(' ')));
        kilobytes.map_or("needs GNU time".to_owned(), |it| format!("{:.0}", it[0] / 1024.0))
    }
}

pub fn time(command: &mut Command) -> Result<Timed> {
    let start = Instant::now();
    let output = command.output().with_context(|| format!("cannot run {command:?}"))?;
    let seconds = start.elapsed().as_secs_f64();
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(Timed { seconds, stdout: String::from_utf8_lossy(&output.stdout).into_owned() })
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A count in a JSON report.
pub fn count(report: &Value, key: &str) -> Result<u64> {
    report[key].as_u64().with_context(|| format!("the report has no `{key}`"))
}

/// The file or folder that an environment variable names.
pub fn path_in(variable: &str) -> Result<Option<PathBuf>> {
    let canonical = |folder| Path::new(&folder).canonicalize().context(variable.to_owned());
    std::env::var_os(variable).map(canonical).transpose()
}

/// The files of `folder` with this extension and no other, by name.
pub fn files_in(folder: &Path, extension: &str) -> Result<Vec<(String, PathBuf)>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if let Some((stem, _)) = name.split_once('.').filter(|(_, rest)| *rest == extension) {
            files.push((stem.to_owned(), path.clone()));
        }
    }
    files.sort();
    Ok(files)
}
