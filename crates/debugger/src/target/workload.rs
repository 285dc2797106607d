//! A program that allocates as a target, with Conrad's collector or another.

use std::sync::OnceLock;

use halfword_host::workload::{Settings, Workload};
use halfword_host::{Rom, RomPhase};
use halfword_pdp10::Program;

use super::ecl::merge;
use super::{Source, Subject, TASK, Target};
use crate::timeline::Operator;

impl Target {
    /// A run of `workload`. Between collections it is in a phase called `task`.
    ///
    /// If it has been given a collector, a name that both define is the collector's. The
    /// workload's has `%` before it.
    pub fn workload(workload: Workload, settings: &Settings) -> Target {
        let own = workload.rom();
        let mut task = own.phases()[0].clone();
        (task.name, task.entry) = (TASK.to_owned(), workload.task_entry());
        task.description = "Compute, and allocate".to_owned();
        let (rom, program, phases) = match workload.collector() {
            Some((rom, _)) => (rom, both_programs(own, rom), both_phases(own, rom, settings)),
            None => (own, own.program().clone(), own.phases().to_vec()),
        };

        // Breaks fall due by the task's own steps, and only a run shows when that is.
        let run = settings.break_every.map(|_| workload.run(settings, &mut |_| {}));
        let steps = run.map(|run| run.break_requests).unwrap_or_default();
        let operator = Operator {
            restart: workload.collector().map(|(_, restart)| restart),
            deposits: steps.into_iter().map(|step| (step, workload.break_request())).collect(),
        };
        Target {
            machine: workload.load(settings),
            program,
            system: None,
            operator,
            subject: Some(Subject {
                phases: [task].into_iter().chain(phases).collect(),
                rom: rom.clone(),
                spaces: workload.space_names().map(str::to_owned).collect(),
                source: Source::Workload(Box::new(workload)),
                report: OnceLock::new(),
            }),
            max_steps: settings.max_steps,
        }
    }
}

fn both_programs(own: &Rom, collector: &Rom) -> Program {
    let (mut program, theirs) = (own.program().clone(), collector.program());
    // A line of a file that both have inserted is to mean the collector's.
    for file in &mut program.sources {
        if theirs.sources.iter().any(|other| other.name == file.name) {
            file.name += " (in the workload)";
        }
    }
    merge(&mut program, theirs);
    program
}

/// The collector's phases, and those of the allocator's that can still run.
fn both_phases(own: &Rom, collector: &Rom, settings: &Settings) -> Vec<RomPhase> {
    let mut phases = collector.phases().to_vec();
    if phases.is_empty() {
        phases.push(own.phases()[0].clone());
        (phases[0].name, phases[0].description) = ("collect".to_owned(), String::new());
    }
    // Whatever comes before the first label counts as part of its phase.
    phases[0].entry = collector.program().start.unwrap_or(phases[0].entry);
    let always_compacts = settings.compact_every == 1 && !settings.compact_if_split;
    for mut phase in own.phases().iter().cloned() {
        match phase.name.as_str() {
            "release" => {}
            "mark" | "sweep" if !always_compacts => {}
            _ => continue,
        }
        if phases.iter().any(|theirs| theirs.name == phase.name) {
            phase.name.insert_str(0, "own-");
        }
        phases.push(phase);
    }
    phases
}
