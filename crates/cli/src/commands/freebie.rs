//! `halfword freebie`.

mod collectors;
mod ecl;
pub(super) mod options;
mod text;

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Result, anyhow, ensure};
use halfword::lab::freebie::{self, Explanation, Limit, Measure, Policy, Row, Scene};
use halfword::lab::{Error, ErrorKind};
use halfword::text::counted;

use self::options::Options;
use super::test::{save_for_now, shell_word};
use crate::choice::one_of;
use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::{programs, progress};

/// Run a program that allocates: repeat Conrad's experiment, or compare collectors on it
///
/// The program runs at several FREEBIE counts, and unless collectors are named Conrad's model is
/// fitted. The count is how much new core the allocator gives out between one collection and the
/// next. Every collection of every run is checked. Sizes are in K words, and times are estimated
/// KA10 seconds.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword freebie                            The compiler, at 32K down to 1K
  halfword freebie table --plot table.svg     The table generator, with a plot
  halfword freebie --compare                  Three policies, with and without compaction
  halfword freebie mine.mac --counts 8,2      Your own workload
  halfword freebie trees --collector all      Every collector under one program
  halfword freebie trees --collector ecl,mine.mac --plot room.svg
  halfword freebie --paper                    Fit the model to the paper's own table
  halfword freebie --ecl ecl program.ecl      The same sweep on the real ECL")]
pub struct Args {
    /// compiler, table, trees or your own .mac file; with --ecl, an ECL program [default: compiler]
    #[arg(value_name = "WORKLOAD")]
    program: Option<String>,
    /// Compare these: built-in names, `all`, or your own .mac or .rom files, with commas between
    #[arg(long = "collector", value_name = "NAME|FILE", conflicts_with_all = ["paper", "ecl"])]
    collectors: Vec<String>,
    /// Run every policy, compacting always, every 4th time and never
    #[arg(long, conflicts_with_all = ["policy", "compact", "collectors", "paper", "ecl"])]
    compare: bool,
    /// Count page faults, as if only this many pages could be in core at once
    #[arg(long, value_name = "PAGES", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with_all = ["paper", "ecl"])]
    resident: Option<u32>,
    /// Write the heap that a collector gets wrong here [default: in the temporary folder]
    #[arg(short, long, value_name = "HEAP", requires = "collectors")]
    #[arg(value_parser = destination::file())]
    output: Option<Destination>,
    /// The FREEBIE counts, in K words [default: 32,16,8,4,2,1; with --collector, 16,8,4,2; with --compare, 4]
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
    /// Draw a plot
    #[arg(long, value_name = "FILE.svg")]
    #[arg(value_parser = destination::file())]
    plot: Option<Destination>,
    /// What to draw: a column against the count, or with --compare against compaction; time against
    /// `room`; or the `heap` over one run [default: size-time; with --collector, room]
    #[arg(long, value_name = "FIGURE", requires = "plot")]
    #[arg(value_parser = one_of(Measure::ALL, Measure::name))]
    plot_of: Option<Measure>,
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
    (experiment.compare, experiment.resident) = (args.compare, args.resident);
    let usual_plot = if args.collectors.is_empty() { Measure::SizeTime } else { Measure::Room };
    let plot_of = args.plot_of.unwrap_or(usual_plot);
    let has_run = !args.paper && args.real_ecl.ecl.is_none();
    ensure!(has_run || plot_of != Measure::Heap, "`--plot-of heap` is only for a workload");
    ensure!(
        !args.output.as_ref().is_some_and(Destination::is_standard_output),
        "`-o` cannot share standard output with the report"
    );
    let has_counts =
        experiment.policy != Policy::Empty || matches!(plot_of, Measure::Room | Measure::Heap);
    ensure!(has_counts || args.plot.is_none(), "`--policy empty` has no count to --plot against");
    let name = args.program.as_deref().unwrap_or(halfword::workloads::DEFAULT);
    let (text, rows, explanation) = if args.paper {
        let cases = freebie::fit_paper();
        (text::paper(&cases), cases.concat(), None)
    } else if let Some(folder) = &args.real_ecl.ecl {
        let findings = args.real_ecl.sweep(folder, Path::new(name), &experiment)?;
        (text::on_ecl(&findings.rows), findings.rows, findings.explanation)
    } else if !args.collectors.is_empty() {
        let workloads = programs::workloads(name, &collector_names(&args.collectors))?;
        let findings = progress::showing(|bar| experiment.run_collectors(name, &workloads, bar))
            .map_err(with_flags)?;
        (collectors::report(name, &findings), findings.rows, findings.explanation)
    } else {
        let workload = programs::workload(name)?;
        let findings =
            progress::showing(|bar| experiment.run(name, &workload, bar)).map_err(with_flags)?;
        (text::experiment(name, &findings), findings.rows, findings.explanation)
    };

    if args.json && !args.collectors.is_empty() {
        output::print_json(&collectors::json(&rows)?)?;
    } else if args.json {
        output::print_json(&rows)?;
    } else if args.csv {
        output::print(freebie::to_csv(&rows))?;
    } else if plot_to_stdout {
        output::note(text.trim_end());
    } else {
        output::print(&text)?;
    }
    if args.json || args.csv {
        collectors::untested(&rows).iter().for_each(output::note);
    }
    let outcome = if explanation.is_some() { Outcome::Wrong } else { Outcome::Right };
    if let Some(mut explanation) = explanation {
        explanation.cause += advice(&explanation, args.real_ecl.ecl.is_some());
        output::error(&explanation);
        if let Some(scene) = &explanation.scene {
            let steps = args.max_steps.map(|steps| format!(" --max-steps {steps}"));
            let flags = args.options.flags() + &steps.unwrap_or_default();
            offer_debugger(scene, name, &flags, args.output)?;
        }
    }
    if let Some(file) = &args.plot {
        write_plot(file, &rows, plot_of)?;
    }
    Ok(outcome)
}

fn write_plot(file: &Destination, rows: &[Row], measure: Measure) -> Result<()> {
    if rows.iter().all(|row| row.failed.is_some()) {
        output::note(format_args!("\nThere is no run to plot, so {file} is not written."));
        return Ok(());
    }
    file.write(freebie::plot(rows, measure))?;
    let failed = rows.iter().filter(|row| row.failed.is_some_and(|it| it != "refused")).count();
    if failed > 0 {
        let runs = counted(failed as u64, "run");
        output::note(format_args!("\nThe plot leaves out the {runs} that failed."));
    }
    Ok(())
}

fn collector_names(arguments: &[String]) -> Vec<&str> {
    let names = crate::collectors::names(arguments).into_iter().flat_map(|name| match name {
        "all" => halfword::collectors::names().map(|name| name as &str).collect(),
        _ => vec![name],
    });
    let mut seen = HashSet::new();
    names.filter(|&name| seen.insert(name)).collect()
}

/// Saves the heap of a collection that went wrong, and says how to debug it.
fn offer_debugger(
    scene: &Scene,
    workload: &str,
    flags: &str,
    file: Option<Destination>,
) -> Result<()> {
    let (workload, collector) = (shell_word(workload), shell_word(&scene.collector));
    let count = scene.variant.count.map(|count| format!(" --count {count}")).unwrap_or_default();
    output::note(format_args!(
        "\nThis goes to that collection. Then type `diverge`:\n\n    \
         halfword debug --workload {workload} --collector {collector}{count}{flags} --at {}\n",
        scene.step
    ));
    file.iter().try_for_each(|file| file.write(&scene.heap))?;
    if !scene.heap_shows_it {
        output::note("Its heap alone does not show the fault, which needs the rest of the run.");
        return Ok(());
    }
    match file.map_or_else(|| save_for_now(&scene.heap), Ok) {
        Ok(file) => output::note(format_args!(
            "Its heap alone shows the fault too:\n\n    halfword debug {} --collector {collector}",
            shell_word(&file.to_string())
        )),
        Err(error) => output::note(format_args!("{error:#}; save the heap with -o")),
    }
    Ok(())
}

/// The library's refusal, in terms of the flags that led to it.
pub(super) fn with_flags(error: Error) -> anyhow::Error {
    match error.kind() {
        ErrorKind::MinimumUnused => anyhow!("--min-free needs `--policy minfree` or `--compare`"),
        ErrorKind::UnknownSpace => anyhow!("--min-free: {error}"),
        ErrorKind::RoundsUnused => anyhow!("--rounds: {error}"),
        ErrorKind::CountsUnused => anyhow!("`--policy empty` has no count to set with --counts"),
        ErrorKind::SeveralCounts => {
            anyhow!("--compare runs at one count, but --counts gives several")
        }
        ErrorKind::CollectorUnused => {
            anyhow!(
                "`--compact never` leaves --collector nothing to do; try `--collector mark-sweep` alone"
            )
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
