//! Finds what each pointer names.

use halfword_pdp10::{Addr, Word};

use super::labels::Labels;
use super::paths::select;
use super::reader::Source;
use super::statements::counted;
use super::values::{Link, Slot};
use crate::draft::identifiers::check_name;
use crate::draft::{Draft, Pointee};
use crate::encoding::code_words;
use crate::error::quoted;
use crate::text::problem::{At, Parsed, Problem, Problems};
use crate::text::tokens;
use crate::{Field, Heap, HeapError, Mark, ModeId, Shape};

pub fn index_labels<'a>(sources: &[Source<'a>], problems: &mut Problems<'a>) -> Labels {
    let labelled = sources.iter().enumerate().filter_map(|(index, it)| Some((it.label?, index)));
    let mut labels = Labels::default();
    labels.reserve(labelled.clone().count());
    let mut duplicates = Problems::default();
    duplicates.try_each(labelled, |(label, index)| {
        let Some(first) = labels.insert(label, index as u32) else { return Ok(()) };
        Err(Problem::of(label, HeapError::DuplicateLabel(label.into()))
            .earlier(sources[first as usize].label))
    });
    problems.merge(duplicates);
    labels
}

/// The whole thing that a pointer names, and the path into that, which may be empty.
type Target<'a> = (Pointee, &'a str);

pub struct Linker<'a, 'd> {
    pub draft: &'d Draft<'d>,
    pub sources: &'d [Source<'a>],
    pub labels: Labels,
}

impl<'a> Linker<'a, '_> {
    /// Puts the pointers into their words.
    pub fn link_all(&self, links: &[Link<'a>], heap: &mut Heap, problems: &mut Problems<'a>) {
        let found = self.labels.get_short(links.iter().map(|link| link.target));
        problems.try_each(links.iter().zip(found), |(link, found)| {
            let (holder, token) = (link.holder as usize, link.target);
            let target = match found {
                Some(object) => (Pointee::Whole(object as usize), ""),
                None => self.target(token)?,
            };
            let addr = self.draft.items[holder].addr + link.offset;
            let word = match link.slot {
                Slot::Left => heap.word(addr).with_left(self.half(holder, token, target)?.get()),
                Slot::Right => heap.word(addr).with_right(self.half(holder, token, target)?.get()),
                Slot::Ref => {
                    let (pointee, at) = self.component(token, target)?;
                    self.draft.reference(pointee).at(at)?
                }
            };
            heap.set(addr, word, Mark::Free);
            Ok(())
        });
    }

    pub fn root(&self, token: &'a str) -> Parsed<'a, (Field, Word)> {
        let (pointee, at) = self.component(token, self.target(token)?)?;
        self.draft.root(pointee).at(at)
    }

    fn target(&self, token: &'a str) -> Parsed<'a, Target<'a>> {
        if token.eq_ignore_ascii_case("nil") {
            return Ok((Pointee::Outside(Addr::new(0)), ""));
        } else if let Some(digits) = token.strip_prefix('@') {
            return Ok((Pointee::Outside(tokens::address(digits)?), ""));
        }
        let path_start = token.bytes().position(|byte| matches!(byte, b'.' | b'['));
        let (label, path) = token.split_at(path_start.unwrap_or(token.len()));
        if let Some(object) = self.labels.get(label) {
            Ok((Pointee::Whole(object as usize), path))
        } else if check_name(label, "a label").is_ok() {
            Err(Problem::unknown("label", label, self.sources.iter().filter_map(|it| it.label)))
        } else {
            Err(Problem::new(token, format!("expected a pointer, found {}", quoted(token)))
                .help("a pointer is `nil` or a label; a number is an object, as in `one: INT 1`"))
        }
    }

    fn half(&self, holder: usize, token: &'a str, target: Target<'a>) -> Parsed<'a, Addr> {
        let pointee = match target {
            (Pointee::Whole(object), path) if !path.is_empty() => {
                let item = &self.draft.items[object];
                if object != holder || item.mode != ModeId::CEXPR {
                    return Err(Problem::of(token, HeapError::HalfToComponent));
                }
                Pointee::Part { object, offset: code_offset(item.size, path)?, mode: item.mode }
            }
            (whole, _) => whole,
        };
        self.draft.half(holder, pointee, || token.to_owned()).at(token)
    }

    /// What a REF or a root addresses, and the text to blame if it may not.
    fn component(&self, token: &'a str, target: Target<'a>) -> Parsed<'a, (Pointee, &'a str)> {
        let (object, path) = match target {
            (Pointee::Whole(object), path) if !path.is_empty() => (object, path),
            (whole, _) => return Ok((whole, token)),
        };
        let (modes, item) = (self.draft.modes, &self.draft.items[object]);
        if item.mode == ModeId::CEXPR {
            return Err(Problem::of(path, HeapError::RefIntoCode));
        }
        let part = select(modes, item.mode, item.size, path)?;
        if part.count.is_some() {
            Err(Problem::new(path, "a row of fields has no mode")
                .help("choose one element, as in `[0]`"))
        } else if matches!(modes.shape(part.mode), Shape::Sequence(_)) {
            Err(Problem::new(path, "an element with several fields has no mode")
                .help("choose one field, or make them a struct"))
        } else {
            Ok((Pointee::Part { object, offset: part.offset, mode: part.mode }, path))
        }
    }
}

/// Where `[N]` lies in a CEXPR of `size` words.
fn code_offset(size: u32, path: &str) -> Parsed<'_, u32> {
    let length = code_words(size);
    match counted(path, 0)? {
        ("", Some(index)) if index < length => Ok(1 + index),
        _ => Err(Problem::new(path, format!("expected one of this code's {length} words"))
            .help("they are `[0]`, `[1]` and so on, in decimal")),
    }
}
