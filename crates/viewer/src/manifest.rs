//! All that the page is told. `page/manifest.d.ts` gives the same shapes to the script.

use std::collections::{BTreeMap, BTreeSet};

use halfword_heap::{Heap, layout};
use halfword_host::Verdict;
use halfword_host::source_names::Names;
use halfword_pdp10::{Addr, Program, SourceFile, Word, disasm};
use serde_json::{Value, json};

use crate::Collection;
use crate::archive::{Archive, Column};
use crate::recorder::RecordedRun;
use crate::stores::SHOWN;

/// Adds the runs and the manifest to an archive that has the heap.
pub fn pack(
    archive: Archive,
    packed_heap: Value,
    heap: &Heap,
    collections: &[Collection],
    recordings: Vec<RecordedRun>,
) -> Archive {
    let instructions = recordings.iter().flat_map(|recording| &recording.instructions);
    let template = |&word: &Word| (word.signed(), halfword_primer::template(word));
    let templates: BTreeMap<i64, String> = instructions.map(template).collect();
    let mut packer = Packer { heap, archive, files: Vec::new(), meanings: BTreeMap::new() };
    let runs = collections.iter().zip(recordings);
    let runs: Vec<Value> =
        runs.map(|(collection, recording)| packer.run(collection, recording)).collect();
    let files = packer.files.iter().map(|file| json!({ "name": file.name, "lines": file.lines }));
    let mut manifest = json!({
        "layout": {
            "rom": layout::ROM.get(),
            "types": layout::TYPES.get(),
            "modes": layout::MODES.get(),
            "qmap": layout::QMAP.get(),
            "scratch": layout::SCRATCH.get(),
            "smhead": layout::SMHEAD.get(),
            "dirnum": layout::DIRNUM.get(),
            "dirsiz": layout::DIRSIZ.get(),
            "dirloc": layout::DIRLOC.get(),
            "shown": SHOWN,
            "lomap": layout::LOMAP.get(),
            "himap": layout::HIMAP.get(),
        },
        "templates": templates,
        "meanings": packer.meanings,
    });
    // `json!` would copy these.
    (manifest["heap"], manifest["files"], manifest["runs"]) =
        (packed_heap, files.collect(), runs.into());
    packer.archive.finish(&manifest)
}

struct Packer<'a> {
    heap: &'a Heap,
    archive: Archive,
    /// Source files, once each however many collectors share them.
    files: Vec<&'a SourceFile>,
    /// What each mnemonic that has run does in general.
    meanings: BTreeMap<String, String>,
}

impl<'a> Packer<'a> {
    fn run(&mut self, collection: &'a Collection, recording: RecordedRun) -> Value {
        let Collection { name, rom, report } = collection;
        let phases = report.phases.iter().map(|ran| {
            let label = rom.phases().iter().find(|phase| phase.name == ran.name);
            json!({ "name": ran.name, "sentence": label.map_or("", |phase| &phase.description) })
        });
        let (mut destinations, mut wrong_word, mut wrong_step) = (None, None, None);
        match &report.verdict {
            Verdict::Match(checked) => destinations = Some(destination_column(&checked.moves)),
            Verdict::Mismatch(mismatch) => {
                wrong_word = mismatch.at.map(Addr::get);
                wrong_step = mismatch.last_store.map(|store| store.step);
            }
            _ => {}
        }
        let executed = recording.paths.addresses().chain([recording.last_pc.get()]).collect();
        let names = Names::new(rom.program().clone(), true);
        let (code, accumulators) = self.code(rom.program(), &names, executed);
        let mut run = json!({
            "name": name,
            "verdict": report.verdict.name(),
            "isUnfinished": collection.ran_out(),
            "steps": report.cost.instructions,
            "explanation": report.explain(self.heap, rom),
            "wrongWord": wrong_word,
            "wrongStep": wrong_step,
            "phases": phases.collect::<Value>(),
            "accumulators": accumulators,
            "places": names.places().map(|(addr, name)| json!([addr.get(), name])).collect::<Value>(),
            "lastPc": recording.last_pc.get(),
            "finalPc": recording.final_pc.get(),
            "trace": recording.paths.pack(&mut self.archive),
            "stores": recording.stores.pack(&mut self.archive),
            "workspace": recording.workspace.pack(&mut self.archive),
            "destinations": destinations.map(|column| self.archive.add(column)),
        });
        (run["code"], run["story"]) = (code, recording.story.into());
        run
    }

    /// By address, each executed word's disassembly and its place in the source; and each set of
    /// names that those words have for the accumulators.
    fn code(
        &mut self,
        program: &'a Program,
        names: &Names,
        executed: BTreeSet<u32>,
    ) -> (Value, Vec<[String; 16]>) {
        let mut sets = Vec::new();
        let describe = |pc: u32| {
            let addr = Addr::new(pc);
            let source = program.lines.get(&addr).and_then(|place| {
                let file = number_in(&mut self.files, program.sources.get(place.file)?);
                Some(json!({ "file": file, "line": place.line }))
            });
            let word = program.words.get(&addr).copied();
            let text = word.map(disasm::instruction).unwrap_or_default();
            let literal = word.and_then(|word| names.named_literal(addr, word));
            let mnemonic = text.split(' ').next().unwrap_or_default();
            if !self.meanings.contains_key(mnemonic) {
                let meaning = halfword_primer::explain(mnemonic);
                self.meanings.extend(meaning.map(|meaning| (mnemonic.to_owned(), meaning.does)));
            }
            let set = names.registers(addr).map(Option::unwrap_or_default);
            let accumulators = number_in(&mut sets, set);
            let described = json!({
                "text": text,
                "source": source,
                "accumulators": accumulators,
                "literal": literal.map(|(at, name)| (at.get(), name)),
                "tables": BTreeMap::from_iter(names.tables(addr).map(|(at, name)| (at.get(), name))),
            });
            (pc.to_string(), described)
        };
        (executed.into_iter().map(describe).collect(), sets)
    }
}

/// The place of `item` in `list`, to which it is added if it is new.
fn number_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|known| *known == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

/// For each live word, its old address and how far it goes.
fn destination_column(moves: &[(Addr, Addr)]) -> Column {
    let (mut column, mut last_old, mut last_distance) = (Column::default(), 0, 0);
    for &(old, new) in moves {
        column.push_change(&mut last_old, old.get());
        column.push_change(&mut last_distance, i64::from(new.get()) - i64::from(old.get()));
    }
    column
}
