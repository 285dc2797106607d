//! `halfword freebie`.

mod ecl;
mod failure;
mod options;
mod paper;
mod plots;
mod rows;
mod runs;
mod text;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use halfword_host::workload::Workload;

use self::options::Options;
use self::plots::Measure;
use self::rows::Row;
use crate::{Outcome, assembly, output, programs};

/// The built-in workloads, each of which is `asm/workloads/NAME.mac`.
const BUILT_IN: [&str; 2] = ["compiler", "table"];

/// Repeat Conrad's experiment: run a program at several FREEBIE counts, and fit his model
///
/// The FREEBIE count is how much new core the allocator gives out between one collection and the
/// next. Every collection of every run is checked. Sizes are in K words, and times are estimated
/// KA10 seconds.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword freebie                            The compiler, at 32K down to 1K
  halfword freebie table --plot table.svg     The table generator, with a plot
  halfword freebie --compare                  Three policies, with and without compaction
  halfword freebie mine.mac --counts 8,2      Your own workload
  halfword freebie --paper                    Fit the model to the paper's own table
  halfword freebie --ecl ecl program.ecl      The same sweep on the real ECL")]
pub struct Args {
    /// compiler, table or your own .mac file; with --ecl, an ECL program [default: compiler]
    #[arg(value_name = "WORKLOAD")]
    program: Option<String>,
    /// The FREEBIE counts, in K words [default: 32,16,8,4,2,1; with --compare, 4]
    #[arg(long, value_name = "K,...", value_delimiter = ',', value_parser = options::kilowords)]
    counts: Vec<u32>,
    /// Stop a run after this many instructions [default: 2000000000; with --ecl, ten times that]
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Fit the model to the table in the paper, and run nothing
    #[arg(long, conflicts_with_all = ["program", "counts", "max_steps", "ecl", "Options"])]
    paper: bool,
    /// Print the rows as JSON
    #[arg(long)]
    json: bool,
    /// Print the rows as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// Draw a column against the count
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The column to draw
    #[arg(long, value_name = "COLUMN", default_value = "size-time", requires = "plot")]
    plot_of: Measure,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    real_ecl: ecl::EclArgs,
}

/// What an experiment found.
struct Findings {
    rows: Vec<Row>,
    /// The report for people.
    text: String,
    /// Why it is not right, if it is not.
    failure: Option<String>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let plot_to_stdout = args.plot.as_deref().is_some_and(output::is_standard_stream);
    ensure!(
        !(plot_to_stdout && (args.json || args.csv)),
        "`--plot -` cannot share standard output with `--json` or `--csv`"
    );
    let findings = if args.paper {
        paper::fit()
    } else if let Some(folder) = &args.real_ecl.ecl {
        ecl::sweep(folder, &args)?
    } else {
        runs::experiment(&args)?
    };

    if args.json {
        output::print_json(&findings.rows)?;
    } else if args.csv {
        output::print(rows::csv(&findings.rows)?)?;
    } else if plot_to_stdout {
        output::note(findings.text.trim_end());
    } else {
        output::print(&findings.text)?;
    }
    if let Some(failure) = findings.failure {
        output::error(failure);
        return Ok(Outcome::Wrong);
    }
    if let Some(path) = &args.plot {
        output::write_file(path, plots::draw(&findings.rows, args.plot_of).as_bytes())?;
    }
    Ok(Outcome::Right)
}

impl Args {
    /// The counts that were asked for, each once and the largest first, or else `default`.
    fn counts_or(&self, default: &[u32]) -> Vec<u32> {
        let mut counts =
            if self.counts.is_empty() { default.to_vec() } else { self.counts.clone() };
        counts.sort_unstable_by(|one, other| other.cmp(one));
        counts.dedup();
        counts
    }
}

/// A built-in workload, or one from a file. A file's name has a dot or a slash in it, or is `-`.
pub fn workload(name: &str) -> Result<Workload> {
    let program = if BUILT_IN.contains(&name) {
        assembly::assemble_built_in(&format!("workloads/{name}.mac"))?.program
    } else if name == "-" {
        assembly::assemble(&[name.into()])?.program
    } else if name.contains(['.', '/', std::path::MAIN_SEPARATOR]) {
        programs::read(Path::new(name), None)?
    } else {
        bail!("there is no workload `{name}`; choose {} or a .mac file", BUILT_IN.join(", "));
    };
    Workload::new(program).with_context(|| format!("{name} cannot be a workload"))
}
