//! What the user does to a run: deposits, and typing.

use halfword_pdp10::cpu::Stop;
use halfword_pdp10::{Addr, Word};
use halfword_tops10::Pause;

use super::{Edit, End, Timeline};
use crate::error::{Result, fail};

impl Timeline {
    /// Makes `edit` part of this step, and drops the recorded future.
    pub fn edit(&mut self, edit: Edit) {
        let now = self.now();
        if now < self.frontier {
            self.drop_future();
        } else if self.is_cured_by(edit) {
            (self.end, self.waiting) = (None, None);
        }
        self.outside.clear();
        self.apply_edit(edit);
        if now == 0 {
            self.first_edits.append(&mut self.outside);
        }
        self.edits.entry(now).or_default().push(edit);
        self.checkpoints.replace_from(&mut self.machine);
        self.note_phase();
        self.note_limit();
    }

    /// The word at `addr` before and after the edits of step 0, if they stored in it. No replay
    /// passes through that step.
    pub fn first_edit(&self, addr: Addr) -> Option<(Word, Word)> {
        let mut stores = self.first_edits.iter().filter(|store| store.addr == addr);
        stores.next_back().map(|store| (store.old, store.new))
    }

    /// An instruction that was refused may be tried again, and a new PC goes on from anywhere.
    fn is_cured_by(&self, edit: Edit) -> bool {
        use Stop::{ExecuteLoop, IndirectLoop, WriteProtected};
        match self.end {
            Some(End::Paused(Pause::Machine(
                WriteProtected { .. } | IndirectLoop(_) | ExecuteLoop(_),
            ))) => true,
            Some(End::Paused(_)) => matches!(edit, Edit::Pc(_)),
            _ => false,
        }
    }

    /// The monitor is brought to this step by serving again the calls since it was last saved.
    fn drop_future(&mut self) {
        let now = self.now();
        self.checkpoints.replace_from(&mut self.machine);
        self.edits.split_off(&(now + 1));
        let resumes = self.record.as_mut().map_or(now, |record| record.rewind(now));
        self.goto(resumes);
        self.checkpoints.replace_from(&mut self.machine);
        self.phase_entries.retain(|entry| entry.step <= resumes);
        self.frontier = resumes;
        while self.now() < now {
            // An end that an edit has since cured is met again on the way.
            self.end = None;
            let began = self.now();
            self.stride(now, None, |_| true);
            if self.now() == began {
                break;
            }
        }
        (self.end, self.waiting) = (None, None);
    }

    /// Queues terminal input at the frontier, and serves a call that was waiting for it.
    pub fn type_in(&mut self, text: &str) -> Result<()> {
        let (here, frontier) = (self.now(), self.frontier);
        let Some(record) = &mut self.record else { fail!("this program has no terminal") };
        record.type_in(text);
        if let Some(stop) = self.waiting {
            self.goto(frontier);
            self.serve(stop);
            self.apply_effect();
            for edit in self.edits.get(&frontier).cloned().unwrap_or_default() {
                self.apply_edit(edit);
            }
            self.note_limit();
            self.checkpoints.replace_from(&mut self.machine);
            self.goto(here);
        }
        self.record.iter_mut().for_each(|record| record.save(frontier));
        Ok(())
    }
}
