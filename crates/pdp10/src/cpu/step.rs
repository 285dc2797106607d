//! The careful driver: one instruction, with every check and every hook.

use super::instructions::{self, JRST, Semantics, XCT, control};
use super::processor::{Instruction, Processor, Refusal, field};
use super::{Machine, Observer, Stop, timing};
use crate::Addr;

static SEMANTICS: [Semantics<true>; 512] = {
    let mut table = [instructions::semantics(0); 512];
    let mut opcode = 0;
    while opcode < table.len() {
        table[opcode] = instructions::semantics(opcode as u32);
        opcode += 1;
    }
    table
};

impl Machine {
    /// Runs the instruction at the PC. Calls [`Observer::end`] only if the instruction finishes
    /// and stops the machine; after an ordinary one, that is left to the caller.
    #[inline(always)]
    pub(super) fn step(&mut self, observer: &mut dyn Observer) -> Result<(), Stop> {
        let before = self.core.registers;
        let at = before.pc;
        let mut cpu =
            Processor::new(&mut self.core, observer, at.get(), before.flags, before.ticks);
        let mut stop = perform(&mut cpu, at)?;
        if cpu.pushdown_overflow && self.traps_pushdown_overflow {
            stop = Some(Stop::PushdownOverflow { at });
        }
        let registers = &mut cpu.core.registers;
        registers.pc = Addr::new(cpu.pc);
        registers.flags = cpu.flags;
        registers.ticks = cpu.ticks;
        registers.instructions += 1;
        stop.map_or(Ok(()), |stop| {
            let _already_stopping = observer.end(self);
            Err(stop)
        })
    }
}

/// Follows XCTs and local UUOs to an instruction that does something, and does it. An `Err` was
/// refused; an `Ok` finished, and may stop the machine all the same.
#[inline(always)]
fn perform(cpu: &mut Processor<true>, at: Addr) -> Result<Option<Stop>, Stop> {
    let mut word = cpu.core.words[at.index()];
    cpu.observer.start(at, word);
    loop {
        let refused = |refusal| explain(refusal, at);
        let (e, last_address_word) = match cpu.effective_address(word, None) {
            Ok(found) => found,
            Err(refusal) => return Err(refused(refusal)),
        };
        cpu.observer.effective_address(e);
        let instruction =
            Instruction { opcode: field::opcode(word), ac: field::accumulator(word), e };
        cpu.spend(timing::of(instruction.opcode).at(e));

        let input_output = Stop::InputOutput { at, instruction: word, effective_address: e };
        let target = match SEMANTICS[instruction.opcode as usize](cpu, instruction) {
            Ok(()) => return Ok(None),
            Err(Refusal::NeedsCare) => match instruction.opcode {
                XCT => e,
                0o001..=0o037 => control::local_uuo(cpu, instruction).map_err(refused)?,
                JRST => {
                    return Ok(match control::restore(cpu, instruction, last_address_word) {
                        control::Restored::Running => None,
                        control::Restored::Halted => Some(Stop::Halt(e)),
                        control::Restored::Forbidden => Some(input_output),
                    });
                }
                0o700.. => return Ok(Some(input_output)),
                _ => {
                    let call = Stop::MonitorCall { at, instruction: word, effective_address: e };
                    return Ok(Some(call));
                }
            },
            Err(refusal) => return Err(refused(refusal)),
        };
        if !cpu.take_link() {
            return Err(Stop::ExecuteLoop(at));
        }
        word = cpu.core.words[target.index()];
        cpu.observer.execute(target, word);
    }
}

#[cold]
fn explain(refusal: Refusal, at: Addr) -> Stop {
    match refusal {
        Refusal::Protected(slot) => Stop::WriteProtected { slot, by: at },
        Refusal::IndirectLoop | Refusal::NeedsCare => Stop::IndirectLoop(at),
    }
}
