//! A heap as plain data, which is easy to make, to change and to cut down.
//!
//! The generators, the tester and [`HeapBuilder`](crate::HeapBuilder) all make a [`Sketch`].
//! Nothing is checked until [`Sketch::build`], so any field may be changed at will. The other
//! methods take its modes and its objects' indices on trust.

mod build;
mod object;
mod text;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use halfword_pdp10::PAGE_WORDS;

pub use self::object::{NIL, Object, ObjectId, Slot, Target, Value};
pub use self::text::Style;
pub use crate::draft::mode_table::ModeTable;
pub use crate::limits::MAX_ROOTS;
use crate::{Life, ModeId};

/// A heap in the making.
#[derive(Clone, Debug, PartialEq)]
pub struct Sketch {
    /// In the marked form every object is live, and may also lie among the roots.
    pub is_marked: bool,
    /// The first page that may move.
    pub relpag: u32,
    /// What else its memory holds, and how often it is collected there.
    pub life: Life,
    /// Its modes.
    pub modes: Arc<ModeTable>,
    /// Its spaces, in the order of the plan. With none, each mode that is used gets one.
    pub spaces: Vec<Space>,
    /// Its objects, garbage included.
    pub objects: Vec<Object>,
    /// Its roots.
    pub roots: Vec<Target>,
}

/// A space of a sketch.
#[derive(Clone, Debug, PartialEq)]
pub struct Space {
    /// Without one it is called after its mode, or `HEAP`, with a number if it is not the first.
    pub name: Option<String>,
    /// The mode of its objects. With none it holds the mode that it is named after, or else any.
    pub mode: Option<ModeId>,
    /// Its pages, ascending. With none it gets all that its objects need.
    pub pages: Vec<u32>,
    /// As [`crate::Space::reserve`].
    pub reserve: i64,
}

impl Space {
    /// One with no name of its own and no reserve.
    pub fn new(mode: Option<ModeId>, pages: impl IntoIterator<Item = u32>) -> Space {
        Space { name: None, mode, pages: Vec::from_iter(pages), reserve: 0 }
    }
}

/// An object's label, or else its mode's initial and its address, as in `d1000`.
#[derive(Clone, Copy)]
pub(crate) enum ObjectName<'a> {
    Label(&'a String),
    Address(char, u32),
}

impl fmt::Display for ObjectName<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            ObjectName::Label(label) => f.write_str(label),
            ObjectName::Address(initial, addr) => write!(f, "{initial}{addr:o}"),
        }
    }
}

impl Sketch {
    /// An empty object heap in which every page may move.
    pub fn new(modes: Arc<ModeTable>) -> Sketch {
        let (life, spaces, objects, roots) = Default::default();
        Sketch { is_marked: false, relpag: 1, life, modes, spaces, objects, roots }
    }

    /// The space that lists `page`.
    pub fn owner(&self, page: u32) -> Option<usize> {
        self.spaces.iter().position(|space| space.pages.binary_search(&page).is_ok())
    }

    /// The addresses of a space's runs of adjacent pages, cut at RELPAG. No object leaves its run.
    pub fn runs(&self, space: usize) -> Vec<Range<u32>> {
        let pages = &self.spaces[space].pages;
        let runs = pages.chunk_by(|&page, &next| next == page + 1 && next != self.relpag);
        runs.map(|run| run[0] * PAGE_WORDS..(run[0] + run.len() as u32) * PAGE_WORDS).collect()
    }

    /// Every pointer, the roots included.
    pub fn targets_mut(&mut self) -> impl Iterator<Item = &mut Target> {
        let slots = self.objects.iter_mut().flat_map(|object| &mut object.slots);
        slots.flat_map(|slot| &mut slot.targets).chain(&mut self.roots)
    }

    /// The objects' indices, in the order of their addresses.
    pub fn ascending(&self) -> Vec<usize> {
        let mut order = Vec::from_iter(0..self.objects.len());
        order.sort_by_key(|&index| self.objects[index].addr);
        order
    }

    /// Slides the objects of each run down until no unallocated word is below any.
    pub fn close_gaps(&mut self) {
        let order = self.ascending();
        for run in Vec::from_iter((0..self.spaces.len()).flat_map(|space| self.runs(space))) {
            let mut next = run.start;
            for &index in &order {
                let object = &mut self.objects[index];
                if run.contains(&object.addr) {
                    object.addr = next;
                    next += object.size(&self.modes);
                }
            }
        }
    }

    /// Forgets the declared modes that no space or object needs, and renumbers the others.
    pub fn drop_unused_modes(&mut self) {
        let of_spaces = self.spaces.iter_mut().flat_map(|space| &mut space.mode);
        let used = Vec::from_iter(of_spaces.chain(self.objects.iter_mut().map(|it| &mut it.mode)));
        if let Some((modes, numbers)) = self.modes.only(used.iter().map(|mode| **mode)) {
            used.into_iter().for_each(|mode| *mode = numbers[mode.0]);
            self.modes = modes.into();
        }
    }

    /// Gives each object that a pointer addresses the label that its text would have.
    pub(crate) fn label_targets(&mut self) {
        for (object, is_target) in self.are_targets().into_iter().enumerate() {
            if is_target {
                self.objects[object].label = Some(self.object_name(object).to_string());
            }
        }
    }

    /// For each object, whether a pointer addresses it.
    fn are_targets(&self) -> Vec<bool> {
        let slots = self.objects.iter().flat_map(|object| &object.slots);
        let targets = slots.flat_map(|slot| &slot.targets[..slot.pointers()]).chain(&self.roots);
        let mut are_targets = vec![false; self.objects.len()];
        targets.filter_map(|it| it.object()).for_each(|object| are_targets[object] = true);
        are_targets
    }

    pub(crate) fn object_name(&self, index: usize) -> ObjectName<'_> {
        let Object { label, mode, addr, .. } = &self.objects[index];
        let initial = self.modes.name(*mode).chars().next().unwrap_or_default();
        label
            .as_ref()
            .map_or(ObjectName::Address(initial.to_ascii_lowercase(), *addr), ObjectName::Label)
    }

    /// The mode of a space, which may come from its `name`.
    fn held(&self, space: &Space, name: &str) -> Option<ModeId> {
        space.mode.or(self.modes.position(name))
    }

    fn space_names(&self) -> Vec<String> {
        let name = |(index, space): (usize, &Space)| {
            let base = space.mode.map_or("HEAP", |mode| self.modes.name(mode));
            let earlier = self.spaces[..index].iter().filter(|it| it.mode == space.mode).count();
            match (&space.name, earlier) {
                (Some(name), _) => name.clone(),
                (None, 0) => base.to_owned(),
                (None, _) => format!("{base}{}", earlier + 1),
            }
        };
        self.spaces.iter().enumerate().map(name).collect()
    }
}
