//! `--ecl`: the sweep on the real ECL.

use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::{Context, Result, anyhow};
use halfword::lab::ErrorKind;
use halfword::lab::freebie::{Experiment, Findings};
use halfword::tops10::ecl::Image;
use tempfile::TempDir;

use crate::{input, progress, signals};

#[derive(clap::Args)]
#[command(next_help_heading = "The real ECL")]
pub struct EclArgs {
    /// Run an ECL program on the ecl.exe in this folder
    #[arg(long, value_name = "FOLDER", requires = "program", conflicts_with = "Options")]
    pub ecl: Option<PathBuf>,
    /// Give each run its own copy of the files in this folder
    #[arg(long, value_name = "FOLDER", requires = "ecl")]
    work: Option<PathBuf>,
    /// The model's N0: how many collections the program forces, as by RECLAIM
    #[arg(long, value_name = "N", default_value_t = 0, requires = "ecl")]
    forced: u64,
}

impl EclArgs {
    pub fn sweep(&self, folder: &Path, path: &Path, experiment: &Experiment) -> Result<Findings> {
        let (name, program) = (input::name_of(path), input::read_text(path)?);
        let image = Image::open(folder)?;
        let findings = signals::with_temporary_folder(|parent| {
            let work = || private_folder(parent, self.work.as_deref());
            progress::showing(|bar| {
                experiment.run_on_ecl(&image, (&name, &program), self.forced, work, bar)
            })
        })
        .context("cannot make a folder for ECL to work in")?;
        findings.map_err(|error| match error.kind() {
            ErrorKind::UnknownEcl => anyhow!(
                "--ecl knows where FREEPAGES lies in only one ecl.exe, and {} is another",
                image.path.display()
            ),
            _ => error.into(),
        })
    }
}

fn private_folder(parent: &Path, original: Option<&Path>) -> io::Result<TempDir> {
    let cannot = |what: &str, cause: io::Error| io::Error::other(format!("cannot {what}: {cause}"));
    let copy = TempDir::new_in(parent)
        .map_err(|cause| cannot("make a folder for ECL to work in", cause))?;
    if let Some(original) = original {
        let fill = || -> io::Result<()> {
            for entry in fs::read_dir(original)? {
                let entry = entry?;
                if entry.path().is_file() {
                    fs::copy(entry.path(), copy.path().join(entry.file_name()))?;
                }
            }
            Ok(())
        };
        fill()
            .map_err(|cause| cannot(&format!("copy the files of {}", original.display()), cause))?;
    }
    Ok(copy)
}
