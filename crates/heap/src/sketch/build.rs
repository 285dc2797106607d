//! Checks a sketch, and makes its heap.

use halfword_pdp10::{Addr, Word};

use super::{Sketch, Slot, Target};
use crate::draft::identifiers::check_name;
use crate::draft::placer::{Item, Placer};
use crate::draft::spaces::Spaces;
use crate::draft::{Draft, Pointee};
use crate::error::{HeapError, require};
use crate::layout::MODES;
use crate::limits::{FIRST_ROOT, MAX_ROOTS};
use crate::validate::check_relpag;
use crate::{Field, Heap, Mark};

impl Sketch {
    /// The heap, if it keeps the rules that a heap's file must.
    pub fn build(&self) -> Result<Heap, HeapError> {
        self.objects.iter().try_for_each(|object| object.check(&self.modes))?;
        require(self.roots.len() <= MAX_ROOTS, || HeapError::TooManyRoots)?;
        let spaces = self.declare_spaces()?;
        let mut heap =
            if self.is_marked { self.marked_heap(&spaces) } else { self.object_heap(spaces) }?;
        heap.life = self.life.clone();
        Ok(heap)
    }

    fn declare_spaces(&self) -> Result<Spaces, HeapError> {
        check_relpag(self.relpag)?;
        self.spaces.iter().filter_map(|it| it.mode).try_for_each(|mode| self.modes.check(mode))?;
        let mut spaces = Spaces::new(self.relpag);
        for (space, name) in self.spaces.iter().zip(self.space_names()) {
            check_name(&name, "a space's name")?;
            let index = spaces.declare(&name, None)?;
            spaces.set_mode(index, self.held(space, &name))?;
            space.pages.iter().try_for_each(|&page| spaces.claim(index, page))?;
            let words = space.reserve;
            require(words >= 0 || self.is_marked, || HeapError::Reserve { space: name, words })?;
            spaces.list[index].reserve = words;
        }
        Ok(spaces)
    }

    /// Takes `step` for each object, and says which one an error is about.
    fn each_object(
        &self,
        mut step: impl FnMut(usize) -> Result<(), HeapError>,
    ) -> Result<(), HeapError> {
        (0..self.objects.len()).try_for_each(|index| {
            let in_object =
                |cause| HeapError::InObject { object: self.object_name(index).to_string(), cause };
            step(index).map_err(|cause| in_object(Box::new(cause)))
        })
    }

    fn object_heap(&self, spaces: Spaces) -> Result<Heap, HeapError> {
        let mut draft = Draft::new(&self.modes, spaces);
        self.each_object(|index| {
            let object = &self.objects[index];
            let asked = (object.addr != 0).then(|| Addr::new(object.addr));
            let space = match asked {
                Some(addr) => draft.admit(draft.space_at(addr)?, object.mode)?,
                None => draft.default_space(object.mode)?,
            };
            draft.add(Item::object(object.mode, object.size(&self.modes), space, asked))
        })?;
        (0..draft.spaces.list.len()).try_for_each(|space| draft.allot_pages(space))?;
        let mut placer = Placer::new(&draft.spaces);
        self.each_object(|index| placer.place(index, &mut draft.items[index]))?;

        let mut heap = draft.spaces.empty_heap();
        self.each_object(|index| {
            let half = |target| draft.half(index, self.pointee(target)?, || self.name_of(target));
            let reference = |target| draft.reference(self.pointee(target)?);
            self.deposit(index, draft.items[index].addr, &mut heap, half, reference)
        })?;
        let root =
            |&target: &Target| Ok((draft.root(self.pointee(target)?)?, self.name_of(target)));
        let roots: Vec<_> = self.roots.iter().map(root).collect::<Result<_, HeapError>>()?;
        draft.finish(heap, &roots, self.objects.iter().map(|object| object.label.as_deref()))
    }

    /// A marked heap has no modes to trace by, so any pointer may address any live word.
    fn marked_heap(&self, spaces: &Spaces) -> Result<Heap, HeapError> {
        let half = |target| {
            Ok(match self.pointee(target)? {
                Pointee::Outside(addr) => addr,
                Pointee::Whole(object) => Addr::new(self.objects[object].addr),
                Pointee::Part { object, offset, .. } => {
                    Addr::new(self.objects[object].addr) + offset
                }
            })
        };
        let reference = |target| Ok(Word::from_halves(MODES.get(), half(target)?.get()));
        let mut heap = spaces.empty_heap();
        for (addr, &root) in FIRST_ROOT.span(MAX_ROOTS as u32).zip(&self.roots) {
            heap.set(addr, Word::from_halves(0, half(root)?.get()), Mark::Right);
        }
        self.each_object(|index| {
            self.deposit(index, Addr::new(self.objects[index].addr), &mut heap, half, reference)
        })?;
        heap.validate().map(|()| heap)
    }

    /// Stores an object at `addr`. `half` and `reference` resolve its pointers.
    fn deposit(
        &self,
        index: usize,
        mut addr: Addr,
        heap: &mut Heap,
        half: impl Fn(Target) -> Result<Addr, HeapError>,
        reference: impl Fn(Target) -> Result<Word, HeapError>,
    ) -> Result<(), HeapError> {
        let object = &self.objects[index];
        let mut store = |word, field: Field| {
            heap.set(addr, word, if self.is_marked { field.mark() } else { Mark::Free });
            addr += 1;
        };
        if self.modes.header_words(object.mode) == 1 {
            store(Word::from_halves(object.size(&self.modes), 0), Field::Data);
        }
        for &Slot { field, data, targets: [right, left] } in &object.slots {
            let word = match field {
                Field::Data => data,
                Field::Pointer => data.with_right(half(right)?.get()),
                Field::Pair => Word::from_halves(half(left)?.get(), half(right)?.get()),
                Field::Ref => reference(right)?,
            };
            store(word, field);
        }
        object.trailer().into_iter().for_each(|word| store(word, Field::Data));
        Ok(())
    }

    /// What `target` addresses, if the sketch has it.
    pub(super) fn pointee(&self, target: Target) -> Result<Pointee, HeapError> {
        let find = |index: u32| {
            let object = self.objects.get(index as usize);
            object.ok_or(HeapError::UnknownObject(index as usize))
        };
        let (object, slot) = match target {
            Target::Outside(addr) => return Ok(Pointee::Outside(Addr::new(addr))),
            Target::Whole(object) => return find(object).map(|_| Pointee::Whole(object as usize)),
            Target::Part(object, slot) | Target::Struct(object, slot) => (object, slot),
        };
        let (modes, whole) = (&self.modes, find(object)?);
        let has_parts = modes.has_members(whole.mode) || modes.has_elements(whole.mode);
        let mode = match target {
            _ if !has_parts || slot as usize >= whole.slots.len() => None,
            Target::Part(..) => Some(modes.mode_of_slot(whole.mode, slot)),
            _ => modes.members(whole.mode).iter().find(|it| it.offset == slot).map(|it| it.mode),
        };
        let mode = mode.ok_or(HeapError::UnknownField(slot))?;
        let offset = modes.header_words(whole.mode) + slot;
        Ok(Pointee::Part { object: object as usize, offset, mode })
    }
}
