//! The real ECL as a target, with its own compactor or with a ROM spliced in.

use std::collections::HashMap;
use std::sync::OnceLock;

use halfword_heap::layout;
use halfword_host::source_names::significant;
use halfword_host::{Rom, RomPhase};
use halfword_lab::ecl::Spliced;
use halfword_pdp10::cpu::Machine;
use halfword_pdp10::{Addr, Program, SourceFile, SourceLine, Symbol, SymbolKind, Word};
use halfword_tops10::ecl::{Ecl, cells};

use super::{Source, Subject, TASK, Target};
use crate::timeline::System;

const TASK_PURPOSE: &str = "Compute, allocate, mark and sweep";

impl Target {
    /// The real ECL, as [`Ecl::boot`] made it from the image whose program this is. Between
    /// compactions it is in a phase called `task`.
    pub fn ecl(program: Program, ecl: Ecl, machine: Machine) -> Target {
        let is_known = program.symbol("CGC").is_some_and(|cgc| cgc.right() == cells::CGC.get());
        let phases = [(TASK, cells::AFTER_CGC, TASK_PURPOSE)].into_iter().chain(cells::PHASES);
        let subject = with_phases(phases).filter(|_| is_known);
        let subject = subject.map(|(rom, phases)| subject_of(rom, phases, Source::Ecl));
        Target { subject, ..Target::of_program(program, machine, Some(System::Ecl(ecl))) }
    }

    /// The real ECL, whose `program` it is, after [`Spliced::new`] has given it `adapter`.
    ///
    /// A name that two of the three programs define is the ROM's, or else the adapter's. The
    /// other's has `%` before it.
    pub fn spliced(
        mut program: Program,
        adapter: &Program,
        mut spliced: Spliced,
        machine: Machine,
    ) -> Target {
        spliced.enter_wrong_rom();
        let rom = spliced.rom().clone();
        // The ROM has taken the place of the image's package for TOPS-20.
        program.words.retain(|&addr, _| addr < layout::ROM);
        program
            .symbols
            .retain(|it| it.kind != SymbolKind::Label || it.value.right() < layout::ROM.get());
        merge(&mut program, adapter);
        merge(&mut program, rom.program());

        // Whatever comes before the ROM's first label counts as part of that phase.
        let start = rom.program().start.unwrap_or(layout::ROM);
        let resume = Addr::new(adapter.symbol("RESUME").map_or(0, Word::right));
        let outer = [(TASK, resume, TASK_PURPOSE), ("collect", start, "")];
        let mut phases = with_phases(outer).map(|(_, phases)| phases).unwrap_or_default();
        if let Some((first, others)) = rom.phases().split_first() {
            let mut first = first.clone();
            first.entry = start;
            phases.truncate(1);
            phases.push(first);
            phases.extend_from_slice(others);
        }
        let subject = Some(subject_of(rom, phases, Source::Spliced(spliced.options().clone())));
        Target { subject, ..Target::of_program(program, machine, Some(System::Spliced(spliced))) }
    }
}

fn subject_of(rom: Rom, phases: Vec<RomPhase>, source: Source) -> Subject {
    let spaces = cells::SPACES.map(str::to_owned).to_vec();
    Subject { rom, phases, spaces, source, report: OnceLock::new() }
}

/// A ROM of no words that has these phases, each a name, an entry and a purpose.
fn with_phases<'a>(
    phases: impl IntoIterator<Item = (&'a str, Addr, &'a str)>,
) -> Option<(Rom, Vec<RomPhase>)> {
    let (mut program, mut purposes) = (Program::default(), Vec::new());
    for (name, entry, purpose) in phases {
        let (name, value) = (format!("${name}"), Word::new(entry.get().into()));
        program.symbols.push(Symbol { name, value, kind: SymbolKind::Label });
        program.start.get_or_insert(entry);
        purposes.push(purpose);
    }
    let rom = Rom::new(program).ok()?;
    let mut phases = rom.phases().to_vec();
    phases.iter_mut().zip(purposes).for_each(|(phase, it)| it.clone_into(&mut phase.description));
    Some((rom, phases))
}

/// Adds the words, the symbols and the sources of `part` to `whole`.
pub(super) fn merge(whole: &mut Program, part: &Program) {
    let values: HashMap<String, Word> =
        part.symbols.iter().map(|symbol| (significant(&symbol.name), symbol.value)).collect();
    whole.symbols.retain_mut(|symbol| match values.get(&significant(&symbol.name)) {
        Some(&value) if value == symbol.value => false,
        Some(_) => {
            symbol.name.insert(0, '%');
            true
        }
        None => true,
    });
    whole.symbols.extend_from_slice(&part.symbols);
    whole.words.extend(&part.words);
    let index_of = |file: &SourceFile| {
        whole.sources.iter().position(|known| known == file).unwrap_or_else(|| {
            whole.sources.push(file.clone());
            whole.sources.len() - 1
        })
    };
    let files: Vec<usize> = part.sources.iter().map(index_of).collect();
    let lines = part.lines.iter().filter_map(|(&addr, at)| {
        Some((addr, SourceLine { file: *files.get(at.file)?, line: at.line }))
    });
    whole.lines.extend(lines);
}
