use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfword_heap::check::{Checked, Collected, check};
use halfword_heap::{Heap, Mark, Space};
use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::heaps::{self, counted};
use crate::output::{BAD, GOOD, STRONG, is_standard_stream};
use crate::{Outcome, output};

/// Explain how two heaps differ
///
/// Heaps are equal if they are equal in marked form, so garbage, labels and comments do not count.
/// Exits 0 if they are equal, and 1 if not.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A heap in either form, or - for standard input
    first: PathBuf,

    /// The heap to compare it with
    second: PathBuf,

    /// The most differing words to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    words: usize,
}

const EXAMPLES: &str = "\
Examples:
  halfword diff mine.heap expected.heap
  halfword diff before.heap after.heap     Says whether the words have only moved";

/// The most runs of pages that one line names.
const MAX_RUNS: usize = 12;

pub fn run(args: Args) -> Result<Outcome> {
    let paths = [&args.first, &args.second];
    ensure!(!paths.iter().all(|path| is_standard_stream(path)), "only one heap can be `-`");
    let (first, second) = (heaps::read(Some(paths[0]))?, heaps::read(Some(paths[1]))?);
    let [one, other] = paths.map(|path| heaps::name(Some(path)));
    let layout = layout_differences(&first, &second);
    let differs = |&addr: &Addr| listed(&first, addr) != listed(&second, addr);
    let words: Vec<Addr> = all_addresses().filter(differs).collect();
    if layout.is_empty() && words.is_empty() {
        let (pages, live) = (first.page_count(), first.live().count());
        let size = format!("{}, {}", counted(pages, "page"), counted(live, "live word"));
        output::print(format_args!("{one} and {other} {GOOD}are equal{GOOD:#}: {size}\n"))?;
        return Ok(Outcome::Right);
    }
    let mut report = format!("{one} and {other} {BAD}differ{BAD:#}\n");
    report += &section("Layout", layout);
    if !words.is_empty() {
        report += &match as_moved(&first, &second) {
            Some(moved) => describe_move(&moved),
            None => {
                section("Words", word_differences(&first, &second, &words))
                    + &word_table(&first, &second, &words, args.words)
            }
        };
    }
    output::print(report)?;
    Ok(Outcome::Wrong)
}

fn all_addresses() -> impl Iterator<Item = Addr> {
    Addr::new(0).span(MEMORY_WORDS as u32)
}

/// The word as the marked form has it, if it does.
fn listed(heap: &Heap, addr: Addr) -> Option<(Word, Mark)> {
    heap.mark(addr).is_live().then(|| (heap.word(addr), heap.mark(addr)))
}

fn section(title: &str, lines: Vec<String>) -> String {
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    if lines.is_empty() { body } else { format!("\n{STRONG}{title}{STRONG:#}\n{body}") }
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
        count => format!("{} ({})", counted(count, "page"), runs.collect::<Vec<_>>().join(" ")),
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
        let count = counted(pages.len(), "word");
        pages.dedup();
        format!("{count} {kind}, on {}", page_list(&pages))
    };
    kinds.into_iter().map(describe).collect()
}

fn word_table(first: &Heap, second: &Heap, words: &[Addr], most: usize) -> String {
    if most == 0 {
        return String::new();
    }
    let cell = |heap: &Heap, addr: Addr| match listed(heap, addr) {
        Some((word, mark)) => format!("{word} {mark}"),
        None => "free".to_owned(),
    };
    let mut table = format!("\n  {STRONG}Address  {:19}Second{STRONG:#}\n", "First");
    for &addr in words.iter().take(most) {
        table += &format!("  {addr}   {:19}{}\n", cell(first, addr), cell(second, addr));
    }
    if words.len() > most {
        table += &format!("  and {} more\n", words.len() - most);
    }
    table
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

fn describe_move(moved: &Checked) -> String {
    let count = moved.moves.iter().filter(|(old, new)| old != new).count();
    let order = if moved.order_kept { "in the same order" } else { "in another order" };
    format!(
        "\nThe second is the first with its words moved: {count} of {}, {order}.\n\
         Data and marks are unchanged, and every pointer follows its target.\n",
        counted(moved.moves.len(), "live word")
    )
}
