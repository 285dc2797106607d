//! The built-in exercises. Each is what a link may hold too: words, a start and a goal.
//!
//! Their limits are measured from the built-in sources, so none goes stale when one is tuned.

mod challenge;
mod goal;
mod sources;

use halfword::Report;
use halfword::collectors::STARTER;
use halfword::heap::{Mark, Profile, Recipe, generate};
use halfword::heaps::{self, BUILT_IN_PAGES, BUILT_IN_SEED};
use halfword::lab::Watcher;
use serde::Serialize;

pub(crate) use self::challenge::Challenge;
use self::goal::{Goal, Limit, Part, Use};
use self::sources::SLIDE;
use crate::project::{HeapFile, Project};

const CONRAD: &str = "asm/ecl/ecl.mac";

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
    #[serde(skip)]
    pub(crate) challenge: fn() -> Challenge,
}

/// From the easiest to the hardest.
pub const ALL: &[Exercise] = &[
    Exercise {
        id: "leak",
        title: "Find the leak",
        task: "The report has been printed, yet every collection keeps it. Change one pointer in \
               the heap, so that `report` is garbage while `letter` and `memo` stay live.",
        hint: "Step through the picture, and watch the arrows that marking follows from the root. \
               Hover over a label to see whether it is live.",
        challenge: leak,
    },
    Exercise {
        id: "lisp2",
        title: "Complete Lisp 2's forwarding",
        task: "Lisp 2's first pass walks over the live objects, and writes in each one's header the \
               address that it will move to. Write the two instructions that are marked TO DO. \
               SCAN, NEW and T are registers.",
        hint: "`HRRM A,(B)` stores register A in the right half of the word whose address is in \
               register B. `ADDI A,(B)` adds B to A, as the line after the second gap does. Hover \
               over any instruction to see what it does.",
        challenge: lisp2,
    },
    Exercise {
        id: "jonkers",
        title: "Complete Jonkers's threading",
        task: "Jonkers chains together the cells that point to a node, starting from the node's \
               header. To thread a cell is to put it first on that chain. Write the three \
               instructions that are marked TO DO. CELL, T and T1 are registers.",
        hint: "`HRRZ A,(B)` loads register A from the right half of the word whose address is in \
               register B, and `HRRM A,(B)` stores A there. The header's address is in T1, and the \
               cell's is in CELL. You need one load and two stores.",
        challenge: jonkers,
    },
    Exercise {
        id: "cheney",
        title: "Complete Cheney's scan",
        task: "Cheney's scan has come to a pointer to an object in from-space. It must copy that \
               object unless it has been copied, and then point to the copy. Write the four \
               instructions that are marked TO DO. CELL, PTR and NEW are registers.",
        hint: "`HRRZ A,(B)` loads register A from the right half of the word whose address is in \
               register B, and `HRRM A,(B)` stores A there. `JUMPN A,LABEL` jumps if A is not \
               zero. `JSP BACK,COPY` copies the object at PTR, and sets NEW.",
        challenge: cheney,
    },
    Exercise {
        id: "bugs",
        title: "Mend two bugs",
        task: "Two lines of this collector are wrong. This heap shows one of them. Mend it, and \
               then let Test find a heap that shows the other.",
        hint: "Blame marks the likeliest lines. Compare each with its comment and its neighbours, \
               and hover over an instruction or a symbol to see what it is.",
        challenge: || tested("buggy.mac", "buggy.mac", sources::starter_with_bugs(), tutorial()),
    },
    Exercise {
        id: "draft",
        title: "Find the mistake of 1974",
        task: "This is SLIDE as Conrad's draft prints it, and it has a mistake. Mend it.",
        hint: "A group is a run of adjacent pages, and only NEXTGROUP enters one. Set a breakpoint \
               on SLIDE1, press Continue, and step. Is NEXTGROUP called? What would make sure of it?",
        challenge: || tested(CONRAD, SLIDE, sources::draft_slide(), tutorial()),
    },
    Exercise {
        id: "jffo",
        title: "Let JFFO find the pointers",
        task: "UPDATE tests every word's bit. Let JFFO find the set bits of each word of HIMAP, \
               so that `update` saves a tenth of its instructions on the built-in heap.",
        hint: "`JFFO T,UPDAT3` jumps if T is not zero, and puts the number of its first set bit in \
               T1. BIT(T1) is that bit alone, and the word's address is 40 times MAPWD, plus T1. \
               FORWARD clobbers T and T1, so keep the bits that are left in accumulator 14.",
        challenge: jffo,
    },
    Exercise {
        id: "count",
        title: "Beat the count",
        task: "Make the starter take a fifth fewer instructions on the built-in \
               heap, not counting `mark` and `sweep`. Any way will do, if it stays right.",
        hint: "Type `profile` in the debugger. FORWARD counts bits one by one. WALK calls LOCATE \
               for every word, where one load would serve 32. And the last exercise helps.",
        challenge: || faster_starter(Part::Compacting, |run| run.compactor_instructions() * 4 / 5),
    },
];

/// The exercise with that `id`.
pub fn find(id: &str) -> Result<&'static Exercise, String> {
    ALL.iter().find(|exercise| exercise.id == id).ok_or(format!("There is no exercise `{id}`."))
}

impl Exercise {
    /// What the editors begin with.
    pub fn project(&self) -> Project {
        Project { exercise: Some(self.id.to_owned()), ..(self.challenge)().start }
    }

    /// The goal in words.
    pub fn target(&self) -> Option<String> {
        (self.challenge)().describe().ok()
    }

    /// Whether `project` meets the goal.
    pub fn grade(&self, project: &Project, watcher: Watcher) -> Grade {
        (self.challenge)().grade(project, watcher)
    }
}

fn leak() -> Challenge {
    let heap = HeapFile::new("queue.heap", include_str!("../heaps/queue.heap"));
    let goal = Goal {
        live: vec!["letter".into(), "memo".into()],
        garbage: vec!["report".into()],
        changes: Some(1),
        pages: Some(2),
        ..Goal::default()
    };
    let file = heap.name.clone();
    Challenge { start: Project { heap, main: CONRAD.into(), ..Project::default() }, file, goal }
}

fn lisp2() -> Challenge {
    let gaps = [
        ("HRRM NEW,(SCAN)", "store NEW in the right half of the header at SCAN"),
        ("ADDI NEW,(T)", "T is now the object's size; move NEW on by that"),
    ];
    classic("asm/lisp2/lisp2.mac", "asm/lisp2/forward.mac", &gaps)
}

fn jonkers() -> Challenge {
    let gaps = [
        ("HRRZ T,(T1)", "load T with the chain so far, from the header at T1"),
        ("HRRM T,(CELL)", "store that in the cell, in place of its pointer"),
        ("HRRM CELL,(T1)", "store the cell's address in the header"),
    ];
    classic("asm/jonkers/jonkers.mac", "asm/jonkers/thread.mac", &gaps)
}

fn cheney() -> Challenge {
    let gaps = [
        ("HRRZ NEW,(PTR)", "load NEW with the forwarding address in the header at PTR"),
        ("JUMPN NEW,RIGHT1", "if that is not zero there is a copy, so go to RIGHT1"),
        ("JSP BACK,COPY", "copy the object"),
        ("HRRM NEW,(CELL)", "store the copy's address in the word at CELL"),
    ];
    classic("asm/cheney/cheney.mac", "asm/cheney/copy.mac", &gaps)
}

fn jffo() -> Challenge {
    let limit = |run: &Report| challenge::instructions_in(run, "update") * 9 / 10;
    let mut challenge = faster_starter(Part::Phase("update".into()), limit);
    let pointers = heaps::built_in().live().filter(|&(.., mark)| mark != Mark::Data).count();
    challenge.goal.uses = Some(Use { instruction: "JFFO".into(), times: pointers as u64 / 2 });
    challenge
}

/// To make a collector right on every heap, by work on `file`, which begins as `text`.
fn tested(main: &str, file: &str, text: String, heap: HeapFile) -> Challenge {
    let sources = [(file.to_owned(), text)].into();
    let start = Project { heap, main: main.into(), sources, exercise: None };
    Challenge { start, file: file.into(), goal: Goal { test: true, ..Goal::default() } }
}

/// The file with the gaps takes the built-in one's place, so no `.INSERT` can reach the answer.
fn classic(main: &str, file: &str, gaps: &[(&str, &str)]) -> Challenge {
    tested(main, file, sources::with_gaps(file, gaps), HeapFile::example("nodes.heap"))
}

/// To bring a part of the starter's run down to the `limit` that follows from its present run.
fn faster_starter(of: Part, limit: fn(&Report) -> u64) -> Challenge {
    let recipe = Recipe::new(Profile::Mixed, BUILT_IN_PAGES, BUILT_IN_SEED);
    let file = HeapFile::new("built-in.heap", generate(&recipe));
    let mut challenge = tested("starter.mac", "starter.mac", STARTER.into(), file);
    let rom = challenge.start.assemble().0.expect("the starter assembles");
    let run = challenge::run(&challenge.start.heap, &heaps::built_in(), &rom);
    let most = limit(&run.expect("the starter takes any heap"));
    challenge.goal.instructions = Some(Limit { most, of });
    challenge
}

fn tutorial() -> HeapFile {
    HeapFile::example("tutorial.heap")
}
