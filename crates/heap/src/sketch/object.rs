//! An object of a sketch, and the values that fill it.

use halfword_pdp10::{PAGE_WORDS, Word};

use crate::draft::mode_table::ModeTable;
use crate::error::{HeapError, require};
use crate::limits::MAX_WORDS;
use crate::{Field, ModeId, encoding};

/// An object of a sketch.
#[derive(Clone, Debug, PartialEq)]
pub struct Object {
    /// What messages and text call it.
    pub label: Option<String>,
    /// Its mode.
    pub mode: ModeId,
    /// Its first word. Zero puts it after the last object of its mode's space.
    pub addr: u32,
    /// An atom's name. Others have none.
    pub name: String,
    /// Its fields, a word each, without its header.
    pub slots: Vec<Slot>,
}

/// One field of an object.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Slot {
    /// What its mode says that it holds. In code it may be data or a pointer.
    pub field: Field,
    /// Only the halves that hold no pointer count.
    pub data: Word,
    /// The right half's pointer, then a pair's left.
    pub targets: [Target; 2],
}

/// What a pointer addresses. An object is an index into the sketch's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// An address on no space's page.
    Outside(u32),
    /// An object.
    Whole(u32),
    /// An object, and one of its slots.
    Part(u32, u32),
    /// An object, and the slot at which a struct that is one of its fields begins.
    Struct(u32, u32),
}

/// The pointer to nothing.
pub const NIL: Target = Target::Outside(0);

/// An object that a [`HeapBuilder`](crate::HeapBuilder) has been given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectId(pub(crate) u32);

/// What fills a field of an object, or is a root.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value<'a> {
    /// A number of 36 bits, for an INT.
    Int(i64),
    /// A REAL.
    Real(f64),
    /// Any word of data: an INT, a REAL or an instruction.
    Word(Word),
    /// 7-bit text. It names an atom, or fills as many INT fields as it needs as ASCIZ.
    Text(&'a str),
    /// The pointer to nothing.
    Nil,
    /// A pointer to a whole object.
    To(ObjectId),
    /// A pointer to one word of an object, counting from 0 after any header. It keeps only that
    /// word alive, and must be in a REF or a root.
    ToField(ObjectId, u32),
}

impl Value<'_> {
    pub(crate) fn target(self) -> Option<Target> {
        match self {
            Value::Nil => Some(NIL),
            Value::To(object) => Some(Target::Whole(object.0)),
            Value::ToField(object, slot) => Some(Target::Part(object.0, slot)),
            _ => None,
        }
    }
}

impl Target {
    /// The object that it addresses, in whole or in part.
    pub fn object(self) -> Option<usize> {
        match self {
            Target::Outside(_) => None,
            Target::Whole(it) | Target::Part(it, _) | Target::Struct(it, _) => Some(it as usize),
        }
    }
}

impl Slot {
    /// One whose data is zero and whose pointers are NIL.
    pub fn new(field: Field) -> Slot {
        Slot { field, data: Word::ZERO, targets: [NIL; 2] }
    }

    /// How many of its targets count.
    pub fn pointers(&self) -> usize {
        match self.field {
            Field::Data => 0,
            Field::Pointer | Field::Ref => 1,
            Field::Pair => 2,
        }
    }
}

impl Object {
    /// One whose data is zero and whose pointers are NIL. An atom's name is `length` letters.
    pub fn new(modes: &ModeTable, mode: ModeId, addr: u32, length: u32) -> Object {
        let letters = if mode == ModeId::ATOM { length as usize } else { 0 };
        let name = String::from_iter(('A'..='Z').cycle().take(letters));
        let mut object = Object { label: None, mode, addr, name, slots: Vec::new() };
        object.extend_to(modes, modes.slots(mode, length));
        object
    }

    /// One that is yet to be placed, with `values` in its fields as a heap's text would have them.
    pub(crate) fn with_values(
        modes: &ModeTable,
        mode: ModeId,
        values: &[Value],
    ) -> Result<Object, HeapError> {
        modes.check(mode)?;
        let mut object = Object { label: None, mode, addr: 0, name: String::new(), slots: vec![] };
        let mut values = values.iter().copied().enumerate();
        if mode == ModeId::ATOM {
            let Some((_, Value::Text(name))) = values.next() else {
                return Err(HeapError::UnnamedAtom);
            };
            require(is_seven_bit(name), || HeapError::BadValue(0))?;
            object.name = name.to_owned();
        }
        while let Some((index, value)) = values.next() {
            object.append(modes, value).ok_or(HeapError::BadValue(index))?;
            if let Some(pair @ Slot { field: Field::Pair, .. }) = object.slots.last_mut() {
                let (index, right) = values.next().unwrap_or((index, Value::Nil));
                pair.targets = [right.target().ok_or(HeapError::BadValue(index))?, pair.targets[0]];
            }
        }
        let length = (object.slots.len() as u32).div_ceil(modes.field_words(mode).max(1));
        object.extend_to(modes, modes.slots(mode, length));
        Ok(object)
    }

    /// Fills the next field, if there is one and `value` suits it.
    fn append(&mut self, modes: &ModeTable, value: Value) -> Option<()> {
        if let Value::Text(text) = value {
            let mut words = encoding::asciz(is_seven_bit(text).then_some(text.as_bytes())?);
            return words.try_for_each(|word| self.append(modes, Value::Int(word.signed())));
        }
        let next = self.slots.len() as u32;
        let most =
            if modes.has_elements(self.mode) { MAX_WORDS } else { modes.field_words(self.mode) };
        let data = |data| Slot { data, ..Slot::new(Field::Data) };
        let pointer = |field| Some(Slot { targets: [value.target()?, NIL], ..Slot::new(field) });
        self.slots.push(match (modes.mode_of_slot(self.mode, next), value) {
            _ if next >= most => return None,
            (ModeId::INT | ModeId::REAL | ModeId::CEXPR, Value::Word(word)) => data(word),
            (ModeId::INT | ModeId::CEXPR, Value::Int(number)) => {
                data(Some(Word::from_signed(number)).filter(|word| word.signed() == number)?)
            }
            (ModeId::REAL, Value::Real(number)) => data(encoding::real(number)?),
            (ModeId::PTR | ModeId::CEXPR, _) => pointer(Field::Pointer)?,
            (ModeId::DTPR, _) => pointer(Field::Pair)?,
            (ModeId::REF, _) => pointer(Field::Ref)?,
            _ => return None,
        });
        Some(())
    }

    fn extend_to(&mut self, modes: &ModeTable, slots: u32) {
        let filled = self.slots.len();
        self.slots.reserve_exact(slots as usize - filled);
        let fields = modes.fields(self.mode).cycle().take(slots as usize);
        self.slots.extend(fields.skip(filled).map(Slot::new));
    }

    /// Its elements, or an atom's characters. It is zero if the mode has no length.
    pub fn length(&self, modes: &ModeTable) -> u32 {
        match modes.has_elements(self.mode) {
            true => self.slots.len() as u32 / modes.field_words(self.mode),
            false => self.name.len() as u32,
        }
    }

    /// All its words.
    pub fn size(&self, modes: &ModeTable) -> u32 {
        modes.size(self.mode, self.length(modes))
    }

    /// The page of its first word.
    pub fn page(&self) -> u32 {
        self.addr / PAGE_WORDS
    }

    /// Where one of its slots lies.
    pub fn slot_address(&self, modes: &ModeTable, slot: u32) -> u32 {
        self.addr + modes.header_words(self.mode) + slot
    }

    /// Confirms that it has the fields of its mode.
    pub(super) fn check(&self, modes: &ModeTable) -> Result<(), HeapError> {
        modes.check(self.mode)?;
        let count = modes.slots(self.mode, self.length(modes)) as usize;
        require(self.slots.len() == count, || HeapError::BadValue(count.min(self.slots.len())))?;
        let differs = |(slot, field): (&Slot, Field)| {
            slot.field != field && (self.mode, slot.field) != (ModeId::CEXPR, Field::Pointer)
        };
        let wrong = self.slots.iter().zip(modes.fields(self.mode).cycle()).position(differs);
        wrong.map_or(Ok(()), |index| Err(HeapError::BadValue(index)))
    }

    /// The words after its fields: an atom's name, or code's bitmap.
    pub(super) fn trailer(&self) -> Vec<Word> {
        let pointers = (0..).zip(&self.slots).filter(|(_, slot)| slot.field == Field::Pointer);
        match self.mode {
            ModeId::ATOM => encoding::asciz(self.name.as_bytes()).collect(),
            ModeId::CEXPR => {
                encoding::code_bitmap(self.slots.len() as u32, pointers.map(|it| it.0))
            }
            _ => Vec::new(),
        }
    }
}

fn is_seven_bit(text: &str) -> bool {
    text.is_ascii() && !text.contains('\0')
}
