//! `halfword test`.

mod text;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use anyhow::{Result, bail, ensure};
use halfword::heap::layout::DEFAULT_GRAIN;
use halfword::host::Options;
use halfword::lab::report;
use halfword::lab::test::{self, Settings};

use crate::collectors::{self, BlameArg, CollectorArg};
use crate::destination::{self, Destination};
use crate::output::{self, Outcome};
use crate::progress;

/// Without `--heaps` the search ends then, which leaves time to shrink and explain a failure.
const SEARCH_TIME: Duration = Duration::from_secs(7);

/// Test a collector on thousands of heaps, and shrink the first that it gets wrong
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword test --collector mine.mac                Is it right?
  halfword test --collector mine.mac -o small.heap  Keep the smallest heap that it fails on
  halfword test --heaps 1000000 --seed 2            Go on for longer, with other heaps")]
pub struct Args {
    #[command(flatten)]
    collector: CollectorArg,
    /// Judge this many heaps, however long it takes [default: 10,000, or as many as 7 s allow]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    heaps: Option<u64>,
    /// The seed of every random choice
    #[arg(long, value_name = "S", default_value_t = Settings::default().seed)]
    seed: u64,
    /// Write the smallest heap that fails here [default: in the temporary folder]
    #[arg(short, long, value_name = "SMALLEST")]
    #[arg(value_parser = destination::file())]
    output: Option<Destination>,
    #[command(flatten)]
    blame: BlameArg,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<Outcome> {
    let heap_to_stdout = args.output.as_ref().is_some_and(Destination::is_standard_output);
    let takes_stdout = args.output.as_ref().is_some_and(Destination::is_dash);
    ensure!(!(takes_stdout && args.json), "`-o -` and `--json` cannot share standard output");
    let collector = &args.collector.collector;
    let rom = collectors::rom(collector)?;
    let mut settings = Settings::default();
    (settings.heaps, settings.seed) = (args.heaps.unwrap_or(settings.heaps), args.seed);

    let deadline = args.heaps.is_none().then(|| Instant::now() + SEARCH_TIME);
    let mut findings = progress::showing(|watcher| {
        test::test(&rom, &settings, &|progress| {
            watcher(progress);
            // A slow start on a busy machine must not leave nothing judged.
            let is_late = progress.done > 0 && deadline.is_some_and(|it| Instant::now() > it);
            if is_late { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    });

    let mut command = None;
    if let Some(failure) = &mut findings.failure {
        args.blame.apply(&mut failure.report);
        args.output.iter().try_for_each(|file| file.write(&failure.text))?;
        let saved = args.output.filter(|file| !heap_to_stdout && file.path().is_file());
        match saved.map_or_else(|| save_for_now(&failure.text), Ok) {
            Ok(file) => command = Some(debug_command(&file, collector, &failure.options)),
            Err(error) => output::note(format_args!("{error:#}; save the heap with -o")),
        }
    }
    if args.json {
        let mut json = report::test_json(&findings, collector, args.seed, &rom);
        if findings.failure.is_some() {
            json["debug"] = command.into();
        }
        output::print_json(&json)?;
    } else {
        let show = |text: String| {
            if !heap_to_stdout {
                return output::print(text);
            }
            text.lines().for_each(output::note);
            Ok(())
        };
        show(text::report(&findings, collector, &rom))?;
        if let Some(failure) = &findings.failure {
            show(text::blame_and_advice(failure, &rom, command))?;
        }
    }
    if findings.counts.judged() == 0 {
        let why = findings.first_refusal.map(|it| format!("; it refused the first because {it}"));
        bail!("{collector} was judged on no heap{}", why.unwrap_or_default());
    }
    Ok(if findings.failure.is_some() { Outcome::Wrong } else { Outcome::Right })
}

/// The name follows from the heap, so that the same test prints the same command.
pub(super) fn save_for_now(heap: &str) -> Result<Destination> {
    let mut hasher = DefaultHasher::new();
    heap.hash(&mut hasher);
    let path = std::env::temp_dir().join(format!("halfword-{:08x}.heap", hasher.finish() as u32));
    ensure!(!path.is_symlink(), "{} is a link", path.display());
    let file = Destination::check(&path)?;
    file.write(heap)?;
    Ok(file)
}

fn debug_command(heap: &Destination, collector: &str, options: &Options) -> String {
    let (heap, collector) = (shell_word(&heap.to_string()), shell_word(collector));
    let mut command = format!("halfword debug {heap} --collector {collector}");
    if options.grain != DEFAULT_GRAIN {
        command += &format!(" --grain {}", options.grain);
    }
    if options.max_steps != Options::default().max_steps {
        command += &format!(" --max-steps {}", options.max_steps);
    }
    command
}

/// A file's name as a shell must be given it, and such that it is not taken for a flag.
pub(super) fn shell_word(name: &str) -> String {
    let name = if name.starts_with('-') { format!("./{name}") } else { name.to_owned() };
    let is_plain = name.chars().all(|it| it.is_alphanumeric() || "/._-+:,@".contains(it));
    match is_plain {
        true => name,
        // No Windows file has a double quote in its name.
        false if cfg!(windows) => format!("\"{name}\""),
        false => format!("'{}'", name.replace('\'', r"'\''")),
    }
}
