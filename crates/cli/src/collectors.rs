//! Choosing a collector, and how it is to run.

use std::path::Path;

use anyhow::{Context, Result};
pub use halfword::collectors::DEFAULT;
use halfword::heap::Heap;
use halfword::heap::layout::DEFAULT_GRAIN;
use halfword::host::{Options, Report, Rom, Symptom};
use halfword::pdp10::PAGE_WORDS;

use crate::programs;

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

/// `--max-steps`, for a command to flatten into its own arguments.
#[derive(clap::Args, Clone, Copy)]
pub struct LimitArg {
    /// Give up after this many instructions [default: 1000000000, and more on a heap with very
    /// many holes]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
}

impl LimitArg {
    /// `options` with this limit, if one was given.
    pub fn apply(self, options: Options) -> Options {
        self.max_steps.into_iter().fold(options, Options::with_step_limit)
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

/// The ROM of a built-in collector, or of a file.
pub fn rom(name: &str) -> Result<Rom> {
    if !programs::names_a_file(name) {
        return Ok(halfword::collectors::rom(name)?);
    }
    let program = programs::read(Path::new(name), None)?;
    Rom::new(program).with_context(|| format!("{name} cannot be a collector"))
}

/// How hard to look for the lines that made a collection go wrong.
#[derive(clap::Args)]
pub struct BlameArg {
    /// Give only the verdict on a wrong run, and do not look for the guilty line
    #[arg(long)]
    no_blame: bool,
    /// Look for the guilty line N times as long; 1 is about two seconds at most
    #[arg(long, value_name = "N", default_value_t = 1, conflicts_with = "no_blame")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=1000))]
    blame_effort: u32,
}

impl BlameArg {
    pub fn apply(&self, report: &mut Report) {
        report.set_blame_effort(if self.no_blame { 0 } else { self.blame_effort });
    }
}

/// Why `report` is not a match: its [`verdict`], and then its [`blame`].
pub fn explain(report: &Report, heap: &Heap, rom: &Rom) -> Option<String> {
    let text = format!("{}\n{}", verdict(report, heap, rom)?, blame(report, heap, rom));
    Some(text.trim_end().to_owned())
}

/// What blame adds to the verdict, as whole lines. This is what takes time.
pub fn blame(report: &Report, heap: &Heap, rom: &Rom) -> String {
    let Some(explanation) = report.explanation(heap, rom) else { return String::new() };
    let halt = match &explanation.symptom {
        Symptom::EarlyHalt(when) => format!("\n  {when}"),
        _ => String::new(),
    };
    (halt + &explanation.findings()).lines().skip(1).map(|line| format!("{line}\n")).collect()
}

/// What the judges saw, if `report` is not a match, with the flag that may help.
pub fn verdict(report: &Report, heap: &Heap, rom: &Rom) -> Option<String> {
    let explanation = report.first_explanation(heap, rom)?;
    let advice = match explanation.symptom {
        Symptom::OutOfSteps { .. } => "; --max-steps raises the limit",
        _ => "",
    };
    Some(format!("{}{advice}{}", explanation.symptom, explanation.observations()))
}
