//! The fast driver: predecoded instructions, each handler calling the next.
//!
//! There is a handler for each opcode, with and without an index register, made by inlining the
//! opcode's semantics. The PC and the counts are its arguments, so they stay in host registers. An
//! optimising compiler turns each handler's last call into a jump. Nothing depends on that but
//! speed, because a chain of calls ends after [`BURST`] instructions.
//!
//! A handler that meets anything unusual ends the chain with its instruction not begun.

use super::instructions::{XCT, control, semantics};
use super::memory::Core;
use super::observer::Nobody;
use super::processor::{Instruction, Processor, field, keep_branch};
use super::timing;
use crate::{Addr, Word};

/// The most instructions in one chain of calls. Unoptimised frames are large.
const BURST: u64 = if cfg!(debug_assertions) { 32 } else { 2048 };

/// Runs at most `max_steps` instructions, which is not zero, and says how many. None ran if the
/// first needs the careful driver.
pub(super) fn run(core: &mut Core, max_steps: u64) -> u64 {
    let fuel = max_steps.min(BURST);
    let steps = fuel - dispatch::<false>(core, core.registers.pc.get(), fuel, core.registers.ticks);
    core.registers.instructions += steps;
    steps
}

/// Takes the machine, the PC, the instruction, the fuel (how many instructions may yet run) and
/// the time. Returns the fuel that is left.
pub(super) type Handler = fn(&mut Core, u32, Fields, u64, u64) -> u64;

/// An instruction laid out so that the host picks out each usual field in one operation.
///
/// | Bits | 63-46 | 45-32 | 31-16 | 15-8 | 7-0 |
/// |---|---|---|---|---|---|
/// | Field | address | advance | opcode | index | AC |
///
/// The advance is the time already counted for an XCT or an indirect word that led here. It is
/// taken back if the instruction is left to the careful driver, which begins again from the PC.
#[derive(Clone, Copy)]
pub(super) struct Fields(u64);

impl Fields {
    const NONE: Fields = Fields(0);

    #[inline(always)]
    fn of(word: Word) -> Fields {
        let (index, ac) = (u32::from(field::index(word)), u32::from(field::accumulator(word)));
        Fields((field::opcode(word) << 16 | index << 8 | ac).into()).at(field::address(word))
    }

    #[inline(always)]
    fn at(self, address: Addr) -> Fields {
        Fields(u64::from(address.get()) << 46 | self.0 << 18 >> 18)
    }

    /// The field holds 163 µs, and the longest chains that this driver follows take under 25.
    #[inline(always)]
    fn plus_advance(self, ticks: u64) -> Fields {
        Fields(self.0 + (ticks << 32))
    }

    #[inline(always)]
    fn address(self) -> Addr {
        Addr::new((self.0 >> 46) as u32)
    }

    #[inline(always)]
    fn advance(self) -> u64 {
        self.0 >> 32 & 0x3FFF
    }

    #[inline(always)]
    fn opcode(self) -> u32 {
        self.0 as u32 >> 16 & 0o777
    }

    #[inline(always)]
    fn index(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    fn ac(self) -> u8 {
        self.0 as u8
    }

    /// The instruction with its effective address, and the time that those two decide.
    #[inline(always)]
    fn resolve<const INDEXED: bool>(self, core: &Core, opcode: u32) -> (Instruction, u64) {
        let (mut e, mut ticks) = (self.address(), 0);
        if INDEXED {
            e += core.words[usize::from(self.index())].right();
            ticks = timing::INDEXING;
        }
        (Instruction { opcode, ac: self.ac(), e }, (ticks + timing::of(opcode).at(e)).into())
    }
}

/// An array of `$item`, with the constant `$digit` as each octal digit in turn.
macro_rules! each_digit {
    ($digit:ident => $item:expr) => {
        each_digit!($digit => $item; 0 1 2 3 4 5 6 7)
    };
    ($digit:ident => $item:expr; $($value:literal)*) => {
        [$({ const $digit: u32 = $value; $item }),*]
    };
}

/// By the opcode's three digits, then by whether the instruction is indexed.
static HANDLERS: [[[[Handler; 2]; 8]; 8]; 8] =
    each_digit!(A => each_digit!(B => each_digit!(C => handlers_for::<{ A << 6 | B << 3 | C }>())));

const fn handlers_for<const OPCODE: u32>() -> [Handler; 2] {
    match OPCODE {
        0o001..=0o037 => [local_uuo::<false>, local_uuo::<true>],
        0o000..=0o127 | 0o700.. => [leave, leave],
        XCT => [execute::<false>, execute::<true>],
        _ => [ordinary::<OPCODE, false>, ordinary::<OPCODE, true>],
    }
}

#[inline(always)]
fn direct_handler(opcode: u32, indexed: bool) -> Handler {
    HANDLERS.as_flattened().as_flattened()[opcode as usize][usize::from(indexed)]
}

#[inline(always)]
fn handler_of(word: Word) -> Handler {
    if field::is_indirect(word) {
        indirect
    } else {
        direct_handler(field::opcode(word), field::index(word) != 0)
    }
}

/// Goes on to the instruction at `pc`, if there is fuel.
///
/// A host predicts an indirect jump fastest if it has only ever had one target. So decoding is
/// reached by a test, and an instruction that has `BRANCHED` leaves by a jump of its own.
#[inline(always)]
fn dispatch<const BRANCHED: bool>(core: &mut Core, pc: u32, fuel: u64, ticks: u64) -> u64 {
    if fuel == 0 {
        return leave(core, pc, Fields::NONE, fuel, ticks);
    }
    let (Some(handler), fields) = core.decoded(Addr::new(pc)) else {
        return decode(core, pc, Fields::NONE, fuel, ticks);
    };
    if BRANCHED {
        keep_branch();
    }
    handler(core, pc, fields, fuel, ticks)
}

/// Ends the chain, before the instruction at `pc`.
#[cold]
#[inline(never)]
fn leave(core: &mut Core, pc: u32, this: Fields, fuel: u64, ticks: u64) -> u64 {
    core.registers.pc = Addr::new(pc);
    core.registers.ticks = ticks - this.advance();
    // A compiler that saw this return an argument would keep a copy, at a cost to every handler.
    std::hint::black_box(fuel)
}

/// Breakpoints are never decoded, so this is the only place that looks for them.
#[cold]
#[inline(never)]
fn decode(core: &mut Core, pc: u32, this: Fields, fuel: u64, ticks: u64) -> u64 {
    let addr = Addr::new(pc);
    if core.has_breakpoint(addr) {
        return leave(core, pc, this, fuel, ticks);
    }
    let word = core.words[addr.index()];
    let (handler, fields) = (handler_of(word), Fields::of(word));
    core.remember_decoding(addr, handler, fields);
    handler(core, pc, fields, fuel, ticks)
}

fn ordinary<const OPCODE: u32, const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Fields,
    fuel: u64,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, OPCODE);
    let mut nobody = Nobody;
    let mut cpu = Processor::new(core, &mut nobody, pc, ticks + cost);
    match const { semantics::<false>(OPCODE) }(&mut cpu, instruction) {
        Err(_) => leave(core, pc, this, fuel, ticks),
        Ok(()) if cpu.branched => dispatch::<true>(cpu.core, cpu.pc, fuel - 1, cpu.ticks),
        Ok(()) => dispatch::<false>(cpu.core, cpu.pc, fuel - 1, cpu.ticks),
    }
}

/// Follows the chain, and goes on as if the instruction had been written with its final address.
///
/// A local UUO is left to the careful driver. Its address may depend on word 40, so it could not
/// be begun again if the instruction in 41 needed care.
fn indirect(core: &mut Core, pc: u32, this: Fields, fuel: u64, ticks: u64) -> u64 {
    let word = Word::from_halves(0o20 | u32::from(this.index()), this.address().get());
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(core, &mut nobody, pc, 0);
    match cpu.effective_address(word, None) {
        Ok((e, _)) if this.opcode() > 0o037 => {
            let (handler, cost) = (direct_handler(this.opcode(), false), cpu.ticks);
            handler(core, pc, this.at(e).plus_advance(cost), fuel, ticks + cost)
        }
        _ => leave(core, pc, this, fuel, ticks),
    }
}

/// XCT. The target is decoded afresh, since programs often build it just before.
fn execute<const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Fields,
    fuel: u64,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, XCT);
    let target = core.words[instruction.e.index()];
    if executes_another(target) {
        return leave(core, pc, this, fuel, ticks);
    }
    let fields = Fields::of(target).plus_advance(this.advance() + cost);
    handler_of(target)(core, pc, fields, fuel, ticks + cost)
}

/// If the instruction in 41 needs care, the UUO is begun again, and stores the same word in 40.
fn local_uuo<const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Fields,
    fuel: u64,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, this.opcode());
    let target = core.words[control::UUO_HANDLER.index()];
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(core, &mut nobody, pc, ticks);
    if executes_another(target) || control::local_uuo(&mut cpu, instruction).is_err() {
        return leave(core, pc, this, fuel, ticks);
    }
    handler_of(target)(core, pc, Fields::of(target).plus_advance(cost), fuel, ticks + cost)
}

#[inline(always)]
fn executes_another(word: Word) -> bool {
    matches!(field::opcode(word), 0o001..=0o037 | XCT)
}
