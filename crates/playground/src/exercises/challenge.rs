//! Judges work on an exercise.

use halfword::assembly::built_in_sources;
use halfword::heap::{HeapNames, initial_memory};
use halfword::lab::test::Settings;
use halfword::lab::{Ruling, Watcher};
use halfword::pdp10::cpu::Stop;
use halfword::pdp10::field;
use halfword::pdp10::opcodes::{self, Kind};
use halfword::text::{count, counted};
use halfword::{Heap, Report, Rom, Verdict, boot, host};
use serde::{Deserialize, Serialize};

use super::Grade;
use super::goal::{Goal, Limit, Part, TEST_HEAPS, Use};
use crate::experiments;
use crate::project::{HeapFile, Project};
use crate::run::quick_limit;

/// All of an exercise that Check needs.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub(crate) struct Challenge {
    /// What the editors begin with.
    pub start: Project,
    /// The file to work on. If it is the heap, Check takes the collector from `start`. Otherwise it
    /// takes the heap from there.
    pub file: String,
    pub goal: Goal,
}

impl Challenge {
    /// The goal in words, or why no work could be judged by it.
    pub fn describe(&self) -> Result<String, String> {
        self.given()?;
        Ok(format!("Goal: {}.", self.goal.describe(&self.start.heap.name)))
    }

    /// Whether `work` meets the goal.
    pub fn grade(&self, work: &Project, watcher: Watcher) -> Grade {
        let (given_heap, given_rom) = self.given()?;
        let (heap, rom) = if self.file == self.start.heap.name {
            (work.heap.parse().0.ok_or("The heap has errors.")?, given_rom.clone())
        } else {
            (given_heap.clone(), work.assemble().0.ok_or("The collector has errors.")?)
        };
        self.check_collector(&rom, &given_rom)?;
        self.check_heap(&heap, &given_heap)?;

        let (goal, name) = (&self.goal, &self.start.heap.name);
        let report = run(&self.start.heap, &heap, &rom)?;
        let Verdict::Match(after) = &report.verdict else {
            return Err(format!("The collector gets {name} wrong."));
        };
        let pages = after.heap.page_count() as u64;
        if let Some(most) = goal.pages.filter(|&most| pages > most) {
            return Err(format!("It leaves {}, and may leave {most}.", counted(pages, "page")));
        }
        if let Some(wanted) = &goal.uses {
            self.check_use(wanted, report.heap(&heap), &rom)?;
        }
        let mut praise = "All of the goal is met.".to_owned();
        if let Some(limit) = &goal.instructions {
            let at_first = run(&self.start.heap, &given_heap, &given_rom)?;
            praise += &format!(" {}", check_limit(limit, &report, &at_first)?);
        }
        if goal.test {
            let mut settings = Settings::default();
            settings.heaps = TEST_HEAPS;
            if experiments::watched_test(&rom, &settings, watcher).ruling() != Ruling::Match {
                return Err(format!(
                    "It is right on {name}, but there is a heap that it gets wrong. Test finds a \
                     small one."
                ));
            }
        }
        Ok(praise)
    }

    /// The heap and the collector of the start, if they have all that the goal names.
    fn given(&self) -> Result<(Heap, Rom), String> {
        let Challenge { start, file, goal } = self;
        let heap = start.heap.parse().0.ok_or("Its heap has errors.")?;
        let rom =
            start.assemble().0.ok_or("Its collector has errors. Leave a gap as a comment.")?;
        if *file != start.heap.name {
            rom.accepts(&heap).map_err(|why| format!("Its collector refuses its heap: {why}."))?;
            if !has_file(&rom, file) {
                return Err(format!("It has no file {file}."));
            }
        }
        if let Some(Limit { of: Part::Phase(name), .. }) = &goal.instructions
            && !rom.phases().iter().any(|phase| phase.name == *name)
        {
            return Err(format!("Its collector has no phase `{name}`."));
        }
        if let Some(wanted) = &goal.uses {
            opcode_of(wanted)?;
        }
        if let Some(label) = goal.live.iter().find(|label| goal.garbage.contains(label)) {
            return Err(format!("`{label}` cannot be both live and garbage."));
        }
        let names = HeapNames::of(&heap);
        match goal.live.iter().chain(&goal.garbage).find(|it| names.find_object(it).is_none()) {
            Some(label) => Err(format!("Its heap has no object `{label}`.")),
            None => Ok((heap, rom)),
        }
    }

    /// Work may not choose an easier judge, nor borrow its answer from a built-in collector.
    fn check_collector(&self, rom: &Rom, given: &Rom) -> Result<(), String> {
        let judge = |rom: &Rom| rom.reference().map(|reference| reference.name());
        if judge(rom) != judge(given) || rom.needs() != given.needs() {
            return Err("Do not add, change or remove a JUDGE or NEEDS line.".into());
        }
        let is_borrowed =
            |name: &&String| !has_file(given, name) && built_in_sources().any(|it| it.0 == **name);
        if let Some(name) = rom.program().sources.iter().map(|it| &it.name).find(is_borrowed) {
            return Err(format!("That borrows {name}. Insert only the files that it began with."));
        }
        if has_file(given, &self.file) && !has_file(rom, &self.file) {
            return Err(format!("Keep {} in the collector, and work on that.", self.file));
        }
        Ok(())
    }

    fn check_heap(&self, heap: &Heap, given: &Heap) -> Result<(), String> {
        let Goal { live, garbage, changes, .. } = &self.goal;
        let names = HeapNames::of(heap);
        let is_live = |label: &str| match names.find_object(label) {
            Some(object) => Ok(heap.mark(object.addr).is_live()),
            None => Err(format!("Keep `{label}` in the heap.")),
        };
        for label in live {
            if !is_live(label)? {
                return Err(format!("Now `{label}` is garbage, and is needed."));
            }
        }
        for label in garbage {
            if is_live(label)? {
                return Err(format!("A root still leads to `{label}`."));
            }
        }
        // To get rid of an object is the collector's work. The labels on page 0 are the roots'.
        let labels = given.types.iter().flat_map(|types| &types.labels);
        for (_, label) in labels.filter(|(addr, _)| addr.page() > 0) {
            is_live(label)?;
        }
        let Some(most) = *changes else { return Ok(()) };
        let words = initial_memory(given).into_iter().zip(initial_memory(heap));
        let changed = words.filter(|(old, new)| old != new).count() as u64;
        let labels = |heap: &Heap| heap.types.as_ref().map(|types| types.labels.clone());
        if changed > most || labels(heap) != labels(given) {
            let most = counted(most, "word");
            return Err(format!("Change at most {most}, and leave every object where it was."));
        }
        Ok(())
    }

    /// The run of `rom` on `heap` is known to halt.
    fn check_use(&self, wanted: &Use, heap: &Heap, rom: &Rom) -> Result<(), String> {
        let (opcode, program) = (opcode_of(wanted)?, rom.program());
        let mut machine = host::load(heap, rom, &self.start.heap.options());
        let mut at_start = 0;
        for (&addr, &word) in &program.words {
            let is_here = program.source_at(addr).is_some_and(|(file, ..)| file == self.file);
            if is_here && field::opcode(word) == opcode {
                machine.set_breakpoint(addr, true);
                // A run does not stop at the breakpoint that it starts from.
                at_start += u64::from(addr == machine.pc());
            }
        }
        let stops = (0..wanted.times).take_while(|_| machine.run(u64::MAX) == Stop::Breakpoint);
        match at_start + stops.count() as u64 {
            times if times < wanted.times => Err(format!(
                "{} runs {} in {}, and must run {}.",
                wanted.instruction,
                counted(times, "time"),
                self.file,
                count(wanted.times)
            )),
            _ => Ok(()),
        }
    }
}

/// Runs `rom` on `heap` with the options of `file`, and gives up soon.
pub fn run(file: &HeapFile, heap: &Heap, rom: &Rom) -> Result<Report, String> {
    boot(heap, rom, &file.options().with_step_limit(quick_limit(heap)))
        .map_err(|refusal| format!("The collector refuses the heap: {refusal}."))
}

/// The instructions that a run spent in the phase `name`.
pub fn instructions_in(report: &Report, name: &str) -> u64 {
    report.phases.iter().filter(|it| it.name == name).map(|it| it.cost.instructions).sum()
}

/// A phase is charged for whatever the others have grown by, so it gains nothing to move work there.
fn check_limit(Limit { most, of }: &Limit, report: &Report, at_first: &Report) -> Grade {
    let (spent, moved) = match of {
        Part::All => (report.cost.instructions, 0),
        Part::Compacting => (report.compactor_instructions(), 0),
        Part::Phase(name) => {
            if !report.phases.iter().any(|phase| phase.name == *name) {
                return Err(format!("Keep the phase `{name}`."));
            }
            let others = |run: &Report| run.cost.instructions - instructions_in(run, name);
            // A run that was wrong may not have come to them all.
            let is_whole = matches!(at_first.verdict, Verdict::Match(_));
            let grown = others(report).saturating_sub(others(at_first));
            (instructions_in(report, name), if is_whole { grown } else { 0 })
        }
    };
    let mut took = format!("The count for {} is {}", of.name(), count(spent + moved));
    if moved > 0 {
        took += &format!(", with the {} that the other phases have gained", count(moved));
    }
    match spent + moved <= *most {
        true => Ok(format!("{took}.")),
        false => Err(format!("{took}, and may be at most {}.", count(*most))),
    }
}

fn has_file(rom: &Rom, name: &str) -> bool {
    rom.program().sources.iter().any(|source| source.name == name)
}

fn opcode_of(Use { instruction, .. }: &Use) -> Result<u32, String> {
    let known = opcodes::lookup(&instruction.to_uppercase());
    let known = known.filter(|mnemonic| matches!(mnemonic.kind, Kind::Opcode | Kind::Synonym));
    known.map(|it| field::opcode(it.word)).ok_or(format!("`{instruction}` is no KA10 opcode."))
}
