//! The entries of a collector's tables, which its hints describe.

use foldhash::HashMap;
use halfword_pdp10::{Addr, Word};
use halfword_text::count;

use super::board::Spot;
use super::cast::octal;
use super::hints::EntryForm;
use super::narrator::{HeapStore, Narrator};
use super::{Event, Figure, Kind};

#[derive(Default)]
pub struct Entries<'a> {
    /// By its value, where each entry in the heap is. Any other store of that value moves it.
    places: HashMap<Word, (Addr, &'a EntryForm)>,
    moved: Option<Moved>,
    /// The step of the latest move, if it took one entry. A run of those, as in a sort, is one event.
    single_move: Option<u64>,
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
        if let Some(form) = self.hints.entries.get(&self.pc) {
            self.write_entry(store, form);
            self.entries.places.insert(new, (addr, form));
            return true;
        }
        let known = self.entries.places.get_mut(&new).filter(|_| new != Word::ZERO);
        let Some((place, form)) = known else { return false };
        let (from, form) = (std::mem::replace(place, addr), *form);
        let fields = self.fields_of(new, form);
        let name = format!("The {} with {} {}", form.name, fields[0].0, fields[0].1);
        let figure = Figure::Entry { fields };
        if self.board.get(&Spot::Entry(from)).is_some_and(|sign| sign.figure == figure) {
            self.board.take(&Spot::Entry(from), step);
        }
        if from != addr {
            self.entries.moved.get_or_insert(Moved { name, from, to: addr, count: 0 }).count += 1;
        }
        self.board.put(Spot::Entry(addr), step, addr, form.name.clone(), figure);
        true
    }

    /// Outside the heap, a run of equal entries is told once, and no entry is followed.
    pub(super) fn store_in_table(&mut self, store: HeapStore) {
        self.board.take(&Spot::Entry(store.addr), store.step);
        if let Some(form) = self.hints.entries.get(&self.pc)
            && self.entries.outside.replace(store.new) != Some(store.new)
        {
            self.write_entry(store, form);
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
        let earlier = self.entries.single_move.filter(|_| size == 1);
        self.entries.single_move = (size == 1).then_some(self.step);
        let (at, size, sentence) = match earlier.and_then(|step| self.withdraw(step)) {
            Some(Event { at, size, .. }) => {
                let (first, last) = (at.min(to), (at + (size - 1)).max(to));
                let places = format!("from {} to {}", octal(first), octal(last));
                (first, last - first + 1, format!("The entries {places} change places."))
            }
            None if size == 1 => (to, size, format!("{name} moves {way}.")),
            None => (to, size, format!("{} entries move {way}.", count(size.into()))),
        };
        self.tell(self.step, Kind::Note, at, sentence).size = size;
    }

    fn write_entry(&mut self, store: HeapStore, form: &EntryForm) {
        let HeapStore { step, addr, new, .. } = store;
        let (name, fields) = (form.name.clone(), self.fields_of(new, form));
        let sentence = format!("The {name} at {} says: {}.", octal(addr), form.sentence(&fields));
        self.tell(step, Kind::Note, addr, sentence);
        self.board.put(Spot::Entry(addr), step, addr, name, Figure::Entry { fields });
    }

    fn fields_of(&self, word: Word, form: &EntryForm) -> Vec<(String, String)> {
        form.fields(word, |at| {
            self.tracker.origin(at).map_or(octal(at), |it| self.cast.word_name(it))
        })
    }
}
