use std::path::PathBuf;

use anyhow::Result;
use halfword_heap::{Heap, Space};
use halfword_pdp10::{Addr, PAGE_WORDS};
use serde::Serialize;

use crate::heaps::{self, counted};
use crate::output::STRONG;
use crate::{Outcome, output};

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

#[derive(Serialize)]
struct Summary<'h> {
    form: &'static str,
    /// Pages are octal text, as they are in heap files.
    relpag: String,
    roots: usize,
    #[serde(flatten)]
    total: Counts,
    spaces: Vec<SpaceSummary<'h>>,
}

#[derive(Serialize)]
struct SpaceSummary<'h> {
    name: &'h str,
    mode: Option<&'h str>,
    page_numbers: Vec<String>,
    reserve: i64,
    #[serde(flatten)]
    counts: Counts,
}

#[derive(Serialize, Default)]
struct Counts {
    pages: usize,
    fixed_pages: usize,
    live_words: usize,
    free_words: usize,
    /// Runs of free words, as a sweep would find them.
    holes: usize,
    /// Half words marked as pointers, NIL included.
    pointers: usize,
}

impl Counts {
    fn add(&mut self, heap: &Heap, space: &Space) {
        self.pages += space.pages.len();
        self.fixed_pages += space.pages.partition_point(|&page| page < heap.relpag);
        let mut hole_end = None;
        for addr in space.addresses() {
            let mark = heap.mark(addr);
            if mark.is_live() {
                self.live_words += 1;
                self.pointers += mark.pointers(heap.word(addr)).count();
            } else {
                self.free_words += 1;
                let continues = hole_end.replace(addr + 1) == Some(addr);
                self.holes += usize::from(!continues || addr == Addr::of_page(heap.relpag));
            }
        }
    }
}

pub fn run(args: Args) -> Result<Outcome> {
    let heap = heaps::read(args.heap.as_deref())?;
    if args.marked {
        output::write_file("-".as_ref(), heap.to_marked_text().as_bytes())?;
    } else if args.json {
        output::print_json(&summarise(&heap))?;
    } else {
        let summary = summarise(&heap);
        let (name, form) = (heaps::name(args.heap.as_deref()), summary.form);
        let (pages, roots) = (counted(summary.total.pages, "page"), counted(summary.roots, "root"));
        let (map, legend) = (heaps::page_map(&heap), heaps::legend(&heap));
        output::print(format_args!(
            "{STRONG}{name}{STRONG:#}: {form} heap, {pages}, {roots}\n\n{}\n{map}\n{legend}",
            table(&summary)
        ))?;
    }
    Ok(Outcome::Right)
}

fn summarise(heap: &Heap) -> Summary<'_> {
    let mut total = Counts::default();
    let mut spaces = Vec::new();
    for (index, space) in heap.spaces.iter().enumerate() {
        let mut counts = Counts::default();
        counts.add(heap, space);
        total.add(heap, space);
        let types = heap.types.as_ref();
        spaces.push(SpaceSummary {
            name: &space.name,
            mode: types.and_then(|types| Some(&*types.modes[types.space_modes[index]?.0].name)),
            page_numbers: space.pages.iter().map(|page| format!("{page:o}")).collect(),
            reserve: space.reserve,
            counts,
        });
    }
    Summary {
        form: if heap.types.is_some() { "object" } else { "marked" },
        relpag: format!("{:o}", heap.relpag),
        roots: heap.live().count() - total.live_words,
        total,
        spaces,
    }
}

fn table(summary: &Summary) -> String {
    let names = summary.spaces.iter().map(|space| space.name.chars().count());
    let width = names.fold("Total".len(), usize::max);
    let row = |name: &str, counts: &Counts, reserve: i64| {
        let Counts { pages, fixed_pages, live_words, free_words, holes, pointers } = counts;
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
