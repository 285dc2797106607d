mod trial;
mod vector;

use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use halfword_pdp10::{Addr, disasm};
use serde::Serialize;

use crate::output::{BAD, GOOD, STRONG};
use crate::{Outcome, input, output};
use trial::Difference;
use vector::Vector;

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

#[derive(Serialize)]
struct Failure {
    name: String,
    file: String,
    line: usize,
    instruction: String,
    #[serde(skip)]
    before: String,
    differences: Vec<Difference>,
}

pub fn run(args: Args) -> Result<Outcome> {
    let mut report = Report::default();
    for path in &args.files {
        let vectors = vector::read(path)?;
        for (vector, differences) in vectors.iter().zip(trial::run_all(&vectors)) {
            if differences.is_empty() {
                report.passed += 1;
                continue;
            }
            report.failed += 1;
            if report.failures.len() < args.max_failures {
                report.failures.push(Failure::new(input::name_of(path), vector, differences));
            }
        }
    }
    if args.json {
        output::print_json(&report)?;
    } else {
        output::print(describe(&report)?)?;
    }
    Ok(if report.failed == 0 { Outcome::Right } else { Outcome::Wrong })
}

impl Failure {
    fn new(file: String, vector: &Vector, differences: Vec<Difference>) -> Failure {
        let word = |(addr, word): (&Addr, _)| format!("\n    {addr}/ {word}");
        let words: String = vector.before.words.iter().map(word).collect();
        Failure {
            name: vector.name.clone(),
            file,
            line: vector.line,
            instruction: disasm::instruction(vector.before.word(vector.before.pc)),
            before: format!("pc {}, flags {}{words}", vector.before.pc, vector.before.flags),
            differences,
        }
    }
}

fn describe(report: &Report) -> Result<String> {
    let mut text = String::new();
    for Failure { name, file, line, instruction, before, differences } in &report.failures {
        writeln!(
            text,
            "{BAD}failed{BAD:#} {STRONG}{name}{STRONG:#} ({file}:{line}): {instruction}"
        )?;
        writeln!(text, "  before: {before}")?;
        for Difference { what, expected, found } in differences {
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
