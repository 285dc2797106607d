//! Names the lines of source that are likeliest to have made a collection go wrong.
//!
//! Nothing here runs until it is asked for. Then the collection is run again ([`replay`]), to see
//! what went wrong in it ([`symptoms`], [`wrong_words`]). That is followed backwards to the
//! instructions that had a part in it ([`slice`], [`flow`]). Last, small changes to those
//! instructions are tried ([`edits`], [`insertions`], [`trials`]), as one that puts the run right,
//! and other runs too ([`controls`]), is the best evidence of all.
//! Each stage has a budget in steps, so the answer is always the same.

mod controls;
mod edits;
mod explanation;
mod flow;
mod insertions;
mod lineage;
mod oddities;
mod replay;
mod slice;
mod symptoms;
mod trials;
mod wrong_words;

use std::collections::HashSet;

use halfword_heap::Heap;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, Program};
use halfword_text::count;

pub use self::explanation::{Explanation, Symptom};
pub use self::lineage::Lineage;
use self::replay::Replay;
use self::slice::{Lead, Slice};
use self::symptoms::Symptoms;
use crate::judges::judge;
use crate::report::Diagnosis;
use crate::stock::Stock;
use crate::{Fault, Options, Report, Rom, Suspect, Verdict};

/// The length of the list.
const MOST_SUSPECTS: usize = 5;
/// A line is left out unless it has more than this share of the best one's score.
const LEAST_SHARE: f32 = 0.2;

impl Report {
    /// A short list of the lines that may have caused a mismatch or a fault, the likeliest first,
    /// and the user's own before built-in ones. `heap` and `rom` are those that were booted.
    ///
    /// It is empty if the step limit has cut short a run that would have ended rightly.
    ///
    /// The first call runs the collection again many times, which may take a second or more.
    pub fn blame(&self, heap: &Heap, rom: &Rom) -> &[Suspect] {
        self.diagnosis(heap, rom).map_or(&[], |diagnosis| &diagnosis.suspects)
    }

    fn diagnosis(&self, heap: &Heap, rom: &Rom) -> Option<&Diagnosis> {
        let scene = self.scene.as_ref()?;
        let case = Case { report: self, heap: self.heap(heap), rom, exit: scene.exit };
        Some(scene.diagnosis.get_or_init(|| diagnose(case, scene.start.clone())))
    }
}

/// A collection that went wrong.
#[derive(Clone, Copy)]
struct Case<'a> {
    report: &'a Report,
    heap: &'a Heap,
    rom: &'a Rom,
    exit: Option<Addr>,
}

fn diagnose(case: Case, start: Machine) -> Diagnosis {
    if let Some(steps) = case.steps_to_end_rightly(&start).map(count) {
        let account = format!("The limit is too low: the run ends rightly after {steps} steps.");
        return Diagnosis { account: Some(account), halted_early: false, suspects: Vec::new() };
    }
    let program = case.rom.program();
    let replay = Replay::new(case, start);
    let unproven = case.first_unproven_step(replay.first_step());
    let mut slice = Slice::new(unproven);
    let Symptoms { mut account, halted_early } = symptoms::find(case, &replay, &mut slice);
    replay.go_back(|trace| slice.go_back(trace));

    let stock = Stock::of(program);
    let mut leads = slice.leads(|pc| stock.has(pc));
    leads.retain(|lead| program.words.contains_key(&lead.pc));
    oddities::raise(program, &stock, &mut leads, unproven);
    if oddities::ignores_failed_plan(program, &replay.end, &mut leads) {
        let cause = "the plan did not fit, and LACKS says so, but the collector went on";
        account = Some(account.map_or(cause.to_owned(), |effect| format!("{cause}\n  {effect}")));
    }
    leads.sort_by(|one, other| other.score.total_cmp(&one.score));
    let (own, built_in): (Vec<Lead>, Vec<Lead>) =
        leads.into_iter().partition(|lead| stock.is_users(lead.pc));
    let remedies = trials::remedies(case, &replay, if own.is_empty() { &built_in } else { &own });

    let best = own.first().or(built_in.first()).map_or(0.0, |lead| lead.score);
    let is_likely = |lead: &&Lead| lead.score > best * LEAST_SHARE;
    let ranked = own.iter().chain(&built_in);
    let cured = remedies.iter().map(|(lead, remedy)| (lead, Some(remedy.clone())));
    let all = cured.chain(ranked.clone().filter(is_likely).map(|lead| (lead, None)));
    let suspect = |(lead, remedy): (&Lead, Option<String>)| Suspect {
        source: source(program, lead.pc),
        step: lead.step.min(replay.last_step()),
        pc: lead.pc,
        reason: lead.role.describe().to_owned(),
        remedy,
        quote: case.rom.quote(lead.pc),
    };
    let mut seen = HashSet::new();
    let mut suspects: Vec<Suspect> =
        all.map(suspect).filter(|it| seen.insert(it.source.clone())).take(MOST_SUSPECTS).collect();
    // Where the fault showed itself is worth a place, however many causes rank above it.
    let witness = ranked.into_iter().find(|lead| lead.role.is_witness());
    if let Some(witness) = witness.map(|lead| suspect((lead, None)))
        && suspects.iter().all(|suspect| suspect.source != witness.source)
    {
        suspects.truncate(MOST_SUSPECTS - 1);
        suspects.push(witness);
    }
    Diagnosis { account, halted_early, suspects }
}

impl Case<'_> {
    /// The steps done when the collection ends, if nothing but the step limit is wrong with it.
    fn steps_to_end_rightly(&self, start: &Machine) -> Option<u64> {
        let Verdict::Fault(Fault { stop: Stop::OutOfSteps, .. }) = self.report.verdict else {
            return None;
        };
        let (first, done) = (start.counters().instructions, self.report.cost.instructions);
        let options = Options::default().with_step_limit(done).with_ample_limit(self.heap);
        let limit = Some(options.max_steps).filter(|&limit| limit > done)?;
        let report = judge(&mut start.clone(), self.heap, self.rom, self.exit, first + limit);
        matches!(report.verdict, Verdict::Match(_) | Verdict::DoesNotFit { .. })
            .then_some(first + report.cost.instructions)
    }

    /// The first step after the last phase that the reference found right.
    fn first_unproven_step(&self, first_step: u64) -> u64 {
        let phases = &self.report.phases;
        let is_proven = |phase: &crate::PhaseReport| phase.judgement == crate::Judgement::Match;
        let proven = phases.iter().rposition(is_proven).map_or(0, |index| index + 1);
        first_step + 1 + phases[..proven].iter().map(|phase| phase.cost.instructions).sum::<u64>()
    }

    /// More steps than a sound collector is likely to take on this heap.
    fn ample_steps(&self) -> u64 {
        let words = (self.heap.page_count() as u64 + 1) * u64::from(halfword_pdp10::PAGE_WORDS);
        150 * words
    }
}

fn source(program: &Program, pc: Addr) -> String {
    program.source_at(pc).map_or_else(|| pc.to_string(), |(file, line, _)| format!("{file}:{line}"))
}
