//! Reading and writing program files.

use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use halfword_pdp10::files::{self, Packing};
use halfword_pdp10::{Addr, Program};

use crate::{assembly, heaps, input, output, spelling};

/// `--packing`, for a command to flatten into its own arguments.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct PackingArg {
    /// How a .sav or .exe holds words in bytes. Without this, an input's packing is detected, and
    /// an output's is data8
    #[arg(long, value_parser = packing_parser())]
    pub packing: Option<Packing>,
}

fn packing_parser() -> impl TypedValueParser<Value = Packing> {
    let packings = || Packing::ALL.iter().copied();
    PossibleValuesParser::new(packings().map(Packing::name))
        .try_map(move |name| packings().find(|known| known.name() == name).ok_or("no such packing"))
}

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Source,
    Rom,
    Sav,
    Exe,
    Sim,
}

impl Format {
    fn named_by(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "mac" => Some(Format::Source),
            "rom" => Some(Format::Rom),
            "sav" => Some(Format::Sav),
            "exe" => Some(Format::Exe),
            "sim" | "simh" => Some(Format::Sim),
            _ => None,
        }
    }

    fn of_content(bytes: &[u8], packing: Option<Packing>) -> Result<Format> {
        let Ok(text) = text_of(bytes) else { return Ok(Format::Sav) };
        let is_plain = |character: char| !character.is_control() || character.is_whitespace();
        Ok(if files::is_rom(&text) {
            Format::Rom
        } else if text.is_empty() || !text.chars().all(is_plain) {
            Format::Sav
        } else if has_end_statement(&text) {
            Format::Source
        } else if files::is_sim(&text) {
            Format::Sim
        } else if heaps::is_heap(&text) {
            bail!("it is a heap, not a program; `halfword boot` collects it")
        } else {
            // A tiny .sav can pass for text.
            files::read_image(bytes, packing)
                .context("this text is not a ROM, a deposit script or a source with an END")?;
            Format::Sav
        })
    }
}

fn text_of(bytes: &[u8]) -> Result<String> {
    let mut text = input::decode(bytes)?;
    text.truncate(text.trim_end_matches(input::END_OF_FILE).len());
    Ok(text)
}

fn has_end_statement(text: &str) -> bool {
    let mut operators = text.lines().filter_map(|line| {
        let statement = line.split(';').next()?;
        statement.rsplit(':').next()?.split_whitespace().next()
    });
    operators.any(|operator| operator.eq_ignore_ascii_case("END"))
}

/// Whether the extension of `path` is a program's.
pub fn is_named_as_one(path: &Path) -> bool {
    Format::named_by(path).is_some()
}

/// Reads a program in the format that its extension names, or else its content shows.
pub fn read(path: &Path, packing: Option<Packing>) -> Result<Program> {
    parse(path, &input::read_bytes(path)?, packing)
}

/// As [`read`], with the `bytes` that have been read from `path`.
pub fn parse(path: &Path, bytes: &[u8], packing: Option<Packing>) -> Result<Program> {
    let cannot_load = || format!("cannot load {}", input::name_of(path));
    let text = || text_of(bytes).with_context(cannot_load);
    let format = match Format::named_by(path) {
        Some(format) => format,
        None => Format::of_content(bytes, packing).with_context(cannot_load)?,
    };
    let program = match format {
        Format::Source => return Ok(assembly::assemble_text(path, text()?)?.program),
        Format::Rom => files::read_rom(&text()?),
        Format::Sim => files::read_sim(&text()?),
        Format::Sav | Format::Exe => files::read_image(bytes, packing),
    };
    let advise = |error| match error {
        files::Error::Ambiguous(..) => anyhow!("{error}; choose one with --packing"),
        _ => error.into(),
    };
    program.map_err(advise).with_context(cannot_load)
}

/// Writes a program in the format that the extension names. `-`, or any other name without an
/// extension, gets a .rom, or a .sav if `packing` is given.
pub fn write(path: &Path, program: &Program, packing: Option<Packing>) -> Result<()> {
    let unnamed = if packing.is_some() { Format::Sav } else { Format::Rom };
    let format = if path.extension().is_some() { Format::named_by(path) } else { Some(unnamed) };
    let name = path.display();
    let bytes = match format {
        Some(Format::Sav) => files::write_sav(program, packing.unwrap_or_default()),
        Some(Format::Exe) => files::write_exe(program, packing.unwrap_or_default()),
        Some(Format::Rom | Format::Sim) if packing.is_some() => {
            bail!("cannot write {name}: it is text, and --packing is for a .sav or .exe")
        }
        Some(Format::Rom) => files::write_rom(program).into(),
        Some(Format::Sim) => files::write_sim(program).into(),
        Some(Format::Source) | None => {
            bail!("cannot write {name}: a program's name must end in .rom, .sav, .exe or .sim")
        }
    };
    output::write_file(path, &bytes)
}

/// An address as a user types it: octal, `SYMBOL` or `SYMBOL+N`.
pub fn locate(program: &Program, text: &str) -> Result<Addr> {
    let term = |term: &str| {
        if term.is_empty() || term.starts_with(|first: char| first.is_ascii_digit()) {
            return files::parse_addr(term).map_err(anyhow::Error::msg);
        }
        let value = program.symbol(term).ok_or_else(|| unknown_symbol(program, term))?;
        Ok(Addr::new(value.right()))
    };
    text.split('+').try_fold(Addr::new(0), |sum, text| Ok(sum + term(text.trim())?.get()))
}

fn unknown_symbol(program: &Program, name: &str) -> anyhow::Error {
    let symbols = program.symbols.iter().map(|symbol| symbol.name.as_str());
    match spelling::nearest(&name.to_ascii_uppercase(), symbols) {
        Some(known) => anyhow!("the program has no symbol {name}; did you mean {known}?"),
        None => anyhow!("the program has no symbol {name}"),
    }
}

/// `ADDR` or `FIRST-LAST` from the command line, whose symbols wait for a program.
#[derive(Clone)]
pub struct Span(String);

impl From<String> for Span {
    fn from(text: String) -> Span {
        Span(text)
    }
}

impl Span {
    /// The addresses that it stands for in `program`.
    pub fn resolve(&self, program: &Program) -> Result<RangeInclusive<Addr>> {
        let (first, last) = self.0.split_once('-').unwrap_or((&self.0, &self.0));
        let (first, last) = (locate(program, first)?, locate(program, last)?);
        ensure!(first <= last, "the range {first}-{last} runs backwards");
        Ok(first..=last)
    }
}
