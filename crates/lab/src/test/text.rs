//! Writes a sketch as an object heap, saying no more than it must.

use std::fmt::{self, Write};

use halfword_heap::Field;
use halfword_pdp10::PAGE_WORDS;

use super::modes::{self, Kind, Mode};
use super::sketch::{Object, Sketch, Slot, Target};

const ROOTS_ON_A_LINE: usize = 16;

impl Sketch {
    /// Each space has its mode's name, or `HEAP`, with a number if it is not the first so named.
    pub fn space_names(&self) -> Vec<String> {
        let bases =
            Vec::from_iter(self.spaces.iter().map(|it| it.mode.map_or("HEAP", |it| it.name)));
        let name = |(index, base): (usize, &&str)| match bases[..index]
            .iter()
            .filter(|&earlier| earlier == base)
            .count()
        {
            0 => base.to_string(),
            earlier => format!("{base}{}", earlier + 1),
        };
        bases.iter().enumerate().map(name).collect()
    }

    pub fn object_text(&self) -> String {
        let order = self.ascending();
        let mut ranks = vec![0; order.len()];
        (0..).zip(&order).for_each(|(rank, &index)| ranks[index] = rank);
        let mut writer =
            Writer { sketch: self, names: self.space_names(), ranks, text: String::new() };
        writer.heap(&order).expect("writing to a string cannot fail");
        writer.text
    }
}

struct Writer<'a> {
    sketch: &'a Sketch,
    names: Vec<String>,
    /// Each object's place in the order of addresses, which gives its label.
    ranks: Vec<u32>,
    text: String,
}

impl Writer<'_> {
    fn heap(&mut self, order: &[usize]) -> fmt::Result {
        let sketch = self.sketch;
        self.text += "object-heap 1\n";
        if sketch.relpag != 1 {
            writeln!(self.text, "relpag {:o}", sketch.relpag)?;
        }
        let of_spaces = sketch.spaces.iter().filter_map(|space| space.mode);
        let used = of_spaces.chain(sketch.objects.iter().map(|object| object.mode));
        for mode in modes::ALL.iter().filter(|mode| !mode.is_built_in()) {
            if used.clone().any(|it| it.name == mode.name) {
                self.mode(mode)?;
            }
        }
        (0..sketch.spaces.len()).try_for_each(|space| self.space(space))?;
        for roots in sketch.roots.chunks(ROOTS_ON_A_LINE) {
            self.text += "root";
            for &root in roots {
                self.text.push(' ');
                self.target(root)?;
            }
            self.text.push('\n');
        }
        let first_word = |pages: &[u32]| pages.first().map_or(0, |page| page * PAGE_WORDS);
        let mut next = Vec::from_iter(sketch.spaces.iter().map(|space| first_word(&space.pages)));
        for &index in order {
            let object = &sketch.objects[index];
            self.object(index, object)?;
            let follows = |&space: &usize| {
                std::mem::replace(&mut next[space], object.addr + object.size()) == object.addr
            };
            match sketch.owner(object.page()).filter(follows) {
                Some(space) if self.names[space] == object.mode.name => {}
                Some(space) => write!(self.text, " in {}", self.names[space])?,
                None => write!(self.text, " at {:o}", object.addr)?,
            }
            self.text.push('\n');
        }
        Ok(())
    }

    fn mode(&mut self, mode: &Mode) -> fmt::Result {
        let kind = match mode.kind {
            Kind::Headed => "headed",
            Kind::Sequence => "sequence",
            _ => "struct",
        };
        write!(self.text, "mode {} {kind}", mode.name)?;
        for (name, field) in mode.fields {
            let of = match field {
                Field::Data => "INT",
                Field::Pointer => "PTR",
                Field::Pair => "DTPR",
                Field::Ref => "REF",
            };
            write!(self.text, " {name}:{of}")?;
        }
        writeln!(self.text)
    }

    fn space(&mut self, index: usize) -> fmt::Result {
        let (space, name) = (&self.sketch.spaces[index], &self.names[index]);
        write!(self.text, "space {name}")?;
        if let Some(mode) = space.mode.filter(|mode| mode.name != name) {
            write!(self.text, " of {}", mode.name)?;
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

    fn object(&mut self, index: usize, object: &Object) -> fmt::Result {
        self.target(Target::Whole(index as u32))?;
        write!(self.text, ": {}", object.mode.name)?;
        match object.mode.kind {
            Kind::Sequence | Kind::Code => write!(self.text, "[{}]", object.length)?,
            Kind::Atom => {
                let name = String::from_iter(('A'..='Z').cycle().take(object.length as usize));
                write!(self.text, " \"{name}\"")?;
            }
            Kind::Struct | Kind::Headed => {}
        }
        for alike in object.slots.chunk_by(Slot::eq) {
            let times = if alike.len() > 2 { 1 } else { alike.len() };
            for _ in 0..times {
                self.text.push(' ');
                self.value(&alike[0], object.mode.kind == Kind::Code)?;
            }
            if times < alike.len() {
                write!(self.text, "*{}", alike.len())?;
            }
        }
        Ok(())
    }

    fn value(&mut self, slot: &Slot, is_code: bool) -> fmt::Result {
        let (data, [right, left]) = (slot.data, slot.targets);
        match slot.field {
            Field::Data if data.bits() < 8 => return write!(self.text, "{}", data.bits()),
            Field::Data => return write!(self.text, "{:o},,{:o}", data.left(), data.right()),
            Field::Pointer if is_code || data.left() != 0 => {
                write!(self.text, "{:o},,", data.left())?;
            }
            Field::Pair => {
                self.target(left)?;
                self.text += ",,";
            }
            Field::Pointer | Field::Ref => {}
        }
        self.target(right)
    }

    fn target(&mut self, target: Target) -> fmt::Result {
        let (object, slot) = match target {
            Target::Outside(0) => return self.text.write_str("nil"),
            Target::Outside(addr) => return write!(self.text, "@{addr:o}"),
            Target::Whole(object) => (object as usize, None),
            Target::Part(object, slot) => (object as usize, Some(slot as usize)),
        };
        match self.ranks[object] {
            rank @ 0..26 => self.text.push(char::from(b'a' + rank as u8)),
            rank => write!(self.text, "o{rank}")?,
        }
        let Some(slot) = slot else { return Ok(()) };
        let mode = self.sketch.objects[object].mode;
        match (mode.kind, mode.fields) {
            (Kind::Atom, _) => self.text.write_str(".value"),
            (Kind::Struct | Kind::Headed, fields) => write!(self.text, ".{}", fields[slot].0),
            (_, [_]) => write!(self.text, "[{slot}]"),
            (_, fields) => {
                write!(self.text, "[{}].{}", slot / fields.len(), fields[slot % fields.len()].0)
            }
        }
    }
}
