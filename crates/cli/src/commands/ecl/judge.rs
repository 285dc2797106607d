//! What `--check` and `--capture` do with each of the original's compactions.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use halfword::heap::Heap;
use halfword::host::Rom;
use halfword::lab::ecl::{Comparison, check};
use halfword::tops10::ecl::Compaction;

use crate::collectors;
use crate::destination::{Destination, Folder, Kind};
use crate::output::{self, BAD, GOOD, Outcome};

pub struct Judge {
    rom: Option<Rom>,
    captures: Option<Captures>,
    seen: usize,
    matched: usize,
    differed: usize,
}

impl Judge {
    /// It checks with `collector` and captures in `folder`, each if given.
    pub fn new(collector: Option<&str>, folder: Option<&Folder>) -> Result<Judge> {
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

        let Comparison { instructions, faults, .. } = check(compaction, rom);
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

/// A folder of `NNN.heap` and `NNN.after.heap`. Numbers go on from those already there.
struct Captures {
    folder: PathBuf,
    last_number: u64,
}

impl Captures {
    fn open(folder: &Folder) -> Result<Captures> {
        let folder = folder.open()?;
        let entries =
            folder.read_dir().with_context(|| format!("cannot capture in {}", folder.display()))?;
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
        for (path, heap) in [(&path, before), (&path.with_extension("after.heap"), after)] {
            Destination::check(path, Kind::MarkedHeap)?.write(heap.to_marked_text())?;
        }
        Ok(path)
    }
}
