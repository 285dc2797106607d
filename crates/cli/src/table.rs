//! Tables for reports.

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
