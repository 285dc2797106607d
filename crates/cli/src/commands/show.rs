//! `halfword show`.

use std::path::PathBuf;

use anyhow::Result;
use halfword::lab::heaps::{Counts, Summary, summarise};
use halfword::pdp10::PAGE_WORDS;
use halfword::text::plural;

use crate::heaps;
use crate::output::{self, Outcome, STRONG};

/// Summarise a heap by space, with a map of its pages
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// A heap in either form, or - for standard input [default: the built-in heap]
    heap: Option<PathBuf>,

    /// Print the summary as JSON
    #[arg(long)]
    json: bool,

    /// Print the heap's live words instead, in canonical marked form
    #[arg(long, conflicts_with = "json")]
    marked: bool,
}

const EXAMPLES: &str = "\
Examples:
  halfword show
  halfword show a.heap --json
  halfword show a.heap --marked     Where each object went, and what is reachable";

pub fn run(args: Args) -> Result<Outcome> {
    let heap = heaps::read(args.heap.as_deref())?;
    if args.marked {
        output::print_bytes(heap.to_marked_text().as_bytes())?;
    } else if args.json {
        output::print_json(&summarise(&heap))?;
    } else {
        let summary = summarise(&heap);
        let (name, form) = (heaps::name(args.heap.as_deref()), summary.form);
        let (pages, roots) = (plural(summary.total.pages, "page"), plural(summary.roots, "root"));
        let (map, legend) = (heaps::page_map(&heap), heaps::legend(&heap));
        output::print(format_args!(
            "{STRONG}{name}{STRONG:#}: {form} heap, {pages}, {roots}\n\n{}\n{map}\n{legend}",
            table(&summary)
        ))?;
    }
    Ok(Outcome::Right)
}

fn table(summary: &Summary) -> String {
    let names = summary.spaces.iter().map(|space| space.name.chars().count());
    let width = names.fold("Total".len(), usize::max);
    let row = |name: &str, counts: &Counts, reserve: i64| {
        let Counts { pages, fixed_pages, live_words, free_words, holes, pointers, .. } = counts;
        let percent = (100 * live_words).checked_div(pages * PAGE_WORDS as usize);
        let percent = percent.map_or("-".to_owned(), |percent| format!("{percent}%"));
        let reserve = if reserve == 0 { String::new() } else { format!(" {reserve:>9}") };
        format!(
            "  {name:width$} {pages:>6} {fixed_pages:>6} {live_words:>7} {free_words:>7} \
             {percent:>5} {holes:>7} {pointers:>9}{reserve}\n"
        )
    };
    let has_reserves = summary.spaces.iter().any(|space| space.reserve != 0);
    let mut table = format!(
        "  {STRONG}{:width$}  Pages  Fixed    Live    Free  Full   Holes  Pointers{}{STRONG:#}\n",
        "Space",
        if has_reserves { "   Reserve" } else { "" }
    );
    table.extend(summary.spaces.iter().map(|space| row(space.name, &space.counts, space.reserve)));
    table + &row("Total", &summary.total, 0)
}
