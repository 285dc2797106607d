//! Halfword's own format: a whole [`Program`] as a listing. `docs/programs.md` defines it.
//!
//! Source lines carry no numbers, so that a new comment changes one line of the file.

use std::collections::BTreeMap;
use std::fmt::{self, Write};

use super::Error;
use super::text::{parse_addr, parse_word, quote};
use crate::{Addr, Program, SourceFile, SourceLine, Symbol, SymbolKind};

const MAGIC: &str = "halfword-rom";
const VERSION: u32 = 1;

/// Each line costs far more memory than the two bytes that it may take in the file.
const MAX_LINES: usize = 8_000_000;

/// Address and word fill this many columns. With the bar, source text begins on a tab stop.
const WORD_COLUMNS: usize = 21;

/// What may follow the word columns: a source line as it is, one with escapes, or nothing, for
/// one more word of the line above.
const PLAIN: char = '|';
const ESCAPED: char = '\\';
const CONTINUED: char = '+';

const KINDS: [(&str, SymbolKind); 3] =
    [("label", SymbolKind::Label), ("value", SymbolKind::Value), ("hidden", SymbolKind::Hidden)];

/// Whether `text` opens as a ROM of any version does.
pub fn is_rom(text: &str) -> bool {
    text.split_whitespace().next() == Some(MAGIC)
}

/// `program` as a ROM: words, start address, symbols and sources.
pub fn write_rom(program: &Program) -> String {
    Listing(program).to_string()
}

struct Listing<'a>(&'a Program);

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let program = self.0;
        writeln!(f, "{MAGIC} {VERSION}")?;
        if let Some(start) = program.start {
            writeln!(f, "start {start}")?;
        }
        let mut made_by = BTreeMap::<SourceLine, Vec<Addr>>::new();
        for (&addr, &line) in &program.lines {
            made_by.entry(line).or_default().push(addr);
        }
        for (file, source) in program.sources.iter().enumerate() {
            writeln!(f, "\nsource {}", escape(&source.name))?;
            for (line, text) in (1..).zip(&source.lines) {
                let made = made_by.get(&SourceLine { file, line }).map_or(&[][..], Vec::as_slice);
                self.source_line(f, text, made)?;
            }
        }
        let mut gap = "\n";
        for (addr, word) in &program.words {
            if program.source_at(*addr).is_none() {
                writeln!(f, "{}{addr} {word}", std::mem::take(&mut gap))?;
            }
        }
        gap = "\n";
        for Symbol { name, value, kind } in &program.symbols {
            let keyword = KINDS.iter().find(|(_, known)| known == kind).map_or("", |found| found.0);
            writeln!(f, "{}{keyword:6} {value} {}", std::mem::take(&mut gap), escape(name))?;
        }
        writeln!(f, "\nend")
    }
}

impl Listing<'_> {
    fn source_line(&self, f: &mut fmt::Formatter<'_>, text: &str, made: &[Addr]) -> fmt::Result {
        let columns = |addr: &Addr| match self.0.words.get(addr) {
            Some(word) => format!("{addr} {word}"),
            None => addr.to_string(),
        };
        write!(f, "{:WORD_COLUMNS$} ", made.first().map(columns).unwrap_or_default())?;
        if text.is_empty() {
            writeln!(f, "{PLAIN}")?;
        } else if text.contains(is_fragile) {
            writeln!(f, "{ESCAPED} {}", escape(text))?;
        } else {
            writeln!(f, "{PLAIN} {text}")?;
        }
        let mut more = made.iter().skip(1);
        more.try_for_each(|addr| writeln!(f, "{:WORD_COLUMNS$} {CONTINUED}", columns(addr)))
    }
}

/// Whether an editor or a text decoder might drop or change `character`.
fn is_fragile(character: char) -> bool {
    character.is_control() && character != '\t' || character == '\u{FEFF}'
}

/// Writes each fragile character, and the backslash, as `\OCTAL;`.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        if is_fragile(character) || character == ESCAPED {
            let _ = write!(escaped, "{ESCAPED}{:o};", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped
}

fn unescape(text: &str) -> Result<String, String> {
    let mut pieces = text.split(ESCAPED);
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let decoded = piece.split_once(';').and_then(|(code, rest)| {
            Some((char::from_u32(u32::from_str_radix(code, 8).ok()?)?, rest))
        });
        let (character, rest) = decoded.ok_or("an escape is a backslash, an octal code and `;`")?;
        plain.push(character);
        plain.push_str(rest);
    }
    Ok(plain)
}

/// Reads a ROM.
pub fn read_rom(text: &str) -> Result<Program, Error> {
    let mut lines = (1..).zip(text.lines()).filter(|(_, content)| !content.trim().is_empty());
    let (mut last_line, header) = lines.next().unwrap_or((1, ""));
    check_version(header).map_err(|cause| Error::Text { line: last_line, cause })?;
    let mut program = Program::default();
    while let Some((line, content)) = lines.next() {
        if content.trim_end() == "end" {
            return match lines.next() {
                Some((line, _)) => Err(Error::Text { line, cause: "text follows `end`".into() }),
                None => Ok(program),
            };
        }
        if line > MAX_LINES {
            let cause = format!("the ROM is over the limit of {MAX_LINES} lines");
            return Err(Error::Text { line, cause });
        }
        read_line(&mut program, content).map_err(|cause| Error::Text { line, cause })?;
        last_line = line;
    }
    Err(Error::Text { line: last_line, cause: "the ROM is cut short: it has no `end`".into() })
}

fn check_version(header: &str) -> Result<(), String> {
    match header.trim().strip_prefix(MAGIC).map(|version| version.trim().parse::<u32>()) {
        Some(Ok(VERSION)) => Ok(()),
        Some(Ok(version)) if version > VERSION => Err(format!(
            "this ROM has format version {version}, and this Halfword reads only version {VERSION}"
        )),
        _ => Err(format!("this is not a ROM: it does not begin with `{MAGIC} {VERSION}`")),
    }
}

fn read_line(program: &mut Program, line: &str) -> Result<(), String> {
    if !line.starts_with(|first: char| first.is_alphabetic()) {
        return read_listing_line(program, line);
    }
    let (keyword, rest) = line.split_once(' ').unwrap_or((line, ""));
    if let Some(&(_, kind)) = KINDS.iter().find(|(known, _)| *known == keyword) {
        let (value, name) =
            rest.trim_start().split_once(' ').ok_or("a symbol's name is missing")?;
        program.symbols.push(Symbol { name: unescape(name)?, value: parse_word(value)?, kind });
        return Ok(());
    }
    match keyword {
        "start" => program.start = Some(parse_addr(rest.trim())?),
        "source" => program.sources.push(SourceFile { name: unescape(rest)?, lines: Vec::new() }),
        _ => return Err(format!("{} begins no line of a ROM", quote(keyword))),
    }
    Ok(())
}

fn read_listing_line(program: &mut Program, line: &str) -> Result<(), String> {
    let bar = line.find([PLAIN, ESCAPED, CONTINUED]).unwrap_or(line.len());
    let (columns, source) = line.split_at(bar);
    let place = (!source.is_empty()).then(|| read_source(program, source)).transpose()?;

    let mut fields = columns.split_whitespace();
    let Some(addr) = fields.next().map(parse_addr).transpose()? else { return Ok(()) };
    match fields.next().map(parse_word).transpose()? {
        Some(word) if program.words.insert(addr, word).is_some() => {
            return Err(format!("address {addr} is listed twice"));
        }
        None if place.is_none() => return Err(format!("address {addr} has no word")),
        _ => {}
    }
    if let Some(extra) = fields.next() {
        return Err(format!("{} follows the word, where `{PLAIN}` should", quote(extra)));
    }
    program.lines.extend(place.map(|place| (addr, place)));
    Ok(())
}

/// Takes in the part of a line from its bar on, and gives the source line that is now current.
fn read_source(program: &mut Program, source: &str) -> Result<SourceLine, String> {
    let file = program.sources.len().checked_sub(1).ok_or("no `source` line comes before this")?;
    let lines = &mut program.sources[file].lines;
    let text = &source[1..];
    let text = text.strip_prefix(' ').unwrap_or(text);
    if !source.starts_with(CONTINUED) {
        lines.push(if source.starts_with(PLAIN) { text.to_owned() } else { unescape(text)? });
    } else if lines.is_empty() {
        return Err(format!("`{CONTINUED}` has no source line to continue"));
    }
    Ok(SourceLine { file, line: lines.len() })
}
