//! `halfword race`.

mod text;

use std::path::PathBuf;

use anyhow::{Result, anyhow, ensure};
use clap::value_parser;
use halfword::heap::{Profile, Recipe};
use halfword::heaps::{BUILT_IN_PAGES, BUILT_IN_SEED};
use halfword::lab::ErrorKind;
use halfword::lab::race::{self, Cost, Parameter, Row, Runner, Sweep, describe_recipe};

use crate::choice::one_of;
use crate::collectors::{self, GrainArg, LimitArg};
use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::{heaps, progress};

/// Run the compactors on one heap, and compare what they cost
///
/// Every figure is measured from the run, and every run is judged as `boot` judges it. A collector
/// that cannot take the heap says why, and that is no failure. One heap does not show that a
/// collector is right: `halfword test` tries thousands.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A marked heap or an object heap [default: a uniform one]
    #[arg(conflicts_with = "UniformArgs")]
    heap: Option<PathBuf>,
    /// Race only these: built-in names or your own .mac or .rom files, with commas between [default: the classic compactors]
    #[arg(long = "collector", value_name = "NAME|FILE")]
    collectors: Vec<String>,
    /// Race every built-in collector, with the baselines and the variants, and any that are named
    #[arg(long)]
    all: bool,
    /// Count page faults, as if only this many pages could be in core at once
    #[arg(long, value_name = "PAGES", value_parser = value_parser!(u32).range(1..))]
    #[arg(required_if_eq("plot", "faults"))]
    resident: Option<u32>,
    #[command(flatten)]
    grain: GrainArg,
    #[command(flatten)]
    limit: LimitArg,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    /// Print the results as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    uniform: UniformArgs,
    #[command(flatten)]
    sweep: SweepArgs,
}

#[derive(clap::Args)]
#[command(next_help_heading = "The uniform heap, as for `gen`")]
struct UniformArgs {
    /// Its pages of 512 words, from 1 to 440
    #[arg(long, value_name = "N", default_value_t = BUILT_IN_PAGES)]
    #[arg(value_parser = value_parser!(u32).range(1..=i64::from(Recipe::MAX_PAGES)))]
    pages: u32,
    /// Words in each object, with its header
    #[arg(long, value_name = "WORDS", default_value_t = usual_recipe().object_words)]
    #[arg(value_parser = value_parser!(u32).range(2..=512))]
    size: u32,
    /// The share of objects that are live
    #[arg(long, value_name = "PERCENT", default_value_t = usual_recipe().live_percent)]
    #[arg(value_parser = value_parser!(u32).range(0..=100))]
    live: u32,
    /// The share of fields that are pointers; one always is
    #[arg(long, value_name = "PERCENT", default_value_t = usual_recipe().pointer_percent)]
    #[arg(value_parser = value_parser!(u32).range(0..=100))]
    pointers: u32,
    /// Make every pointer go to a higher address, as morris-one-sweep needs
    #[arg(long)]
    upward: bool,
    /// The seed of its random choices
    #[arg(long, value_name = "S", default_value_t = BUILT_IN_SEED)]
    seed: u64,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Sweeps")]
struct SweepArgs {
    /// Race at several values of one parameter, and draw a plot
    #[arg(long, value_name = "PARAMETER", value_parser = one_of(Parameter::ALL, Parameter::name))]
    sweep: Option<Parameter>,
    /// The values to try, such as 10,50,90
    #[arg(long, value_name = "N,N", value_delimiter = ',', requires = "sweep")]
    values: Vec<u32>,
    /// The cost to plot. Marking is included if the collectors' markers differ
    #[arg(long, value_name = "COST", default_value = "time", requires = "sweep")]
    #[arg(value_parser = one_of(Cost::ALL, Cost::name))]
    plot: Cost,
    /// Make both axes linear
    #[arg(long, requires = "sweep")]
    linear: bool,
    /// The plot to write [default: race-PARAMETER.svg]
    #[arg(short, long, value_name = "PLOT.svg", requires = "sweep")]
    #[arg(value_parser = destination::file())]
    output: Option<Destination>,
}

const EXAMPLES: &str = "\
Examples:
  halfword race                                       The classic compactors, on a uniform heap
  halfword race --all                                 With mark-sweep, cheney and the variants
  halfword race --size 2 --live 90 --csv
  halfword race my.heap --collector ecl --collector mine.mac
  halfword race --sweep live -o live.svg              Plot time against the live share
  halfword race --sweep pages --values 5,50,200 --plot instructions";

fn usual_recipe() -> Recipe {
    Recipe::new(Profile::Uniform, BUILT_IN_PAGES, BUILT_IN_SEED)
}

impl UniformArgs {
    fn recipe(&self) -> Recipe {
        let mut recipe = Recipe::new(Profile::Uniform, self.pages, self.seed);
        recipe.object_words = self.size;
        recipe.live_percent = self.live;
        recipe.pointer_percent = self.pointers;
        recipe.is_upward = self.upward;
        recipe
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let (runners, recipe) =
        (runners(&args.collectors, args.all, args.resident)?, args.uniform.recipe());
    let options = args.limit.apply(args.grain.options());
    let given = args.heap.as_deref().map(|path| heaps::read(Some(path))).transpose()?;
    let SweepArgs { sweep: varied, values, plot: cost, linear, output: file } = args.sweep;
    let heap_name = match args.heap.as_deref() {
        Some(path) => heaps::name(Some(path)),
        None => describe_recipe(&recipe, varied),
    };

    let (rows, report) = match varied {
        None => {
            let heap = given.map_or_else(|| race::uniform_heap(&recipe), Ok)?;
            let rows = progress::showing(|bar| race::race(&runners, &heap, &options, bar));
            let report = text::race(&heap_name, &heap, &rows);
            (rows, report)
        }
        Some(varied) => {
            let with_flags = |error: halfword::lab::Error| match error.kind() {
                ErrorKind::BadValue => anyhow!("--values: {error}"),
                ErrorKind::HeapUnused => anyhow!(
                    "`--sweep {}` makes its own heaps; with a HEAP, only `grain` can vary",
                    varied.name()
                ),
                _ => error.into(),
            };
            let sweep = Sweep::new(varied, &values).map_err(with_flags)?;
            let usual = format!("race-{}.svg", varied.name());
            let file = file.map_or_else(|| Destination::check(usual.as_ref()), Ok)?;
            let takes_stdout = file.is_standard_output() && !(args.json || args.csv);
            let clash = "`-o -` cannot share standard output with `--json` or `--csv`";
            ensure!(!(file.is_dash() && (args.json || args.csv)), clash);
            let rows = progress::showing(|bar| {
                sweep.run(&runners, given.as_ref(), &recipe, &options, bar)
            })
            .map_err(with_flags)?;
            file.write(sweep.plot(&heap_name, &rows, cost, linear))?;
            if takes_stdout {
                return Ok(explain_failures(&rows));
            }
            output::note(format_args!("wrote {file}"));
            let report = text::sweep(&heap_name, &sweep, cost, &rows);
            (rows, report)
        }
    };
    match (args.json, args.csv) {
        (true, _) => output::print_json(&rows)?,
        (_, true) => output::print(race::to_csv(&rows))?,
        _ => output::print(report)?,
    }
    Ok(explain_failures(&rows))
}

fn runners(chosen: &[String], all: bool, resident: Option<u32>) -> Result<Vec<Runner>> {
    let mut names = collectors::names(chosen);
    if all {
        names.retain(|name| halfword::collectors::reference(name).is_err());
        names.splice(..0, halfword::collectors::names().map(|name| name as &str));
    } else if names.is_empty() {
        names = Vec::from_iter(halfword::collectors::classic_names());
    }
    names
        .into_iter()
        .map(|name| Ok(Runner::new(name, collectors::rom(name)?).with_resident(resident)))
        .collect()
}

fn explain_failures(rows: &[Row]) -> Outcome {
    let mut outcome = Outcome::Right;
    for row in rows.iter().filter(|row| row.has_failed()) {
        output::error(format_args!(
            "{}: {}",
            text::title(row),
            row.reason.as_deref().unwrap_or("")
        ));
        if row.out_of_steps {
            output::note("  --max-steps raises the limit");
        }
        outcome = Outcome::Wrong;
    }
    outcome
}
