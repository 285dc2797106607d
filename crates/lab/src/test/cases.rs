//! The endless sequence of test heaps. Each follows from its number, the seed and the needs.

mod boundaries;
mod exhaustive;
mod extremes;
mod random;

use std::sync::LazyLock;

use halfword_heap::layout::DEFAULT_GRAIN;
use halfword_heap::sketch::Sketch;
use halfword_heap::{Dice, Life, Region};
use halfword_reference::Need;

use super::Stage;
use super::builder::Builder;
use super::weave::drop_backward_pointers;

/// This many random cases are dealt among the scripted ones.
const EARLY_RANDOM: u64 = 1000;
/// The first families are the graphs of two or three objects.
const GRAPH_FAMILIES: usize = 3;

/// A heap to try a collector on.
#[derive(Clone)]
pub struct Case {
    pub sketch: Sketch,
    /// The value of GRAIN to boot it with.
    pub grain: u32,
}

impl Case {
    fn new(mut sketch: Sketch, grain: u32) -> Case {
        sketch.drop_unused_modes();
        Case { sketch, grain }
    }
}

/// Heaps of one kind: one for every way to choose a digit below each of its `radices`.
struct Family {
    radices: &'static [u32],
    /// Whether each is made twice: as an object heap, then as a marked one.
    both_forms: bool,
    /// Gives `None` for digits that describe no heap.
    make: fn(Builder, &[u32]) -> Option<Sketch>,
}

impl Family {
    fn count(&self) -> u64 {
        u64::from(self.radices.iter().product::<u32>()) << u32::from(self.both_forms)
    }

    fn member(&self, number: u32, dice: Dice, needs: &[Need]) -> Option<Sketch> {
        let is_marked = self.both_forms && number % 2 == 1;
        let mut rest = number >> u32::from(self.both_forms);
        let digits = self.radices.iter().map(|radix| {
            let digit = rest % radix;
            rest /= radix;
            digit
        });
        (self.make)(Builder::new(dice, needs, is_marked), &Vec::from_iter(digits))
    }
}

fn families() -> impl Iterator<Item = (Stage, &'static Family)> {
    let exhaustive = exhaustive::FAMILIES.iter().map(|family| (Stage::Exhaustive, family));
    let boundaries = boundaries::FAMILIES.iter().chain(extremes::FAMILIES);
    exhaustive.chain(boundaries.map(|family| (Stage::Boundaries, family)))
}

/// How many cases are graphs of two or three objects. They are the first.
pub fn graphs() -> u64 {
    exhaustive::FAMILIES[..GRAPH_FAMILIES].iter().map(Family::count).sum()
}

/// How many cases are exhaustive.
pub fn exhaustive() -> u64 {
    exhaustive::FAMILIES.iter().map(Family::count).sum()
}

/// How many cases come before the random ones.
pub fn scripted() -> u64 {
    families().map(|(_, family)| family.count()).sum()
}

/// The case that a test tries at this `turn`. All families advance together, each from its small
/// heaps to its large, so that a test which is cut short has tried some of every stage.
pub fn interleaved(turn: u64) -> u64 {
    static ORDER: LazyLock<Vec<u64>> = LazyLock::new(|| {
        let counts = families().map(|(_, family)| family.count()).chain([EARLY_RANDOM]);
        let shares = counts.flat_map(|count| (1..=count).map(move |done| (done << 32) / count));
        let mut order = Vec::from_iter(shares.zip(0..));
        order.sort();
        order.into_iter().map(|(_, number)| number).collect()
    });
    usize::try_from(turn).ok().and_then(|turn| ORDER.get(turn).copied()).unwrap_or(turn)
}

/// How many turns it takes to try every scripted case.
pub fn interleaved_turns() -> u64 {
    scripted() + EARLY_RANDOM
}

/// The heap with this `number`, made to meet `needs` as far as its kind allows.
pub fn case(number: u64, seed: u64, needs: &[Need]) -> (Stage, Option<Case>) {
    let (stage, mut case) = plain_case(number, seed, needs);
    if let Some(Case { sketch, .. }) = &mut case {
        drop_backward_pointers(sketch, needs);
        sketch.life = life(sketch, &mut Dice::stream(!seed, number), needs);
    }
    (stage, case)
}

/// Mostly there is junk. A heap that is small enough is often collected several times.
pub fn life(sketch: &Sketch, dice: &mut Dice, needs: &[Need]) -> Life {
    let mut life = Life::default();
    if !needs.contains(&Need::Clean) && dice.chance(75) {
        life.junk.extend(Region::ALL);
    }
    let pages: usize = sketch.spaces.iter().map(|space| space.pages.len()).sum();
    if !needs.contains(&Need::Once) && dice.chance(if pages <= 8 { 20 } else { 0 }) {
        life.collections = dice.pick(&[2, 2, 2, 3, 3, 5, 10]).unwrap_or(1);
    }
    life.seed = if life == Life::default() { 0 } else { dice.below(1000) };
    life
}

fn plain_case(number: u64, seed: u64, needs: &[Need]) -> (Stage, Option<Case>) {
    let (dice, mut rest) = (Dice::stream(seed, number), number);
    for (stage, family) in families() {
        if rest < family.count() {
            let sketch = family.member(rest as u32, dice, needs);
            return (stage, sketch.map(|sketch| Case::new(sketch, DEFAULT_GRAIN)));
        }
        rest -= family.count();
    }
    (Stage::Random, Some(random::heap(rest, dice, needs)))
}

/// A small heap with all the features that `needs` allow, to see whether a collector takes them.
pub fn probe(number: u64, needs: &[Need]) -> Sketch {
    let builder = Builder::new(Dice::stream(0, number), needs, number % 2 == 1);
    let mut sketch = random::shaped(builder, 4).sketch;
    drop_backward_pointers(&mut sketch, needs);
    sketch
}
