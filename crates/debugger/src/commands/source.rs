//! `list`.

use halfword_pdp10::{Addr, SourceLine};
use halfword_text::printable;

use crate::Debugger;
use crate::error::{Result, fail};
use crate::expression::find_file;
use crate::points::Trigger;
use crate::text::{FAINT, PLACE, STRONG, say, styled};

const LINES: usize = 16;
const LINES_BEFORE: usize = 5;

/// Where a plain `list` goes on.
#[derive(Clone, Copy)]
pub enum Cursor {
    Source(SourceLine),
    Memory(Addr),
}

pub fn list(debugger: &mut Debugger, text: &str, out: &mut String) -> Result<()> {
    let cursor = match debugger.listed {
        Some(cursor) if text.is_empty() => cursor,
        _ if text.is_empty() => debugger.cursor_around(debugger.pc()),
        _ => debugger.cursor_named(text)?,
    };
    debugger.listed = Some(match cursor {
        Cursor::Source(from) => debugger.list_source(from, out)?,
        Cursor::Memory(from) => debugger.list_memory(from, out),
    });
    Ok(())
}

fn around(at: SourceLine) -> Cursor {
    Cursor::Source(SourceLine { line: at.line.saturating_sub(LINES_BEFORE).max(1), ..at })
}

impl Debugger {
    fn cursor_around(&self, addr: Addr) -> Cursor {
        let first = Addr::new(addr.get().saturating_sub(LINES_BEFORE as u32));
        self.names.source_line(addr).map_or(Cursor::Memory(first), around)
    }

    fn cursor_named(&mut self, text: &str) -> Result<Cursor> {
        if let Some((file, line)) = self.scope("")?.file_and_line(text)? {
            return Ok(around(SourceLine { file, line }));
        }
        match (self.location(text), find_file(&self.names, text)) {
            (Ok(addr), _) => Ok(self.cursor_around(addr)),
            (Err(_), Ok(file)) => Ok(Cursor::Source(SourceLine { file, line: 1 })),
            (Err(_), Err(no_file)) if text.to_lowercase().ends_with(".mac") => Err(no_file),
            (Err(error), Err(_)) => Err(error),
        }
    }

    pub(crate) fn breakpoints(&self) -> impl Iterator<Item = Addr> {
        self.points.iter().filter_map(|point| match point.trigger {
            Trigger::Arrival(addr) => Some(addr),
            Trigger::Access { .. } => None,
        })
    }

    fn list_source(&self, from: SourceLine, out: &mut String) -> Result<Cursor> {
        let (name, lines) =
            (self.names.file_name(from.file), &self.names.program.sources[from.file].lines);
        if from.line > lines.len() {
            fail!("{name} ends at line {}", lines.len());
        }
        say!(out, "{}", styled(PLACE, name));
        for (line, text) in (from.line..).zip(&lines[from.line - 1..]).take(LINES) {
            let is_here =
                |addr: Addr| self.names.source_line(addr) == Some(SourceLine { line, ..from });
            let margin = margin(is_here(self.pc()), self.breakpoints().any(is_here));
            let number = styled(FAINT, format_args!("{line:>3}"));
            say!(out, "{margin}{number} {}", printable(text));
        }
        Ok(Cursor::Source(SourceLine { line: from.line + LINES, ..from }))
    }

    fn list_memory(&self, from: Addr, out: &mut String) -> Cursor {
        for addr in from.span(LINES as u32) {
            let margin = margin(addr == self.pc(), self.breakpoints().any(|at| at == addr));
            say!(out, "{margin} {}", self.disassembled(addr));
        }
        Cursor::Memory(from + LINES as u32)
    }

    /// The address, its label if it has one, and the instruction there.
    pub(crate) fn disassembled(&self, addr: Addr) -> String {
        let label = self.names.near(addr).filter(|_| self.names.label_before(addr) == Some(addr));
        let label = label.map(|label| label + ":").unwrap_or_default();
        format!("{addr}  {label:<8}{}", self.names.instruction(self.machine().read(addr), addr))
    }
}

fn margin(has_pc: bool, has_breakpoint: bool) -> String {
    match (has_pc, has_breakpoint) {
        (true, _) => styled(STRONG, '>'),
        (false, true) => styled(STRONG, '*'),
        (false, false) => " ".to_owned(),
    }
}
