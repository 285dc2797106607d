//! The object-heap form: modes, labelled objects and roots.
//!
//! It is read in stages: modes, spaces, objects, their places, their pointers, and then marks.

mod declarations;
mod labels;
mod link;
mod literals;
mod modes;
mod place;
mod reader;
mod span;
mod statements;
mod values;

use std::collections::BTreeMap;

use halfword_pdp10::Addr;

use self::declarations::Spaces;
use self::labels::Labels;
use self::link::FIRST_ROOT;
pub(crate) use self::link::MAX_ROOTS;
use self::modes::ModeTable;
use self::reader::Reader;
use self::span::{MAX_TEXT_BYTES, Span};
use self::statements::Statements;
use self::values::Contents;
use super::error::{Problem, Problems};
use crate::threads::side_by_side;
use crate::{Heap, ModeId, Object, Types};

/// A longer text is read by two cores, half each.
const BYTES_WORTH_A_THREAD: usize = 100_000;

/// Something that takes up words of a space: an object as the text gives it, or a gap.
#[derive(Clone, Copy)]
struct Item {
    label: Span,
    /// Its mode's token, or a gap's count.
    at: Span,
    /// The address that the text asks for, if it does.
    asked: Span,
    /// Until it is placed, that address or zero.
    addr: Addr,
    size: u32,
    mode: u16,
    space: u8,
    is_gap: bool,
}

impl Item {
    #[inline]
    fn mode(&self) -> ModeId {
        ModeId(self.mode.into())
    }

    #[inline]
    fn space(&self) -> usize {
        self.space.into()
    }
}

/// The heap so far.
struct Draft<'a> {
    text: &'a str,
    modes: ModeTable<'a>,
    spaces: Spaces<'a>,
    items: Vec<Item>,
    labels: Labels,
    roots: Vec<&'a str>,
}

/// Reads `body`, the text after the first line.
pub fn parse(body: &str, keeps_labels: bool) -> Result<Heap, Problems<'_>> {
    if body.len() > MAX_TEXT_BYTES {
        return Err(Problem::new(&body[..0], "a heap's text is at most 4 GB").into());
    }
    let mut problems = Problems::default();
    let (mut draft, mut halves) = Draft::read(body, &mut problems)?;
    // A label that is defined twice is a fault of reading, so it is told before one of placing.
    let mut misplaced = Problems::default();
    draft.allot_pages(&mut misplaced);
    if misplaced.is_empty() {
        draft.place(&mut misplaced);
    }
    problems.merge(draft.index_labels());
    problems.stop_if_any()?;
    misplaced.stop_if_any()?;

    let [front, back] = &mut halves;
    let (mut problems, more) =
        side_by_side(draft.is_long(), || draft.link(front), || draft.link(back));
    problems.merge(more);
    let mut heap = Heap::new(draft.spaces.relpag(), draft.spaces.table.spaces.clone());
    let roots = draft.deposit_roots(&mut heap, &mut problems);
    problems.stop_if_any()?;
    draft.labels = Labels::default();

    let fill = || {
        draft.deposit_objects(&mut heap, halves.map(|half| half.words));
        heap.types = Some(draft.types(roots));
        heap.mark_from_roots();
    };
    let ((), (extents, labels)) = side_by_side(draft.is_long(), fill, || draft.names(keeps_labels));
    if let Some(types) = &mut heap.types {
        (types.labels, types.declared.objects) = (labels, Some(extents.into()));
    }
    Ok(heap)
}

impl<'a> Draft<'a> {
    /// Reads every statement, and gives the objects' contents in two halves. The faults of
    /// objects go in `problems`.
    fn read(
        text: &'a str,
        problems: &mut Problems<'a>,
    ) -> Result<(Draft<'a>, [Contents; 2]), Problems<'a>> {
        let outline = Statements(text).outline(&declarations::KEYWORDS);
        let (modes, spaces) = declarations::read(&outline.wanted)?;
        // Spaces that are not declared arise in the order of their objects.
        let is_split = text.len() > BYTES_WORTH_A_THREAD && spaces.are_declared;
        let (head, tail) = text.split_at(if is_split { outline.middle } else { text.len() });
        let [mut front, mut back] =
            [spaces.clone(), spaces].map(|it| Reader::new(text, &modes, it));
        let mut tail_problems = Problems::default();
        side_by_side(
            is_split,
            || front.read(head, problems),
            || back.read(tail, &mut tail_problems),
        );
        // What is wrong in the second half may depend on the first.
        let rest = tail_problems.is_empty().then(|| front.absorb(back)).flatten();
        let rest = rest.unwrap_or_else(|| {
            front.read(tail, problems);
            Contents::default()
        });
        let Reader { spaces, items, roots, contents, .. } = front;
        let draft = Draft { text, modes, spaces, items, labels: Labels::default(), roots };
        Ok((draft, [contents, rest]))
    }

    fn is_long(&self) -> bool {
        self.text.len() > BYTES_WORTH_A_THREAD
    }

    fn objects(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| !item.is_gap)
    }

    fn types(&self, roots: Option<ModeId>) -> Types {
        let mut types = Types::new(self.spaces.modes.clone());
        types.declared.layouts = self.modes.layouts().into();
        types.modes = self.modes.modes.clone();
        types.roots = roots.map(|mode| (mode, FIRST_ROOT));
        types
    }

    /// Every object's extent, and the labels of the roots and the objects if they are wanted.
    fn names(&self, wants_labels: bool) -> (Vec<Object>, BTreeMap<Addr, String>) {
        let extent = |it: &Item| Object { addr: it.addr, mode: it.mode(), size: it.size };
        let mut extents = Vec::from_iter(self.objects().map(extent));
        extents.sort_by_key(|object| object.addr);
        let roots = FIRST_ROOT.span(MAX_ROOTS as u32).zip(&self.roots);
        let roots = roots.map(|(addr, target)| (addr, format!("root {target}")));
        let label = |it: &Item| Some((it.addr, it.label.read_any(self.text)?.to_owned()));
        let labels = roots.chain(self.objects().filter_map(label));
        (extents, if wants_labels { labels.collect() } else { BTreeMap::new() })
    }
}
