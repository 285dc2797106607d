//! The object-heap form: modes, labelled objects and roots.
//!
//! It is read in stages: modes, spaces, objects, their places, and their pointers. A [`Draft`]
//! keeps the rules. The reader gives it each thing, and shows where in the text a rule is broken.

mod declarations;
mod labels;
mod link;
mod literals;
mod paths;
mod reader;
mod statements;
mod values;

use self::link::Linker;
use self::reader::Reader;
use super::problem::{At, Problems};
use crate::draft::Draft;
use crate::{Heap, Mark};

/// Reads `body`, the text after the first line.
pub fn parse(body: &str) -> Result<Heap, Problems<'_>> {
    let (modes, table) = declarations::read(body)?;
    let mut reader = Reader::new(Draft::new(&modes, table.spaces), table.declared_at);
    let mut problems = Problems::default();
    reader.read(body, &mut problems);
    let labels = link::index_labels(&reader.sources, &mut problems);
    problems.stop_if_any()?;
    reader.place()?;

    let Reader { draft, sources, contents, roots, .. } = reader;
    let mut heap = draft.spaces.empty_heap();
    let objects = draft.items.iter().filter(|item| !item.is_gap());
    for (addr, word) in objects.flat_map(|it| it.addr.span(it.size)).zip(contents.words) {
        heap.set(addr, word, Mark::Free);
    }
    let linker = Linker { draft: &draft, sources: &sources, labels };
    linker.link_all(&contents.links, &mut heap, &mut problems);
    let mut resolved = Vec::new();
    problems.try_each(&roots, |root| linker.root(root).map(|word| resolved.push((word, root))));
    problems.stop_if_any()?;
    drop((linker, contents.links));

    // Only the layout of the roots can still be at fault.
    let at = roots.first().copied().unwrap_or(body);
    Ok(draft.finish(heap, &resolved, sources.iter().map(|source| source.label)).at(at)?)
}
