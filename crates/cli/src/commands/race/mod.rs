//! `halfword race`.

mod row;
mod sweep;
mod text;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::value_parser;
use halfword_heap::{Heap, Profile, Recipe};
use halfword_host::{Options, Rom};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use self::row::Row;
use self::sweep::SweepArgs;
use crate::collectors::{self, GrainArg};
use crate::heaps::{self, BUILT_IN_PAGES, BUILT_IN_SEED};
use crate::{Outcome, output};

/// Run eight compactors on one heap, and compare what they cost
///
/// Every figure is measured from the run, and every run is judged as `boot` judges it. A collector
/// that cannot take the heap says why, and that is no failure.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A marked heap or an object heap [default: a uniform one, which all eight take]
    #[arg(conflicts_with = "UniformArgs")]
    heap: Option<PathBuf>,
    /// Race only these: built-in names or your own .mac or .rom files, with commas between [default: all eight]
    #[arg(long = "collector", value_name = "NAME|FILE")]
    collectors: Vec<String>,
    #[command(flatten)]
    grain: GrainArg,
    /// Give up on a collector after this many instructions
    #[arg(long, value_name = "N", default_value_t = Options::default().max_steps)]
    max_steps: u64,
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
    /// The seed of its random choices
    #[arg(long, value_name = "S", default_value_t = BUILT_IN_SEED)]
    seed: u64,
}

const EXAMPLES: &str = "\
Examples:
  halfword race                                       All eight, on a uniform heap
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
        recipe
    }
}

/// A collector in the race.
struct Runner {
    name: String,
    rom: Rom,
}

/// What the runners are given.
struct Course {
    heap: Heap,
    options: Options,
}

pub fn run(args: Args) -> Result<Outcome> {
    let (runners, recipe) = (runners(&args.collectors)?, args.uniform.recipe());
    let mut options = args.grain.options();
    options.max_steps = args.max_steps;
    let given = args.heap.as_deref().map(|path| heaps::read(Some(path))).transpose()?;
    let heap_name = args.heap.as_deref().map(|path| heaps::name(Some(path)));

    let (rows, report) = match args.sweep.checked(given.is_some())? {
        None => {
            let heap = given.map_or_else(|| generated(&recipe), Ok)?;
            let heap_name = heap_name.unwrap_or_else(|| text::recipe(&recipe, None));
            let course = [Course { heap, options }];
            let rows = race(&runners, &course);
            let report = text::race(&heap_name, &course[0].heap, &rows);
            (rows, report)
        }
        Some(sweep) => {
            let takes_stdout = output::is_standard_stream(&sweep.output);
            let clash = "`-o -` cannot share standard output with `--json` or `--csv`";
            ensure!(!(takes_stdout && (args.json || args.csv)), clash);
            let mut rows = race(&runners, &sweep.courses(given.as_ref(), &recipe, &options)?);
            sweep.label(&mut rows);
            let heap_name = heap_name.unwrap_or_else(|| text::recipe(&recipe, Some(sweep.varied)));
            output::write_file(
                &sweep.output,
                sweep.plot(&heap_name, &rows).to_string().as_bytes(),
            )?;
            if takes_stdout {
                return Ok(explain_failures(&rows));
            }
            output::note(format_args!("wrote {}", sweep.output.display()));
            let report = text::sweep(&heap_name, &sweep, &rows);
            (rows, report)
        }
    };
    match (args.json, args.csv) {
        (true, _) => output::print_json(&rows)?,
        (_, true) => output::print(row::to_csv(&rows)?)?,
        _ => output::print(report)?,
    }
    Ok(explain_failures(&rows))
}

fn runners(chosen: &[String]) -> Result<Vec<Runner>> {
    let built_in = halfword_reference::collectors().map(|collector| collector.name());
    let names = if chosen.is_empty() { built_in.collect() } else { collectors::names(chosen) };
    let runner = |name| Ok(Runner { rom: collectors::rom(name)?, name: name.to_owned() });
    names.into_iter().map(runner).collect()
}

fn generated(recipe: &Recipe) -> Result<Heap> {
    Ok(halfword_heap::parse("the uniform heap", &halfword_heap::generate(recipe))?)
}

/// A row for each runner on the first course, then on the second, and so on.
fn race(runners: &[Runner], courses: &[Course]) -> Vec<Row> {
    let heats: Vec<(&Course, &Runner)> =
        courses.iter().flat_map(|course| runners.iter().map(move |one| (course, one))).collect();
    let style = ProgressStyle::with_template("{bar:40} {pos}/{len} collections, {elapsed}");
    let bar = ProgressBar::new(heats.len() as u64)
        .with_style(style.expect("the template is well formed"))
        .with_finish(ProgressFinish::AndClear);
    // One run can take a thousand times as long as another, so none waits in a batch.
    let runs = heats.par_iter().with_max_len(1).map(|(course, runner)| Row::run(runner, course));
    runs.inspect(|_| bar.inc(1)).collect()
}

fn explain_failures(rows: &[Row]) -> Outcome {
    let mut outcome = Outcome::Right;
    for row in rows.iter().filter(|row| row.has_failed()) {
        output::error(format_args!("{}: {}", row.title(), row.reason.as_deref().unwrap_or("")));
        outcome = Outcome::Wrong;
    }
    outcome
}
