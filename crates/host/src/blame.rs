//! Names the lines of source that are likeliest to have made a collection go wrong.
//!
//! Nothing here runs until it is asked for. Then the collection is run again ([`replay`],
//! [`watch`]), to see what went wrong in it ([`symptoms`], [`wrong_words`], [`runaway`]) and what
//! rule it broke ([`breaches`], [`overruns`]). That is followed back to the instructions behind
//! it ([`slice`], [`flow`]), which are compared with what other heaps run ([`controls`],
//! [`evidence`]). Last, small changes to them are tried ([`edits`], [`trials`], [`rerun`]).
//! All this has one budget in steps ([`case`]), so the answer is always the same.

mod breaches;
mod case;
mod code;
mod controls;
mod edits;
mod evidence;
mod explanation;
mod flow;
mod insertions;
mod lineage;
mod overruns;
mod replay;
mod rerun;
mod runaway;
mod slice;
mod symptoms;
mod trials;
mod watch;
mod wrong_words;

use std::cell::Cell;
use std::collections::HashSet;
use std::hash::Hash;
use std::sync::Arc;

use halfword_heap::Heap;
use halfword_text::count;

use self::case::Case;
use self::controls::Controls;
pub use self::explanation::{Explanation, Symptom};
use self::insertions::Guesser;
pub use self::lineage::Lineage;
use self::replay::Replay;
use self::rerun::Rerun;
use self::runaway::Loop;
use self::slice::{Lead, Slice};
use self::trials::Trials;
use crate::report::Diagnosis;
use crate::stock::Stock;
use crate::{Report, Rom, Suspect};

/// The length of the list: with their quotations, so many fit on a screen.
const MOST_SUSPECTS: usize = 5;

impl Report {
    /// A short list of the lines that may have caused a mismatch or a fault, the likeliest first,
    /// and the user's own before built-in ones. `heap` and `rom` are those that were booted.
    ///
    /// It is empty if the step limit has cut short a run that would have ended rightly.
    ///
    /// The first call runs the collection again many times, which may take two seconds.
    pub fn blame(&self, heap: &Heap, rom: &Rom) -> &[Suspect] {
        self.diagnosis(heap, rom).map_or(&[], |diagnosis| &diagnosis.suspects)
    }

    /// Why the verdict is not a match, or `None` if it is. `heap` and `rom` are those that were
    /// booted. It takes as long as [`Report::blame`].
    pub fn explanation(&self, heap: &Heap, rom: &Rom) -> Option<Explanation> {
        Explanation::new(self, self.heap(heap), rom, self.diagnosis(heap, rom))
    }

    /// [`Report::explanation`], as lines of text.
    pub fn explain(&self, heap: &Heap, rom: &Rom) -> Option<String> {
        self.explanation(heap, rom).map(|explanation| explanation.to_string())
    }

    /// As much of [`Report::explanation`] as needs no blame, and so no time.
    #[doc(hidden)]
    pub fn first_explanation(&self, heap: &Heap, rom: &Rom) -> Option<Explanation> {
        Explanation::new(self, self.heap(heap), rom, None)
    }

    /// Gives blame this many `times` its usual budget. With none, it finds nothing.
    #[doc(hidden)]
    pub fn set_blame_effort(&mut self, times: u32) {
        let scene = self.scene.take().filter(|_| times > 0);
        self.scene = scene.map(|scene| Arc::new(Arc::unwrap_or_clone(scene).with_effort(times)));
    }

    fn diagnosis(&self, heap: &Heap, rom: &Rom) -> Option<&Diagnosis> {
        let (scene, heap) = (self.scene.as_ref()?, self.heap(heap));
        let steps_left = &Cell::new(scene.budget);
        Some(
            scene
                .diagnosis
                .get_or_init(|| diagnose(Case { report: self, scene, heap, rom, steps_left })),
        )
    }
}

fn diagnose(case: Case) -> Diagnosis {
    let only = |account: String| Diagnosis { account: vec![account], ..Diagnosis::default() };
    if let Some(steps) = runaway::steps_to_end_rightly(case).map(count) {
        return only(format!("The limit is too low: the run ends rightly after {steps} steps."));
    }
    let endless = Loop::at_limit(case);
    let steps = runaway::steps_that_matter(case, endless.as_ref());
    if steps > case.scene.budget {
        return only("The run is too long for blame to follow within its budget.".to_owned());
    }
    let (program, replay) = (case.rom.program(), &Replay::new(case, steps));
    let mut slice = Slice::new(case.first_unproven_step());
    let symptoms = symptoms::find(case, replay, endless.as_ref(), &mut slice);
    let mut rerun = Rerun::new(case, replay);
    let (mut account, breaches): (Vec<_>, Vec<_>) =
        breaches::find(case, replay, &mut rerun).into_iter().unzip();
    replay.go_back(case, |trace| trace.steps().rev().for_each(|step| slice.undo(step)));

    let (stock, controls) = (Stock::of(program), &Controls::new(case));
    let suspect = |lead: &Lead| case.suspect(lead.pc, lead.step, lead.role.describe());
    let mut leads = slice.leads();
    leads.retain(|lead| program.words.contains_key(&lead.pc));
    // A source may only insert built-in files.
    let has_own = leads.iter().any(|lead| stock.is_users(lead.pc));
    let (own, built_in): (Vec<Lead>, Vec<Lead>) =
        leads.into_iter().partition(|lead| !has_own || stock.is_users(lead.pc));
    // If most heaps fail, those that pass are too plain to compare with.
    let is_rare = controls.untried.len() > controls.failures();
    let passing = if is_rare { &controls.untried[..] } else { &[] };
    let mut kinds = vec![
        own.iter().filter(|lead| lead.is_suspect).map(suspect).collect(),
        evidence::unset(case, &replay.watch, &own),
        evidence::unusual(case, &replay.watch, &own, passing),
        evidence::unused(case, &stock, &own),
    ];
    let mut list = Vec::from_iter(breaches.into_iter().flatten());

    // The evidence can miss a cause, so every line of the user's that ran may be changed.
    let tried = list.iter().cloned().chain(evidence::in_turn(&kinds));
    let tried = distinct(tried.chain(own.iter().map(suspect)), |suspect| suspect.pc);
    let is_result_wrong = !symptoms.is_of_phase || !rerun.ends_rightly_with(&[], u64::MAX);
    let mut trials = Trials { case, replay, controls, rerun, is_result_wrong };
    let spoiler = (controls.failures() == 0).then(|| trials.spoiler(&tried)).flatten();
    let (edits, failures) = trials.remedies(&tried, &Guesser::new(program));
    let mut cured = Vec::new();
    for edit in &edits {
        let Some(line) = tried.iter().find(|it| it.pc == edit.pc) else { continue };
        cured.push(Suspect { remedy: Some(edit.describe(program)), ..line.clone() });
    }
    if let Some((other, first, second)) = edits.first().and_then(|it| it.wrong_order(program)) {
        account.push(format!("{first} runs before {second}, but should run after it"));
        cured[0].reason = format!("ran {first} too soon");
        let step = replay.watch.visits(other).map_or(cured[0].step, |visits| visits.first);
        cured.insert(1, case.suspect(other, step, format!("runs {second} too late")));
    }
    // Beside a broken rule, a change that leaves some heap wrong is only an accident.
    if failures < controls.failures() && (failures == 0 || list.is_empty()) {
        list.retain(|breach| cured.iter().all(|it| it.pc != breach.pc));
        list.extend(cured);
    } else if list.is_empty() {
        // No other heap bears these changes out, so they are only one more kind of evidence.
        kinds.splice(0..0, [cured, Vec::from_iter(spoiler)]);
    }
    list.extend(evidence::in_turn(&kinds));
    list.extend(built_in.iter().filter(|lead| lead.is_suspect).map(suspect));
    let mut list = distinct(list.into_iter(), |suspect| suspect.source.clone());
    list.truncate(MOST_SUSPECTS);

    // Where the fault showed itself is worth a place, however many causes rank above it.
    let witness = own.iter().chain(&built_in).find(|lead| lead.role.is_witness()).map(suspect);
    if let Some(witness) = witness.filter(|it| list.iter().all(|other| other.source != it.source)) {
        list.truncate(MOST_SUSPECTS - 1);
        list.push(witness);
    }
    account.extend(symptoms.account);
    Diagnosis { account, early_halt: symptoms.early_halt, suspects: list }
}

fn distinct<K: Eq + Hash>(
    all: impl Iterator<Item = Suspect>,
    key: fn(&Suspect) -> K,
) -> Vec<Suspect> {
    let mut seen = HashSet::new();
    all.filter(|suspect| seen.insert(key(suspect))).collect()
}
