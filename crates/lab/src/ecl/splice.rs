//! ECL with a ROM as its compactor, which is judged every time that it is entered.

use std::sync::Arc;

use halfword_host::{Options, Rom};
use halfword_pdp10::Program;
use halfword_pdp10::cpu::{Machine, Stop};
use halfword_tops10::ecl::Ecl;
use halfword_tops10::{Effect, Monitor, Pause, System};

use super::{Finding, Trial, suits};
use crate::Error;

/// A [`System`] that pauses rather than let ECL go on with a spoiled heap.
#[derive(Clone, Debug)]
pub struct Spliced {
    pub(super) ecl: Ecl,
    pub(super) adapter: Arc<Program>,
    rom: Arc<Rom>,
    options: Options,
    enters_wrong_rom: bool,
    /// That of the compaction which is under way, or which ended the run.
    pub(super) trial: Option<Arc<Trial>>,
}

impl Spliced {
    /// Splices `rom` into an ECL that has not started, behind `adapter`, which is
    /// `asm/splice/splice.mac`. `options` apply to each compaction.
    pub fn new(
        mut ecl: Ecl,
        machine: &mut Machine,
        adapter: &Program,
        rom: Rom,
        options: &Options,
    ) -> Result<Spliced, Error> {
        suits(&rom)?;
        ecl.splice(machine, adapter, rom.program(), options.grain)
            .ok_or_else(|| Error::other("the adapter lacks a start address or the label RESUME"))?;
        let (adapter, rom, options) = (Arc::new(adapter.clone()), Arc::new(rom), options.clone());
        Ok(Spliced { ecl, adapter, rom, options, enters_wrong_rom: false, trial: None })
    }

    /// Lets a compaction that will go wrong run as far as its HALT, so that it can be watched.
    pub fn enter_wrong_rom(&mut self) {
        self.enters_wrong_rom = true;
    }

    /// The collector.
    pub fn rom(&self) -> &Rom {
        &self.rom
    }

    /// How each compaction is run.
    pub fn options(&self) -> &Options {
        &self.options
    }
}

impl System for Spliced {
    fn monitor(&mut self) -> &mut Monitor {
        self.ecl.monitor()
    }

    fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<Effect, Pause> {
        if !matches!(stop, Stop::Halt(_)) {
            return self.ecl.serve(machine, stop);
        }
        // If the HALT is not to be served after all, ECL must stay as it is.
        let mut ecl = self.ecl.clone();
        let effect = ecl.serve(machine, stop)?;
        if ecl.is_in_rom() {
            let mut entered = machine.clone();
            effect.apply(&mut entered);
            self.trial = Some(Arc::new(Trial::of(&entered, &self.rom, &self.options)));
        }
        let is_watched = self.enters_wrong_rom && ecl.is_in_rom();
        let trial = self.trial.as_ref().filter(|trial| !is_watched || trial.report.is_none());
        let cause = match trial.map(|trial| trial.finding) {
            Some(Finding::BadHeap) => "ECL's mark phase left a bad heap",
            Some(Finding::Refused) => "the collector does not suit the heap",
            Some(Finding::Wrong) => "the collector is wrong, so ECL may not go on",
            _ => {
                self.ecl = ecl;
                return Ok(effect);
            }
        };
        let (name, at) = ("the compaction".to_owned(), machine.pc());
        Err(Pause::FailedCall { name, at, cause: cause.to_owned() })
    }
}
