//! What the binary formats share: telling format and packing from the bytes, and job data.

use super::job_data::with_job_data;
use super::words::{Fault, Words};
use super::{Error, Packing, exe, high, sav};
use crate::Program;

/// Gives the program, and how many of the file's words it took.
type Reader = fn(Words) -> Result<(Program, usize), Fault>;

/// Reads a .SAV or an .EXE, whichever the bytes are, with DDT's symbol table if it has one.
///
/// Without `packing`, the one in which the bytes make a program is taken.
pub fn read_image(bytes: &[u8], packing: Option<Packing>) -> Result<Program, Error> {
    read(bytes, packing, "a .sav or .exe file", |words| {
        let is_exe = exe::begins_with(words.get(0, "the first word")?);
        if is_exe { exe::read(words) } else { sav::read(words) }
    })
}

/// Reads a .SHR or an .HGH: a high segment, and the job data that its first words give.
///
/// Without `packing`, the one in which the bytes make a high segment is taken.
pub fn read_high_segment(bytes: &[u8], packing: Option<Packing>) -> Result<Program, Error> {
    read(bytes, packing, "a high segment", high::read)
}

fn read(
    bytes: &[u8],
    packing: Option<Packing>,
    kind: &str,
    reader: Reader,
) -> Result<Program, Error> {
    let mut readings = Vec::new();
    let mut faults = Vec::new();
    for &packing in packing.as_ref().map_or(Packing::ALL, std::slice::from_ref) {
        match read_as(Words { bytes, packing }, reader) {
            Ok(reading) => readings.push((packing, reading)),
            Err(fault) => faults.push(fault),
        }
    }
    // Files from tape may end in rubbish, but a reading that explains every byte is the better.
    if readings.iter().any(|(_, reading)| reading.is_whole_file) {
        readings.retain(|(_, reading)| reading.is_whole_file);
    }
    if let [(first, _), (second, _), ..] = readings[..] {
        return Err(Error::Ambiguous(first, second));
    }
    match readings.pop() {
        Some((_, reading)) => Ok(with_job_data(reading.program)),
        None => Err(likeliest(bytes, faults).unwrap_or_else(|| foreign(bytes, packing, kind))),
    }
}

struct Reading {
    program: Program,
    is_whole_file: bool,
}

fn read_as(words: Words, reader: Reader) -> Result<Reading, Fault> {
    let (program, words_used) = reader(words)?;
    let rest = words.bytes.get(words_used * words.packing.word_bytes()..).unwrap_or_default();
    Ok(Reading { program, is_whole_file: rest.iter().all(|&byte| byte == 0) })
}

/// The file's own packing is data8 if it has that one's 28 spare bits a word, and otherwise most
/// likely the one that gets furthest.
fn likeliest(bytes: &[u8], faults: Vec<Fault>) -> Option<Error> {
    let mut chunks = bytes.chunks(Packing::Data8.word_bytes());
    let is_data8 = chunks.all(|chunk| Packing::Data8.decode_strictly(chunk).is_some());
    let rank = |fault: &Fault| (is_data8 && fault.packing == Packing::Data8, fault.offset);
    let plausible = faults.into_iter().rev().filter(|fault| fault.began_well);
    let Fault { offset, packing, cause, .. } = plausible.max_by_key(rank)?;
    Some(Error::Binary { offset, cause: format!("{cause} (read in {packing} packing)") })
}

fn foreign(bytes: &[u8], chosen: Option<Packing>, kind: &str) -> Error {
    let cause = match chosen {
        _ if bytes.is_empty() => "the file is empty".to_owned(),
        Some(packing) => format!("this is not {kind} in {packing} packing"),
        None => format!("this is not {kind} in any packing"),
    };
    Error::Binary { offset: 0, cause }
}
