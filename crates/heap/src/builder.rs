//! Builds an object heap in Rust.

use std::collections::HashSet;
use std::sync::Arc;

use halfword_pdp10::Addr;

use crate::draft::identifiers::check_name;
use crate::error::{HeapError, require};
use crate::sketch::{self, Object, ObjectId, Sketch, Style, Value};
use crate::{Heap, ModeId, ModeKind, Space};

/// Makes an object heap from modes, spaces, objects and roots. It keeps the rules of a heap's
/// file, and has the same defaults: a heap with no space gets one for each mode that it uses.
///
/// ```
/// use halfword_heap::Value::{Int, Nil, To};
/// use halfword_heap::{HeapBuilder, ModeId, ModeKind};
///
/// let mut builder = HeapBuilder::new();
/// let fields = [("key", ModeId::INT, 1), ("items", ModeId::PTR, 1)];
/// let node = builder.mode("NODE", ModeKind::Headed, &fields)?;
///
/// let one = builder.object("one", ModeId::INT, &[Int(1)])?;
/// let rest = builder.object("rest", ModeId::DTPR, &[To(one), Nil])?;
/// let list = builder.object("list", ModeId::DTPR, &[To(one), To(rest)])?;
/// let top = builder.object("top", node, &[Int(7), To(list)])?;
/// builder.root(To(top))?;
///
/// // A cycle that no root leads to.
/// let lost = builder.object("lost", ModeId::DTPR, &[])?;
/// builder.fill(lost, &[To(one), To(lost)])?;
///
/// let heap = builder.build()?;
/// assert_eq!((heap.objects().len(), heap.garbage_words()), (4, Some(1)));
/// assert!(builder.to_text()?.contains("list: DTPR one rest"));
/// # Ok::<(), halfword_heap::HeapError>(())
/// ```
#[derive(Clone, Debug)]
pub struct HeapBuilder {
    sketch: Sketch,
    /// The labels so far, in lower case.
    labels: HashSet<String>,
}

impl Default for HeapBuilder {
    fn default() -> HeapBuilder {
        HeapBuilder::new()
    }
}

impl HeapBuilder {
    /// An empty heap with the built-in modes, in which every page may move.
    pub fn new() -> HeapBuilder {
        HeapBuilder { sketch: Sketch::new(Arc::default()), labels: HashSet::new() }
    }

    /// Sets the first page that may move.
    pub fn relpag(&mut self, page: u32) {
        self.sketch.relpag = page;
    }

    /// Declares a mode. Each field has a name, a mode and a count, which above 1 makes it a row.
    pub fn mode(
        &mut self,
        name: &str,
        kind: ModeKind,
        fields: &[(&str, ModeId, u32)],
    ) -> Result<ModeId, HeapError> {
        let fields = fields.iter().map(|&(name, mode, n)| (name, mode, (n != 1).then_some(n)));
        Arc::make_mut(&mut self.sketch.modes).declare(name, kind, fields)
    }

    /// Adds a space to the plan. It holds only `mode`, or else the mode that it is named after,
    /// or else anything. If it lists no page, it gets all that its objects need.
    pub fn space(&mut self, space: Space, mode: Option<ModeId>) {
        let Space { name, mut pages, reserve } = space;
        pages.sort();
        self.sketch.spaces.push(sketch::Space { name: Some(name), mode, pages, reserve });
    }

    /// Adds an object, after the last in its space. `values` fill its fields in order, and a DTPR
    /// takes two. A field with none is zero or NIL. A sequence is as long as its values, and an
    /// atom's begin with its name.
    pub fn object(
        &mut self,
        label: &str,
        mode: ModeId,
        values: &[Value],
    ) -> Result<ObjectId, HeapError> {
        check_name(label, "a label")?;
        let object = self.labelled(label, mode, values)?;
        require(self.labels.insert(label.to_lowercase()), || {
            HeapError::DuplicateLabel(label.into())
        })?;
        self.sketch.objects.push(object);
        Ok(ObjectId(self.sketch.objects.len() as u32 - 1))
    }

    /// Replaces an object's values, so that it can point to itself or to a later one.
    pub fn fill(&mut self, object: ObjectId, values: &[Value]) -> Result<(), HeapError> {
        let index = self.index(object)?;
        let Object { mode, addr, .. } = self.sketch.objects[index];
        let filled = self.labelled(&self.sketch.object_name(index).to_string(), mode, values)?;
        self.sketch.objects[index] = Object { addr, ..filled };
        Ok(())
    }

    /// Puts an object at `addr`, which must be on a page that a space lists.
    pub fn place(&mut self, object: ObjectId, addr: Addr) -> Result<(), HeapError> {
        let index = self.index(object)?;
        require(addr.page() > 0, || HeapError::OutsideHeap(addr))?;
        self.sketch.objects[index].addr = addr.get();
        Ok(())
    }

    /// Adds a root, which is a pointer or NIL.
    pub fn root(&mut self, pointer: Value) -> Result<(), HeapError> {
        self.sketch.roots.push(pointer.target().ok_or(HeapError::BadValue(0))?);
        Ok(())
    }

    /// The heap, once its spaces, places and pointers have been checked.
    pub fn build(&self) -> Result<Heap, HeapError> {
        self.sketch.build()
    }

    /// The same heap as a file, for the commands and for [`parse`](crate::parse).
    pub fn to_text(&self) -> Result<String, HeapError> {
        self.build()?;
        Ok(format!("object-heap 1\n{}", self.sketch.statements(Style::Full)))
    }

    fn labelled(&self, label: &str, mode: ModeId, values: &[Value]) -> Result<Object, HeapError> {
        match Object::with_values(&self.sketch.modes, mode, values) {
            Ok(object) => Ok(Object { label: Some(label.into()), ..object }),
            Err(cause) => Err(HeapError::InObject { object: label.into(), cause: cause.into() }),
        }
    }

    fn index(&self, ObjectId(index): ObjectId) -> Result<usize, HeapError> {
        let index = index as usize;
        require(index < self.sketch.objects.len(), || HeapError::UnknownObject(index))?;
        Ok(index)
    }
}
