//! What `--check` and `--capture` do with each of the original's compactions.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use halfword_heap::Heap;
use halfword_host::{Options, Report, Rom, Verdict};
use halfword_tops10::ecl::Compaction;

use crate::commands::boot;
use crate::output::{self, BAD, GOOD};
use crate::{Outcome, collectors};

/// Differences listed for one collector in one compaction.
const DIFFERENCES_SHOWN: usize = 5;

pub struct Judge {
    rom: Option<Rom>,
    captures: Option<Captures>,
    seen: usize,
    matched: usize,
    differed: usize,
}

impl Judge {
    /// It checks with `collector` and captures in `folder`, each if given.
    pub fn new(collector: Option<&str>, folder: Option<&Path>) -> Result<Judge> {
        let rom = collector.map(collectors::rom).transpose()?;
        let captures = folder.map(Captures::open).transpose()?;
        Ok(Judge { rom, captures, seen: 0, matched: 0, differed: 0 })
    }

    pub fn take(&mut self, compaction: &Compaction) -> Result<()> {
        self.seen += 1;
        let heading = format!("compaction {}", self.seen);
        if compaction.was_aborted() {
            output::note(format_args!(
                "{heading}: the original gave up for lack of core, and moved nothing"
            ));
            return Ok(());
        }
        let before = compaction.before();
        if let Some(captures) = &mut self.captures {
            let path = captures.save(&before, &compaction.after())?;
            output::note(format_args!("{heading}: saved {} and its .after.heap", path.display()));
        }
        let Some(rom) = &self.rom else { return Ok(()) };

        let (instructions, faults) = check(compaction, &before, rom);
        let ours = instructions.map_or("did not run".to_owned(), |count| count.to_string());
        let (style, verdict) = if faults.is_empty() { (GOOD, "match") } else { (BAD, "DIFFERENT") };
        output::note(format_args!(
            "{heading}: {style}{verdict}{style:#}; {} pages; instructions: original {}, ours {ours}",
            before.page_count(),
            compaction.cost().instructions,
        ));
        faults.iter().for_each(|fault| output::note(format_args!("  {fault}")));
        *(if faults.is_empty() { &mut self.matched } else { &mut self.differed }) += 1;
        Ok(())
    }

    pub fn conclude(self) -> Outcome {
        if self.seen == 0 {
            output::note("ECL never compacted; RECLAIM(0, NIL, FALSE, 1); makes it");
        } else if self.rom.is_some() {
            let compared = self.matched + self.differed;
            output::note(format_args!(
                "{} of {compared} compactions match the original",
                self.matched
            ));
        }
        if self.differed == 0 { Outcome::Right } else { Outcome::Wrong }
    }
}

/// The ROM's instructions if it ran, and a line for all that departs from the original.
fn check(compaction: &Compaction, before: &Heap, rom: &Rom) -> (Option<u64>, Vec<String>) {
    // The collectors may assume what the reader of heap files enforces.
    if let Err(error) = halfword_heap::parse("heap", &before.to_marked_text()) {
        let causes = error.messages().take(DIFFERENCES_SHOWN);
        return (
            None,
            causes.map(|(_, cause)| format!("ECL's mark phase left a bad heap: {cause}")).collect(),
        );
    }
    let mut faults = Vec::new();
    let mut compare = |who: &str, result: Result<Heap, String>| match result {
        Ok(heap) => {
            let differences = compaction.differences(&heap);
            let shown = differences.iter().take(DIFFERENCES_SHOWN);
            faults.extend(shown.map(|difference| format!("{who}: {difference}")));
            if differences.len() > DIFFERENCES_SHOWN {
                faults.push(format!("{who}: {} words differ in all", differences.len()));
            }
        }
        Err(cause) => faults.push(format!("{who}: {cause}")),
    };
    compare(
        "reference",
        halfword_reference::ECL.collect(before).map_err(|error| error.to_string()),
    );
    let report = halfword_host::boot(before, rom, &Options::default());
    let instructions = report.as_ref().ok().map(|report| report.compactor_instructions());
    compare(
        "ROM",
        report
            .map_err(|refusal| refusal.to_string())
            .and_then(|report| heap_of(report, before, rom)),
    );
    if !faults.is_empty() {
        let dangling = compaction.dangling_pointers().into_iter().take(DIFFERENCES_SHOWN);
        faults.extend(dangling.map(|(slot, target)| {
            format!("ECL's heap was bad already: word {slot} points to {target}, which is free")
        }));
    }
    (instructions, faults)
}

fn heap_of(report: Report, before: &Heap, rom: &Rom) -> Result<Heap, String> {
    match report.verdict {
        Verdict::Match(checked) => Ok(checked.heap),
        _ => Err(boot::explain(&report, before, rom).unwrap_or_default().replace('\n', "\n  ")),
    }
}

/// A folder of `NNN.heap` and `NNN.after.heap`. Numbers go on from those already there.
struct Captures {
    folder: PathBuf,
    last_number: u64,
}

impl Captures {
    fn open(folder: &Path) -> Result<Captures> {
        let entries = fs::create_dir_all(folder).and_then(|()| folder.read_dir());
        let entries = entries.with_context(|| format!("cannot capture in {}", folder.display()))?;
        let number = |entry: fs::DirEntry| -> Option<u32> {
            entry.file_name().to_str()?.strip_suffix(".heap")?.split('.').next()?.parse().ok()
        };
        let last_number = entries.flatten().filter_map(number).max().unwrap_or(0).into();
        Ok(Captures { folder: folder.to_owned(), last_number })
    }

    /// Gives the path of the first file.
    fn save(&mut self, before: &Heap, after: &Heap) -> Result<PathBuf> {
        self.last_number += 1;
        let path = self.folder.join(format!("{:03}.heap", self.last_number));
        output::write_file(&path, before.to_marked_text().as_bytes())?;
        output::write_file(&path.with_extension("after.heap"), after.to_marked_text().as_bytes())?;
        Ok(path)
    }
}
