//! Reading files, and decoding text however it was saved.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};

use crate::output::is_standard_stream;

/// The largest input: ten times a full heap with a comment on every line.
const MAX_FILE_BYTES: u64 = 128 << 20;

/// Control-Z, with which old systems end a text. A guest's terminal must still see it.
pub const END_OF_FILE: char = '\x1A';

/// The real path of each file that has been read, so that no output takes an input's place.
static FILES_READ: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Whether this command has read the file at `path`, under any name.
pub fn has_read(path: &Path) -> bool {
    real_file(path).is_some_and(|real| FILES_READ.lock().is_ok_and(|files| files.contains(&real)))
}

/// Whether two paths name one file.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    real_file(one).is_some_and(|one| Some(one) == real_file(other))
}

fn real_file(path: &Path) -> Option<PathBuf> {
    fs::canonicalize(path).ok().filter(|real| real.is_file() && !is_standard_stream(path))
}

/// The name of `path` for messages.
pub fn name_of(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".to_owned() } else { path.display().to_string() }
}

/// Reads a whole file. `-` is standard input.
pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || -> io::Result<Vec<u8>> {
        let source: Box<dyn Read> = if is_standard_stream(path) {
            Box::new(io::stdin())
        } else {
            Box::new(File::open(path)?)
        };
        let mut bytes = Vec::new();
        source.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let name = name_of(path);
    let bytes = read().with_context(|| format!("cannot read {name}"))?;
    let limit = MAX_FILE_BYTES >> 20;
    ensure!(bytes.len() as u64 <= MAX_FILE_BYTES, "{name} is over the limit of {limit} MB");
    if let Ok(mut files) = FILES_READ.lock() {
        files.extend(real_file(path));
    }
    Ok(bytes)
}

/// Reads a text file; see [`decode`].
pub fn read_text(path: &Path) -> Result<String> {
    decode(&read_bytes(path)?).with_context(|| format!("cannot read {}", name_of(path)))
}

/// Decodes UTF-8, UTF-16 or Latin-1. Lines come to end in LF; NULs and byte-order marks go.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let mut text = match utf16_order(bytes) {
        Some(unit) => decode_utf16(bytes, unit)?,
        None => {
            let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes);
            match std::str::from_utf8(bytes) {
                Ok(text) => text.to_owned(),
                Err(_) => bytes.iter().copied().map(char::from).collect(),
            }
        }
    };
    let unwanted = ['\0', '\u{FEFF}'];
    if text.contains(unwanted) {
        text.retain(|character| !unwanted.contains(&character));
    }
    if text.contains('\r') { end_lines_in_lf(text) } else { Ok(text) }
}

/// Works in place, since a text may be twice the size of the largest file.
fn end_lines_in_lf(text: String) -> Result<String> {
    let (mut bytes, mut previous) = (text.into_bytes(), 0);
    bytes.retain_mut(|byte| {
        let ends_pair = previous == b'\r' && *byte == b'\n';
        previous = *byte;
        if *byte == b'\r' {
            *byte = b'\n';
        }
        !ends_pair
    });
    Ok(String::from_utf8(bytes)?)
}

type CodeUnit = fn([u8; 2]) -> u16;

/// UTF-16 shows by its mark, or else by a zero in every other byte of its opening ASCII.
fn utf16_order(bytes: &[u8]) -> Option<CodeUnit> {
    match bytes {
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, 1..=0xFF, 0, ..] => Some(u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, 0, 1..=0xFF, ..] => Some(u16::from_be_bytes),
        _ => None,
    }
}

fn decode_utf16(bytes: &[u8], unit: CodeUnit) -> Result<String> {
    let pairs = bytes.chunks_exact(2);
    let cut_short = pairs.remainder().iter().any(|&byte| byte != 0);
    let mut text = String::with_capacity(bytes.len() / 2);
    let line = |text: &str| -> usize { text.matches('\n').count() + 1 };
    for decoded in char::decode_utf16(pairs.map(|pair| unit([pair[0], pair[1]]))) {
        match decoded {
            Ok(character) => text.push(character),
            Err(_) => bail!("line {} is not valid UTF-16", line(&text)),
        }
    }
    ensure!(!cut_short, "line {} ends in the middle of a UTF-16 character", line(&text));
    Ok(text)
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "relpag 2 ; café\nspace A\n";
        let utf16 =
            |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
        let forms: [Vec<u8>; 8] = [
            format!("\u{FEFF}{text}").into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("{text}\0\0\0").into(),
            text.chars().map(|c| c as u8).collect(),
            utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
            utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
            utf16(text, u16::to_le_bytes),
        ];
        for form in forms {
            assert_eq!(decode(&form).unwrap(), text);
        }
    }

    #[test]
    fn line_ends_may_be_mixed() {
        assert_eq!(decode(b"a\r\r\n\xE9\r\0\n\nb\r").unwrap(), "a\n\n\u{e9}\n\nb\n");
    }

    #[test]
    fn broken_utf16_names_its_line() {
        let error = decode(b"\xFF\xFEa\0\n\0\0\xD8a\0").unwrap_err();
        assert_eq!(error.to_string(), "line 2 is not valid UTF-16");
    }
}
