//! The monitor's state, and the dispatch of calls by opcode.

mod calli;

use std::sync::Arc;

use halfword_pdp10::cpu::{Machine, Stop};
use halfword_pdp10::opcodes::{self, CALLI, TTCALL};
use halfword_pdp10::{Addr, Program, field};

use crate::call::{CALL, Call, Served, Unserved};
use crate::channels::{Channels, ENTER, INIT, OPEN, RENAME};
use crate::effect::Reply;
use crate::job::Job;
use crate::terminal::Terminal;
use crate::{Disk, Effect, Mode, Pause};

/// What RUNTIM, MSTIME and TIMER read. Neither depends on the host, so runs repeat exactly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Clock {
    /// The estimated time that a KA10 would have taken so far.
    #[default]
    Ka10,
    /// Always zero.
    Zero,
}

/// TOPS-10 for one job. A clone is a checkpoint of everything but the files already closed.
#[derive(Clone, Debug)]
pub struct Monitor {
    pub(crate) clock: Clock,
    pub(crate) job: Job,
    pub(crate) terminal: Terminal,
    pub(crate) channels: Channels,
    /// The calls that took their error return because this monitor lacks them, in order.
    declined: Vec<String>,
    /// The call that last lacked input, and the instruction count at which it was made.
    waiting: Option<(u64, Stop)>,
}

/// The monitor call of TENEX and TOPS-20.
const JSYS: u32 = 0o104;

/// A program that runs wild may make any number of different calls.
const MAX_DECLINED: usize = 40;

impl Monitor {
    /// A monitor whose disk is `folders`.
    #[cfg(feature = "folders")]
    pub fn new(folders: crate::Folders) -> Monitor {
        Monitor::with_disk(folders)
    }

    /// A monitor whose files are kept by `disk`.
    pub fn with_disk(disk: impl Disk + 'static) -> Monitor {
        Monitor {
            clock: Clock::default(),
            job: Job::default(),
            terminal: Terminal::default(),
            channels: Channels::new(Arc::new(disk)),
            declined: Vec::new(),
            waiting: None,
        }
    }

    /// Chooses the clock.
    pub fn set_clock(&mut self, clock: Clock) {
        self.clock = clock;
    }

    /// A machine that is ready to run `program` under this monitor.
    pub fn load(&mut self, program: &Program, mode: Mode) -> Machine {
        let mut machine = Machine::new();
        machine.load(program);
        // Whether a trap is enabled is the monitor's own state, so a replay need not know it.
        machine.trap_pushdown_overflow(true);
        self.job = Job::holding(program);
        if mode == Mode::User {
            let mut reply = Reply::new(&machine);
            self.job.enter_user_mode(&mut reply);
            reply.finish().apply(&mut machine);
        }
        machine
    }

    /// Queues text for the program to read. Each LF arrives as CR LF, and whatever is not ASCII
    /// as `?`.
    pub fn type_in(&mut self, text: &str) {
        self.terminal.type_in(text);
    }

    /// Does what Ctrl-C and the REENTER command did, if the program has a reentry address.
    pub fn reenter(&mut self, machine: &Machine) -> Option<Effect> {
        let mut reply = Reply::new(machine);
        if let Some(Stop::MonitorCall { at, .. }) = self.waiting_call(machine) {
            reply.pc = at;
        }
        Job::reenter(&mut reply)?;
        self.waiting = None;
        self.terminal = Terminal::default();
        Some(reply.finish())
    }

    /// The files that the program began and has not closed. None of them is on the disk.
    pub fn unclosed_files(&self) -> Vec<String> {
        self.channels.unclosed_files()
    }

    /// The files that the program read with `?` for some characters, or without some bits.
    pub fn misread_files(&self) -> Vec<String> {
        self.channels.ever_misread.iter().map(ToString::to_string).collect()
    }

    /// The names of the calls that this monitor lacks and the program has made, the first 40 of
    /// them. Each took its error return, as on a TOPS-10 that was older than the program.
    pub fn declined_calls(&self) -> &[String] {
        &self.declined
    }

    pub(crate) fn waiting_call(&self, machine: &Machine) -> Option<Stop> {
        let is_now = |&(count, _): &(u64, Stop)| count == machine.counters().instructions;
        self.waiting.filter(is_now).map(|(_, stop)| stop)
    }

    /// [`System::serve`], leaving the reply open for more.
    pub(crate) fn answer(&mut self, reply: &mut Reply, stop: Stop) -> Result<(), Pause> {
        self.waiting = None;
        let (at, call) = match stop {
            Stop::MonitorCall { at, instruction, effective_address: e } => (
                at,
                Call {
                    opcode: field::opcode(instruction),
                    ac: field::accumulator(instruction).into(),
                    e,
                },
            ),
            Stop::PushdownOverflow { .. } if self.job.survives_pushdown_overflow(reply) => {
                return Ok(());
            }
            Stop::ArithmeticOverflow { .. } => {
                self.job.trap_arithmetic_overflow(reply);
                return Ok(());
            }
            _ => return Err(Pause::Machine(stop)),
        };
        let Err(unserved) = self.dispatch(reply, call) else { return Ok(()) };
        Err(match unserved {
            Unserved::Declined => {
                let name = call.name(reply);
                if self.declined.len() < MAX_DECLINED && !self.declined.contains(&name) {
                    self.declined.push(name);
                }
                return Ok(());
            }
            Unserved::Exit => Pause::Exit,
            Unserved::NeedsInput => {
                self.waiting = Some((reply.machine.counters().instructions, stop));
                Pause::NeedsInput
            }
            Unserved::Illegal if call.opcode == JSYS => {
                Pause::UnknownCall { name: call.name(reply), at }
            }
            Unserved::Illegal => Pause::Machine(stop),
            Unserved::Failed(cause) => Pause::FailedCall { name: call.name(reply), at, cause },
        })
    }

    fn dispatch(&mut self, reply: &mut Reply, call: Call) -> Served {
        match call.opcode {
            CALLI => calli::serve(self, reply, call),
            CALL => {
                let named = opcodes::lookup(reply.read(call.e).sixbit().trim_end());
                let found = named.filter(|found| field::opcode(found.word) == CALLI);
                let e = Addr::new(found.ok_or(Unserved::Declined)?.word.right());
                calli::serve(self, reply, Call { e, ..call })
            }
            TTCALL => self.terminal.serve(reply, call),
            INIT | OPEN | RENAME..=ENTER => {
                self.channels.serve(reply, call, &mut self.job, &mut self.terminal)
            }
            _ => Err(Unserved::Illegal),
        }
    }
}
