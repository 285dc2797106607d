//! `halfword freebie`.

mod ecl;
mod options;
mod text;

use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use halfword::lab::freebie::{self, Explanation, Limit, Measure, Policy};
use halfword::lab::{Error, ErrorKind};

use self::options::Options;
use crate::choice::one_of;
use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::{programs, progress};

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
    /// Draw a column against the count, or with --compare against compaction
    #[arg(long, value_name = "FILE.svg")]
    #[arg(value_parser = destination::file())]
    plot: Option<Destination>,
    /// The column to draw
    #[arg(long, value_name = "COLUMN", default_value = "size-time", requires = "plot")]
    #[arg(value_parser = one_of(Measure::ALL, Measure::name))]
    plot_of: Measure,
    #[command(flatten)]
    options: Options,
    #[command(flatten)]
    real_ecl: ecl::EclArgs,
}

pub fn run(args: Args) -> Result<Outcome> {
    let plot_to_stdout = args.plot.as_ref().is_some_and(Destination::is_standard_output);
    ensure!(
        !(args.plot.as_ref().is_some_and(Destination::is_dash) && (args.json || args.csv)),
        "`--plot -` cannot share standard output with `--json` or `--csv`"
    );
    let mut experiment = args.options.experiment();
    (experiment.counts, experiment.max_steps) = (args.counts, args.max_steps);
    let has_counts = experiment.policy != Policy::Empty;
    ensure!(has_counts || args.plot.is_none(), "`--policy empty` has no count to --plot against");
    let name = args.program.as_deref().unwrap_or(halfword::workloads::DEFAULT);
    let (text, rows, explanation) = if args.paper {
        let cases = freebie::fit_paper();
        (text::paper(&cases), cases.concat(), None)
    } else if let Some(folder) = &args.real_ecl.ecl {
        let findings = args.real_ecl.sweep(folder, Path::new(name), &experiment)?;
        (text::on_ecl(&findings.rows), findings.rows, findings.explanation)
    } else {
        let workload = programs::workload(name)?;
        let findings =
            progress::showing(|bar| experiment.run(name, &workload, bar)).map_err(with_flags)?;
        (text::experiment(name, &findings), findings.rows, findings.explanation)
    };

    if args.json {
        output::print_json(&rows)?;
    } else if args.csv {
        output::print(freebie::to_csv(&rows))?;
    } else if plot_to_stdout {
        output::note(text.trim_end());
    } else {
        output::print(&text)?;
    }
    if let Some(mut explanation) = explanation {
        explanation.cause += advice(&explanation, args.real_ecl.ecl.is_some());
        output::error(explanation);
        return Ok(Outcome::Wrong);
    }
    if let Some(file) = &args.plot {
        file.write(freebie::plot(&rows, args.plot_of))?;
    }
    Ok(Outcome::Right)
}

/// The library's refusal, in terms of the flags that led to it.
fn with_flags(error: Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::MinimumUnused => anyhow!("--min-free needs `--policy minfree` or `--compare`"),
        ErrorKind::UnknownSpace => anyhow!("--min-free: {error}"),
        ErrorKind::RoundsUnused => anyhow!("--rounds: {error}"),
        ErrorKind::CountsUnused => anyhow!("`--policy empty` has no count to set with --counts"),
        ErrorKind::SeveralCounts => {
            anyhow!("--compare runs at one count, but --counts gives several")
        }
        _ => error.into(),
    }
}

/// The flag that would let a run go further.
fn advice(explanation: &Explanation, is_ecl: bool) -> &'static str {
    match explanation.limit {
        Some(Limit::Steps) if is_ecl => "; --max-steps raises it",
        Some(Limit::Steps) => "; --max-steps raises the limit",
        Some(Limit::Collections) => "; --max-collections raises the limit",
        _ => "",
    }
}
