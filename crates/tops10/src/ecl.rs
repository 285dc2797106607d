//! Harvard's ECL of 2 July 1979, from a copy that the user has.
//!
//! ```no_run
//! use halfword_tops10::System;
//! use halfword_tops10::ecl::{Ecl, Image, Statistics};
//!
//! let (mut ecl, mut machine) = Ecl::boot(&Image::open("ecl")?, ".");
//! ecl.hold_free_pages(8);
//! ecl.monitor().type_in("FOR I TO 100000 REPEAT CONS(NIL, NIL) END;\n");
//! // Core changes size only in a monitor call, so this sees every size.
//! let mut sizes = Vec::new();
//! ecl.run(&mut machine, u64::MAX, None, &mut |machine, _| {
//!     sizes.push((machine.counters().ka10_nanoseconds, Statistics::of(machine).pages));
//! });
//! println!("{} collections", Statistics::of(&machine).collections);
//! # Ok::<(), halfword_tops10::ecl::OpenError>(())
//! ```

mod addresses;
mod compaction;
#[cfg(feature = "folders")]
mod image;
mod splice;
mod tables;
mod unmarked;

use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::{Addr, Word};

pub use compaction::{Compaction, Difference, Recorder};
#[cfg(feature = "folders")]
pub use image::{Image, OpenError};

use crate::effect::Reply;
use crate::job::JBREL;
use crate::{Effect, Monitor, Pause, System};
use addresses::*;
use splice::Splice;

/// Where the known image keeps its compactor and its tables, for a debugger to show them.
pub mod cells {
    pub use super::addresses::{
        AFTER_CGC, BITMAP_PAGE, BMAPE, CGC, DIRLOC, DIRNUM, DIRSIZ, HIPAGE, MARKER_PAGE, MAXPAG,
        PHASES, QMAP, QMAP_PAGES, RELPAG, SMCODE, SMFREE, SMHEAD, SMREQS, SMRQST, SPACE_ZERO,
        SPACES,
    };
    pub use super::tables::mark_in_bitmap;
}

/// TENEX's SYSGT, with which ECL asks what system it is on.
const SYSGT: Word = Word::new(0o104000_000016);

/// The monitor, with the little more that ECL needs.
#[derive(Clone, Debug)]
pub struct Ecl {
    monitor: Monitor,
    mends_mark_bug: bool,
    /// [`UUO_STATE`] as the trap that is being handled found it.
    interrupted_uuo: Option<[Word; 2]>,
    free_pages: Option<u32>,
    splice: Option<Splice>,
}

impl Ecl {
    /// ECL's system around a monitor that has [loaded](Monitor::load) it.
    pub fn new(monitor: Monitor) -> Ecl {
        Ecl { monitor, mends_mark_bug: true, interrupted_uuo: None, free_pages: None, splice: None }
    }

    /// Lets a bug of the original compactor show in the [known](Image::is_known) image.
    ///
    /// It relocates the last three pointers of each path's block one word too high, and so changes
    /// the word after the block. The cure is one less in one instruction.
    pub fn show_path_bug(machine: &mut Machine) {
        machine.deposit(PATH_STEP, machine.read(PATH_STEP).with_right(RIGHT_PATH_STEP + 1));
    }

    /// Lets a bug of the original's marker show, which is otherwise worked around.
    ///
    /// The mark phase extends its stack in the pushdown trap's handler. If the trap interrupts a
    /// local UUO, the handler's own UUOs overwrite word 40, marking is cut short, and live data
    /// is freed. The cure is to put the UUO's state back as the handler ends.
    pub fn show_mark_bug(&mut self) {
        self.mends_mark_bug = false;
    }

    /// Sets the FREEBIE count, and sets it back whenever the program has poked another.
    pub fn hold_free_pages(&mut self, pages: u32) {
        self.free_pages = Some(pages);
    }

    fn mend_mark_bug(&mut self, reply: &mut Reply, stop: Stop) {
        match stop {
            Stop::PushdownOverflow { .. } if reply.pc == ECLAPR => {
                self.interrupted_uuo = Some(UUO_STATE.map(|addr| reply.read(addr)));
            }
            Stop::MonitorCall { at: TRAP_REENABLE, .. } => {
                let saved = self.interrupted_uuo.take().into_iter().flatten();
                UUO_STATE.into_iter().zip(saved).for_each(|(addr, word)| reply.write(addr, word));
            }
            _ => {}
        }
    }
}

impl System for Ecl {
    fn monitor(&mut self) -> &mut Monitor {
        &mut self.monitor
    }

    fn serve(&mut self, machine: &Machine, stop: Stop) -> Result<Effect, Pause> {
        let mut reply = Reply::new(machine);
        if let Some(splice) = &mut self.splice
            && splice.serve(&mut reply, stop)?
        {
            return Ok(reply.finish());
        }
        match stop {
            // "No such table" makes ECL take the system for TOPS-10.
            Stop::MonitorCall { instruction: SYSGT, .. } => reply.write(Addr::new(2), Word::ZERO),
            _ => self.monitor.answer(&mut reply, stop)?,
        }
        if self.mends_mark_bug {
            self.mend_mark_bug(&mut reply, stop);
        }
        let held = self.free_pages.map(|pages| Word::new(pages.into()));
        if let Some(pages) = held.filter(|&pages| pages != reply.read(FREEPAGES)) {
            reply.write(FREEPAGES, pages);
            reply.write(FREECOUNT, pages);
        }
        Ok(reply.finish())
    }
}

/// ECL's own account of its collector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Collections so far, compacting or not.
    pub collections: u64,
    /// Those that compacted.
    pub compactions: u64,
    /// Their time by the monitor's [clock](crate::Clock).
    pub collector_milliseconds: u64,
    /// The size of the low segment now.
    pub pages: u32,
}

impl Statistics {
    /// Reads them from a machine that runs the [known](Image::is_known) image.
    pub fn of(machine: &Machine) -> Statistics {
        Statistics {
            collections: machine.read(NUMGC).bits(),
            compactions: machine.read(NUMCGC).bits(),
            collector_milliseconds: machine.read(TOTGCT).bits(),
            pages: Addr::new(machine.read(JBREL).right()).page() + 1,
        }
    }
}
