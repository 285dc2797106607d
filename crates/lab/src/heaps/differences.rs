//! How two heaps differ.

use std::collections::BTreeSet;

use halfword_heap::check::{Checked, Collected, check};
use halfword_heap::{Heap, Mark, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};
use halfword_text::plural;

/// The most runs of pages that one line names.
const MAX_RUNS: usize = 12;

/// How two heaps differ in marked form. They are equal if `layout` and `words` are empty.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Differences {
    /// A line for each difference in RELPAG, the spaces, their pages and their reserves.
    pub layout: Vec<String>,
    /// The addresses at which a live word or its mark differs.
    pub words: Vec<Addr>,
    /// A line for each way in which those words differ.
    pub kinds: Vec<String>,
    /// The moves, if words differ only because a collection has moved them.
    pub moved: Option<Checked>,
}

/// Compares two heaps. Garbage, labels and comments do not count.
pub fn differences(first: &Heap, second: &Heap) -> Differences {
    let words =
        Vec::from_iter(all_addresses().filter(|&at| listed(first, at) != listed(second, at)));
    Differences {
        layout: layout_differences(first, second),
        kinds: word_differences(first, second, &words),
        moved: if words.is_empty() { None } else { as_moved(first, second) },
        words,
    }
}

fn all_addresses() -> impl Iterator<Item = Addr> {
    Addr::new(0).span(MEMORY_WORDS as u32)
}

/// The word as the marked form has it, if it does.
fn listed(heap: &Heap, addr: Addr) -> Option<(Word, Mark)> {
    heap.mark(addr).is_live().then(|| (heap.word(addr), heap.mark(addr)))
}

fn find<'h>(heap: &'h Heap, name: &str) -> Option<&'h Space> {
    heap.spaces.iter().find(|space| space.name == name)
}

fn layout_differences(first: &Heap, second: &Heap) -> Vec<String> {
    let mut lines = Vec::new();
    if first.relpag != second.relpag {
        lines.push(format!("RELPAG: page {:o}, then {:o}", first.relpag, second.relpag));
    }
    for (heap, other, which) in [(first, second, "first"), (second, first, "second")] {
        let alone = heap.spaces.iter().filter(|space| find(other, &space.name).is_none());
        lines.extend(alone.map(|space| format!("{} is only in the {which}", space.name)));
    }
    let common_order = |heap: &Heap, other: &Heap| {
        let names = heap.spaces.iter().map(|space| space.name.as_str());
        names.filter(|name| find(other, name).is_some()).collect::<Vec<_>>().join(" ")
    };
    let orders = (common_order(first, second), common_order(second, first));
    if orders.0 != orders.1 {
        lines.push(format!("Order of spaces: {}, then {}", orders.0, orders.1));
    }
    for space in &first.spaces {
        let Some(Space { name, pages, reserve, .. }) = find(second, &space.name) else { continue };
        if space.pages != *pages {
            lines.push(format!("{name}: {}, then {}", page_list(&space.pages), page_list(pages)));
        }
        if space.reserve != *reserve {
            lines.push(format!("{name}: a reserve of {} words, then {reserve}", space.reserve));
        }
    }
    lines
}

/// `3 pages (5 7-10)`.
fn page_list(pages: &[u32]) -> String {
    let runs = pages.chunk_by(|page, next| page + 1 == *next).enumerate();
    let runs = runs.take(MAX_RUNS + 1).map(|(index, run)| match run {
        _ if index == MAX_RUNS => "...".to_owned(),
        [low, .., high] => format!("{low:o}-{high:o}"),
        _ => format!("{:o}", run[0]),
    });
    match pages.len() {
        0 => "no page".to_owned(),
        count => format!("{} ({})", plural(count, "page"), runs.collect::<Vec<_>>().join(" ")),
    }
}

fn word_differences(first: &Heap, second: &Heap, words: &[Addr]) -> Vec<String> {
    let kind_of = |addr: Addr| match (listed(first, addr), listed(second, addr)) {
        (_, None) => "live only in the first",
        (None, _) => "live only in the second",
        (Some((_, mark)), Some((_, other))) if mark != other => "with another mark",
        (Some((word, mark)), Some((other, _))) => {
            let data = |word| mark.map_pointers(word, |_| Addr::new(0));
            if data(word) == data(other) { "with other pointers" } else { "with other data" }
        }
    };
    let kinds: BTreeSet<&str> = words.iter().map(|&addr| kind_of(addr)).collect();
    let describe = |kind: &str| {
        let of_kind = words.iter().filter(|&&addr| kind_of(addr) == kind);
        let mut pages: Vec<u32> = of_kind.map(|addr| addr.page()).collect();
        let count = plural(pages.len(), "word");
        pages.dedup();
        format!("{count} {kind}, on {}", page_list(&pages))
    };
    kinds.into_iter().map(describe).collect()
}

/// Asks the graph checker whether a collection could have made `second` from `first`.
fn as_moved(first: &Heap, second: &Heap) -> Option<Checked> {
    let spaces: Vec<&Space> =
        first.spaces.iter().map(|space| find(second, &space.name)).collect::<Option<_>>()?;
    let memory: Vec<Word> = all_addresses().map(|addr| second.word(addr)).collect();
    let free_words = |space: &&Space| {
        let free = space.addresses().filter(|&addr| !second.mark(addr).is_live());
        free.map(|addr| (addr, 1)).collect()
    };
    let collected = Collected {
        memory: &memory,
        pages: spaces.iter().map(|space| space.pages.clone()).collect(),
        free_blocks: spaces.iter().map(free_words).collect(),
    };
    let mut before = first.clone();
    before.spaces.iter_mut().for_each(|space| space.reserve = 0);
    check(&before, &collected).ok().filter(|moved| moved.heap.live().eq(second.live()))
}
