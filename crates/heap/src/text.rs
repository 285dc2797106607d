//! The two text forms of a heap.

mod error;
mod habits;
mod hints;
mod life;
mod marked;
mod object;
mod problem;
mod spaces;
mod tokens;

pub use error::ParseError;
use problem::{Problem, Problems};

use crate::error::quoted;
use crate::{Heap, Life};

const MARKED_HEAP: &str = "marked-heap";
const OBJECT_HEAP: &str = "object-heap";
/// The newest version of either form.
const VERSION: i64 = 2;
/// Over ten for each word of a full heap.
const MAX_LINES: usize = 3_000_000;

/// Reads a heap in either form, as its first line says. Errors call the file `name`.
///
/// Lines end in LF or CR LF.
pub fn parse(name: &str, text: &str) -> Result<Heap, ParseError> {
    read(text).map_err(|problems| problems.into_error(name, text))
}

/// As [`parse`], but the heap keeps no labels.
pub fn parse_unlabelled(name: &str, text: &str) -> Result<Heap, ParseError> {
    let mut heap = parse(name, text)?;
    heap.types.iter_mut().for_each(|types| types.labels.clear());
    Ok(heap)
}

fn read(text: &str) -> Result<Heap, Problems<'_>> {
    let may_be_too_long = memchr::memchr_iter(b'\n', text.as_bytes()).count() >= MAX_LINES;
    if may_be_too_long && let Some(line) = text.lines().nth(MAX_LINES) {
        return Err(Problem::new(line, format!("a heap has at most {MAX_LINES} lines")).into());
    }
    let hint = format!("a heap begins `{MARKED_HEAP} 1` or `{OBJECT_HEAP} 1`");
    let mut body = text;
    let (form, mut rest) = loop {
        if body.is_empty() {
            return Err(Problem::new(&text[..0], "the file holds no heap").help(hint).into());
        }
        let line;
        (line, body) = body.split_at(body.find('\n').map_or(body.len(), |end| end + 1));
        if let Some(header) = tokens::split_line(line) {
            break header;
        }
    };
    let is_marked = form.eq_ignore_ascii_case(MARKED_HEAP);
    if !is_marked && !form.eq_ignore_ascii_case(OBJECT_HEAP) {
        let mut firsts = body.lines().filter_map(|line| Some(tokens::split_line(line)?.0));
        let is_form = |it: &str| [MARKED_HEAP, OBJECT_HEAP].contains(&&*it.to_ascii_lowercase());
        if let Some(form_below) = firsts.find(|first| is_form(first)) {
            let message = format!("only comments may come before the `{form_below}` line");
            let help = "move this line below it, or begin it with `;` to make it a comment";
            return Err(Problem::new(form, message).help(help).into());
        }
        return Err(Problem::new(form, error::NO_HEAP).help(hint).into());
    }
    let version = rest.expect("a version")?;
    let is_newer = version.parse().is_ok_and(|number: f64| number > VERSION as f64);
    if is_newer {
        let message =
            format!("format version {} is newer than this release reads", quoted(version));
        let help = format!("this release reads up to version {VERSION}; upgrade Halfword");
        return Err(Problem::new(version, message).help(help).into());
    }
    let version = tokens::octal(version, "the version", 1..=VERSION)?;
    rest.finish()?;
    let (life, body) = if version == 1 { (Life::default(), body) } else { life::read(body)? };
    let heap = if is_marked { marked::parse(form, body) } else { object::parse(body) };
    let mut heap = heap.map_err(|problems| life::misplaced(body).map_or(problems, Into::into))?;
    heap.life = life;
    Ok(heap)
}
