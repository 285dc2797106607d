//! The careful driver: one instruction, with every check and every hook.

use super::instructions::{JRST, XCT, control, each_digit, each_opcode, semantics};
use super::processor::{Done, Instruction, LoopFinder, Processor, Refusal};
use super::{Machine, Observer, Stop, timing};
use crate::{Addr, Word, field};

/// An opcode's semantics and time, given the AC field and the effective address.
type Performer = fn(&mut Processor<true>, u8, Addr) -> Done;

const PERFORMERS: &[[[Performer; 8]; 8]; 8] = &each_opcode!(performer_for);

const fn performer_for<const OPCODE: u32>() -> Performer {
    |cpu, ac, e| {
        cpu.spend(timing::of(OPCODE).at(e));
        (const { semantics(OPCODE) })(cpu, Instruction { opcode: OPCODE, ac, e })
    }
}

/// What is left to do when an opcode's semantics return.
enum Sequel {
    /// Execute the instruction at this address, as part of the same step.
    Execute(Addr),
    Finished(Option<Stop>),
    Refused(Stop),
}

impl Machine {
    /// Runs the instruction at the PC. Calls [`Observer::end`] only if the instruction finishes
    /// and stops the machine; after an ordinary one, that is left to the caller.
    #[inline(always)]
    pub(super) fn step(&mut self, observer: &mut dyn Observer) -> Result<(), Stop> {
        let (at, ticks) = (self.pc(), self.state.registers.ticks);
        let mut word = self.read(at);
        observer.start(at, word);
        let mut cpu = Processor::new(&mut self.state, observer, at.index(), ticks);
        let mut chain = LoopFinder::default();
        let stop = loop {
            let Ok((e, last_address_word)) = cpu.effective_address(word, None) else {
                return Err(Stop::IndirectLoop(at));
            };
            cpu.observer.effective_address(e);
            let perform = PERFORMERS.as_flattened().as_flattened()[field::opcode(word) as usize];
            let Err(refusal) = perform(&mut cpu, field::accumulator(word), e) else {
                if cpu.pushdown_overflow && self.traps_pushdown_overflow {
                    break Stop::PushdownOverflow { at };
                }
                if cpu.raised.bits() & cpu.state.registers.trapped_flags.bits() != 0 {
                    break Stop::ArithmeticOverflow { at };
                }
                finish(cpu);
                return Ok(());
            };
            match follow_up(&mut cpu, refusal, at, word, e, last_address_word) {
                Sequel::Execute(target) => {
                    // Word 40 is all that a chain can change on its way.
                    let link = (target, cpu.state.words[control::UUO_WORD.index()]);
                    if !cpu.take_link() || chain.has_seen(link) {
                        return Err(Stop::ExecuteLoop(at));
                    }
                    word = cpu.state.words[target.index()];
                    cpu.observer.execute(target, word);
                }
                Sequel::Finished(None) => {
                    finish(cpu);
                    return Ok(());
                }
                Sequel::Finished(Some(stop)) => break stop,
                Sequel::Refused(stop) => return Err(stop),
            }
        };
        finish(cpu);
        let _stopping_anyway = observer.end(self);
        Err(stop)
    }
}

#[inline(always)]
fn finish(cpu: Processor<true>) {
    let registers = &mut cpu.state.registers;
    registers.pc = Addr::new(cpu.pc as u32);
    registers.ticks = cpu.ticks;
    registers.instructions += 1;
}

/// Deals with a fault, or with an instruction that executes another or may stop the machine.
#[cold]
fn follow_up(
    cpu: &mut Processor<true>,
    refusal: Refusal,
    at: Addr,
    word: Word,
    e: Addr,
    last_address_word: Word,
) -> Sequel {
    let i = Instruction { opcode: field::opcode(word), ac: field::accumulator(word), e };
    let input_output = Stop::InputOutput { at, instruction: word, effective_address: e };
    let monitor_call = Stop::MonitorCall { at, instruction: word, effective_address: e };
    match (refusal, i.opcode) {
        (Refusal::Protected(slot), _) => Sequel::Refused(Stop::WriteProtected { slot, by: at }),
        (Refusal::IndirectLoop, _) => Sequel::Refused(Stop::IndirectLoop(at)),
        (Refusal::NeedsCare, XCT) => Sequel::Execute(e),
        (Refusal::NeedsCare, 0o001..=0o037) => match control::local_uuo(cpu, i) {
            Ok(target) => Sequel::Execute(target),
            Err(refusal) => follow_up(cpu, refusal, at, word, e, last_address_word),
        },
        (Refusal::NeedsCare, JRST) => {
            Sequel::Finished(match control::restore(cpu, i, last_address_word) {
                control::Restored::Running => None,
                control::Restored::Halted => Some(Stop::Halt(e)),
                control::Restored::Forbidden => Some(input_output),
            })
        }
        (Refusal::NeedsCare, 0o700..) => Sequel::Finished(Some(input_output)),
        (Refusal::NeedsCare, _) => Sequel::Finished(Some(monitor_call)),
    }
}
