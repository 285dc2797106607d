//! The statements that are read before the objects, wherever in the file they stand.

use super::modes::ModeTable;
use super::statements::{self, Rest, Statements};
use crate::ModeId;
use crate::text::error::{Parsed, Problem, Problems};
use crate::text::spaces::{self, MAX_RESERVE, SpaceTable};
use crate::text::tokens::decimal;

pub const KEYWORDS: [&str; 3] = ["mode", "relpag", "space"];

/// An object heap's spaces, each of which may have a mode.
#[derive(Clone)]
pub struct Spaces<'a> {
    pub table: SpaceTable<'a>,
    pub modes: Vec<Option<ModeId>>,
    /// If not, each mode that is used gets a space.
    pub are_declared: bool,
}

/// Reads the statements that begin with [`KEYWORDS`]: the modes, and then the others.
pub fn read<'a>(
    declarations: &[(&str, Statements<'a>)],
) -> Result<(ModeTable<'a>, Spaces<'a>), Problems<'a>> {
    let mut modes = ModeTable::new();
    let mut spaces = Spaces { table: SpaceTable::new(), modes: Vec::new(), are_declared: false };
    let (mut problems, mut tokens) = (Problems::default(), Vec::new());
    for wants_modes in [true, false] {
        let stage = declarations.iter().filter(|(keyword, _)| (*keyword == "mode") == wants_modes);
        problems.try_each(stage.copied(), |(keyword, mut statement)| {
            statement.read(&mut tokens).unwrap_or(Ok(()))?;
            let mut rest = statements::rest(&tokens);
            match keyword {
                "mode" => modes.declare(rest),
                "space" => spaces.declare(&modes, rest),
                _ => {
                    spaces.table.set_relpag(rest.expect("a page")?)?;
                    rest.finish()
                }
            }
        });
        problems.stop_if_any()?;
    }
    Ok((modes, spaces))
}

impl<'a> Spaces<'a> {
    pub fn relpag(&self) -> u32 {
        self.table.relpag().unwrap_or(1)
    }

    /// Reads `space NAME of MODE PAGES reserve WORDS`, of which only the name is needed.
    fn declare(&mut self, modes: &ModeTable<'a>, mut rest: Rest<'a, '_>) -> Parsed<'a, ()> {
        let name = statements::name(rest.expect("a name")?, "a space's name")?;
        let space = self.table.declare(name, name)?;
        self.modes.push(modes.position(name));
        self.are_declared = true;
        let mut mode_at = name;
        while let Some(token) = rest.next() {
            if token.eq_ignore_ascii_case("of") && mode_at.as_ptr() == name.as_ptr() {
                mode_at = rest.expect("a mode")?;
                self.modes[space] = Some(modes.find(mode_at)?);
            } else if token.eq_ignore_ascii_case("reserve") {
                let words = rest.expect("a number of words")?;
                self.table.spaces[space].reserve = decimal(words, "a reserve", 0..=MAX_RESERVE)?;
                break;
            } else {
                self.claim_pages(space, token)?;
            }
        }
        if self.modes[space] == Some(ModeId::CEXPR) {
            return Err(Problem::new(mode_at, "code cannot be in a space with a mode").help(
                "its addresses of its own words would be traced as objects; use `space UHEAP`",
            ));
        }
        rest.finish()
    }

    /// Reads `PAGE` or `FIRST-LAST`.
    fn claim_pages(&mut self, space: usize, token: &'a str) -> Parsed<'a, ()> {
        let (first, last) = token.split_once('-').unwrap_or((token, token));
        let (first, last) = (spaces::page(first)?, spaces::page(last)?);
        if first > last {
            return Err(Problem::new(token, "a range of pages goes from low to high"));
        }
        (first..=last).try_for_each(|page| self.table.claim(space, page, token))
    }
}
