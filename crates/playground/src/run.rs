//! One collection: its verdict at once, and its blame and its recording when they are asked for.

use std::collections::BTreeMap;

use halfword::host::Symptom;
use halfword::pdp10::cpu::{Counters, Stop};
use halfword::text::{count, counted, milliseconds};
use halfword::viewer::{self, Collection, MAX_COLLECTORS};
use halfword::{Heap, Report, Verdict, boot, collectors};
use serde_json::{Value, json};

use crate::session::Subject;

pub struct Run {
    report: Report,
    is_patient: bool,
}

impl Run {
    /// Unless it `is_patient`, it gives up soon, since half-typed code often loops.
    pub fn new(subject: Subject, is_patient: bool) -> Result<Run, String> {
        let Subject { project, heap, rom } = subject;
        let mut options = project.heap.options();
        if !is_patient {
            options = options.with_step_limit(quick_limit(heap));
        }
        let report = boot(heap, rom, &options).map_err(|refusal| {
            format!("{} refuses {}: {refusal}.", project.collector_name(), project.heap.name)
        })?;
        Ok(Run { report, is_patient })
    }

    /// The verdict, and the table that `halfword boot` prints.
    pub fn summary(&self, Subject { project, heap, rom }: Subject) -> Value {
        let report = &self.report;
        let gave_up = self.gave_up();
        let row = |name: &str, cost: Counters, verdict: &str| {
            let verdict = if gave_up && verdict == "fault" { UNFINISHED } else { verdict };
            let time = milliseconds(cost.ka10_nanoseconds, 1);
            json!([name, count(cost.instructions), count(cost.blt_words), time, verdict])
        };
        let phases = report.phases.iter().map(|it| row(&it.name, it.cost, it.judgement.name()));
        let total = row("total", report.cost, report.verdict.name());
        let mut notes = Vec::new();
        if let Verdict::Match(checked) = &report.verdict {
            notes.push(outcome(report.heap(heap), &checked.heap));
            notes.push(match rom.reference() {
                Some(_) => format!("The machine agrees with the Rust reference, and {UNCHANGED}"),
                None => format!("This collector has no reference to compare with, but {UNCHANGED}"),
            });
        }
        let earlier = report.heap(heap).life.earlier();
        notes.extend(
            (earlier > 0)
                .then(|| format!("This is collection {} of the heap's life.", earlier + 1)),
        );
        notes.extend(project.heap.grain.map(|grain| format!("It ran with a GRAIN of {grain}.")));
        if matches!(&report.verdict, Verdict::Fault(fault) if fault.period.is_some()) {
            notes.push("It can never end, however many steps it is allowed.".into());
        } else if gave_up {
            notes.push("A run after an edit gives up early. Run allows far more steps.".into());
        }
        json!({
            "verdict": if gave_up { UNFINISHED } else { report.verdict.name() },
            "cost": counted(report.cost.instructions, "instruction"),
            "headings": ["phase", "instructions", "BLT words", "KA10 ms", "verdict"],
            "rows": Value::from_iter(phases.chain([total])),
            "notes": notes,
        })
    }

    pub fn gave_up(&self) -> bool {
        let verdict = &self.report.verdict;
        !self.is_patient && matches!(verdict, Verdict::Fault(it) if it.stop == Stop::OutOfSteps)
    }

    /// What went wrong in words, and the lines that may have done it. `gapped` has the files that
    /// an exercise began with gaps in. Their other lines were right, so new ones come first.
    pub fn blame(&self, subject: Subject, gapped: &BTreeMap<String, String>) -> Value {
        let Subject { project, heap, rom } = subject;
        let Some(mut explanation) = self.report.explanation(heap, rom) else {
            return json!({ "suspects": [], "text": "" });
        };
        if project.exercise.is_some() {
            explanation.suspects.iter_mut().for_each(|suspect| suspect.remedy = None);
        }
        let is_new = |(file, _, text): (&str, _, &str)| {
            gapped.get(file).is_some_and(|given| given.lines().all(|it| it.trim() != text.trim()))
        };
        explanation.suspects.sort_by_key(|it| !rom.program().source_at(it.pc).is_some_and(is_new));
        let suspects = explanation.suspects.iter().filter_map(|suspect| {
            let (file, line, _) = rom.program().source_at(suspect.pc)?;
            let remedy = suspect.remedy.as_ref();
            let remedy = remedy.map(|how| format!(" This heap is collected rightly {how}."));
            let note = format!("This line {}.{}", suspect.reason, remedy.unwrap_or_default());
            Some(json!({ "file": file, "line": line, "note": note }))
        });
        let headline = match &explanation.symptom {
            Symptom::OutOfSteps { phase, spent } if self.gave_up() => {
                format!(
                    "{UNFINISHED} in {phase}: no HALT within {} steps",
                    count(spent.instructions)
                )
            }
            Symptom::Endless { phase, period } if self.gave_up() => {
                format!(
                    "{UNFINISHED} in {phase}: its state repeats after {}",
                    counted(*period, "step")
                )
            }
            symptom => symptom.to_string(),
        };
        let text = headline + &explanation.details();
        json!({ "suspects": Value::from_iter(suspects), "text": text })
    }

    /// Records this run, beside those of the built-in `rivals` that take the heap.
    pub fn record(&self, subject: Subject, rivals: &[String]) -> Result<Vec<u8>, String> {
        let Subject { project, heap, rom } = subject;
        let (name, options) = (project.collector_name(), project.heap.options());
        let mut runs = vec![Collection::new(name, rom.clone(), self.report.clone())];
        let mut once = heap.clone();
        once.life.collections = 1;
        for rival in rivals.iter().filter(|&rival| rival != name).take(MAX_COLLECTORS - 1) {
            let rom = collectors::rom(rival).map_err(|error| error.to_string())?;
            if let Ok(report) = boot(&once, &rom, &options) {
                runs.push(Collection::new(rival, rom, report));
            }
        }
        if runs.len() > 1 && self.report.heap(heap).life.earlier() > 0 {
            return Err("Collectors can be shown side by side only in a heap's first collection, \
                        since after it each has another heap."
                .into());
        }
        let recording = viewer::record(&project.heap.name, heap, &runs, &options);
        recording.map(|recording| recording.bytes()).map_err(|too_long| too_long.to_string())
    }
}

const UNFINISHED: &str = "unfinished";
const UNCHANGED: &str = "the reachable graph and its data are unchanged.";

/// Many times what the starter takes, and a small part of a second.
pub fn quick_limit(heap: &Heap) -> u64 {
    2_000_000 + 400_000 * heap.page_count() as u64
}

fn outcome(before: &Heap, after: &Heap) -> String {
    let kept = counted(before.live_words() as u64, "live word");
    let garbage = before.garbage_words().map(|words| counted(words as u64, "word"));
    let reclaimed = garbage.map(|words| format!(", and reclaimed {words} of garbage"));
    let pages = counted(before.page_count() as u64, "page");
    let shrunk = (after.page_count() != before.page_count())
        .then(|| format!(" {pages} became {}.", after.page_count()));
    format!("Kept {kept}{}.{}", reclaimed.unwrap_or_default(), shrunk.unwrap_or_default())
}
