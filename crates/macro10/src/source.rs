//! Source files, and characters that remember where they were written.

use std::ops::Range;
use std::rc::Rc;

use halfword_pdp10::{SourceFile, SourceLine};

use crate::limits;

/// A file to assemble.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The name to show in diagnostics and to record in the program.
    pub name: String,
    /// The text. Lines may end in LF, CR LF or CR.
    pub text: String,
}

impl Source {
    /// A source called `name`.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source { name: name.into(), text: text.into() }
    }
}

/// An offset into all the source files, laid end to end.
pub type Position = u32;

/// A stretch of source, and the macro call through which it was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: Position,
    pub end: Position,
    pub call: Option<u32>,
}

/// Stands for any character outside ASCII. NUL's code is free, because NULs are dropped.
pub const FOREIGN: u8 = 0;
/// Codes from here up stand for the dummy arguments in a macro's body.
const FIRST_DUMMY: u8 = 0x80;
/// Control-underscore, which joins the next line to this one.
const CONTINUATION: char = '\x1F';

/// It comes with text copied from a web page, and looks like any blank.
const NO_BREAK_SPACE: char = '\u{A0}';

/// A character and its position, packed because macros copy many.
#[derive(Clone, Copy, Debug)]
pub struct Char(u32);

/// Text for the reader.
pub type Text = Rc<[Char]>;

impl Char {
    pub fn new(code: u8, position: Position) -> Char {
        Char(position << 8 | u32::from(code))
    }

    pub fn for_dummy(index: usize, position: Position) -> Char {
        Char::new(FIRST_DUMMY + index as u8, position)
    }

    pub fn code(self) -> u8 {
        self.0 as u8
    }

    pub fn position(self) -> Position {
        self.0 >> 8
    }

    /// Which dummy argument this stands for, if any.
    pub fn dummy(self) -> Option<usize> {
        self.code().checked_sub(FIRST_DUMMY).map(usize::from)
    }
}

struct File {
    name: String,
    /// Every line ends in LF.
    text: String,
    base: Position,
    line_starts: Vec<u32>,
    chars: Text,
}

/// One line of a file, without its end.
pub struct Line<'a> {
    pub file: &'a str,
    pub number: usize,
    pub start: Position,
    pub text: &'a str,
}

/// Every file that has been read.
#[derive(Default)]
pub struct SourceMap {
    files: Vec<File>,
    bytes: usize,
    lines: usize,
}

impl SourceMap {
    /// Adds a file and returns its index, or the limit that it passes.
    pub fn add(&mut self, source: Source) -> Result<usize, String> {
        let Source { name, text } = source;
        let too_big = |limit, unit| format!("{name} takes the source past {limit} {unit}");
        let text = with_plain_lines(text);
        let base = self.bytes as Position;
        if self.bytes + text.len() > limits::SOURCE_BYTES {
            return Err(too_big(limits::SOURCE_BYTES, "bytes"));
        }
        let ends = text.match_indices('\n').map(|(end, _)| end as u32 + 1);
        let line_starts: Vec<u32> = std::iter::once(0).chain(ends).collect();
        if self.lines + line_starts.len() - 1 > limits::SOURCE_LINES {
            return Err(too_big(limits::SOURCE_LINES, "lines"));
        }
        self.bytes += text.len();
        self.lines += line_starts.len() - 1;
        let chars = characters(&text, base);
        self.files.push(File { name, text, base, line_starts, chars });
        Ok(self.files.len() - 1)
    }

    pub fn name(&self, file: usize) -> &str {
        &self.files[file].name
    }

    pub fn chars(&self, file: usize) -> Text {
        Rc::clone(&self.files[file].chars)
    }

    /// Whether `file` holds `text`, however its lines end.
    pub fn holds(&self, file: usize, text: &str) -> bool {
        self.files[file].text == with_plain_lines(text.to_owned())
    }

    pub fn locate(&self, position: Position) -> SourceLine {
        let file = self.files.partition_point(|file| file.base <= position) - 1;
        let File { base, line_starts, .. } = &self.files[file];
        let line = line_starts.partition_point(|&start| start <= position - base);
        SourceLine { file, line: line.min(line_starts.len() - 1) }
    }

    pub fn line(&self, position: Position) -> Line<'_> {
        let SourceLine { file, line } = self.locate(position);
        let File { name, text, base, line_starts, .. } = &self.files[file];
        let (start, next) = (line_starts[line - 1], line_starts[line]);
        let text = &text[start as usize..next as usize - 1];
        Line { file: name, number: line, start: base + start, text }
    }

    /// The lines before the one at `position` in its file, nearest first.
    pub fn lines_above(&self, position: Position) -> impl Iterator<Item = &str> {
        let SourceLine { file, line } = self.locate(position);
        let File { text, line_starts, .. } = &self.files[file];
        line_starts[..line]
            .windows(2)
            .rev()
            .map(|ends| &text[ends[0] as usize..ends[1] as usize - 1])
    }

    pub fn last_position_of_file(&self, position: Position) -> Position {
        let File { base, text, .. } = &self.files[self.locate(position).file];
        base + text.len() as Position - 1
    }

    /// The source text of `chars` as it was saved, so with any characters outside ASCII.
    pub fn spelling(&self, chars: &[Char]) -> String {
        let original = |position| {
            let line = self.line(position);
            line.text.get((position - line.start) as usize..)?.chars().next()
        };
        let spell = |char: &Char| match char.code() {
            FOREIGN => original(char.position()).unwrap_or(char::REPLACEMENT_CHARACTER),
            code => char::from(code),
        };
        chars.iter().map(spell).collect()
    }

    pub fn into_source_files(self) -> Vec<SourceFile> {
        let split = |file: File| SourceFile {
            name: file.name,
            lines: file.text.lines().map(str::to_owned).collect(),
        };
        self.files.into_iter().map(split).collect()
    }
}

/// Drops NULs, byte-order marks and a last control-Z, and ends every line with LF.
fn with_plain_lines(mut text: String) -> String {
    text.retain(|char| char != '\0' && char != '\u{FEFF}');
    text.truncate(text.trim_end_matches('\x1A').len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if !text.ends_with('\n') {
        text.push('\n');
    }
    text
}

/// What the reader sees of `text`: no sequence numbers, and continued lines joined.
fn characters(text: &str, base: Position) -> Text {
    let numbered = is_numbered(text);
    let mut chars = Vec::with_capacity(text.len());
    let mut start = base;
    for line in text.split_inclusive('\n') {
        let dropped = sequence_number(line, numbered).unwrap_or(0..0);
        let kept = line.char_indices().filter(|(offset, _)| !dropped.contains(offset));
        for (offset, char) in kept.take_while(|&(_, char)| char != CONTINUATION) {
            let code = match char {
                NO_BREAK_SPACE => b' ',
                _ if char.is_ascii() => char as u8,
                _ => FOREIGN,
            };
            chars.push(Char::new(code, start + offset as u32));
        }
        start += line.len() as u32;
    }
    chars.into()
}

/// Where `line` has a sequence number or a page mark, with the tab that follows.
///
/// Bit 35 marks one. A copy with five bytes to the word keeps it on top of the fifth byte, which
/// then reads as Latin-1. A plain copy loses it, and then the whole file must be `numbered`.
fn sequence_number(line: &str, numbered: bool) -> Option<Range<usize>> {
    let text = line.trim_start_matches('\x0C');
    let (first_four, rest) = text.split_at_checked(4)?;
    let fifth = rest.chars().next()?;
    let digits = first_four.bytes().all(|byte| byte.is_ascii_digit());
    let after = &rest[fifth.len_utf8()..];
    let found = match fifth {
        '\u{A0}' => first_four == "    ",
        '\u{B0}'..='\u{B9}' => digits,
        '0'..='9' => digits && numbered && after.starts_with(['\t', '\n']),
        _ => false,
    };
    let end = line.len() - after.strip_prefix('\t').unwrap_or(after).len();
    found.then_some(line.len() - text.len()..end)
}

/// Whether every line opens with five digits, and some go on as a table of numbers would not.
fn is_numbered(text: &str) -> bool {
    let lines = || text.split_inclusive('\n').filter(|line| !line.trim().is_empty());
    let has_statement = |line: &str| {
        let rest = &line[sequence_number(line, true).map_or(0, |number| number.end)..];
        !rest.trim().is_empty() && !rest.trim_start().starts_with(';')
    };
    lines().all(|line| sequence_number(line, true).is_some()) && lines().any(has_statement)
}
