//! Writes a sketch as the statements of an object heap.

use std::fmt::{self, Write};

use halfword_pdp10::{Addr, PAGE_WORDS};

use super::{NIL, Object, ObjectName, Sketch, Slot, Target};
use crate::draft::Pointee;
use crate::names::paths::Paths;
use crate::{Field, ModeId, Shape, encoding};

const VALUES_PER_LINE: usize = 8;

/// How much a heap's text spells out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// Every pointer, and the address of the first object on each page. This is what `gen`
    /// writes, so it never changes.
    Full,
    /// As little as it must, with the objects ascending and data in octal, like the addresses
    /// that it may be mistaken for. Every object must have an address.
    Terse,
}

impl Sketch {
    /// What follows the first line of its object heap. The sketch must be one that builds.
    pub fn statements(&self, style: Style) -> String {
        let names = (0..self.objects.len()).map(|index| self.object_name(index)).collect();
        let mut writer = Writer { sketch: self, style, names, text: String::new(), values: 0 };
        writer.heap().expect("writing to a string cannot fail");
        writer.text
    }

    /// A pointer as the text has it: `nil`, `@200`, `box` or `box.corner[1]`.
    pub(super) fn name_of(&self, target: Target) -> String {
        match self.pointee(target).expect("the pointer has been checked") {
            Pointee::Outside(_) if target == NIL => "nil".to_owned(),
            Pointee::Outside(addr) => format!("@{addr:o}"),
            Pointee::Whole(object) => self.object_name(object).to_string(),
            Pointee::Part { object, offset, mode } => {
                let (whole, modes) = (&self.objects[object], &self.modes);
                let (addr, size) = (Addr::new(whole.addr), whole.size(modes));
                let paths = Paths { modes: &modes.modes, layouts: &modes.layouts };
                let whole = crate::Object { addr, mode: whole.mode, size };
                self.object_name(object).to_string() + &paths.path_to(whole, offset, Some(mode)).0
            }
        }
    }
}

struct Writer<'a> {
    sketch: &'a Sketch,
    style: Style,
    /// By object. A pointer finds its target here faster than among the objects.
    names: Vec<ObjectName<'a>>,
    text: String,
    /// How many values the current object has had.
    values: usize,
}

impl Writer<'_> {
    fn heap(&mut self) -> fmt::Result {
        let (sketch, names) = (self.sketch, self.sketch.space_names());
        if sketch.relpag != 1 {
            writeln!(self.text, "relpag {:o}", sketch.relpag)?;
        }
        sketch.modes.declared().try_for_each(|mode| self.mode(mode))?;
        names.iter().enumerate().try_for_each(|(space, name)| self.space(space, name))?;
        for line in sketch.roots.chunks(VALUES_PER_LINE) {
            let targets = Vec::from_iter(line.iter().map(|&root| sketch.name_of(root)));
            writeln!(self.text, "root {}", targets.join(" "))?;
        }
        let order = match self.style {
            Style::Full => Vec::from_iter(0..sketch.objects.len()),
            Style::Terse => sketch.ascending(),
        };
        // Where the reader would put the next object of each space.
        let first_word = |pages: &[u32]| pages.first().map_or(0, |page| page * PAGE_WORDS);
        let mut next = Vec::from_iter(sketch.spaces.iter().map(|space| first_word(&space.pages)));
        let held = sketch.spaces.iter().zip(&names).map(|(space, name)| sketch.held(space, name));
        let held = Vec::from_iter(held);
        let holding = |mode| held.iter().position(|&other| other == mode);
        let are_targets = sketch.are_targets();
        for index in order {
            let object = &sketch.objects[index];
            if are_targets[index] || object.label.is_some() {
                write!(self.text, "{}: ", self.names[index])?;
            }
            self.object(object)?;
            let end = object.addr + object.size(&sketch.modes);
            let follows = |&space: &usize| std::mem::replace(&mut next[space], end) == object.addr;
            let says_page = self.style == Style::Full && object.addr.is_multiple_of(PAGE_WORDS);
            match sketch.owner(object.page()).filter(follows).filter(|_| !says_page) {
                _ if object.addr == 0 => next.fill(0),
                None => write!(self.text, " at {:o}", object.addr)?,
                space if space == holding(Some(object.mode)).or(holding(None)) => {}
                Some(space) => write!(self.text, " in {}", names[space])?,
            }
            self.text.push('\n');
        }
        Ok(())
    }

    fn mode(&mut self, mode: ModeId) -> fmt::Result {
        let modes = &self.sketch.modes;
        let kind = match modes.shape(mode) {
            Shape::HeadedStruct(_) => "headed",
            Shape::Sequence(_) => "sequence",
            _ => "struct",
        };
        write!(self.text, "mode {} {kind}", modes.name(mode))?;
        for member in modes.members(mode) {
            write!(self.text, " {}:{}", member.name, modes.name(member.mode))?;
            member.count.iter().try_for_each(|count| write!(self.text, "[{count}]"))?;
        }
        writeln!(self.text)
    }

    fn space(&mut self, index: usize, name: &str) -> fmt::Result {
        let (space, modes) = (&self.sketch.spaces[index], &self.sketch.modes);
        write!(self.text, "space {name}")?;
        if let Some(mode) = space.mode.map(|mode| modes.name(mode)).filter(|&mode| mode != name) {
            write!(self.text, " of {mode}")?;
        }
        for run in space.pages.chunk_by(|&page, &next| next == page + 1) {
            write!(self.text, " {:o}", run[0])?;
            if let [_, .., last] = run {
                write!(self.text, "-{last:o}")?;
            }
        }
        if space.reserve != 0 {
            write!(self.text, " reserve {}", space.reserve)?;
        }
        writeln!(self.text)
    }

    fn object(&mut self, object: &Object) -> fmt::Result {
        let (modes, slots) = (&self.sketch.modes, &object.slots);
        self.text += modes.name(object.mode);
        if self.style == Style::Terse && modes.has_elements(object.mode) {
            write!(self.text, "[{}]", object.length(modes))?;
        }
        self.values = 0;
        if object.mode == ModeId::ATOM {
            self.string(&object.name)?;
        }
        let (mut index, mut searched) = (0, 0);
        while index < slots.len() {
            if self.style == Style::Full && index >= searched && slots[index].field == Field::Data {
                let (letters, words) = self.letters(object, index);
                searched = index + words;
                let written = slots[index..searched].iter().map(|slot| slot.data);
                if !letters.is_empty() && encoding::asciz(letters.as_bytes()).eq(written) {
                    self.string(&letters)?;
                    index = searched;
                    continue;
                }
            }
            let times = self.times(object, index);
            self.value(&slots[index], modes.mode_of_slot(object.mode, index as u32))?;
            if times > 1 {
                write!(self.text, "*{times}")?;
            }
            index += times;
        }
        Ok(())
    }

    /// The printing characters with which the INTs from slot `first` begin, and how many slots
    /// were read to find their end.
    fn letters(&self, object: &Object, first: usize) -> (String, usize) {
        let (modes, mut letters, mut words) = (&self.sketch.modes, String::new(), 0);
        let is_int = |&slot: &usize| modes.mode_of_slot(object.mode, slot as u32) == ModeId::INT;
        for slot in (first..object.slots.len()).take_while(is_int) {
            let characters = object.slots[slot].data.characters().map(char::from);
            letters.extend(characters.iter().take_while(|it| matches!(it, ' '..='~')));
            words += 1;
            if letters.len() < words * characters.len() {
                break;
            }
        }
        (letters, words)
    }

    /// How many slots from `first` are to be written as one repeated value.
    fn times(&self, object: &Object, first: usize) -> usize {
        let slot = &object.slots[first];
        let least = match (self.style, slot.field) {
            (Style::Terse, _) => 3,
            (Style::Full, Field::Data) => 16,
            (Style::Full, _) => return 1,
        };
        let mode = |slot: usize| self.sketch.modes.mode_of_slot(object.mode, slot as u32);
        let is_alike = |&next: &usize| object.slots[next] == *slot && mode(next) == mode(first);
        let times = 1 + (first + 1..object.slots.len()).take_while(is_alike).count();
        if times < least { 1 } else { times }
    }

    /// Writes what goes before a value.
    fn separator(&mut self) {
        let is_full = self.values > 0 && self.values.is_multiple_of(VALUES_PER_LINE);
        self.text += if is_full { " \\\n    " } else { " " };
        self.values += 1;
    }

    fn string(&mut self, text: &str) -> fmt::Result {
        self.separator();
        let escaped = text.replace('\\', r"\\").replace('"', "\\\"").replace('\n', r"\n");
        write!(self.text, "\"{escaped}\"")
    }

    fn value(&mut self, slot: &Slot, mode: ModeId) -> fmt::Result {
        let (data, [right, left]) = (slot.data, slot.targets);
        self.separator();
        match slot.field {
            Field::Data => return self.data(slot, mode),
            Field::Pointer if mode == ModeId::CEXPR || data.left() != 0 => {
                write!(self.text, "{:o},,", data.left())?;
            }
            Field::Pair => {
                self.target(left)?;
                match self.style {
                    Style::Full => self.separator(),
                    Style::Terse => self.text += ",,",
                }
            }
            Field::Pointer | Field::Ref => {}
        }
        self.target(right)
    }

    fn target(&mut self, target: Target) -> fmt::Result {
        match target {
            NIL => self.text.write_str("nil"),
            Target::Whole(object) => write!(self.text, "{}", self.names[object as usize]),
            _ => self.text.write_str(&self.sketch.name_of(target)),
        }
    }

    /// In decimal if it is a small INT, or a REAL that three places give exactly.
    fn data(&mut self, &Slot { data, .. }: &Slot, mode: ModeId) -> fmt::Result {
        let small = if self.style == Style::Full { -(1 << 18)..1 << 18 } else { 0..8 };
        if mode == ModeId::REAL {
            let decimal = format!("{:.3}", encoding::real_value(data));
            if decimal.parse().ok().and_then(encoding::real) == Some(data) {
                return self.text.write_str(&decimal);
            }
        } else if small.contains(&data.signed()) {
            return write!(self.text, "{}", data.signed());
        }
        write!(self.text, "{:o},,{:o}", data.left(), data.right())
    }
}
