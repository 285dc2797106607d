//! Choosing a collector, and how it is to run.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use halfword_heap::layout::DEFAULT_GRAIN;
use halfword_host::{Options, Rom};
use halfword_pdp10::{PAGE_WORDS, files};
use halfword_reference::{Collector, collectors};

use crate::{library, programs, spelling};

/// The collector that runs unless another is named.
pub const DEFAULT: &str = "ecl";

/// `--collector`, for a command to flatten into its own arguments.
#[derive(clap::Args)]
pub struct CollectorArg {
    /// A built-in collector's name, or your own as a .mac or .rom file
    #[arg(long, value_name = "NAME|FILE", default_value = DEFAULT)]
    pub collector: String,
}

/// `--grain`, for a command to flatten into its own arguments.
#[derive(clap::Args, Clone, Copy)]
pub struct GrainArg {
    /// Words for each directory entry: a power of two up to 512, doubled until the directory
    /// fits in 4 pages
    #[arg(long, value_name = "WORDS", default_value_t = DEFAULT_GRAIN, value_parser = parse_grain)]
    pub grain: u32,
}

impl GrainArg {
    /// The default options with this grain.
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.grain = self.grain;
        options
    }
}

fn parse_grain(text: &str) -> Result<u32, &'static str> {
    let words =
        text.parse().ok().filter(|words: &u32| words.is_power_of_two() && *words <= PAGE_WORDS);
    words.ok_or("it must be one of 1, 2, 4, 8, 16, 32, 64, 128, 256 and 512")
}

/// The collectors of a repeated `--collector`. Commas separate names, unless the whole is a file's.
pub fn names(arguments: &[String]) -> Vec<&str> {
    let names = arguments.iter().flat_map(|argument| match Path::new(argument).is_file() {
        true => vec![argument.as_str()],
        false => argument.split(',').collect(),
    });
    names.collect()
}

/// The ROM of a built-in collector, or of a file. A file's name has a dot or a slash in it.
pub fn rom(name: &str) -> Result<Rom> {
    let program = if name.contains(['.', '/', std::path::MAIN_SEPARATOR]) || name == "-" {
        programs::read(Path::new(name), None)?
    } else {
        let text = library::rom(reference(name)?.name());
        files::read_rom(text.with_context(|| format!("roms/{name}.rom is not built in"))?)?
    };
    Rom::new(program).with_context(|| format!("{name} cannot be a collector"))
}

/// The Rust reference of a built-in collector.
pub fn reference(name: &str) -> Result<&'static Collector> {
    let wanted = name.to_lowercase();
    collectors().find(|collector| collector.name() == wanted).ok_or_else(|| {
        let names: Vec<&str> = collectors().map(Collector::name).collect();
        match spelling::nearest(&wanted, names.iter().copied()) {
            Some(nearest) => anyhow!("there is no collector `{name}`; did you mean `{nearest}`?"),
            None => anyhow!("there is no collector `{name}`; choose from {}", names.join(", ")),
        }
    })
}
