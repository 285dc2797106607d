//! The modes of a heap, with their fields.

use std::iter::repeat_n;
use std::sync::Arc;

use super::identifiers::{KEYWORDS, check_name, is_one_of};
use crate::encoding::{CHARACTERS_PER_WORD, CODE_BITS_PER_WORD};
use crate::error::{HeapError, require};
use crate::layout::MAX_LAYOUT_WORDS;
use crate::limits::{BUILT_IN_MODES, MAX_DECLARED_MODES, MAX_FIELDS, MAX_NESTING, MAX_WORDS};
use crate::modes::{Layout, Member};
use crate::{Field, Mode, ModeId, Run, Shape, Types};

/// How the fields of a declared mode make an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ModeKind {
    /// The fields alone.
    Struct,
    /// A header, then the fields.
    Headed,
    /// A header, then the fields for each of any number of elements.
    Sequence,
}

/// The built-in modes, then those that have been declared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ModeTable {
    pub(crate) modes: Vec<Mode>,
    pub(crate) layouts: Arc<Vec<Layout>>,
}

impl Default for ModeTable {
    fn default() -> ModeTable {
        let mut layouts = vec![Layout { words: 1, ..Layout::default() }; BUILT_IN_MODES];
        let member =
            |name: &str, mode, offset| Member { name: name.into(), mode, count: None, offset };
        layouts[ModeId::ATOM.0].words = 2;
        layouts[ModeId::ATOM.0].members =
            vec![member("links", ModeId::DTPR, 0), member("value", ModeId::REF, 1)];
        layouts[ModeId::STRING.0].members = vec![member("text", ModeId::INT, 0)];
        ModeTable { modes: Types::new(Vec::new()).modes, layouts: layouts.into() }
    }
}

impl ModeTable {
    /// Adds a mode. Each field has a name, a mode and, if it is a row, a count.
    pub fn declare<'a>(
        &mut self,
        name: &str,
        kind: ModeKind,
        fields: impl IntoIterator<Item = (&'a str, ModeId, Option<u32>)>,
    ) -> Result<ModeId, HeapError> {
        self.check_new_name(name)?;
        let mut layout = Layout::default();
        for (field, mode, count) in fields {
            check_field_name(&layout, field)?;
            self.add_field(&mut layout, field, mode, count)?;
        }
        self.add(name, kind, layout)
    }

    pub(crate) fn check_new_name(&self, name: &str) -> Result<(), HeapError> {
        check_name(name, "a mode's name")?;
        match self.position(name) {
            Some(mode) if mode.0 < BUILT_IN_MODES => Err(HeapError::BuiltInMode(name.into())),
            Some(_) => Err(HeapError::DuplicateMode(name.into())),
            None => require(!is_one_of(name, &KEYWORDS), || HeapError::KeywordAsMode(name.into())),
        }
    }

    pub(crate) fn add_field(
        &self,
        layout: &mut Layout,
        name: &str,
        mode: ModeId,
        count: Option<u32>,
    ) -> Result<(), HeapError> {
        self.check(mode)?;
        let is_plain = matches!(self.shape(mode), Shape::Struct(_));
        require(is_plain, || HeapError::ModeCannotBeField(self.name(mode).into()))?;
        require(count != Some(0), || HeapError::EmptyRow(name.into()))?;
        require(layout.members.len() < MAX_FIELDS, || HeapError::TooManyFields)?;
        let inner = &self.layouts[mode.0];
        require(inner.nesting < MAX_NESTING, || HeapError::NestedTooDeep)?;
        let words = inner.words.saturating_mul(count.unwrap_or(1));
        require(words <= MAX_WORDS - layout.words, || HeapError::ModeTooLarge)?;
        layout.members.push(Member { name: name.into(), mode, count, offset: layout.words });
        layout.nesting = layout.nesting.max(inner.nesting + 1);
        layout.words += words;
        Ok(())
    }

    pub(crate) fn add(
        &mut self,
        name: &str,
        kind: ModeKind,
        layout: Layout,
    ) -> Result<ModeId, HeapError> {
        let has_words = kind == ModeKind::Headed || !layout.members.is_empty();
        require(has_words, || HeapError::NoFields(name.into()))?;
        require(self.declared().len() < MAX_DECLARED_MODES, || HeapError::TooManyModes)?;
        let mut runs = Vec::new();
        for member in &layout.members {
            let times = member.count.unwrap_or(1);
            match *self.shape(member.mode).runs() {
                [run] => push_run(&mut runs, Run { count: run.count * times, ..run }),
                ref inner => (0..times).flat_map(|_| inner).for_each(|&it| push_run(&mut runs, it)),
            }
        }
        let shape = match kind {
            ModeKind::Struct => Shape::Struct(runs),
            ModeKind::Headed => Shape::HeadedStruct(runs),
            ModeKind::Sequence => Shape::Sequence(runs),
        };
        let used: usize = self.modes.iter().map(|mode| mode.shape.layout_words()).sum();
        require(used + shape.layout_words() <= MAX_LAYOUT_WORDS, || HeapError::LayoutsTooLarge)?;
        self.modes.push(Mode { name: name.to_ascii_uppercase(), shape });
        Arc::make_mut(&mut self.layouts).push(layout);
        Ok(ModeId(self.modes.len() - 1))
    }

    /// The table without the declared modes that are neither `used` nor inside one that is, and
    /// each old mode's new number. It is `None` if no mode would go.
    pub(crate) fn only(
        &self,
        used: impl Iterator<Item = ModeId>,
    ) -> Option<(ModeTable, Vec<ModeId>)> {
        let mut is_kept = Vec::from_iter((0..self.modes.len()).map(|mode| mode < BUILT_IN_MODES));
        used.for_each(|mode| is_kept[mode.0] = true);
        for mode in (0..is_kept.len()).rev() {
            for member in &self.layouts[mode].members {
                is_kept[member.mode.0] |= is_kept[mode];
            }
        }
        is_kept.contains(&false).then(|| {
            let (mut modes, mut layouts, mut numbers) = (Vec::new(), Vec::new(), Vec::new());
            for (old, is_kept) in is_kept.into_iter().enumerate() {
                numbers.push(ModeId(modes.len()));
                if is_kept {
                    let mut layout = self.layouts[old].clone();
                    layout.members.iter_mut().for_each(|it| it.mode = numbers[it.mode.0]);
                    layouts.push(layout);
                    modes.push(self.modes[old].clone());
                }
            }
            (ModeTable { modes, layouts: layouts.into() }, numbers)
        })
    }

    pub(crate) fn check(&self, mode: ModeId) -> Result<(), HeapError> {
        require(mode.0 < self.modes.len(), || HeapError::UnknownMode(mode.0))
    }

    pub(crate) fn declared(&self) -> impl ExactSizeIterator<Item = ModeId> {
        (BUILT_IN_MODES..self.modes.len()).map(ModeId)
    }

    pub(crate) fn position(&self, name: &str) -> Option<ModeId> {
        self.names().position(|other| other.eq_ignore_ascii_case(name)).map(ModeId)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.modes.iter().map(|mode| mode.name.as_str())
    }

    pub(crate) fn name(&self, mode: ModeId) -> &str {
        &self.modes[mode.0].name
    }

    pub(crate) fn shape(&self, mode: ModeId) -> &Shape {
        &self.modes[mode.0].shape
    }

    pub(crate) fn members(&self, mode: ModeId) -> &[Member<String>] {
        &self.layouts[mode.0].members
    }

    /// Whether it has named fields, unlike INT or DTPR.
    pub fn has_members(&self, mode: ModeId) -> bool {
        !self.members(mode).is_empty()
    }

    /// The slots at which its fields that are themselves declared structs begin.
    pub fn struct_slots(&self, mode: ModeId) -> Vec<u32> {
        let structs = self.members(mode).iter().filter(|it| it.mode.0 >= BUILT_IN_MODES);
        structs.map(|member| member.offset).collect()
    }

    /// The words of a mode's fields: of one element, for a sequence or code.
    pub fn field_words(&self, mode: ModeId) -> u32 {
        self.layouts[mode.0].words
    }

    /// What each of those words holds. Code's is data unless its object says otherwise.
    pub fn fields(&self, mode: ModeId) -> impl Iterator<Item = Field> + Clone {
        let runs: &[Run] = match self.shape(mode) {
            Shape::Atom => {
                &[Run { count: 1, field: Field::Pair }, Run { count: 1, field: Field::Ref }]
            }
            Shape::Code => &[Run { count: 1, field: Field::Data }],
            shape => shape.runs(),
        };
        runs.iter().flat_map(|run| repeat_n(run.field, run.count as usize))
    }

    /// One if it has a header, or else zero.
    pub fn header_words(&self, mode: ModeId) -> u32 {
        u32::from(!matches!(self.shape(mode), Shape::Struct(_) | Shape::Atom))
    }

    /// Whether its fields repeat: it is a sequence, or code.
    pub(crate) fn has_elements(&self, mode: ModeId) -> bool {
        matches!(self.shape(mode), Shape::Sequence(_) | Shape::Code)
    }

    /// Whether each of its objects has a length: its elements, or an atom's characters.
    pub fn has_length(&self, mode: ModeId) -> bool {
        self.has_elements(mode) || mode == ModeId::ATOM
    }

    /// The words of fields in an object of this length.
    pub fn slots(&self, mode: ModeId, length: u32) -> u32 {
        self.field_words(mode) * if self.has_elements(mode) { length } else { 1 }
    }

    /// All the words of an object of this length.
    pub fn size(&self, mode: ModeId, length: u32) -> u32 {
        let trailer = match mode {
            ModeId::ATOM => length / CHARACTERS_PER_WORD as u32 + 1,
            ModeId::CEXPR => length.div_ceil(CODE_BITS_PER_WORD),
            _ => 0,
        };
        self.header_words(mode) + self.slots(mode, length) + trailer
    }

    /// The one-word mode of a field, counted from the first after any header.
    pub(crate) fn mode_of_slot(&self, mut mode: ModeId, mut slot: u32) -> ModeId {
        while let members @ [_, ..] = self.members(mode) {
            slot %= self.field_words(mode);
            let member = &members[members.partition_point(|member| member.offset <= slot) - 1];
            (mode, slot) = (member.mode, slot - member.offset);
        }
        mode
    }
}

/// Confirms that `name` may be that of the next field of `layout`.
pub fn check_field_name(layout: &Layout, name: &str) -> Result<(), HeapError> {
    check_name(name, "a field's name")?;
    let is_new = layout.members.iter().all(|member| !member.name.eq_ignore_ascii_case(name));
    require(is_new, || HeapError::DuplicateField(name.into()))
}

/// Appends `run`, joining it to the last if they are of one kind.
pub fn push_run(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.field == run.field => last.count += run.count,
        _ => runs.push(run),
    }
}
