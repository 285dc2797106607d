//! Kinds of file, and telling which an existing file is.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use halfword::pdp10::files;
use halfword::{heaps, programs};

/// More than the longest .exe, which is the only kind that must be read to its end.
const EXAMINED_BYTES: u64 = 4 << 20;

/// What a command writes. It replaces only a file of the same kind.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// A heap in either form.
    Heap,
    /// It cannot stand for an object heap, whose labels, modes and garbage it lacks.
    MarkedHeap,
    Program,
    Listing,
    Disassembly,
    Page,
    Plot,
    /// Someone's own work, which nothing replaces.
    Source,
}

impl Kind {
    /// Refuses to replace `file`, unless it is empty or of this kind. Its content decides, and
    /// failing that its name. Gives the kind that the content shows.
    pub(super) fn may_replace(self, name: &Path, file: File) -> Result<Option<Kind>> {
        ensure!(self != Kind::Source, "it exists already, and is left as it is");
        let mut bytes = Vec::new();
        file.take(EXAMINED_BYTES).read_to_end(&mut bytes)?;
        let text = halfword::text::decode(&bytes).unwrap_or_default();
        let shown = Kind::of_text(&text).or_else(|| is_image(&bytes).then_some(Kind::Program));
        let is_text = !bytes.contains(&0) || halfword::text::is_utf16(&bytes);
        let named = Kind::named_by(name).filter(|&kind| is_text || kind == Kind::Program);
        // A source can look like nearly anything, and is the worst to lose.
        let shown = shown.filter(|&kind| named != Some(Kind::Source) || kind == Kind::Disassembly);
        let new = self.described();
        match shown.or(named) {
            _ if bytes.is_empty() => {}
            Some(Kind::MarkedHeap) if self == Kind::Heap => {}
            Some(old) if old == self => {}
            Some(Kind::Heap) if self == Kind::MarkedHeap => bail!(
                "it is an object heap, whose labels, modes and comments {new} would lose; \
                 choose another name"
            ),
            Some(old) => bail!("it is {}, not {new}; choose another name", old.described()),
            None => bail!("it holds something other than {new}; choose another name"),
        }
        Ok(shown)
    }

    fn described(self) -> &'static str {
        match self {
            Kind::Heap => "a heap",
            Kind::MarkedHeap => "a marked heap",
            Kind::Program => "a program",
            Kind::Listing => "a listing",
            Kind::Disassembly => "a disassembly",
            Kind::Page => "a web page",
            Kind::Plot => "an SVG plot",
            Kind::Source => "a MACRO-10 source",
        }
    }

    fn named_by(name: &Path) -> Option<Kind> {
        Some(match name.extension()?.to_ascii_lowercase().to_str()? {
            "heap" => Kind::MarkedHeap,
            "lst" => Kind::Listing,
            "html" | "htm" => Kind::Page,
            "svg" => Kind::Plot,
            "mac" => Kind::Source,
            _ => return programs::is_named_as_one(name).then_some(Kind::Program),
        })
    }

    /// The kinds that quote other text come first.
    fn of_text(text: &str) -> Option<Kind> {
        let begins = |text: &str, opening: &str| {
            let start = text.trim_start().get(..opening.len());
            start.is_some_and(|start| start.eq_ignore_ascii_case(opening))
        };
        let has_line = |opening| text.lines().any(|line| begins(line, opening));
        Some(match text {
            _ if files::is_rom(text) => Kind::Program,
            _ if begins(text, "<!doctype html") || begins(text, "<html") => Kind::Page,
            _ if begins(text, "<svg") => Kind::Plot,
            _ if is_listing(text) => Kind::Listing,
            _ if has_line("object-heap") => Kind::Heap,
            _ if heaps::is_heap(text) => Kind::MarkedHeap,
            _ if is_disassembly(text) => Kind::Disassembly,
            _ if programs::has_end_statement(text) || has_line(".INSERT ") => Kind::Source,
            _ if files::is_sim(text) && files::read_sim(text).is_ok() => Kind::Program,
            _ => return None,
        })
    }
}

fn is_image(bytes: &[u8]) -> bool {
    matches!(files::read_image(bytes, None), Ok(_) | Err(files::Error::Ambiguous(..)))
}

/// After any title, a listing has a file's name, and then a line number that ends in column 6.
fn is_listing(text: &str) -> bool {
    let is_row =
        |line: &str| line.get(..6).is_some_and(|it| it.trim_start().parse::<u32>().is_ok());
    let is_label = |name: &str| name.len() <= 7 && !name.contains(['.', '<']);
    let mut pairs = text.lines().zip(text.lines().skip(1)).take(3);
    pairs.any(|(name, row)| {
        name.ends_with(':') && is_row(row) && !(is_label(name) && row.len() == 6)
    })
}

/// Every comment of a disassembly begins with an address and a word. One of a person's own makes
/// it a source.
fn is_disassembly(text: &str) -> bool {
    let is_word = |comment: &str| comment.get(14..16) == Some(",,");
    let mut comments = text.lines().filter_map(|line| Some(line.split_once(" ;")?.1)).peekable();
    comments.peek().is_some() && comments.all(is_word)
}
