//! CSV that a spreadsheet can safely open.

use csv::Writer;

/// The text that `fill` writes.
pub fn csv_text(fill: impl FnOnce(&mut Writer<&mut Vec<u8>>) -> csv::Result<()>) -> String {
    let mut bytes = Vec::new();
    fill(&mut Writer::from_writer(&mut bytes)).expect("the rows are flat, and go to memory");
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A CSV cell that stays text. A spreadsheet takes some openings for a formula, even in quotes.
pub fn as_text(cell: &str) -> String {
    let is_formula =
        cell.starts_with(['\t', '\r', '\n']) || cell.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{cell}") } else { cell.to_owned() }
}
