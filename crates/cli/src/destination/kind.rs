//! Kinds of file, and telling which an existing file is.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use halfword::lab::test::SIGNATURE;
use halfword::pdp10::{files, opcodes};
use halfword::programs;

/// More than the longest .exe, which is the only kind that must be read to its end.
const EXAMINED_BYTES: u64 = 4 << 20;

/// How every release has begun a plot.
const PLOT_OPENING: &str = concat!(
    r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 800 480" width="800" height="480" "#,
    r#"role="img" font-family="sans-serif" font-size="13">"#
);
/// What every release has put in a replay's page.
const PAGE_MARKS: [&str; 2] = ["<title>Halfword</title>", "Unpacking the trace"];

/// What a command writes. It replaces only a file of the same kind.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A heap in either form.
    Heap,
    /// It cannot stand for an object heap, whose labels, modes and garbage it lacks.
    MarkedHeap,
    /// A heap in either form that `test` has shrunk.
    FailingHeap,
    Program,
    Listing,
    Disassembly,
    Page,
    Plot,
    /// Someone's own work, which nothing replaces.
    Source,
}

impl Kind {
    /// Refuses to replace `file`, unless it is empty or its content is of this kind, whatever its
    /// name promises. Gives the kind that it holds.
    pub(super) fn may_replace(self, name: &Path, file: File) -> Result<Option<Kind>> {
        ensure!(self != Kind::Source, "it exists already, and is left as it is");
        let mut bytes = Vec::new();
        if file.take(EXAMINED_BYTES).read_to_end(&mut bytes)? as u64 == EXAMINED_BYTES {
            // Half a line would be of no kind.
            bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n').unwrap_or(0) + 1);
        }
        let text = halfword::text::decode(&bytes).unwrap_or_default();
        let is_named_source = name.extension().is_some_and(|it| it.eq_ignore_ascii_case("mac"));
        let held = match Kind::of_text(&text) {
            // A source can look like nearly anything, and is the worst to lose.
            shown if is_named_source && shown != Some(Kind::Disassembly) => Some(Kind::Source),
            Some(Kind::Heap | Kind::MarkedHeap) if self == Kind::FailingHeap => {
                is_failing_heap(&text).then_some(self)
            }
            None if self == Kind::Disassembly && is_bare_instructions(&text) => Some(self),
            shown => shown.or_else(|| is_image(&bytes).then_some(Kind::Program)),
        };
        let new = self.described();
        let cause = match (held, self) {
            _ if bytes.is_empty() || held == Some(self) => return Ok(held),
            (Some(Kind::MarkedHeap), Kind::Heap) => return Ok(held),
            (Some(Kind::Heap), Kind::MarkedHeap) => {
                format!("it is an object heap, whose labels, modes and comments {new} would lose")
            }
            (Some(old), _) => format!("it is {}, not {new}", old.described()),
            (None, Kind::Listing | Kind::Disassembly | Kind::Page | Kind::Plot) => {
                format!("it is not {new} that Halfword wrote")
            }
            (None, _) => format!("it holds something other than {new}"),
        };
        bail!("{cause}; remove it, or choose another name")
    }

    fn described(self) -> &'static str {
        match self {
            Kind::Heap => "a heap",
            Kind::MarkedHeap => "a marked heap",
            Kind::FailingHeap => "a heap that `test` wrote",
            Kind::Program => "a PDP-10 program",
            Kind::Listing => "a listing",
            Kind::Disassembly => "a disassembly",
            Kind::Page => "a web page",
            Kind::Plot => "an SVG plot",
            Kind::Source => "a MACRO-10 source",
        }
    }

    /// The kinds that quote other text come first.
    fn of_text(text: &str) -> Option<Kind> {
        let first_words =
            || text.lines().filter_map(|line| line.split(';').next()?.split_whitespace().next());
        let begins = |word| first_words().next().is_some_and(|it| it.eq_ignore_ascii_case(word));
        let has_label = || text.contains(':') && first_words().any(|word| word.contains(':'));
        let has_insert = || first_words().any(|word| word.eq_ignore_ascii_case(".INSERT"));
        Some(match text {
            _ if files::is_rom(text) => Kind::Program,
            _ if begins("<!doctype") && PAGE_MARKS.iter().all(|it| text.contains(it)) => Kind::Page,
            _ if text.starts_with(PLOT_OPENING) => Kind::Plot,
            _ if is_listing(text) => Kind::Listing,
            _ if begins("object-heap") || begins("marked-heap") && has_label() => Kind::Heap,
            _ if begins("marked-heap") => Kind::MarkedHeap,
            _ if is_disassembly(text) => Kind::Disassembly,
            _ if programs::has_end_statement(text) || has_insert() => Kind::Source,
            // The script of a program with no words only quits.
            _ if text == "quit\n" || files::read_sim(text).is_ok() => Kind::Program,
            _ => return None,
        })
    }
}

/// A comment beside the signature makes the heap a person's own.
fn is_failing_heap(text: &str) -> bool {
    text.lines().next().is_some_and(|it| it.ends_with(SIGNATURE)) && text.matches(';').count() == 1
}

fn is_image(bytes: &[u8]) -> bool {
    matches!(files::read_image(bytes, None), Ok(_) | Err(files::Error::Ambiguous(..)))
}

/// After any title, a listing has a file's name, and then a line number that ends in column 6.
fn is_listing(text: &str) -> bool {
    let is_row =
        |line: &str| line.get(..6).is_some_and(|it| it.trim_start().parse::<u32>().is_ok());
    let is_label = |name: &str| name.len() <= 7 && !name.contains(['.', '<']);
    let has_margin =
        |line: &str| line.chars().take(32).all(|it| "0123456789 ,+[]\x0C".contains(it));
    let is_heading = |line: &str| line.ends_with(':') || line.starts_with("The listing stops");
    let mut pairs = text.lines().zip(text.lines().skip(1)).take(3);
    pairs.any(|(name, row)| {
        name.ends_with(':') && is_row(row) && !(is_label(name) && row.len() == 6)
    }) && text.lines().skip(1).all(|line| has_margin(line) || is_heading(line))
}

/// Every comment of a disassembly begins with an address and a word. One of a person's own makes
/// it a source.
fn is_disassembly(text: &str) -> bool {
    let is_word = |comment: &str| comment.get(14..16) == Some(",,");
    let mut comments = text.lines().filter_map(|line| Some(line.split_once(" ;")?.1)).peekable();
    comments.peek().is_some() && comments.all(is_word)
}

/// What `disasm --word` writes: on each line, with no indent or comment, an instruction or a number.
fn is_bare_instructions(text: &str) -> bool {
    let is_bare = |line: &str| {
        let (first, operand) = line.split_once([' ', ',']).unwrap_or((line, ""));
        let is_known = opcodes::lookup(first).is_some() || i64::from_str_radix(first, 8).is_ok();
        is_known && !operand.contains([' ', '\t', ';']) && !line.contains(char::is_lowercase)
    };
    text.ends_with('\n') && text.lines().all(is_bare)
}
