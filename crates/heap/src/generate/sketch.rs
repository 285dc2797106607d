//! A heap in the making, and its text.

use std::fmt::{self, Display, Formatter};

use halfword_pdp10::{Addr, Word};

const VALUES_PER_LINE: usize = 8;

/// An object, as an index into [`Sketch::objects`].
pub type Id = u32;

/// The part of an object that a REF addresses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Whole,
    Field(&'static str),
    Element(u32),
}

#[derive(Clone, Copy)]
pub struct Target {
    pub object: Id,
    pub part: Part,
}

#[derive(Clone)]
pub enum Value {
    Integer(i32),
    Thousandths(i32),
    Octal(Word),
    Text(Box<str>),
    /// That many words of zero.
    Zeros(u32),
    /// A half-word pointer.
    Pointer(Option<Id>),
    Ref(Option<Target>),
    /// An instruction's left half, and the object that it addresses.
    Instruction(u32, Option<Id>),
    /// An instruction's left half, and the word of its own code that it addresses.
    Jump(u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fate {
    Live,
    Dead,
    /// Dead but for its [`Object::component`].
    Remnant,
}

pub struct Object {
    pub mode: &'static str,
    pub addr: Addr,
    pub size: u32,
    pub values: Vec<Value>,
    pub fate: Fate,
    /// Whether its space has its mode, so that a half-word pointer can address it.
    pub typed_by_space: bool,
    /// A part that a REF may address, if it has one.
    pub component: Option<Part>,
}

impl Object {
    /// A live object that is yet to be placed.
    pub fn new(mode: &'static str, size: u32, values: Vec<Value>) -> Object {
        let addr = Addr::new(0);
        Object { mode, addr, size, values, fate: Fate::Live, typed_by_space: true, component: None }
    }
}

#[derive(Default)]
pub struct Sketch {
    /// The `relpag`, `mode` and `space` lines.
    pub declarations: String,
    pub objects: Vec<Object>,
    pub roots: Vec<Target>,
}

impl Sketch {
    /// Declares a space. Its pages ascend.
    pub fn declare_space(&mut self, name: &str, pages: &[u32]) {
        self.declarations += &format!("space {name}");
        for run in pages.chunk_by(|page, next| page + 1 == *next) {
            self.declarations += &match run {
                [first, .., last] => format!(" {first:o}-{last:o}"),
                _ => format!(" {:o}", run[0]),
            };
        }
        self.declarations.push('\n');
    }

    /// An object's label is its mode's initial and its address.
    fn write_label(&self, f: &mut Formatter, object: Id) -> fmt::Result {
        let Object { mode, addr, .. } = &self.objects[object as usize];
        write!(f, "{}{addr:o}", char::from(mode.as_bytes()[0].to_ascii_lowercase()))
    }

    fn write_target(&self, f: &mut Formatter, target: Option<Target>) -> fmt::Result {
        let Some(Target { object, part }) = target else { return f.write_str("nil") };
        self.write_label(f, object)?;
        match part {
            Part::Whole => Ok(()),
            Part::Field(name) => write!(f, ".{name}"),
            Part::Element(index) => write!(f, "[{index}]"),
        }
    }

    fn write_value(&self, f: &mut Formatter, holder: Id, value: &Value) -> fmt::Result {
        match value {
            Value::Integer(number) => write!(f, "{number}"),
            Value::Thousandths(number) => write!(f, "{:.3}", f64::from(*number) / 1000.0),
            Value::Octal(word) => write!(f, "{:o},,{:o}", word.left(), word.right()),
            Value::Text(text) => write!(f, "\"{text}\""),
            Value::Zeros(count) => write!(f, "0*{count}"),
            Value::Pointer(_) | Value::Ref(_) => self.write_target(f, value.target(holder)),
            Value::Instruction(left, _) | Value::Jump(left, _) => {
                write!(f, "{left:o},,")?;
                self.write_target(f, value.target(holder))
            }
        }
    }

    /// For each object, whether anything names it.
    fn named(&self) -> Vec<bool> {
        let mut named = vec![false; self.objects.len()];
        let pointers = (0..).zip(&self.objects).flat_map(|(holder, object)| {
            object.values.iter().filter_map(move |value| value.target(holder))
        });
        for target in pointers.chain(self.roots.iter().copied()) {
            named[target.object as usize] = true;
        }
        named
    }
}

impl Value {
    fn target(&self, holder: Id) -> Option<Target> {
        match *self {
            Value::Pointer(object) | Value::Instruction(_, object) => object.map(Target::whole),
            Value::Ref(target) => target,
            Value::Jump(_, word) => Some(Target { object: holder, part: Part::Element(word) }),
            _ => None,
        }
    }
}

impl Target {
    pub fn whole(object: Id) -> Target {
        Target { object, part: Part::Whole }
    }
}

impl Display for Sketch {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.write_str(&self.declarations)?;
        for line in self.roots.chunks(VALUES_PER_LINE) {
            f.write_str("root")?;
            for &root in line {
                f.write_str(" ")?;
                self.write_target(f, Some(root))?;
            }
            f.write_str("\n")?;
        }
        let named = self.named();
        let mut counter = None;
        for (id, object) in (0..).zip(&self.objects) {
            if named[id as usize] {
                self.write_label(f, id)?;
                f.write_str(": ")?;
            }
            f.write_str(object.mode)?;
            for (index, value) in object.values.iter().enumerate() {
                let is_full = index > 0 && index % VALUES_PER_LINE == 0;
                f.write_str(if is_full { " \\\n    " } else { " " })?;
                self.write_value(f, id, value)?;
            }
            // The next page may be another space's, so the first object on each says where it is.
            if counter != Some(object.addr) || Addr::of_page(object.addr.page()) == object.addr {
                write!(f, " at {:o}", object.addr)?;
            }
            f.write_str("\n")?;
            counter = Some(object.addr + object.size);
        }
        Ok(())
    }
}
