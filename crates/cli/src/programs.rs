//! Reading and writing program files.

use std::cell::Cell;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use halfword::Error;
use halfword::host::Rom;
use halfword::host::workload::Workload;
use halfword::macro10::{Assembly, Diagnostics};
use halfword::pdp10::files::{self, Packing};
use halfword::pdp10::{Addr, Program};
use halfword::programs::locate;
use halfword::tops10::Folders;

use crate::choice::one_of;
use crate::destination::Destination;
use crate::output::Rendered;
use crate::{collectors, input, output};

/// `--packing`, for a command to flatten into its own arguments.
#[derive(clap::Args, Clone, Copy, Default)]
pub struct PackingArg {
    /// How a .sav or .exe holds words in bytes. Without this, an input's packing is detected, and
    /// an output's is data8
    #[arg(long, value_parser = one_of(Packing::ALL, Packing::name))]
    pub packing: Option<Packing>,
}

/// Reads a program in the format that its extension names, or else its content shows. A .low
/// and a high segment bring each other.
pub fn read(path: &Path, packing: Option<Packing>) -> Result<Program> {
    parse(path, &input::read_bytes(path)?, packing)
}

/// As [`read`], with the `bytes` that have been read from `path`.
pub fn parse(path: &Path, bytes: &[u8], packing: Option<Packing>) -> Result<Program> {
    let program = parse_file(path, bytes, packing)?;
    let others = halfword::programs::other_segment_names(path);
    let is_high = program.high_segment.is_some();
    let Some(found) = others.iter().find_map(|other| Folders::find(other)) else {
        if let Some(other) =
            others.first().filter(|_| !is_high || files::needs_low_segment(&program))
        {
            let (path, other) = (path.display(), other.display());
            output::note(format_args!(
                "warning: {path} is half a program, and there is no {other}"
            ));
        }
        return Ok(program);
    };
    let other = parse_file(&found, &input::read_bytes(&found)?, packing)?;
    let (low, high) = if is_high { (other, program) } else { (program, other) };
    Ok(files::join_segments(low, high))
}

fn parse_file(path: &Path, bytes: &[u8], packing: Option<Packing>) -> Result<Program> {
    let name = input::name_of(path);
    let parsed = halfword::programs::parse(name.as_ref(), bytes, packing, &read_inserted);
    if parsed.is_err() {
        output::notice(&String::from_utf8_lossy(bytes));
    }
    let error = match parsed {
        Ok((program, warnings)) => {
            let sources = program.sources.iter();
            let texts = sources.flat_map(|source| source.lines.iter().chain([&source.name]));
            let names = program.symbols.iter().map(|symbol| &symbol.name);
            texts.chain(names).for_each(|text| output::notice(text));
            warnings.iter().for_each(warn);
            return Ok(program);
        }
        Err(Error::Assembly(errors)) => return Err(Rendered(errors.styled()).into()),
        Err(error @ Error::File(files::Error::Ambiguous(..))) => {
            anyhow!("{error}; `run`, `debug` and `disasm` let you choose one with --packing")
        }
        Err(error @ Error::IsHeap) => anyhow!("{error}; `halfword boot` collects it"),
        Err(error) => error.into(),
    };
    Err(error.context(format!("cannot load {name}")))
}

/// Assembles `paths` as one text. Warnings go to standard error.
pub fn assemble(paths: &[PathBuf]) -> Result<Assembly> {
    let open = |path: &PathBuf| Ok((input::name_of(path).into(), input::read_text(path)?));
    let files: Vec<(PathBuf, String)> = paths.iter().map(open).collect::<Result<_>>()?;
    let assembly = halfword::assembly::assemble_files(files, &read_inserted)
        .map_err(|errors| Rendered(errors.styled()))?;
    warn(&assembly.warnings);
    Ok(assembly)
}

fn read_inserted(path: &Path) -> Option<Result<String, String>> {
    // The leading `.` keeps a file called `-` from meaning standard input.
    let read = || input::read_text(&Path::new(".").join(path));
    path.is_file().then(|| read().map_err(|error| error.root_cause().to_string()))
}

fn warn(warnings: &Diagnostics) {
    if !warnings.is_empty() {
        output::note(warnings.styled());
    }
}

/// Whether `name` is a file's and not a built-in program's: it has a dot or a slash, or is `-`.
pub fn names_a_file(name: &str) -> bool {
    name.contains(['.', '/', std::path::MAIN_SEPARATOR]) || name == "-"
}

/// A built-in workload, or one from a file.
pub fn workload(name: &str) -> Result<Workload> {
    let program = match name {
        "-" => assemble(&[name.into()])?.program,
        _ if names_a_file(name) => read(Path::new(name), None)?,
        _ => return Ok(halfword::workloads::workload(name)?),
    };
    Workload::new(program).with_context(|| format!("{name} cannot be a workload"))
}

/// A workload with each of `collectors`. Conrad's is the one that is assembled with it.
pub fn workloads(name: &str, collectors: &[&str]) -> Result<Vec<(String, Workload)>> {
    let is_conrads = |collector: &str| collector.eq_ignore_ascii_case(collectors::DEFAULT);
    let roms =
        collectors.iter().map(|&it| (!is_conrads(it)).then(|| collectors::rom(it)).transpose());
    let roms = roms.collect::<Result<Vec<_>>>()?;
    let is_source =
        name == "-" || Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case("mac"));
    // Standard input can be read only once.
    let source = is_source.then(|| input::read_text(name.as_ref())).transpose()?;
    let has_warned = Cell::new(false);
    let from_source = |prelude: &str, text: &String| {
        let files = [
            ("prelude".into(), prelude.to_owned()),
            (input::name_of(name.as_ref()).into(), text.clone()),
        ];
        let assembly = halfword::assembly::assemble_files(files, &read_inserted)
            .map_err(|errors| Rendered(errors.styled()))?;
        if !has_warned.replace(true) {
            warn(&assembly.warnings);
        }
        anyhow::Ok(assembly.program)
    };
    let with = |rom: Option<Rom>| {
        let made = match (&source, rom) {
            (Some(text), None) => Workload::new(from_source("", text)?),
            (Some(text), Some(rom)) => {
                Workload::with_collector(from_source(Workload::PRELUDE, text)?, rom)
            }
            (None, None) => return workload(name),
            (None, Some(rom)) if names_a_file(name) => {
                Workload::with_collector(read(name.as_ref(), None)?, rom)
            }
            (None, Some(rom)) => return Ok(halfword::workloads::with_collector(name, rom)?),
        };
        made.with_context(|| format!("{name} cannot be a workload"))
    };
    collectors
        .iter()
        .zip(roms)
        .map(|(&collector, rom)| Ok((collector.to_owned(), with(rom)?)))
        .collect()
}

/// A program in the format that the extension of `file` names.
pub fn encode(file: &Destination, program: &Program, packing: Option<Packing>) -> Result<Vec<u8>> {
    let bytes =
        halfword::programs::encode(file.path(), program, packing).map_err(|error| match error {
            Error::PackedText => anyhow!("it is text, and --packing is for a .sav or .exe"),
            other => other.into(),
        });
    bytes.with_context(|| format!("cannot write {file}"))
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
