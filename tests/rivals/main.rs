//! The rivals of Conrad's collector, and the race.

#[allow(dead_code, reason = "the collector's tests use the rest")]
#[path = "../collector/support.rs"]
mod support;

mod events;
mod fairness;
mod marked_heaps;
mod measures;
mod object_heaps;
mod outside;
mod race;
mod refusals;
mod variants;

use halfword::collectors::names;
use halfword_heap::check::Checked;
use halfword_heap::{Heap, Profile, Recipe, generate};
use halfword_host::{Judgement, Options, Rom, Verdict};

/// The rivals that need nothing but the bitmap.
const BITMAP_ONLY: [&str; 4] = ["wegbreit", "haddon-waite", "compressor", "hashed-table"];
/// Those that trace by layouts, and so take no fixed pages.
const OWN_TRACE: [&str; 3] = ["cheney", "depth-first", "threaded-mark"];
/// Those that need unused pages for a copy of the heap.
const COPIERS: [&str; 2] = ["cheney", "depth-first"];
/// The one that needs every pointer to go up.
const ONE_SWEEP: &str = "morris-one-sweep";

fn rom(name: &str) -> Rom {
    let rom = halfword::collectors::rom(name).unwrap();
    assert_eq!(rom.reference().unwrap().name(), name);
    rom
}

/// Boots `heap`, which must be accepted, and match its reference at the end of every phase.
fn collect(rom: &Rom, heap: &Heap, case: &str) -> Checked {
    let case = format!("{}, {case}", rom.reference().unwrap().name());
    let report = halfword_host::boot(heap, rom, &Options::default())
        .unwrap_or_else(|refusal| panic!("{case}: {refusal}"));
    let Verdict::Match(checked) = report.verdict else { panic!("{case}: {:?}", report.verdict) };
    assert!(report.phases.iter().all(|phase| phase.judgement == Judgement::Match), "{case}");
    *checked
}

fn uniform(pages: u32, change: impl FnOnce(&mut Recipe)) -> Heap {
    let mut recipe = Recipe::new(Profile::Uniform, pages, 1);
    change(&mut recipe);
    support::parse(&generate(&recipe))
}

/// A uniform heap, which is upward if the collector `name` needs that.
fn uniform_for(name: &str, pages: u32, change: impl FnOnce(&mut Recipe)) -> Heap {
    uniform(pages, |recipe| {
        recipe.is_upward = name == ONE_SWEEP;
        change(recipe);
    })
}
