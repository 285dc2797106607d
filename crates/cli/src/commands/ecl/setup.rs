//! Booting the real ECL, for `ecl` and `debug`.

use anyhow::{Context, Result, ensure};
use halfword::host::Options;
use halfword::lab::ecl::Spliced;
use halfword::pdp10::cpu::Machine;
use halfword::tops10::System;
use halfword::tops10::ecl::{Ecl, Image};

use crate::collectors;
use crate::destination::claims;
use crate::job::JobArgs;

/// What is changed in ECL's memory. Its file is never changed.
#[derive(clap::Args)]
pub struct SetupArgs {
    /// Have ECL call our collector, or that of --collector, in place of its own compactor
    #[arg(long)]
    pub splice: bool,

    /// Do not mend the bug with which ECL frees live data in very deep structures
    #[arg(long)]
    show_mark_bug: bool,

    /// Do not mend the bug with which ECL's compactor changes the word after a path's block
    #[arg(long)]
    show_path_bug: bool,
}

impl SetupArgs {
    pub fn is_given(&self) -> bool {
        self.splice || self.show_mark_bug || self.show_path_bug
    }

    pub fn boot(&self, image: &Image, job: &JobArgs) -> Result<(Ecl, Machine)> {
        claims::claim_input(&image.path)?;
        let (mut ecl, mut machine) = Ecl::boot_in(image, job.folders()?);
        ecl.monitor().set_clock(job.clock());
        if self.show_mark_bug {
            ecl.show_mark_bug();
        }
        if self.splice {
            ensure_known(image, "--splice knows")?;
        }
        if self.show_path_bug {
            ensure_known(image, "--show-path-bug knows")?;
            Ecl::show_path_bug(&mut machine);
        }
        Ok((ecl, machine))
    }
}

pub fn splice(ecl: Ecl, machine: &mut Machine, name: &str, options: &Options) -> Result<Spliced> {
    let (adapter, rom) = (halfword::splice::adapter()?, collectors::rom(name)?);
    Spliced::new(ecl, machine, &adapter, rom, options)
        .with_context(|| format!("{name} does not suit ECL"))
}

pub fn ensure_known(image: &Image, who_knows: &str) -> Result<()> {
    ensure!(
        image.is_known(),
        "{who_knows} where the compactor and its tables lie in only one ecl.exe, and {} is \
         another\n  its SHA-256 is {}\n  the known one's {}",
        image.path.display(),
        image.sha256,
        Image::KNOWN_SHA256,
    );
    Ok(())
}
