//! The tables that `race` prints for people.

use halfword::heap::Heap;
use halfword::lab::Ruling;
use halfword::lab::heaps::summarise;
use halfword::lab::race::{Cost, Row, Sweep, markers_differ};
use halfword::text::{count, counted, milliseconds};

use crate::output::{BAD, GOOD, STRONG};
use crate::table::Table;

/// A heading, its cost, and whether that includes marking.
const COLUMNS: [(&str, Cost, bool); 12] = [
    ("instructions", Cost::Instructions, false),
    ("mem refs", Cost::References, false),
    ("KA10 ms", Cost::Time, false),
    ("total ms", Cost::Time, true),
    ("moved", Cost::Moved, false),
    ("passes", Cost::Passes, false),
    ("extra", Cost::Extra, false),
    ("borrowed", Cost::Borrowed, false),
    ("holes", Cost::Holes, false),
    ("pages", Cost::Pages, false),
    ("far", Cost::Far, false),
    ("faults", Cost::Faults, false),
];

const KEY: &str = "\
The fastest in total comes first. Moved is live words copied. Extra is words used outside the heap and its
bitmap, and borrowed is live words whose data made way for a time. Holes, pages and far pointers, which leave
their page, are those left. Code is in words. KA10 times are good to about 10%.
";

pub fn race(heap_name: &str, heap: &Heap, rows: &[Row]) -> String {
    let has_faults = rows.iter().any(|row| row.page_faults.is_some());
    let columns = || COLUMNS.into_iter().filter(|&(_, cost, _)| has_faults || cost != Cost::Faults);
    let costs = Vec::from_iter(columns().map(|(heading, ..)| heading));
    let mut table =
        Table::new(&[&["<collector"], &costs[..], &["code", "<order", "<verdict"]].concat());
    let mut ranked = Vec::from_iter(rows);
    ranked.sort_by_key(|row| (row.ruling != Ruling::Match, row.rank.is_none(), row.rank));
    for row in ranked {
        let costs = columns().map(|(_, cost, with_marking)| {
            figure(cost, row, with_marking).unwrap_or_else(|| "-".to_owned())
        });
        let order = row.order_kept.map_or("-", |kept| if kept { "kept" } else { "lost" });
        let rest = [count(code_words(row)), order.to_owned(), verdict(row)];
        table.row([row.collector.clone()].into_iter().chain(costs).chain(rest));
    }
    let before = summarise(heap).total;
    let [live_words, pointers, holes, pages, spaces] = [
        (before.live_words, "live word"),
        (before.pointers, "pointer"),
        (before.holes, "hole"),
        (before.pages, "page"),
        (heap.spaces.len(), "space"),
    ]
    .map(|(number, thing)| counted(number as u64, thing));
    format!(
        "{STRONG}Heap{STRONG:#}    {heap_name}\n        \
         {live_words}, {pointers} and {holes}, on {pages} in {spaces}\n{}\n{table}\n{}{KEY}",
        markers(rows),
        remarks(rows),
    )
}

/// A collector with no marker apart is charged for all its code, whatever its MARKSZ says.
fn code_words(row: &Row) -> u64 {
    if row.marker_instructions() == Some(0) { row.rom_words } else { row.compactor_words }
}

/// What marking and sweeping cost: once for all who mark as the first does, then for the others.
fn markers(rows: &[Row]) -> String {
    let cost = |row: &Row| {
        Some(format!(
            "{} instructions, {} mem refs, {} KA10 ms and {} words of code",
            count(row.marker_instructions().filter(|&work| work > 0)?),
            count(row.memory_references? - row.compactor_memory_references?),
            milliseconds((row.ka10_microseconds? - row.compactor_ka10_microseconds?) * 1000, 1),
            count(row.rom_words - row.compactor_words),
        ))
    };
    let work = Row::marker_instructions;
    let first = rows.iter().find_map(|row| work(row).zip(cost(row)));
    let Some((usual_work, usual)) = first else { return String::new() };
    let mut text = format!("{STRONG}Marker{STRONG:#}  {usual}, counted only in the total\n");
    let mut unmarked = Vec::new();
    for row in rows.iter().filter(|row| work(row).is_some_and(|work| work != usual_work)) {
        match cost(row) {
            Some(own) => text += &format!("        {own} for {}\n", row.collector),
            None => unmarked.push(row.collector.as_str()),
        }
    }
    if !unmarked.is_empty() {
        text += &format!("        No separate marker in {}.\n", unmarked.join(", "));
    }
    if markers_differ(rows) {
        text += "        The markers differ, so compare the totals.\n";
    }
    text
}

pub fn sweep(heap_name: &str, sweep: &Sweep, cost: Cost, rows: &[Row]) -> String {
    let with_marking = markers_differ(rows);
    let values: Vec<String> = sweep.values().iter().map(u32::to_string).collect();
    let headings = ["<collector"].into_iter().chain(values.iter().map(String::as_str));
    let mut table = Table::new(&headings.collect::<Vec<_>>());
    let mut notes = String::new();
    for rows in sweep.by_collector(rows) {
        let cell = |row: &&Row| figure(cost, row, with_marking).unwrap_or_else(|| verdict(row));
        table.row([rows[0].collector.clone()].into_iter().chain(rows.iter().map(cell)));
        notes.extend(rows.iter().find_map(|row| remark(row)));
    }
    let matches = rows.iter().filter(|row| row.ruling == Ruling::Match).count();
    format!(
        "{STRONG}Heap{STRONG:#}  {heap_name}\n{STRONG}Cost{STRONG:#}  {}, by {}{}\n\n\
         {table}\n{notes}{matches} of {} match.\n",
        cost.heading(with_marking),
        sweep.varied().title(),
        if with_marking && cost.is_work() { ". The markers differ, so marking counts" } else { "" },
        rows.len(),
    )
}

fn figure(cost: Cost, row: &Row, with_marking: bool) -> Option<String> {
    let amount = cost.of(row, with_marking)?;
    Some(if cost == Cost::Time { milliseconds(amount * 1000, 1) } else { count(amount) })
}

fn verdict(row: &Row) -> String {
    match row.ruling {
        Ruling::Match => format!("{GOOD}match{GOOD:#}"),
        Ruling::Refused => "refused".to_owned(),
        _ if row.out_of_steps => format!("{BAD}step limit{BAD:#}"),
        _ => format!("{BAD}{}{BAD:#}", row.verdict),
    }
}

/// The collector and, in a sweep, the flag that would repeat its run.
pub fn title(row: &Row) -> String {
    match row.parameter.zip(row.value) {
        Some((parameter, value)) => format!("{} at --{parameter} {value}", row.collector),
        None => row.collector.clone(),
    }
}

/// Why a collector that did nothing wrong has no rank.
fn remark(row: &Row) -> Option<String> {
    let title = title(row);
    if row.ruling == Ruling::Refused {
        return Some(format!("{title} refuses: {}\n", row.reason.as_ref()?));
    }
    let (holes, pages) = (counted(row.holes_after?, "hole"), counted(row.pages_after?, "page"));
    let why =
        if row.has_closed_holes { "keeps pages that it could free" } else { "does not compact" };
    let remark = format!("{title} is not ranked: it {why}, and leaves {holes} on {pages}\n");
    (!row.has_compacted).then_some(remark)
}

/// A line for each remark, and a blank one after them.
fn remarks(rows: &[Row]) -> String {
    let lines: String = rows.iter().filter_map(remark).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}
