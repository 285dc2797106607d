//! Loading an adapter and a ROM in place of ECL's compactor, and passing control between them.

use halfword_heap::layout;
use halfword_pdp10::cpu::{Flags, Machine, Stop};
use halfword_pdp10::{Addr, MEMORY_WORDS, Program, Word};

use super::Ecl;
use super::addresses::{CALL_OF_CGC, CGC};
use crate::Pause;
use crate::effect::Reply;

#[derive(Clone, Debug)]
pub(super) struct Splice {
    /// The adapter asks for the ROM by a HALT to this address, and goes on there afterwards.
    back: Addr,
    rom_start: Addr,
    /// The host sets GRAIN each time, as the adapter clears the tables.
    grain: Word,
    /// ECL's flags, while the ROM runs.
    outer_flags: Option<Flags>,
}

impl Ecl {
    /// Loads `adapter` and `rom`, write-protected, and makes ECL call the first in place of its
    /// own compactor. The ROM is given `grain`. Nothing here judges it.
    ///
    /// Gives `None`, and changes nothing, if either has no start or the adapter has no label RESUME.
    pub fn splice(
        &mut self,
        machine: &mut Machine,
        adapter: &Program,
        rom: &Program,
        grain: u32,
    ) -> Option<()> {
        let (entry, rom_start) = (adapter.start?, rom.start?);
        let back = Addr::new(adapter.symbol("RESUME")?.right());
        // The image has a package for TOPS-20 there, which never runs under this monitor.
        for addr in layout::ROM.span(MEMORY_WORDS as u32 - layout::ROM.get()) {
            machine.deposit(addr, Word::ZERO);
        }
        for (&addr, &word) in adapter.words.iter().chain(rom.words.range(..layout::QMAP)) {
            machine.deposit(addr, word);
            machine.protect(addr..=addr, true);
        }
        machine.protect(layout::ROM..=layout::QMAP - 1, true);
        machine.deposit(CALL_OF_CGC, machine.read(CALL_OF_CGC).with_right(entry.get()));

        rom.words.range(layout::QMAP..).for_each(|(&addr, &word)| machine.deposit(addr, word));
        let grain = Word::new(grain.into());
        self.splice = Some(Splice { back, rom_start, grain, outer_flags: None });
        Some(())
    }

    /// Whether the spliced ROM has been started, and has not halted.
    pub fn is_in_rom(&self) -> bool {
        self.splice.as_ref().is_some_and(|splice| splice.outer_flags.is_some())
    }

    /// A copy of ECL that is about to run its own compactor, for a `machine` that stands at the
    /// adapter's first instruction.
    pub fn unspliced(&self, machine: &Machine) -> (Ecl, Machine) {
        let mut machine = machine.clone();
        machine.deposit(CALL_OF_CGC, machine.read(CALL_OF_CGC).with_right(CGC.get()));
        machine.set_pc(CGC);
        (Ecl { splice: None, ..self.clone() }, machine)
    }
}

impl Splice {
    /// Says whether `stop` was the splice's to serve. The ROM runs as on the bare machine, so
    /// nothing that it does reaches the monitor or ECL's trap handler.
    pub fn serve(&mut self, reply: &mut Reply, stop: Stop) -> Result<bool, Pause> {
        match (self.outer_flags, stop) {
            (None, Stop::Halt(addr)) if addr == self.back => {
                reply.write(layout::GRAIN, self.grain);
                self.outer_flags = Some(std::mem::replace(&mut reply.flags, Flags::NONE));
                reply.pc = self.rom_start;
            }
            (None, _) => return Ok(false),
            (Some(flags), Stop::Halt(_)) => {
                (reply.pc, reply.flags, self.outer_flags) = (self.back, flags, None);
            }
            (Some(_), Stop::PushdownOverflow { .. }) => {}
            (Some(_), _) => return Err(Pause::Machine(stop)),
        }
        Ok(true)
    }
}
