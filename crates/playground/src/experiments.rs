//! `halfword test` and `halfword race`, as the page shows them.

use std::ops::ControlFlow;

use halfword::heap::layout::DEFAULT_GRAIN;
use halfword::lab::race::{self, Cost, Row, Runner};
use halfword::lab::test::{self, Findings, Settings, Stage};
use halfword::lab::{Ruling, Watcher};
use halfword::text::{count, counted, milliseconds};
use halfword::{Rom, collectors};
use serde_json::{Value, json};

use crate::project::HeapFile;
use crate::session::Subject;

/// It has no deadline, since the page has a Stop button.
pub fn watched_test(rom: &Rom, settings: &Settings, watcher: Watcher) -> Findings {
    test::test(rom, settings, &|progress| {
        watcher(progress);
        ControlFlow::Continue(())
    })
}

/// An exercise's collector must take any heap, so it gets no advice to narrow that.
pub fn test(rom: &Rom, is_exercise: bool, watcher: Watcher) -> Value {
    let findings = watched_test(rom, &Settings::default(), watcher);
    let counts = &findings.counts;
    let stages = Stage::ALL.iter().map(|&stage| (stage.name(), counts.judged_in(stage)));
    let others = [
        ("of those, with no room for the plan", counts.did_not_fit),
        ("refused, for lack of what it needs", counts.refused),
        ("too large to finish", counts.unfinished),
    ];
    let rows = stages.chain(others.into_iter().filter(|&(_, heaps)| heaps > 0));
    let judged = counted(counts.judged(), "heap");
    let mut notes = vec![match (&findings.failure, &findings.first_refusal) {
        (Some(_), _) => format!("It failed after {judged}, and that heap has been shrunk."),
        (None, Some(why)) if counts.judged() == 0 => format!("It refused every heap: {why}"),
        (None, _) => format!("The judges found no fault on {judged}."),
    }];
    let mut lines = Vec::from_iter(findings.untried.iter().filter_map(|untried| {
        rom.program().source_at(untried.pc).map(|(file, line, _)| format!("{file}:{line}"))
    }));
    lines.dedup();
    if !lines.is_empty() {
        notes.push(format!("These lines never ran, or went only one way: {}.", lines.join(", ")));
    }
    let smallest = findings.failure.as_ref().map(|failure| {
        if !failure.excluded_by.is_empty() && !is_exercise {
            let needs = rom.needs().iter().chain(&failure.excluded_by).map(|need| need.name());
            notes.push(format!(
                "It passes on a narrower kind of heap. If it is meant for no other, declare that \
                 with `.INSERT common/needs.mac` and `NEEDS {}`.",
                Vec::from_iter(needs).join(",")
            ));
        }
        let grain = Some(failure.options.grain).filter(|&grain| grain != DEFAULT_GRAIN);
        HeapFile { grain, ..HeapFile::new("smallest.heap", &failure.text) }
    });
    json!({
        "verdict": findings.verdict(),
        "headings": ["stage", "heaps"],
        "rows": Value::from_iter(rows.map(|(name, heaps)| json!([name, count(heaps)]))),
        "notes": notes,
        "smallest": smallest,
    })
}

const COSTS: [(&str, Cost); 7] = [
    ("instructions", Cost::Instructions),
    ("mem refs", Cost::References),
    ("KA10 ms", Cost::Time),
    ("moved", Cost::Moved),
    ("extra", Cost::Extra),
    ("holes", Cost::Holes),
    ("pages", Cost::Pages),
];

const KEY: &str = "The fastest comes first, and marking is counted. Moved is live words copied, \
    and extra is words used outside the heap and its bitmap. Holes and pages are those left.";

/// The project's collector beside every built-in one, on the project's heap.
pub fn race(Subject { project, heap, rom }: Subject, watcher: Watcher) -> Result<Value, String> {
    let own = project.collector_name();
    let mut runners = vec![Runner::new(own, rom.clone())];
    for name in collectors::names().filter(|&name| name != own) {
        runners.push(Runner::new(name, collectors::rom(name).map_err(|error| error.to_string())?));
    }
    let mut rows = race::race(&runners, heap, &project.heap.options(), watcher);
    let verdict = rows[0].verdict;
    rows.sort_by_key(|row| (row.ruling != Ruling::Match, row.rank.is_none(), row.rank));

    let mut notes = vec![KEY.to_owned()];
    if rows.iter().any(|row| row.ruling == Ruling::Refused) {
        notes.push("Every built-in collector takes upward.heap, under Examples.".to_owned());
    }
    notes.extend(rows.iter().filter_map(remark));
    let headings = ["collector"].into_iter().chain(COSTS.map(|(heading, _)| heading));
    Ok(json!({
        "verdict": verdict,
        "headings": Value::from_iter(headings.chain(["verdict"])),
        "rows": Value::from_iter(rows.iter().map(cells)),
        "own": own,
        "rival": rival(&rows, own),
        "notes": notes,
    }))
}

/// The collector to show beside the user's at first: the fastest other classic that is right.
fn rival<'a>(rows: &'a [Row], own: &str) -> Option<&'a str> {
    let right = rows.iter().filter(|row| row.ruling == Ruling::Match);
    let mut others = right.map(|row| row.collector.as_str()).filter(|&name| name != own);
    others.find(|&name| collectors::classic_names().any(|classic| classic == name))
}

fn cells(row: &Row) -> Vec<String> {
    let costs = COSTS.map(|(_, cost)| match cost.of(row, true) {
        Some(microseconds) if cost == Cost::Time => milliseconds(microseconds * 1000, 1),
        Some(amount) => count(amount),
        None => "-".to_owned(),
    });
    [row.collector.clone()].into_iter().chain(costs).chain([row.verdict.to_owned()]).collect()
}

fn remark(row: &Row) -> Option<String> {
    let name = &row.collector;
    match row.ruling {
        Ruling::Refused => Some(format!("{name} refuses: {}.", row.reason.as_ref()?)),
        Ruling::Match if !row.has_compacted => {
            Some(format!("{name} does not compact, so it is last."))
        }
        _ => None,
    }
}
