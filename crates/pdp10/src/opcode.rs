//! The numbers of the opcodes that Halfword's own crates tell apart. [`opcodes`](crate::opcodes)
//! has them all, by name.

#![allow(missing_docs)]

use crate::Word;

pub const CALLI: u32 = 0o047;
pub const TTCALL: u32 = 0o051;
pub const IBP: u32 = 0o133;
pub const ILDB: u32 = 0o134;
pub const LDB: u32 = 0o135;
pub const DPB: u32 = 0o137;
pub const MOVE: u32 = 0o200;
pub const MOVEI: u32 = 0o201;
pub const MOVEM: u32 = 0o202;
pub const LSH: u32 = 0o242;
pub const JFFO: u32 = 0o243;
pub const EXCH: u32 = 0o250;
pub const BLT: u32 = 0o251;
pub const AOBJN: u32 = 0o253;
pub const JRST: u32 = 0o254;
pub const XCT: u32 = 0o256;
pub const PUSHJ: u32 = 0o260;
pub const PUSH: u32 = 0o261;
pub const POP: u32 = 0o262;
pub const POPJ: u32 = 0o263;
pub const JSR: u32 = 0o264;
pub const JSP: u32 = 0o265;
pub const JSA: u32 = 0o266;
pub const ADD: u32 = 0o270;
pub const ADDI: u32 = 0o271;
pub const SUB: u32 = 0o274;
pub const SKIP: u32 = 0o330;
pub const SKIPG: u32 = 0o337;
pub const AOJA: u32 = 0o344;
pub const SOJG: u32 = 0o367;
pub const SETM: u32 = 0o414;

/// An instruction's first nine bits.
#[inline(always)]
pub const fn of(instruction: Word) -> u32 {
    instruction.left() >> 9 & 0o777
}
