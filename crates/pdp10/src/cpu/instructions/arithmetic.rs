//! Fixed-point arithmetic, and the skips and jumps that compare.

use super::{Done, Instruction, Mode, Processor, SIGN, is_negative, join_double, split_double};
use crate::Word;
use crate::cpu::Flags;

const ONE: Word = Word::new(1);

/// The sum, and its flags: the carries out of bits 0 and 1, and Overflow if they differ.
#[inline(always)]
fn add_with_carry(a: Word, b: Word, carry: u64) -> (Word, Flags) {
    const BY_CARRIES: [Flags; 4] = {
        let (carry_0, carry_1) = (Flags::CARRY_0.bits(), Flags::CARRY_1.bits());
        let overflow = Flags::OVERFLOW.bits();
        [
            Flags::NONE,
            Flags::new(carry_1 | overflow),
            Flags::new(carry_0 | overflow),
            Flags::new(carry_0 | carry_1),
        ]
    };
    let sum = a.bits() + b.bits() + carry;
    let carries = (a.bits() ^ b.bits() ^ sum) >> 35 & 3;
    (Word::new(sum), BY_CARRIES[carries as usize])
}

#[inline(always)]
fn add(a: Word, b: Word) -> (Word, Flags) {
    add_with_carry(a, b, 0)
}

#[inline(always)]
pub fn subtract(a: Word, b: Word) -> (Word, Flags) {
    add_with_carry(a, Word::new(!b.bits()), 1)
}

/// ADD and SUB. They set Carry 0, Carry 1 and Overflow.
#[inline(always)]
pub fn add_subtract<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (operand, ac) = (cpu.operand(i), cpu.ac(i.ac));
    let (result, flags) = if i.has_bit(4) { subtract(ac, operand) } else { add(ac, operand) };
    cpu.put_result(i, result)?;
    cpu.raise(flags);
    Ok(())
}

/// IMUL and MUL. Both set Overflow if two negative factors give a negative product, and IMUL also
/// if the product needs two words.
#[inline(always)]
pub fn multiply<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (operand, ac) = (cpu.operand(i), cpu.ac(i.ac));
    // The KA10 takes -2^35 in AC as +2^35.
    let factor = if ac.bits() == SIGN { SIGN as i64 } else { ac.signed() };
    let product = i128::from(factor) * i128::from(operand.signed());
    let (high, low) = split_double(product);
    let mut overflow = is_negative(ac) && is_negative(operand) && product < 0;
    if i.has_bit(4) {
        put_pair(cpu, i, high, low)?;
    } else {
        overflow |= product != i128::from(low.signed());
        cpu.put_result(i, low)?;
    }
    cpu.raise(Flags::OVERFLOW.when(overflow));
    Ok(())
}

/// IDIV and DIV. The remainder has the dividend's sign. If the quotient's magnitude would not fit
/// in 35 bits, they set Overflow and No Divide and store nothing.
#[inline(always)]
pub fn divide<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (divisor, ac) = (cpu.operand(i).signed(), cpu.ac(i.ac));
    let dividend =
        if i.has_bit(4) { join_double(ac, cpu.ac(i.next_ac())) } else { ac.signed().into() };
    if dividend.unsigned_abs() >> 35 >= divisor.unsigned_abs().into() {
        cpu.raise(Flags::OVERFLOW | Flags::NO_DIVIDE);
        return Ok(());
    }
    let (quotient, remainder) = if i.has_bit(4) {
        ((dividend / i128::from(divisor)) as i64, (dividend % i128::from(divisor)) as i64)
    } else {
        (ac.signed() / divisor, ac.signed() % divisor)
    };
    put_pair(cpu, i, Word::from_signed(quotient), Word::from_signed(remainder))
}

/// Stores a result of two words. Memory gets only the first.
#[inline(always)]
fn put_pair<const C: bool>(
    cpu: &mut Processor<C>,
    i: Instruction,
    first: Word,
    second: Word,
) -> Done {
    cpu.put_result(i, first)?;
    if i.mode() != Mode::Memory {
        cpu.set_ac(i.next_ac(), second);
    }
    Ok(())
}

/// CAI and CAM.
#[inline(always)]
pub fn compare<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let operand = if i.has_bit(0o10) { cpu.read(i.e) } else { i.immediate() };
    let ac = cpu.ac(i.ac);
    cpu.skip_if(holds(i, ac, operand));
    Ok(())
}

/// JUMP, AOJ and SOJ on AC; SKIP, AOS and SOS on memory. Counting sets the flags as ADD and SUB do.
#[inline(always)]
pub fn count_and_test<const C: bool>(cpu: &mut Processor<C>, i: Instruction) -> Done {
    let (on_memory, counts) = (i.has_bit(0o10), i.has_bit(0o40));
    let word = if on_memory { cpu.read(i.e) } else { cpu.ac(i.ac) };
    let (result, flags) = match i.opcode & 0o60 {
        0o40 => add(word, ONE),
        0o60 => subtract(word, ONE),
        _ => (word, Flags::NONE),
    };
    if counts && on_memory {
        cpu.store(i.e, result)?;
    } else if counts {
        cpu.set_ac(i.ac, result);
    }
    cpu.raise(flags);
    if on_memory {
        cpu.set_ac_unless_zero(i.ac, result);
        cpu.skip_if(holds(i, result, Word::ZERO));
    } else {
        cpu.jump_if(holds(i, result, Word::ZERO), i.e);
    }
    Ok(())
}

/// The condition in an opcode's last digit: 1 is less, 2 is equal, and 4 reverses the sense.
#[inline(always)]
fn holds(i: Instruction, a: Word, b: Word) -> bool {
    // With the signs at the top of the host's words, the host's comparison is the guest's.
    let (a, b) = ((a.bits() << 28) as i64, (b.bits() << 28) as i64);
    ((i.has_bit(1) & (a < b)) | (i.has_bit(2) & (a == b))) != i.has_bit(4)
}
