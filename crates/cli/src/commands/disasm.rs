//! `halfword disasm`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::pdp10::disasm::{self, Symbols};
use halfword::pdp10::{Addr, Program, Word, files};

use crate::destination::{self, Destination};
use crate::output::Outcome;
use crate::programs::{self, PackingArg, Span};

/// List a program as MACRO-10 source that assembles to the same words
///
/// The comment on each line has the address and the word in octal. Symbols come from a .rom or a
/// .mac, or from DDT's table in a .sav or .exe.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A .rom, .sav, .exe, .sim or .mac file, or - for standard input
    #[arg(required_unless_present = "word")]
    program: Option<PathBuf>,

    /// List only these addresses: ADDR or FIRST-LAST, each octal, SYMBOL or SYMBOL+N
    #[arg(long, value_name = "RANGE", requires = "program")]
    range: Option<Span>,

    /// Disassemble this octal word instead, with PROGRAM's symbols if one is given
    #[arg(long, value_parser = files::parse_word, conflicts_with = "range")]
    word: Vec<Word>,

    /// Print numbers, not symbols
    #[arg(long)]
    plain: bool,

    /// Write the listing to this file
    #[arg(short, long, value_name = "FILE", default_value = "-", hide_default_value = true)]
    #[arg(value_parser = destination::file())]
    output: Destination,

    #[command(flatten)]
    packing: PackingArg,
}

const EXAMPLES: &str = "\
Examples:
  halfword disasm hello.sav
  halfword disasm ecl.exe.3 --range CGC-CGC+25
  halfword disasm --word 200057,,777777";

pub fn run(args: Args) -> Result<Outcome> {
    let program = match &args.program {
        Some(path) => programs::read(path, args.packing.packing)?,
        None => Program::default(),
    };
    let symbols = if args.plain { Symbols::default() } else { Symbols::new(&program) };
    let text = if !args.word.is_empty() {
        args.word.iter().map(|&word| symbols.instruction(word) + "\n").collect()
    } else if let Some(span) = &args.range {
        let range = span.resolve(&program).context("--range")?;
        let (first, last) = (range.start(), range.end());
        let has_words = program.words.range(range.clone()).next().is_some();
        ensure!(has_words, "the program has no word from {first} to {last}");
        disasm::listing(&program, &symbols, range)
    } else {
        disasm::listing(&program, &symbols, Addr::new(0)..=Addr::new(0o777777))
    };
    args.output.write(text)?;
    Ok(Outcome::Right)
}
