//! The reports of a collection and of a test, as JSON.

use std::collections::HashSet;

use halfword_heap::Heap;
use halfword_host::{Cause, Mismatch, PhaseReport, Report, Rom, Suspect, Untried, Verdict};
use halfword_pdp10::{Addr, PAGE_WORDS};
use serde_json::{Value, json};

use crate::test::{Failure, Findings, Stage};

/// What `boot --json` prints for the `report` of `rom` on `heap`. `collector` is the ROM's name.
pub fn json(heap: &Heap, collector: &str, rom: &Rom, report: &Report) -> Value {
    let heap = report.heap(heap);
    let mut json = json!({
        "collector": collector,
        "collection": heap.life.earlier() + 1,
        "verdict": report.verdict.name(),
        "instructions": report.cost.instructions,
        "compactor_instructions": report.compactor_instructions(),
        "blt_words": report.cost.blt_words,
        "ka10_microseconds": report.cost.ka10_nanoseconds / 1000,
        "rom_words": rom.program().words.len(),
        "compactor_words": rom.compactor_words(),
        "pages_before": heap.page_count(),
        "phases": report.phases.iter().map(phase).collect::<Value>(),
    });
    match &report.verdict {
        Verdict::Match(checked) => {
            json["pages_after"] = checked.heap.page_count().into();
            json["live_words"] = checked.heap.live_words().into();
            let garbage = heap.garbage_words();
            let free = heap.page_count() * PAGE_WORDS as usize - heap.live_words();
            json["garbage_words"] = garbage.into();
            json["unallocated_words"] = garbage.map(|garbage| free - garbage).into();
        }
        Verdict::Mismatch(found) => json["mismatch"] = mismatch(found, rom),
        Verdict::Fault(fault) => {
            json["fault"] = json!({
                "phase": fault.phase,
                "cause": fault.stop.to_string(),
                "period": fault.period,
                "pc": fault.pc.to_string(),
                "source": source(fault.pc, rom),
            });
        }
        Verdict::DoesNotFit { lacks } => {
            json["fault"] =
                json!({ "phase": "plan", "cause": "the plan does not fit", "pages_short": lacks });
        }
        _ => {}
    }
    if !matches!(report.verdict, Verdict::Match(_)) {
        json["diagnosis"] = report.explain(heap, rom).into();
        json["blame"] = report.blame(heap, rom).iter().map(suspect).collect();
    }
    json
}

/// What `test --json` prints for what was `found` with `seed`, but for the command to go on with.
pub fn test_json(found: &Findings, collector: &str, seed: u64, rom: &Rom) -> Value {
    let counts = &found.counts;
    let stages = Stage::ALL.iter().map(|&stage| (stage.name(), counts.judged_in(stage)));
    let mut json = json!({
        "collector": collector,
        "verdict": found.verdict(),
        "seed": seed,
        "heaps": counts.judged(),
        "stages": Value::from_iter(stages),
        "did_not_fit": counts.did_not_fit,
        "refused": counts.refused,
        "unfinished": counts.unfinished,
        "out_of_time": found.was_stopped,
    });
    let place = |it: &Untried| source(it.pc, rom).unwrap_or_else(|| it.pc.to_string());
    let mut seen = HashSet::new();
    json["untried"] =
        found.untried.iter().map(place).filter(|it| seen.insert(it.clone())).collect();
    if let Some(Failure { text, heap, report, excluded_by, .. }) = &found.failure {
        json["heap"] = text.as_str().into();
        json["diagnosis"] = report.explain(heap, rom).into();
        json["blame"] = report.blame(heap, rom).iter().map(suspect).collect();
        json["excluded_by"] = excluded_by.iter().map(|need| need.name()).collect();
    }
    json
}

/// One entry of `blame`.
pub fn suspect(suspect: &Suspect) -> Value {
    json!({
        "source": suspect.source,
        "step": suspect.step,
        "pc": suspect.pc.to_string(),
        "reason": suspect.reason,
        "remedy": suspect.remedy,
    })
}

fn phase(phase: &PhaseReport) -> Value {
    json!({
        "name": phase.name,
        "instructions": phase.cost.instructions,
        "blt_words": phase.cost.blt_words,
        "ka10_microseconds": phase.cost.ka10_nanoseconds / 1000,
        "verdict": phase.judgement.name(),
    })
}

fn mismatch(mismatch: &Mismatch, rom: &Rom) -> Value {
    let mut json = json!({
        "phase": mismatch.phase,
        "address": mismatch.at.map(|at| at.to_string()),
        "step": mismatch.last_store.map(|store| store.step),
        "pc": mismatch.last_store.map(|store| store.pc.to_string()),
        "source": mismatch.last_store.and_then(|store| source(store.pc, rom)),
    });
    match &mismatch.cause {
        Cause::Reference { expected, found, wrong_words } => {
            json["machine"] = found.to_string().into();
            json["reference"] = expected.to_string().into();
            json["wrong_words"] = (*wrong_words).into();
        }
        Cause::Checker(message) | Cause::Panic(message) => json["cause"] = message.as_str().into(),
        _ => {}
    }
    json
}

fn source(pc: Addr, rom: &Rom) -> Option<String> {
    rom.program().source_at(pc).map(|(file, line, _)| format!("{file}:{line}"))
}
