//! Blame: the guilty line is in a short list, and usually first.

mod slips;

use halfword_heap::{Heap, Profile, Recipe, generate};

use crate::support::parse;

const CHENEY: &str = "tests/fixtures/judging/cheney.mac";
const PAIR: &str = include_str!("../fixtures/judging/pair.heap");

fn generated(profile: Profile, pages: u32, seed: u64) -> Heap {
    parse(&generate(&Recipe::new(profile, pages, seed)))
}
