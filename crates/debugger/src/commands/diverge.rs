//! `diverge`: goes to the line that `boot` blames. A run that `set` has changed is unknown to the
//! host, so here the reference is compared with that run as it has been recorded.

mod ecl;

use std::collections::HashMap;
use std::rc::Rc;

use halfword_heap::{Heap, layout};
use halfword_host::workload::{Settings, Unsound, Workload};
use halfword_host::{Options, Referee, Report, Rom, Symptom, Verdict};
use halfword_pdp10::{Addr, Word};
use halfword_reference::Core;
use halfword_text::plural;

use crate::debugger::{Debugger, Obstacle};
use crate::error::{Result, fail};
use crate::search::Agent;
use crate::steps::recall_one;
use crate::target::{Source, TASK};
use crate::text::{WRONG, say, styled};
use crate::timeline::Store;

/// How much of a phase that never ends is searched for a wrong store.
const RUNAWAY_STEPS: u64 = 20_000_000;
const RUNAWAY_BLT_WORDS: u64 = 5_000_000;

/// The step to go to, and what to say first.
struct Divergence {
    step: u64,
    /// Whether that step's own instruction is to blame.
    is_store: bool,
    text: String,
}

impl Divergence {
    /// The likeliest cause, if a collection that began after `start` steps went wrong.
    fn of(
        report: &Report,
        heap: &Heap,
        rom: &Rom,
        start: u64,
        debugger: &Debugger,
    ) -> Option<Divergence> {
        let (Verdict::Mismatch(_) | Verdict::Fault(_)) = report.verdict else { return None };
        let mut explanation = report.explanation(heap, rom)?;
        if debugger.hides_mends {
            explanation.suspects.iter_mut().for_each(|suspect| suspect.remedy = None);
        }
        let mut headline = explanation.symptom.to_string();
        if let Symptom::OutOfSteps { .. } = explanation.symptom {
            headline += (debugger.advice)(Obstacle::NoHalt);
        }
        let text = format!("{}{}\n", styled(WRONG, headline), explanation.details());
        let (first, end) = (report.blame(heap, rom).first(), start + report.cost.instructions);
        let step = first.map_or(end, |first| first.step);
        // An instruction that was refused is no step of the run.
        let is_stuck =
            |pc| matches!(&report.verdict, Verdict::Fault(it) if it.pc == pc && step == end);
        Some(Divergence { step, is_store: first.is_some_and(|first| !is_stuck(first.pc)), text })
    }
}

pub fn diverge(debugger: &mut Debugger, _: &str, out: &mut String) -> Result<()> {
    let finding = match &debugger.subject()?.source {
        Source::Ecl | Source::Spliced(_) => return ecl::diverge(debugger, out),
        Source::Heap(heap, options) => {
            let (heap, options) = (Rc::clone(heap), options.clone());
            debugger.judge_collection(&heap, &options, out)?
        }
        Source::Workload(workload) => {
            let (workload, here) = (workload.clone(), debugger.now());
            let finding = debugger.judge_workload(&workload, out);
            debugger.timeline.goto(here);
            finding?
        }
    };
    let Some(Divergence { step, is_store, text }) = finding else { return Ok(()) };
    *out += &text;
    debugger.timeline.goto(step);
    debugger.listed = None;
    if is_store && let Some(step) = recall_one(&mut debugger.timeline, step)? {
        *out += &step.describe(&debugger.names, false);
    }
    debugger.show_place(out);
    Ok(())
}

impl Debugger {
    /// What `boot` reports of this run, unless it is a workload's or has been edited.
    pub(super) fn judged_run(&self) -> Option<(&Report, &Heap, &Rom)> {
        let subject = self.collector().ok().filter(|_| !self.timeline.is_edited())?;
        let Source::Heap(heap, options) = &subject.source else { return None };
        let boot = || halfword_host::boot(heap, &subject.rom, options).ok();
        Some((subject.report.get_or_init(boot).as_ref()?, heap, &subject.rom))
    }

    fn judge_collection(
        &mut self,
        heap: &Heap,
        options: &Options,
        out: &mut String,
    ) -> Result<Option<Divergence>> {
        let has_reference = self.collector()?.rom.reference().is_some();
        if let Some((report, heap, rom)) = self.judged_run() {
            let finding = Divergence::of(report, heap, rom, 0, self);
            if finding.is_none() {
                let phases =
                    if has_reference { "every phase matches the reference, and " } else { "" };
                say!(out, "Nothing diverges: {phases}the heap is sound.");
            }
            return Ok(finding);
        }
        if !has_reference {
            fail!("this collector has no reference, and the graph checker cannot judge edits");
        }
        // The reference starts from memory that no edit has touched.
        let fresh = halfword_host::load(heap, &self.collector()?.rom, options);
        let finding = self.judge_by_reference(fresh.memory())?;
        if finding.is_none() {
            say!(out, "Nothing diverges: with your edits, every phase matches the reference.");
        }
        Ok(finding)
    }

    /// Explores no further than it must, since a run whose heap has been spoilt may never end.
    fn start_of_collection(&mut self, nth: usize) -> Result<Option<u64>> {
        loop {
            let entries = self.timeline.phase_entries().windows(2);
            let mut starts = entries.filter(|pair| self.phases()[pair[0].phase].name == TASK);
            match starts.nth(nth) {
                None if self.timeline.end().is_none() => {
                    self.timeline.explore(self.timeline.frontier() + RUNAWAY_STEPS)?;
                }
                pair => return Ok(pair.map(|pair| pair[1].step)),
            }
        }
    }

    /// Goes to each collection in turn. A heap that is unsound at its start is the task's fault.
    fn judge_workload(
        &mut self,
        workload: &Workload,
        out: &mut String,
    ) -> Result<Option<Divergence>> {
        let mut judged = 0;
        while let Some(start) = self.start_of_collection(judged)? {
            judged += 1;
            self.timeline.check_interrupt()?;
            self.timeline.goto(start);
            let heap = workload.heap(self.machine());
            if let Err(Unsound { at, message, .. }) = heap {
                let mut text = String::new();
                say!(
                    text,
                    "{} {message}.",
                    styled(WRONG, format_args!("At step {start}, the heap is unsound:"))
                );
                let write = self.last_write(at)?;
                let is_store = write.is_some_and(|(_, access)| access.by != Agent::User);
                return Ok(Some(Divergence {
                    step: write.map_or(start, |(step, _)| step),
                    is_store,
                    text,
                }));
            }
            let finding = match heap.ok().filter(|_| !self.timeline.is_edited()) {
                Some(heap) => {
                    let last = match self.timeline.end() {
                        Some(_) => {
                            self.timeline.frontier() + u64::from(self.timeline.has_faulted())
                        }
                        None => start + Settings::default().max_steps,
                    };
                    let report = workload.judge(self.machine(), &heap, last);
                    let rom = workload.collector_of(self.machine());
                    Divergence::of(&report, &heap, rom, start, self)
                }
                None => {
                    let memory = self.machine().memory().to_vec();
                    self.judge_by_reference(&memory)?
                }
            };
            if finding.is_some() {
                return Ok(finding);
            }
        }
        say!(out, "Nothing diverges from the reference in {}.", plural(judged, "collection"));
        let fault =
            Divergence { step: self.timeline.frontier(), is_store: false, text: String::new() };
        Ok(self.timeline.has_faulted().then_some(fault))
    }

    /// Compares each phase of this collection as it ends. It began with `memory`.
    fn judge_by_reference(&mut self, memory: &[Word]) -> Result<Option<Divergence>> {
        let mut referee = self.collector()?.rom.reference().map(|it| Referee::new(it, memory));
        let (start, end) = (self.collection_start(), self.collection_end()?);
        let has_halted = self.timeline.has_halted() && end == self.timeline.frontier();
        let mut entries = self.timeline.phases_until(end).to_vec();
        entries.retain(|entry| entry.step >= start);
        for (index, entry) in entries.iter().enumerate() {
            let name = self.phases()[entry.phase].name.clone();
            if name == TASK && index > 0 && self.collector()?.workload().is_some() {
                return Ok(None);
            }
            let core = referee.as_mut().and_then(|referee| referee.run_through(&name));
            let ended = entries.get(index + 1).map(|next| next.step).or(has_halted.then_some(end));
            let finding = match (core, ended) {
                (Some(core), Some(ended)) => self.compare(core, &name, entry.step, ended)?,
                (core, None) => Some(self.unfinished(core, &name, entry.step, end)?),
                (None, Some(_)) => None,
            };
            if finding.is_some() {
                return Ok(finding);
            }
        }
        let began = entries.last().map_or(0, |entry| entry.step);
        match (referee.as_mut().map(Referee::finish), has_halted) {
            (core, false) => self.unfinished(core, "the collection", began, end).map(Some),
            (Some(core), true) => self.compare(core, "the collection", began, end),
            (None, true) => Ok(None),
        }
    }

    /// The words that differ from `core` at the step `ended`, each with its last store since `began`.
    fn wrong_words(&mut self, core: &Core, began: u64, ended: u64) -> Result<WrongWords> {
        let mut wrong: WrongWords = self.timeline.excursion(|timeline| {
            timeline.goto(ended);
            core.differences(timeline.machine().memory()).map(|addr| (addr, None)).collect()
        });
        if !wrong.is_empty() {
            self.timeline.each_store(began, ended, |store| {
                wrong.entry(store.addr).and_modify(|last| *last = Some(store));
            })?;
        }
        Ok(wrong)
    }

    fn compare(
        &mut self,
        core: &Core,
        phase: &str,
        began: u64,
        ended: u64,
    ) -> Result<Option<Divergence>> {
        let wrong = self.wrong_words(core, began, ended)?;
        let Some(&lowest) = wrong.keys().min() else { return Ok(None) };
        let store = wrong.values().flatten().min_by_key(|store| (store.step, store.addr));
        let addr = store.map_or(lowest, |store| store.addr);
        let found = self.timeline.snapshot_at(ended).read(addr);
        let mut text = String::new();
        let count = plural(wrong.len(), "word");
        say!(
            text,
            "{}",
            styled(WRONG, format_args!("After {phase}, the machine is wrong in {count}."))
        );
        self.show_word("The first is", addr, found, core.word(addr), &mut text);

        let here = self.now();
        self.timeline.goto(ended);
        let last = self.last_write(addr);
        self.timeline.goto(here);
        Ok(Some(match (last?, store) {
            (Some((step, access)), _) if access.by == Agent::User => {
                say!(text, "`set` stored it here.");
                Divergence { step, is_store: false, text }
            }
            (_, Some(store)) => Divergence { step: store.step, is_store: true, text },
            (_, None) => {
                say!(
                    text,
                    "No wrong word was stored in {phase}, so a store is missing. It ends here."
                );
                Divergence { step: ended, is_store: false, text }
            }
        }))
    }

    /// A phase that faults or runs away. Its words may rightly be half done, so a store is blamed
    /// only for a half that is neither the old one nor the reference's, and the heap's come first.
    fn unfinished(
        &mut self,
        core: Option<&Core>,
        phase: &str,
        began: u64,
        end: u64,
    ) -> Result<Divergence> {
        let mut text = String::new();
        let is_stopped = end == self.timeline.frontier() && self.timeline.has_faulted();
        let fate = match is_stopped {
            true => format!("A fault stops {phase} at step {end}."),
            false => format!("By step {end}, {phase} has not ended."),
        };
        say!(text, "{}", styled(WRONG, fate));
        let last = self.end_of_search(began, end);
        if let Some(core) = core {
            let before = self.timeline.snapshot_at(began);
            let is_astray = |store: &&Store| {
                let known = [before.read(store.addr), core.word(store.addr)];
                !known.iter().any(|word| word.left() == store.new.left())
                    || !known.iter().any(|word| word.right() == store.new.right())
            };
            let wrong = self.wrong_words(core, began, last)?;
            let astray = wrong.values().flatten().filter(is_astray);
            if let Some(store) = astray.min_by_key(|it| (it.addr >= layout::ROM, it.step, it.addr))
            {
                let lead = "Before that, the first word to go astray is";
                self.show_word(lead, store.addr, store.new, core.word(store.addr), &mut text);
                say!(text, "The phase might have stored there again, had it ended.");
                return Ok(Divergence { step: store.step, is_store: true, text });
            }
            say!(text, "No word that it stored before that is known to be wrong.");
        }
        if is_stopped {
            return Ok(Divergence { step: end, is_store: false, text });
        }
        let mut latest = None;
        self.timeline.each_store(began, last, |store| {
            if store.old != store.new && store.addr < layout::ROM {
                latest = Some(store.step);
            }
        })?;
        match latest {
            Some(_) => say!(text, "This is its last change to the heap, up to step {last}:"),
            None => say!(text, "It does not change the heap. It is still here at step {last}:"),
        }
        Ok(Divergence { step: latest.unwrap_or(last), is_store: latest.is_some(), text })
    }

    /// Every store is looked at, so the search is bounded in words moved as well as in steps.
    fn end_of_search(&mut self, began: u64, end: u64) -> u64 {
        self.timeline.excursion(|timeline| {
            let mut moved_by = |step: u64| {
                timeline.goto(step);
                timeline.machine().counters().blt_words
            };
            let most = moved_by(began) + RUNAWAY_BLT_WORDS;
            let mut steps = (end - began).min(RUNAWAY_STEPS);
            while moved_by(began + steps) > most {
                steps /= 2;
            }
            began + steps
        })
    }

    fn show_word(&self, lead: &str, addr: Addr, found: Word, expected: Word, out: &mut String) {
        say!(out, "{lead} {addr} ({}):", self.describe_address(addr));
        say!(out, "  machine    {found}");
        say!(out, "  reference  {expected}");
    }
}

type WrongWords = HashMap<Addr, Option<Store>>;
