//! The report that `test` prints for people.

use halfword::host::{Lack, Rom, Untried};
use halfword::lab::test::{Failure, Findings, Stage};
use halfword::reference::Need;
use halfword::text::{count, counted};

use crate::collectors;
use crate::output::{BAD, GOOD, STRONG};
use crate::table::Table;

/// A heap that could not be shrunk to this many lines is shown only in part.
const SHOWN_LINES: usize = 30;

/// All that is known before blame begins.
pub fn report(findings: &Findings, collector: &str, rom: &Rom) -> String {
    let counts = &findings.counts;
    let heaps = counted(counts.judged(), "heap");
    let of_stage = |&stage: &Stage| format!("{} {}", count(counts.judged_in(stage)), stage.name());
    let stages = Vec::from_iter(Stage::ALL.iter().map(of_stage)).join(", ");
    let mut text = String::new();
    let mut row =
        |name: &str, value: String| text += &format!("{STRONG}{name:11}{STRONG:#}{value}\n");
    row("Collector", collector.to_owned());
    row("Judged", format!("{heaps}: {stages}"));
    let others = [
        (
            "No room",
            counts.did_not_fit,
            "of those, where it rightly said that the plan does not fit",
        ),
        ("Refused", counts.refused, "more, for lack of something that it needs"),
        ("Too slow", counts.unfinished, "more, which were large and met the step limit"),
    ];
    for (name, number, what) in others.into_iter().filter(|other| other.1 > 0) {
        row(name, format!("{} {what}", count(number)));
    }
    if findings.was_stopped {
        let task = if findings.failure.is_some() { ", while seeking a declaration" } else { "" };
        row("Stopped", format!("by the clock{task}; with --heaps N there is no clock"));
    }
    match &findings.failure {
        Some(failure) => text += &failure_text(failure, rom),
        None if counts.judged() > 0 => {
            text += &format!("\n{GOOD}match{GOOD:#}: the judges found no fault on {heaps}.\n");
            if findings.was_stopped || findings.is_sample {
                let by = if findings.was_stopped { "The clock" } else { "--heaps" };
                let left = if findings.is_sample { "heaps of every stage" } else { "random heaps" };
                text += &format!("{by} cut the search short, and left {left} untried.\n");
            }
            text += &untried_text(&findings.untried, rom);
        }
        None => {}
    }
    text
}

/// The limit of a pass: a line for each instruction that no heap tried in full.
fn untried_text(untried: &[Untried], rom: &Rom) -> String {
    if untried.is_empty() {
        return "Each of its own instructions ran, and each condition went both ways.\n".to_owned();
    }
    let mut table = Table::new(&["<line", "<never", "<source"]);
    let mut rows = Vec::from_iter(untried.iter().map(|&Untried { pc, lack, .. }| {
        let never = match lack {
            Lack::NeverHeld => "held",
            Lack::AlwaysHeld => "failed",
            _ => "ran",
        };
        let (place, text) = match rom.program().source_at(pc) {
            Some((file, line, text)) => (format!("{file}:{line}"), text),
            None => (pc.to_string(), ""),
        };
        let code = text.split(';').next().unwrap_or_default();
        [place, never.to_owned(), Vec::from_iter(code.split_whitespace()).join(" ")]
    }));
    rows.dedup();
    rows.into_iter().for_each(|row| table.row(row));
    format!(
        "\nThe test is silent on these instructions, which never ran, or whose conditions never held\nor never failed:\n\n{table}"
    )
}

fn failure_text(failure: &Failure, rom: &Rom) -> String {
    let Failure { heap, report, .. } = failure;
    let verdict = report.verdict.name();
    let mut text =
        format!("\n{BAD}{verdict}{BAD:#} on this heap, the smallest that was found:\n\n");
    let lines = Vec::from_iter(failure.text.lines());
    text.extend(lines.iter().take(SHOWN_LINES).map(|line| format!("    {line}\n")));
    if lines.len() > SHOWN_LINES {
        text +=
            &format!("    ; and {}\n", counted((lines.len() - SHOWN_LINES) as u64, "more line"));
    }
    let seen = report.first_explanation(heap, rom);
    text + &seen.map(|it| format!("\n{}{}\n", it.symptom, it.observations())).unwrap_or_default()
}

/// What follows the [`report`] of a failure.
pub fn blame_and_advice(failure: &Failure, rom: &Rom, debug: Option<String>) -> String {
    let Failure { heap, report, excluded_by, .. } = failure;
    let mut text = collectors::blame(report, heap, rom);
    if !excluded_by.is_empty() {
        text += "\nIt passed a shorter test of only heaps with\n";
        text.extend(excluded_by.iter().map(|need| format!("  - {}\n", need_in_words(*need))));
        let names = Vec::from_iter(rom.needs().iter().chain(excluded_by).map(|need| need.name()));
        text += &format!(
            "If it is meant for no others, declare that in its source:\n\n        \
             .INSERT common/needs.mac\n        NEEDS {}\n",
            names.join(",")
        );
    }
    if let Some(command) = debug {
        text += &format!("\nGo on with this, and type `diverge`:\n\n    {command}\n");
    }
    text
}

fn need_in_words(need: Need) -> &'static str {
    match need {
        Need::Objects => "modes and roots: object heaps",
        Need::Marked => "their bitmap filled in: marked heaps",
        _ => need.rule(),
    }
}
