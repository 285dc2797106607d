//! What `--check`, `--splice` and `--capture` say of each compaction, and at the end.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use halfword::heap::Heap;
use halfword::lab::ecl::{Account, Finding, Tally};
use halfword::text::plural;

use super::Args;
use crate::console::Console;
use crate::destination::{Destination, Folder};
use crate::output::{self, BAD, GOOD, Outcome};

pub struct Judge<'a> {
    args: &'a Args,
    captures: Option<Captures>,
}

impl<'a> Judge<'a> {
    pub fn new(args: &'a Args) -> Result<Judge<'a>> {
        Ok(Judge { args, captures: args.capture.as_ref().map(Captures::open).transpose()? })
    }

    /// A compaction after which ECL goes on. A plain splice says nothing of it.
    pub fn take(&mut self, account: &Account, console: &mut Console) -> Result<()> {
        if !self.args.check && self.captures.is_none() {
            return Ok(());
        }
        console.end_line();
        let heading = format!("compaction {}", account.number);
        if account.finding == Finding::Aborted {
            output::note(format_args!("{heading}: aborted for lack of core, so nothing moved"));
            return Ok(());
        }
        self.capture(account)?;
        if self.args.check {
            let (style, verdict) = match account.finding {
                Finding::Right => (GOOD, "match"),
                Finding::Refused => (BAD, "refused"),
                Finding::BadHeap => (BAD, "BAD HEAP"),
                _ => (BAD, "DIFFERENT"),
            };
            let [original, ours] = [account.original, account.ours]
                .map(|count| count.map_or("did not run".to_owned(), |count| count.to_string()));
            output::note(format_args!(
                "{heading}: {style}{verdict}{style:#}; {} pages; instructions: original {original}, \
                 ours {ours}",
                account.before.page_count(),
            ));
            show_faults(account);
        }
        Ok(())
    }

    /// The spliced compaction that has stopped the run.
    pub fn fail(&mut self, account: &Account) -> Result<()> {
        let (number, name) = (account.number, self.args.collector());
        let cause = match account.finding {
            Finding::Refused => format!("{name} does not suit the heap of compaction {number}"),
            Finding::BadHeap => format!("compaction {number} cannot begin"),
            _ => format!("{name} is wrong in compaction {number}"),
        };
        output::error(format_args!("{cause}, so ECL is stopped"));
        show_faults(account);
        match self.capture(account)? {
            _ if account.is_wrong_only_in_ecl => output::note(format_args!(
                "This shows only inside ECL. With what was typed in FILE, type `diverge` in\n  \
                 halfword debug {} --splice --collector {name} --input FILE",
                self.args.folder.display()
            )),
            None => output::note("Run it again with --capture FOLDER to save this heap."),
            Some(path) if account.finding == Finding::Wrong => output::note(format_args!(
                "Step through it with `halfword debug {} --collector {name}`.",
                path.display()
            )),
            Some(_) => {}
        }
        Ok(())
    }

    fn capture(&mut self, account: &Account) -> Result<Option<PathBuf>> {
        let Some(captures) = &mut self.captures else { return Ok(None) };
        let path = captures.save(&account.before, account.after.as_ref())?;
        let also = if account.after.is_some() { " and its .after.heap" } else { "" };
        output::note(format_args!("compaction {}: saved {}{also}", account.number, path.display()));
        Ok(Some(path))
    }

    /// `outcome` is that of ECL's own run.
    pub fn conclude(self, tally: &Tally, outcome: Outcome) -> Result<Outcome> {
        let (all, aborted) = (tally.findings.len(), tally.count(Finding::Aborted));
        if all > 0 {
            self.summarise(tally);
        }
        let is_empty = all == aborted;
        if is_empty {
            let undone = match (self.args.check, self.args.setup.splice) {
                (true, _) => "compared",
                (_, true) => "judged",
                _ => "captured",
            };
            let why = match (all, outcome) {
                (0, Outcome::Right) => "ECL never compacted; RECLAIM(0, NIL, FALSE, 1); makes it",
                (0, Outcome::Wrong) => "the run stopped before any compaction had ended",
                _ => "every compaction was aborted",
            };
            match self.args.strict {
                true => output::error(format_args!("nothing was {undone}: {why}")),
                false => output::note(format_args!("warning: nothing was {undone}: {why}")),
            }
        }
        let refused = tally.count(Finding::Refused);
        let is_wrong = tally.count(Finding::Right) + aborted + refused < all;
        ensure!(
            is_wrong || refused == 0,
            "{} does not suit {}",
            self.args.collector(),
            plural(refused, "heap")
        );
        Ok(if is_wrong || is_empty && self.args.strict { Outcome::Wrong } else { outcome })
    }

    fn summarise(&self, tally: &Tally) {
        let others = [
            (Finding::Aborted, "aborted for lack of core"),
            (Finding::Wrong, "wrong"),
            (Finding::Refused, "that the collector does not suit"),
            (Finding::BadHeap, "with a bad heap"),
        ];
        let others = others.iter().filter(|(finding, _)| tally.count(*finding) > 0);
        let others: Vec<_> =
            others.map(|(finding, what)| format!("; {} {what}", tally.count(*finding))).collect();
        let (right, all, others) =
            (tally.count(Finding::Right), tally.findings.len(), others.concat());
        let different = tally.count(Finding::Different);
        if self.args.check {
            let unlike =
                if different > 0 { format!("; {different} different") } else { String::new() };
            output::note(format_args!(
                "{right} of {all} compactions match the original{unlike}{others}"
            ));
        }
        if self.args.setup.splice {
            let Tally { original, ours, sweep, adapter, .. } = tally;
            let (name, compactions) = (self.args.collector(), plural(all, "compaction"));
            // The judges accept a result before it is compared with the original's.
            let right = right + different;
            output::note(format_args!("spliced {name}: {compactions}, {right} right{others}"));
            let original = self.args.check.then(|| format!("; original {original}"));
            output::note(format_args!(
                "instructions: compactor {ours}, sweep {sweep}, adapter {adapter}{}",
                original.unwrap_or_default()
            ));
        }
    }
}

fn show_faults(account: &Account) {
    let lines = account.faults.iter().flat_map(|fault| fault.lines());
    lines.for_each(|line| output::note(format_args!("  {line}")));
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
    fn save(&mut self, before: &Heap, after: Option<&Heap>) -> Result<PathBuf> {
        self.last_number += 1;
        let path = self.folder.join(format!("{:03}.heap", self.last_number));
        Destination::check(&path)?.write(before.to_marked_text())?;
        if let Some(after) = after {
            let path = path.with_extension("after.heap");
            Destination::check(&path)?.write(after.to_marked_text())?;
        }
        Ok(path)
    }
}
