//! `diverge` in the real ECL: it judges each compaction in turn, as an audit of the run would.

use halfword_host::Options;
use halfword_lab::ecl::{Trial, check_original};
use halfword_text::plural;
use halfword_tops10::Pause;
use halfword_tops10::ecl::Recorder;

use crate::Debugger;
use crate::error::Result;
use crate::steps::recall_one;
use crate::target::{Source, TASK};
use crate::text::{WRONG, say, styled};
use crate::timeline::End;

/// How far ahead the next compaction is sought at a time.
const EXPLORED_AT_ONCE: u64 = 2_000_000;

/// A compaction that is wrong.
struct WrongCompaction {
    faults: Vec<String>,
    /// The step whose instruction is to blame, if one is. Otherwise the run stays where it stands.
    culprit: Option<u64>,
}

pub fn diverge(debugger: &mut Debugger, out: &mut String) -> Result<()> {
    let here = debugger.now();
    let (count, finding) =
        debugger.judge_compactions().inspect_err(|_| debugger.timeline.goto(here))?;
    let Some(WrongCompaction { faults, culprit }) = finding else {
        debugger.timeline.goto(here);
        say!(out, "Nothing diverges in {}.", plural(count, "compaction"));
        return Ok(());
    };
    say!(out, "{}", styled(WRONG, format_args!("Compaction {count} goes wrong.")));
    faults.iter().flat_map(|fault| fault.lines()).for_each(|line| say!(out, "{line}"));
    debugger.listed = None;
    if let Some(step) = culprit {
        debugger.timeline.goto(step);
        let reached = debugger.now();
        if let Some(step) = recall_one(&mut debugger.timeline, reached)? {
            *out += &step.describe(&debugger.names, false);
        }
    }
    debugger.show_place(out);
    Ok(())
}

impl Debugger {
    /// Gives how many were judged, and what is wrong with the last.
    fn judge_compactions(&mut self) -> Result<(u64, Option<WrongCompaction>)> {
        let options = match self.subject.as_ref().map(|subject| &subject.source) {
            Some(Source::Spliced(options)) => Some(options.clone()),
            _ => None,
        };
        let (mut count, mut judged_until) = (0, 0);
        while let Some(start) = self.next_compaction(judged_until)? {
            (count, judged_until) = (count + 1, start);
            self.timeline.goto(start);
            let finding = match &options {
                Some(options) => self.judge_spliced(options),
                None => self.judge_original()?,
            };
            if finding.is_some() {
                return Ok((count, finding));
            }
        }
        // A heap that is bad, or is refused, ends the run before the ROM is entered.
        let is_refused = matches!(self.timeline.end(), Some(End::Paused(Pause::FailedCall { at, .. }))
            if Some(*at) == self.phases().first().map(|task| task.entry));
        self.timeline.goto(self.timeline.frontier());
        let last = options.filter(|_| is_refused).and_then(|options| self.judge_spliced(&options));
        Ok((count + u64::from(last.is_some()), last))
    }

    /// The first step of the first compaction that begins after `step`.
    fn next_compaction(&mut self, step: u64) -> Result<Option<u64>> {
        loop {
            self.timeline.check_interrupt()?;
            let entries = self.timeline.phase_entries().windows(2);
            let starts = entries.filter(|pair| self.phases()[pair[0].phase].name == TASK);
            let found = starts.map(|pair| pair[1].step).find(|&start| start > step);
            if found.is_some() || self.timeline.end().is_some() {
                return Ok(found);
            }
            self.timeline.explore(self.timeline.frontier() + EXPLORED_AT_ONCE)?;
        }
    }

    fn judge_spliced(&self, options: &Options) -> Option<WrongCompaction> {
        let rom = &self.subject.as_ref()?.rom;
        let trial = Trial::of(self.machine(), rom, options);
        let suspect = trial.report.as_ref().and_then(|it| it.blame(&trial.heap, rom).first());
        let culprit = suspect.map(|suspect| suspect.step);
        (!trial.is_safe()).then(|| WrongCompaction { faults: trial.faults(rom), culprit })
    }

    fn judge_original(&mut self) -> Result<Option<WrongCompaction>> {
        let mut recorder = Recorder::default();
        recorder.notice(self.machine());
        let end = self.collection_end()?;
        let was_aborted = self.phase_steps("directory", end).is_none();
        self.timeline.goto(end);
        let Some(compaction) = recorder.notice(self.machine()) else {
            let faults = vec![format!("By step {end}, it has not returned.")];
            return Ok(Some(WrongCompaction { faults, culprit: None }));
        };
        let (wrong_word, mut faults) =
            if was_aborted { (None, Vec::new()) } else { check_original(&compaction) };
        let store = wrong_word.map(|addr| self.last_write(addr)).transpose()?.flatten();
        faults.extend(
            wrong_word
                .filter(|_| store.is_some())
                .map(|it| format!("This is the last store in {it}:")),
        );
        Ok((!faults.is_empty())
            .then(|| WrongCompaction { faults, culprit: store.map(|(step, _)| step) }))
    }
}
