//! The paths in a heap's text that name an object's components.

use super::statements::counted;
use crate::draft::mode_table::ModeTable;
use crate::error::quoted;
use crate::text::problem::{Parsed, Problem};
use crate::{ModeId, Shape};

/// A component of an object.
#[derive(Clone, Copy)]
pub struct Part {
    /// Its first word, counted from the object's.
    pub offset: u32,
    pub mode: ModeId,
    /// Set for a row, of which no element has been chosen.
    pub count: Option<u32>,
}

/// Follows a path such as `[2].corner[0].x` into an object of `mode` and `size`.
pub fn select<'a>(
    modes: &ModeTable,
    mode: ModeId,
    size: u32,
    mut path: &'a str,
) -> Parsed<'a, Part> {
    let mut part = Part { offset: modes.header_words(mode), mode, count: None };
    if let Shape::Sequence(_) = modes.shape(mode) {
        part.count = Some((size - 1) / modes.field_words(mode));
    }
    while !path.is_empty() {
        let end = path.char_indices().skip(1).find(|(_, next)| ".[".contains(*next));
        let step;
        (step, path) = path.split_at(end.map_or(path.len(), |(at, _)| at));
        part = match counted(step, 0)? {
            ("", Some(index)) => element(modes, part, index, step)?,
            _ => field(modes, part, step.strip_prefix('.').unwrap_or(step))?,
        };
        // An element with a single field is that field, unless the path goes on to name it.
        if let (Shape::Sequence(_), None, [only]) =
            (modes.shape(part.mode), part.count, modes.members(part.mode))
            && !path.split('[').next().is_some_and(|next| names_field(next, &only.name))
        {
            part = Part { mode: only.mode, count: only.count, ..part };
        }
    }
    Ok(part)
}

fn element<'a>(modes: &ModeTable, row: Part, index: u32, at: &'a str) -> Parsed<'a, Part> {
    match row.count {
        Some(count) if index < count => {
            let offset = row.offset + index * modes.field_words(row.mode);
            Ok(Part { offset, mode: row.mode, count: None })
        }
        Some(count) => {
            let message = format!("there is no element {index} among {count}");
            Err(Problem::new(at, message).help("elements are counted from 0, in decimal"))
        }
        None => Err(Problem::new(at, format!("{} has no elements", modes.name(row.mode)))),
    }
}

fn field<'a>(modes: &ModeTable, whole: Part, name: &'a str) -> Parsed<'a, Part> {
    if whole.count.is_some() {
        let message = format!("expected an element such as `[0]` before {}", quoted(name));
        return Err(Problem::new(name, message));
    }
    let members = modes.members(whole.mode);
    let member = members.iter().find(|member| member.name.eq_ignore_ascii_case(name));
    let member = member.ok_or_else(|| {
        let (mode, names) =
            (modes.name(whole.mode), members.iter().map(|member| member.name.as_str()));
        let listed = names.clone().take(8).collect::<Vec<_>>().join(", ");
        Problem::unknown("field", name, names).help(match members.len() {
            0 => format!("{mode} has no fields"),
            1..=8 => format!("{mode} has {listed}"),
            _ => format!("{mode} has {listed} and more"),
        })
    })?;
    Ok(Part { offset: whole.offset + member.offset, mode: member.mode, count: member.count })
}

/// Whether `path` begins with `.name`.
fn names_field(path: &str, name: &str) -> bool {
    path.split('.').nth(1).is_some_and(|first| first.eq_ignore_ascii_case(name))
}
