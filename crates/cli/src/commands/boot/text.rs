//! The report that `boot` prints for people.

use anstyle::Style;
use halfword::heap::{Heap, Life};
use halfword::host::{Judgement, Report, Rom, Verdict};
use halfword::pdp10::PAGE_WORDS;
use halfword::pdp10::cpu::Counters;
use halfword::text::{count, counted, milliseconds};

use crate::heaps::{legend, page_map};
use crate::output::{BAD, GOOD, STRONG};
use crate::table::Table;

pub fn report(heap_name: &str, heap: &Heap, collector: &str, rom: &Rom, report: &Report) -> String {
    let mut parts = vec![heading(heap_name, heap, collector, rom), phase_table(report)];
    if let Verdict::Match(checked) = &report.verdict {
        let after = &checked.heap;
        parts.push(format!("{STRONG}Before{STRONG:#}\n{}", page_map(heap)));
        parts.push(format!("{STRONG}After{STRONG:#}\n{}", page_map(after)));
        parts.push(legend(heap));
        parts.push(reclaimed(heap, after));
        let agreement = match rom.reference() {
            Some(_) => "the machine agrees with the Rust reference, word for word,\n       and ",
            None => "this collector has no reference to compare with, but\n       ",
        };
        parts.push(format!(
            "{GOOD}match{GOOD:#}: {agreement}the reachable graph and its data are unchanged.\n"
        ));
    }
    parts.join("\n")
}

fn heading(heap_name: &str, heap: &Heap, collector: &str, rom: &Rom) -> String {
    format!(
        "{STRONG}Heap{STRONG:#}       {heap_name}: {} in {}{}{}\n\
         {STRONG}Collector{STRONG:#}  {collector}: {}, {} of them the compactor\n",
        counted(heap.page_count() as u64, "page"),
        counted(heap.spaces.len() as u64, "space"),
        if heap.types.is_some() { "" } else { ", already marked" },
        life(&heap.life),
        counted(rom.program().words.len() as u64, "word"),
        count(rom.compactor_words() as u64),
    )
}

fn life(life: &Life) -> String {
    let junk = if life.junk.is_empty() { "" } else { ", among junk" };
    match life.earlier() + life.collections {
        1 => junk.to_owned(),
        all => format!("{junk}, at collection {} of {all}", life.earlier() + 1),
    }
}

fn phase_table(report: &Report) -> String {
    let mut table = Table::new(&["<phase", "instructions", "BLT words", "KA10 ms", "<verdict"]);
    let mut row = |name: &str, cost: Counters, verdict: &str, style: Style| {
        table.row([
            name.to_owned(),
            count(cost.instructions),
            count(cost.blt_words),
            milliseconds(cost.ka10_nanoseconds, 1),
            format!("{style}{verdict}{style:#}"),
        ]);
    };
    for phase in &report.phases {
        let style = match phase.judgement {
            Judgement::Match => GOOD,
            Judgement::Unjudged => Style::new(),
            _ => BAD,
        };
        row(&phase.name, phase.cost, phase.judgement.name(), style);
    }
    let style = if matches!(report.verdict, Verdict::Match(_)) { GOOD } else { BAD };
    row("total", report.cost, report.verdict.name(), style);
    format!("{table}KA10 times are estimates, good to about 10%.\n")
}

fn reclaimed(before: &Heap, after: &Heap) -> String {
    let live = before.live_words();
    let free = before.page_count() * PAGE_WORDS as usize - live;
    let words = |words: usize| counted(words as u64, "word");
    let kept = counted(live as u64, "live word");
    let garbage = before.garbage_words();
    let outcome = match garbage {
        Some(0) => format!("Kept {kept}, and there was no garbage"),
        Some(garbage) => format!("Kept {kept}, and reclaimed {} of garbage", words(garbage)),
        None => format!("Kept {kept}, and found {} free", words(free)),
    };
    let unused = match garbage.map(|garbage| free - garbage) {
        Some(0) => String::new(),
        Some(unused) => format!("; {} had never been allocated", words(unused)),
        None => "; a marked heap does not say which were garbage".to_owned(),
    };
    let pages = |heap: &Heap| counted(heap.page_count() as u64, "page");
    let change = match before.page_count().checked_sub(after.page_count()) {
        Some(fewer) => format!("{} given back", count(fewer as u64)),
        None => "the reserves took more".to_owned(),
    };
    format!(
        "{outcome}{unused}.\n{} became {}: {change}.\n",
        pages(before),
        count(after.page_count() as u64),
    )
}
