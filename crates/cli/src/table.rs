//! Tables and figures for reports.

use std::fmt::Write;

use anstream::adapter::strip_str;

use crate::output::STRONG;

/// Rows of cells under a heading. A cell may hold styles.
pub struct Table {
    rows: Vec<Vec<String>>,
    flush_left: Vec<bool>,
}

impl Table {
    /// A heading that begins with `<` has its column set flush left; others are flush right.
    pub fn new(headings: &[&str]) -> Table {
        let styled =
            |heading: &&str| format!("{STRONG}{}{STRONG:#}", heading.trim_start_matches('<'));
        Table {
            rows: vec![headings.iter().map(styled).collect()],
            flush_left: headings.iter().map(|heading| heading.starts_with('<')).collect(),
        }
    }

    /// Adds a row. It may be shorter than the heading.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let shown = |cell: &String| strip_str(cell).map(|part| part.chars().count()).sum::<usize>();
        let widest =
            |column: usize| self.rows.iter().filter_map(|row| row.get(column)).map(shown).max();
        let widths: Vec<usize> = (0..self.flush_left.len()).filter_map(widest).collect();
        for row in &self.rows {
            let mut line = String::new();
            for ((cell, width), &flush_left) in row.iter().zip(&widths).zip(&self.flush_left) {
                let padding = " ".repeat(width - shown(cell));
                let (first, second) = if flush_left { (cell, &padding) } else { (&padding, cell) };
                write!(line, "{first}{second}  ")?;
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// A decimal count with commas, which also shows that it is not octal.
pub fn count(number: u64) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A count and its noun: `1 page`, `2 pages`.
pub fn counted(number: u64, noun: &str) -> String {
    format!("{} {noun}{}", count(number), if number == 1 { "" } else { "s" })
}

/// An estimated KA10 time, in milliseconds to one place.
pub fn milliseconds(nanoseconds: u64) -> String {
    let tenths = (nanoseconds + 50_000) / 100_000;
    format!("{}.{}", count(tenths / 10), tenths % 10)
}

/// A CSV cell that stays text. A spreadsheet takes some openings for a formula, even in quotes.
pub fn as_text(cell: &str) -> String {
    let is_formula =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}
