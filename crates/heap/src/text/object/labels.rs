//! Finds an object by its label, in either case.

use foldhash::HashMap;
use halfword_pdp10::Addr;

use super::{Draft, Item};
use crate::ModeId;
use crate::text::error::{Problem, Problems, quoted};

/// Each look-up misses the host's caches. In a loop that does nothing else, many misses overlap.
pub const BATCH: usize = 256;

/// What a label stands for. It is all that most pointers need.
#[derive(Clone, Copy)]
pub struct Labelled {
    /// An index into [`Draft::items`].
    pub index: u32,
    /// Its address, above which stand its mode and whether its space has one.
    bits: u32,
}

impl Labelled {
    pub fn addr(self) -> Addr {
        Addr::new(self.bits)
    }

    pub fn mode(self) -> ModeId {
        ModeId((self.bits >> 19) as usize)
    }

    pub fn has_space_mode(self) -> bool {
        self.bits >> 18 & 1 == 1
    }
}

#[derive(Default)]
pub struct Labels {
    /// Most labels fit in a number, and are then compared without a look at the text.
    short: HashMap<u64, Labelled>,
    long: HashMap<String, Labelled>,
}

enum Key {
    Short(u64),
    Long(String),
}

impl Key {
    #[inline]
    fn of(label: &str) -> Key {
        Key::short(label).unwrap_or_else(|| {
            let folded = label.to_lowercase();
            Key::short(&folded).unwrap_or(Key::Long(folded))
        })
    }

    /// Nine characters of seven bits, after a one that shows where they begin.
    #[inline]
    fn short(label: &str) -> Option<Key> {
        let append = |bits: u64, byte: u8| bits << 7 | u64::from(byte.to_ascii_lowercase());
        (label.len() <= 9 && label.is_ascii()).then(|| Key::Short(label.bytes().fold(1, append)))
    }
}

impl Labels {
    #[inline]
    pub fn get(&self, label: &str) -> Option<Labelled> {
        self.find(&Key::of(label))
    }

    /// As [`Labels::get`] for each of a [`BATCH`], but quicker.
    pub fn get_all<'a>(&self, labels: impl Iterator<Item = &'a str>) -> Vec<Option<Labelled>> {
        Vec::from_iter(labels.map(Key::of)).iter().map(|key| self.find(key)).collect()
    }

    #[inline]
    fn find(&self, key: &Key) -> Option<Labelled> {
        match key {
            Key::Short(key) => self.short.get(key).copied(),
            Key::Long(key) => self.long.get(key).copied(),
        }
    }
}

impl<'a> Draft<'a> {
    /// Enters the labels of the objects, once those are placed.
    pub(super) fn index_labels(&mut self) -> Problems<'a> {
        let (text, items, mut problems) = (self.text, &self.items, Problems::default());
        let entry = |(index, item): (u32, &Item)| {
            let has_space_mode = u32::from(self.spaces.modes[item.space()].is_some());
            let bits = u32::from(item.mode) << 19 | has_space_mode << 18 | item.addr.get();
            Some((Key::of(item.label.read_any(text)?), Labelled { index, bits }))
        };
        let count = items.iter().filter(|item| item.label != Default::default()).count();
        let mut entries = (0..).zip(items).filter_map(entry);
        let Labels { short, long } = &mut self.labels;
        short.reserve(count);
        for _ in (0..count).step_by(BATCH) {
            problems.try_each(Vec::from_iter(entries.by_ref().take(BATCH)), |(key, new)| {
                let old = match key {
                    Key::Short(key) => short.insert(key, new),
                    Key::Long(key) => long.insert(key, new),
                };
                let Some(old) = old else { return Ok(()) };
                let [old, new] = [old, new].map(|it| items[it.index as usize].label.read(text));
                Err(Problem::new(new, format!("label {} is defined twice", quoted(new)))
                    .earlier(old))
            });
        }
        problems
    }
}
