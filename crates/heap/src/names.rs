//! What a heap's file calls its objects and their words.

pub(crate) mod paths;

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, OnceLock};

use halfword_pdp10::{Addr, MEMORY_WORDS};
use halfword_text::nearest;

use self::paths::{Half, Holds, Paths, Place};
use crate::modes::Layout;
use crate::objects::ObjectReader;
use crate::{Field, Heap, Mode, ModeId, Object};

/// A word of an object, or a root. It prints as its whole name, such as `box.corner[1].x`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NamedWord {
    /// Its object. A root has none.
    pub object: Option<Object>,
    /// The name of its object, or of the root: `box`, `NODE@1004`, `root box`.
    pub owner: String,
    /// The way from there to the word: `.corner[1].x`, `[3]`, `.header`, or nothing if the object
    /// is a single unnamed word. It is an octal offset, `+2`, if the field has no name.
    pub path: String,
    /// What it is for.
    pub holds: Holds,
}

impl NamedWord {
    /// The name of one half: a pair's are `.car` and `.cdr`, and any other has the word's own.
    pub fn half(&self, half: Half) -> String {
        match (self.holds, half) {
            (Holds::Pair, Half::Left) => format!("{self}.car"),
            (Holds::Pair, Half::Right) => format!("{self}.cdr"),
            _ => self.to_string(),
        }
    }
}

impl std::fmt::Display for NamedWord {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}{}", self.owner, self.path)
    }
}

/// Why a name stands for nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NameError(String);

/// The names of a heap's objects and words. Every address is the one that the heap gave the word,
/// before any collection. A marked heap has no names.
///
/// ```
/// use halfword_heap::{HeapNames, parse};
///
/// let text = "object-heap 1
///     mode NODE headed key:INT left:PTR
///     root c
///     c: NODE 8 d
///     d: NODE 7 nil
///        NODE 9 nil";
/// let names = HeapNames::of(&parse("tree.heap", text)?);
/// let left = names.resolve("c.left")?.addr;
/// assert_eq!(names.word(left).unwrap().to_string(), "c.left");
/// assert_eq!(names.target(left + 1, None).unwrap(), "d");
/// assert_eq!(names.object_name(names.objects()[2]), "NODE@1006");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct HeapNames {
    modes: Vec<Mode>,
    layouts: Arc<Vec<Layout>>,
    objects: Arc<Vec<Object>>,
    roots: Vec<Addr>,
    labels: BTreeMap<Addr, String>,
    /// What each word of an object, and each root, holds.
    fields: Vec<Field>,
    by_lower_case: OnceLock<HashMap<String, Addr>>,
}

impl HeapNames {
    /// Gathers them. This reads the whole heap, so keep the result.
    pub fn of(heap: &Heap) -> HeapNames {
        let Some(types) = &heap.types else { return HeapNames::default() };
        let objects = types.declared.objects.clone().unwrap_or_else(|| heap.objects().into());
        let reader = ObjectReader::new(heap, types);
        let (mut fields, mut read) = (vec![Field::Data; MEMORY_WORDS], Vec::new());
        let mut note = |mode: ModeId, addr: Addr| {
            reader.read_fields(addr, mode, &mut read);
            let words = addr.span(read.len() as u32);
            words.clone().zip(&read).for_each(|(word, &field)| fields[word.index()] = field);
            words
        };
        let roots = types.roots.map_or(Vec::new(), |(mode, addr)| note(mode, addr).collect());
        objects.iter().for_each(|object| drop(note(object.mode, object.addr)));
        HeapNames {
            modes: types.modes.clone(),
            layouts: types.declared.layouts.clone(),
            objects,
            roots,
            labels: types.labels.clone(),
            fields,
            by_lower_case: OnceLock::new(),
        }
    }

    /// Every object, ascending, garbage included. A heap that was made by hand has only
    /// its live ones.
    pub fn objects(&self) -> &[Object] {
        &self.objects
    }

    /// The words that hold the roots, ascending.
    pub fn roots(&self) -> &[Addr] {
        &self.roots
    }

    /// The object that has a word at `addr`. A word of a space that has none was never allocated.
    pub fn object_at(&self, addr: Addr) -> Option<Object> {
        let following = self.objects.partition_point(|object| object.addr <= addr);
        self.objects[..following].last().copied().filter(|object| addr - object.addr < object.size)
    }

    /// A mode's name, if the heap has that mode.
    pub fn mode_name(&self, mode: ModeId) -> Option<&str> {
        Some(&self.modes.get(mode.0)?.name)
    }

    /// An object's label, or else its mode and address, as in `NODE@1004`.
    pub fn object_name(&self, object: Object) -> String {
        self.labels.get(&object.addr).cloned().unwrap_or_else(|| {
            format!("{}@{:o}", self.mode_name(object.mode).unwrap_or_default(), object.addr.get())
        })
    }

    /// The word at `addr`, if it is a root or in an object.
    pub fn word(&self, addr: Addr) -> Option<NamedWord> {
        let object = self.object_at(addr);
        let (owner, path, data) = match object {
            Some(object) => {
                let (path, data) = self.paths().path_to(object, addr - object.addr, None);
                (self.object_name(object), path, data)
            }
            None => {
                let index = self.roots.binary_search(&addr).ok()?;
                let label = self.labels.get(&addr).cloned();
                (label.unwrap_or_else(|| format!("root {index}")), String::new(), Holds::Integer)
            }
        };
        let holds = match self.fields[addr.index()] {
            Field::Data => data,
            Field::Pointer => Holds::Pointer,
            Field::Pair => Holds::Pair,
            Field::Ref => Holds::Ref,
        };
        Some(NamedWord { object, owner, path, holds })
    }

    /// What a pointer to `addr` points to: the object that begins there, or else a part of one.
    /// A REF's `mode` chooses among the parts that begin at one word.
    pub fn target(&self, addr: Addr, mode: Option<ModeId>) -> Option<String> {
        let object = self.object_at(addr)?;
        let name = self.object_name(object);
        if addr == object.addr && mode.is_none_or(|mode| mode == object.mode) {
            return Some(name);
        }
        Some(name + &self.paths().path_to(object, addr - object.addr, mode).0)
    }

    /// The words that `name` stands for, in either case: `c`, `c.left`, `row[3]`, `cell.cdr`.
    pub fn resolve(&self, name: &str) -> Result<Place, NameError> {
        let whole = |addr| Place { addr, words: 1, half: None };
        if let Some(root) = self.labelled(name).filter(|&addr| self.object_at(addr).is_none()) {
            return Ok(whole(root));
        }
        let (label, path) = name.split_at(name.find(['.', '[']).unwrap_or(name.len()));
        let object = self.find_object(label).ok_or_else(|| {
            let near = nearest(label, self.labels.values(), 2);
            let hint = near.map_or(String::new(), |near| format!("; did you mean `{near}`?"));
            NameError(format!("the heap has no object `{label}`{hint}"))
        })?;
        self.paths().follow(object, name, name.len() - path.len()).map_err(NameError)
    }

    /// As [`HeapNames::resolve`], but it spends no time on advice.
    pub fn find(&self, name: &str) -> Option<Place> {
        let label = name.split(['.', '[']).next()?;
        let is_known = self.labelled(name).is_some() || self.find_object(label).is_some();
        is_known.then(|| self.resolve(name).ok())?
    }

    /// The object with this label, or with a name such as `NODE@1004`.
    pub fn find_object(&self, name: &str) -> Option<Object> {
        let Some((mode, digits)) = name.split_once('@') else {
            return self.object_at(self.labelled(name)?);
        };
        let addr = u32::from_str_radix(digits, 8).ok()?;
        self.object_at(Addr::new(addr)).filter(|object| {
            let is_mode = |name: &str| name.eq_ignore_ascii_case(mode);
            object.addr.get() == addr && self.mode_name(object.mode).is_some_and(is_mode)
        })
    }

    fn paths(&self) -> Paths<'_> {
        Paths { modes: &self.modes, layouts: &self.layouts }
    }

    fn labelled(&self, label: &str) -> Option<Addr> {
        let lowered = || self.labels.iter().rev().map(|(&at, label)| (label.to_lowercase(), at));
        self.by_lower_case.get_or_init(|| lowered().collect()).get(&label.to_lowercase()).copied()
    }
}

impl Heap {
    /// How many words of the spaces are live. The roots lie in no space, and are not counted.
    pub fn live_words(&self) -> usize {
        let pages = self.live_words_by_page().into_iter().zip(self.page_owners());
        pages.filter(|(_, owner)| owner.is_some()).map(|(words, _)| words as usize).sum()
    }

    /// How many words of objects no root leads to. The other free words were never allocated.
    /// Only an object heap that was read or built can tell the two apart.
    pub fn garbage_words(&self) -> Option<usize> {
        let objects = self.types.as_ref()?.declared.objects.as_ref()?;
        let words = objects.iter().flat_map(|object| object.addr.span(object.size));
        Some(words.filter(|&addr| !self.mark(addr).is_live()).count())
    }
}
