//! `halfword cpu-test`.

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use halfword::lab::vectors::{self, Difference, Failure};
use serde::Serialize;

use crate::input;
use crate::output::{self, BAD, GOOD, Outcome, STRONG};

/// Check the processor against single-instruction test vectors
///
/// Each line of a file is a JSON object: `name`, the `pc`, `flags` and `mem` before one
/// instruction, and `after`, with the new `pc` and `flags`, every changed word in `mem`, and
/// `pdlov` if the stack overflows. Numbers are octal text. Every vector is run twice: at full
/// speed, and under an observer.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  halfword cpu-test tests/fixtures/cpu/ka10.jsonl.gz
  halfword cpu-test --json mine.jsonl more.jsonl.gz")]
pub struct Args {
    /// Files of vectors, plain or gzipped; `-` is standard input
    #[arg(required = true, value_name = "VECTORS")]
    files: Vec<PathBuf>,
    /// How many failures to explain
    #[arg(long, value_name = "N", default_value_t = 20)]
    max_failures: usize,
    /// Print the counts and the failures as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Default, Serialize)]
struct Report {
    passed: usize,
    failed: usize,
    failures: Vec<Failure>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut report = Report::default();
    for path in &args.files {
        let (passed, failures) = vectors::run(&input::name_of(path), &input::read_bytes(path)?)?;
        failures.iter().for_each(|failure| output::notice(&failure.name));
        report.passed += passed;
        report.failed += failures.len();
        report.failures.extend(failures);
        report.failures.truncate(args.max_failures);
    }
    if args.json {
        output::print_json(&report)?;
    } else {
        output::print(describe(&report)?)?;
    }
    Ok(if report.failed == 0 { Outcome::Right } else { Outcome::Wrong })
}

fn describe(report: &Report) -> Result<String> {
    let mut text = String::new();
    for Failure { name, file, line, instruction, before, differences, .. } in &report.failures {
        writeln!(
            text,
            "{BAD}failed{BAD:#} {STRONG}{name}{STRONG:#} ({file}:{line}): {instruction}"
        )?;
        writeln!(text, "  before: {before}")?;
        for Difference { what, expected, found, .. } in differences {
            writeln!(text, "  {what}: expected {expected}, found {found}")?;
        }
        writeln!(text)?;
    }
    let unexplained = report.failed - report.failures.len();
    if unexplained > 0 {
        writeln!(text, "{unexplained} not shown; --max-failures shows more")?;
    }
    let style = if report.failed == 0 { GOOD } else { BAD };
    writeln!(text, "{style}{} passed, {} failed{style:#}", report.passed, report.failed)?;
    Ok(text)
}
