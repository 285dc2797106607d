//! The tables that `race` prints for people.

use std::fmt::Write;

use halfword::heap::Heap;
use halfword::lab::race::{Cost, Row, Sweep};
use halfword::text::{count, counted, milliseconds};

use crate::output::{BAD, GOOD, STRONG};
use crate::table::Table;

const COLUMNS: [(&str, Cost); 7] = [
    ("instructions", Cost::Instructions),
    ("mem refs", Cost::References),
    ("KA10 ms", Cost::Time),
    ("moved", Cost::Moved),
    ("passes", Cost::Passes),
    ("extra", Cost::Extra),
    ("borrowed", Cost::Borrowed),
];

const KEY: &str = "\
Moved is live words copied. Extra is words used outside the heap and its bitmap, and borrowed is
live words whose data made way for a time. Code is in words. KA10 times are good to about 10%.
";

pub fn race(heap_name: &str, heap: &Heap, rows: &[Row]) -> String {
    let costs = COLUMNS.map(|(heading, _)| heading);
    let mut table =
        Table::new(&[&["<collector"], &costs[..], &["code", "<order", "<verdict"]].concat());
    for row in rows {
        let costs = COLUMNS.map(|(_, cost)| figure(cost, row).unwrap_or_else(|| "-".to_owned()));
        let order = row.order_kept.map_or("-", |kept| if kept { "kept" } else { "lost" });
        let rest = [count(row.compactor_words), order.to_owned(), verdict(row)];
        table.row([row.collector.clone()].into_iter().chain(costs).chain(rest));
    }
    let live_words = counted(heap.live().count() as u64, "live word");
    let pointers = heap.live().map(|(_, word, mark)| mark.pointers(word).count() as u64).sum();
    format!(
        "{STRONG}Heap{STRONG:#}    {heap_name}\n        {live_words} and {} in {}\n{}\n{table}\n{}{KEY}",
        counted(pointers, "pointer"),
        counted(heap.spaces.len() as u64, "space"),
        marker(rows),
        refusals(rows),
    )
}

/// The cost of `mark` and `sweep`: once if it is the same for all, as with the built-in ones.
fn marker(rows: &[Row]) -> String {
    let cost = |row: &Row| {
        Some(format!(
            "{} instructions, {} mem refs, {} KA10 ms",
            count(row.instructions? - row.compactor_instructions?),
            count(row.memory_references? - row.compactor_memory_references?),
            milliseconds((row.ka10_microseconds? - row.compactor_ka10_microseconds?) * 1000, 1),
        ))
    };
    let work = |row: &Row| Some(row.instructions? - row.compactor_instructions?);
    let first = rows.iter().find_map(|row| work(row).zip(cost(row)));
    let Some((usual_work, usual)) = first else { return String::new() };
    let mut text = format!("{STRONG}Marker{STRONG:#}  {usual}, not counted below\n");
    for row in rows.iter().filter(|row| work(row).is_some_and(|work| work != usual_work)) {
        let own = cost(row).unwrap_or_default();
        let _ = writeln!(text, "        {own} for {}", row.collector);
    }
    text
}

pub fn sweep(heap_name: &str, sweep: &Sweep, cost: Cost, rows: &[Row]) -> String {
    let values: Vec<String> = sweep.values().iter().map(u32::to_string).collect();
    let headings = ["<collector"].into_iter().chain(values.iter().map(String::as_str));
    let mut table = Table::new(&headings.collect::<Vec<_>>());
    for rows in sweep.by_collector(rows) {
        let cells = rows.iter().map(|row| figure(cost, row).unwrap_or_else(|| verdict(row)));
        table.row([rows[0].collector.clone()].into_iter().chain(cells));
    }
    let matches = rows.iter().filter(|row| row.verdict == "match").count();
    format!(
        "{STRONG}Heap{STRONG:#}  {heap_name}\n{STRONG}Cost{STRONG:#}  the compactor's {}, by {}\n\n\
         {table}\n{}{matches} of {} match.\n",
        cost.title(),
        sweep.varied().title(),
        // Only `grain` varies on a heap that can be refused, so one value's refusals are all's.
        refusals(&rows[..rows.len() / values.len()]),
        rows.len(),
    )
}

fn figure(cost: Cost, row: &Row) -> Option<String> {
    let amount = cost.of(row)?;
    Some(if cost == Cost::Time { milliseconds(amount * 1000, 1) } else { count(amount) })
}

fn verdict(row: &Row) -> String {
    match row.verdict {
        "match" => format!("{GOOD}match{GOOD:#}"),
        "refused" => "refused".to_owned(),
        _ if row.out_of_steps => format!("{BAD}step limit{BAD:#}"),
        other => format!("{BAD}{other}{BAD:#}"),
    }
}

/// A line for each refusal, and a blank one after them.
fn refusals(rows: &[Row]) -> String {
    let refused = rows.iter().filter(|row| row.verdict == "refused");
    let line = |row: &Row| Some(format!("{} refuses: {}\n", row.collector, row.reason.as_ref()?));
    let lines: String = refused.filter_map(line).collect();
    if lines.is_empty() { lines } else { lines + "\n" }
}
