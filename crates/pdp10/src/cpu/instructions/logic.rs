//! The Boolean functions, and the tests that mask, modify and skip.

use super::{Done, Instruction, Processor, swap_halves};
use crate::Word;

/// The sixteen Boolean functions. Four bits of the opcode are the truth table.
#[inline(always)]
pub fn boolean<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let operand = if uses_operand(i.opcode) { cpu.operand(i).bits() } else { 0 };
    let ac = if uses_accumulator(i.opcode) { cpu.ac(i.ac).bits() } else { 0 };
    let row = |bit, ones| if i.has_bit(bit) { ones } else { 0 };
    let result = row(0o04, ac & operand)
        | row(0o10, !ac & operand)
        | row(0o20, ac & !operand)
        | row(0o40, !ac & !operand);
    cpu.put_result(i, Word::new(result))
}

/// Whether a Boolean function depends on its memory or immediate operand.
#[inline(always)]
pub const fn uses_operand(opcode: u32) -> bool {
    (opcode ^ opcode >> 2) & 0o14 != 0
}

/// Whether a Boolean function depends on AC.
#[inline(always)]
pub const fn uses_accumulator(opcode: u32) -> bool {
    (opcode ^ opcode >> 1) & 0o24 != 0
}

/// The 64 tests. They skip on the bits of AC under a mask, then clear, complement or set those.
#[inline(always)]
pub fn test<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let mask = if i.has_bit(0o10) { cpu.read(i.e) } else { i.immediate() };
    let mask = if i.has_bit(1) { swap_halves(mask) } else { mask }.bits();
    let ac = cpu.ac(i.ac).bits();
    match i.opcode & 0o60 {
        0o20 => cpu.set_ac(i.ac, Word::new(ac & !mask)),
        0o40 => cpu.set_ac(i.ac, Word::new(ac ^ mask)),
        0o60 => cpu.set_ac(i.ac, Word::new(ac | mask)),
        _ => {}
    }
    cpu.skip_if((i.has_bit(2) & (ac & mask == 0)) != i.has_bit(4));
    Ok(())
}
