//! Tries a change on other heaps, since on a small one many a change is right only by accident.

use halfword_heap::{Heap, Profile, Recipe};
use halfword_pdp10::{Addr, Word};

use super::Case;
use crate::judges::judge;
use crate::{Options, Verdict, load};

/// The other heaps, the plainest first.
const RECIPES: [(Profile, u32); 2] = [(Profile::Uniform, 2), (Profile::Mixed, 12)];
const STEPS_A_PAGE: u64 = 300_000;

pub struct Controls<'a> {
    case: Case<'a>,
    heaps: Vec<Heap>,
    /// How many the collector gets right as it is.
    baseline: usize,
}

/// What other heaps say of a change, from the worst to the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    /// It spoils one that was right.
    Harmful,
    /// It fails on them as the collector did, which may have a second bug.
    Unproven,
    Sound,
}

impl<'a> Controls<'a> {
    pub fn new(case: Case<'a>) -> Controls<'a> {
        // A collector within a larger program cannot be booted by itself.
        let recipes = RECIPES.into_iter().filter(|_| case.exit.is_none());
        let heaps = recipes.map(|(profile, pages)| Recipe::new(profile, pages, 1).heap());
        let heaps = heaps.filter(|heap| case.rom.accepts(heap).is_ok()).collect();
        let mut controls = Controls { case, heaps, baseline: 0 };
        controls.baseline = controls.passed(&[]).0;
        controls
    }

    /// The standing of the change that deposits `words`, and the steps that it took to find out.
    pub fn standing(&self, words: &[(Addr, Word)]) -> (Standing, u64) {
        let (passed, steps) = self.passed(words);
        let standing = match passed {
            _ if passed < self.baseline => Standing::Harmful,
            0 if !self.heaps.is_empty() => Standing::Unproven,
            _ => Standing::Sound,
        };
        (standing, steps)
    }

    /// How many heaps are collected rightly before one is not, and in how many steps.
    fn passed(&self, words: &[(Addr, Word)]) -> (usize, u64) {
        let (rom, mut steps) = (self.case.rom, 0);
        let is_right = |heap: &&Heap| {
            let mut machine = load(heap, rom, &Options::default());
            words.iter().for_each(|&(addr, word)| machine.deposit(addr, word));
            let limit = STEPS_A_PAGE * heap.page_count() as u64;
            let report = judge(&mut machine, heap, rom, None, limit);
            steps += report.cost.instructions;
            matches!(report.verdict, Verdict::Match(_))
        };
        let passed = self.heaps.iter().take_while(is_right).count();
        (passed, steps)
    }
}
