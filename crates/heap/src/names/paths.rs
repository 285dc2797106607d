//! The way from an object to one of its words, such as `.corner[1].x`, in both directions.

use halfword_pdp10::Addr;

use crate::encoding::code_words;
use crate::modes::{Layout, Member};
use crate::{Mode, ModeId, Object, Shape};

const HEADER: &str = "header";
/// How many of a mode's fields a message lists.
const LISTED_FIELDS: usize = 8;

/// What a word of an object, or a root, is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Holds {
    /// `total words,,0`.
    Header,
    /// An INT, or other data.
    Integer,
    /// A REAL.
    Real,
    /// Five characters of a STRING, or of an atom's name.
    Text,
    /// An instruction that holds no pointer.
    Code,
    /// A pointer in the right half.
    Pointer,
    /// A pointer in each half.
    Pair,
    /// `mode,,address`, or zero.
    Ref,
}

/// One half of a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Half {
    /// Bits 0 to 17. A pair's CAR.
    Left,
    /// Bits 18 to 35. A pair's CDR.
    Right,
}

/// The words that a name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The first of them.
    pub addr: Addr,
    /// How many.
    pub words: u32,
    /// Set if the name ends in `.car` or `.cdr`.
    pub half: Option<Half>,
}

/// A field, or another part of an object that can be named as if it were one.
#[derive(Clone, Copy)]
struct Part<'n> {
    member: Member<&'n str>,
    /// A path need not name it: a sequence's elements, or an element's only field.
    is_implied: bool,
    /// What its data is, if its mode does not say.
    data: Option<Holds>,
}

/// The modes that paths lead through.
pub struct Paths<'a> {
    pub modes: &'a [Mode],
    pub layouts: &'a [Layout],
}

impl Paths<'_> {
    fn words_of(&self, mode: ModeId) -> u32 {
        self.layouts.get(mode.0).map_or(1, |layout| layout.words.max(1))
    }

    fn extent(&self, part: &Part) -> u32 {
        self.words_of(part.member.mode) * part.member.count.unwrap_or(1)
    }

    /// The fields of `mode`, which begin at `start`.
    fn fields_of(&self, mode: ModeId, start: u32) -> Vec<Part<'_>> {
        let members = self.layouts.get(mode.0).map_or(&[][..], |layout| &layout.members);
        let is_implied =
            members.len() == 1 && matches!(self.modes[mode.0].shape, Shape::Sequence(_));
        let data = (mode == ModeId::STRING).then_some(Holds::Text);
        let parts = members.iter().map(|&Member { ref name, mode, count, offset }| {
            let member = Member { name: name.as_str(), mode, count, offset: start + offset };
            Part { member, is_implied, data }
        });
        parts.collect()
    }

    /// The parts of a whole object.
    fn parts_of(&self, Object { mode, size, .. }: Object) -> Vec<Part<'_>> {
        let part = |name: &'static str, mode, count, offset, data| Part {
            member: Member { name, mode, count, offset },
            is_implied: name.is_empty(),
            data,
        };
        let row =
            |name, offset, count, data| part(name, ModeId::INT, Some(count), offset, Some(data));
        let header = part(HEADER, ModeId::INT, None, 0, Some(Holds::Header));
        // A field that is itself called `header` comes first, and so keeps its name.
        let (mut parts, more) = match self.modes[mode.0].shape {
            Shape::Struct(_) => return self.fields_of(mode, 0),
            Shape::Atom => (self.fields_of(mode, 0), row("name", 2, size - 2, Holds::Text)),
            Shape::HeadedStruct(_) => (self.fields_of(mode, 1), header),
            Shape::Sequence(_) => {
                let elements = (size - 1) / self.words_of(mode);
                (vec![part("", mode, Some(elements), 1, None)], header)
            }
            Shape::Code => {
                let code = code_words(size);
                let bits = row("bits", 1 + code, size - 1 - code, Holds::Integer);
                (vec![row("", 1, code, Holds::Code), bits], header)
            }
        };
        parts.push(more);
        parts
    }

    /// The path to the word at `offset`, or to the part of mode `wanted` that begins there, and
    /// what that word is if it is data.
    pub fn path_to(&self, object: Object, offset: u32, wanted: Option<ModeId>) -> (String, Holds) {
        let (mut path, mut mode, mut data) = (String::new(), object.mode, None);
        let mut parts = self.parts_of(object);
        let holds_word = |part: &&Part| offset.wrapping_sub(part.member.offset) < self.extent(part);
        while let Some(&part) = parts.iter().find(holds_word) {
            let Member { name, count, offset: mut start, .. } = part.member;
            let mut namesakes = parts.iter().filter(|it| it.member.name.eq_ignore_ascii_case(name));
            if namesakes.nth(1).is_some() && part.data == Some(Holds::Header) {
                path.push_str("+0");
            } else if !part.is_implied {
                path.push_str(&format!(".{name}"));
            }
            (mode, data) = (part.member.mode, part.data.or(data));
            if count.is_some() {
                let index = (offset - start) / self.words_of(mode);
                path.push_str(&format!("[{index}]"));
                start += index * self.words_of(mode);
            }
            if start == offset && wanted == Some(mode) {
                break;
            }
            parts = self.fields_of(mode, start);
        }
        if path.is_empty() && object.size > 1 {
            path = format!("+{offset:o}");
        }
        (path, data.unwrap_or(if mode == ModeId::REAL { Holds::Real } else { Holds::Integer }))
    }

    /// Follows the path that begins at byte `done` of `name`.
    pub fn follow(&self, object: Object, name: &str, mut done: usize) -> Result<Place, String> {
        let mut here = Member { name: "", mode: object.mode, count: None, offset: 0 };
        let (mut parts, mut words, mut half) = (self.parts_of(object), object.size, None);
        while done < name.len() {
            let (so_far, rest) = name.split_at(done);
            let step = &rest[..rest[1..].find(['.', '[']).map_or(rest.len(), |end| end + 1)];
            let field = step.strip_prefix('.').filter(|field| !field.is_empty());
            let is = |name: &str| field.is_some_and(|field| field.eq_ignore_ascii_case(name));
            if let Some(count) = here.count.take() {
                here.offset += element(so_far, step, count)? * self.words_of(here.mode);
            } else if let Some(part) = parts.iter().find(|part| is(part.member.name)) {
                here = part.member;
            } else if let Some(part) = parts.iter().find(|part| part.is_implied) {
                here = part.member;
                parts = self.fields_of(here.mode, here.offset);
                continue;
            } else if here.mode == ModeId::DTPR && half.is_none() && (is("car") || is("cdr")) {
                half = Some(if is("car") { Half::Left } else { Half::Right });
            } else {
                let is_pair = here.mode == ModeId::DTPR && half.is_none();
                return Err(no_such_part(so_far, field, &parts, is_pair));
            }
            parts = self.fields_of(here.mode, here.offset);
            words = self.words_of(here.mode) * here.count.unwrap_or(1);
            done += step.len();
        }
        Ok(Place { addr: object.addr + here.offset, words, half })
    }
}

/// The index in `step`, which should choose one of the `count` elements of `row`.
fn element(row: &str, step: &str, count: u32) -> Result<u32, String> {
    let digits = step.strip_prefix('[').and_then(|step| step.strip_suffix(']'));
    let index = digits.and_then(|digits| digits.parse().ok()).filter(|&index| index < count);
    index.ok_or_else(|| match count {
        0 => format!("`{row}` has no elements"),
        _ => {
            format!("`{row}` has no `{step}`; its elements are [0] to [{}], in decimal", count - 1)
        }
    })
}

fn no_such_part(whole: &str, field: Option<&str>, parts: &[Part], is_pair: bool) -> String {
    let mut names: Vec<&str> = parts.iter().map(|part| part.member.name).collect();
    if is_pair {
        names.extend(["car", "cdr"]);
    }
    let lacks = field.map_or("elements".to_owned(), |field| format!("field `{field}`"));
    let listed = names[..names.len().min(LISTED_FIELDS)].join(", ");
    match names.len() {
        0 => format!("`{whole}` has no {lacks}; it has no parts at all"),
        1..=LISTED_FIELDS => format!("`{whole}` has no {lacks}; it has {listed}"),
        _ => format!("`{whole}` has no {lacks}; it has {listed} and more"),
    }
}
