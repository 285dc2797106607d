//! Writes the heap of a running workload as a file that `boot` takes.

use std::collections::{BTreeSet, HashSet};
use std::iter::repeat_n;

use halfword_heap::{Field, Heap, Life, Mark, Mode, ModeId, Object, Region, Shape, Types};
use halfword_host::{Options, Rig, Rom, Verdict};
use halfword_pdp10::{Addr, Word};

/// The collections of a file whose first does not go wrong.
const LONGER_LIFE: u32 = 4;

/// The plainest file of `heap` on which `rom` goes wrong, and true; or else the plainest that it
/// takes, and false.
pub fn heap_file(heap: &Heap, rom: &Rom) -> (String, bool) {
    let mut long_life = Life::default();
    long_life.collections = LONGER_LIFE;
    let mut dirty_life = long_life.clone();
    dirty_life.junk.extend(Region::ALL);
    let objects = heap.types.as_ref().and_then(|types| Writer::new(heap, types).statements());
    let mut marked = heap.clone();
    let mut files = Vec::new();
    for life in [Life::default(), long_life, dirty_life] {
        files.extend(objects.as_ref().map(|text| life.heading("object-heap") + text));
        marked.life = life;
        files.push(marked.to_marked_text());
    }

    let mut plainest = None;
    for text in &files {
        let Ok(heap) = halfword_heap::parse("the heap", text) else { continue };
        match Rig::new(rom).boot(&heap, &Options::default()) {
            Ok((Verdict::Mismatch(_) | Verdict::Fault(_), _)) => return (text.clone(), true),
            Ok(_) => plainest = plainest.or(Some(text)),
            Err(_) => {}
        }
    }
    (plainest.unwrap_or(&files[0]).clone(), false)
}

/// Writes the live objects at their addresses. A pointer out of the heap becomes NIL.
struct Writer<'a> {
    heap: &'a Heap,
    types: &'a Types,
    objects: Vec<Object>,
    starts: HashSet<Addr>,
    owners: Vec<Option<usize>>,
}

impl<'a> Writer<'a> {
    fn new(heap: &'a Heap, types: &'a Types) -> Writer<'a> {
        let objects = heap.objects();
        let starts = objects.iter().map(|object| object.addr).collect();
        Writer { heap, types, objects, starts, owners: heap.page_owners() }
    }

    /// There are none if an object points inside another.
    fn statements(&self) -> Option<String> {
        let mut lines = vec![format!("relpag {:o}", self.heap.relpag)];
        let modes = self.objects.iter().map(|object| object.mode);
        let modes =
            BTreeSet::from_iter(modes.chain(self.types.space_modes.iter().flatten().copied()));
        lines.extend(modes.range(ModeId(ModeId::STRING.0 + 1)..).map(|&mode| self.mode(mode)));
        for (space, mode) in self.heap.spaces.iter().zip(&self.types.space_modes) {
            let mode = mode.map(|mode| format!(" of {}", self.mode_name(mode))).unwrap_or_default();
            let pages = String::from_iter(space.pages.iter().map(|page| format!(" {page:o}")));
            lines.push(format!(
                "space {}{mode}{pages} reserve {}",
                name(&space.name),
                space.reserve
            ));
        }
        let roots = self.heap.live().filter(|&(slot, ..)| !self.is_owned(slot));
        let targets = roots.flat_map(|(_, word, mark)| mark.pointers(word));
        let targets = targets.filter(|target| self.starts.contains(target));
        lines.extend(targets.map(|target| format!("root o{:o}", target.get())));
        for object in &self.objects {
            let (at, mode) = (object.addr.get(), self.mode_name(object.mode));
            lines.push(format!("o{at:o}: {mode} {} at {at:o}", self.values(object)?.join(" ")));
        }
        Some(lines.join("\n") + "\n")
    }

    fn is_owned(&self, addr: Addr) -> bool {
        self.owners[addr.page() as usize].is_some()
    }

    fn mode_name(&self, mode: ModeId) -> String {
        name(&self.types.modes[mode.0].name)
    }

    fn mode(&self, mode: ModeId) -> String {
        let (kind, runs) = match &self.types.modes[mode.0].shape {
            Shape::Struct(runs) => ("struct", &runs[..]),
            Shape::Sequence(runs) => ("sequence", &runs[..]),
            _ => ("", &[][..]),
        };
        let fields = runs.iter().enumerate().map(|(index, run)| {
            let holds = match run.field {
                Field::Data => "INT",
                Field::Pointer => "PTR",
                Field::Pair => "DTPR",
                Field::Ref => "REF",
            };
            let count = if run.count > 1 { format!("[{}]", run.count) } else { String::new() };
            format!(" f{index}:{holds}{count}")
        });
        format!("mode {} {kind}{}", self.mode_name(mode), String::from_iter(fields))
    }

    fn values(&self, object: &Object) -> Option<Vec<String>> {
        let Mode { shape, .. } = &self.types.modes[object.mode.0];
        let words = object.addr.span(object.size);
        let value = |(slot, field)| self.value(object, self.heap.word(slot), field);
        match shape {
            Shape::Struct(runs) | Shape::Sequence(runs) => {
                let fields = runs.iter().flat_map(|run| repeat_n(run.field, run.count as usize));
                let header = usize::from(matches!(shape, Shape::Sequence(_)));
                words.skip(header).zip(fields.cycle()).map(value).collect()
            }
            Shape::Atom => {
                let letters =
                    words.clone().skip(2).flat_map(|slot| self.heap.word(slot).characters());
                let letters = letters.take_while(|&letter| letter != 0).map(char::from);
                let name = Some(format!("{:?}", String::from_iter(letters)));
                [name].into_iter().chain(words.zip([Field::Pair, Field::Ref]).map(value)).collect()
            }
            Shape::Code => {
                let bitmap_words = (object.size - 1).div_ceil(37);
                let code = words.take((object.size - bitmap_words) as usize).skip(1);
                let field = |slot| match self.heap.mark(slot) {
                    Mark::Right => (slot, Field::Pointer),
                    _ => (slot, Field::Data),
                };
                code.map(field).map(value).collect()
            }
            _ => None,
        }
    }

    fn value(&self, object: &Object, word: Word, field: Field) -> Option<String> {
        let pointer = |half: u32| match Addr::new(half) {
            to if !self.is_owned(to) => Some("nil".to_owned()),
            to if self.starts.contains(&to) => Some(format!("o{half:o}")),
            to if object.mode == ModeId::CEXPR && to - object.addr < object.size => {
                Some(format!("o{:o}[{}]", object.addr.get(), to - object.addr - 1))
            }
            _ => None,
        };
        Some(match field {
            Field::Data => format!("{:o},,{:o}", word.left(), word.right()),
            Field::Pointer if word.left() == 0 && object.mode != ModeId::CEXPR => {
                pointer(word.right())?
            }
            Field::Pointer => format!("{:o},,{}", word.left(), pointer(word.right())?),
            Field::Pair => format!("{},,{}", pointer(word.left())?, pointer(word.right())?),
            Field::Ref => pointer(word.right())?,
        })
    }
}

/// A symbol as a heap file can spell it.
fn name(symbol: &str) -> String {
    symbol.trim_start_matches(['.', '$', '%']).replace(['.', '$', '%'], "_")
}
