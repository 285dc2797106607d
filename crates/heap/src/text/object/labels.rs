//! Finds an object by its label, in either case.
//!
//! In a full heap each look-up misses the host's caches, and with a plain map of strings that is
//! a third of a 440-page `boot`. So a short label is kept in the table itself, and the pointers
//! are looked up together, which lets their misses overlap.

use foldhash::HashMap;

#[derive(Default)]
pub struct Labels {
    short: HashMap<[u8; 8], u32>,
    long: HashMap<String, u32>,
}

/// An ASCII label of up to eight characters, in lower case and padded with blanks.
fn short(label: &str) -> Option<[u8; 8]> {
    let byte = |at: usize| label.as_bytes().get(at).unwrap_or(&b' ').to_ascii_lowercase();
    (label.len() <= 8 && label.is_ascii()).then(|| std::array::from_fn(byte))
}

impl Labels {
    pub fn reserve(&mut self, count: usize) {
        self.short.reserve(count);
    }

    /// Enters the label of `object`, and gives the object that had it before, if one did.
    pub fn insert(&mut self, label: &str, object: u32) -> Option<u32> {
        match short(label).or_else(|| short(&label.to_lowercase())) {
            Some(key) => self.short.insert(key, object),
            None => self.long.insert(label.to_lowercase(), object),
        }
    }

    pub fn get(&self, label: &str) -> Option<u32> {
        match short(label).or_else(|| short(&label.to_lowercase())) {
            Some(key) => self.short.get(&key).copied(),
            None => self.long.get(&label.to_lowercase()).copied(),
        }
    }

    /// For each token, its object if it is just a short label. Others need [`Labels::get`].
    pub fn get_short<'a>(&self, tokens: impl Iterator<Item = &'a str>) -> Vec<Option<u32>> {
        let keys = Vec::from_iter(tokens.map(short));
        keys.iter().map(|key| self.short.get(key.as_ref()?).copied()).collect()
    }
}
