//! The listing: recorded as pass 2 reads, and laid out on request.

use std::fmt::{self, Write};
use std::ops::Range;

use halfword_pdp10::{Program, SourceLine, SymbolKind, Word};

use crate::limits;
use crate::reader::ends_line;
use crate::source::{Char, FOREIGN, Position, SourceMap};

/// What kind of text a character comes from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    StartOfLine,
    WithinLine,
    Expansion,
}

/// Which lines of an expansion are listed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Expansions {
    All,
    #[default]
    WithWords,
    /// None, and their words stand beside the call.
    None,
}

/// What a listing pseudo-op does.
#[derive(Clone, Copy)]
pub enum Control {
    Show(bool),
    Expansions(Expansions),
    Page,
    NoSymbols,
}

/// What is shown beside a line.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Word(u32, Word),
    Location(u32),
    Value(Word),
}

pub type LineId = usize;

#[derive(Debug)]
enum Content {
    Source(Position),
    /// A word of a pool, and where it was written.
    Literal(Position),
    Expansion {
        text: Range<usize>,
        needs_words: bool,
    },
}

#[derive(Debug)]
struct Line {
    content: Content,
    shown: bool,
    ends_page: bool,
    /// A label's address or an assignment's value, shown if the line makes no word.
    note: Option<Entry>,
    /// Where the content was written, once the pass is over.
    place: Option<SourceLine>,
}

#[derive(Debug, Default)]
pub struct Listing {
    pub title: String,
    recording: bool,
    lines: Vec<Line>,
    words: Vec<(LineId, Entry)>,
    expanded_text: String,

    source_line: LineId,
    /// The line of expansion that is being read, if one is.
    expanded_line: Option<LineId>,
    suppressed: bool,
    expansions: Expansions,
    omits_symbols: bool,
}

impl Listing {
    pub fn recording() -> Listing {
        Listing { recording: true, ..Listing::default() }
    }

    pub fn control(&mut self, control: Control) {
        match control {
            Control::Show(show) => self.suppressed = !show,
            Control::Expansions(expansions) => self.expansions = expansions,
            Control::NoSymbols => self.omits_symbols = true,
            Control::Page => {
                if let Some(line) = self.lines.last_mut() {
                    line.ends_page = true;
                }
            }
        }
    }

    fn lists_expansions(&self) -> bool {
        self.expansions != Expansions::None
    }

    /// The line to which the next character will belong.
    pub fn line_for(&self, origin: Origin) -> LineId {
        match origin {
            Origin::StartOfLine => self.lines.len(),
            Origin::Expansion if self.lists_expansions() => {
                self.expanded_line.unwrap_or(self.lines.len())
            }
            _ => self.source_line,
        }
    }

    /// Records a character as it is read.
    #[inline]
    pub fn echo(&mut self, char: Char, origin: Origin) {
        match origin {
            _ if !self.recording => {}
            Origin::StartOfLine => {
                self.source_line = self.open(Content::Source(char.position()));
                self.end_expanded_line();
            }
            Origin::WithinLine => self.end_expanded_line(),
            Origin::Expansion if ends_line(char.code()) => self.end_expanded_line(),
            Origin::Expansion if self.lists_expansions() => self.echo_expansion(char.code()),
            Origin::Expansion => {}
        }
    }

    fn echo_expansion(&mut self, code: u8) {
        let end = self.expanded_text.len();
        let line = self.expanded_line.unwrap_or_else(|| {
            let needs_words = self.expansions == Expansions::WithWords;
            self.open(Content::Expansion { text: end..end, needs_words })
        });
        self.expanded_line = Some(line);
        self.expanded_text.push(if code == FOREIGN { '?' } else { char::from(code) });
        if let Content::Expansion { text, .. } = &mut self.lines[line].content {
            text.end = end + 1;
        }
    }

    pub fn end_expanded_line(&mut self) {
        self.expanded_line = None;
    }

    /// A line for a word of a pool.
    pub fn literal_line(&mut self, written: Position) -> LineId {
        if self.recording { self.open(Content::Literal(written)) } else { self.lines.len() }
    }

    fn open(&mut self, content: Content) -> LineId {
        self.recording = self.lines.len() < limits::LISTING_LINES;
        self.lines.push(Line {
            content,
            shown: !self.suppressed,
            ends_page: false,
            note: None,
            place: None,
        });
        self.lines.len() - 1
    }

    pub fn add(&mut self, line: LineId, entry: Entry) {
        match (self.lines.get_mut(line), entry) {
            (Some(_), Entry::Word(..)) if self.recording => self.words.push((line, entry)),
            (Some(line), _) if self.recording => line.note = Some(entry),
            _ => {}
        }
    }

    /// Makes the listing ready to render, with no more need of `map`.
    pub fn locate_lines(&mut self, map: &SourceMap) {
        self.words.sort_by_key(|&(line, _)| line);
        for line in &mut self.lines {
            if let Content::Source(position) | Content::Literal(position) = line.content {
                line.place = Some(map.locate(position));
            }
        }
    }

    pub fn render(&self, program: &Program) -> String {
        let mut out = String::new();
        self.write(program, &mut out).expect("a String takes any text");
        out.split('\x0C').map(halfword_text::visible).collect::<Vec<_>>().join("\x0C")
    }

    fn write(&self, program: &Program, out: &mut String) -> fmt::Result {
        if !self.title.is_empty() {
            writeln!(out, "{}\n", self.title)?;
        }
        let mut file = None;
        let mut rest = &self.words[..];
        for (id, line) in self.lines.iter().enumerate() {
            let words;
            (words, rest) = rest.split_at(rest.iter().take_while(|it| it.0 == id).count());
            let source = line.place.and_then(|place| {
                let source = program.sources.get(place.file)?;
                Some((source.name.as_str(), place.line, source.lines.get(place.line - 1)?.as_str()))
            });
            let (number, text) = match (&line.content, source.unwrap_or_default()) {
                _ if !line.shown => continue,
                (Content::Expansion { needs_words: true, .. }, _) if words.is_empty() => continue,
                (Content::Expansion { text, .. }, _) => {
                    ("+".to_owned(), &self.expanded_text[text.clone()])
                }
                (Content::Literal(_), (_, number, _)) => (format!("[{number}]"), ""),
                (Content::Source(_), (name, number, text)) => {
                    if file.replace(name) != Some(name) {
                        writeln!(out, "{name}:")?;
                    }
                    (number.to_string(), text)
                }
            };
            let mut entries = words.iter().map(|&(_, entry)| entry);
            write_row(out, &number, entries.next().or(line.note), text)?;
            entries.try_for_each(|entry| write_row(out, "", Some(entry), ""))?;
            if line.ends_page {
                writeln!(out, "\x0C")?;
            }
            if out.len() > limits::LISTING_BYTES {
                break;
            }
        }
        if !self.recording || out.len() > limits::LISTING_BYTES {
            return writeln!(out, "The listing stops here, at its limit.");
        }
        if self.omits_symbols { Ok(()) } else { write_symbols(program, out) }
    }
}

/// The source begins at a tab stop, so that its own tabs line up.
fn write_row(out: &mut String, number: &str, entry: Option<Entry>, text: &str) -> fmt::Result {
    let (address, word) = match entry {
        Some(Entry::Word(address, word)) => (format!("{address:06o}"), word.to_string()),
        Some(Entry::Location(address)) => (format!("{address:06o}"), String::new()),
        Some(Entry::Value(word)) => (String::new(), word.to_string()),
        None => Default::default(),
    };
    writeln!(out, "{}", format!("{number:>6}  {address:6}  {word:14}  {text}").trim_end())
}

fn write_symbols(program: &Program, out: &mut String) -> fmt::Result {
    let mut symbols: Vec<_> = program.symbols.iter().collect();
    symbols.sort_by(|one, other| one.name.cmp(&other.name));
    if !symbols.is_empty() {
        writeln!(out, "\nSymbols:")?;
    }
    for symbol in symbols {
        let mark = match symbol.kind {
            SymbolKind::Label => ":",
            SymbolKind::Value => "=",
            SymbolKind::Hidden => "==",
        };
        writeln!(out, "{:16}{}  {}{mark}", "", symbol.value, symbol.name)?;
    }
    Ok(())
}
