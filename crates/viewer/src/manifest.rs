//! All that the page is told. `page/manifest.d.ts` gives the same shapes to the script.

use std::collections::{BTreeMap, BTreeSet};

use halfword_heap::{Heap, layout};
use halfword_host::Verdict;
use halfword_pdp10::{Addr, Program, SourceFile, disasm};
use serde_json::{Value, json};

use crate::Collection;
use crate::archive::{Archive, Column};
use crate::recorder::{Recording, shown_memory};

/// The archive of a page, as base64.
pub fn pack(
    heap_name: &str,
    heap: &Heap,
    collections: &[Collection],
    recordings: Vec<Recording>,
) -> String {
    let mut packer = Packer { heap, archive: Archive::default(), files: Vec::new() };
    let packed_heap = packer.heap(heap_name);
    let runs = collections.iter().zip(recordings);
    let runs: Vec<Value> =
        runs.map(|(collection, recording)| packer.run(collection, recording)).collect();
    let files = packer.files.iter().map(|file| json!({ "name": file.name, "lines": file.lines }));
    let manifest = json!({
        "layout": {
            "rom": layout::ROM.get(),
            "types": layout::TYPES.get(),
            "modes": layout::MODES.get(),
            "qmap": layout::QMAP.get(),
            "lomap": layout::LOMAP.get(),
            "himap": layout::HIMAP.get(),
        },
        "heap": packed_heap,
        "files": files.collect::<Value>(),
        "runs": runs,
    });
    packer.archive.finish(&manifest).expect("writing to memory cannot fail")
}

struct Packer<'a> {
    heap: &'a Heap,
    archive: Archive,
    /// Source files, once each however many collectors share them.
    files: Vec<&'a SourceFile>,
}

impl<'a> Packer<'a> {
    fn heap(&mut self, name: &str) -> Value {
        let Packer { heap, archive, .. } = self;
        let memory = shown_memory(heap);
        let marks = Addr::new(0).span(layout::ROM.get()).map(|addr| {
            let (high, low) = heap.mark(addr).planes();
            2 * u8::from(high) + u8::from(low)
        });
        let (mut objects, mut last_object) = (Column::default(), 0);
        for object in heap.objects() {
            objects.push_change(&mut last_object, object.addr.get());
            objects.push(object.size);
            objects.push(object.mode.0 as u64);
        }
        let spaces = heap.spaces.iter().map(|one| json!({ "name": one.name, "pages": one.pages }));
        let modes = heap.types.iter().flat_map(|types| &types.modes).map(|mode| &*mode.name);
        let labels = || heap.types.iter().flat_map(|types| &types.labels);
        let (mut labelled, mut last_label) = (Column::default(), 0);
        labels().for_each(|(addr, _)| labelled.push_change(&mut last_label, addr.get()));
        json!({
            "name": name,
            "relpag": heap.relpag,
            "spaces": spaces.collect::<Value>(),
            "modes": modes.collect::<Value>(),
            "labels": labels().map(|(_, label)| &**label).collect::<Value>(),
            "labelled": archive.add(labelled),
            "objects": archive.add(objects),
            "marks": archive.add(marks.collect()),
            "left": archive.add(memory.iter().map(|word| word.left()).collect()),
            "right": archive.add(memory.iter().map(|word| word.right()).collect()),
        })
    }

    fn run(
        &mut self,
        Collection { name, rom, report }: &'a Collection,
        recording: Recording,
    ) -> Value {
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
        json!({
            "name": name,
            "verdict": report.verdict.name(),
            "steps": report.cost.instructions,
            "explanation": report.explain(self.heap, rom),
            "wrongWord": wrong_word,
            "wrongStep": wrong_step,
            "phases": phases.collect::<Value>(),
            "code": self.code(rom.program(), executed),
            "lastPc": recording.last_pc.get(),
            "trace": recording.paths.pack(&mut self.archive),
            "stores": recording.stores.pack(&mut self.archive),
            "destinations": destinations.map(|column| self.archive.add(column)),
        })
    }

    /// By address, each executed word's disassembly and its place in the source.
    fn code(&mut self, program: &'a Program, executed: BTreeSet<u32>) -> BTreeMap<u32, Value> {
        let describe = |pc: u32| {
            let addr = Addr::new(pc);
            let source = program.lines.get(&addr).and_then(|place| {
                let file = self.file_number(program.sources.get(place.file)?);
                Some(json!({ "file": file, "line": place.line }))
            });
            let text = program.words.get(&addr).map(|&word| disasm::instruction(word));
            (pc, json!({ "text": text.unwrap_or_default(), "source": source }))
        };
        executed.into_iter().map(describe).collect()
    }

    fn file_number(&mut self, file: &'a SourceFile) -> usize {
        self.files.iter().position(|known| *known == file).unwrap_or_else(|| {
            self.files.push(file);
            self.files.len() - 1
        })
    }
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
