//! Mode declarations, and the paths that name an object's components.

use super::statements::{self, KEYWORDS, MAX_WORDS, Rest, counted, is_one_of};
use crate::layout::{MAX_LAYOUT_WORDS, MAX_MODES};
use crate::names::{self, Layout};
use crate::text::error::{Parsed, Problem, quoted};
use crate::{Mode, ModeId, Run, Shape, Types};

const MAX_FIELDS: usize = 256;
const MAX_NESTING: u32 = 32;

type Member<'a> = names::Member<&'a str>;

/// What the text says of a mode beyond its [`Shape`].
#[derive(Default)]
struct Detail<'a> {
    declared_at: Option<&'a str>,
    members: Vec<Member<'a>>,
    /// The words of its members: of one element, for a sequence.
    words: u32,
    nesting: u32,
}

/// A component of an object.
#[derive(Clone, Copy)]
pub struct Part {
    /// Its first word, counted from the object's.
    pub offset: u32,
    pub mode: ModeId,
    /// Set for a row, of which no element has been chosen.
    pub count: Option<u32>,
}

pub struct ModeTable<'a> {
    pub modes: Vec<Mode>,
    details: Vec<Detail<'a>>,
    layout_words: usize,
}

impl<'a> ModeTable<'a> {
    pub fn new() -> ModeTable<'a> {
        let modes = Types::new(Vec::new()).modes;
        let one_word = |_| Detail { words: 1, ..Detail::default() };
        let mut details: Vec<Detail> = modes.iter().map(one_word).collect();
        let member = |name, mode, offset| Member { name, mode, count: None, offset };
        details[ModeId::ATOM.0].words = 2;
        details[ModeId::ATOM.0].members =
            vec![member("links", ModeId::DTPR, 0), member("value", ModeId::REF, 1)];
        details[ModeId::STRING.0].members = vec![member("text", ModeId::INT, 0)];
        let layout_words = modes.iter().map(|mode| layout_words(&mode.shape)).sum();
        ModeTable { modes, details, layout_words }
    }

    /// Reads `mode NAME KIND FIELD:MODE...`.
    pub fn declare(&mut self, mut rest: Rest<'a, '_>) -> Parsed<'a, ()> {
        let name = self.new_name(rest.expect("a name")?)?;
        let kind = rest.expect("`struct`, `headed` or `sequence`")?;
        let shape = match kind.to_ascii_lowercase().as_str() {
            "struct" => Shape::Struct,
            "headed" => Shape::HeadedStruct,
            "sequence" => Shape::Sequence,
            _ => {
                return Err(Problem::unknown("kind", kind, ["struct", "headed", "sequence"])
                    .help("a mode is a `struct`, a `headed` struct or a `sequence`"));
            }
        };
        let mut detail = Detail { declared_at: Some(name), ..Detail::default() };
        let mut runs = Vec::new();
        while let Some(token) = rest.next() {
            let Some(field) = token.strip_suffix(':') else {
                return Err(Problem::new(
                    token,
                    format!("expected a field, found {}", quoted(token)),
                )
                .help("a field is a name and a mode, as in `key:INT`"));
            };
            let member = self.member(&detail, field, rest.expect("a mode")?)?;
            let inner = &self.details[member.mode.0];
            let words = u64::from(inner.words) * u64::from(member.count.unwrap_or(1));
            detail.nesting = detail.nesting.max(inner.nesting + 1);
            check_limits(&detail, words, field)?;
            detail.words += words as u32;
            self.append_runs(&mut runs, &member);
            detail.members.push(member);
        }
        let shape = shape(runs);
        if detail.members.is_empty() && !matches!(shape, Shape::HeadedStruct(_)) {
            return Err(Problem::new(name, format!("mode {} has no fields", quoted(name))));
        }
        // The roots' mode comes last, and has a place kept for it.
        if self.modes.len() + 1 == MAX_MODES {
            let most = MAX_MODES - 1 - Types::new(Vec::new()).modes.len();
            return Err(Problem::new(name, format!("a heap declares at most {most} modes")));
        }
        self.add(Mode { name: name.to_ascii_uppercase(), shape }, name)?;
        self.details.push(detail);
        Ok(())
    }

    fn new_name(&self, name: &'a str) -> Parsed<'a, &'a str> {
        statements::name(name, "a mode's name")?;
        let clash = |how: &str| Problem::new(name, format!("{} {how}", quoted(name)));
        match self.position(name).map(|mode| self.details[mode.0].declared_at) {
            Some(Some(first)) => Err(clash("is declared twice").earlier(first)),
            Some(None) => Err(clash("is a built-in mode")),
            None if is_one_of(name, &KEYWORDS) => Err(clash("is a keyword, not a mode's name")),
            None => Ok(name),
        }
    }

    fn member(&self, owner: &Detail<'a>, name: &'a str, of: &'a str) -> Parsed<'a, Member<'a>> {
        statements::name(name, "a field's name")?;
        if let Some(first) = owner.members.iter().find(|m| m.name.eq_ignore_ascii_case(name)) {
            let message = format!("field {} is declared twice", quoted(name));
            return Err(Problem::new(name, message).earlier(first.name));
        }
        let (mode_name, count) = counted(of, 1)?;
        let mode = self.find(mode_name).map_err(|unknown| {
            unknown.help("a field's mode is INT, REAL, PTR, DTPR, REF or a struct declared above")
        })?;
        if !matches!(self.shape(mode), Shape::Struct(_)) {
            return Err(Problem::new(mode_name, format!("{} cannot be a field", self.name(mode)))
                .help(
                    "only a plain struct can lie inside another object; point to it with a REF",
                ));
        }
        Ok(Member { name, mode, count, offset: owner.words })
    }

    /// The member's size is within the limits, and so bounds this work.
    fn append_runs(&self, runs: &mut Vec<Run>, member: &Member) {
        let Shape::Struct(inner) = self.shape(member.mode) else { return };
        let times = member.count.unwrap_or(1);
        if let [run] = inner[..] {
            return push_run(runs, Run { count: run.count * times, field: run.field });
        }
        for _ in 0..times {
            if runs.len() <= MAX_LAYOUT_WORDS {
                inner.iter().for_each(|&run| push_run(runs, run));
            }
        }
    }

    /// Adds `mode` if the machine has room for its layout.
    pub fn add(&mut self, mode: Mode, at: &'a str) -> Parsed<'a, ModeId> {
        let total = self.layout_words + layout_words(&mode.shape);
        if total > MAX_LAYOUT_WORDS {
            let message = format!("the modes' layouts need over {MAX_LAYOUT_WORDS} words");
            return Err(Problem::new(at, message).help(
                "each run of like words takes one; a `sequence` lays its element out only once",
            ));
        }
        self.layout_words = total;
        self.modes.push(mode);
        Ok(ModeId(self.modes.len() - 1))
    }

    /// Each mode's fields, to be kept with the heap.
    pub fn layouts(&self) -> Vec<Layout> {
        let owned = |&Member { name, mode, count, offset }: &Member| names::Member {
            name: name.to_owned(),
            mode,
            count,
            offset,
        };
        let layout = |detail: &Detail| Layout {
            members: detail.members.iter().map(owned).collect(),
            words: detail.words,
        };
        self.details.iter().map(layout).collect()
    }

    pub fn position(&self, name: &str) -> Option<ModeId> {
        self.modes.iter().position(|mode| mode.name.eq_ignore_ascii_case(name)).map(ModeId)
    }

    pub fn find(&self, name: &'a str) -> Parsed<'a, ModeId> {
        self.position(name).ok_or_else(|| Problem::unknown("mode", name, self.names()))
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.modes.iter().map(|mode| mode.name.as_str())
    }

    pub fn name(&self, mode: ModeId) -> &str {
        &self.modes[mode.0].name
    }

    pub fn shape(&self, mode: ModeId) -> &Shape {
        &self.modes[mode.0].shape
    }

    /// The words of a mode's fields: of one element, for a sequence.
    pub fn field_words(&self, mode: ModeId) -> u32 {
        self.details[mode.0].words
    }

    pub fn header_words(&self, mode: ModeId) -> u32 {
        u32::from(!matches!(self.shape(mode), Shape::Struct(_) | Shape::Atom))
    }

    /// The one-word mode of the field at `offset` in an object of `mode`.
    pub fn mode_of_word(&self, mut mode: ModeId, offset: u32) -> ModeId {
        let mut offset = offset - self.header_words(mode);
        loop {
            let Detail { members, words, .. } = &self.details[mode.0];
            if members.is_empty() {
                return mode;
            }
            offset %= words;
            let following = members.partition_point(|member| member.offset <= offset);
            let Some(member) = members[..following].last() else { return mode };
            (mode, offset) = (member.mode, offset - member.offset);
        }
    }

    /// Follows a path such as `[2].corner[0].x` into an object of `mode` and `size`.
    pub fn select(&self, mode: ModeId, size: u32, mut path: &'a str) -> Parsed<'a, Part> {
        let mut part = Part { offset: self.header_words(mode), mode, count: None };
        if let Shape::Sequence(_) = self.shape(mode) {
            part.count = Some((size - 1) / self.field_words(mode));
        }
        while !path.is_empty() {
            let end = path.char_indices().skip(1).find(|(_, next)| ".[".contains(*next));
            let step;
            (step, path) = path.split_at(end.map_or(path.len(), |(at, _)| at));
            part = match counted(step, 0)? {
                ("", Some(index)) => self.element(part, index, step)?,
                _ => self.field(part, step.strip_prefix('.').unwrap_or(step))?,
            };
            // An element with a single field is that field, unless the path goes on to name it.
            if let (Shape::Sequence(_), None, [only]) =
                (self.shape(part.mode), part.count, &self.details[part.mode.0].members[..])
                && !path.split('[').next().is_some_and(|next| names_field(next, only.name))
            {
                part = Part { mode: only.mode, count: only.count, ..part };
            }
        }
        Ok(part)
    }

    fn element(&self, row: Part, index: u32, at: &'a str) -> Parsed<'a, Part> {
        match row.count {
            Some(count) if index < count => {
                let offset = row.offset + index * self.field_words(row.mode);
                Ok(Part { offset, mode: row.mode, count: None })
            }
            Some(count) => {
                let message = format!("there is no element {index} among {count}");
                Err(Problem::new(at, message).help("elements are counted from 0, in decimal"))
            }
            None => Err(Problem::new(at, format!("{} has no elements", self.name(row.mode)))),
        }
    }

    fn field(&self, whole: Part, name: &'a str) -> Parsed<'a, Part> {
        if whole.count.is_some() {
            let message = format!("expected an element such as `[0]` before {}", quoted(name));
            return Err(Problem::new(name, message));
        }
        let members = &self.details[whole.mode.0].members;
        let member = members.iter().find(|member| member.name.eq_ignore_ascii_case(name));
        let member = member.ok_or_else(|| {
            let (mode, names) = (self.name(whole.mode), members.iter().map(|member| member.name));
            let listed = names.clone().take(8).collect::<Vec<_>>().join(", ");
            Problem::unknown("field", name, names).help(match members.len() {
                0 => format!("{mode} has no fields"),
                1..=8 => format!("{mode} has {listed}"),
                _ => format!("{mode} has {listed} and more"),
            })
        })?;
        Ok(Part { offset: whole.offset + member.offset, mode: member.mode, count: member.count })
    }
}

/// Whether `path` begins with `.name`.
fn names_field(path: &str, name: &str) -> bool {
    path.split('.').nth(1).is_some_and(|first| first.eq_ignore_ascii_case(name))
}

fn check_limits<'a>(detail: &Detail, more_words: u64, at: &'a str) -> Parsed<'a, ()> {
    let limit = if detail.members.len() == MAX_FIELDS {
        format!("a mode has at most {MAX_FIELDS} fields")
    } else if detail.nesting > MAX_NESTING {
        format!("modes nest at most {MAX_NESTING} deep")
    } else if u64::from(detail.words) + more_words > MAX_WORDS.into() {
        format!("a mode has at most {MAX_WORDS} words, which is all that a heap can hold")
    } else {
        return Ok(());
    };
    Err(Problem::new(at, limit))
}

/// Appends `run`, joining it to the last if they are of one kind.
pub fn push_run(runs: &mut Vec<Run>, run: Run) {
    match runs.last_mut() {
        Some(last) if last.field == run.field => last.count += run.count,
        _ => runs.push(run),
    }
}

fn layout_words(shape: &Shape) -> usize {
    match shape {
        Shape::Struct(runs) if matches!(runs[..], [Run { count: 1, .. }]) => 0,
        Shape::Struct(runs) | Shape::HeadedStruct(runs) | Shape::Sequence(runs) => runs.len() + 1,
        Shape::Atom | Shape::Code => 0,
    }
}
