//! Seeded object heaps.
//!
//! A generator deals pages to spaces, fills them with objects, decides which are to live, and only
//! then gives them pointers that make it so. Every choice is made by share, so a profile's make-up
//! is the same at any size.

mod deep;
mod dice;
mod typical;
mod uniform;
mod weave;

use halfword_pdp10::PAGE_WORDS;

pub use self::dice::Dice;
use crate::Heap;
use crate::sketch::{Sketch, Style};

/// A kind of heap.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// Like ECL's: every kind of object, interleaved spaces, and fixed, I/O and unused pages.
    Mixed,
    /// Long lists of dotted pairs, with the atoms and integers on them.
    Lists,
    /// Live and dead objects nearly in turn, and a change of space on nearly every page.
    Fragmented,
    /// Every word of every page is live.
    Live,
    /// No roots, and so nothing live.
    Dead,
    /// A chain through CAR and a chain through CDR, each of which begins as a comb. At 440 pages
    /// each has over 100,000 cells.
    Deep,
    /// One space of equal structs with headers and at most a pointer a word, which every
    /// collector takes if it [is upward](Recipe::is_upward), and all but one otherwise.
    Uniform,
}

impl Profile {
    /// Every profile.
    pub const ALL: &'static [Profile] = &[
        Profile::Mixed,
        Profile::Lists,
        Profile::Fragmented,
        Profile::Live,
        Profile::Dead,
        Profile::Deep,
        Profile::Uniform,
    ];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Profile::Mixed => "mixed",
            Profile::Lists => "lists",
            Profile::Fragmented => "fragmented",
            Profile::Live => "live",
            Profile::Dead => "dead",
            Profile::Deep => "deep",
            Profile::Uniform => "uniform",
        }
    }
}

/// All that decides a generated heap. A number outside its range counts as the nearest within it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recipe {
    /// The kind of heap.
    pub profile: Profile,
    /// The pages that its spaces have in all, from 1 to [`Recipe::MAX_PAGES`].
    pub pages: u32,
    /// The seed of its random choices.
    pub seed: u64,
    /// For [`Profile::Uniform`], each object's words with its header, from 2 to 512.
    pub object_words: u32,
    /// For [`Profile::Uniform`], the percentage of objects that are live.
    pub live_percent: u32,
    /// For [`Profile::Uniform`], the percentage of an object's fields that are pointers. One
    /// always is, to hold the graph together.
    pub pointer_percent: u32,
    /// For [`Profile::Uniform`], whether every pointer goes to a higher address.
    pub is_upward: bool,
}

impl Recipe {
    /// The most pages that a generated heap has.
    pub const MAX_PAGES: u32 = 440;

    /// A recipe whose uniform objects have five words, with half of them live, and half of their
    /// fields pointers.
    pub fn new(profile: Profile, pages: u32, seed: u64) -> Recipe {
        Recipe {
            profile,
            pages,
            seed,
            object_words: 5,
            live_percent: 50,
            pointer_percent: 50,
            is_upward: false,
        }
    }

    /// Its heap: the one whose text [`generate()`] gives.
    pub fn heap(&self) -> Heap {
        let mut sketch = self.within_ranges().sketch();
        sketch.label_targets();
        sketch.build().expect("a generator keeps the rules of a heap")
    }

    fn within_ranges(&self) -> Recipe {
        Recipe {
            pages: self.pages.clamp(1, Recipe::MAX_PAGES),
            object_words: self.object_words.clamp(2, PAGE_WORDS),
            live_percent: self.live_percent.min(100),
            pointer_percent: self.pointer_percent.min(100),
            ..*self
        }
    }

    fn sketch(&self) -> Sketch {
        let pages = self.pages;
        let dice = &mut Dice::new(self.seed);
        match self.profile {
            Profile::Mixed => typical::sketch(&typical::MIXED, pages, dice),
            Profile::Lists => typical::sketch(&typical::LISTS, pages, dice),
            Profile::Fragmented => typical::sketch(&typical::FRAGMENTED, pages, dice),
            Profile::Live => typical::sketch(&typical::LIVE, pages, dice),
            Profile::Dead => typical::sketch(&typical::DEAD, pages, dice),
            Profile::Deep => deep::sketch(pages, dice),
            Profile::Uniform => uniform::sketch(self, dice),
        }
    }
}

/// The text of an object heap, for [`parse`](crate::parse). A recipe always gives the same bytes.
pub fn generate(recipe: &Recipe) -> String {
    let recipe = recipe.within_ranges();
    let Recipe { profile, pages, seed, object_words, live_percent, pointer_percent, .. } = recipe;
    let sketch = recipe.sketch();
    let command = format!("gen --profile {} --pages {pages} --seed {seed}", profile.name());
    let more = match profile {
        Profile::Uniform => {
            let upward = if recipe.is_upward { " --upward" } else { "" };
            format!(
                " --size {object_words} --live {live_percent} --pointers {pointer_percent}{upward}"
            )
        }
        // The profiles with ECL's spaces give RELPAG even where it is the default.
        _ if profile != Profile::Deep && sketch.relpag == 1 => "\nrelpag 1".to_owned(),
        _ => String::new(),
    };
    format!("object-heap 1 ; halfword {command}{more}\n{}", sketch.statements(Style::Full))
}
