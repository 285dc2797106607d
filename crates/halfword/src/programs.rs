//! Program files of every format, as bytes.

use std::path::{Path, PathBuf};

use halfword_macro10::Diagnostics;
use halfword_pdp10::files::{self, Packing};
use halfword_pdp10::{Addr, Program};

use crate::assembly::{ReadFile, assemble_files};
use crate::{Error, heaps};

#[derive(Clone, Copy, PartialEq)]
enum Format {
    Source,
    Rom,
    Sav,
    Exe,
    /// A .sav that goes with a high segment.
    Low,
    High,
    Sim,
}

impl Format {
    fn named_by(path: &Path) -> Option<Format> {
        match without_generation(path).extension()?.to_ascii_lowercase().to_str()? {
            "mac" => Some(Format::Source),
            "rom" => Some(Format::Rom),
            "sav" => Some(Format::Sav),
            "exe" => Some(Format::Exe),
            "low" => Some(Format::Low),
            "shr" | "hgh" => Some(Format::High),
            "sim" | "simh" => Some(Format::Sim),
            _ => None,
        }
    }

    fn of_content(bytes: &[u8], packing: Option<Packing>) -> Result<Format, Error> {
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
            return Err(Error::IsHeap);
        } else {
            // A tiny .sav can pass for text.
            let what = "this text is not a ROM, a deposit script or a source with an END";
            files::read_image(bytes, packing)
                .map_err(|cause| Error::Other(format!("{what}: {cause}")))?;
            Format::Sav
        })
    }
}

/// Archives of TOPS-20 disks have names such as `pip.exe.3`.
fn without_generation(path: &Path) -> PathBuf {
    let generation = path.extension().and_then(|it| it.to_str()?.parse::<u32>().ok());
    if generation.is_some() { path.with_extension("") } else { path.to_owned() }
}

fn text_of(bytes: &[u8]) -> Result<String, Error> {
    let mut text = halfword_text::decode(bytes)?;
    text.truncate(text.trim_end_matches(halfword_text::END_OF_FILE).len());
    Ok(text)
}

/// Whether `text` has the END with which a source ends.
pub fn has_end_statement(text: &str) -> bool {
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

/// The program in the `bytes` of the file `name`, and the assembler's warnings if it is a source.
///
/// Its format is the one that the extension names, or else that the content shows. `read` finds
/// the files that a source inserts.
pub fn parse(
    name: &Path,
    bytes: &[u8],
    packing: Option<Packing>,
    read: ReadFile,
) -> Result<(Program, Option<Diagnostics>), Error> {
    let format = Format::named_by(name).map_or_else(|| Format::of_content(bytes, packing), Ok)?;
    let program = match format {
        Format::Source => {
            let assembly = assemble_files([(name.to_owned(), text_of(bytes)?)], read)?;
            return Ok((assembly.program, Some(assembly.warnings)));
        }
        Format::Rom => files::read_rom(&text_of(bytes)?),
        Format::Sim => files::read_sim(&text_of(bytes)?),
        Format::Sav | Format::Exe | Format::Low => files::read_image(bytes, packing),
        Format::High => files::read_high_segment(bytes, packing),
    };
    Ok((program?, None))
}

/// Where the rest of the program may be, if `name` is a .low or a high segment: the likeliest first.
/// [`files::join_segments`] joins the two.
pub fn other_segment_names(name: &Path) -> Vec<PathBuf> {
    let extensions: &[&str] = match Format::named_by(name) {
        Some(Format::Low) => &["shr", "SHR", "hgh", "HGH"],
        Some(Format::High) => &["low", "LOW"],
        _ => &[],
    };
    extensions.iter().map(|extension| without_generation(name).with_extension(extension)).collect()
}

/// `program` in the format that the extension of `name` names. A name without one gets a .rom, or
/// a .sav if `packing` is given.
pub fn encode(name: &Path, program: &Program, packing: Option<Packing>) -> Result<Vec<u8>, Error> {
    let unnamed = if packing.is_some() { Format::Sav } else { Format::Rom };
    let format = if name.extension().is_some() { Format::named_by(name) } else { Some(unnamed) };
    match format {
        Some(Format::Sav) => Ok(files::write_sav(program, packing.unwrap_or_default())),
        Some(Format::Exe) => Ok(files::write_exe(program, packing.unwrap_or_default())),
        Some(Format::Rom | Format::Sim) if packing.is_some() => Err(Error::PackedText),
        Some(Format::Rom) => Ok(files::write_rom(program).into()),
        Some(Format::Sim) => Ok(files::write_sim(program).into()),
        Some(Format::Source | Format::Low | Format::High) | None => {
            Err(Error::Other("a program's name must end in .rom, .sav, .exe or .sim".into()))
        }
    }
}

/// An address as a user types it: octal, `SYMBOL` or `SYMBOL+N`.
pub fn locate(program: &Program, text: &str) -> Result<Addr, Error> {
    let term = |term: &str| {
        if term.is_empty() || term.starts_with(|first: char| first.is_ascii_digit()) {
            return files::parse_addr(term).map_err(|cause| Error::Other(cause.to_string()));
        }
        let value = program.symbol(term).ok_or_else(|| unknown_symbol(program, term))?;
        Ok(Addr::new(value.right()))
    };
    text.split('+').try_fold(Addr::new(0), |sum, text| Ok(sum + term(text.trim())?.get()))
}

fn unknown_symbol(program: &Program, name: &str) -> Error {
    let symbols = program.symbols.iter().map(|symbol| symbol.name.as_str());
    Error::Other(match halfword_text::nearest(name, symbols, 2) {
        Some(known) => format!("the program has no symbol {name}; did you mean {known}?"),
        None => format!("the program has no symbol {name}"),
    })
}
