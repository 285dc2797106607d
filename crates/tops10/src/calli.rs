//! CALLI: calls about the job itself, chosen by the effective address.

use halfword_pdp10::{Addr, Word};

use crate::channels::Device;
use crate::effect::Reply;
use crate::monitor::{Call, Served, Unserved};
use crate::{Clock, Monitor, terminal};

const RESET: u32 = 0o0;
const DDTOUT: u32 = 0o3;
const DEVCHR: u32 = 0o4;
const WAIT: u32 = 0o10;
const CORE: u32 = 0o11;
const EXIT: u32 = 0o12;
const DATE: u32 = 0o14;
const APRENB: u32 = 0o16;
const SWITCH: u32 = 0o20;
const TIMER: u32 = 0o22;
const MSTIME: u32 = 0o23;
const GETPPN: u32 = 0o24;
const RUNTIM: u32 = 0o27;
const PJOB: u32 = 0o30;
const SLEEP: u32 = 0o31;
const SETUWP: u32 = 0o36;
const GETTAB: u32 = 0o41;
const TMPCOR: u32 = 0o44;

/// 1 January 1974, in days of 31 to a month since 1964.
const TODAY: u64 = 10 * 12 * 31;
const JOB_NUMBER: u64 = 1;
const PROJECT_AND_PROGRAMMER: Word = Word::from_halves(0o10, 0o10);
const MILLISECONDS_PER_DAY: u64 = 86_400_000;
const TICKS_PER_SECOND: u64 = 60;

pub(crate) fn serve(monitor: &mut Monitor, reply: &mut Reply, call: Call) -> Served {
    let ac = Addr::new(call.ac);
    let argument = reply.read(ac);
    let milliseconds = match monitor.clock {
        Clock::Ka10 => reply.machine.counters().ka10_nanoseconds / 1_000_000,
        Clock::Zero => 0,
    };
    let time_of_day = milliseconds % MILLISECONDS_PER_DAY;
    match call.e.get() {
        RESET => {
            monitor.channels.discard_all();
            monitor.job.reset(reply);
        }
        EXIT => {
            // `EXIT 1,` only suspends a job, so it closes nothing.
            if call.ac == 0 {
                monitor.channels.release_all(reply)?;
            }
            if reply.printed.is_empty() {
                return Err(Unserved::Exit);
            }
            // A pause carries no text, so a last terminal buffer is shown and the call made again.
            reply.pc = reply.pc - 1;
        }
        CORE => {
            let is_granted = argument != Word::ZERO
                && (argument.right() == 0 || monitor.job.resize(reply, argument.right()));
            reply.write(ac, Word::from_halves(0, monitor.job.blocks_allowed()));
            reply.skip_if(is_granted);
        }
        APRENB => monitor.job.enable_traps(argument.right()),
        DDTOUT => terminal::print_string(reply, Addr::new(argument.right()))?,
        DEVCHR => reply.write(ac, Device::named(argument).characteristics()),
        RUNTIM => reply.write(ac, Word::new(milliseconds)),
        MSTIME => reply.write(ac, Word::new(time_of_day)),
        TIMER => reply.write(ac, Word::new(time_of_day * TICKS_PER_SECOND / 1000)),
        DATE => reply.write(ac, Word::new(TODAY)),
        GETPPN => reply.write(ac, PROJECT_AND_PROGRAMMER),
        PJOB => reply.write(ac, Word::new(JOB_NUMBER)),
        SWITCH => reply.write(ac, Word::ZERO),
        // The high segment is never protected.
        SETUWP => {
            reply.write(ac, Word::ZERO);
            reply.skip_if(true);
        }
        // Nothing is ever in progress.
        WAIT | SLEEP => {}
        // The error return, which programs take to mean an older monitor.
        GETTAB | TMPCOR => {}
        _ => return Err(Unserved::Unknown),
    }
    Ok(())
}
