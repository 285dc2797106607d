//! The heap's own names, such as `c.left` and `row[3]`, where a command wants an address.

use std::collections::BTreeMap;

use halfword_heap::{HeapNames, Place};
use halfword_host::source_names::is_name_character;
use halfword_pdp10::Addr;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::target::Subject;

/// The length of what could be a heap's name at the start of `text`.
fn name_length(text: &str) -> usize {
    let is_part = |it: char| it.is_alphanumeric() || is_name_character(it) || "_-@".contains(it);
    let mut rest = text.trim_start_matches(is_part);
    while let Some((_, after)) = rest.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        rest = after.trim_start_matches(is_part);
    }
    text.len() - rest.len()
}

/// `text`, with each name that `lookup` knows replaced by its address. A name may have `-` in it,
/// so it is offered whole, and then cut at each `-`. The flag is set for the last offer.
pub fn replace_names(text: &str, mut lookup: impl FnMut(&str, bool) -> Option<Addr>) -> String {
    let (mut spelt_out, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let mut end = first.len_utf8();
        if first == '"' || first == '\'' {
            end = rest[1..].find(first).map_or(rest.len(), |close| close + 2);
        } else if first == '^' || is_name_character(first) && !first.is_alphabetic() {
            end = rest.len() - rest[1..].trim_start_matches(is_name_character).len();
        } else if first.is_alphabetic() || first == '_' {
            let whole = &rest[..name_length(rest)];
            let cuts = whole.rmatch_indices('-').map(|(at, _)| &whole[..at]);
            let mut offers = std::iter::once(whole).chain(cuts);
            let found = offers.find_map(|name| Some((name, lookup(name, !name.contains('-'))?)));
            if let Some((name, addr)) = found {
                spelt_out += &addr.to_string();
                rest = &rest[name.len()..];
                continue;
            }
            end = rest.len() - rest[end..].trim_start_matches(is_name_character).len();
        }
        spelt_out += &rest[..end];
        rest = &rest[end..];
    }
    spelt_out
}

impl Debugger {
    /// The names of the heap that the run begins with, if it begins with one.
    pub(crate) fn heap_names(&self) -> Option<&HeapNames> {
        let heap = self.subject.as_ref().and_then(Subject::heap)?;
        Some(self.heap_names.get_or_init(|| HeapNames::of(heap)))
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = &str> {
        let types = self.subject.iter().filter_map(Subject::heap).flat_map(|heap| &heap.types);
        let labels = types.flat_map(|types| types.labels.values()).map(String::as_str);
        labels.filter(|label| !label.contains(' '))
    }

    /// The words that `text` stood for at first, if it is just one of the heap's names.
    pub(crate) fn place_named(&self, text: &str) -> Option<Place> {
        self.heap_names()?.find(text).filter(|_| self.names.prefers_label(text))
    }

    /// The heap's names that `text` mentions, at the addresses that they had at first.
    pub(crate) fn labels_in(&self, text: &str) -> BTreeMap<String, Addr> {
        let mut found = BTreeMap::new();
        replace_names(text, |name, _| {
            let addr = self.place_named(name)?.addr;
            found.insert(name.to_owned(), addr);
            Some(addr)
        });
        found
    }

    /// Refuses a name that begins with an object's label, and goes on to no part of that object.
    pub(crate) fn check_paths(&self, text: &str) -> Result<()> {
        let Some(names) = self.heap_names().filter(|_| !text.contains(':')) else { return Ok(()) };
        let mut fault = None;
        replace_names(text, |name, is_last| {
            let label = name.split(['.', '[']).next().unwrap_or(name);
            let is_path = names.find_object(label).is_some() && self.names.symbol(name).is_none();
            if is_path && (is_last || label.contains('-')) {
                fault = names.resolve(name).err().or(fault.take().filter(|_| is_last));
            }
            names.find(name).map(|place| place.addr)
        });
        match fault {
            Some(fault) => fail!("{fault}"),
            None => Ok(()),
        }
    }

    /// The ways to go on from `name`, which ends in a dot or in part of a field's name.
    pub(crate) fn fields_after(&self, name: &str) -> Vec<String> {
        let whole = name.rsplit_once('.').map_or("", |(whole, _)| whole);
        let (Some(names), Some(place)) = (self.heap_names(), self.place_named(whole)) else {
            return Vec::new();
        };
        let words = place.addr.span(place.words).filter_map(|addr| names.word(addr));
        let halves = words.flat_map(|word| crate::scene::HALVES.map(|half| word.half(half)));
        let to_next_step = |mut path: String| {
            let after = path.get(whole.len() + 1..)?;
            path.truncate(whole.len() + 1 + after.find(['.', '[']).unwrap_or(after.len()));
            Some(path)
        };
        halves.filter_map(to_next_step).collect()
    }
}
