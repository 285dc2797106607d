//! The fast driver: predecoded instructions, each handler calling the next.
//!
//! There is a handler for each opcode, with and without an index register, made by inlining the
//! opcode's semantics. The PC, the flags and the counts are its arguments, so they stay in host
//! registers. An optimising compiler turns each handler's last call into a jump. Nothing depends
//! on that but speed, because a chain of calls ends after [`BURST`] instructions.
//!
//! A handler that meets anything unusual ends the chain with its instruction not begun.

use super::instructions::{XCT, control, semantics};
use super::memory::Core;
use super::observer::Nobody;
use super::processor::{Instruction, Processor, field};
use super::{Flags, timing};
use crate::{Addr, Word};

/// The most instructions in one chain of calls. Unoptimised frames are large.
const BURST: u64 = if cfg!(debug_assertions) { 32 } else { 2048 };

/// Runs at most `max_steps` instructions, which is not zero, and says how many. None ran if the
/// first needs the careful driver.
pub(super) fn run(core: &mut Core, max_steps: u64) -> u64 {
    let fuel = max_steps.min(BURST);
    let (pc, flags, ticks) = (core.registers.pc, core.registers.flags, core.registers.ticks);
    let decoded = core.decoded(pc);
    let steps = fuel - dispatch(core, pc.get(), decoded, fuel, flags, ticks);
    core.registers.instructions += steps;
    steps
}

/// Takes the machine, the PC, the instruction, how many instructions may yet run, the flags and the
/// time. Returns the fuel that is left.
type Handler = fn(&mut Core, u32, Decoded, u64, Flags, u64) -> u64;

/// How an instruction finds its address, which with the opcode chooses its handler.
#[derive(Clone, Copy)]
enum Form {
    Direct = 1,
    Indexed = 2,
    Indirect = 3,
}

/// An instruction laid out so that the host picks out each field in one or two operations:
///
/// | Bits | 63-46 | 45-32 | 31-30 | 29-21 | 15-8 | 7-0 |
/// |---|---|---|---|---|---|---|
/// | Field | address | ticks | form | opcode | index | AC |
///
/// The ticks are all that is known before the instruction runs, those of an XCT that led to it
/// included, and are counted only if it finishes.
#[derive(Clone, Copy)]
pub(super) struct Decoded(u64);

impl Decoded {
    /// A word that has not been decoded since it was last stored in.
    pub const NOT_YET: Decoded = Decoded(0);

    #[inline(always)]
    fn new(word: Word) -> Decoded {
        let (opcode, ac, e) = (field::opcode(word), field::accumulator(word), field::address(word));
        let instruction = Instruction { opcode, ac, e };
        let index = field::index(word);
        if field::is_indirect(word) {
            Decoded::pack(instruction, Form::Indirect, index, 0)
        } else if index != 0 {
            Decoded::pack(instruction, Form::Indexed, index, timing::INDEXING)
        } else {
            Decoded::direct(instruction)
        }
    }

    #[inline(always)]
    fn direct(instruction: Instruction) -> Decoded {
        let ticks = timing::of(instruction.opcode).at(instruction.e);
        Decoded::pack(instruction, Form::Direct, 0, ticks)
    }

    #[inline(always)]
    fn pack(instruction: Instruction, form: Form, index: u8, ticks: u32) -> Decoded {
        let Instruction { opcode, ac, e } = instruction;
        let low = (form as u32) << 30 | opcode << 21 | u32::from(index) << 8 | u32::from(ac);
        Decoded(u64::from(e.get()) << 46 | u64::from(low)).plus_ticks(ticks.into())
    }

    /// The field holds 163 µs. An XCT and a division, with the longest chains that this driver
    /// follows, come to less than 40.
    #[inline(always)]
    fn plus_ticks(self, ticks: u64) -> Decoded {
        Decoded(self.0 + (ticks << 32))
    }

    #[inline(always)]
    fn ticks(self) -> u64 {
        self.0 >> 32 & 0x3FFF
    }

    #[inline(always)]
    fn address(self) -> Addr {
        Addr::new((self.0 >> 46) as u32)
    }

    #[inline(always)]
    fn handler(self) -> Handler {
        HANDLERS.as_flattened().as_flattened().as_flattened()[(self.0 as u32 >> 21) as usize]
    }

    #[inline(always)]
    fn opcode(self) -> u32 {
        self.0 as u32 >> 21 & 0o777
    }

    #[inline(always)]
    fn index(self) -> u8 {
        (self.0 >> 8) as u8
    }

    #[inline(always)]
    fn ac(self) -> u8 {
        self.0 as u8
    }

    /// The instruction with its effective address, and all the ticks it has cost so far.
    #[inline(always)]
    fn resolve<const INDEXED: bool>(self, core: &Core, opcode: u32) -> (Instruction, u64) {
        let (mut e, mut ticks) = (self.address(), self.ticks());
        if INDEXED {
            e += core.words[usize::from(self.index())].right();
            ticks += u64::from(timing::of(opcode).at(e));
        }
        (Instruction { opcode, ac: self.ac(), e }, ticks)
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

macro_rules! each_opcode {
    ($indexed:literal) => {
        each_digit!(A => each_digit!(B => each_digit!(C =>
            handler_for::<{ A << 6 | B << 3 | C }, $indexed>()
        )))
    };
}

/// By form, then by the opcode's three digits.
static HANDLERS: [[[[Handler; 8]; 8]; 8]; 4] =
    [[[[decode; 8]; 8]; 8], each_opcode!(false), each_opcode!(true), INDIRECT_HANDLERS];

/// An indirect local UUO is left to the careful driver. Its address may depend on word 40, so it
/// could not be begun again if the instruction in 41 needed care.
const INDIRECT_HANDLERS: [[[Handler; 8]; 8]; 8] = {
    let mut handlers = [[[indirect as Handler; 8]; 8]; 8];
    handlers[0] = [[leave; 8]; 8];
    handlers
};

const fn handler_for<const OPCODE: u32, const INDEXED: bool>() -> Handler {
    match OPCODE {
        0o001..=0o037 => local_uuo::<INDEXED>,
        0o000..=0o127 | 0o700.. => leave,
        XCT => execute::<INDEXED>,
        _ => ordinary::<OPCODE, INDEXED>,
    }
}

#[inline(always)]
fn dispatch(core: &mut Core, pc: u32, this: Decoded, fuel: u64, flags: Flags, ticks: u64) -> u64 {
    this.handler()(core, pc, this, fuel, flags, ticks)
}

/// Ends the chain, before the instruction at `pc`.
#[cold]
#[inline(never)]
fn leave(core: &mut Core, pc: u32, _: Decoded, fuel: u64, flags: Flags, ticks: u64) -> u64 {
    core.registers.pc = Addr::new(pc);
    core.registers.flags = flags;
    core.registers.ticks = ticks;
    fuel
}

/// Breakpoints are never decoded, so this is the only handler that looks for them.
fn decode(core: &mut Core, pc: u32, this: Decoded, fuel: u64, flags: Flags, ticks: u64) -> u64 {
    let addr = Addr::new(pc);
    if core.has_breakpoint(addr) {
        return leave(core, pc, this, fuel, flags, ticks);
    }
    let decoded = Decoded::new(core.words[addr.index()]);
    core.remember_decoding(addr, decoded);
    dispatch(core, pc, decoded, fuel, flags, ticks)
}

fn ordinary<const OPCODE: u32, const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Decoded,
    fuel: u64,
    flags: Flags,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, OPCODE);
    let mut nobody = Nobody;
    let mut cpu = Processor::new(core, &mut nobody, pc, flags, ticks + cost);
    if const { semantics::<false>(OPCODE) }(&mut cpu, instruction).is_err() {
        return leave(core, pc, this, fuel, flags, ticks);
    }
    let Processor { pc, flags, ticks, .. } = cpu;
    let next = core.decoded(Addr::new(pc));
    match fuel - 1 {
        0 => leave(core, pc, next, 0, flags, ticks),
        fuel => dispatch(core, pc, next, fuel, flags, ticks),
    }
}

/// Follows the chain, and goes on as if the instruction had been written with its final address.
fn indirect(core: &mut Core, pc: u32, this: Decoded, fuel: u64, flags: Flags, ticks: u64) -> u64 {
    let word = Word::from_halves(0o20 | u32::from(this.index()), this.address().get());
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(core, &mut nobody, pc, flags, this.ticks());
    let Ok((e, _)) = cpu.effective_address(word, None) else {
        return leave(core, pc, this, fuel, flags, ticks);
    };
    let instruction = Instruction { opcode: this.opcode(), ac: this.ac(), e };
    let direct = Decoded::direct(instruction).plus_ticks(cpu.ticks);
    dispatch(core, pc, direct, fuel, flags, ticks)
}

/// XCT. The target is decoded afresh, since programs often build it just before.
fn execute<const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Decoded,
    fuel: u64,
    flags: Flags,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, XCT);
    let target = core.words[instruction.e.index()];
    if executes_another(target) {
        return leave(core, pc, this, fuel, flags, ticks);
    }
    dispatch(core, pc, Decoded::new(target).plus_ticks(cost), fuel, flags, ticks)
}

/// If the instruction in 41 needs care, the UUO is begun again, and stores the same word in 40.
fn local_uuo<const INDEXED: bool>(
    core: &mut Core,
    pc: u32,
    this: Decoded,
    fuel: u64,
    flags: Flags,
    ticks: u64,
) -> u64 {
    let (instruction, cost) = this.resolve::<INDEXED>(core, this.opcode());
    let target = core.words[control::UUO_HANDLER.index()];
    let mut nobody = Nobody;
    let mut cpu = Processor::<false>::new(core, &mut nobody, pc, flags, ticks);
    if executes_another(target) || control::local_uuo(&mut cpu, instruction).is_err() {
        return leave(core, pc, this, fuel, flags, ticks);
    }
    dispatch(core, pc, Decoded::new(target).plus_ticks(cost), fuel, flags, ticks)
}

#[inline(always)]
fn executes_another(word: Word) -> bool {
    matches!(field::opcode(word), 0o001..=0o037 | XCT)
}
