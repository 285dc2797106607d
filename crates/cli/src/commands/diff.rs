//! `halfword diff`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use halfword::heap::Heap;
use halfword::heap::check::Checked;
use halfword::lab::heaps::{Differences, differences};
use halfword::pdp10::Addr;
use halfword::text::plural;

use crate::heaps;
use crate::input::is_standard_stream;
use crate::output::{self, BAD, GOOD, Outcome, STRONG};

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

pub fn run(args: Args) -> Result<Outcome> {
    let paths = [&args.first, &args.second];
    ensure!(!paths.iter().all(|path| is_standard_stream(path)), "only one heap can be `-`");
    let (first, second) = (heaps::read(Some(paths[0]))?, heaps::read(Some(paths[1]))?);
    let [one, other] = paths.map(|path| heaps::name(Some(path)));
    let Differences { layout, words, kinds, moved, .. } = differences(&first, &second);
    if layout.is_empty() && words.is_empty() {
        let (pages, live) = (first.page_count(), first.live_words());
        let size = format!("{}, {}", plural(pages, "page"), plural(live, "live word"));
        output::print(format_args!("{one} and {other} {GOOD}are equal{GOOD:#}: {size}\n"))?;
        return Ok(Outcome::Right);
    }
    let mut report = format!("{one} and {other} {BAD}differ{BAD:#}\n");
    report += &section("Layout", layout);
    if !words.is_empty() {
        report += &match moved {
            Some(moved) => describe_move(&moved),
            None => section("Words", kinds) + &word_table(&first, &second, &words, args.words),
        };
    }
    output::print(report)?;
    Ok(Outcome::Wrong)
}

fn section(title: &str, lines: Vec<String>) -> String {
    let body: String = lines.iter().map(|line| format!("  {line}\n")).collect();
    if lines.is_empty() { body } else { format!("\n{STRONG}{title}{STRONG:#}\n{body}") }
}

fn word_table(first: &Heap, second: &Heap, words: &[Addr], most: usize) -> String {
    if most == 0 {
        return String::new();
    }
    let cell = |heap: &Heap, addr: Addr| match heap.mark(addr) {
        mark if mark.is_live() => format!("{} {mark}", heap.word(addr)),
        _ => "free".to_owned(),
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

fn describe_move(moved: &Checked) -> String {
    let count = moved.moves.iter().filter(|(old, new)| old != new).count();
    let order = if moved.order_kept { "in the same order" } else { "in another order" };
    format!(
        "\nThe second is the first with its words moved: {count} of {}, {order}.\n\
         Data and marks are unchanged, and every pointer follows its target.\n",
        plural(moved.heap.live_words(), "live word")
    )
}
