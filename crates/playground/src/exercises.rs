//! Five exercises, and the judging of each.
//!
//! Their sources are made from the built-in ones, and their targets are measured from those, so
//! that none goes stale when a collector is tuned.

use halfword::assembly::{assemble, built_in_sources};
use halfword::collectors::STARTER;
use halfword::heap::{HeapNames, Mark, Profile, Recipe, generate, initial_memory};
use halfword::heaps::{self, BUILT_IN_PAGES, BUILT_IN_SEED};
use halfword::lab::test::Settings;
use halfword::lab::{Ruling, Watcher};
use halfword::pdp10::cpu::Stop;
use halfword::pdp10::field;
use halfword::pdp10::opcodes::JFFO;
use halfword::pdp10::{Addr, Word};
use halfword::reference::ECL;
use halfword::text::{count, counted};
use halfword::{Heap, Options, Report, Rom, Verdict, boot, collectors, host};
use serde::Serialize;

use crate::experiments;
use crate::project::{HeapFile, Project};
use crate::run::quick_limit;

/// How many of `halfword test`'s heaps a collector must pass.
const TEST_HEAPS: u64 = 1_000;
const CONRAD: &str = "asm/ecl/ecl.mac";
const SLIDE: &str = "asm/ecl/slide.mac";
const IS_WRONG: &str = "There is a heap that it gets wrong. Test finds a small one.";

/// Praise, or what is still lacking.
pub type Grade = Result<String, String>;

/// A task with a goal that can be checked.
#[derive(Serialize)]
pub struct Exercise {
    /// Its name in a link.
    pub id: &'static str,
    title: &'static str,
    task: &'static str,
    hint: &'static str,
    /// The file to work on: a source, or the heap.
    file: &'static str,
    /// The instructions to beat, given the starter's run, if it has such a count.
    #[serde(skip)]
    target: Option<fn(&Report) -> u64>,
    #[serde(skip)]
    start: fn() -> Project,
    #[serde(skip)]
    goal: fn(&Project, Watcher) -> Grade,
}

/// From the easiest to the hardest.
pub const ALL: &[Exercise] = &[
    Exercise {
        id: "leak",
        title: "Find the leak",
        task: "The report has been printed, yet every collection keeps it. Change one pointer in \
               the heap, so that `report` is garbage while `letter` and `memo` stay live.",
        hint: "Press Play, and watch the arrows that marking follows from the root. Hover over a \
               label to see whether it is live.",
        file: "queue.heap",
        target: None,
        start: || conrad(queue()),
        goal: leak_is_plugged,
    },
    Exercise {
        id: "bugs",
        title: "Mend two bugs",
        task: "Two lines of this collector are wrong. This heap shows one of them. Mend it, and \
               then let Test find a heap that shows the other.",
        hint: "Blame marks the likeliest lines. Compare each with its comment and its neighbours, \
               and hover over an instruction or a symbol to see what it is.",
        file: "buggy.mac",
        target: None,
        start: || own("buggy.mac", with_bugs(), tutorial()),
        goal: |project, watcher| {
            passes_test(&from_starter(project)?.0, watcher)?;
            Ok(format!("The judges find no fault on {}.", counted(TEST_HEAPS, "heap")))
        },
    },
    Exercise {
        id: "draft",
        title: "Find the mistake of 1974",
        task: "This is SLIDE as Conrad's draft prints it, and it has a mistake. Mend it.",
        hint: "A group is a run of adjacent pages, and only NEXTGROUP enters one. Set a breakpoint \
               on SLIDE1, press Continue, and step. Is NEXTGROUP called? What would make sure of it?",
        file: SLIDE,
        target: None,
        start: || Project { sources: [(SLIDE.into(), draft_slide())].into(), ..conrad(tutorial()) },
        goal: |project, watcher| {
            let (rom, _) = on_built_in_heap(project)?;
            if !rom.program().sources.iter().any(|source| source.name == SLIDE) {
                return Err(format!("Keep {SLIDE} in the collector, and mend that."));
            }
            passes_test(&rom, watcher)?;
            Ok(format!("SLIDE is now right on {}.", counted(TEST_HEAPS, "heap")))
        },
    },
    Exercise {
        id: "jffo",
        title: "Let JFFO find the pointers",
        task: "UPDATE tests every word's bit. Let JFFO find the set bits of each word of HIMAP, \
               so that `update` saves a tenth of its instructions on the built-in heap.",
        hint: "`JFFO T,UPDAT3` jumps if T is not zero, and puts the number of its first set bit in \
               T1. BIT(T1) is that bit alone, and the word's address is 40 times MAPWD, plus T1. \
               FORWARD clobbers T and T1, so keep the bits that are left in accumulator 14.",
        file: "starter.mac",
        target: Some(jffo_target),
        start: || own("starter.mac", STARTER.into(), built_in()),
        goal: update_uses_jffo,
    },
    Exercise {
        id: "count",
        title: "Beat the count",
        task: "Make the starter take a fifth fewer instructions on the built-in \
               heap, not counting `mark` and `sweep`. Any way will do, if it stays right.",
        hint: "Type `profile` in the debugger. FORWARD counts bits one by one. WALK calls LOCATE \
               for every word, where one load would serve 32. And the last exercise helps.",
        file: "starter.mac",
        target: Some(count_target),
        start: || own("starter.mac", STARTER.into(), built_in()),
        goal: |project, watcher| {
            let (rom, report) = from_starter(project)?;
            let praise = beats(&report, count_target(&starter_report()))?;
            passes_test(&rom, watcher).map(|()| praise)
        },
    },
];

/// The exercise with that `id`.
pub fn find(id: &str) -> Result<&'static Exercise, String> {
    ALL.iter().find(|exercise| exercise.id == id).ok_or("There is no such exercise.".into())
}

impl Exercise {
    /// What the editors begin with.
    pub fn project(&self) -> Project {
        Project { exercise: Some(self.id.to_owned()), ..(self.start)() }
    }

    /// The count to beat, in words, if there is one.
    pub fn target(&self) -> Option<String> {
        let (target_of, starter) = (self.target?, starter_report());
        let (target, start) = (target_of(&starter), starter.compactor_instructions());
        Some(format!(
            "Compacting takes {} at first. Beat {}.",
            counted(start, "instruction"),
            count(target)
        ))
    }

    /// Whether `project` meets the goal.
    pub fn grade(&self, project: &Project, watcher: Watcher) -> Grade {
        (self.goal)(project, watcher)
    }
}

fn conrad(heap: HeapFile) -> Project {
    Project { heap, main: CONRAD.into(), ..Project::default() }
}

fn own(name: &str, text: String, heap: HeapFile) -> Project {
    Project { heap, main: name.into(), sources: [(name.into(), text)].into(), exercise: None }
}

fn queue() -> HeapFile {
    HeapFile::new("queue.heap", include_str!("../exercises/queue.heap"))
}

fn tutorial() -> HeapFile {
    HeapFile::new("tutorial.heap", halfword::example("tutorial.heap").expect("it is built in"))
}

fn built_in() -> HeapFile {
    let recipe = Recipe::new(Profile::Mixed, BUILT_IN_PAGES, BUILT_IN_SEED);
    HeapFile::new("built-in.heap", generate(&recipe))
}

/// The second slip does no harm unless the heap's very last word holds a pointer.
fn with_bugs() -> String {
    STARTER
        .replace("HRLM  PTR,(ADR)", "HRRM  PTR,(ADR)")
        .replace("ADDI  ADR,PAGESZ-1", "ADDI  ADR,PAGESZ-2")
}

/// `slide.mac` with the draft's side of its conditionals, and no comment that gives the mistake away.
fn draft_slide() -> String {
    let (_, slide) = built_in_sources().find(|(name, _)| name == SLIDE).expect("it is built in");
    let (mut text, mut lines) = (String::new(), slide.lines());
    while let Some(line) = lines.next() {
        let mut up_to = |end: &str| Vec::from_iter(lines.by_ref().take_while(|&line| line != end));
        let kept = match line {
            "IFN DRAFT,<" => up_to(">").iter().flat_map(|line| line.split(';').next()).collect(),
            "IFE DRAFT,<" => up_to(">")[..0].to_vec(),
            _ if line.starts_with(";The draft") => up_to("")[..0].to_vec(),
            _ if line.starts_with("IFNDEF DRAFT") => Vec::new(),
            _ => vec![line],
        };
        text.extend(kept.iter().flat_map(|line| [line.trim_end(), "\n"]));
    }
    text
}

fn leak_is_plugged(project: &Project, _: Watcher) -> Grade {
    let heap = project.heap.parse().0.ok_or("The heap has errors.")?;
    let names = HeapNames::of(&heap);
    for (label, is_wanted) in [("letter", true), ("memo", true), ("report", false)] {
        let object = names.find_object(label).ok_or(format!("Keep `{label}` in the heap."))?;
        match heap.mark(object.addr).is_live() {
            true if !is_wanted => return Err(format!("A root still leads to `{label}`.")),
            false if is_wanted => return Err(format!("Now `{label}` is garbage, and is needed.")),
            _ => {}
        }
    }
    let given = queue().parse().0.expect("it is well formed");
    let words = initial_memory(&given).into_iter().zip(initial_memory(&heap));
    let labels = |heap: &Heap| heap.types.as_ref().map(|types| types.labels.clone());
    if words.filter(|(old, new)| old != new).count() != 1 || labels(&heap) != labels(&given) {
        return Err("Change just one pointer of one object, and leave the rest as it was.".into());
    }
    let rom = collectors::rom(collectors::DEFAULT).map_err(|error| error.to_string())?;
    match boot_briefly(&heap, &rom)?.verdict {
        Verdict::Match(after) if after.heap.page_count() < heap.page_count() => Ok(format!(
            "The report is reclaimed, and {} become {}.",
            counted(heap.page_count() as u64, "page"),
            after.heap.page_count()
        )),
        _ => Err("No page is given back.".into()),
    }
}

fn update_uses_jffo(project: &Project, watcher: Watcher) -> Grade {
    let (rom, report) = from_starter(project)?;
    let heap = heaps::built_in();
    let mut machine = host::load(&heap, &rom, &Options::default());
    let is_own_jffo = |&(&addr, &word): &(&Addr, &Word)| {
        field::opcode(word) == JFFO && rom.program().lines.get(&addr).is_some_and(|at| at.file == 0)
    };
    for (&addr, _) in rom.program().words.iter().filter(is_own_jffo) {
        machine.set_breakpoint(addr, true);
    }
    // The run is known to halt.
    let jffos = std::iter::repeat_with(|| machine.run(u64::MAX));
    let jffos = jffos.take_while(|&stop| stop == Stop::Breakpoint).count();
    let slots = heap.live().filter(|&(.., mark)| mark != Mark::Data).count();
    if jffos < slots / 2 {
        let (jffos, slots) = (counted(jffos as u64, "time"), count(slots as u64));
        return Err(format!("JFFO runs {jffos} in this file, and {slots} words hold pointers."));
    }
    let praise = beats(&report, jffo_target(&starter_report()))?;
    passes_test(&rom, watcher).map(|()| praise)
}

/// The whole compactor is counted, so that it gains nothing to move work out of `update`.
fn jffo_target(starter: &Report) -> u64 {
    let update = starter.phases.iter().filter(|phase| phase.name == "update");
    starter.compactor_instructions() - update.map(|phase| phase.cost.instructions).sum::<u64>() / 10
}

fn count_target(starter: &Report) -> u64 {
    starter.compactor_instructions() * 4 / 5
}

fn beats(report: &Report, target: u64) -> Grade {
    let (steps, goal) = (report.compactor_instructions(), count(target));
    let took = format!("Compacting takes {}", counted(steps, "instruction"));
    match steps < target {
        true => Ok(format!("{took}, which beats {goal}, and it is right.")),
        false => Err(format!("{took}, and the count to beat is {goal}.")),
    }
}

/// As [`on_built_in_heap`], for a collector that may borrow only what the starter does.
fn from_starter(project: &Project) -> Result<(Rom, Report), String> {
    let (rom, report) = on_built_in_heap(project)?;
    let is_lent = |name: &str| STARTER.contains(&format!(".INSERT {name}"));
    let mut names = rom.program().sources.iter().filter_map(|it| it.name.strip_prefix("asm/"));
    if let Some(name) = names.find(|name| !is_lent(name)) {
        return Err(format!("That borrows {name}. Insert only what the starter does."));
    }
    Ok((rom, report))
}

/// The collector and its run on the built-in heap, if it is right there.
fn on_built_in_heap(project: &Project) -> Result<(Rom, Report), String> {
    let rom = project.assemble().0.ok_or("The collector has errors.")?;
    if rom.reference().is_none_or(|it| it.name() != ECL.name()) || !rom.needs().is_empty() {
        return Err("It must leave the heap as Conrad's does, so say no JUDGE or NEEDS.".into());
    }
    let report = boot_briefly(&heaps::built_in(), &rom)?;
    match report.verdict {
        Verdict::Match(_) => Ok((rom, report)),
        _ => Err(IS_WRONG.into()),
    }
}

fn passes_test(rom: &Rom, watcher: Watcher) -> Result<(), String> {
    let mut settings = Settings::default();
    settings.heaps = TEST_HEAPS;
    let ruling = experiments::watched_test(rom, &settings, watcher).ruling();
    if ruling == Ruling::Match { Ok(()) } else { Err(IS_WRONG.into()) }
}

fn boot_briefly(heap: &Heap, rom: &Rom) -> Result<Report, String> {
    let options = Options::default().with_step_limit(quick_limit(heap));
    boot(heap, rom, &options).map_err(|refusal| refusal.to_string())
}

fn starter_report() -> Report {
    let program = assemble("starter.mac", STARTER).expect("the starter assembles").program;
    let rom = Rom::new(program).expect("the starter is a collector");
    boot_briefly(&heaps::built_in(), &rom).expect("the starter takes any heap")
}
