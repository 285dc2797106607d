//! The entries of a collector's tables, which its hints describe.

use foldhash::HashMap;
use halfword_pdp10::{Addr, Word};
use halfword_text::count;

use super::board::Spot;
use super::cast::octal;
use super::hints::EntryForm;
use super::narrator::{HeapStore, Narrator};
use super::{Figure, Kind};

#[derive(Default)]
pub struct Entries<'a> {
    /// By its value, where each entry in the heap is. Any other store of that value moves it.
    places: HashMap<Word, (Addr, &'a EntryForm)>,
    moved: Option<Moved>,
    /// The last entry that was stored outside the heap.
    outside: Option<Word>,
}

/// The entries that the running instruction has moved.
struct Moved {
    /// What the first is called.
    name: String,
    from: Addr,
    to: Addr,
    count: u32,
}

impl Narrator<'_> {
    /// Whether a store in a free word writes an entry, or moves one.
    pub(super) fn store_entry(&mut self, store: HeapStore) -> bool {
        let HeapStore { step, addr, new, .. } = store;
        let written = self.hints.entries.get(&self.pc);
        let known = self.entries.places.get(&new).copied().filter(|_| new != Word::ZERO);
        let Some(form) = written.or(known.map(|(_, form)| form)) else { return false };
        let fields = self.fields_of(new, form);
        let name = format!("The {} with {} {}", form.name, fields[0].0, fields[0].1);
        let figure = Figure::Entry { fields };
        match known {
            Some((from, _)) if written.is_none() && from != addr => {
                if self.board.get(&Spot::Entry(from)).is_some_and(|sign| sign.figure == figure) {
                    self.board.take(&Spot::Entry(from), step);
                }
                let first = Moved { name, from, to: addr, count: 0 };
                self.entries.moved.get_or_insert(first).count += 1;
            }
            _ if written.is_some() => self.tell_entry(store, form),
            _ => {}
        }
        self.entries.places.insert(new, (addr, form));
        self.board.put(Spot::Entry(addr), step, addr, form.name.clone(), figure);
        true
    }

    /// A table outside the heap is not drawn, and a run of equal entries there is told once.
    pub(super) fn store_in_table(&mut self, store: HeapStore) {
        if let Some(form) = self.hints.entries.get(&self.pc)
            && self.entries.outside.replace(store.new) != Some(store.new)
        {
            self.tell_entry(store, form);
        }
    }

    /// Entries that go along with live words, as when a page moves, are not worth a sentence.
    pub(super) fn tell_moved_entries(&mut self) {
        let Some(Moved { name, from, to, count: size }) = self.entries.moved.take() else {
            return;
        };
        if self.is_moving_live_words() {
            return;
        }
        let way = format!("from {} to {}", octal(from), octal(to));
        let sentence = match size {
            1 => format!("{name} moves {way}."),
            _ => format!("{} entries move {way}.", count(size.into())),
        };
        self.tell(self.step, Kind::Note, to, sentence).size = size;
    }

    fn tell_entry(&mut self, store: HeapStore, form: &EntryForm) {
        let (name, meaning) = (&form.name, form.sentence(&self.fields_of(store.new, form)));
        let sentence = format!("The {name} at {} says: {meaning}.", octal(store.addr));
        self.tell(store.step, Kind::Note, store.addr, sentence);
    }

    fn fields_of(&self, word: Word, form: &EntryForm) -> Vec<(String, String)> {
        form.fields(word, |at| {
            self.tracker.origin(at).map_or(octal(at), |it| self.cast.word_name(it))
        })
    }
}
