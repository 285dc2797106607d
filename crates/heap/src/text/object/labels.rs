//! Finds an object by its label, in either case.

use foldhash::HashMap;

/// For each label, the index of its object.
#[derive(Default)]
pub struct Labels {
    /// Most labels fit in a number, and are then compared without a look at the text.
    short: HashMap<u64, u32>,
    long: HashMap<String, u32>,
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
    /// Gives the index that `label` had before, if it had one.
    pub fn insert(&mut self, label: &str, index: usize) -> Option<usize> {
        let old = match Key::of(label) {
            Key::Short(key) => self.short.insert(key, index as u32),
            Key::Long(key) => self.long.insert(key, index as u32),
        };
        old.map(|index| index as usize)
    }

    #[inline]
    pub fn get(&self, label: &str) -> Option<usize> {
        self.find(&Key::of(label))
    }

    /// As [`Labels::get`] for each, but quicker.
    pub fn get_all<'a>(&self, labels: impl Iterator<Item = &'a str>) -> Vec<Option<usize>> {
        Vec::from_iter(labels.map(Key::of)).iter().map(|key| self.find(key)).collect()
    }

    #[inline]
    fn find(&self, key: &Key) -> Option<usize> {
        let found = match key {
            Key::Short(key) => self.short.get(key),
            Key::Long(key) => self.long.get(key),
        };
        found.map(|&index| index as usize)
    }
}
