//! The statements that are read before the objects, wherever in the file they stand.

use super::statements::{self, Rest, Statements, counted};
use crate::draft::identifiers::check_name;
use crate::draft::mode_table::{ModeTable, check_field_name};
use crate::error::quoted;
use crate::limits::MAX_RESERVE;
use crate::modes::Layout;
use crate::text::problem::{At, Parsed, Problem, Problems};
use crate::text::spaces::{self, SpaceTable};
use crate::text::tokens::decimal;
use crate::{HeapError, ModeId, ModeKind};

pub const KEYWORDS: [&str; 3] = ["mode", "relpag", "space"];

/// Reads the statements that begin with [`KEYWORDS`]: the modes, and then the others.
pub fn read(text: &str) -> Result<(ModeTable, SpaceTable<'_>), Problems<'_>> {
    let declarations = Statements(text).beginning_with(&KEYWORDS);
    let (mut modes, mut mode_names, mut table) =
        (ModeTable::default(), Vec::new(), SpaceTable::new());
    let (mut problems, mut tokens) = (Problems::default(), Vec::new());
    for wants_modes in [true, false] {
        let stage = declarations.iter().filter(|(keyword, _)| (*keyword == "mode") == wants_modes);
        problems.try_each(stage.copied(), |(keyword, mut statement)| {
            statement.read(&mut tokens).unwrap_or(Ok(()))?;
            let mut rest = statements::rest(&tokens);
            match keyword {
                "mode" => mode(&mut modes, &mode_names, rest).map(|name| mode_names.push(name)),
                "space" => space(&mut table, &modes, rest),
                _ => {
                    table.set_relpag(rest.expect("a page")?)?;
                    rest.finish()
                }
            }
        });
        problems.stop_if_any()?;
    }
    Ok((modes, table))
}

fn find_mode<'a>(modes: &ModeTable, name: &'a str) -> Parsed<'a, ModeId> {
    modes.position(name).ok_or_else(|| Problem::unknown("mode", name, modes.names()))
}

/// Reads `mode NAME KIND FIELD:MODE...`, and gives the name. `earlier` are those of the others.
fn mode<'a>(
    modes: &mut ModeTable,
    earlier: &[&'a str],
    mut rest: Rest<'a, '_>,
) -> Parsed<'a, &'a str> {
    let namesake =
        |names: &[&'a str], name| names.iter().copied().find(|it| it.eq_ignore_ascii_case(name));
    let name = rest.expect("a name")?;
    modes.check_new_name(name).at(name).map_err(|it| it.earlier(namesake(earlier, name)))?;
    let kind = rest.expect("`struct`, `headed` or `sequence`")?;
    let kind = match kind.to_ascii_lowercase().as_str() {
        "struct" => ModeKind::Struct,
        "headed" => ModeKind::Headed,
        "sequence" => ModeKind::Sequence,
        _ => {
            return Err(Problem::unknown("kind", kind, ["struct", "headed", "sequence"])
                .help("a mode is a `struct`, a `headed` struct or a `sequence`"));
        }
    };
    let (mut layout, mut fields) = (Layout::default(), Vec::new());
    while let Some(token) = rest.next() {
        let field = token.strip_suffix(':').ok_or_else(|| {
            Problem::new(token, format!("expected a field, found {}", quoted(token)))
                .help("a field is a name and a mode, as in `key:INT`")
        })?;
        let of = rest.expect("a mode")?;
        check_field_name(&layout, field)
            .at(field)
            .map_err(|it| it.earlier(namesake(&fields, field)))?;
        let (mode_name, count) = counted(of, 1)?;
        let mode = find_mode(modes, mode_name).map_err(|unknown| {
            unknown.help("a field's mode is INT, REAL, PTR, DTPR, REF or a struct declared above")
        })?;
        modes.add_field(&mut layout, field, mode, count).map_err(|error| match error {
            HeapError::ModeCannotBeField(_) => Problem::of(mode_name, error),
            _ => Problem::of(field, error),
        })?;
        fields.push(field);
    }
    modes.add(name, kind, layout).at(name).map(|_| name)
}

/// Reads `space NAME of MODE PAGES reserve WORDS`, of which only the name is needed.
fn space<'a>(
    table: &mut SpaceTable<'a>,
    modes: &ModeTable,
    mut rest: Rest<'a, '_>,
) -> Parsed<'a, ()> {
    let name = rest.expect("a name")?;
    check_name(name, "a space's name").at(name)?;
    let space = table.declare(name)?;
    let (mut mode, mut mode_at) = (modes.position(name), None);
    while let Some(token) = rest.next() {
        if token.eq_ignore_ascii_case("of") && mode_at.is_none() {
            mode = Some(find_mode(modes, mode_at.insert(rest.expect("a mode")?))?);
        } else if token.eq_ignore_ascii_case("reserve") {
            let words = rest.expect("a number of words")?;
            table.spaces.list[space].reserve = decimal(words, "a reserve", 0..=MAX_RESERVE)?;
            break;
        } else {
            let (first, last) = token.split_once('-').unwrap_or((token, token));
            let (first, last) = (spaces::page(first)?, spaces::page(last)?);
            if first > last {
                return Err(Problem::new(token, "a range of pages goes from low to high"));
            }
            (first..=last).try_for_each(|page| table.claim(space, page, token))?;
        }
    }
    table.spaces.set_mode(space, mode).at(mode_at.unwrap_or(name))?;
    rest.finish()
}
