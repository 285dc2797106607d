//! Requests, and what is kept between them.

use std::collections::BTreeMap;

use halfword::lab::Watcher;
use halfword::{Heap, Rom};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::catalogue::{self, Recipe};
use crate::debugging::{Command, Console};
use crate::exercises::{self, Challenge};
use crate::project::{Problems, Project};
use crate::run::Run;
use crate::{experiments, hover, suitable};

const MEND: &str = "Mend the errors first.";
const NO_RUN: &str = "Nothing has run yet.";

/// What the page may ask.
#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Request {
    Catalogue,
    Generate {
        recipe: Recipe,
    },
    Read {
        name: String,
    },
    Exercise {
        id: String,
    },
    Goal {
        exercise: Value,
    },
    Load {
        project: Project,
    },
    Problems,
    Explain {
        file: Option<String>,
        word: String,
    },
    Boot {
        is_patient: bool,
    },
    Blame {
        #[serde(default)]
        gapped: BTreeMap<String, String>,
    },
    SuitableHeap,
    Record {
        #[serde(default)]
        rivals: Vec<String>,
    },
    Debug(Command),
    Complete {
        line: String,
    },
    Test,
    Race,
    Grade {
        exercise: Value,
    },
}

/// The answer to a request.
#[derive(Debug)]
pub enum Reply {
    /// To any but `record`.
    Json(Value),
    /// A recording, for the viewer.
    Bytes(Vec<u8>),
}

/// The project that was last loaded, and all that has been worked out from it.
#[derive(Default)]
pub struct Session {
    project: Project,
    heap: Latest<Heap>,
    rom: Latest<Rom>,
    run: Option<Run>,
    console: Option<Console>,
}

/// What an editor's text stands for. While it has errors the last good value stays, for hovering.
struct Latest<T> {
    value: Option<T>,
    is_current: bool,
    problems: Option<Problems>,
}

/// A project that has no errors.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub project: &'a Project,
    pub heap: &'a Heap,
    pub rom: &'a Rom,
}

impl Session {
    /// Answers a request in JSON, or says in words why it cannot. `attachment` is the file that
    /// `read` is to read.
    pub fn answer(
        &mut self,
        request: &[u8],
        attachment: &[u8],
        watcher: Watcher,
    ) -> Result<Reply, String> {
        let request = serde_json::from_slice(request).map_err(|error| error.to_string())?;
        let Session { project, heap, rom, run, console } = self;
        let subject = heap.current().zip(rom.current());
        let subject = subject.map(|(heap, rom)| Subject { project, heap, rom });
        let subject = || subject.ok_or(MEND);

        Ok(Reply::Json(match request {
            Request::Catalogue => catalogue::catalogue(),
            Request::Generate { recipe } => recipe.generate()?.into(),
            Request::Read { name } => catalogue::read(&name, attachment)?,
            Request::Exercise { id } => json!((exercises::find(&id)?.challenge)()),
            Request::Goal { exercise } => challenge_of(exercise)?.describe()?.into(),
            Request::Load { project } => self.load(project),
            Request::Problems => json!({
                "heap": heap.problems,
                "collector": rom.problems,
                "canRun": subject().is_ok(),
                "files": rom.current().map(file_names),
                "phases": rom.current().map(phase_names),
            }),
            Request::Explain { file: Some(file), word } => {
                json!(hover::in_source(&word, &file, rom.value.as_ref().map(Rom::program)))
            }
            Request::Explain { file: None, word } => {
                json!(hover::in_heap(&word, heap.value.as_ref()))
            }
            Request::Boot { is_patient } => {
                (*run, *console) = (None, None);
                run.insert(Run::new(subject()?, is_patient)?).summary(subject()?)
            }
            Request::Blame { gapped } => run.as_ref().ok_or(NO_RUN)?.blame(subject()?, &gapped),
            Request::SuitableHeap => {
                let Subject { heap, rom, .. } = subject()?;
                json!(rom.accepts(heap).err().and_then(|_| suitable::heap_for(rom)))
            }
            Request::Record { rivals } => {
                return run.as_ref().ok_or(NO_RUN)?.record(subject()?, &rivals).map(Reply::Bytes);
            }
            Request::Debug(command) => {
                Console::open(console, subject()?, run.as_ref())?.obey(&command)
            }
            Request::Complete { line } => {
                Console::open(console, subject()?, run.as_ref())?.complete(&line)
            }
            Request::Test => {
                experiments::test(rom.current().ok_or(MEND)?, project.exercise.is_some(), watcher)
            }
            Request::Race => experiments::race(subject()?, watcher)?,
            Request::Grade { exercise } => {
                let grade = challenge_of(exercise)?.grade(project, watcher);
                json!({ "isSolved": grade.is_ok(), "text": grade.unwrap_or_else(|why| why) })
            }
        }))
    }

    /// Reads again only the text that has changed.
    fn load(&mut self, project: Project) -> Value {
        let old = std::mem::replace(&mut self.project, project);
        let new = &self.project;
        if self.heap.problems.is_none() || new.heap != old.heap {
            self.heap.update(new.heap.parse());
        }
        if self.rom.problems.is_none() || (&new.main, &new.sources) != (&old.main, &old.sources) {
            self.rom.update(new.assemble());
        }
        (self.run, self.console) = (None, None);
        Value::Null
    }
}

fn file_names(rom: &Rom) -> Vec<&str> {
    rom.program().sources.iter().map(|source| source.name.as_str()).collect()
}

fn phase_names(rom: &Rom) -> Vec<&str> {
    rom.phases().iter().map(|phase| phase.name.as_str()).collect()
}

/// It is read apart from the request, since it may come from a link.
fn challenge_of(exercise: Value) -> Result<Challenge, String> {
    serde_json::from_value(exercise).map_err(|error| format!("Its goal cannot be read: {error}."))
}

impl<T> Default for Latest<T> {
    fn default() -> Self {
        Latest { value: None, is_current: false, problems: None }
    }
}

impl<T> Latest<T> {
    fn update(&mut self, (value, problems): (Option<T>, Problems)) {
        (self.is_current, self.problems) = (value.is_some(), Some(problems));
        self.value = value.or(self.value.take());
    }

    fn current(&self) -> Option<&T> {
        self.value.as_ref().filter(|_| self.is_current)
    }
}
