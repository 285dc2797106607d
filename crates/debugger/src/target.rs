//! What is being debugged.

mod ecl;
mod workload;

use std::rc::Rc;
use std::sync::OnceLock;

use halfword_heap::Heap;
use halfword_host::workload::Workload;
use halfword_host::{Options, Report, Rom, RomPhase};
use halfword_pdp10::Program;
use halfword_pdp10::cpu::Machine;
use halfword_reference::Refusal;
use halfword_tops10::Monitor;

use crate::timeline::{Operator, System};

/// How many steps a program may take, unless [`Target::max_steps`] says otherwise.
const PROGRAM_STEPS: u64 = 2_000_000_000;

/// A machine that is about to start, with all that is known of its program.
pub struct Target {
    pub(crate) machine: Machine,
    pub(crate) program: Program,
    pub(crate) system: Option<System>,
    pub(crate) operator: Operator,
    pub(crate) subject: Option<Subject>,
    pub(crate) max_steps: u64,
}

/// The phase that a workload or the real ECL is in between its collections.
pub(crate) const TASK: &str = "task";

/// A collector, and what it collects.
pub(crate) struct Subject {
    pub rom: Rom,
    pub phases: Vec<RomPhase>,
    pub spaces: Vec<String>,
    pub source: Source,
    /// What `boot` makes of the heap, once that has been asked.
    pub report: OnceLock<Option<Report>>,
}

pub(crate) enum Source {
    /// One heap, which is collected once.
    Heap(Rc<Heap>, Options),
    /// A program that allocates, and collects again and again.
    Workload(Box<Workload>),
    /// The real ECL, with its own compactor.
    Ecl,
    /// The real ECL, with the ROM spliced in.
    Spliced(Options),
}

impl Subject {
    /// The heap that the run begins with, if it begins with one.
    pub fn heap(&self) -> Option<&Rc<Heap>> {
        match &self.source {
            Source::Heap(heap, _) => Some(heap),
            _ => None,
        }
    }

    pub fn workload(&self) -> Option<&Workload> {
        match &self.source {
            Source::Workload(workload) => Some(workload),
            _ => None,
        }
    }

    /// Whether the run has a phase [`TASK`] between collections.
    pub fn has_task(&self) -> bool {
        self.heap().is_none()
    }

    pub fn is_ecl(&self) -> bool {
        matches!(self.source, Source::Ecl | Source::Spliced(_))
    }
}

impl Target {
    /// A collection of `heap` by `rom`, as [`halfword_host::boot`] would run it.
    pub fn collection(heap: Heap, rom: Rom, options: &Options) -> Result<Target, Refusal> {
        let heap = halfword_host::last_collection(&heap, &rom, options)?.into_owned();
        let max_steps = options.step_limit(&heap);
        Ok(Target {
            machine: halfword_host::load(&heap, &rom, options),
            program: rom.program().clone(),
            system: None,
            operator: Operator::default(),
            subject: Some(Subject {
                phases: rom.phases().to_vec(),
                rom,
                spaces: heap.spaces.iter().map(|space| space.name.clone()).collect(),
                source: Source::Heap(Rc::new(heap), options.clone()),
                report: OnceLock::new(),
            }),
            max_steps,
        })
    }

    /// A program on the bare machine, where a monitor call ends the run.
    pub fn bare(program: Program) -> Target {
        let mut machine = Machine::new();
        machine.load(&program);
        Target::of_program(program, machine, None)
    }

    /// A program that `monitor` has [loaded](Monitor::load) into `machine`.
    pub fn job(program: Program, monitor: Monitor, machine: Machine) -> Target {
        Target::of_program(program, machine, Some(System::Monitor(monitor)))
    }

    /// Makes the run end after this many instructions, if it has not by then.
    #[must_use]
    pub fn max_steps(mut self, max_steps: u64) -> Target {
        self.max_steps = max_steps;
        if let Some(Subject { source: Source::Heap(_, options), .. }) = &mut self.subject {
            options.max_steps = max_steps;
        }
        self
    }

    fn of_program(program: Program, machine: Machine, system: Option<System>) -> Target {
        Target {
            machine,
            program,
            system,
            operator: Operator::default(),
            subject: None,
            max_steps: PROGRAM_STEPS,
        }
    }
}
