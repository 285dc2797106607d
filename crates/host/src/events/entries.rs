//! The entries of a collector's tables, which its hints describe.

use foldhash::HashMap;
use halfword_pdp10::cpu::Machine;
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
    /// What the running instruction has done.
    written: Option<(HeapStore, &'a EntryForm)>,
    moved: Option<Moved>,
    /// The step of the latest move, if it took one entry. A run of those, as in a sort, is one event.
    single_move: Option<u64>,
    /// What that run has replaced.
    before: HashMap<Addr, Word>,
    /// The entries outside the heap, and the last that was stored there.
    outside: HashMap<Addr, &'a EntryForm>,
    last_outside: Option<Word>,
}

/// The entries that the running instruction has moved.
struct Moved {
    /// What the first is called.
    name: String,
    from: Addr,
    to: Addr,
    /// What was there.
    replaced: Word,
    count: u32,
}

impl Entries<'_> {
    /// The name of the entry at `addr`, which is outside the heap.
    pub fn outside_at(&self, addr: Addr) -> Option<&str> {
        self.outside.get(&addr).map(|form| form.name.as_str())
    }
}

impl<'a> Narrator<'a> {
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
        let fields = form.fields(new, |at| self.name_at(at));
        let name = format!("The {} with {} {}", form.name, fields[0].0, fields[0].1);
        let figure = Figure::Entry { fields };
        if self.board.get(&Spot::Entry(from)).is_some_and(|sign| sign.figure == figure) {
            self.board.take(&Spot::Entry(from), step);
        }
        if from != addr {
            self.entries
                .moved
                .get_or_insert(Moved { name, from, to: addr, replaced: store.old, count: 0 })
                .count += 1;
        }
        self.board.put(Spot::Entry(addr), step, addr, form.name.clone(), figure);
        true
    }

    /// Outside the heap, a run of equal entries is told once, and no entry is followed.
    pub(super) fn store_in_table(&mut self, store: HeapStore) {
        self.board.take(&Spot::Entry(store.addr), store.step);
        let Some(form) = self.hints.entries.get(&self.pc) else {
            self.entries.outside.remove(&store.addr);
            return;
        };
        self.entries.outside.insert(store.addr, form);
        if self.entries.last_outside.replace(store.new) != Some(store.new) {
            self.write_entry(store, form);
        }
    }

    /// Entries that go along with live words, as when a page moves, are not worth a sentence.
    pub(super) fn tell_moved_entries(&mut self, machine: &Machine) {
        let Some(Moved { name, from, to, replaced, count: size }) = self.entries.moved.take()
        else {
            return;
        };
        if self.is_moving_live_words() {
            return;
        }
        let way = format!("from {} to {}", octal(from), octal(to));
        let earlier = self.entries.single_move.filter(|_| size == 1);
        self.entries.single_move = (size == 1).then_some(self.step);
        let earlier = earlier.and_then(|step| self.withdraw(step));
        let before = &mut self.entries.before;
        if earlier.is_none() {
            before.clear();
        }
        before.entry(to).or_insert(replaced);
        let (at, size, sentence) = match earlier {
            Some(_) if before.iter().all(|(&at, &word)| machine.read(at) == word) => return,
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

    fn write_entry(&mut self, store: HeapStore, form: &'a EntryForm) {
        let HeapStore { step, addr, new, .. } = store;
        let figure = Figure::Entry { fields: form.fields(new, |at| self.name_at(at)) };
        self.board.put(Spot::Entry(addr), step, addr, form.name.clone(), figure);
        self.entries.written = Some((store, form));
    }

    /// The sentence waits for the instruction's end, since it may quote the accumulators.
    pub(super) fn tell_written_entry(&mut self, machine: &Machine) {
        if let Some((HeapStore { step, addr, new, .. }, form)) = self.entries.written.take() {
            let meaning = form.sentence(new, machine, |at| self.name_at(at));
            let sentence = format!("The {} at {} says: {meaning}.", form.name, octal(addr));
            self.tell(step, Kind::Note, addr, sentence);
        }
    }

    fn name_at(&self, addr: Addr) -> String {
        self.tracker.origin(addr).map_or(octal(addr), |origin| self.cast.word_name(origin))
    }
}
