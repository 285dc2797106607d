//! CALLI: calls about the job itself, chosen by the effective address.

use halfword_pdp10::{Addr, MEMORY_WORDS, Word};

use crate::buffers::{BOOKKEEPING_WORDS, DEFAULT_BUFFERS};
use crate::call::{Call, Served, Unserved, calli_function};
use crate::channels::{DATA_MODE, FIRST_DUMP_MODE};
use crate::device::Device;
use crate::disk::sixbit;
use crate::effect::Reply;
use crate::job::{CORE_BLOCK, JBAPR, PROJECT_AND_PROGRAMMER, PUSHDOWN_TRAP, TODAY};
use crate::{Clock, Monitor, segment, terminal};

const LIGHTS: u32 = 0o777777;
const RESET: u32 = 0o0;
const DDTOUT: u32 = 0o3;
const DEVCHR: u32 = 0o4;
const GETCHR: u32 = 0o6;
const WAIT: u32 = 0o10;
const CORE: u32 = 0o11;
const EXIT: u32 = 0o12;
const DATE: u32 = 0o14;
const APRENB: u32 = 0o16;
const LOGOUT: u32 = 0o17;
const SWITCH: u32 = 0o20;
const TIMER: u32 = 0o22;
const MSTIME: u32 = 0o23;
const GETPPN: u32 = 0o24;
const RUNTIM: u32 = 0o27;
const PJOB: u32 = 0o30;
const SLEEP: u32 = 0o31;
const SETPOV: u32 = 0o32;
const PEEK: u32 = 0o33;
const GETLIN: u32 = 0o34;
const SETUWP: u32 = 0o36;
const GETSEG: u32 = 0o40;
const SETNAM: u32 = 0o43;
const DEVTYP: u32 = 0o53;
const HIBER: u32 = 0o72;
const DEVSIZ: u32 = 0o101;

const JOB_NUMBER: u64 = 1;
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
    let Monitor { job, channels, .. } = monitor;
    match calli_function(call.e) {
        RESET => {
            channels.reset(reply)?;
            job.reset(reply);
        }
        function @ (EXIT | LOGOUT) => {
            // `EXIT 1,` only suspends a job, so it closes nothing.
            if call.ac == 0 || function == LOGOUT {
                channels.release_all(reply, 0)?;
            }
            if reply.printed.is_empty() {
                return Err(Unserved::Exit);
            }
            // A pause carries no text, so a last terminal buffer is shown and the call made again.
            reply.pc = reply.pc - 1;
        }
        CORE => {
            let is_granted = argument != Word::ZERO
                && (argument.right() == 0 || job.resize(reply, argument.right()));
            if is_granted && argument.left() != 0 {
                job.resize_high_segment(reply, argument.left());
            }
            // The most core that a job may have in both segments together, in K.
            reply.write(ac, Word::from_halves(0, MEMORY_WORDS as u32 / CORE_BLOCK));
            reply.skip_if(is_granted);
        }
        GETSEG => segment::get(reply, ac, job, &*channels.disk)?,
        SETUWP => {
            reply.write(ac, Word::new(job.protect_high_segment(argument != Word::ZERO).into()));
            reply.skip_if(true);
        }
        APRENB => job.enable_traps(reply, argument.right()),
        SETPOV => {
            reply.write(JBAPR, argument);
            job.enable_traps(reply, PUSHDOWN_TRAP);
        }
        DDTOUT => terminal::print_string(reply, Addr::new(argument.right()))?,
        DEVCHR | GETCHR => reply.write(ac, channels.characteristics(argument)),
        DEVTYP => {
            reply.write(ac, channels.device(argument).map_or(Word::ZERO, Device::kind));
            reply.skip_if(true);
        }
        DEVSIZ => {
            let block = reply.pointer(ac);
            let mode = reply.read(block).right() & DATA_MODE;
            let size = match channels.device(reply.read(block + 1)) {
                None => Word::from_halves(0o777777, 0o777777),
                Some(_) if mode >= FIRST_DUMP_MODE => Word::ZERO,
                Some(device) if !device.has_mode(mode) => Word::from_halves(0o777777, 0o777776),
                Some(device) => {
                    Word::from_halves(DEFAULT_BUFFERS, device.buffer_words() + BOOKKEEPING_WORDS)
                }
            };
            reply.write(ac, size);
            reply.skip_if(size.signed() >= 0);
        }
        RUNTIM => reply.write(ac, Word::new(milliseconds)),
        MSTIME => reply.write(ac, Word::new(time_of_day)),
        TIMER => reply.write(ac, Word::new(time_of_day * TICKS_PER_SECOND / 1000)),
        DATE => reply.write(ac, Word::new(TODAY)),
        GETPPN => reply.write(ac, PROJECT_AND_PROGRAMMER),
        GETLIN => reply.write(ac, sixbit("TTY0")),
        PJOB => reply.write(ac, Word::new(JOB_NUMBER)),
        // PEEK shows nothing to a job without privileges.
        SWITCH | PEEK => reply.write(ac, Word::ZERO),
        // Nothing is ever in progress, and nobody is watching.
        HIBER => reply.skip_if(true),
        WAIT | SLEEP | SETNAM | LIGHTS => {}
        _ => return Err(Unserved::Declined),
    }
    Ok(())
}
