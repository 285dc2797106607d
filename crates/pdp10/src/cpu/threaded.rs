//! The fast driver: predecoded instructions, each handler calling the next.
//!
//! There is a handler for each opcode and [form](HANDLERS) of address, made by inlining the
//! opcode's semantics. The PC and the counts are its arguments, so they stay in host registers. An
//! optimising compiler turns each handler's last call into a jump. Nothing depends on that but
//! speed, because a chain of calls ends when its [`Meter`] runs out.
//!
//! A handler that meets anything unusual ends the chain with its instruction not begun.

mod fields;
mod meter;
mod pairs;
mod watching;

pub(super) use fields::Fields;
use meter::Meter;
pub(super) use watching::may_touch;

use super::instructions::{Semantics, XCT, control, each_digit, each_opcode, semantics};
use super::memory::{ACCUMULATORS, MachineState};
use super::observer::Nobody;
use super::processor::{Instruction, Processor, keep_branch};
use super::{Flags, timing};
use crate::{Addr, Word, field};

/// Runs at most `max_steps` instructions, which is not zero, and says how many. None ran if the
/// first needs the careful driver.
pub(super) fn run(state: &mut MachineState, max_steps: u64) -> u64 {
    let registers = &state.registers;
    if registers.flags.contains(Flags::FIRST_PART_DONE) || registers.trapped_flags != Flags::NONE {
        return 0;
    }
    let start = Meter::allowing(max_steps);
    let pc = state.registers.pc;
    let end = if state.has_breakpoint(pc) {
        // A run does not stop where it begins.
        let word = state.words[pc.index()];
        handler_of(word)(state, pc.index(), Fields::of(word), start)
    } else {
        dispatch::<false>(state, pc.index(), start)
    };
    let (steps, ticks) = end.since(start);
    state.registers.instructions += steps;
    state.registers.ticks += ticks;
    steps
}

/// Runs the instruction at a PC, and those that follow it.
pub(super) type Handler = fn(&mut MachineState, usize, Fields, Meter) -> Meter;

// The forms of address. Reading an accumulator is quicker on a KA10, and to know that when decoding
// spares most instructions a test.
const MEMORY: usize = 0;
const ACCUMULATOR: usize = 1;
const INDEXED: usize = 2;
const INDIRECT: usize = 3;

/// By the opcode's three digits, then by the form. A static would be compiled for the unit tests too.
const HANDLERS: &[[[[Handler; 4]; 8]; 8]; 8] = &each_opcode!(handlers_for);

const fn handlers_for<const OPCODE: u32>() -> [Handler; 4] {
    match OPCODE {
        // An indirect address may depend on word 40, so the UUO could not be begun again.
        0o001..=0o037 => [local_uuo::<MEMORY>, local_uuo::<MEMORY>, local_uuo::<INDEXED>, leave],
        0o000..=0o127 | 0o700.. => [leave; 4],
        XCT => [execute::<MEMORY>, execute::<MEMORY>, execute::<INDEXED>, execute::<INDIRECT>],
        _ => [
            ordinary::<OPCODE, MEMORY>,
            match timing::of(OPCODE).saved_by_accumulator() {
                0 => ordinary::<OPCODE, MEMORY>,
                _ => ordinary::<OPCODE, ACCUMULATOR>,
            },
            ordinary::<OPCODE, INDEXED>,
            if pairs::is_common(OPCODE) { ordinary::<OPCODE, INDIRECT> } else { indirect },
        ],
    }
}

#[inline(always)]
fn form_of(word: Word) -> usize {
    if field::is_indirect(word) {
        INDIRECT
    } else if field::index(word) != 0 {
        INDEXED
    } else if field::address(word).index() < ACCUMULATORS {
        ACCUMULATOR
    } else {
        MEMORY
    }
}

#[inline(always)]
fn handler_of(word: Word) -> Handler {
    HANDLERS.as_flattened().as_flattened()[field::opcode(word) as usize][form_of(word)]
}

/// The word's form, with an accumulator counted as memory where it saves no time.
fn distinct_form_of(word: Word) -> usize {
    match form_of(word) {
        ACCUMULATOR if timing::of(field::opcode(word)).saved_by_accumulator() == 0 => MEMORY,
        form => form,
    }
}

/// The instruction with its effective address, and the time that those two decide. A long chain of
/// indirect words gives `None`.
#[inline(always)]
fn resolve(
    state: &mut MachineState,
    this: Fields,
    opcode: u32,
    form: usize,
) -> Option<(Instruction, u64)> {
    let time = timing::of(opcode);
    let (e, ticks) = match form {
        MEMORY => (this.address(), time.ticks().into()),
        ACCUMULATOR => (this.address(), (time.ticks() - time.saved_by_accumulator()).into()),
        INDEXED => {
            let e = this.address() + state.words[usize::from(this.index())].right();
            (e, (timing::INDEXING + time.at(e)).into())
        }
        _ => {
            let mut nobody = Nobody;
            let mut cpu = Processor::<false>::new(state, &mut nobody, 0, 0);
            let e = cpu.indirect_address(this.index(), this.address()).ok()?;
            (e, cpu.ticks + u64::from(time.at(e)))
        }
    };
    Some((Instruction { opcode, ac: this.ac(), e }, ticks))
}

/// Goes on to the instruction at `pc`, unless the meter has run out.
///
/// A host predicts an indirect jump fastest if it has only ever had one target. So decoding is
/// reached by a test, and an instruction that has `BRANCHED` leaves by a jump of its own.
#[inline(always)]
fn dispatch<const BRANCHED: bool>(state: &mut MachineState, pc: usize, meter: Meter) -> Meter {
    if meter.has_run_out() {
        return leave(state, pc, Fields::NONE, meter);
    }
    // SAFETY: a handler is given the PC of a word in memory. It goes on to an `Addr`, to the next
    // word, or to the one after. The check that this spares costs about 5%.
    #[allow(unsafe_code)]
    let (Some(handler), fields) = (unsafe { state.decoded(pc) }) else {
        return decode(state, pc, Fields::NONE, meter);
    };
    if BRANCHED {
        keep_branch();
    }
    handler(state, pc, fields, meter)
}

/// Ends the chain, before the instruction at `pc`.
#[cold]
#[inline(never)]
fn leave(state: &mut MachineState, pc: usize, this: Fields, meter: Meter) -> Meter {
    state.registers.pc = Addr::new(pc as u32);
    meter.refund(this.advance())
}

/// Breakpoints are never decoded, so a chain need look for them only here.
#[cold]
#[inline(never)]
fn decode(state: &mut MachineState, pc: usize, this: Fields, meter: Meter) -> Meter {
    let addr = Addr::new(pc as u32);
    if state.has_breakpoint(addr) {
        return leave(state, pc, this, meter);
    }
    let word = state.words[addr.index()];
    let handler = match state.is_watching {
        true => watching::handler_for(state, word),
        false => pairs::handler_at(state, addr).unwrap_or_else(|| handler_of(word)),
    };
    let fields = Fields::of(word).with_form(distinct_form_of(word));
    state.remember_decoding(addr, handler, fields);
    handler(state, addr.index(), fields, meter)
}

fn ordinary<const OPCODE: u32, const FORM: usize>(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
) -> Meter {
    perform_and_dispatch(state, pc, this, meter, const { Kind::new(OPCODE, FORM) })
}

/// A less common opcode with an indirect address. A handler for each would only slow the build.
fn indirect(state: &mut MachineState, pc: usize, this: Fields, meter: Meter) -> Meter {
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(state, &mut nobody, 0, 0);
    let Ok(e) = cpu.indirect_address(this.index(), this.address()) else {
        return leave(state, pc, this, meter);
    };
    let (ticks, form) = (cpu.ticks, if e.index() < ACCUMULATORS { ACCUMULATOR } else { MEMORY });
    let handler = HANDLERS.as_flattened().as_flattened()[this.opcode() as usize][form];
    handler(state, pc, this.with_address(e).plus_advance(ticks), meter.advance(ticks))
}

/// An opcode in one form. It is always a constant, so that its semantics are inlined.
#[derive(Clone, Copy)]
struct Kind {
    opcode: u32,
    form: usize,
    semantics: Semantics<false>,
}

impl Kind {
    const fn new(opcode: u32, form: usize) -> Kind {
        Kind { opcode, form, semantics: semantics(opcode) }
    }
}

/// Where an instruction that finished has left things.
struct Finished {
    pc: usize,
    branched: bool,
    meter: Meter,
}

#[inline(always)]
fn perform(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
    kind: Kind,
) -> Option<Finished> {
    let (instruction, ticks) = resolve(state, this, kind.opcode, kind.form)?;
    let mut nobody = Nobody;
    let mut cpu = Processor::new(state, &mut nobody, pc, ticks);
    (kind.semantics)(&mut cpu, instruction).ok()?;
    Some(Finished { pc: cpu.pc, branched: cpu.branched, meter: meter.count(cpu.ticks) })
}

#[inline(always)]
fn perform_and_dispatch(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
    kind: Kind,
) -> Meter {
    match perform(state, pc, this, meter, kind) {
        None => leave(state, pc, this, meter),
        Some(Finished { pc, branched: true, meter }) => dispatch::<true>(state, pc, meter),
        Some(Finished { pc, branched: false, meter }) => dispatch::<false>(state, pc, meter),
    }
}

/// XCT. The target is decoded afresh, since programs often build it just before.
fn execute<const FORM: usize>(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
) -> Meter {
    let Some((instruction, ticks)) = resolve(state, this, XCT, FORM) else {
        return leave(state, pc, this, meter);
    };
    let target = state.words[instruction.e.index()];
    if executes_another(target) {
        return leave(state, pc, this, meter);
    }
    let fields = Fields::of(target).plus_advance(this.advance() + ticks);
    handler_of(target)(state, pc, fields, meter.advance(ticks))
}

/// If the instruction in 41 needs care, the UUO is begun again, and stores the same word in 40.
fn local_uuo<const FORM: usize>(
    state: &mut MachineState,
    pc: usize,
    this: Fields,
    meter: Meter,
) -> Meter {
    let Some((instruction, ticks)) = resolve(state, this, this.opcode(), FORM) else {
        return leave(state, pc, this, meter);
    };
    let target = state.words[control::UUO_HANDLER.index()];
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(state, &mut nobody, pc, 0);
    if executes_another(target) || control::local_uuo(&mut cpu, instruction).is_err() {
        return leave(state, pc, this, meter);
    }
    handler_of(target)(state, pc, Fields::of(target).plus_advance(ticks), meter.advance(ticks))
}

#[inline(always)]
fn executes_another(word: Word) -> bool {
    matches!(field::opcode(word), 0o001..=0o037 | XCT)
}
