//! The literal pool, which shares words as DEC's assembler did.
//!
//! A literal takes the first run in the pool that matches it. Failing that it may overlap the end
//! of the pool, and only its remaining words are added. DEC searched the whole pool each time; a
//! suffix automaton finds the same run in time that depends only on the literal's length.

use std::collections::BTreeMap;

use crate::source::Position;
use crate::value::Value;

/// A word of a literal, and where it was written.
#[derive(Clone, Copy)]
pub struct PoolWord {
    pub value: Value,
    pub root: Position,
}

/// What must agree for two words to be shared: their bits, and whether each half is relocatable.
type Letter = u64;

/// The letter of a word that must not be shared. No search looks for it.
const PRIVATE: Letter = Letter::MAX;

fn letter(word: &PoolWord) -> Letter {
    let Value { word, relocation, .. } = word.value;
    word.bits() << 2 | u64::from(relocation.left() != 0) << 1 | u64::from(relocation.right() != 0)
}

#[derive(Default)]
pub struct Pool {
    pub words: Vec<PoolWord>,
    letters: Vec<Letter>,
    runs: Runs,
}

impl Pool {
    /// Adds a literal that shares nothing, and gives its offset.
    pub fn append(&mut self, literal: &[PoolWord]) -> usize {
        literal.iter().for_each(|&word| self.push(word, PRIVATE));
        self.words.len() - literal.len()
    }

    /// Finds or adds a literal, and gives its offset.
    pub fn share(&mut self, literal: &[PoolWord]) -> usize {
        let letters: Vec<Letter> = literal.iter().map(letter).collect();
        if let Some(end) = self.runs.first_end(&letters) {
            return end - literal.len();
        }
        let shared = overlap(&self.letters, &letters);
        literal[shared..].iter().for_each(|word| self.push(*word, letter(word)));
        self.words.len() - literal.len()
    }

    fn push(&mut self, word: PoolWord, letter: Letter) {
        self.words.push(word);
        self.letters.push(letter);
        self.runs.push(letter);
    }
}

/// The length of the longest start of `literal` that ends `pool`, by Knuth, Morris and Pratt.
fn overlap(pool: &[Letter], literal: &[Letter]) -> usize {
    let extend = |borders: &[usize], mut matched: usize, next: Letter| {
        while matched > 0 && literal[matched] != next {
            matched = borders[matched - 1];
        }
        matched + usize::from(literal[matched] == next)
    };
    let mut borders = vec![0];
    for &next in &literal[1..] {
        borders.push(extend(&borders, borders[borders.len() - 1], next));
    }
    let tail = &pool[pool.len().saturating_sub(literal.len() - 1)..];
    tail.iter().fold(0, |matched, &next| extend(&borders, matched, next))
}

/// The suffix automaton of the pool: each path from state 0 spells a run that it holds.
struct Runs {
    states: Vec<State>,
    /// The state of the whole pool.
    last: u32,
}

#[derive(Clone, Default)]
struct State {
    /// The length of the longest run that leads here.
    length: u32,
    /// Where the first occurrence of these runs ends.
    first_end: u32,
    /// The state of the longest suffix that also ends elsewhere.
    suffix: Option<u32>,
    next: BTreeMap<Letter, u32>,
}

impl Default for Runs {
    fn default() -> Runs {
        Runs { states: vec![State::default()], last: 0 }
    }
}

impl Runs {
    fn first_end(&self, run: &[Letter]) -> Option<usize> {
        let step = |state: u32, letter| self.states[state as usize].next.get(letter).copied();
        run.iter().try_fold(0, step).map(|state| self.states[state as usize].first_end as usize)
    }

    fn state(&mut self, state: u32) -> &mut State {
        &mut self.states[state as usize]
    }

    fn add(&mut self, state: State) -> u32 {
        self.states.push(state);
        self.states.len() as u32 - 1
    }

    fn push(&mut self, letter: Letter) {
        let length = self.state(self.last).length + 1;
        let whole =
            self.add(State { length, first_end: length, suffix: Some(0), ..State::default() });
        let mut suffix = Some(std::mem::replace(&mut self.last, whole));
        while let Some(state) = suffix {
            let target = *self.state(state).next.entry(letter).or_insert(whole);
            if target != whole {
                self.state(whole).suffix = Some(self.split(state, letter, target));
                return;
            }
            suffix = self.state(state).suffix;
        }
    }

    /// The state for exactly `from`'s runs and then `letter`, split off `target` if that has more.
    fn split(&mut self, from: u32, letter: Letter, target: u32) -> u32 {
        let length = self.state(from).length + 1;
        if self.state(target).length == length {
            return target;
        }
        let shorter = State { length, ..self.state(target).clone() };
        let shorter = self.add(shorter);
        self.state(target).suffix = Some(shorter);
        let mut suffix = Some(from);
        while let Some(state) =
            suffix.filter(|&it| self.states[it as usize].next[&letter] == target)
        {
            self.state(state).next.insert(letter, shorter);
            suffix = self.state(state).suffix;
        }
        shorter
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Tries each offset in turn, as DEC's assembler does.
    fn share_by_search(pool: &mut Vec<i64>, literal: &[i64]) -> usize {
        let fits = |&offset: &usize| pool[offset..].iter().zip(literal).all(|(a, b)| a == b);
        let offset = (0..=pool.len()).find(fits).unwrap();
        pool.extend(literal.iter().skip(pool.len() - offset));
        offset
    }

    #[test]
    fn sharing_agrees_with_a_plain_search() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..200 {
            let (mut pool, mut plain) = (Pool::default(), Vec::new());
            for _ in 0..50 {
                let length = random.random_range(1..8);
                let literal: Vec<i64> = (0..length).map(|_| random.random_range(0..3)).collect();
                let word = |&number| PoolWord { value: Value::number(number), root: 0 };
                let words: Vec<_> = literal.iter().map(word).collect();
                assert_eq!(pool.share(&words), share_by_search(&mut plain, &literal));
            }
            assert!(pool.words.iter().map(|word| word.value.word.signed()).eq(plain));
        }
    }
}
