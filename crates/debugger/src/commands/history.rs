//! The rest of `why`: where the value in a word came from.

use halfword_host::Lineage;
use halfword_pdp10::Addr;

use crate::Debugger;
use crate::error::Result;
use crate::steps::quote;
use crate::text::{PLACE, WRONG, say, styled};

/// How far back a value is followed, and how much is watched at a time, in steps and words moved.
const MOST_WORK: u64 = 30_000_000;
const PIECE: u64 = 1_000_000;
/// The limit in a plain program, where the search cannot stop at the start of a collection.
const PROGRAM_STEPS: u64 = 2_000_000;

const LINES_SHOWN: usize = 6;

impl Debugger {
    /// Shows what led to the value that `step` stored in `addr`.
    pub(super) fn show_history(&mut self, addr: Addr, step: u64, out: &mut String) -> Result<()> {
        let lineage = self.lineage(addr, step)?;
        let mut history = lineage.history(LINES_SHOWN);
        history.retain(|(store, _)| store.step != step);
        if !history.is_empty() {
            say!(out, "Going back, its value was");
        }
        for (store, verb) in history {
            let place = styled(PLACE, self.names.place(store.pc));
            say!(out, "{verb} at step {}: {place}", store.step);
            *out += &quote(&self.names, store.pc, self.machine().read(store.pc), '|');
        }
        let Some((report, heap, rom)) = self.judged_run() else { return Ok(()) };
        if let Some(first) = report.blame(heap, rom).first().filter(|it| lineage.involves(it.pc)) {
            let lead = styled(WRONG, "The run goes wrong.");
            say!(out, "{lead} The line that `diverge` blames had a part in this value:");
            say!(out, "{}", styled(PLACE, self.names.place(first.pc)));
            *out += &quote(&self.names, first.pc, self.machine().read(first.pc), '|');
        }
        Ok(())
    }

    fn lineage(&mut self, addr: Addr, step: u64) -> Result<Lineage> {
        let first = match self.is_collecting() && self.collection_start() < step {
            true => self.collection_start(),
            false => step.saturating_sub(PROGRAM_STEPS),
        };
        let (mut lineage, mut last) = (Lineage::of(addr), step);
        let least_work = self.work_done(step).saturating_sub(MOST_WORK);
        while last > first && self.work_done(last) > least_work {
            let (mut steps, done) = (PIECE.min(last - first), self.work_done(last));
            while steps > 1 && done - self.work_done(last - steps) > 2 * PIECE {
                steps /= 2;
            }
            lineage.begin_piece(last - steps);
            self.timeline.observe(last - steps, last, &mut lineage, |lineage, stores| {
                stores.iter().for_each(|store| lineage.note_outside_store(store.addr));
            })?;
            lineage.end_piece();
            last -= steps;
        }
        Ok(lineage)
    }

    fn work_done(&mut self, step: u64) -> u64 {
        self.timeline.excursion(|timeline| {
            timeline.goto(step);
            step + timeline.machine().counters().blt_words
        })
    }
}
