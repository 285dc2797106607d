//! The heap's own names, such as `c.left` and `row[3]`, where a command wants an address.

use std::collections::BTreeMap;

use halfword_heap::{Half, HeapNames, Place};
use halfword_host::source_names::is_name_character;
use halfword_pdp10::Addr;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::expression::replace_names;
use crate::target::Subject;
use crate::text::say;

/// A label such as `k-1` can also be read as a difference, which begins with this.
fn first_term(label: &str) -> &str {
    label.split('-').next().unwrap_or(label)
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

    /// Remembers those of the `labels` in a command that could have meant a symbol.
    pub(crate) fn note_ambiguous_names<'a>(&mut self, labels: impl Iterator<Item = &'a String>) {
        let is_symbol = |label: &&String| {
            let first = first_term(label);
            first.chars().all(is_name_character) && self.names.symbol(first).is_some()
        };
        self.ambiguous_names.extend(labels.filter(is_symbol).cloned());
    }

    pub(crate) fn explain_ambiguous_names(&self, out: &mut String) {
        for label in &self.ambiguous_names {
            let Some(symbol) = self.names.symbol(first_term(label)) else { continue };
            let is_accumulator = self.names.accumulator_symbol(first_term(label)).is_some();
            let (what, name) =
                (if is_accumulator { "accumulator" } else { "symbol" }, &symbol.name);
            say!(
                out,
                "`{label}` is ambiguous, and was taken as the heap's label. The {what} is `{name}`."
            );
        }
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
        let halves = words.flat_map(|word| [Half::Left, Half::Right].map(|half| word.half(half)));
        let to_next_step = |mut path: String| {
            let after = path.get(whole.len() + 1..)?;
            path.truncate(whole.len() + 1 + after.find(['.', '[']).unwrap_or(after.len()));
            Some(path)
        };
        halves.filter_map(to_next_step).collect()
    }
}
