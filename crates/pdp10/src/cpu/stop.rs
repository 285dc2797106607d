//! Why a run ended.

use std::fmt;

use crate::opcodes::{self, Kind};
use crate::{Addr, Word, field};

/// Why [`Machine::run`](super::Machine::run) returned.
///
/// An instruction either *finished*, and is in the counters, or was *refused*. A refused one is
/// not counted, the PC still points at it, and it changed nothing (except word 40, if it was
/// reached through a local UUO).
///
/// `at` and `by` are where the PC pointed, so for an instruction that XCT or a local UUO ran, they
/// are the address of that XCT or UUO.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// HALT (`JRST 4,`) finished, in either mode. This is its effective address, and the PC.
    Halt(Addr),
    /// As many instructions finished as were asked for. The PC is at the next.
    OutOfSteps,
    /// The PC is at a breakpoint, whose instruction has not begun.
    Breakpoint,
    /// The observer asked to stop after an instruction that finished. The PC is at the next.
    Observer,
    /// An instruction was refused because it would store in a protected word. A BLT moved nothing.
    WriteProtected {
        /// The protected word; for a BLT, the first.
        slot: Addr,
        /// The instruction's address.
        by: Addr,
    },
    /// An opcode that traps to the monitor: 000, or 040 to 127. It finished as one instruction
    /// and the PC is `at + 1`. The host does the work, sets the PC if the call skips, and runs on.
    MonitorCall {
        /// The instruction's address.
        at: Addr,
        /// The call itself, as it stands in memory: under XCT, the target.
        instruction: Word,
        /// The call's effective address.
        effective_address: Addr,
    },
    /// An opcode from 700 to 777, or `JRST 10,` (which dismisses an interrupt) in user mode. There
    /// are no devices. It finished as a monitor call does, and the PC is `at + 1`.
    InputOutput {
        /// The instruction's address.
        at: Addr,
        /// The instruction, as it stands in memory: under XCT, the target.
        instruction: Word,
        /// Its effective address.
        effective_address: Addr,
    },
    /// A stack pointer's count passed between -1 and 0 while
    /// [the trap](super::Machine::trap_pushdown_overflow) was enabled. The instruction finished,
    /// store included, and the PC is at the next: for PUSHJ, its target.
    PushdownOverflow {
        /// The instruction's address.
        at: Addr,
    },
    /// The instruction here was refused because its chain of indirect words does not end.
    IndirectLoop(Addr),
    /// The instruction here was refused because its chain of XCTs and local UUOs does not end.
    ExecuteLoop(Addr),
    /// An instruction raised a [trapped flag](super::Machine::trap_flags), which may have been set
    /// already. It finished, and the PC is at the next.
    ArithmeticOverflow {
        /// The instruction's address.
        at: Addr,
    },
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Stop::Halt(addr) => write!(f, "halted with the PC at {addr}"),
            Stop::OutOfSteps => f.write_str("reached the step limit"),
            Stop::Breakpoint => f.write_str("reached a breakpoint"),
            Stop::Observer => f.write_str("stopped by the observer"),
            Stop::WriteProtected { slot, by } => {
                write!(f, "the instruction at {by} tried to store in {slot}, which is protected")
            }
            Stop::MonitorCall { at, instruction, .. } => match field::opcode(instruction) {
                0o040 | 0o041 | 0o047..=0o051 | 0o055..=0o077 | 0o104 => {
                    write!(f, "monitor call {instruction} at {at}")
                }
                opcode => {
                    write!(f, "illegal instruction {instruction} at {at}")?;
                    later_instruction(opcode).map_or(Ok(()), |(name, model)| {
                        write!(f, ": {name} is a {model} instruction, and this machine is a KA10")
                    })
                }
            },
            Stop::InputOutput { at, instruction, .. } => {
                write!(f, "input/output instruction {instruction} at {at}")
            }
            Stop::PushdownOverflow { at } => write!(f, "pushdown overflow at {at}"),
            Stop::ArithmeticOverflow { at } => write!(f, "arithmetic overflow at {at}"),
            Stop::IndirectLoop(at) => write!(f, "endless indirect addressing at {at}"),
            Stop::ExecuteLoop(at) => write!(f, "endless chain of XCTs or UUOs at {at}"),
        }
    }
}

/// The name that a later model gave to `opcode`, and the first model that had it.
fn later_instruction(opcode: u32) -> Option<(&'static str, &'static str)> {
    let word = field::instruction(opcode, 0, 0);
    let found =
        opcodes::all().find(|known| known.kind == Kind::LaterModel && known.word == word)?;
    let is_kl10 = matches!(opcode, 0o105 | 0o114..=0o117 | 0o123);
    Some((found.name, if is_kl10 { "KL10" } else { "KI10" }))
}
