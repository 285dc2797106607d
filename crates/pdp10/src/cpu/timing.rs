//! Estimated times on a KA10 with fast accumulators and 1 µs core, good to about 10%.
//!
//! An instruction's time is a sum of steps, in ticks of a hundredth of a microsecond. The step
//! times are those in larsbrinkhoff/pdp10-its-disassembler. The totals for BLT and the byte
//! instructions were measured on the logic-level KA10 of aap/pdp10.

use super::memory::ACCUMULATORS;
use super::processor::seldom;
use crate::Addr;

pub(super) const NANOSECONDS_PER_TICK: u64 = 10;

/// No instruction takes fewer ticks than this.
pub(super) const QUICKEST: u32 = FETCH as u32;

// Times that depend on the data.
pub(super) const INDEXING: u32 = 28;
pub(super) const INDIRECTION: u32 = 103;
pub(super) const SHIFT_PLACE: u32 = 15;
pub(super) const JFFO_ZERO: u32 = 19;
pub(super) const BYTE_PLACE: u32 = 18;
pub(super) const BLT_WORD: u32 = 228;

// Fetching the instruction, and what it does with its accumulator and with the word at E.
const FETCH: u16 = 114;
const AC: u16 = 14;
const SECOND_AC: u16 = 22;
const STACK_READ: u16 = 98;
const READ: u16 = 90;
const WRITE: u16 = 50;
const MODIFY: u16 = 125;
const SAVED_BY_ACCUMULATOR: u16 = 36;

// Passes through the adder.
const TRANSFER: u16 = 27;
const ADD: u16 = 45;
const TWO_PASSES: u16 = 62;

/// The part of an instruction's time that its opcode decides.
#[derive(Clone, Copy)]
pub(super) struct Time {
    ticks: u16,
    saved_by_accumulator: u16,
}

impl Time {
    /// The ticks when the operand is in core.
    #[inline(always)]
    pub const fn ticks(self) -> u32 {
        self.ticks as u32
    }

    #[inline(always)]
    pub const fn saved_by_accumulator(self) -> u32 {
        self.saved_by_accumulator as u32
    }

    /// The ticks when the effective address is `e`.
    #[inline(always)]
    pub fn at(self, e: Addr) -> u32 {
        if self.saved_by_accumulator != 0 && e.index() < ACCUMULATORS {
            seldom();
            return self.ticks() - self.saved_by_accumulator();
        }
        self.ticks()
    }
}

const TIMES: &[Time; 512] = &{
    let mut times = [time(0, 0); 512];
    let mut opcode = 0;
    while opcode < times.len() {
        times[opcode] = estimate(opcode);
        assert!(times[opcode].ticks() - times[opcode].saved_by_accumulator() >= QUICKEST);
        opcode += 1;
    }
    times
};

#[inline(always)]
pub(super) const fn of(opcode: u32) -> Time {
    TIMES[opcode as usize]
}

/// `operand` is `READ`, `WRITE`, `MODIFY` or 0, and `work` is everything else after the fetch.
const fn time(operand: u16, work: u16) -> Time {
    let reads = operand == READ || operand == MODIFY;
    let saved_by_accumulator = if reads { SAVED_BY_ACCUMULATOR } else { 0 };
    Time { ticks: FETCH + operand + work, saved_by_accumulator }
}

const fn estimate(opcode: usize) -> Time {
    let mode = opcode & 3;
    let binary = [READ, 0, MODIFY, MODIFY][mode];
    match opcode {
        0o000..=0o127 | 0o700.. => time(WRITE, TRANSFER),
        0o130 => time(READ, AC + 433),  // UFA
        0o131 => time(MODIFY, AC + 80), // DFN
        0o132 => time(0, AC + 277),     // FSC
        0o133 => time(MODIFY, 38),      // IBP
        0o134 => time(MODIFY, 195),     // ILDB
        0o135 => time(READ, 198),       // LDB
        0o136 => time(MODIFY, 301),     // IDPB
        0o137 => time(READ, 304),       // DPB
        0o140..=0o177 => floating(opcode),
        0o200..=0o207 => moving(mode, TRANSFER),
        0o210..=0o217 => moving(mode, ADD),
        0o220..=0o223 => time(binary, AC + 752),  // IMUL
        0o224..=0o227 => time(binary, AC + 836),  // MUL
        0o230..=0o233 => time(binary, AC + 1382), // IDIV
        0o234..=0o237 => time(binary, AC + SECOND_AC + 1382), // DIV
        0o240..=0o242 => time(0, AC + 32),        // ASH, ROT, LSH
        0o243 => time(0, AC + 80),                // JFFO
        0o244..=0o246 => time(0, AC + SECOND_AC + 32), // ASHC, ROTC, LSHC
        0o250 => time(MODIFY, AC + TRANSFER),     // EXCH
        0o251 => time(0, 2),                      // BLT
        0o252 | 0o253 => time(0, AC + ADD),       // AOBJP, AOBJN
        0o247 | 0o254..=0o257 | 0o265 => time(0, TRANSFER), // JRST, JFCL, XCT, JSP
        0o260 => time(0, AC + 80 + WRITE),        // PUSHJ
        0o261 => time(READ, AC + 80 + WRITE),     // PUSH
        0o262 => time(WRITE, AC + 80 + STACK_READ), // POP
        0o263 => time(0, AC + 80 + STACK_READ),   // POPJ
        0o264 => time(WRITE, TWO_PASSES),         // JSR
        0o266 => time(WRITE, AC + TWO_PASSES),    // JSA
        0o267 => time(0, 2 * AC + TWO_PASSES + STACK_READ), // JRA
        0o270..=0o277 => time(binary, AC + ADD),  // ADD, SUB
        0o300..=0o307 | 0o320..=0o327 | 0o340..=0o347 | 0o360..=0o367 => time(0, AC + ADD),
        0o310..=0o317 => time(READ, AC + ADD), // CAM
        0o330..=0o337 => time(READ, ADD),      // SKIP
        0o350..=0o357 | 0o370..=0o377 => time(MODIFY, ADD), // AOS, SOS
        0o400..=0o477 => boolean(opcode),
        0o500..=0o577 => half_word(opcode),
        0o600..=0o677 => time(if opcode & 0o10 == 0 { 0 } else { READ }, AC + TWO_PASSES),
    }
}

const fn moving(mode: usize, work: u16) -> Time {
    time([READ, 0, WRITE, MODIFY][mode], if mode == 2 { AC + work } else { work })
}

/// Averages: the true time depends on how far the operands are shifted.
const fn floating(opcode: usize) -> Time {
    let divides = opcode >= 0o170;
    let work = AC + [433, 451, 821, 1200][opcode >> 3 & 3];
    let rounded = if divides { work } else { work + 48 };
    match opcode & 7 {
        0 => time(READ, work),
        1 => time(READ, work + if divides { SECOND_AC + 128 } else { 69 }),
        2 | 3 => time(MODIFY, work),
        4 => time(READ, rounded),
        5 => time(0, rounded + 9),
        _ => time(MODIFY, rounded),
    }
}

const fn boolean(opcode: usize) -> Time {
    use super::instructions::logic::{uses_accumulator, uses_operand};
    let modes =
        if uses_operand(opcode as u32) { [READ, 0, MODIFY, MODIFY] } else { [0, 0, WRITE, WRITE] };
    let work = match opcode & !3 {
        0o410 | 0o440 | 0o454 | 0o470 => TWO_PASSES, // ANDCA, ANDCB, ORCA, ORCB
        _ => TRANSFER,
    };
    time(modes[opcode & 3], if uses_accumulator(opcode as u32) { AC + work } else { work })
}

const fn half_word(opcode: usize) -> Time {
    let mode = opcode & 3;
    let (keeps_other_half, crosses) = (opcode & 0o30 == 0, opcode & 4 != 0);
    match mode {
        0 | 1 if keeps_other_half => {
            time([READ, 0][mode], AC + if crosses { TWO_PASSES } else { TRANSFER })
        }
        2 if keeps_other_half => time(MODIFY, AC + TRANSFER),
        _ => moving(mode, TRANSFER),
    }
}
