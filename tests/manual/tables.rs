//! The few tables that gather figures from many runs. Each names its function in a comment.

use std::array;

use anyhow::{Context, Result, bail, ensure};
use halfword::text::count;
use serde_json::Value;

use crate::folder_for;
use crate::shell::{Shell, output_of};

type Row = Vec<String>;

/// The table, with its figures as they are now. One that names no function may have no figures.
pub fn refill(table: &str, function: Option<&str>, shell: &mut Shell) -> Result<String> {
    let lines: Vec<&str> = table.split_inclusive('\n').collect();
    let (head, body) = lines.split_at(2);
    let mut rows: Vec<Row> = body.iter().map(|line| cells(line)).collect();
    match function {
        Some("scale") => scale(&mut rows, shell)?,
        Some("real-ecl") => real_ecl(&mut rows, shell)?,
        Some("real-heaps") => real_heaps(&mut rows)?,
        Some(other) => bail!("tests/manual/tables.rs has no table `{other}`"),
        None => {
            let figures = |row: &Row| row.iter().filter(|cell| is_figure(cell)).count();
            ensure!(
                rows.iter().all(|row| figures(row) < 2),
                "these figures are made by hand: see docs/contributing/manual.md"
            );
            return Ok(table.to_owned());
        }
    }
    let body = rows.iter().map(|row| format!("| {} |\n", row.join(" | ")));
    Ok(head.concat() + &body.collect::<String>())
}

fn cells(line: &str) -> Row {
    line.trim().trim_matches('|').split('|').map(|cell| cell.trim().to_owned()).collect()
}

/// Whether a cell is a number, perhaps in bold or with a unit.
fn is_figure(cell: &str) -> bool {
    let first = cell.split(' ').next().unwrap_or_default();
    first.trim_matches(['*', '%']).replace(',', "").parse::<f64>().is_ok()
}

fn figure(json: &str, key: &str) -> Result<u64> {
    serde_json::from_str::<Value>(json)?[key].as_u64().with_context(|| format!("no `{key}`"))
}

/// Instructions a page, for each profile at each size.
fn scale(rows: &mut [Row], shell: &mut Shell) -> Result<()> {
    for row in rows {
        let profile = row[0].replace('`', "");
        for (cell, pages) in row[1..].iter_mut().zip([44, 110, 220, 440]) {
            shell.run(
                &format!("halfword gen --profile {profile} --pages {pages} -o h.heap"),
                false,
            )?;
            let report = shell.run("halfword boot h.heap --json", false)?;
            *cell = count(figure(&report, "instructions")? / pages);
        }
    }
    Ok(())
}

/// The parts of a spliced compaction, as shares of the original. The last row is for all programs.
fn real_ecl(rows: &mut [Row], shell: &mut Shell) -> Result<()> {
    const COMMAND: &str = "halfword ecl harvard-ecl/extracted/ecl --zero-clock --splice --check";
    let (last, mut sums) = (rows.len() - 1, [0; 5]);
    for (index, row) in rows.iter_mut().enumerate() {
        let figures = if index == last {
            sums
        } else {
            let line = format!("{COMMAND} < examples/ecl/{}.ecl > /dev/null", row[0]);
            let report = shell.run(&line, false)?;
            ["ecl:", "original", "compactor", "adapter", "sweep"].map(|it| last_after(it, &report))
        };
        sums = array::from_fn(|column| sums[column] + figures[column]);
        let [compactions, original, compactor, adapter, sweep] = figures;
        let parts = [compactor, adapter, sweep, compactor + adapter + sweep];
        row.splice(1.., [count(compactions), count(original)]);
        row.extend(parts.map(|part| format!("{:.3}", part as f64 / original as f64)));
    }
    Ok(())
}

/// The number that follows the last `word` of a report.
fn last_after(word: &str, report: &str) -> u64 {
    let rest = report.rsplit_once(&format!("{word} ")).map(|(_, rest)| rest);
    let number = rest.and_then(|rest| rest.split([' ', ',', ';', '\n']).next()?.parse().ok());
    number.unwrap_or_else(|| panic!("no number follows `{word}` in\n{report}"))
}

/// Our compactor beside the original, whose figures never change. The last row has the sums.
fn real_heaps(rows: &mut [Row]) -> Result<()> {
    let folder = folder_for("shared").context("there is no ../shared")?.join("heaps");
    let (last, mut sums) = (rows.len() - 1, [0, 0]);
    for (index, row) in rows.iter_mut().enumerate() {
        let [instructions, moved] = if index == last {
            sums
        } else {
            let report = output_of(&folder, &format!("halfword boot {}.heap --json", row[0]))?;
            [figure(&report, "compactor_instructions")?, figure(&report, "blt_words")?]
        };
        sums = [sums[0] + instructions, sums[1] + moved];
        let original: f64 = row[1].replace(',', "").parse()?;
        row[2] = count(instructions);
        row[3] = format!("{:.2}", instructions as f64 / original);
        row[5] = count(moved);
    }
    Ok(())
}
